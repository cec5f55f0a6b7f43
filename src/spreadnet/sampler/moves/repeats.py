"""Redraw each edge's draws and each arrival's clock, given the graph and the order.

Write (n − 1)! as ∫ t^(n−1) e^−t dt, and the factor s as a choice of which single pick was drawn last. Given
that choice and t, the other picks' counts are independent positive Poissons of mean t · weight, and each draw
is by degree or by recency in proportion to the two parts of the weight. So this is a Gibbs step.
"""

import math

from spreadnet.jit import kernel, phase
from spreadnet.model import fenwick
from spreadnet.model.stream import Stream, below, erlang, poisson_from, uniform
from spreadnet.sampler.attachment import draw_clock, recency_total
from spreadnet.sampler.graph import Graph


@kernel
def _positive_poisson(mean: float, stream: Stream) -> int:
    if mean >= 1.0:
        return poisson_from(stream, mean, 1)
    left = uniform(stream)
    if left < 1.0 - 0.5 * mean:
        return 1
    count, term = 1, mean / math.expm1(mean)
    while left >= term > 0.0:
        left -= term
        count += 1
        term *= mean / count
    return count


@phase
def redraw_repeats(graph: Graph, stream: Stream) -> None:
    gamma, picks_before = graph.totals.gamma, 0.0
    graph.totals.clock_scale = 1.0
    for rank in range(len(graph.node)):
        node = graph.node[rank]
        per_degree = (1.0 - gamma) / max(2.0 * picks_before, 1.0)
        per_rank = gamma / recency_total(max(rank, 1))
        wait = erlang(stream, node.degree_draws + node.recency_draws) if node.picks > 1 else 0.0
        until_last = below(stream, node.singles)
        node.degree_draws, node.recency_draws, node.singles, node.seen = 0, 0, 0, node.picks
        for slot in range(node.start, node.start + node.picks):
            link = graph.link[slot]
            target = graph.node[link.rank]
            by_degree = per_degree * max(target.seen, 1)
            weight = by_degree + per_rank * (link.rank + 1)
            single = link.degree_draws + link.recency_draws == 1
            draws = 1 if single and until_last == 0 else _positive_poisson(wait * weight, stream)
            until_last -= single
            recency_draws = 0
            if gamma > 0.0:
                for _ in range(draws):
                    recency_draws += uniform(stream) * weight >= by_degree
            twin = graph.link[target.start + target.seen]
            link.degree_draws = twin.degree_draws = draws - recency_draws
            link.recency_draws = twin.recency_draws = recency_draws
            node.degree_draws += draws - recency_draws
            node.recency_draws += recency_draws
            node.singles += draws == 1
            target.seen += 1
        node.clock = draw_clock(node.degree_draws, picks_before, stream)
        graph.sums[rank + 1, 0], graph.sums[rank + 1, 1] = node.picks, node.clock
        picks_before += node.picks
    fenwick.accumulate(graph.sums)
