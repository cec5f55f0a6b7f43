"""The number of cases over time: as seen, as the model would have it, and as forecast."""

from __future__ import annotations

from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spreadnet.model.problem import Problem
from spreadnet.posterior.forecast import Forecast
from spreadnet.posterior.prediction import Prediction
from spreadnet.report.figures.canvas import BLUE, GREY, INK, INNER_BAND, ORANGE, OUTER_BAND, legend, plain_axis, single
from spreadnet.report.figures.timeline import time_axis
from spreadnet.report.wording import percent


def _observed(axes: Axes, problem: Problem, number: int, log_time: bool | None, until: float | None = None) -> None:
    """Draw the data last, so that the limits allow for all that was drawn before."""
    times, end = problem.time[problem.cascade == number], float(problem.ends[number])
    counts = np.append(np.arange(1, len(times) + 1), len(times))
    axes.step(np.append(times, end), counts, where="post", color=INK, linewidth=1.6, label="Observed")
    time_axis(axes, problem.cascades[number], times, end if until is None else until, log_time)
    plain_axis(axes.yaxis, whole=True)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Cases so far")


def cumulative(problem: Problem, number: int, log_time: bool | None) -> Figure:
    figure, axes = single()
    _observed(axes, problem, number, log_time)
    return figure


def predictive(problem: Problem, number: int, prediction: Prediction, log_time: bool | None) -> Figure:
    figure, axes = single(3.8)
    curve = prediction.curve
    # With rounded times the count moves only in steps.
    step: Literal["post"] | None = "post" if problem.settings.resolution else None
    for lower, upper, color, label in (
        ("band_lower", "band_upper", OUTER_BAND, "95% of whole curves"),
        ("lower", "upper", INNER_BAND, "95% at each time"),
    ):
        axes.fill_between(curve["time"], curve[lower], curve[upper], step=step, color=color, lw=0, label=label)
    style = "steps-post" if step else "default"
    axes.plot(curve["time"], curve["median"], "--", drawstyle=style, color=BLUE, lw=1.2, label="Model's median")
    _observed(axes, problem, number, log_time)
    legend(figure, 2)
    return figure


def forecast(problem: Problem, number: int, future: Forecast, log_time: bool | None) -> Figure:
    figure, axes = single(3.8)
    curve = future.curve
    axes.fill_between(curve["time"], curve["q2.5"], curve["q97.5"], color=OUTER_BAND, lw=0, label="95% range")
    axes.fill_between(curve["time"], curve["q25"], curve["q75"], color=INNER_BAND, lw=0, label="50% range")
    axes.plot(curve["time"], curve["q50"], "--", color=BLUE, lw=1.2, label="Median")
    axes.axvline(future.now, color=GREY, lw=0.8, linestyle=":", label="End of observation")
    if future.target is not None and future.probability is not None:
        label = f"Target {future.target:,}: {percent(future.probability)} chance"
        axes.plot([problem.time[problem.first_case[number]], future.by], [future.target] * 2, color=ORANGE, label=label)
    _observed(axes, problem, number, log_time, future.by)
    legend(figure, 2)
    return figure
