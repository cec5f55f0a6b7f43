"""Bytes to text, and delimited text to a table."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice

from spreadnet.data.spreadsheet import unprotect
from spreadnet.data.table import HEADER_SEARCH_ROWS, HeaderScore, Table, check_row_count, fault, from_grid
from spreadnet.text import quoted

_DELIMITERS = ",\t;| "
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode(data: bytes, file: str, encoding: str | None) -> tuple[str, list[str]]:
    """The text of a file, and a note if its encoding had to be assumed."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    notes = []
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise fault("", f"--encoding {quoted(known)} is not an encoding; try utf-8 or cp1252") from None
    except UnicodeError as error:
        if known:
            raise fault(file, f"not {known} text ({error}); name its encoding with --encoding") from None
        _refuse_mixed(data, file)
        known, text = _western(data)
        notes.append(f"The file is not UTF-8, so {known} was assumed. If ids look wrong, pass --encoding.")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise fault(file, "has NUL bytes, so it is not text; save it as CSV, xlsx, Parquet or JSON Lines")
    return text, notes


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) // 4 > 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_mixed(data: bytes, file: str) -> None:
    """Accents that are valid UTF-8 rule out a Western code page, which would garble them."""
    text = data.decode(errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * broken:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise fault(file, "not UTF-8, though other text is; retype it, or name the file's --encoding", row)


def _western(data: bytes) -> tuple[str, str]:
    try:
        return "cp1252", data.decode("cp1252")
    except UnicodeDecodeError:
        return "latin-1", data.decode("latin-1")


def read_delimited(text: str, file: str, score: HeaderScore) -> Table:
    """The table in CSV-like text, whatever its delimiter."""
    check_row_count(max(text.count("\n"), text.count("\r")), file)
    top = text[:100_000]
    delimiter = max(_DELIMITERS, key=lambda candidate: _merit(top, candidate, score))
    table = from_grid(_split(text, delimiter, file), file, score, delimiter)
    if "'" in text or '="' in text:
        table.columns = [unprotect(column) for column in table.columns]
    return table


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _merit(top: str, delimiter: str, score: HeaderScore) -> tuple[bool, int, int]:
    """A delimiter must split most rows. The best then gives a header, or else rows of one width."""
    rows = [row for row in islice(_records(top, delimiter), HEADER_SEARCH_ROWS) if row]
    widths = [len(row) for row in rows if len(row) > 1]
    named = max((score(row) for row in rows), default=0)
    even = max(map(widths.count, widths), default=0)
    # Titles and dates contain spaces too, so a space needs a header to vouch for it.
    return 2 * len(widths) > len(rows), named if named >= 2 else 0, 0 if delimiter == " " else even


def _split(text: str, delimiter: str, file: str) -> list[tuple[str, ...]]:
    # Tuples of strings drop out of the garbage collector's sight. Lists would be scanned again and again.
    try:
        return list(map(tuple, _records(text, delimiter, strict=True)))
    except csv.Error:
        pass
    # Padding after a closing quote is harmless. A quote that swallows the following rows is not.
    grid: list[tuple[str, ...]] = []
    try:
        for record in _records(text, delimiter):
            if any("\n" in cell or "\r" in cell for cell in record):
                break
            grid.append(tuple(record))
        else:
            return grid
    except csv.Error:
        pass
    raise fault(file, "a quotation mark is not closed, or a cell is far too long", len(grid) + 1)
