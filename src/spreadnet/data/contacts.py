"""Pairs of people known to be in contact, or known not to be."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.columns import CONTACT_ROLES, choose_columns, describe_choice, header_score, list_columns
from spreadnet.data.frames import from_edges
from spreadnet.data.people import People, id_cells, spelling_key
from spreadnet.data.sources import open_table
from spreadnet.data.table import Table
from spreadnet.text import counted, listed, quoted

_PRESENT = {
    **dict.fromkeys(("1", "true", "t", "yes", "y"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n"), False),
}


@dataclass(frozen=True, eq=False)
class Contacts:
    """Undirected pairs of distinct ids, each listed once. Make one with `spreadnet.read_contacts`.

    Attributes:
        sources, targets: The ids at the two ends, as text.
        present: True for a contact and False for a known non-contact.
        rows: The row of the file on which each pair first stood.
        file: The name of the file, without folders.
        notes: What the reader chose, merged or left out.
    """

    sources: NDArray[np.object_]
    targets: NDArray[np.object_]
    present: NDArray[np.bool_]
    rows: NDArray[np.int64]
    file: str = ""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.sources)


def read_contacts(source: Any, *, encoding: str | None = None, sheet: str | None = None) -> Contacts:
    """Read a table `source,target[,present]` from a path or a data frame, or the edges of a NetworkX graph.

    Direction is ignored. Repeated pairs are merged, and self-loops and rows that lack an end are left out,
    each with a note. A pair listed as both present and absent is refused. `Contacts` are returned as is.
    """
    if isinstance(source, Contacts):
        return source
    table = open_table(source, header_score(CONTACT_ROLES, {}), from_edges, encoding=encoding, sheet=sheet)
    chosen = choose_columns(table, CONTACT_ROLES, {})
    if "source" not in chosen or "target" not in chosen:
        raise table.error(f"contacts need columns named source and target; {list_columns(table)}")
    table.notes.append(describe_choice(table, chosen, CONTACT_ROLES))
    present = _presence(table, chosen)
    people = People.of(np.concatenate([id_cells(table, chosen[role]) for role in ("source", "target")]))
    low, high = np.sort(people.codes.reshape(2, -1), axis=0)

    usable = np.flatnonzero((low >= 0) & (low != high))
    pairs = low[usable] * len(people.names) + high[usable]
    _, first, pair = np.unique(pairs, return_index=True, return_inverse=True)
    kept = usable[first]
    for clash in np.flatnonzero(present[usable] != present[kept][pair])[:1]:
        one, other = kept[pair[clash]], usable[clash]
        raise table.error(
            f"{quoted(people.names[low[one]])} and {quoted(people.names[high[one]])} are listed as both in "
            f"contact and not (rows {table.rows[one]} and {table.rows[other]})"
        )
    for action, rows in (
        ("Left out {} with a missing id", table.rows[low < 0]),
        ("Left out {} joining a person to themselves", table.rows[(low >= 0) & (low == high)]),
        ("Merged {} repeating a pair, in either direction", table.rows[np.delete(usable, first)]),
    ):
        if len(rows):
            table.notes.append(f"{action.format(counted(len(rows), 'row'))}: {listed(rows.tolist())}.")
    sources, targets = people.names[low[kept]], people.names[high[kept]]
    return Contacts(sources, targets, present[kept], table.rows[kept], table.file, tuple(table.notes))


def _presence(table: Table, chosen: dict[str, int]) -> NDArray[np.bool_]:
    if "present" not in chosen:
        for column, name in enumerate(table.names):
            if column not in chosen.values() and name and set(table.columns[column]) == {"0", "1"}:
                raise table.error(
                    f"column {quoted(name)} holds only 1 and 0; "
                    "rename it to present if 0 marks a non-contact, or else remove it"
                )
        return np.ones(len(table), dtype=bool)
    positions, distinct = pd.factorize(table.columns[chosen["present"]])
    meanings = [_PRESENT.get(spelling_key(cell).casefold()) for cell in distinct]
    if None in meanings:
        bad = meanings.index(None)
        raise table.error(f"present must be 1 or 0, not {quoted(distinct[bad])}", np.argmax(positions == bad))
    return np.array(meanings, dtype=bool)[positions]
