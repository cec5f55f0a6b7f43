"""One sweep of the fast sampler: the order of its moves, and what it records."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import entry, phase
from spreadnet.model.stream import Stream
from spreadnet.sampler.graph import Graph, has_room, list_edges
from spreadnet.sampler.moves.betas import draw_betas, update_shared_beta
from spreadnet.sampler.moves.growth import draw_p, update_gamma, update_mu
from spreadnet.sampler.moves.order import Workspace, exchange_arrivals
from spreadnet.sampler.moves.outside import update_outside
from spreadnet.sampler.moves.rates import update_rates
from spreadnet.sampler.moves.repeats import redraw_repeats
from spreadnet.sampler.moves.rewire import rewire
from spreadnet.sampler.moves.ridge import travel
from spreadnet.sampler.moves.sources import draw_sources
from spreadnet.sampler.moves.times import move_times
from spreadnet.sampler.moves.toggle import toggle
from spreadnet.sampler.records import Records, record_type
from spreadnet.sampler.transmission import Spread, tally
from spreadnet.sampler.walk import Walk

# How many proposals of each kind a sweep makes. The plan is fixed after warm-up.
PLAN = record_type(
    travels="i8",
    rewires="i8",
    toggles="i8",
    exchanges="i8",
    reach="f8",
    exchanges_made="i8",
    exchanges_accepted="i8",
    adding="?",  # the direction of travel
    moves_times="?",
    watched="i8",  # the person whose arrival rank is recorded
)


class Walks(NamedTuple):
    mu: Walk
    gamma: Walk
    shared_beta: Walk
    spreaders: Walk
    recipients: Walk
    decay: Walk


class State(NamedTuple):
    graph: Graph
    spread: Spread
    walks: Walks
    work: Workspace
    tries: Records
    plan: Any
    stream: Stream


@phase
def record_spread(spread: Spread, row: Any) -> None:
    log_beta, outside_rate, transmissions, totals = 0.0, 0.0, 0, spread.totals
    for cascade in spread.cascade:
        log_beta += math.log(cascade.beta)
        outside_rate += cascade.outside_rate
        transmissions += cascade.transmissions
    row.beta, row.outside_rate = math.exp(log_beta / len(spread.cascade)), outside_rate / len(spread.cascade)
    row.word_of_mouth = transmissions / (len(spread.case) - len(spread.cascade))
    row.spreader_shape, row.recipient_shape = totals.spreader_shape, totals.recipient_shape
    row.decay_time, row.decay_power, row.rise_time = totals.decay_time, totals.decay_power, totals.rise_time
    row.recorded, row.beta_shape = totals.recorded, totals.beta_shape


@phase
def _record_graph(graph: Graph, watched: int, row: Any) -> None:
    largest = 0
    for node in graph.node:
        largest = max(largest, node.degree)
    row.mu, row.gamma, row.p = graph.totals.mu, graph.totals.gamma, graph.totals.p
    row.edges, row.max_degree, row.hub_rank = graph.totals.edges, largest, graph.rank_of[watched] + 1


@entry
def run_sweeps(state: State, trace: Records, stop: NDArray[np.bool_]) -> int:
    """Make one sweep for each row of `trace`. Returns how many were made before `stop` or a lack of room."""
    graph, spread, walks, work, tries, plan, stream = state
    totals = spread.totals
    for done in range(len(trace)):
        if stop[0] or not has_room(graph, plan.travels + plan.toggles + 1):
            return done
        if graph.totals.attachment:
            if graph.totals.free_gamma:
                update_gamma(graph, walks.gamma, stream)
            redraw_repeats(graph, stream)
            plan.exchanges_accepted += exchange_arrivals(graph, work, plan.exchanges, plan.reach, stream)
            plan.exchanges_made += plan.exchanges
            update_mu(graph, walks.mu, stream)

        tally(graph, spread)
        list_edges(graph)
        plan.adding = travel(graph, spread, tries, plan.travels, plan.adding, stream)
        for _ in range(plan.rewires):
            rewire(graph, spread, stream)
        for _ in range(plan.toggles):
            toggle(graph, spread, stream)
        if not graph.totals.attachment:
            draw_p(graph, stream)
        if totals.beta_shape_a > 0.0:
            update_shared_beta(spread, walks.shared_beta, stream)
        draw_betas(spread, stream)

        if plan.moves_times:
            move_times(graph, spread, stream)
        if totals.has_unknown or totals.recorded_a > 0.0:
            draw_sources(graph, spread, stream)
        if totals.spreader_shape < math.inf:
            tally(graph, spread)
            update_rates(spread, True, walks.spreaders, stream)
        if totals.recipient_shape < math.inf:
            tally(graph, spread)
            update_rates(spread, False, walks.recipients, stream)
        if totals.has_outside:
            update_outside(spread, walks.decay, stream)
        record_spread(spread, trace[done])
        _record_graph(graph, plan.watched, trace[done])
    return len(trace)
