"""What edge moves ask of the network model, answered for preferential attachment and the Bernoulli graph.

Pairs are ranks, as (picker, target) with the picker later. The Bernoulli graph's p is integrated out, and so
are its pairs of two unlisted people, which no observation touches.
"""

from spreadnet.jit import kernel, phase
from spreadnet.model import fenwick
from spreadnet.model.stream import Stream, below
from spreadnet.sampler import attachment
from spreadnet.sampler.graph import Graph, can_lose_pick, delete_link, insert_link


@phase
def birth_ratio(graph: Graph, picker: int, target: int) -> tuple[float, float, float]:
    """The density with this edge over that without, as (factor, exponent), and its chance of being by degree."""
    totals = graph.totals
    if totals.attachment:
        return attachment.birth_ratio(graph, picker, target)
    if target >= totals.listed:
        return 0.0, 0.0, 1.0
    return (
        (totals.density_a + totals.edges) / (totals.density_b + totals.pairs - totals.edges - 1.0),
        0.0,
        1.0,
    )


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
    other = (
        attachment.random_end(graph, stream)
        if graph.totals.attachment
        else below(stream, graph.totals.listed)
    )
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
    """Roughly `birth_ratio` over `pair_probability`, up to a constant, in constant time."""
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
    if totals.attachment:
        fenwick.add(graph.sums, picker, float(change), 0.0)


@phase
def link(graph: Graph, picker: int, target: int, by_degree: bool) -> None:
    """Add a loose edge. The caller sees to `ends`, and calls `settle` if the change is to stay."""
    insert_link(graph, graph.node[picker], target, by_degree)
    insert_link(graph, graph.node[target], picker, by_degree)
    _count_pick(graph, picker, by_degree, 1)


@phase
def unlink(graph: Graph, picker: int, target: int) -> bool:
    """Remove a loose edge, as `link` adds one. Returns what `link` needs to put it back."""
    delete_link(graph, graph.node[picker], target)
    by_degree = delete_link(graph, graph.node[target], picker)
    _count_pick(graph, picker, by_degree, -1)
    return by_degree


@phase
def settle(graph: Graph, picker: int, stream: Stream) -> None:
    """Redraw what `birth_ratio` integrated out, after the picker's picks changed."""
    if graph.totals.attachment:
        picks_before, _ = fenwick.before(graph.sums, picker)
        clock = attachment.draw_clock(graph.node[picker].degree_draws, picks_before, stream)
        attachment.set_clock(graph, picker, clock)


@kernel
def stride(graph: Graph) -> float:
    """The factor, less 1, by which μ moves along with the birth of an edge."""
    return attachment.stride(graph) if graph.totals.attachment else 0.0


@kernel
def log_stride_ratio(graph: Graph, picker: int, rise: float) -> float:
    return attachment.log_stride_ratio(graph, picker, rise) if graph.totals.attachment else 0.0
