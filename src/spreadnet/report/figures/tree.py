"""The transmission tree, laid out over time."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.posterior.result import Result
from spreadnet.report.figures.canvas import BLUE, GREEN, GREY, INK, LITERAL, ORANGE, legend, single
from spreadnet.report.figures.timeline import time_axis
from spreadnet.report.wording import short

_MOST_NAMED, _MOST_AS_SHAPES = 30, 600


def likeliest_tree(result: Result, number: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Each case's infector, counted from the cascade's first case or -1 for none, and whether it is inferred."""
    problem = result.problem
    first, stop = problem.first_case[number : number + 2]
    given, table = problem.infector[first:stop], result.infectors
    parents = np.where(given >= 0, given - first, 0 if problem.settings.source == "broadcast" else -1)
    parents[0] = -1
    if problem.settings.pool:
        table = table[table["cascade"] == problem.cascades[number].name]
    best, ids = table.drop_duplicates("id"), pd.Index(problem.ids[problem.person[first:stop]], dtype=object)
    parents[ids.get_indexer(best["id"])] = ids.get_indexer(best["infector"])
    return parents, given == UNKNOWN


def rows(parents: NDArray[np.int64]) -> NDArray[np.int64]:
    """A row for each case, depth first with the latest child first, so that no lines cross.

    The likeliest infectors of tied cases can form a loop, so any case not yet reached starts a tree.
    """
    children: list[list[int]] = [[] for _ in parents]
    for case in np.flatnonzero(parents >= 0).tolist():
        children[parents[case]].append(case)
    row, filled = np.full(len(parents), -1), 0
    for root in range(len(parents)):
        stack = [root]
        while stack:
            case = stack.pop()
            if row[case] < 0:
                row[case], filled = filled, filled + 1
                stack += children[case]
    return row


def _lines(axes: Axes, x: tuple[Any, Any], y: tuple[Any, Any], **style: Any) -> None:
    """Many separate segments as one line with gaps, which draws far faster."""
    gaps = np.full(len(x[0]), np.nan)
    axes.plot(np.column_stack([*x, gaps]).ravel(), np.column_stack([*y, gaps]).ravel(), **style)


def tree(result: Result, number: int, log_time: bool | None) -> Figure:
    problem = result.problem
    cases = problem.cascade == number
    times, (parents, inferred) = problem.time[cases], likeliest_tree(result, number)
    row, linked, count = rows(parents), parents >= 0, len(times)
    figure, axes = single(3.8)
    thin: dict[str, Any] = {"lw": float(np.clip(9 / count**0.5, 0.12, 1.0)), "rasterized": count > _MOST_AS_SHAPES}
    dot: dict[str, Any] = thin | {"ms": float(np.clip(45 / count**0.5, 1.0, 5.0)), "mew": 0, "zorder": 3}

    last_child = times.copy()
    np.maximum.at(last_child, parents[linked], times[linked])
    busy = last_child > times
    _lines(axes, (times[busy], last_child[busy]), (row[busy], row[busy]), color=GREY, **thin)
    published = (parents == 0) & (problem.settings.source == "broadcast")
    outside = ~linked & (np.arange(count) > 0)
    axes.plot(times[:1], row[:1], "*", color=INK, ms=9, zorder=4, label="First case")
    for chosen, color, dashes, marker, label in (
        (published & ~inferred, GREEN, "-", "s", "From the publisher"),
        (linked & ~published & ~inferred, BLUE, "-", "o", "Recorded infector"),
        (linked & inferred, ORANGE, "--", "D", "Most probable infector"),
        (outside, GREEN, "none", "s", "Most probably from outside"),
    ):
        if chosen.any():
            x, y = times[chosen], row[chosen]
            _lines(axes, (x, x), (row[parents[chosen]], y), color=color, linestyle=dashes, alpha=0.6, **thin)
            axes.plot(x, y, marker, color=color, **dot)
            axes.plot([], [], color=color, linestyle=dashes, marker=marker, ms=4, lw=1, label=label)

    axes.set_yticks([])
    if count <= _MOST_NAMED:
        axes.set_yticks(row, [short(name) for name in problem.ids[problem.person[cases]]], **LITERAL)
        axes.tick_params(axis="y", length=0, labelsize=7 if count > 18 else 9)
    else:
        axes.set_ylabel("One row for each case")
    axes.spines["left"].set_visible(False)
    axes.invert_yaxis()
    time_axis(axes, problem.cascades[number], times, float(times[-1]), log_time)
    legend(figure, 2)
    return figure
