"""The time column as numbers: the user's own, or days since the first case's midnight."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.columns import Heading
from spreadnet.data.dates import CLOCK, parse_dates
from spreadnet.data.frames import cell_text
from spreadnet.data.numbers import BadValue, is_number, parse_numbers
from spreadnet.data.options import ReadOptions
from spreadnet.data.people import NA_LIKE
from spreadnet.data.table import Table, Texts
from spreadnet.data.units import SECONDS, unit_named
from spreadnet.text import counted, quoted

DAY = timedelta(days=1)
_AMOUNT = re.compile(r"(.*?[\d.])\s*([A-Za-z]+)")
_INFINITE = frozenset({"inf", "+inf", "infinity", "∞", "never"})
_COMPACT_DATE = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d[0-5]\d([0-5]\d)?)?")
# 0930, 9.30, or the fraction of a day that a spreadsheet stores.
_BARE_CLOCK = re.compile(r"[012]?\d[.h]?[0-5]\d|0([.,]\d+)?")
_EXCEL_EPOCH = datetime(1899, 12, 30)


@dataclass(frozen=True)
class Times:
    """A value per row, NaN where missing and infinite for never, with the unit and origin of `Cascade`."""

    values: NDArray[np.float64]
    unit: str | None
    origin: str | None


def never_codes(options: ReadOptions) -> list[str]:
    """The values given for `never`, as text."""
    never = options.get("never")
    if never is None:
        return []
    several = isinstance(never, Iterable) and not isinstance(never, str)
    return [cell_text(code) or "blank" for code in (never if several else [never])]  # type: ignore[union-attr]


def read_times(table: Table, cells: Texts, name: str, options: ReadOptions) -> Times:
    """Read the cells of the column called `name`. What was assumed goes into the table's notes."""
    positions, distinct = pd.factorize(cells)
    values = np.full(len(distinct), np.nan)
    words = pd.Index([cell.casefold() for cell in distinct], dtype=object)
    never = words.isin(_INFINITE)
    for code in never_codes(options):
        if code != "blank":
            found = _matches(words, code.casefold())
            never |= found
            rows = counted(int(found[positions].sum()), "row")
            table.notes.append(f"Time {quoted(code)} means never infected: {rows}.")
    timed = ~never & ~words.isin(NA_LIKE)
    if not timed.any():
        raise table.error(f"column {quoted(name)} holds no times; name another with --time-column")
    try:
        found_times = _parse(distinct[timed].tolist(), Heading.of(name), table, options)
    except BadValue as error:
        raise table.error(f"time {error}", np.argmax(cells == error.value)) from None
    values[timed], values[never] = found_times.values, np.inf
    return Times(values[positions], found_times.unit, found_times.origin)


def _matches(words: pd.Index, code: str) -> NDArray[np.bool_]:
    """Where `code` stands, also as a spreadsheet rewrites it: 18 as 18.0, a date with a clock at midnight."""
    same = re.compile(re.escape(code) + (r"0*" if "." in code else r"([.,]0+|[t ]00:00(:00)?)?"))
    return np.array([same.fullmatch(word) is not None for word in words], dtype=bool)


def _parse(cells: list[str], heading: Heading, table: Table, options: ReadOptions) -> Times:
    label = options.get("time_unit")
    unit = (unit_named(label) or label) if label else None
    sample = cells[:: max(1, len(cells) // 200)]
    if not unit and all(map(_COMPACT_DATE.fullmatch, cells)):
        table.notes.append("Times such as 20240331 were read as dates. If they are counts, pass --time-unit.")
        return _as_days(_compact_dates(cells), table)
    if all(_unit_of(cell) for cell in sample):
        return _amounts(cells, unit, options)
    if 2 * sum(map(is_number, sample)) < len(sample):
        moments, notes = parse_dates(cells, options.get("date_order"), typed=not table.delimiter)
        if unit not in (None, "days"):
            raise table.error("--time-unit labels numeric times, but these are dates, which become days")
        table.notes += notes
        return _as_days(moments, table)

    numbers = parse_numbers(cells, options.get("decimal"), semicolons=table.delimiter == ";")
    if not np.isfinite(numbers).all():
        raise BadValue(cells[np.argmin(np.isfinite(numbers))], "is not a finite number")
    unit = unit or heading.unit
    if not unit and re.search("date|onset", heading.key) and 20_000 < numbers.min() <= numbers.max() < 70_000:
        table.notes.append("Times were read as Excel's day numbers. If they are counts, pass --time-unit.")
        return _as_days([_EXCEL_EPOCH + timedelta(seconds=round(n * 86400, 3)) for n in numbers], table)
    return Times(numbers, unit, None)


def _compact_dates(cells: list[str]) -> list[datetime]:
    spelled = [f"{cell[:8]}T{cell[8:] or '00'}" for cell in cells]
    try:
        return parse_dates(spelled, None)[0]
    except BadValue as error:
        cell = cells[spelled.index(error.value)]
        raise BadValue(cell, "is not a date; if times are counts, pass --time-unit") from None


def _unit_of(cell: str) -> str | None:
    found = _AMOUNT.fullmatch(cell) if len(cell) < 60 else None
    return unit_named(found[2]) if found and is_number(found[1]) else None


def _amounts(cells: list[str], unit: str | None, options: ReadOptions) -> Times:
    """Times such as "3 days", in the unit asked for or else the smallest one used."""
    units = []
    for cell in cells:
        if (own := _unit_of(cell)) is None:
            raise BadValue(cell, "is not a number with a unit, as the other times are")
        units.append(own)
    amounts = [cell[: re.search(r"\s*[A-Za-z]+$", cell).start()] for cell in cells]  # type: ignore[union-attr]
    try:
        numbers = parse_numbers(amounts, options.get("decimal"))
    except BadValue as error:
        error.value = cells[amounts.index(error.value)]
        raise
    target = unit if unit in SECONDS else min(units, key=SECONDS.__getitem__)
    return Times(numbers * [SECONDS[own] / SECONDS[target] for own in units], target, None)


def _as_days(moments: list[datetime], table: Table) -> Times:
    # Ties between zones go to the westernmost, so that the origin does not depend on the order of rows.
    start = min(moments)
    first = min((m for m in moments if m == start), key=lambda m: m.utcoffset() or timedelta())
    origin = first.replace(hour=0, minute=0, second=0, microsecond=0)
    table.notes.append(f"Dates became days since {origin.isoformat(' ', 'minutes')}.")
    return Times(np.array([(moment - origin) / DAY for moment in moments]), "days", origin.isoformat())


def with_date_column(table: Table, chosen: dict[str, int], *, forced: bool) -> Texts:
    """The time cells, joined to a separate date column if they hold only the clock."""
    cells = table.columns[chosen["time"]]
    free = [i for i in range(len(table.names)) if i not in chosen.values()]
    dates = [i for i in free if re.search("date|^day$", Heading.of(table.names[i]).key)]
    first = next((cell for cell in cells if cell.casefold() not in NA_LIKE), "")
    if len(dates) != 1:
        return cells
    if not CLOCK.fullmatch(first):
        named = Heading.of(table.names[dates[0]]).key == "date"
        if named and not forced and all(_BARE_CLOCK.fullmatch(cell) for cell in cells if cell):
            date, time = (quoted(table.names[i]) for i in (dates[0], chosen["time"]))
            raise table.error(
                f"column {time} may be the time of day for column {date}; "
                "write it like 14:05, or choose one of them with --time-column"
            )
        return cells
    chosen["date"] = dates[0]
    days = pd.Series(table.columns[dates[0]], dtype=object).str.removesuffix("T00:00:00").to_numpy(object)
    missing = [day.casefold() in NA_LIKE or t.casefold() in NA_LIKE for day, t in zip(days, cells, strict=True)]
    return np.where(missing, "", days + " " + cells)
