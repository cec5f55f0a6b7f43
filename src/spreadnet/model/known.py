"""The pairs whose contact is not in doubt: the recorded tree, and the user's contacts and non-contacts."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.errors import InputError
from spreadnet.text import counted, printable, quoted

if TYPE_CHECKING:
    from spreadnet.model.problem import Problem

Codes = NDArray[np.int64]


class KnownPairs(NamedTuple):
    """Sorted codes (see `encode`) of the pairs known to be in contact, and of those known not to be."""

    present: Codes
    absent: Codes
    notes: list[str]


def encode(one: NDArray[np.integer], other: NDArray[np.integer]) -> Codes:
    """One number for each undirected pair of people."""
    return (np.minimum(one, other).astype(np.int64) << 32) | np.maximum(one, other)


def decode(codes: Codes) -> NDArray[np.int64]:
    """The pairs behind `codes`, one a row."""
    return np.column_stack([codes >> 32, codes & 0xFFFFFFFF])


def known_pairs(problem: Problem) -> KnownPairs:
    cases = np.flatnonzero(problem.infector >= 0)
    tree = encode(problem.person[cases], problem.person[problem.infector[cases]])
    contacts = problem.contacts
    if contacts is None:
        if problem.settings.network_complete:
            raise InputError("--network-complete needs --known-edges")
        return KnownPairs(np.unique(tree), np.empty(0, dtype=np.int64), [])

    file = printable(contacts.file or "the known contacts")
    people = pd.Index(problem.ids[: problem.listed], dtype=object)
    sources, targets = people.get_indexer(contacts.sources), people.get_indexer(contacts.targets)
    usable = (sources >= 0) & (targets >= 0)
    notes = []
    if not usable.all():
        first = int(np.argmin(usable))
        stranger = contacts.sources[first] if sources[first] < 0 else contacts.targets[first]
        example = f"row {contacts.rows[first]} names {quoted(stranger)}"
        if not usable.any():
            raise InputError(f"{file}: no pair joins two people of the cascade's network ({example})")
        notes.append(
            f"{file}: left out {counted(int((~usable).sum()), 'pair')} with someone who is not in the "
            f"cascade's network ({example})."
        )
    codes, present, rows = (
        encode(sources[usable], targets[usable]),
        contacts.present[usable],
        contacts.rows[usable],
    )

    denied = np.isin(tree, codes[~present])
    unlisted = ~np.isin(tree, codes[present]) & problem.settings.network_complete
    if (denied | unlisted).any():
        first = int(np.argmax(denied | unlisted))
        child, parent = problem.ids[problem.person[[cases[first], problem.infector[cases[first]]]]]
        fact = f"{quoted(parent)} infected {quoted(child)}"
        if denied[first]:
            raise InputError(f"{file}, row {rows[codes == tree[first]][0]}: a non-contact, but {fact}")
        raise InputError(f"{file}: {fact}, but the pair is not listed and --network-complete is set")
    return KnownPairs(np.union1d(tree, codes[present]), np.unique(codes[~present]), notes)
