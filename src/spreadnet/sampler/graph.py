"""The latent graph as the fast sampler holds it: nodes by arrival rank, each with a sorted list of neighbours.

Sorting by rank makes two things free. A node's own picks are the first `picks` links of its list. And a later
link's position in the list is the degree that the node had when that neighbour picked it.

Under the Bernoulli graph a person's rank is just their number.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase
from spreadnet.model.fenwick import Sums
from spreadnet.sampler.records import Records, record_type

NODE = record_type(
    clock="f8",  # see attachment.py, also for the draws and the surplus
    start="i8",  # where the node's list begins in `link`
    room="i4",  # how many links fit there
    degree="i4",
    person="i4",
    picks="i4",  # links to earlier ranks
    degree_draws="i4",
    recency_draws="i4",
    singles="i4",  # picks that were drawn once
    loose="i4",  # single picks that the data do not fix
    surplus="i4",
    seen="i4",  # scratch for passes in arrival order
)
LINK = record_type(rank="i4", degree_draws="i2", recency_draws="i2", fixed="?")
TOTALS = record_type(
    attachment="?",  # preferential attachment, or else the Bernoulli graph
    free_gamma="?",
    edges="i8",
    held="i8",  # rows at the front of `ends` that no edge move may remove
    removable="i8",  # loose picks of nodes that have another single pick
    links_used="i8",
    listed="i8",
    pairs="f8",  # the pairs that the Bernoulli graph models
    single_pickers="i8",
    surplus="i8",
    degree_draws="i8",
    clock_scale="f8",  # multiplies every stored clock
    clock_load="f8",  # Σ stored clock × total degree at arrival
    mu="f8",
    gamma="f8",
    p="f8",
    density_a="f8",  # the prior of μ or of p
    density_b="f8",
    gamma_a="f8",
    gamma_b="f8",
)

# A full list moves to twice the room, so its moves use under four slots a link, and an edge has two links.
_LINKS_PER_EDGE = 8


class Graph(NamedTuple):
    """The network's side of the sampler's state.

    Attributes:
        ends: A row (picker, target) for each edge. It is rebuilt before each run of edge moves.
        sums: Prefix sums over ranks of `picks` and `clock`.
        absent: Sorted codes of the known non-contacts.
    """

    node: Records
    link: Records
    rank_of: NDArray[np.int32]
    ends: NDArray[np.int32]
    sums: Sums
    absent: NDArray[np.int64]
    totals: Any


@kernel
def position(graph: Graph, node: Any, rank: int) -> int:
    """How many of the node's neighbours arrived before `rank`."""
    low, count = 0, node.degree + 0
    while count > 1:
        half = count >> 1
        low += half if graph.link[node.start + low + half - 1].rank < rank else 0
        count -= half
    return low + int(count == 1 and graph.link[node.start + low].rank < rank)


@kernel
def has_picked(graph: Graph, picker: int, target: int) -> bool:
    node, found = graph.node[picker], False
    for slot in range(node.start, node.start + node.picks):
        found |= graph.link[slot].rank == target
    return found


@kernel
def is_forbidden(graph: Graph, picker: int, target: int) -> bool:
    """Whether the pair is a known non-contact."""
    if len(graph.absent) == 0:
        return False
    one, other = np.int64(graph.node[picker].person), np.int64(graph.node[target].person)
    code = (min(one, other) << 32) | max(one, other)
    low, count = 0, len(graph.absent)
    while count > 1:
        half = count >> 1
        low += half if graph.absent[low + half] <= code else 0
        count -= half
    return graph.absent[low] == code


@kernel
def is_vacant(graph: Graph, picker: int, target: int) -> bool:
    """Whether an edge may be born between these ranks, of which `picker` is not the earlier."""
    return picker != target and not has_picked(graph, picker, target) and not is_forbidden(graph, picker, target)


@kernel
def insert_link(graph: Graph, node: Any, rank: int, by_degree: bool) -> None:
    if node.degree == node.room:
        for offset in range(node.degree):
            graph.link[graph.totals.links_used + offset] = graph.link[node.start + offset]
        node.start, node.room = graph.totals.links_used, 2 * node.room
        graph.totals.links_used += node.room
    slot = node.start + node.degree
    while slot > node.start and graph.link[slot - 1].rank > rank:
        graph.link[slot] = graph.link[slot - 1]
        slot -= 1
    link = graph.link[slot]
    link.rank, link.degree_draws, link.recency_draws, link.fixed = rank, by_degree, not by_degree, False
    node.degree += 1


@kernel
def delete_link(graph: Graph, node: Any, rank: int) -> bool:
    """Returns whether the link's one draw was by degree."""
    first = node.start + position(graph, node, rank)
    by_degree = graph.link[first].degree_draws == 1
    node.degree -= 1
    for slot in range(first, node.start + node.degree):
        graph.link[slot] = graph.link[slot + 1]
    return by_degree


@kernel
def is_loose(node: Any, link: Any) -> bool:
    """Whether this pick of the node could go, if the node has another single pick."""
    return not link.fixed and link.degree_draws + link.recency_draws == 1 and node.surplus == 0


@kernel
def can_lose_pick(graph: Graph, node: Any) -> bool:
    return node.singles > 1 or not graph.totals.attachment


@phase
def list_edges(graph: Graph) -> None:
    """Rebuild `ends`, with the loose edges last, and the counts that edge moves keep up."""
    totals = graph.totals
    front, back = 0, totals.edges
    totals.removable, totals.degree_draws, totals.clock_load = 0, 0, 0.0
    for rank in range(len(graph.node)):
        node = graph.node[rank]
        picks_before = front + totals.edges - back
        totals.clock_load += 2.0 * picks_before * node.clock
        totals.degree_draws += node.degree_draws if picks_before else 0
        node.loose = 0
        for slot in range(node.start, node.start + node.picks):
            loose = is_loose(node, graph.link[slot])
            node.loose += loose
            row = back - 1 if loose else front
            back, front = back - loose, front + (not loose)
            graph.ends[row, 0], graph.ends[row, 1] = rank, graph.link[slot].rank
        totals.removable += node.loose * can_lose_pick(graph, node)
    totals.held = front


def link_slots(start: NDArray[np.int64], counts: NDArray[np.integer]) -> NDArray[np.int64]:
    """The indexes in `link` of each node's first `counts` links, node after node."""
    return np.repeat(start - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def with_room(graph: Graph, births: int) -> Graph:
    """The same graph, packed into new arrays that can take this many births twice over."""
    node, degree = graph.node, graph.node["degree"].astype(np.int64)
    room = degree + 2 + degree // 2
    start = np.cumsum(room) - room
    most = int(graph.totals["edges"]) + births
    link = np.zeros(room.sum() + 2 * _LINKS_PER_EDGE * most, dtype=LINK)
    link[link_slots(start, degree)] = graph.link[link_slots(node["start"], degree)]
    node["start"], node["room"] = start, room
    graph.totals["links_used"] = room.sum()
    return graph._replace(link=link, ends=np.zeros((2 * most, 2), dtype=np.int32))


@kernel
def has_room(graph: Graph, births: int) -> bool:
    most = graph.totals.edges + births
    return most < len(graph.ends) and graph.totals.links_used + _LINKS_PER_EDGE * most <= len(graph.link)
