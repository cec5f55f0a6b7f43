"""The flags that settle how a file is read, and the account of what the reader did."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from spreadnet.cli.groups import FlagGroup, option
from spreadnet.text import counted, listed, printable

if TYPE_CHECKING:
    from spreadnet.data.cascade import Cascade


def _flag(name: str, metavar: str | None, text: str) -> Any:
    return option(name, metavar, text, "Reading the file")


@dataclass
class ReadFlags(FlagGroup):
    """One field for each flag. `ReadOptions` documents them."""

    id_column: Annotated[str | None, _flag("--id-column", "NAME", "The column of ids.")] = None
    time_column: Annotated[str | None, _flag("--time-column", "NAME", "The column of times or dates.")] = None
    infector_column: Annotated[
        str | None, _flag("--infector-column", "NAME", "The column of infectors, or 'none'.")
    ] = None
    cascade_column: Annotated[
        str | None, _flag("--cascade-column", "NAME", "The column of cascade labels, or 'none'.")
    ] = None
    url_column: Annotated[
        str | None, _flag("--url-column", "NAME", "In a link log, the column of each visitor's own link.")
    ] = None
    cascade: Annotated[str | None, _flag("--cascade", "LABEL", "Read only this cascade.")] = None
    links: Annotated[Path | None, _flag("--links", "FILE", "A from/to table of who infected whom.")] = None
    outside_infectors: Annotated[
        bool, _flag("--outside-infectors", None, "Accept a table in which most infectors are not listed.")
    ] = False
    never: Annotated[
        list[str] | None,
        _flag("--never", "CODE", "A time that means never infected, or 'blank'. Repeatable."),
    ] = None
    time_unit: Annotated[str | None, _flag("--time-unit", "UNIT", "What numeric times count, such as minutes.")] = None
    date_order: Annotated[
        str | None, _flag("--date-order", "dmy|mdy|ymd", "How to read a date such as 03/04/2024.")
    ] = None
    decimal: Annotated[str | None, _flag("--decimal", "point|comma", "The decimal mark of times.")] = None
    encoding: Annotated[str | None, _flag("--encoding", "NAME", "The text encoding, such as cp1250.")] = None
    sheet: Annotated[str | None, _flag("--sheet", "NAME", "The sheet of a workbook.")] = None
    strict: Annotated[bool, _flag("--strict", None, "Refuse rows that need repair.")] = False


def repair_lines(repairs: Iterable[tuple[str, Sequence[int]]], most: int) -> list[str]:
    """A line for each rule among (rule, rows) pairs, with its count and its first `most` rows."""
    merged: dict[str, list[int]] = {}
    for rule, rows in repairs:
        merged.setdefault(rule, []).extend(rows)
    return [f"{rule} {counted(len(rows), 'row')}: {listed(sorted(rows), most)}." for rule, rows in merged.items()]


def announce(cascade: "Cascade | Sequence[Cascade]", notes: bool = True) -> None:
    """Print to standard error what the reader chose and repaired. Several cascades are summed up together."""
    cascades = cascade if isinstance(cascade, Sequence) else [cascade]
    seen = Counter(note for each in cascades if notes for note in each.notes)
    lines = [f"note: {note}" for note, count in seen.items() if count == len(cascades)]
    if own := sum(count for count in seen.values() if count != len(cascades)):
        lines.append(f"note: {counted(own, 'more note')} on single cascades: see spreadnet check.")
    repairs = ((repair.rule, repair.rows) for each in cascades for repair in each.repairs)
    for line in lines + [f"repair: {line}" for line in repair_lines(repairs, 5)]:
        print(printable(line), file=sys.stderr)
