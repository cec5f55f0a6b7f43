"""A batch's index page: the speed of each cascade with its interval, and the paper's table."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from spreadnet.report.html import render_template

Row = Mapping[str, Any]
_CHECKS = {"curve": "curve", "max_out_degree": "busiest infector", "depth": "depth"}
_MOST_TICKS = 7


def paper_cells(row: Row) -> dict[str, str]:
    """A fitted row as the paper prints it: "mean (sd)" for each parameter, under the paper's headings."""

    def moments(*names: str) -> dict[str, str]:
        return {n: f"{row[f'{n}_mean']:.3g} ({row[f'{n}_sd']:.2g})" for n in names if f"{n}_mean" in row}

    correlation = {"correlation": f"{row['correlation']:.3f}"}
    return {"m": f"{row['m']:,}"} | moments("beta", "mu", "p") | correlation | moments("alpha", "gamma")


def remarks(row: Row) -> list[str]:
    """The reasons to doubt a fitted row."""
    failed = [words for name, words in _CHECKS.items() if row[f"{name}_passed"] is False]
    return ["NOT CONVERGED"] * (not row["converged"]) + [f"failed checks: {', '.join(failed)}"] * bool(failed)


def render_index(rows: Sequence[Row], model: str, seed: int) -> str:
    """The page for the rows of a batch's table. Those with an `error` are listed apart."""
    fitted = [row for row in rows if "error" not in row]
    speed = "alpha" if any("alpha_mean" in row for row in fitted) else "beta"
    units = dict.fromkeys(row["time_unit"] for row in fitted)
    return render_template(
        "index.html",
        model=model,
        seed=seed,
        total=len(rows),
        symbol={"alpha": "α", "beta": "β"}[speed],
        published=any(row["likelihood"] == "published" for row in fitted),
        unsettled=sum(not row["converged"] for row in fitted),
        charts=[_chart([row for row in fitted if row["time_unit"] == unit], speed) | {"unit": unit} for unit in units],
        fitted=[_line(row) | {"cells": paper_cells(row)} for row in fitted],
        failed=[row for row in rows if "error" in row],
    )


def _line(row: Row) -> dict[str, Any]:
    checked = row["curve_passed"] is not None
    return {
        "label": row["epidemic"],
        "link": f"{row['folder']}/{'report.html' if checked else 'summary.json'}",
        "converged": row["converged"],
        "remarks": "; ".join(remarks(row)) or ("converged, checks passed" if checked else "converged, not checked"),
    }


def _chart(rows: Sequence[Row], speed: str) -> dict[str, Any]:
    """The intervals, fastest first, placed in per cent along a logarithmic axis."""
    intervals = [[max(row[f"{speed}_{q}"], 1e-300) for q in ("q2.5", "q50", "q97.5")] for row in rows]
    least, most = math.log10(min(i[0] for i in intervals)) - 0.05, math.log10(max(i[2] for i in intervals)) + 0.05

    def place(value: float) -> float:
        return round(100 * (math.log10(value) - least) / (most - least), 2)

    lines = [
        _line(row) | {"values": interval, "places": [place(value) for value in interval]}
        for row, interval in zip(rows, intervals, strict=True)
    ]
    lines.sort(key=lambda line: -line["values"][1])
    return {"lines": lines, "ticks": [(f"{tick:g}", place(tick)) for tick in _ticks(least, most)]}


def _ticks(least: float, most: float) -> list[float]:
    """A few round values between these powers of ten."""
    powers = range(math.floor(least), math.ceil(most) + 1)
    for steps in (1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,):
        ticks = [step * 10.0**power for power in powers for step in steps if least <= power + math.log10(step) <= most]
        if len(ticks) <= _MOST_TICKS:
            break
    return ticks[:: max(1, math.ceil(len(ticks) / _MOST_TICKS))]
