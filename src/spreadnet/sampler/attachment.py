"""The exact preferential-attachment density, in a form where a change to one edge is local.

Picking X people without replacement is drawing *with* replacement until X distinct ones are hit. Each draw is
by degree, with probability (1 − γ) · d / D, or by recency, with γ · (rank + 1) / T. Here d is the target's degree
and D the total degree as the picker arrives, and T = r (r + 1) / 2 for a picker of rank r. Each edge records
its draws of both kinds, which are nearly always one in all. The last draw hits someone new, so an arrival with
n draws, of whose picks s were drawn once, contributes

    Pr(X) · (n − 1)! · s · Π_draws weight / Π_edges (degree draws)! (recency draws)!

One new edge raises D for every later arrival. So each arrival's D^−g, for its g draws by degree, is written as
∫ U^(g−1) exp(−U·D) dU / Γ(g). Given these clocks U, the effect on all later arrivals is one prefix sum.
A node whose own draws change is evaluated with its clock integrated out, and then gets a new one.

During edge moves, a node that picked everyone before it also holds the `surplus` of its uncensored Poisson
count, so that no tail sum is needed. It can lose a pick only while that surplus is 0.
"""

import math
from typing import Any, NamedTuple

from spreadnet.jit import kernel
from spreadnet.model import fenwick
from spreadnet.model.stream import Stream, below, erlang
from spreadnet.sampler.graph import Graph


class Birth(NamedTuple):
    """The density with an edge over that without is `factor` · exp(`exponent`).

    The rest is what making the change needs: the chance that its draw is by degree, the picks of all earlier
    arrivals, and the stored clocks of all later ones.
    """

    factor: float
    exponent: float
    by_degree: float
    picks_before: float
    clocks_after: float


@kernel
def recency_total(rank: int) -> float:
    return 0.5 * rank * (rank + 1.0)


@kernel
def _later_draws(graph: Graph, node: Any, rank: int) -> tuple[float, int]:
    """The gain to the draws on `node` by ranks after `rank` if its degree were one more, and its degree then."""
    place, gain = node.degree + 0, 1.0
    while place > 0 and graph.link[node.start + place - 1].rank > rank:
        place -= 1
        draws = graph.link[node.start + place].degree_draws
        if draws != 1:
            step = (place + 1.0) / place
            gain *= 1.0 / step if draws == 0 else step
            for _ in range(draws - 2):
                gain *= step
    # With one draw each, the factors (place + 1) / place cancel down to this.
    return gain * node.degree / place, place


@kernel
def birth(graph: Graph, picker: int, target: int) -> Birth:
    node, mu, gamma = graph.node[picker], graph.totals.mu, graph.totals.gamma
    picks_before, clocks_before = fenwick.before(graph.sums, picker)
    clocks_after = graph.sums[0, 1] - clocks_before - node.clock
    target_gain, degree_seen = _later_draws(graph, graph.node[target], picker)
    picker_gain, _ = _later_draws(graph, node, picker)
    by_degree = (1.0 - gamma) * degree_seen / (2.0 * picks_before)
    weight = by_degree + gamma * (target + 1.0) / recency_total(picker)
    count = mu / (node.picks + 1.0) * (mu / (1.0 + mu) if node.picks == 1 else 1.0)
    orders = (node.degree_draws + node.recency_draws) * (node.singles + 1.0) / node.singles
    factor = count * orders * weight * target_gain * picker_gain
    exponent = -2.0 * clocks_after * graph.totals.clock_scale
    return Birth(factor, exponent, by_degree / weight, picks_before, clocks_after)


@kernel
def draw_clock(degree_draws: int, picks_before: float, stream: Stream) -> float:
    return erlang(stream, degree_draws) / (2.0 * picks_before) if picks_before else 0.0


@kernel
def commit(graph: Graph, picker: int, edge: Birth, change: int, clock: float) -> None:
    """Enter in the running sums the pick that `picker` gained (1) or lost (-1), and its new stored clock."""
    node = graph.node[picker]
    fenwick.add(graph.sums, picker, float(change), clock - node.clock)
    graph.totals.clock_load += 2.0 * (change * edge.clocks_after + edge.picks_before * (clock - node.clock))
    node.clock = clock


@kernel
def random_end(graph: Graph, stream: Stream) -> int:
    """A rank, drawn in proportion to its degree."""
    end = below(stream, 2 * graph.totals.edges)
    return graph.ends[end >> 1, end & 1] + 0


@kernel
def guess(graph: Graph, picker: int, target: int) -> float:
    """Roughly `birth` over the product of the two degrees, up to a constant, in constant time."""
    node, totals = graph.node[picker], graph.totals
    weight = (1.0 - totals.gamma) / max(node.picks, 1)
    if totals.gamma > 0.0:
        degrees = float(node.degree) * graph.node[target].degree
        weight += totals.gamma * 2.0 * totals.edges * (target + 1.0) / (recency_total(max(picker, 1)) * degrees)
    return weight * (totals.mu if node.picks == 1 else 1.0 + totals.mu)


@kernel
def stride(graph: Graph) -> tuple[float, float]:
    """The factors on μ and on every clock that go with one more edge. They depend on the edge count alone."""
    arrivals, edges = len(graph.node) - 2.0, graph.totals.edges
    extra = (edges - arrivals) / max(arrivals, 1.0)
    rise = 1.0 / (1.0 + graph.totals.density_a + arrivals * (extra + extra / (1.0 + extra)))
    return 1.0 + rise, edges / (edges + 1.0)


@kernel
def log_stride_ratio(graph: Graph, picker: int, edge: Birth, committed: bool, on_mu: float, on_clocks: float) -> float:
    """The log-ratio, Jacobian included, of taking that stride after the birth of `edge`.

    The edge is out of the lists, but may still be `committed` in the running sums.
    """
    totals, node = graph.totals, graph.node[picker]
    single = totals.single_pickers - (node.picks == 1)
    load = totals.clock_load - 2.0 * (edge.picks_before * node.clock - (not committed) * edge.clocks_after)
    return (
        (totals.edges + totals.surplus + totals.density_a - single) * math.log(on_mu)
        + single * math.log((1.0 + on_mu * totals.mu) / (1.0 + totals.mu))
        - (len(graph.node) - 2.0 + totals.density_b) * totals.mu * (on_mu - 1.0)
        + (totals.degree_draws - node.degree_draws) * math.log(on_clocks)
        - load * totals.clock_scale * (on_clocks - 1.0)
    )
