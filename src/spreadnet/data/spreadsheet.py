"""CSV that a spreadsheet can open without running users' text as formulas."""

from __future__ import annotations

import csv
import io
import os
import re
from typing import IO, Any

import pandas as pd

from spreadnet.data.table import Texts, texts

# Text that already starts with apostrophes gets one more, so that taking one off always restores it.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str] | IO[str]) -> None:
    """Write `frame` as UTF-8 without its index. Text that would run as a formula gets an apostrophe."""
    safe = frame.rename(columns=_protect)
    quoting: Any = csv.QUOTE_MINIMAL
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind in "OSU":
            cells = [_protect(cell) for cell in frame.iloc[:, position].tolist()]
            safe.isetitem(position, pd.Series(cells, index=frame.index, dtype=object))
            # Before Python 3.13 the csv module leaves a lone carriage return unquoted.
            if any(isinstance(cell, str) and "\r" in cell for cell in cells):
                quoting = csv.QUOTE_NONNUMERIC
    safe.to_csv(path, index=False, lineterminator="\n", quoting=quoting)


def csv_bytes(frame: pd.DataFrame) -> bytes:
    text = io.StringIO()
    write_csv(frame, text)
    return text.getvalue().encode()


def _protect(cell: Any) -> Any:
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def unprotect(column: Texts) -> Texts:
    """Undo the apostrophe of `write_csv`, and the ="007" with which exports keep leading zeros."""
    return texts([_restore(cell) if cell.startswith(("'", "=")) else cell for cell in column])


def _restore(cell: str) -> str:
    if cell[0] == "'" and _FORMULA.match(cell):
        return cell[1:]
    wrapped = _TEXT_FORMULA.fullmatch(cell)
    return wrapped[1] if wrapped else cell
