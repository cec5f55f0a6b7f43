"""The shape of the tree and of the network, against what the model predicts."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from spreadnet.posterior.prediction import Prediction
from spreadnet.report.figures.canvas import BLUE, INK, INNER_BAND, OUTER_BAND, legend, log_axis, plain_axis, single
from spreadnet.report.wording import number


def _tail(axes: Axes, levels: pd.Series, table: pd.DataFrame, floor: float) -> None:
    """A band and its median on log axes. Zero has no place on them, so it lies under the `floor`."""
    lower, median, upper = (np.maximum(table[name], floor / 2) for name in ("lower", "median", "upper"))
    axes.fill_between(levels, lower, upper, color=INNER_BAND, lw=0, label="Model's 95% range")
    axes.plot(levels, median, "--", color=BLUE, lw=1.2, label="Model's median")
    axes.set_xlim(0.9, 1.15 * max(4, levels.to_numpy().max(initial=1)))
    axes.set_ylim(floor, 1.5 * max(4 * floor, table.drop(columns=levels.name).to_numpy().max(initial=0)))
    log_axis(axes, "x", 7)
    log_axis(axes, "y", 7)


def _seen(inferred: bool) -> str:
    return "Data, with inferred infectors" if inferred else "Observed"


def out_degrees(prediction: Prediction, inferred: bool) -> Figure:
    figure, axes = single(3.6)
    table = prediction.out_degrees
    _tail(axes, table["out_degree"], table, 0.7)
    seen = table[table["observed"] > 0]
    axes.plot(seen["out_degree"], seen["observed"], "o", color=INK, ms=3.5, label=_seen(inferred))
    axes.set(xlabel="People infected directly", ylabel="Cases who infected\nat least this many")
    legend(figure, 2)
    return figure


def depth(prediction: Prediction, inferred: bool) -> Figure:
    figure, axes = single(3.6)
    depths, check = prediction.depth, prediction.checks["depth"]
    width = 1 + int(np.ptp(depths)) // 40
    shares = np.bincount((depths - depths.min()) // width) / len(depths)
    edges = depths.min() - 0.5 + width * np.arange(len(shares) + 1)
    axes.axvspan(check.lower - 0.5, check.upper + 0.5, color=OUTER_BAND, lw=0, label="Model's 95% range")
    axes.stairs(shares, edges, fill=True, color=BLUE, alpha=0.6, label="Simulated cascades")
    axes.axvline(check.observed, color=INK, lw=2, label=_seen(inferred))
    plain_axis(axes.xaxis, 8, whole=True)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{number(100 * share)}%"))
    axes.set(xlabel="Steps in the longest chain of infections", ylabel="Share of simulations")
    legend(figure, 2)
    return figure


def degrees(prediction: Prediction, people: int) -> Figure:
    figure, axes = single()
    _tail(axes, prediction.degrees["degree"], prediction.degrees, 0.7 / people)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{number(100 * share)}%"))
    axes.set(xlabel="Contacts", ylabel="People with at least this many")
    legend(figure)
    return figure
