"""Numbers, durations and parameters in words, for pages, figures and the terminal."""

from __future__ import annotations

import math

from spreadnet.data.units import SECONDS
from spreadnet.text import printable

MEANINGS = {
    "beta": "infection rate along one contact",
    "mu": "contacts that each newcomer makes",
    "alpha": "speed of spread, beta × density",
    "gamma": "weight of recency in attachment",
    "p": "chance that two people are in contact",
    "spreader_shape": "evenness of spreaders (small is uneven)",
    "recipient_shape": "evenness of recipients (small is uneven)",
    "outside_rate": "rate of infection from the source",
    "decay_time": "time before the broadcast fades",
    "decay_power": "how steeply the broadcast fades",
    "rise_time": "time that the broadcast takes to build up",
    "recorded": "chance that an infector is named",
    "beta_shape": "evenness of the cascades' rates",
    "word_of_mouth": "share infected through the network",
}
_SYMBOLS = {"beta": "β", "mu": "μ", "alpha": "α", "gamma": "γ"}
_EVERYDAY_UNITS = ("seconds", "minutes", "hours", "days", "years")


def symbol(name: str) -> str:
    """A parameter's Greek letter, or its name with spaces."""
    return _SYMBOLS.get(name, name.replace("_", " "))


def number(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, with an exponent only when it is very small or very large."""
    if not math.isfinite(value):
        return "n/a"
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-5 <= abs(rounded) < 1e9:
        return f"{rounded:.{digits}g}"
    return f"{rounded:,.{digits + 5}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """A whole percentage that says 0% or 100% only when it is exactly that."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def per(unit: str | None) -> str:
    """'per day', or 'per time unit' when the unit is not known."""
    return f"per {unit.removesuffix('s') if unit else 'time unit'}"


def amount(value: float, unit: str | None, digits: int = 2) -> str:
    """'1 day', '2.5 days', '3 time units'."""
    text, unit = number(value, digits), unit or "time units"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"


def handy_unit(length: float, unit: str | None) -> str | None:
    """The user's unit, unless this length of time is an unwieldy number of them and they can be converted."""
    if unit not in SECONDS or 0.5 <= length < 120:
        return unit
    seconds = length * SECONDS[unit]
    return next((name for name in reversed(_EVERYDAY_UNITS) if seconds >= 1.5 * SECONDS[name]), "seconds")


def units_in(larger: str | None, unit: str | None) -> float:
    """How many of `unit` make one `larger`."""
    return SECONDS[larger] / SECONDS[unit] if larger in SECONDS and unit in SECONDS else 1.0


def duration(value: float, unit: str | None) -> str:
    """A length of time in the user's unit, followed by a handier one when the number is unwieldy."""
    handy = handy_unit(value, unit)
    return amount(value, unit) + f" ({amount(value / units_in(handy, unit), handy)})" * (handy != unit)


def short(text: object, width: int = 18) -> str:
    """An id for a label. A long one loses its middle, since ids such as URLs often differ only at the end."""
    # SVG cannot hold these two code points.
    shown = printable(text).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")
    return shown if len(shown) <= width else f"{shown[: width // 2]}…{shown[1 - (width + 1) // 2 :]}"
