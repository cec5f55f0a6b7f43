"""A table of text cells: the one form that every kind of input is turned into."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from spreadnet.errors import InputError
from spreadnet.text import counted, listed, printable, quoted

MAX_ROWS = 5_000_000
MAX_BYTES = 500_000_000
HEADER_SEARCH_ROWS = 50
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)

Texts = NDArray[np.object_]
# How many of the wanted columns a row names. Two make it the header.
HeaderScore = Callable[[Sequence[str]], int]


@dataclass
class Table:
    """Named columns of trimmed text, in which "" is an empty cell.

    Attributes:
        rows: The number of each row as a spreadsheet shows it. Frames count from 1.
        file: The name of the file, or "" for an object in memory.
        delimiter: What separated the cells, or "" if they had types of their own.
        notes: What has been chosen or assumed so far.
    """

    names: list[str]
    columns: list[Texts]
    rows: NDArray[np.int64]
    file: str = ""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        """Drop all but the wanted rows."""
        if not wanted.all():
            self.columns = [column[wanted] for column in self.columns]
            self.rows = self.rows[wanted]

    def error(self, message: str, position: int | np.integer | None = None) -> InputError:
        """An error that names the file and, if given, the row at `position`."""
        return fault(self.file, message, None if position is None else int(self.rows[position]))


def fault(place: str, message: str, row: int | None = None) -> InputError:
    """An error of one printable line: 'place, row N: message'."""
    where = ", ".join(part for part in (place, f"row {row}" if row else "") if part)
    return InputError(printable(f"{where}: {message}" if where else message))


def texts(values: Sequence[str]) -> Texts:
    """An array that holds the strings as they are."""
    return np.fromiter(values, dtype=object, count=len(values))


def check_row_count(count: int, file: str) -> None:
    """Refuse a table past the limit of size."""
    if count > MAX_ROWS + HEADER_SEARCH_ROWS:
        raise fault(file, f"more than {MAX_ROWS:,} rows, which is the limit; split the table by cascade")


def find_header(grid: Sequence[Sequence[str]], score: HeaderScore) -> int:
    """The header's position: the top row that names most, else the first that is mostly filled."""
    top = grid[:HEADER_SEARCH_ROWS]
    scores = [score(row) for row in top]
    if max(scores) >= 2:
        return scores.index(max(scores))
    widths = [sum(bool(cell.strip()) for cell in row) for row in top]
    usual = Counter(width for width in widths if width).most_common(1)
    return next(i for i, width in enumerate(widths) if 2 * width > usual[0][0]) if usual else 0


def from_grid(grid: Sequence[Sequence[str]], file: str, score: HeaderScore, delimiter: str = "") -> Table:
    """The table under the header, without title rows, blank rows or repeats of the header."""
    if not any(cell.strip() for row in grid for cell in row):
        raise fault(file, "the file is empty")
    start = find_header(grid, score) + 1
    names = [cell.strip() for cell in grid[start - 1]]
    while names and not names[-1]:
        names.pop()
    width, body = len(names), list(grid[start:])
    for i in np.flatnonzero(np.fromiter(map(len, body), np.int64, len(body)) != width).tolist():
        extra = "".join(body[i][width:]).strip()
        # In a workbook a remark beside the table shifts nothing. In text, an extra cell may have.
        if extra and delimiter and len(body[i]) > len(grid[start - 1]):
            raise fault(
                file,
                f"{len(body[i])} cells under a header of {width}; "
                f"put quotes around values that contain {quoted(delimiter)}",
                start + i + 1,
            )
        body[i] = [*body[i], *[""] * (width - len(body[i]))]
    columns = [texts([row[j].strip() for row in body]) for j in range(width)]
    table = Table(names, columns, np.arange(len(body)) + start + 1, file, delimiter)
    if any(cell.strip() for row in grid[: start - 1] for cell in row):
        table.notes.append(f"The header is on row {start}. The rows above it were skipped.")
    drop_blanks(table)
    if table.columns:
        _drop_furniture(table)
    return table


def _drop_furniture(table: Table) -> None:
    """Drop the rows that belong to the page and not to the data: repeated headers, comments and a total."""
    first = table.columns[0]
    headers, comments = np.ones((2, len(table)), dtype=bool)
    for name, column in zip(table.names[1:], table.columns[1:], strict=True):
        headers[headers] = column[headers] == name
        comments[comments] = column[comments] == ""
    headers[headers] = [cell.lstrip("\ufeff") == table.names[0] for cell in first[headers]]
    comments[comments] = [cell.startswith(("# ", "```")) for cell in first[comments]]
    total = np.zeros(len(table), dtype=bool)
    total[-1:] = [_TOTAL.fullmatch(cell) is not None for cell in first[-1:]]
    for what, found in (("a repeated header", headers), ("a comment", comments), ("a total", total)):
        if rows := table.rows[found].tolist():
            table.notes.append(f"Skipped {counted(len(rows), 'row')} as {what}: {listed(rows)}.")
    table.keep(~(headers | comments | total))


def drop_blanks(table: Table) -> None:
    """Drop empty rows, and columns with neither a name nor a value."""
    filled = [column != "" for column in table.columns]
    used = [bool(name) or bool(cells.any()) for name, cells in zip(table.names, filled, strict=True)]
    table.names, table.columns = list(compress(table.names, used)), list(compress(table.columns, used))
    if filled:
        table.keep(np.logical_or.reduce(filled))
