"""From one cascade's rows to a `Cascade`: repairs, the root, and the canonical order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN, Cascade
from spreadnet.data.forest import Positions, climb, cycles
from spreadnet.data.people import ABSENT, BLANK, RIVALS
from spreadnet.data.records import Records
from spreadnet.data.repairs import RepairLog
from spreadnet.data.table import Texts, fault
from spreadnet.text import counted, listed, quoted

# Up to this many rows before a declared root, or this share of the cases if more, are "a few".
_FEW_ROWS, _FEW_SHARE = 3, 0.05


@dataclass
class _Draft:
    """One entry per person, in the text order of ids."""

    ids: Texts
    times: NDArray[np.float64]
    parents: Positions
    rows: Positions
    repeated: NDArray[np.bool_]
    log: RepairLog

    def forget_infectors(self, kind: str, where: NDArray[np.bool_] | list[int]) -> None:
        self.log.add(kind, self.rows[where])
        self.parents[where] = UNKNOWN


def build_cascade(records: Records, label: str, *, strict: bool) -> Cascade:
    """Repair and order the rows of one cascade, however few they are."""
    notes = list(records.notes)
    draft = _first_infections(records, label, RepairLog(records.place(label), strict), notes)
    infected = np.isfinite(draft.times)
    declared = infected & ((draft.parents == BLANK) | (draft.parents == np.arange(len(infected))))
    draft.log.add("negative_time", draft.rows[draft.times < 0])
    draft.forget_infectors("never_with_infector", ~infected & (draft.parents != BLANK))
    draft.forget_infectors("rival_infectors", draft.parents == RIVALS)
    draft.forget_infectors("absent_infector", draft.parents == ABSENT)
    draft.forget_infectors("self_infector", draft.parents == np.arange(len(infected)))
    _refuse_cycles(draft)
    root = _keep_declared_root(draft, declared)
    draft.forget_infectors("before_infector", (draft.parents >= 0) & (draft.times[draft.parents] > draft.times))

    tops, depths = climb(draft.parents)
    if root is None and infected.any():
        root = _earliest_root(draft, declared, tops, notes)
    # The sort is stable and the draft is in the order of ids, so ids break the last ties.
    order = np.lexsort((depths, np.arange(len(depths)) != root, draft.times))
    parents = draft.parents[order]
    return Cascade(
        ids=draft.ids[order],
        times=draft.times[order],
        infectors=np.where(parents >= 0, np.argsort(order)[parents], UNKNOWN),
        name=label,
        file=records.file,
        unit=records.times.unit,
        origin=records.times.origin,
        repairs=draft.log.repairs(),
        notes=tuple(notes),
    )


def _first_infections(records: Records, label: str, log: RepairLog, notes: list[str]) -> _Draft:
    """Set aside unusable rows, and keep one row for each person."""
    at = records.groups[label]
    codes, times = records.people.codes[at], records.times.values[at]
    named, rows = records.infectors[at], records.rows[at]
    if records.blank_is_never:
        # Someone who has an infector, or is one, was infected: their time is just missing.
        never = np.isnan(times) & (named == BLANK) & (codes >= 0)
        never &= ~np.isin(codes, np.concatenate((named, codes[~never])))
        times[never] = np.inf
        if never.any():
            notes.append(f"No time and no infector means never infected: {counted(int(never.sum()), 'row')}.")
    log.add("missing_id", rows[codes < 0])
    log.add("missing_time", rows[(codes >= 0) & np.isnan(times)])
    usable = (codes >= 0) & ~np.isnan(times)
    codes, times, named, rows = codes[usable], times[usable], named[usable], rows[usable]

    people, person = np.unique(codes, return_inverse=True)
    first = np.full(len(people), np.inf)
    np.minimum.at(first, person, times)
    parents = np.minimum(np.searchsorted(people, named), len(people) - 1)
    is_case = (people[parents] == named) & np.isfinite(first[parents])
    parents = np.where(is_case, parents, np.where(named < 0, named, ABSENT))

    # Of one person's rows at one time, prefer a root's blank, a possible infector, a blank, then the rest.
    possible = is_case & (parents != person) & (first[parents * is_case] <= times)
    blank = parents == BLANK
    rank = np.select([blank & (times == first.min(initial=np.inf)), possible, blank], [0, 1, 2], 3)
    order = np.lexsort((parents, rank, times, person))
    kept = order[np.searchsorted(person[order], np.arange(len(people)))]
    log.add("repeated_id", np.delete(rows, kept))
    rivals = possible & (rank[kept][person] == 1) & (times == first[person]) & (parents != parents[kept][person])
    parents = parents[kept]
    parents[person[rivals]] = RIVALS
    return _Draft(records.people.names[people], first, parents, rows[kept], np.bincount(person) > 1, log)


def _refuse_cycles(draft: _Draft) -> None:
    for cycle in cycles(draft.parents):
        if not draft.repeated[cycle].any():
            names = listed([quoted(draft.ids[node], 30) for node in cycle], 5)
            rows = listed(draft.rows[cycle].tolist(), 5)
            raise fault(draft.log.place, f"{names} infect each other in a cycle (rows {rows}); blank one infector")
        # The file has a chain that comes back to someone. Only merging their rows made it a cycle.
        draft.forget_infectors("before_infector", [min(cycle, key=lambda node: (draft.times[node], node))])


def _keep_declared_root(draft: _Draft, declared: NDArray[np.bool_]) -> int | None:
    """The first person to name no infector, if clock errors put cases before them. Mends those times."""
    if not declared.any():
        return None
    start = draft.times[declared].min()
    early = draft.times < start
    if not early.any():
        return None
    tops, _ = climb(draft.parents)
    cases = np.isfinite(draft.times).sum()
    few = early.sum() <= max(_FEW_ROWS, _FEW_SHARE * cases)
    for root in np.flatnonzero(declared & (draft.times == start)).tolist():
        descends = tops == root
        if descends[early].all() or (few and declared.sum() == 1 and 2 * descends.sum() > cases):
            break
    else:
        return None
    if few:
        draft.log.add("before_root", draft.rows[early])
        draft.times[early] = start
    else:
        draft.log.add("late_root", draft.rows[[root]])
        draft.times[root] = draft.times.min()
    return root


def _earliest_root(draft: _Draft, declared: NDArray[np.bool_], tops: Positions, notes: list[str]) -> int:
    """Of the earliest cases, prefer one that names no infector, then most descendants, then the first row."""
    tied = np.flatnonzero((draft.times == draft.times.min()) & (draft.parents < 0))
    if declared[tied].any():
        tied = tied[declared[tied]]
    sizes = np.bincount(tops)[tied]
    best = tied[sizes == sizes.max()]
    root = int(best[np.argmin(draft.rows[best])])
    if len(tied) > 1:
        reason = "has the most descendants" if len(best) == 1 else "is listed first"
        notes.append(f"{len(tied):,} cases tie for first. The root is {quoted(draft.ids[root])}, which {reason}.")
    return root
