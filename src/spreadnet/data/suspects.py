"""Signs that a table which reads without error does not mean what was read.

Each refusal names the flag that settles the question either way.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.people import ABSENT, BLANK, People
from spreadnet.data.table import Table, Texts
from spreadnet.text import quoted

Codes = NDArray[np.int64]
_MOSTLY = 0.8


def refuse_absent_infectors(table: Table, infectors: Codes, cells: Texts | None) -> None:
    """Refuse if most infectors are not ids: the column is something else, or the source has no row."""
    absent, named = infectors == ABSENT, int((infectors != BLANK).sum())
    if absent.sum() < 2 or 2 * absent.sum() <= named:
        return
    example = "" if cells is None else f" (most often {quoted(pd.Series(cells[absent]).mode()[0])})"
    raise table.error(
        f"{absent.sum():,} of {named:,} infectors are not among the ids{example}; add their rows, "
        "check --id-column and --infector-column (or 'none'), "
        "or pass --outside-infectors to treat them as unknown"
    )


def refuse_missing_code(table: Table, times: NDArray[np.float64]) -> None:
    """Refuse a survey's code for no answer, which would otherwise make that person the first case."""
    negative = np.flatnonzero(times < 0)
    if len(negative) and times[negative[0]] in (-99, -999, -9999) and np.ptp(times[negative]) == 0:
        code = int(times[negative[0]])
        raise table.error(
            f"time {code} looks like a code; pass --never={code} if it means never infected, or blank it",
            negative[0],
        )


def refuse_unnamed_infectors(table: Table, unused: list[int], people: People, times: NDArray[np.float64]) -> None:
    """Refuse if an unused column mostly names earlier cases, and names none for the first."""
    timed = np.isfinite(times) & (people.codes >= 0)
    if not unused or not timed.any():
        return
    first = np.full(len(people.names), np.inf)
    np.minimum.at(first, people.codes[timed], times[timed])
    for column in unused:
        codes = people.find(table.columns[column])
        named = timed & (codes != BLANK)
        others = named & (codes >= 0) & (codes != people.codes)
        earlier = int((first[codes[others]] <= times[others]).sum())
        # A column of small numbers, such as ages, also names early cases, but it has a value on every row.
        starts_empty = (codes[times == first.min()] < 0).any()
        if starts_empty and earlier >= max(2, _MOSTLY * (named.sum() - 1)):
            name = quoted(table.names[column])
            raise table.error(
                f"column {name} holds the ids of earlier cases; pass --infector-column {name} "
                "if they are the infectors, or --infector-column none"
            )


def refuse_unnamed_cascades(
    table: Table, unused: list[int], people: People, infectors: Codes, times: NDArray[np.float64]
) -> None:
    """Refuse if an unused column splits the rows into what look like separate cascades."""
    for column in unused:
        groups, labels = pd.factorize(table.columns[column])
        if not 2 <= len(labels) <= len(table) / 2 or (labels == "").any():
            continue
        if sign := _sign_of_cascades(groups, people, infectors, times):
            name = quoted(table.names[column])
            raise table.error(
                f"column {name} seems to label {len(labels):,} separate cascades ({sign}); "
                f"pass --cascade-column {name}, or --cascade-column none to read them as one"
            )


def _sign_of_cascades(groups: Codes, people: People, infectors: Codes, times: NDArray[np.float64]) -> str:
    members = groups * (len(people.names) + 1) + people.codes
    linked = (infectors >= 0) & (infectors != people.codes)
    if linked.any():
        inside = np.isin((members - people.codes + infectors)[linked], members)
        apart = inside.mean() >= 0.98 and len(np.unique(groups[linked])) >= 2
        return "infections stay within them" if apart else ""
    repeats = len(members) - len(np.unique(people.codes))
    if repeats >= max(2, len(members) / 20) and len(members) - len(np.unique(members)) <= repeats / 10:
        return "ids repeat between them but not within them"
    starts = pd.Series(times).groupby(groups).min()
    in_blocks = np.count_nonzero(np.diff(groups)) + 1 == len(starts)
    return "time starts again in each" if in_blocks and starts.nunique() == 1 else ""
