"""Dates and clock times in their usual spellings, read one way for a whole column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time
from functools import lru_cache

from dateutil import parser

from spreadnet.data.numbers import BadValue
from spreadnet.text import quoted

CLOCK = re.compile(
    r"(?<![\d:+])T?(?P<clock>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\b\.?)?)"
    r"\s*(?:(?:UTC|GMT)?\s*(?P<offset>[+-]\d{1,2}(?::?\d\d)?)(?:\s*\(.*\))?|(?P<zone>Z|[A-Z]{2,4}T|UTC)\b)?"
)
_ALL_DIGITS = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?")
_YEAR_FIRST = re.compile(r"(\d{4})[/.年-] ?(\d{1,2})(?:[/.月-] ?(\d{1,2}))?[.日月]?")
_ISO_DAY = re.compile(r"\d{4}-?(\d\d-?\d\d|W\d\d(-?\d)?)($|[T ])")
# Only abbreviations with one meaning. CST, IST and BST each have several.
_ZONES = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), "+00"),
    **{"CET": "+01", "CEST": "+02", "EET": "+02", "EEST": "+03", "JST": "+09", "KST": "+09"},
    **{"EST": "-05", "EDT": "-04", "MST": "-07", "MDT": "-06", "PST": "-08", "PDT": "-07"},
}
_ORDERS = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_UNREADABLE = "is not a number or a date with a year; write dates like 2024-03-31 or 2024-03-31 14:05"


def parse_dates(values: Sequence[str], order: str | None, *, typed: bool = False) -> tuple[list[datetime], list[str]]:
    """The moment that each value names, and notes. `typed` says that ISO values were real date cells."""
    moments = [_from_iso(value) for value in values]
    parts = {value: _split(value) for value, moment in zip(values, moments, strict=True) if moment is None}
    examples = {day: value for value, (day, _) in reversed(parts.items())}
    unordered = {day: value for day, value in reversed(examples.items()) if _ALL_DIGITS.fullmatch(day)}
    if unordered and typed and not order and any(moments):
        raise BadValue(
            next(iter(unordered.values())),
            "is text among real dates, whose day and month the spreadsheet may have swapped; "
            "check them, then pass --date-order",
        )
    days, notes = _in_one_order(unordered, order) if unordered else ({}, [])
    days |= {day: _plain_day(day, value) for day, value in reversed(examples.items()) if day not in days}
    result = [
        moment or datetime.combine(days[parts[value][0]], parts[value][1])
        for value, moment in zip(values, moments, strict=True)
    ]
    zoned = [moment.tzinfo is not None for moment in result]
    if any(zoned) and not all(zoned):
        other = quoted(values[zoned.index(True)])
        raise BadValue(values[zoned.index(False)], f"has no time zone but {other} has; give all one, or none")
    return result, notes


def _from_iso(value: str) -> datetime | None:
    try:
        return datetime.fromisoformat(value) if _ISO_DAY.match(value) else None
    except ValueError:
        return None


def _split(value: str) -> tuple[str, time]:
    """The text of the day, and the time on the clock."""
    found = CLOCK.search(value)
    if not found:
        return value, time()
    day = f"{value[: found.start()]} {value[found.end() :]}".strip(" ,").removesuffix(" at")
    if not day:
        raise BadValue(value, "has no date; add one, or give the time elapsed as a number")
    if found["zone"] and found["zone"] not in _ZONES:
        raise BadValue(value, "has a time zone that is unknown or has several meanings; write it like +05:30")
    try:
        return day, _clock(found["clock"], found["offset"] or _ZONES.get(found["zone"], ""))
    except ValueError:
        raise BadValue(value, "is not a time of day") from None


@lru_cache(maxsize=100_000)
def _clock(clock: str, offset: str) -> time:
    offset = re.sub(r"^([+-])(\d)(?=$|:|\d\d$)", r"\g<1>0\2", offset)
    try:
        return time.fromisoformat(clock + offset)
    except ValueError:
        return time.fromisoformat(parser.parse(clock).time().isoformat() + offset)


def _plain_day(day: str, value: str) -> date:
    """A day whose spelling leaves no doubt: the year comes first, or the month is a word."""
    try:
        if found := _YEAR_FIRST.fullmatch(day):
            return date(int(found[1]), int(found[2]), int(found[3] or 1))
        if re.search("[A-Za-z]{3}", day):
            # The parser fills what is missing from the default, so two defaults show whether anything was.
            defaults = datetime(2001, 1, 1), datetime(2003, 3, 1)
            one, other = (parser.parse(day, default=default, ignoretz=True) for default in defaults)
            if one == other and one.time() == time():
                return one.date()
    except (ValueError, OverflowError):
        pass
    raise BadValue(value, _UNREADABLE)


def _day_in_order(day: str, order: str) -> date | None:
    fields = dict(zip(order, re.findall(r"\d+", day), strict=True))
    layout = "%Y %m %d" if len(fields["y"]) == 4 else "%y %m %d"
    try:
        return datetime.strptime(f"{fields['y']} {fields['m']} {fields['d']}", layout).date()
    except ValueError:
        return None


def _in_one_order(examples: dict[str, str], order: str | None) -> tuple[dict[str, date], list[str]]:
    """Read days such as 03/04/2024 in the only order that suits them all."""
    readings = {
        name: {day: found for day in examples if (found := _day_in_order(day, name))}
        for name in ([order] if order else _ORDERS)
    }
    best = max(readings, key=lambda name: len(readings[name]))
    for day, value in examples.items():
        if day not in readings[best]:
            raise BadValue(value, f"is not a date in the column's order, {_ORDERS[best]} (--date-order)")
    spans = {
        name: max(days.values()) - min(days.values()) for name, days in readings.items() if len(days) == len(examples)
    }
    for name, span in spans.items():
        # 25/03/24 is also a day in 2025, but that is a real rival only if it puts the cases closer together.
        if name == "ymd" and span >= spans[best]:
            continue
        for day, value in examples.items():
            if readings[name][day] != readings[best][day]:
                raise BadValue(
                    value,
                    f"could be {readings[best][day]} or {readings[name][day]}; "
                    f"pass --date-order {best} or --date-order {name}",
                )
    return readings[best], [f"Dates were read as {_ORDERS[best]}."]
