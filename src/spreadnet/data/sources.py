"""Open whatever the user passed. A file's format is told from its content, not its name."""

from __future__ import annotations

import gzip
import io
import json
import os
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from spreadnet.data import frames
from spreadnet.data.delimited import decode, read_delimited
from spreadnet.data.table import (
    HEADER_SEARCH_ROWS,
    MAX_BYTES,
    HeaderScore,
    Table,
    check_row_count,
    fault,
    from_grid,
)
from spreadnet.errors import InputError
from spreadnet.text import listed, quoted

STDIN = "standard input"
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')


def open_table(
    source: Any,
    score: HeaderScore,
    from_graph: Callable[[Any], Table],
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The table in a path, "-", an open file, a pandas or polars frame, or a NetworkX graph."""
    libraries = {cls.__module__.partition(".")[0] for cls in type(source).__mro__}
    if isinstance(source, pd.DataFrame):
        return frames.from_pandas(source)
    if "polars" in libraries and hasattr(source, "lazy"):
        return frames.from_polars(source)
    if "networkx" in libraries and hasattr(source, "edges"):
        return from_graph(source)
    data, file = _contents(source)
    if isinstance(data, str):
        return _from_text(data.lstrip("\ufeff"), file, score)
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data, file)
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, file, score, sheet)
    if data.startswith(b"PAR1"):
        return _from_parquet(data, file)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(file, "an old .xls or password-protected workbook; save it as plain .xlsx or CSV")
    text, notes = decode(data, file, encoding)
    table = _from_text(text, file, score)
    table.notes[:0] = notes
    return table


def _check_size(size: int, file: str) -> None:
    if size > MAX_BYTES:
        raise fault(file, f"larger than {MAX_BYTES // 10**6} MB, which is the limit; drop unused columns")


def _contents(source: Any) -> tuple[bytes | str, str]:
    if isinstance(source, str) and source == "-":
        data, file = sys.stdin.buffer.read(MAX_BYTES + 1), STDIN
    elif isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path.expanduser fails on Excel's "~$book.xlsx")
        file = path.name
        try:
            _check_size(path.stat().st_size, file)
            with path.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
        except OSError as error:
            raise fault(os.fspath(source), f"cannot read it: {error.strerror}") from None
    elif hasattr(source, "read"):
        data, file = source.read(MAX_BYTES + 1), Path(str(getattr(source, "name", ""))).name
    else:
        raise fault("", f"cannot read a {type(source).__name__}; pass a path, a data frame or a graph")
    _check_size(len(data), file)
    return data, file


def _gunzip(data: bytes, file: str) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise fault(file, "the gzip file is damaged or cut short") from None
    _check_size(len(data), file)
    return data


def _from_text(text: str, file: str, score: HeaderScore) -> Table:
    if not _JSON.match(text):
        return read_delimited(text, file, score)
    if text.lstrip().startswith("["):
        records = _parse_json(text, file, None)
    else:
        check_row_count(text.count("\n"), file)
        lines = enumerate(io.StringIO(text, newline=None), 1)
        records = [_parse_json(line, file, number) if line.strip() else {} for number, line in lines]
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise fault(file, 'expected an object such as {"id": "a", "time": 0}', number)
    return frames.from_records(records, file)


def _parse_json(text: str, file: str, row: int | None) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise fault(file, f"not JSON Lines or a JSON list: {getattr(error, 'msg', error)}", row) from None


def _from_parquet(data: bytes, file: str) -> Table:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise fault(file, "reading Parquet needs pyarrow: pip install 'spreadnet[parquet]'") from None
    try:
        parquet = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        check_row_count(parquet.metadata.num_rows, file)
        return frames.from_pandas(parquet.read().to_pandas(integer_object_nulls=True), file)
    except (pyarrow.ArrowException, OSError):
        raise fault(file, "the Parquet file is damaged or cut short") from None


def _from_workbook(data: bytes, file: str, score: HeaderScore, sheet: str | None) -> Table:
    import openpyxl

    try:
        _check_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()), file)
        with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions, never values.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {page.title: page for page in book.worksheets}
            title = _choose_sheet(sheets, file, score, sheet)
            grid = _grid(sheets[title])
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise.
        raise fault(file, "not a readable .xlsx workbook; unzip it, or save it as .xlsx or CSV") from None
    table = from_grid(grid, file, score)
    if len(sheets) > 1:
        table.notes.insert(0, f"Read sheet {quoted(title)}, one of {len(sheets)}.")
    return table


def _grid(page: Any, most: int | None = None) -> list[list[str]]:
    page.reset_dimensions()  # Some programs record a wrong extent, which would cut the table short.
    return [[frames.cell_text(cell) for cell in row] for row in islice(page.values, most)]


def _choose_sheet(sheets: dict[str, Any], file: str, score: HeaderScore, wanted: str | None) -> str:
    if wanted is not None:
        found = [title for title in sheets if title.strip().casefold() == str(wanted).strip().casefold()]
    else:
        tops = {title: _grid(page, HEADER_SEARCH_ROWS) for title, page in sheets.items()}
        filled = [title for title, top in tops.items() if any(map(any, top))]
        found = [title for title in filled if max(map(score, tops[title])) >= 2] or filled or list(sheets)[:1]
    if len(found) == 1:
        return found[0]
    problem = "several sheets could hold the table" if found else f"no sheet is named {quoted(wanted)}"
    raise fault(file, f"{problem}; pass --sheet with one of {listed([quoted(t) for t in found or sheets])}")
