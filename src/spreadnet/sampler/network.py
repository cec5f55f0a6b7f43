"""What edge moves ask of the network model, answered for preferential attachment and the Bernoulli graph.

Pairs are ranks, as (picker, target) with the picker later. The Bernoulli graph's p is integrated out, and so
are its pairs of two unlisted people, which no observation touches.
"""

from spreadnet.jit import kernel
from spreadnet.model.stream import Stream, below
from spreadnet.sampler import attachment
from spreadnet.sampler.attachment import Birth
from spreadnet.sampler.graph import Graph, can_lose_pick, delete_link, insert_link


@kernel
def birth(graph: Graph, picker: int, target: int) -> Birth:
    """The network's density with this edge over that without."""
    totals = graph.totals
    if totals.attachment:
        return attachment.birth(graph, picker, target)
    odds = (totals.density_a + totals.edges) / (totals.density_b + totals.pairs - totals.edges - 1.0)
    return Birth(odds if target < totals.listed else 0.0, 0.0, 1.0, 0.0, 0.0)


@kernel
def propose_end(graph: Graph, stream: Stream) -> int:
    return attachment.random_end(graph, stream) if graph.totals.attachment else below(stream, len(graph.node))


@kernel
def end_weight(graph: Graph, rank: int) -> float:
    """The probability that `propose_end` gives this rank, up to a constant."""
    return float(graph.node[rank].degree) if graph.totals.attachment else 1.0


@kernel
def propose_pair(graph: Graph, stream: Stream) -> tuple[int, int]:
    one = propose_end(graph, stream)
    other = attachment.random_end(graph, stream) if graph.totals.attachment else below(stream, graph.totals.listed)
    return max(one, other), min(one, other)


@kernel
def pair_probability(graph: Graph, picker: int, target: int) -> float:
    """The probability that `propose_pair` gives this pair."""
    totals = graph.totals
    if totals.attachment:
        return end_weight(graph, picker) * end_weight(graph, target) / (2.0 * totals.edges * totals.edges)
    return (2.0 if picker < totals.listed else 1.0) / (totals.listed * len(graph.node))


@kernel
def guess(graph: Graph, picker: int, target: int) -> float:
    """Roughly `birth` over `pair_probability`, up to a constant, in constant time."""
    if graph.totals.attachment:
        return attachment.guess(graph, picker, target)
    return 1.0 if picker < graph.totals.listed else 2.0


@kernel
def removable_after_birth(graph: Graph, picker: int) -> int:
    node = graph.node[picker]
    return graph.totals.removable + 1 + (0 if can_lose_pick(graph, node) else node.loose)


@kernel
def _count_pick(graph: Graph, picker: int, by_degree: bool, change: int) -> None:
    node, totals = graph.node[picker], graph.totals
    totals.removable -= node.loose * can_lose_pick(graph, node)
    totals.single_pickers -= node.picks == 1
    node.picks += change
    node.singles += change
    node.loose += change
    node.degree_draws += change * by_degree
    node.recency_draws += change * (not by_degree)
    totals.removable += node.loose * can_lose_pick(graph, node)
    totals.single_pickers += node.picks == 1
    totals.edges += change
    totals.degree_draws += change * by_degree


@kernel
def link(graph: Graph, picker: int, target: int, by_degree: bool) -> None:
    """Add a loose edge. The caller sees to `ends`, and calls `settle` if the change is to stay."""
    insert_link(graph, graph.node[picker], target, by_degree)
    insert_link(graph, graph.node[target], picker, by_degree)
    _count_pick(graph, picker, by_degree, 1)


@kernel
def unlink(graph: Graph, picker: int, target: int) -> bool:
    """Remove a loose edge, as `link` adds one. Returns what `link` needs to put it back."""
    delete_link(graph, graph.node[picker], target)
    by_degree = delete_link(graph, graph.node[target], picker)
    _count_pick(graph, picker, by_degree, -1)
    return by_degree


@kernel
def settle(graph: Graph, picker: int, edge: Birth, change: int, stream: Stream) -> None:
    """Make a `link` (1) or an `unlink` (-1) stay, and redraw what `birth` integrated out."""
    if graph.totals.attachment:
        clock = attachment.draw_clock(graph.node[picker].degree_draws, edge.picks_before, stream)
        attachment.commit(graph, picker, edge, change, clock / graph.totals.clock_scale)
