"""Pairs of people known to be in contact, or known not to be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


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
