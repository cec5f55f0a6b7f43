"""Births and deaths of edges, arranged to travel along the ridge β·μ ≈ constant rather than diffuse on it.

Four things make the acceptance ratio stay near 1, and turn that into long runs:

- β is integrated out, and μ and all clocks are scaled by set factors with each birth, and back with each death.
- A birth is the weighted choice among several tries (multiple-try Metropolis). A death picks uniformly among
  the removable edges, and draws the other tries of its reverse birth.
- The chain is lifted: it keeps adding, or keeps removing, until a rejection turns it round. A birth and the
  death that undoes it have reciprocal ratios, so this keeps skew detailed balance.
- The uniform of the Metropolis test is carried from move to move, divided by each accepted ratio (Neal's
  non-reversible slice). It stays uniform and independent of the state, but rejections come in clusters.
"""

from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.stream import Stream, below, uniform
from spreadnet.sampler import attachment, network, transmission
from spreadnet.sampler.graph import Graph, can_lose_pick, is_vacant
from spreadnet.sampler.moves.edges import add_edge, birth_ratio, remove_edge
from spreadnet.sampler.records import Records, record_type
from spreadnet.sampler.transmission import Spread

TRY = record_type(picker="i4", target="i4", weight="f8")


@kernel
def _weight(graph: Graph, spread: Spread, picker: int, target: int, beta: float) -> float:
    one, other = graph.node[picker].person, graph.node[target].person
    return network.guess(graph, picker, target) * transmission.guess(spread, one, other, beta)


@kernel
def _fill(graph: Graph, spread: Spread, tries: Records, first: int, stream: Stream) -> float:
    """Draw `tries[first:]`, and return their total weight."""
    beta, total = transmission.typical_beta(spread), 0.0
    for index in range(first, len(tries)):
        picker, target = network.propose_pair(graph, stream)
        weight = _weight(graph, spread, picker, target, beta) * is_vacant(graph, picker, target)
        tries[index].picker, tries[index].target, tries[index].weight = picker, target, weight
        total += weight
    return total


@kernel
def _choose(tries: Records, total: float, stream: Stream) -> Any:
    left, index = uniform(stream) * total, 0
    for earlier in range(len(tries) - 1):
        left -= tries[earlier].weight
        index += left >= 0.0
    return tries[index]


@kernel
def _draw_removable(graph: Graph, stream: Stream) -> int:
    while True:
        row = graph.totals.held + below(stream, graph.totals.edges - graph.totals.held)
        if can_lose_pick(graph, graph.node[graph.ends[row, 0]]):
            return row


@phase
def travel(graph: Graph, spread: Spread, tries: Records, moves: int, adding: bool, stream: Stream) -> bool:
    """Make this many proposals, setting out in the given direction. Returns the direction at the end."""
    totals, level = graph.totals, uniform(stream)
    for _ in range(moves):
        mu, clock_scale = totals.mu, totals.clock_scale
        by_degree, picker, target, weight = True, 0, 0, 0.0
        # Both directions evaluate the same birth, from the state without the edge.
        if not adding:
            if totals.removable == 0:
                adding = True
                continue
            row = _draw_removable(graph, stream)
            picker, target = graph.ends[row, 0] + 0, graph.ends[row, 1] + 0
            by_degree = remove_edge(graph, spread, picker, target)
            graph.ends[row, 0], graph.ends[row, 1] = graph.ends[totals.edges, 0], graph.ends[totals.edges, 1]
        on_mu, on_clocks = attachment.stride(graph) if totals.attachment else (1.0, 1.0)
        if not adding:
            totals.mu, totals.clock_scale = mu / on_mu, clock_scale / on_clocks
            weight = _weight(graph, spread, picker, target, transmission.typical_beta(spread))
        total = weight + _fill(graph, spread, tries, 0 if adding else 1, stream)
        if adding:
            chosen = _choose(tries, total, stream)
            picker, target, weight = chosen.picker + 0, chosen.target + 0, chosen.weight
            if not weight > 0.0:
                adding = False
                continue

        edge, log_stride = network.birth(graph, picker, target), 0.0
        if totals.attachment:
            log_stride = attachment.log_stride_ratio(graph, picker, edge, not adding, on_mu, on_clocks)
        proposal = len(tries) * weight * network.pair_probability(graph, picker, target) / total
        ratio = birth_ratio(graph, spread, picker, target, edge, log_stride)
        ratio /= proposal * network.removable_after_birth(graph, picker)
        next_level = level / ratio if adding else level * ratio
        accepted = next_level < 1.0

        if accepted == adding:
            by_degree = uniform(stream) < edge.by_degree if adding else by_degree
            graph.ends[totals.edges, 0], graph.ends[totals.edges, 1] = picker, target
            add_edge(graph, spread, picker, target, by_degree)
            totals.mu, totals.clock_scale = (mu * on_mu, clock_scale * on_clocks) if adding else (mu, clock_scale)
        if accepted:
            network.settle(graph, picker, edge, 1 if adding else -1, stream)
            level = next_level if next_level > 1e-300 else uniform(stream)
        else:
            adding = not adding
    return adding
