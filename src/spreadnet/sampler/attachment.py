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
from typing import Any

from spreadnet.jit import kernel
from spreadnet.model import fenwick
from spreadnet.model.stream import Stream, below, erlang
from spreadnet.sampler.graph import Graph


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
def birth_ratio(graph: Graph, picker: int, target: int) -> tuple[float, float, float]:
    """The density with this edge over that without, as (factor, exponent), and its chance of being by degree."""
    node, mu, gamma = graph.node[picker], graph.totals.mu, graph.totals.gamma
    picks_before, clocks_before = fenwick.before(graph.sums, picker)
    clocks_after = graph.sums[0, 1] - clocks_before - node.clock
    target_gain, degree_seen = _later_draws(graph, graph.node[target], picker)
    picker_gain, _ = _later_draws(graph, node, picker)
    by_degree = (1.0 - gamma) * degree_seen / (2.0 * picks_before)
    weight = by_degree + gamma * (target + 1.0) / recency_total(picker)
    count = mu / (node.picks + 1.0) * (mu / (1.0 + mu) if node.picks == 1 else 1.0)
    orders = (node.degree_draws + node.recency_draws) * (node.singles + 1.0) / node.singles
    return count * orders * weight * target_gain * picker_gain, -2.0 * clocks_after, by_degree / weight


@kernel
def set_clock(graph: Graph, rank: int, clock: float) -> None:
    fenwick.add(graph.sums, rank, 0.0, clock - graph.node[rank].clock)
    graph.node[rank].clock = clock


@kernel
def draw_clock(degree_draws: int, picks_before: float, stream: Stream) -> float:
    return erlang(stream, degree_draws) / (2.0 * picks_before) if picks_before else 0.0


@kernel
def random_end(graph: Graph, stream: Stream) -> int:
    """A rank, drawn in proportion to its degree."""
    end = below(stream, 2 * graph.totals.edges)
    return graph.ends[end >> 1, end & 1] + 0


@kernel
def guess(graph: Graph, picker: int, target: int) -> float:
    """Roughly `birth_ratio` over the product of the two degrees, up to a constant, in constant time."""
    node, totals = graph.node[picker], graph.totals
    weight = (1.0 - totals.gamma) / max(node.picks, 1)
    if totals.gamma > 0.0:
        degrees = float(node.degree) * graph.node[target].degree
        weight += (
            totals.gamma * 2.0 * totals.edges * (target + 1.0) / (recency_total(max(picker, 1)) * degrees)
        )
    return weight * (totals.mu if node.picks == 1 else 1.0 + totals.mu)


@kernel
def stride(graph: Graph) -> float:
    """The relative rise of μ that goes with one more edge. It depends on the edge count alone."""
    arrivals = len(graph.node) - 2.0
    extra = (graph.totals.edges - arrivals) / max(arrivals, 1.0)
    return 1.0 / (1.0 + graph.totals.density_a + arrivals * (extra + extra / (1.0 + extra)))


@kernel
def log_stride_ratio(graph: Graph, picker: int, rise: float) -> float:
    """The log-ratio, Jacobian included, of raising μ by the fraction `rise` once `picker` has one more pick."""
    totals = graph.totals
    single = totals.single_pickers - (graph.node[picker].picks == 1)
    return (
        (totals.edges + totals.surplus + totals.density_a - single) * math.log1p(rise)
        + single * math.log1p(rise * totals.mu / (1.0 + totals.mu))
        - (len(graph.node) - 2.0 + totals.density_b) * totals.mu * rise
    )
