"""Data frames, records and graphs as tables of text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from spreadnet.data.table import Table, check_row_count, drop_blanks, fault, texts


def cell_text(value: Any) -> str:
    """A typed value as a careful export would write it. 12.0 is "12", because blanks turn ids into floats."""
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        if 2**53 < abs(float(value)) < np.inf:
            return np.format_float_scientific(value)  # Shows that the last digits are not to be trusted.
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value / timedelta(days=1)!r} days"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip()
    return str(value).strip()


def from_columns(columns: Sequence[tuple[Any, Sequence[Any]]], file: str = "") -> Table:
    """The table of (name, values) pairs."""
    count = len(columns[0][1]) if columns else 0
    check_row_count(count, file)
    cells = [texts([cell_text(value) for value in values]) for _, values in columns]
    table = Table([cell_text(name) for name, _ in columns], cells, np.arange(count) + 1, file)
    drop_blanks(table)
    return table


def from_pandas(frame: pd.DataFrame, file: str = "") -> Table:
    """The table of a pandas frame, its named index included."""
    check_row_count(len(frame), file)
    index = [name for name in frame.index.names if name is not None and name not in frame.columns]
    columns = [(name, frame.index.get_level_values(name).tolist()) for name in index]
    return from_columns(columns + [(name, values.tolist()) for name, values in frame.items()], file)


def from_polars(frame: Any) -> Table:
    """The table of a polars frame, lazy or not."""
    frame = frame.lazy().collect()
    check_row_count(len(frame), "")
    return from_columns(list(frame.to_dict(as_series=False).items()))


def from_records(records: Sequence[Mapping[Any, Any]], file: str = "") -> Table:
    """The table of one mapping per row."""
    names = dict.fromkeys(name for record in records for name in record)
    return from_columns([(name, [record.get(name) for record in records]) for name in names], file)


def from_tree(graph: Any) -> Table:
    """One row per node of a NetworkX tree and per edge into it, with the attributes of both."""
    if not graph.is_directed():
        raise fault(
            "",
            "an undirected graph does not say who infected whom; pass a DiGraph from infector to case",
        )
    records = []
    for node, attributes in graph.nodes(data=True):
        for infector, _, edge in list(graph.in_edges(node, data=True)) or [(None, None, {})]:
            records.append({**edge, **attributes, "id": node, "infector": infector})
    return from_records(records)


def from_edges(graph: Any) -> Table:
    """One row per edge of a NetworkX graph."""
    edges = graph.edges(data="present", default=1)
    return from_records([{"source": a, "target": b, "present": present} for a, b, present in edges])
