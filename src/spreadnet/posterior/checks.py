"""Model checks: whether the observed cascade looks like those that the fitted model makes, and what to try if not."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.data.moments import format_moment
from spreadnet.model.problem import Problem


@dataclass(frozen=True)
class Check:
    """`observed` beside the model's 95% range. For the curve they are counts where it strays furthest."""

    passed: bool
    observed: float
    lower: float
    upper: float
    message: str
    advice: str = ""


def simultaneous_band(curves: NDArray[np.int64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Bounds that hold 95% of the curves whole: the pointwise band, stretched by one factor on all times.

    The extra case of width keeps times at which nearly all curves agree from setting that factor.
    """
    low, median, high = np.quantile(curves, [0.025, 0.5, 0.975], axis=0)
    below, above = median - low + 1, high - median + 1
    stretch = np.quantile(np.maximum((median - curves) / below, (curves - median) / above).max(axis=1), 0.95)
    return np.floor(median - stretch * below), np.ceil(median + stretch * above)


def _advice(problem: Problem, *flags: str) -> str:
    """Those of `flags` that are not in use."""
    settings = problem.settings
    unused = {
        "--source broadcast": settings.source != "broadcast",
        "--source outside": settings.source == "none",
        "--rates recipient": not settings.recipient_rates,
        "--rates spreader": not settings.spreader_rates,
        "--network pa": settings.network != "pa",
        "--network bernoulli": settings.network == "pa",
        "--gamma free": settings.network == "pa" and settings.gamma != "free",
    }
    if settings.likelihood == "published":
        return "Try the exact likelihood."
    if options := [flag for flag in flags if unused[flag]]:
        return f"Try {' or '.join(options)}, or let spreadnet compare choose."
    return "No further option addresses this, so treat what depends on it with caution."


def check_curve(problem: Problem, number: int, curve: pd.DataFrame) -> Check:
    excess = np.maximum(curve["band_lower"] - curve["observed"], curve["observed"] - curve["band_upper"])
    passed = bool(excess.max() <= 0)
    width = curve["band_upper"] - curve["band_lower"] + 1
    worst = curve.iloc[int((excess / width if passed else excess).argmax())]
    found = float(worst["observed"]), float(worst["band_lower"]), float(worst["band_upper"])
    if passed:
        message = "The number of cases stays within the model's range at all times."
        wide = width.median() > 0.6 * curve["observed"].iloc[-1]
        return Check(True, *found, message + " That range is wide, so this check is weak." * int(wide))
    cascade = problem.cascades[number]
    moment = ("" if cascade.unit else "time ") + format_moment(worst["time"], cascade)
    message = (
        f"The cascade ran {'ahead of' if found[0] > found[2] else 'behind'} the model: it had {found[0]:,.0f} cases "
        f"at {moment}, where the model expects {found[1]:,.0f} to "
        f"{found[2]:,.0f}. Unless its start was a fluke, the model has its pace wrong."
    )
    return Check(
        False,
        *found,
        message,
        _advice(problem, "--rates recipient", "--source broadcast", "--source outside"),
    )


def check_tree(problem: Problem, name: str, observed: Sequence[int], simulated: Sequence[int]) -> Check:
    """Check "max_out_degree" or "depth". With blank infectors, `observed` has a value for each drawn tree."""
    seen = float(np.quantile(observed, 0.5, method="nearest"))
    lower, upper = (
        float(np.quantile(simulated, 0.025, method="lower")),
        float(np.quantile(simulated, 0.975, method="higher")),
    )
    fact = f"The busiest infector has {seen:,.0f} direct cases"
    if name == "depth":
        fact = f"The longest chain of infections has {seen:,.0f} step{'s' * (seen != 1)}"
    message = f"{fact}, and the model expects {lower:,.0f} to {upper:,.0f}."
    if np.mean(problem.infector == UNKNOWN) > 0.5:
        message += " Most infectors are inferred by the same model, so this check is weak."
    if lower <= seen <= upper:
        return Check(True, seen, lower, upper, message)
    if (seen > upper) == (name == "max_out_degree"):
        meaning = " Spread is more concentrated on a few people than the model allows."
        advice = _advice(problem, "--source broadcast", "--rates spreader", "--network pa")
    else:
        meaning = " Spread is more even, and passes through more hands, than the model allows."
        advice = _advice(problem, "--gamma free", "--network bernoulli")
    return Check(False, seen, lower, upper, message + meaning, advice)
