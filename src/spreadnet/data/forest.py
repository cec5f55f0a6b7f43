"""Questions about an array of parents, in which a negative entry means none."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.int64]


def climb(parents: Positions) -> tuple[Positions, Positions]:
    """Each node's topmost ancestor and depth, by pointer doubling. Below a cycle, the top is on the cycle."""
    depths = (parents >= 0).astype(np.int64)
    tops = np.where(parents >= 0, parents, np.arange(len(parents)))
    for _ in range(len(parents).bit_length()):
        if not depths[tops].any():
            break
        depths, tops = depths + depths[tops], tops[tops]
    return tops, depths


def cycles(parents: Positions) -> list[list[int]]:
    """Every cycle, each from its lowest node and in the direction of child to parent."""
    tops, _ = climb(parents)
    found, seen = [], set[int]()
    for node in np.unique(tops[parents[tops] >= 0]).tolist():
        cycle = []
        while node not in seen:
            seen.add(node)
            cycle.append(node)
            node = int(parents[node])
        if cycle:
            found.append(cycle)
    return found
