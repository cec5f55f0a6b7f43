"""The choices that settle how a file is read."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypedDict

from spreadnet.errors import InputError
from spreadnet.text import quoted

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "decimal": ("point", "comma", ".", ",")}


class ReadOptions(TypedDict, total=False):
    """Keywords of `spreadnet.read`. Each mirrors the flag of the same name, and None means not given.

    Attributes:
        id_column, time_column, infector_column, cascade_column: Column names. "none" turns off the last two.
        url_column: In a link log, the column of each visitor's own link, to which the infector column refers.
        cascade: The label of the one cascade to read.
        links: A separate from/to table of who infected whom.
        outside_infectors: Accept a table in which most infectors are not listed.
        strict: Refuse what would otherwise be repaired.
        encoding: The encoding of a text file.
        sheet: The sheet of a workbook.
        date_order: "dmy", "mdy" or "ymd".
        decimal: "point" or "comma".
        time_unit: What numeric times count, such as "minutes".
        never: One or more values of the time column that mean never infected. "blank" sets `blank_is_never`.
        blank_is_never: A row with no time and no infector is a person who was never infected.
    """

    id_column: str | None
    time_column: str | None
    infector_column: str | None
    cascade_column: str | None
    url_column: str | None
    cascade: str | int | None
    links: Any
    outside_infectors: bool
    strict: bool
    encoding: str | None
    sheet: str | None
    date_order: str | None
    decimal: str | None
    time_unit: str | None
    never: str | float | Iterable[str | float] | None
    blank_is_never: bool


def validate(options: ReadOptions) -> None:
    """Refuse misspelled keywords and values."""
    for name, value in options.items():
        if name not in ReadOptions.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if name in _CHOICES and value is not None and value not in _CHOICES[name]:
            words = " or ".join(choice for choice in _CHOICES[name] if choice.isalpha())
            raise InputError(f"--{name.replace('_', '-')} takes {words}, not {quoted(value)}")
