"""The transmission side of the sampler's state, and what edge moves ask of it.

    likelihood = Π_cases (hazard that infected them) × exp(−Σ_edges exposure − Σ_people outside exposure)

Edge moves see it with each cascade's β integrated out, and with each unknown infector summed out: an `open` case
contributes its `pressure`, the sum of its earlier-infected neighbours' spreader factors. Whether a blank
infector is in the network or outside it is part of the state.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import Profile
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.records import Records, record_type

NEVER = -1
PUBLISHER = -2

PERSON = record_type(
    time="f8",  # with one cascade: the infection time, or the end of observation
    spreader="f8",
    recipient="f8",
    given="f8",  # exposure of neighbours to this person, without the person's own factor
    taken="f8",  # exposure of this person to neighbours, likewise
    first="i4",  # the person's cases are `own_cases[first:stop]`
    stop="i4",
    events="i4",  # scratch: infections caused or suffered
)
CASE = record_type(
    time="f8",
    tiebreak="f8",
    pressure="f8",
    recorded="f8",  # with a resolution, `time` lies in the interval that starts here
    person="i4",
    cascade="i4",
    infector="i4",  # as recorded: a case, UNKNOWN, OUTSIDE or ROOT
    source="i4",  # as last drawn: a case, OUTSIDE or ROOT
    candidates="i4",  # the number of terms in `pressure`
    open="?",  # infected by an unknown neighbour
    movable="?",  # its time, or its place among tied times, is latent
)
CASCADE = record_type(
    first="i8",  # the root
    stop="i8",
    end="f8",
    exposure="f8",  # over all edges, without β
    transmissions="i8",  # cases infected along an edge
    beta="f8",
    outside_rate="f8",
)
PRIORS = (
    "beta",
    "spreader_shape",
    "recipient_shape",
    "outside_rate",
    "decay_time",
    "decay_power",
    "rise_time",
    "recorded",
    "beta_shape",
)
TOTALS = record_type(
    people="i8",
    has_unknown="?",
    has_outside="?",
    broadcast="?",
    resolution="f8",
    spreader_shape="f8",  # infinite for equal rates
    recipient_shape="f8",
    decay_time="f8",
    decay_power="f8",  # 0 for a constant outside hazard
    rise_time="f8",  # 0 for none
    recorded="f8",  # the chance that an infector in the network is named, where it matters
    beta_shape="f8",  # each β is Gamma(beta_shape, beta_rate): its prior, or the shared distribution
    beta_rate="f8",
    **{f"{name}_{side}": "f8" for name in PRIORS for side in "ab"},
)


class Spread(NamedTuple):
    """`case_of[person, cascade]` is a case, NEVER, or PUBLISHER for one who takes no part in the network."""

    person: Records
    case: Records
    cascade: Records
    case_of: NDArray[np.int32]
    own_cases: NDArray[np.int32]
    totals: Any


@kernel
def profile(spread: Spread) -> Profile:
    return Profile(spread.totals.decay_time, spread.totals.decay_power, spread.totals.rise_time)


@kernel
def precedes(case: Any, other: Any) -> bool:
    return case.time < other.time or (case.time == other.time and case.tiebreak < other.tiebreak)


@kernel
def _lag(spread: Spread, case: Any, other: int) -> tuple[float, int]:
    """How long `case` could have infected the person `other`, and the open case that this ended in, or -1."""
    index = spread.case_of[other, case.cascade]
    if index == NEVER:
        return spread.cascade[case.cascade].end - case.time, -1
    if index == PUBLISHER or not precedes(case, spread.case[index]):
        return 0.0, -1
    return spread.case[index].time - case.time, index if spread.case[index].open else -1


@kernel
def press(case: Any, spreader: float, change: int) -> None:
    """Add or remove one candidate infector."""
    case.candidates += change
    case.pressure = max(case.pressure + change * spreader, 1e-300) if case.candidates else 0.0


@kernel
def birth_ratio(spread: Spread, one: int, other: int) -> tuple[float, float]:
    """The likelihood with an edge between two people over that without, as (factor, exponent)."""
    factor, exponent, totals = 1.0, 0.0, spread.totals
    for giver, taker in ((one, other), (other, one)):
        person = spread.person[giver]
        rate = person.spreader * spread.person[taker].recipient
        for slot in range(person.first, person.stop):
            case = spread.case[spread.own_cases[slot]]
            lag, reached = _lag(spread, case, taker)
            if lag > 0.0:
                cascade = spread.cascade[case.cascade]
                share = rate * lag / (totals.beta_rate + cascade.exposure)
                exponent -= (totals.beta_shape + cascade.transmissions) * math.log1p(share)
            if reached >= 0:
                factor *= 1.0 + person.spreader / spread.case[reached].pressure
                if factor > 1e100:
                    factor, exponent = 1.0, exponent + math.log(factor)
    return factor, exponent


@kernel
def expose(spread: Spread, one: int, other: int, change: int) -> None:
    """Account for an edge that was added (`change` is 1) or removed (-1)."""
    for giver, taker in ((one, other), (other, one)):
        person = spread.person[giver]
        rate = change * person.spreader * spread.person[taker].recipient
        for slot in range(person.first, person.stop):
            case = spread.case[spread.own_cases[slot]]
            lag, reached = _lag(spread, case, taker)
            cascade = spread.cascade[case.cascade]
            cascade.exposure = max(cascade.exposure + rate * lag, 0.0)
            if reached >= 0:
                press(spread.case[reached], person.spreader, change)


@kernel
def typical_beta(spread: Spread) -> float:
    """The argument of `guess`: β's conditional mean, or 0 for several cascades, where nothing is guessed."""
    cascade, totals = spread.cascade[0], spread.totals
    if len(spread.cascade) > 1:
        return 0.0
    return (totals.beta_shape + cascade.transmissions) / (totals.beta_rate + cascade.exposure)


@kernel
def guess(spread: Spread, one: int, other: int, beta: float) -> float:
    """Roughly `birth_ratio`, in constant time."""
    in_order = spread.person[one].time < spread.person[other].time
    earlier, later = (one if in_order else other), (other if in_order else one)
    giver, taker = spread.person[earlier], spread.person[later]
    x = beta * giver.spreader * taker.recipient * (taker.time - giver.time)
    weight = 1.0 / (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * 0.05))))
    if spread.totals.has_unknown and beta > 0.0:
        index = spread.case_of[later, 0]
        if index >= 0 and spread.case[index].open:
            weight *= 1.0 + giver.spreader / spread.case[index].pressure
    return weight


@phase
def tally(graph: Graph, spread: Spread) -> None:
    """Recompute every exposure and pressure from the graph."""
    for cascade in spread.cascade:
        cascade.exposure = 0.0
    for case in spread.case:
        case.pressure, case.candidates = 0.0, 0
    for person in spread.person:
        person.given, person.taken, person.time = 0.0, 0.0, spread.cascade[0].end
    for giver in range(len(spread.person)):
        person, node = spread.person[giver], graph.node[graph.rank_of[giver]]
        for own in range(person.first, person.stop):
            case = spread.case[spread.own_cases[own]]
            beta, total = spread.cascade[case.cascade].beta, 0.0
            for slot in range(node.start, node.start + node.degree):
                taker = graph.node[graph.link[slot].rank].person
                lag, reached = _lag(spread, case, taker)
                total += lag * spread.person[taker].recipient
                spread.person[taker].taken += beta * person.spreader * lag
                if reached >= 0:
                    press(spread.case[reached], person.spreader, 1)
            spread.cascade[case.cascade].exposure += person.spreader * total
            person.given += beta * total
            person.time = case.time
