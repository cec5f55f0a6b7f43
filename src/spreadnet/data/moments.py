"""Moments and durations that users type, on a cascade's scale of time."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta

from spreadnet.data.cascade import Cascade
from spreadnet.data.dates import parse_dates
from spreadnet.data.frames import cell_text
from spreadnet.data.numbers import BadValue, is_number, parse_numbers
from spreadnet.data.times import DAY
from spreadnet.data.units import SECONDS, unit_named
from spreadnet.errors import InputError
from spreadnet.text import quoted

_DURATION = re.compile(r"(.*?)\s*([A-Za-z]+)")


def parse_moment(value: str | float | date, cascade: Cascade, flag: str) -> float:
    """A number, an amount such as "6h", or a date, as a time of `cascade`. Errors name `flag`.

    A date without a clock is that day's midnight, as in the file. Without a zone it is in the origin's zone.
    """
    text = cell_text(value)
    amount = _amount(text, cascade, flag) if text[:1] in "0123456789.+-" else None
    if amount is not None:
        if cascade.origin and re.fullmatch(r"(1[89]|20)\d{6}", text):
            raise InputError(f"{flag} {quoted(text)} looks like a date; write it like 2024-03-31")
        return amount
    if cascade.origin is None:
        raise InputError(f"{flag} {quoted(text)} must be a number, because the cascade's times are not dates")
    try:
        (moment,), _ = parse_dates([text], None)
    except BadValue:
        raise InputError(
            f"{flag} {quoted(text)} is not a number of days or an unambiguous date; "
            "write it like 2024-03-31 or '2024-03-31 14:05'"
        ) from None
    origin = datetime.fromisoformat(cascade.origin)
    if moment.tzinfo and not origin.tzinfo:
        raise InputError(f"{flag} {quoted(text)} has a time zone, but the cascade's dates have none")
    return (moment.replace(tzinfo=moment.tzinfo or origin.tzinfo) - origin) / DAY


def parse_duration(value: str | float | timedelta, cascade: Cascade, flag: str) -> float:
    """A positive number, or a length such as "day", "1 week" or "6h", in the unit of `cascade`."""
    text = cell_text(value)
    amount = _amount(text, cascade, flag)
    if amount is None or amount <= 0:
        raise InputError(f"{flag} {quoted(text)} must be a positive number or a length such as day or 6h")
    return amount


def format_moment(time: float, cascade: Cascade) -> str:
    """A time of `cascade` as people write it: a date if the input had dates, else a number and its unit."""
    if math.isinf(time):
        return "never"
    if cascade.origin is not None:
        try:
            moment = datetime.fromisoformat(cascade.origin) + timedelta(seconds=round(time * 86400))
        except OverflowError:
            pass  # Past the year 9999, a number of days is all that there is.
        else:
            if not (moment.hour or moment.minute or moment.second):
                return moment.date().isoformat()
            return moment.isoformat(" ", "seconds" if moment.second else "minutes")
    number = f"{time:.0f}" if 1e6 <= abs(time) < 1e16 else f"{time:.6g}"
    unit = cascade.unit or ""
    return f"{number} {unit[:-1] if time == 1 and unit in SECONDS else unit}".rstrip()


def _amount(text: str, cascade: Cascade, flag: str) -> float | None:
    """The value of a number with or without a unit, or None if `text` is something else."""
    found = _DURATION.fullmatch(text)
    unit = unit_named(found[2]) if found else None
    digits = (found[1] or "1") if found and unit else text
    if not is_number(digits):
        return None
    try:
        number = float(parse_numbers([digits], None)[0])
    except BadValue:
        raise InputError(f"{flag} {quoted(text)} is ambiguous; write it without a comma") from None
    if not math.isfinite(number):
        return None
    if unit is None:
        return number
    if cascade.unit not in SECONDS:
        raise InputError(
            f"{flag} {quoted(text)} needs the unit of the cascade's times; give a plain number, "
            "or read the file with --time-unit (seconds, minutes, hours, days, weeks, months or years)"
        )
    return number * SECONDS[unit] / SECONDS[cascade.unit]
