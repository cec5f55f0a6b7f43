"""Move one end of an edge to another person.

This reaches what births and deaths cannot in one step: a node's only pick, or a case's only possible infector.
It is a birth followed by a death, accepted as one. The reverse move passes through the same middle state, with
both edges, so the ratio is that of the two births. The number of loose edges does not change.
"""

from spreadnet.jit import phase
from spreadnet.model.stream import Stream, below, uniform
from spreadnet.sampler import attachment, network
from spreadnet.sampler.graph import Graph, can_lose_pick, is_vacant
from spreadnet.sampler.moves.edges import put, take, weigh
from spreadnet.sampler.transmission import Spread


@phase
def rewire(graph: Graph, spread: Spread, stream: Stream) -> None:
    totals = graph.totals
    if totals.edges == totals.held:
        return
    row, side = totals.held + below(stream, totals.edges - totals.held), below(stream, 2)
    old_picker, old_target = graph.ends[row, 0] + 0, graph.ends[row, 1] + 0
    kept, dropped = graph.ends[row, side] + 0, graph.ends[row, 1 - side] + 0
    added = network.propose_end(graph, stream)
    picker, target = max(kept, added), min(kept, added)
    if not is_vacant(graph, picker, target):
        return
    if picker != old_picker and not can_lose_pick(graph, graph.node[old_picker]):
        return

    gain, new_edge = weigh(graph, spread, picker, target)
    gain /= network.end_weight(graph, added)
    clock = graph.node[picker].clock
    put(graph, spread, picker, target, uniform(stream) < new_edge.by_degree)
    network.settle(graph, picker, new_edge, 1, stream)
    by_degree = take(graph, spread, old_picker, old_target)
    loss, old_edge = weigh(graph, spread, old_picker, old_target)
    if uniform(stream) * loss < gain * network.end_weight(graph, dropped):
        network.settle(graph, old_picker, old_edge, -1, stream)
        graph.ends[row, 0], graph.ends[row, 1] = picker, target
    else:
        put(graph, spread, old_picker, old_target, by_degree)
        take(graph, spread, picker, target)
        attachment.commit(graph, picker, new_edge, -1, clock)
