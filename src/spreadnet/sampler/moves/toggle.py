"""Add or remove the edge between two people who were infected in the same cascade.

With many cascades, the likely edges are a few of these pairs, which proposals by degree seldom find. The pair is
drawn without regard to the state, so the proposal is symmetric. It leaves `ends` out of date.
"""

from spreadnet.jit import phase
from spreadnet.model.stream import Stream, below, uniform
from spreadnet.sampler import network
from spreadnet.sampler.graph import Graph, can_lose_pick, has_picked, is_forbidden, is_loose, position
from spreadnet.sampler.moves.edges import put, take, weigh
from spreadnet.sampler.transmission import Spread


@phase
def toggle(graph: Graph, spread: Spread, stream: Stream) -> None:
    index = below(stream, len(spread.case))
    first = spread.cascade[spread.case[index].cascade].first + spread.totals.broadcast
    if index <= first:
        return
    # The square favours cases close in time.
    earlier = index - 1 - int((index - first) * uniform(stream) ** 2)
    one, other = graph.rank_of[spread.case[index].person], graph.rank_of[spread.case[earlier].person]
    picker, target = max(one, other) + 0, min(one, other) + 0
    node = graph.node[picker]
    present, by_degree = has_picked(graph, picker, target), True
    if present:
        link = graph.link[node.start + position(graph, node, target)]
        if not (is_loose(node, link) and can_lose_pick(graph, node)):
            return
        by_degree = take(graph, spread, picker, target)
    elif is_forbidden(graph, picker, target):
        return
    ratio, edge = weigh(graph, spread, picker, target)
    accepted = uniform(stream) < (1.0 / ratio if present else ratio)
    if accepted != present:
        put(graph, spread, picker, target, by_degree if present else uniform(stream) < edge.by_degree)
    if accepted:
        network.settle(graph, picker, edge, -1 if present else 1, stream)
