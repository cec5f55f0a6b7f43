"""The time axis: numbers, dates, or a log-like scale for cascades with a long slow tail."""

from __future__ import annotations

from datetime import UTC, datetime

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from numpy.typing import NDArray

from spreadnet.data.cascade import Cascade
from spreadnet.data.moments import format_moment
from spreadnet.data.units import SECONDS
from spreadnet.report.figures.canvas import LITERAL
from spreadnet.report.wording import number

_LANDMARKS = {
    "1 s": 1,
    "10 s": 10,
    "1 min": 60,
    "10 min": 600,
    "1 h": 3600,
    "6 h": 6 * 3600,
    "1 day": SECONDS["days"],
    "1 week": SECONDS["weeks"],
    "30 days": 30 * SECONDS["days"],
    "1 year": SECONDS["years"],
    "10 years": 10 * SECONDS["years"],
}
# Time is stretched when half of the cases would crowd into this share of a linear axis.
_CROWDED = 0.08
_MARGIN = 0.02


def time_axis(axes: Axes, cascade: Cascade, times: NDArray[np.float64], end: float, log_time: bool | None) -> None:
    """Lay out x from the first of `times` to `end`. Whatever the labels say, x is in the cascade's own times."""
    start = float(times[0])
    span = end - start or 1.0
    later = times[times > start] - start if times[-1] > start else np.array([span])
    if log_time is None:
        log_time = bool(np.median(later) < _CROWDED * span)
    if log_time:
        _stretched(axes, cascade, start, span, float(np.quantile(later, 0.02)))
        return
    axes.set_xlim(start - _MARGIN * span, start + (1 + _MARGIN) * span)
    if not _dated(axes, cascade, start, start + span):
        axes.locator_params(axis="x", nbins=5)
        axes.set_xlabel(f"Time ({cascade.unit})" if cascade.unit else "Time", **LITERAL)


def _stretched(axes: Axes, cascade: Cascade, start: float, span: float, knee: float) -> None:
    """Linear up to about `knee` after the start, and logarithmic from there on."""
    axes.set_xscale(
        "function", functions=(lambda t: np.arcsinh((t - start) / knee), lambda x: start + knee * np.sinh(x))
    )
    length = np.arcsinh(span / knee)
    axes.set_xlim(start + knee * np.sinh(-_MARGIN * length), start + knee * np.sinh((1 + _MARGIN) * length))
    powers = 10.0 ** np.arange(np.floor(np.log10(knee)), np.log10(span) + 1)
    marks, unit = {number(power): power for power in powers}, f"{cascade.unit}, " if cascade.unit else ""
    if cascade.unit in SECONDS and 10 <= span * SECONDS[cascade.unit] <= 100 * SECONDS["years"]:
        marks, unit = {label: seconds / SECONDS[cascade.unit] for label, seconds in _LANDMARKS.items()}, ""
    ticks, reached = {"0": start}, 0.0
    for label, elapsed in marks.items():
        place = np.arcsinh(elapsed / knee) / length
        if reached + 0.13 <= place <= 1 + _MARGIN:
            ticks[label], reached = start + elapsed, place
    axes.set_xticks(list(ticks.values()), list(ticks))
    since = format_moment(start, cascade) if cascade.origin else "the first case"
    axes.set_xlabel(f"Time since {since} ({unit}log scale)", **LITERAL)


def _dated(axes: Axes, cascade: Cascade, start: float, end: float) -> bool:
    """Label the axis with dates, in the zone of the data, if it has dates that a calendar can hold."""
    if cascade.origin is None:
        return False
    origin = datetime.fromisoformat(cascade.origin)
    zero = float(dates.date2num(origin.replace(tzinfo=None)))
    locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=7)
    try:
        ticks = np.asarray(locator.tick_values(dates.num2date(zero + start, UTC), dates.num2date(zero + end, UTC)))
    except (OverflowError, ValueError):
        return False
    low, high = axes.get_xlim()
    ticks = ticks[(ticks >= zero + low) & (ticks <= zero + high)]
    if len(ticks) < 2:
        return False
    axes.set_xticks(ticks - zero, dates.ConciseDateFormatter(locator, UTC).format_ticks(list(ticks)))
    axes.set_xlabel(f"Date (from {format_moment(start, cascade)})")
    return True
