"""Infectors from a separate from/to table."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.columns import LINK_ROLES, choose_columns, describe_choice, header_score, list_columns
from spreadnet.data.frames import from_edges
from spreadnet.data.options import ReadOptions
from spreadnet.data.people import BLANK, RIVALS, People, refuse_rounded
from spreadnet.data.sources import open_table
from spreadnet.data.table import Table, Texts
from spreadnet.text import counted, listed, quoted


def linked_infectors(cases: Table, people: People, labels: Texts | None, options: ReadOptions) -> NDArray[np.int64]:
    """The infector code of each row of `cases`, according to the table `links`."""
    table = open_table(options["links"], header_score(LINK_ROLES, {}), from_edges, encoding=options.get("encoding"))
    chosen = choose_columns(table, LINK_ROLES, {})
    if "from" not in chosen or "to" not in chosen:
        raise table.error(f"--links needs columns named from and to; {list_columns(table)}")
    if "cascade" not in chosen and labels is not None and len(set(labels)) > 1:
        raise table.error("--links needs a column named cascade, because the case list has several cascades")
    ends = [table.columns[chosen[role]] for role in ("from", "to")]
    for cells in ends:
        refuse_rounded(table, cells)
    sources, targets = (people.find(cells).tolist() for cells in ends)
    by_label = labels is not None and "cascade" in chosen
    link_labels = table.columns[chosen["cascade"]] if by_label else [""] * len(table)
    case_labels = labels if labels is not None and by_label else [""] * len(cases)
    keys = list(zip(case_labels, people.codes.tolist(), strict=True))

    listed_cases, wanted = set(keys), set(case_labels)
    named: dict[tuple[str, int], set[int]] = defaultdict(set)
    stray = []
    for position, (label, source, target) in enumerate(zip(link_labels, sources, targets, strict=True)):
        if target < 0 or (label, target) not in listed_cases:
            if label in wanted or options.get("cascade") is None:
                stray.append(position)
        elif source != BLANK:
            named[label, target].add(source)
    cases.notes += [f"Links: {note}" for note in (*table.notes, describe_choice(table, chosen, LINK_ROLES))]
    if stray:
        problem = f"{counted(len(stray), 'link')} to people who are not in the case list"
        if options.get("strict") or not named:
            raise table.error(f"{problem}, such as {quoted(ends[1][stray[0]])}", stray[0])
        cases.notes.append(f"Links: left out {problem} (rows {listed(table.rows[stray].tolist())}).")
    found = (named.get(key, {BLANK}) for key in keys)
    return np.array([min(codes) if len(codes) == 1 else RIVALS for codes in found], dtype=np.int64)
