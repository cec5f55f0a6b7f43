"""A random-walk proposal that learns its scale and shape in warm-up (Vihola's robust adaptive Metropolis)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import phase
from spreadnet.model.stream import Stream, accepts, normal


class Walk(NamedTuple):
    """`step` is `factor` times the normal vector `noise`. `lessons[0]` counts adaptations, and is 0 once frozen."""

    factor: NDArray[np.float64]
    noise: NDArray[np.float64]
    step: NDArray[np.float64]
    lessons: NDArray[np.float64]


def new_walk(scales: Sequence[float]) -> Walk:
    """A walk with these first step sizes."""
    return Walk(np.diag(np.array(scales, dtype=float)), np.zeros(len(scales)), np.zeros(len(scales)), np.ones(1))


def freeze(walk: Walk) -> None:
    walk.lessons[0] = 0.0


@phase
def draw_step(walk: Walk, stream: Stream) -> None:
    size = len(walk.step)
    for row in range(size):
        walk.noise[row] = normal(stream)
    for row in range(size):
        walk.step[row] = 0.0
        for column in range(size):
            walk.step[row] += walk.factor[row, column] * walk.noise[column]


@phase
def takes_step(walk: Walk, stream: Stream, log_ratio: float) -> bool:
    """The Metropolis decision on the last step. In warm-up, it stretches or shrinks the walk along that step."""
    if walk.lessons[0] > 0.0:
        chance = math.exp(min(log_ratio, 0.0)) if log_ratio > -math.inf else 0.0
        walk.lessons[0] += 1.0
        length = 0.0
        for noise in walk.noise:
            length += noise * noise
        pace = min(1.0, 4.0 * len(walk.step) * walk.lessons[0] ** -0.6)
        stretch = (math.sqrt(1.0 + pace * (chance - 0.35)) - 1.0) / length
        for row in range(len(walk.step)):
            for column in range(len(walk.step)):
                walk.factor[row, column] += stretch * walk.step[row] * walk.noise[column]
    return accepts(stream, log_ratio)
