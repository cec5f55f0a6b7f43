"""From a source to typed rows, before any repair."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data import suspects
from spreadnet.data.columns import (
    CASE_ROLES,
    Heading,
    choose_columns,
    describe_choice,
    header_score,
    list_columns,
)
from spreadnet.data.frames import cell_text, from_tree
from spreadnet.data.links import linked_infectors
from spreadnet.data.options import ReadOptions, validate
from spreadnet.data.people import (
    BLANK,
    NA_LIKE,
    People,
    id_cells,
    refuse_rounded,
    through_links,
    without_missing_ids,
)
from spreadnet.data.sources import STDIN, open_table
from spreadnet.data.table import Table, Texts
from spreadnet.data.times import Times, never_codes, read_times, with_date_column
from spreadnet.errors import InputError
from spreadnet.text import listed, quoted


@dataclass(frozen=True)
class Records:
    """Every row of a table, typed.

    Attributes:
        infectors: For each row a code of `people`, or BLANK, ABSENT or RIVALS.
        groups: The positions of each cascade's rows, by label.
        labelled: Whether the labels come from a column rather than the file's name.
    """

    file: str
    rows: NDArray[np.int64]
    people: People
    times: Times
    infectors: NDArray[np.int64]
    groups: dict[str, NDArray[np.int64]]
    labelled: bool
    blank_is_never: bool
    notes: tuple[str, ...]

    def place(self, label: str) -> str:
        """How a message names one cascade."""
        parts = (self.file, f"cascade {quoted(label)}" if self.labelled else "")
        return ", ".join(part for part in parts if part)


def load_records(source: Any, options: ReadOptions) -> Records:
    """Open `source`, choose its columns and type their cells."""
    validate(options)
    given: dict[str, Any] = {role: options.get(f"{role}_column") for role in CASE_ROLES}
    if options.get("links") is not None:
        if given["infector"] is not None:
            raise InputError("pass --links or --infector-column, not both")
        given["infector"] = "none"
    score = header_score(CASE_ROLES, given)
    table = open_table(source, score, from_tree, encoding=options.get("encoding"), sheet=options.get("sheet"))
    chosen = _case_columns(table, given)
    labels = _select_cascade(table, chosen, options.get("cascade"))
    groups, names = pd.factorize(labels) if labels is not None else (np.zeros(len(table), np.int64), [_stem(table)])

    first_note = len(table.notes)
    time_cells = with_date_column(table, chosen, forced=given["time"] is not None)
    times = read_times(table, time_cells, table.names[chosen["time"]], options)
    people, infectors, cells = _people(table, chosen, groups, forced=given["url"] is not None)
    if options.get("links") is not None:
        infectors = linked_infectors(table, people, labels, options)
    table.notes.insert(first_note, describe_choice(table, chosen, {**CASE_ROLES, "date": ()}))

    unused = [i for i in range(len(table.names)) if i not in chosen.values()]
    suspects.refuse_missing_code(table, times.values)
    if not options.get("outside_infectors"):
        suspects.refuse_absent_infectors(table, infectors, cells)
    if "infector" not in chosen and given["infector"] is None:
        suspects.refuse_unnamed_infectors(table, unused, people, times.values)
    if "cascade" not in chosen and given["cascade"] is None:
        suspects.refuse_unnamed_cascades(table, unused, people, infectors, times.values)

    # epinet lists the people who escaped infection with NA for every time.
    epinet = Heading.of(table.names[chosen["time"]]).key == "etime"
    positions = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    return Records(
        file=table.file,
        rows=table.rows,
        people=people,
        times=times,
        infectors=infectors,
        groups=dict(sorted(zip(names, positions, strict=True), key=lambda item: _label_order(item[0]))),
        labelled=labels is not None,
        blank_is_never=epinet or bool(options.get("blank_is_never")) or "blank" in never_codes(options),
        notes=tuple(table.notes),
    )


def _label_order(label: str) -> tuple[bool, int, str]:
    """Numbers first and by size, so that 2 comes before 10."""
    return not label.isdecimal(), len(label) if label.isdecimal() else 0, label


def _stem(table: Table) -> str:
    return "cascade" if table.file in ("", STDIN) else PurePath(table.file.removesuffix(".gz")).stem


def _case_columns(table: Table, given: dict[str, str | None]) -> dict[str, int]:
    chosen = choose_columns(table, CASE_ROLES, given)
    if "id" not in chosen and "url" in chosen:
        chosen["id"] = chosen.pop("url")
    for role in ("id", "time"):
        if role not in chosen:
            raise table.error(f"no {role} column; {list_columns(table)}; name it with --{role}-column")
    if not len(table):
        raise table.error("there are no rows under the header")
    return chosen


def _select_cascade(table: Table, chosen: dict[str, int], wanted: object) -> Texts | None:
    """Keep only the wanted cascade's rows, if one is wanted, and return each row's label, if any."""
    if "cascade" in chosen and (table.columns[chosen["cascade"]] == "").all():
        del chosen["cascade"]
    if "cascade" not in chosen:
        if wanted is not None:
            raise table.error(f"--cascade needs a cascade column; {list_columns(table)} (--cascade-column)")
        return None
    labels = table.columns[chosen["cascade"]]
    if (labels == "").any():
        problem = "the cascade label is missing; fill it in, or pass --cascade-column none"
        raise table.error(problem, np.argmax(labels == ""))
    if wanted is not None:
        found = labels == cell_text(wanted)
        if not found.any():
            known = listed([quoted(label) for label in pd.unique(labels)])
            raise table.error(f"no cascade is labelled {quoted(wanted)}; the labels are {known}")
        table.keep(found)
    return table.columns[chosen["cascade"]]


def _people(
    table: Table, chosen: dict[str, int], groups: NDArray[np.int64], forced: bool
) -> tuple[People, NDArray[np.int64], Texts | None]:
    """The people, each row's infector code, and the cells that the codes came from."""
    ids = id_cells(table, chosen["id"])
    if "infector" not in chosen:
        chosen.pop("url", None)
        return People.of(ids), np.full(len(table), BLANK), None
    cells = table.columns[chosen["infector"]]
    refuse_rounded(table, cells)
    ids = without_missing_ids(ids, cells)
    if "url" in chosen:
        own, named = table.columns[chosen["url"]], set(cells) - NA_LIKE
        if forced or len(named.intersection(own)) > len(named.intersection(ids)):
            cells = through_links(table, ids, own, cells, groups)
        else:
            del chosen["url"]
    people = People.of(ids)
    infectors = people.find(cells)
    if marks := sorted(set(cells[infectors == BLANK]) - {""}):
        table.notes.append(f"Infector {listed([quoted(mark) for mark in marks])} was read as blank.")
    return people, infectors, cells
