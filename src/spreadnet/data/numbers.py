"""Numbers with a decimal point or comma, and with or without thousands marks."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spreadnet.text import quoted


class BadValue(Exception):
    """A cell that cannot be read. The caller knows on which row it stands."""

    def __init__(self, value: str, problem: str) -> None:
        super().__init__(f"{quoted(value)} {problem}")
        self.value = value


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group} '’\u00a0\u202f\u2009]\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    grouped = f"{thousands}|{lakhs}"
    return re.compile(rf"[-+−]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_PLAIN = {mark: str.maketrans({**dict.fromkeys(".,'’ \u00a0\u202f\u2009"), mark: ".", "−": "-"}) for mark in ".,"}


def is_number(value: str) -> bool:
    """Whether `value` is a number under either decimal mark."""
    return any(spelling.fullmatch(value) for spelling in _SPELLINGS.values())


def parse_numbers(values: Sequence[str], decimal: str | None, *, semicolons: bool = False) -> NDArray[np.float64]:
    """Read all values with one decimal mark.

    "1,234" with nothing else to go by is refused. So is "1.234" in a file with `semicolons`, since those come
    from places that write thousands so.
    """
    marks = [{"point": ".", "comma": ","}.get(decimal, decimal)] if decimal else [".", ","]
    if marks[0] == "." and not semicolons and "_" not in "".join(values):
        try:
            return np.array([float(value) for value in values])
        except ValueError:
            pass
    misfits = {mark: [value for value in values if not _SPELLINGS[mark].fullmatch(value)] for mark in marks}
    mark = min(marks, key=lambda candidate: len(misfits[candidate]))
    for value in misfits[mark]:
        if is_number(value):
            name = "point" if mark == "." else "comma"
            raise BadValue(value, f"does not have the decimal {name} that the column is read with (--decimal)")
        raise BadValue(value, "is not a number; correct it, or pass it to --never if it means never infected")
    if len(marks) == 2 and not any(misfits.values()):
        for value in values:
            if "." in value or "," in value:
                raise BadValue(value, "could be a decimal or thousands; pass --decimal point or --decimal comma")
    return np.array([float(value.translate(_PLAIN[mark])) for value in values])
