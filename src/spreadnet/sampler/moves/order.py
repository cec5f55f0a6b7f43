"""Exchange two people in the arrival order.

All other ranks stay, so the recency weights and the censoring of everyone else do too. An edge to a neighbour
who arrived in between changes its picker, and takes its draws along. Nodes whose picks or rank change are
evaluated with their clocks integrated out. The pair of ranks is drawn without regard to the state and an
exchange undoes itself, so the proposal is symmetric.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase
from spreadnet.model import fenwick
from spreadnet.model.networks import log_censored_ratio
from spreadnet.model.stream import Stream, accepts, uniform
from spreadnet.sampler.attachment import draw_clock
from spreadnet.sampler.graph import Graph, position
from spreadnet.sampler.records import Records, record_type

# What a rank's node would be after the exchange.
CHANGE = record_type(rank="i4", picks="i4", degree_draws="i4", recency_draws="i4", singles="i4", picks_before="f8")


class Workspace(NamedTuple):
    """Scratch space, and tables of log k (0 at k = 0) and log k!."""

    changes: Records
    log: NDArray[np.float64]
    log_factorial: NDArray[np.float64]


def new_workspace(size: int) -> Workspace:
    log = np.log(np.maximum(np.arange(size + 2.0), 1.0))
    return Workspace(np.zeros(size, dtype=CHANGE), log, np.cumsum(log))


@kernel
def _gather(graph: Graph, changes: Records, early: int, late: int) -> int:
    """List the two ranks and all their neighbours, in rank order, each once. Returns how many there are."""
    one, other, past = graph.node[early], graph.node[late], len(graph.node)
    left, right, own, count = one.start, other.start, early, 0
    while True:
        from_left = graph.link[left].rank if left < one.start + one.degree else past
        from_right = graph.link[right].rank if right < other.start + other.degree else past
        rank = min(from_left, from_right, own)
        if rank == past:
            return count
        changes[count].rank = rank
        count += 1
        left += from_left == rank
        right += from_right == rank
        if own == rank:
            own = late if own == early else past


@kernel
def _window(graph: Graph, node: Any, early: int, late: int) -> tuple[int, int, int]:
    """The node's links from rank `early` to `late`, and how far the exchange shifts those strictly between."""
    first = stop = position(graph, node, early)
    while stop < node.degree and graph.link[node.start + stop].rank <= late:
        stop += 1
    if first == stop:
        return first, stop, 0
    has_early = graph.link[node.start + first].rank == early
    return first, stop, int(graph.link[node.start + stop - 1].rank == late) - int(has_early)


@kernel
def _exchanged(rank: int, early: int, late: int) -> int:
    return late if rank == early else early if rank == late else rank


@kernel
def _rescore(graph: Graph, work: Workspace, change: Any, early: int, late: int) -> float:
    """Fill in `change`, and return the log-ratio of the numerators of all draws on the node that takes its rank."""
    rank = change.rank + 0
    old_rank = _exchanged(rank, early, late)
    node = graph.node[old_rank]
    change.picks, change.singles = node.picks, node.singles
    change.degree_draws, change.recency_draws = node.degree_draws, node.recency_draws
    first, stop, shift = _window(graph, node, early, late)
    log_ratio = 0.0
    for place in range(first, stop):
        link = graph.link[node.start + place]
        new_place = stop - 1 if link.rank == early else first if link.rank == late else place + shift
        was_on_node, is_on_node = link.rank > old_rank, _exchanged(link.rank + 0, early, late) > rank
        log_ratio += link.degree_draws * (is_on_node * work.log[new_place] - was_on_node * work.log[place])
        if rank >= early:
            log_ratio += link.recency_draws * (is_on_node * work.log[rank + 1] - was_on_node * work.log[old_rank + 1])
            gained = int(was_on_node) - int(is_on_node)
            change.picks += gained
            change.singles += gained * (link.degree_draws + link.recency_draws == 1)
            change.degree_draws += gained * link.degree_draws
            change.recency_draws += gained * link.recency_draws
    if rank != old_rank and graph.totals.gamma > 0.0:
        for slot in range(node.start + stop, node.start + node.degree):
            log_ratio += graph.link[slot].recency_draws * (work.log[rank + 1] - work.log[old_rank + 1])
    return log_ratio


@kernel
def _own_factor(work: Workspace, own: Any, rank: int, picks_before: float, mu: float, log_mu: float) -> float:
    """log of Pr(X) · (n − 1)! · s over the denominators of the draws, up to a constant of the rank."""
    if rank < 2:
        return 0.0
    draws = own.degree_draws + own.recency_draws
    value = work.log_factorial[draws - 1] if draws <= len(work.log) else math.lgamma(float(draws))
    value += work.log[own.singles] - own.degree_draws * math.log(2.0 * picks_before)
    value -= own.recency_draws * (work.log[rank] + work.log[rank + 1])
    if own.picks == 1:
        return value + math.log1p(mu)
    value += own.picks * log_mu - work.log_factorial[own.picks]
    return value + log_censored_ratio(rank, mu) if own.picks == rank else value


@kernel
def _log_ratio(graph: Graph, work: Workspace, count: int, early: int, late: int, log_mu: float) -> float:
    log_ratio, extra_picks, clocks_passed, mu = 0.0, 0, 0.0, graph.totals.mu
    for index in range(count):
        change = work.changes[index]
        rank = change.rank + 0
        if rank > late:
            break
        log_ratio += _rescore(graph, work, change, early, late)
        if rank < early:
            continue
        if rank > 0 and change.singles == 0:
            return -math.inf
        node = graph.node[rank]
        picks_before, clocks_before = fenwick.before(graph.sums, rank)
        change.picks_before = picks_before + extra_picks
        log_ratio -= 2.0 * extra_picks * (clocks_before - clocks_passed)
        log_ratio += _own_factor(work, change, rank, change.picks_before, mu, log_mu)
        log_ratio -= _own_factor(work, node, rank, picks_before, mu, log_mu)
        extra_picks += change.picks - node.picks
        clocks_passed = clocks_before + node.clock
    return log_ratio


@kernel
def _exchange_links(graph: Graph, one: int, other: int) -> None:
    a, b = graph.link[one], graph.link[other]
    a.rank, b.rank, a.fixed, b.fixed = b.rank, a.rank, b.fixed, a.fixed
    a.degree_draws, b.degree_draws = b.degree_draws, a.degree_draws
    a.recency_draws, b.recency_draws = b.recency_draws, a.recency_draws


@kernel
def _reorder(graph: Graph, node: Any, early: int, late: int) -> None:
    """Rename the two ranks in the node's list, and keep it sorted."""
    first, stop, shift = _window(graph, node, early, late)
    if first == stop:
        return
    first, last = node.start + first, node.start + stop - 1
    if shift < 0:
        for slot in range(first, last):
            _exchange_links(graph, slot, slot + 1)
        graph.link[last].rank = late
    elif shift > 0:
        for slot in range(last, first, -1):
            _exchange_links(graph, slot, slot - 1)
        graph.link[first].rank = early
    elif graph.link[first].rank == early:
        _exchange_links(graph, first, last)
        graph.link[first].rank, graph.link[last].rank = early, late


@kernel
def _apply(graph: Graph, work: Workspace, count: int, early: int, late: int, stream: Stream) -> None:
    a, b = graph.node[early], graph.node[late]
    a.start, b.start, a.room, b.room = b.start, a.start, b.room, a.room
    a.degree, b.degree, a.person, b.person = b.degree, a.degree, b.person, a.person
    graph.rank_of[a.person], graph.rank_of[b.person] = early, late
    for index in range(count):
        change = work.changes[index]
        node = graph.node[change.rank]
        _reorder(graph, node, early, late)
        if early <= change.rank <= late:
            clock = draw_clock(change.degree_draws, change.picks_before, stream)
            fenwick.add(graph.sums, change.rank + 0, float(change.picks - node.picks), clock - node.clock)
            node.picks, node.singles, node.clock = change.picks, change.singles, clock
            node.degree_draws, node.recency_draws = change.degree_draws, change.recency_draws


@phase
def exchange_arrivals(graph: Graph, work: Workspace, moves: int, reach: float, stream: Stream) -> int:
    """Propose exchanges of ranks up to a factor 1 + `reach` apart. Returns how many were accepted."""
    size, log_mu, accepted = len(graph.node), math.log(graph.totals.mu), 0
    for _ in range(moves):
        # Early ranks hold the hubs, and get more than their share.
        share = uniform(stream)
        late = 1 + int((size - 1) * share * math.sqrt(share))
        early = max(0, int((late + 2.0) / (1.0 + reach * uniform(stream))) - 2)
        early = min(early, late - 1)
        count = _gather(graph, work.changes, early, late)
        if accepts(stream, _log_ratio(graph, work, count, early, late, log_mu)):
            _apply(graph, work, count, early, late, stream)
            accepted += 1
    return accepted
