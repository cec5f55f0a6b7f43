"""Rankings of people: likely contacts, and spreaders."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from spreadnet.report.figures.canvas import (
    BLUE,
    GREY,
    INNER_BAND,
    legend,
    log_axis,
    message,
    name_rows,
    single,
)
from spreadnet.report.wording import percent, short


def contacts(table: pd.DataFrame) -> Figure:
    if table.empty:
        return message("No likely contacts beyond those in the data")
    figure, axes = single(0.9 + 0.21 * len(table))
    bars = axes.barh(np.arange(len(table)), table["probability"], color=INNER_BAND, height=0.7)
    axes.bar_label(bars, [percent(value) for value in table["probability"]], padding=3, fontsize=8)
    pairs = zip(table["source"], table["target"], strict=True)
    name_rows(axes, [f"{short(one, 13)} – {short(other, 13)}" for one, other in pairs])
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlim=(0, 1.12), xticks=[0, 0.25, 0.5, 0.75, 1], xlabel="Chance of being in contact")
    return figure


def spreaders(table: pd.DataFrame) -> Figure:
    figure, axes = single(1.2 + 0.21 * len(table))
    rows = np.arange(len(table))
    # With a small shape a lower bound can be 1e-30, which would squeeze everything else.
    floor = max(min(table["q2.5"].min(), 1.0), 1e-3)
    axes.axvline(1, color=GREY, lw=1, linestyle=":", label="Average")
    lower, median, upper = (np.maximum(table[name], floor) for name in ("q2.5", "q50", "q97.5"))
    axes.hlines(rows, lower, upper, color=INNER_BAND, lw=3, label="95% interval")
    axes.plot(median, rows, "o", color=BLUE, ms=4.5, label="Median")
    log_axis(axes, "x")
    name_rows(axes, [short(name) for name in table["id"]])
    axes.set_xlabel("Rate per contact, times the average")
    legend(figure)
    return figure
