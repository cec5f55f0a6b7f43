"""The SI epidemic on a given network, with unequal rates and infection from outside."""

import heapq
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, routine
from spreadnet.model.networks import Edges
from spreadnet.model.stream import Stream, exponential

NOBODY = -1
FROM_OUTSIDE = -2


class World(NamedTuple):
    """A network, and each person's factors on the rate at which they infect and are infected."""

    edges: Edges
    spreader: NDArray[np.float64]
    recipient: NDArray[np.float64]


class Outside(NamedTuple):
    """The hazard `rate` · (1 + t / `decay_time`) ^ −`decay_power` that everyone feels, at t after `start`."""

    rate: float = 0.0
    decay_time: float = 1.0
    decay_power: float = 0.0
    start: float = 0.0


@kernel
def log_decay(elapsed: float, decay_time: float, decay_power: float) -> float:
    return -decay_power * math.log1p(elapsed / decay_time) if decay_power else 0.0


@kernel
def decay_integral(elapsed: float, decay_time: float, decay_power: float) -> float:
    """The outside exposure up to `elapsed`, at rate 1."""
    if decay_power == 0.0:
        return elapsed
    growth, stretch = 1.0 - decay_power, math.log1p(elapsed / decay_time)
    return decay_time * (math.expm1(growth * stretch) / growth if growth else stretch)


@kernel
def _inverse_integral(exposure: float, decay_time: float, decay_power: float) -> float:
    if decay_power == 0.0:
        return exposure
    growth, scaled = 1.0 - decay_power, exposure / decay_time
    if growth * scaled <= -1.0:
        return math.inf
    return decay_time * math.expm1(math.log1p(growth * scaled) / growth if growth else scaled)


@routine
def neighbour_lists(edges: Edges, size: int) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Person i's neighbours are `neighbours[first[i] : first[i + 1]]`."""
    first = np.zeros(size + 2, dtype=np.int64)
    for row in range(len(edges)):
        first[edges[row, 0] + 2] += 1
        first[edges[row, 1] + 2] += 1
    for person in range(size):
        first[person + 2] += first[person + 1]
    neighbours = np.empty(2 * len(edges), dtype=np.int32)
    for row in range(len(edges)):
        for side in range(2):
            person = edges[row, side]
            neighbours[first[person + 1]] = edges[row, 1 - side]
            first[person + 1] += 1
    return first[:-1], neighbours


@routine
def run_epidemic(
    world: World,
    beta: float,
    outside: Outside,
    times: NDArray[np.float64],
    now: float,
    until: float,
    stream: Stream,
) -> NDArray[np.int64]:
    """Carry on from `now` to `until`, writing into `times`, which is infinite for the uninfected.

    Waiting times have no memory, so the epidemic is a shortest-path search over exponential edge lengths.
    Returns each new case's infector, FROM_OUTSIDE, or NOBODY for everyone else.
    """
    size = len(times)
    first, neighbours = neighbour_lists(world.edges, size)
    infectors = np.full(size, NOBODY)
    due = np.full(size, np.inf)
    queue = [(now, NOBODY)]
    so_far = decay_integral(now - outside.start, outside.decay_time, outside.decay_power)
    for person in range(size):
        if times[person] < np.inf:
            due[person] = now
        elif outside.rate > 0.0:
            exposure = so_far + exponential(stream) / outside.rate
            time = outside.start + _inverse_integral(exposure, outside.decay_time, outside.decay_power)
            if time < until:
                due[person], infectors[person] = time, FROM_OUTSIDE
        if due[person] < np.inf:
            heapq.heappush(queue, (due[person], person))
    while queue:
        time, person = heapq.heappop(queue)
        if person == NOBODY or time > due[person]:
            continue
        times[person] = min(time, times[person])
        for slot in range(first[person], first[person + 1]):
            other = neighbours[slot] + 0
            if due[other] > time:
                arrival = time + exponential(stream) / (beta * world.spreader[person] * world.recipient[other])
                if arrival < min(due[other], until):
                    due[other], infectors[other] = arrival, person
                    heapq.heappush(queue, (arrival, other))
    return infectors
