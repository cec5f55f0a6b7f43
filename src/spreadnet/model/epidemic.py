"""The SI epidemic on a given network, with unequal rates and infection from outside."""

import heapq
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, routine
from spreadnet.model.networks import Edges
from spreadnet.model.stream import Stream, exponential

NOBODY = -1
FROM_OUTSIDE = -2
_HELD_BACK = 0.99


class World(NamedTuple):
    """A network, and each person's factors on the rate at which they infect and are infected."""

    edges: Edges
    spreader: NDArray[np.float64]
    recipient: NDArray[np.float64]


class Profile(NamedTuple):
    """How an outside hazard varies with the time t since the first case. By default it is constant.

    It is (1 + u / `decay_time`) ^ −`decay_power` on a clock u that starts slowly, because people take a while to
    react: du/dt = 1 − 0.99 / (1 + t / `rise_time`)². The pace is not 0 at first, so a case may share the root's time.
    """

    decay_time: float = 1.0
    decay_power: float = 0.0
    rise_time: float = 0.0


class Outside(NamedTuple):
    """Everyone feels `rate` times the profile, from `start` on."""

    rate: float
    profile: Profile
    start: float


def profile_of(values: Mapping[str, float]) -> Profile:
    return Profile(**{name: float(values[name]) for name in Profile._fields if name in values})


@kernel
def _dormant(elapsed: float, profile: Profile) -> float:
    return profile.rise_time / (elapsed + profile.rise_time) if profile.rise_time else 0.0


@kernel
def log_hazard(elapsed: float, profile: Profile) -> float:
    """The log of the outside hazard, at rate 1."""
    if profile.decay_power == 0.0:
        return 0.0
    dormant = _dormant(elapsed, profile)
    clock = elapsed * (1.0 - _HELD_BACK * dormant)
    return math.log(1.0 - _HELD_BACK * dormant * dormant) - profile.decay_power * math.log1p(clock / profile.decay_time)


@kernel
def exposure_until(elapsed: float, profile: Profile) -> float:
    """The integral of the outside hazard, at rate 1."""
    if profile.decay_power == 0.0:
        return elapsed
    clock = elapsed * (1.0 - _HELD_BACK * _dormant(elapsed, profile))
    growth, stretch = 1.0 - profile.decay_power, math.log1p(clock / profile.decay_time)
    return profile.decay_time * (math.expm1(growth * stretch) / growth if growth else stretch)


@kernel
def _time_of_exposure(exposure: float, profile: Profile) -> float:
    if profile.decay_power == 0.0:
        return exposure
    growth, scaled = 1.0 - profile.decay_power, exposure / profile.decay_time
    if growth * scaled <= -1.0:
        return math.inf
    clock = profile.decay_time * math.expm1(math.log1p(growth * scaled) / growth if growth else scaled)
    if profile.rise_time == 0.0 or clock == math.inf:
        return clock
    half = 0.5 * (clock - (1.0 - _HELD_BACK) * profile.rise_time)
    return half + math.hypot(half, math.sqrt(clock * profile.rise_time))


@routine
def log_hazards(elapsed: NDArray[np.float64], profile: Profile) -> NDArray[np.float64]:
    return np.array([log_hazard(time, profile) for time in elapsed])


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
    so_far = exposure_until(now - outside.start, outside.profile)
    for person in range(size):
        if times[person] < np.inf:
            due[person] = now
        elif outside.rate > 0.0:
            exposure = so_far + exponential(stream) / outside.rate
            time = outside.start + _time_of_exposure(exposure, outside.profile)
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
