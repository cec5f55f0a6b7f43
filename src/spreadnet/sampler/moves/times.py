"""Move a case within its interval of time, or among the cases tied with it, by symmetric Metropolis steps.

Tied cases are ordered by a uniform `tiebreak`, so every order that the recorded tree allows is equally likely
beforehand. Pressures are kept up, and exposures are left for the next `tally`.
"""

import math
from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import exposure_until, log_hazard
from spreadnet.model.problem import OUTSIDE, ROOT
from spreadnet.model.stream import Stream, accepts, uniform
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.moves.outside import outside_terms
from spreadnet.sampler.transmission import NEVER, Spread, precedes, press, profile


@phase
def _press_neighbours(graph: Graph, spread: Spread, case: Any, change: int) -> None:
    node = graph.node[graph.rank_of[case.person]]
    for slot in range(node.start, node.start + node.degree):
        index = spread.case_of[graph.node[graph.link[slot].rank].person, case.cascade]
        if index >= 0 and spread.case[index].open and precedes(case, spread.case[index]):
            press(spread.case[index], spread.person[case.person].spreader, change)


@phase
def _network_terms(graph: Graph, spread: Spread, own: int) -> float:
    """The log-likelihood along one case's edges, once it is out of its neighbours' pressures. Sets its own."""
    case = spread.case[own]
    cascade, person, node = (
        spread.cascade[case.cascade],
        spread.person[case.person],
        graph.node[graph.rank_of[case.person]],
    )
    case.pressure, case.candidates, value = 0.0, 0, 0.0
    for slot in range(node.start, node.start + node.degree):
        neighbour = graph.node[graph.link[slot].rank].person
        other, index = spread.person[neighbour], spread.case_of[neighbour, case.cascade]
        if index == NEVER:
            value -= cascade.beta * person.spreader * other.recipient * (cascade.end - case.time)
        if index < 0:
            continue
        peer = spread.case[index]
        first = precedes(case, peer)
        if (case.infector == index) if first else (peer.infector == own):
            return -math.inf
        rate = person.spreader * other.recipient if first else other.spreader * person.recipient
        value -= cascade.beta * rate * abs(peer.time - case.time)
        if not first:
            press(case, other.spreader, 1)
        if peer.open:
            value += math.log(peer.pressure + first * person.spreader)
    return value + math.log(case.pressure) if case.open else value


@kernel
def outside_terms_of(spread: Spread, case: Any) -> float:
    """The part of the outside source's log-likelihood that depends on this case's time."""
    cascade = spread.cascade[case.cascade]
    if not spread.totals.has_outside:
        return 0.0
    if case.infector == ROOT:  # Everyone's outside exposure starts with the root.
        exposure, log_hazards = outside_terms(spread, cascade, profile(spread))
        return log_hazards - cascade.outside_rate * exposure
    elapsed = case.time - spread.case[cascade.first].time
    if elapsed < 0.0:
        return -math.inf
    value = -cascade.outside_rate * exposure_until(elapsed, profile(spread))
    return value + log_hazard(elapsed, profile(spread)) if case.source == OUTSIDE else value


@phase
def _log_likelihood(graph: Graph, spread: Spread, index: int, in_network: bool) -> float:
    value = _network_terms(graph, spread, index) if in_network else 0.0
    return value + outside_terms_of(spread, spread.case[index])


@kernel
def propose_time(case: Any, resolution: float, stream: Stream) -> None:
    if resolution > 0.0:
        # Short steps serve where the interval is long against the delays. They wrap round its ends.
        width = 1.0 if uniform(stream) < 0.5 else 1e-3 ** uniform(stream)
        place = (case.time - case.recorded) / resolution + width * (uniform(stream) - 0.5)
        case.time = case.recorded + resolution * (place - math.floor(place))
    else:
        case.tiebreak = uniform(stream)


@phase
def move_times(graph: Graph, spread: Spread, stream: Stream) -> None:
    for index in range(len(spread.case)):
        case = spread.case[index]
        if not case.movable:
            continue
        time, tiebreak = case.time, case.tiebreak
        in_network = not (case.infector == ROOT and spread.totals.broadcast)
        if in_network:
            _press_neighbours(graph, spread, case, -1)
        current = _log_likelihood(graph, spread, index, in_network)
        pressure, candidates = case.pressure, case.candidates
        propose_time(case, spread.totals.resolution, stream)
        if not accepts(stream, _log_likelihood(graph, spread, index, in_network) - current):
            case.time, case.tiebreak, case.pressure, case.candidates = time, tiebreak, pressure, candidates
        if in_network:
            _press_neighbours(graph, spread, case, 1)
