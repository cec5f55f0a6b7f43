"""Prefix sums of two columns that change one row at a time (a Fenwick tree). Row 0 holds the totals."""

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel

Sums = NDArray[np.float64]


def new_sums(size: int) -> Sums:
    return np.zeros((size + 1, 2))


@kernel
def add(sums: Sums, index: int, first: float, second: float) -> None:
    sums[0, 0] += first
    sums[0, 1] += second
    row = index + 1
    while row < len(sums):
        sums[row, 0] += first
        sums[row, 1] += second
        row += row & -row


@kernel
def before(sums: Sums, index: int) -> tuple[float, float]:
    """The sums over all indexes below `index`."""
    first, second, row = 0.0, 0.0, index + 0
    while row > 0:
        first += sums[row, 0]
        second += sums[row, 1]
        row &= row - 1
    return first, second


@kernel
def accumulate(sums: Sums) -> None:
    """Build the tree in linear time, from the values of each index `i` written in row `i + 1`."""
    sums[0, 0] = sums[0, 1] = 0.0
    for row in range(1, len(sums)):
        parent = row + (row & -row)
        parent = parent if parent < len(sums) else 0
        sums[parent, 0] += sums[row, 0]
        sums[parent, 1] += sums[row, 1]
