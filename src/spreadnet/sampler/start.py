"""Starting points: a graph, an arrival order and an order of infection that the data allow.

Chains that all start from the bare tree can agree before they have mixed, so their densities are spread out.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from spreadnet.data.cascade import UNKNOWN
from spreadnet.errors import InputError
from spreadnet.model.known import Codes, decode, encode
from spreadnet.model.networks import attachment_graph
from spreadnet.model.problem import OUTSIDE, Problem
from spreadnet.model.stream import new_stream
from spreadnet.text import quoted

EXTRA_EDGES_PER_PERSON = (0.05, 6.0, 0.7, 2.5)
# Beyond this size the starts close in, as the posterior does. A far denser start would use up the whole run.
_FULL_SPREAD_SIZE = 4000
MU_QUANTILES = (1 / 8, 7 / 8, 3 / 8, 5 / 8)
_DENSEST_START = 12.0


class Tree(NamedTuple):
    """Each case's source. Tied cases stand in the order of `sequence`, which is in (0, 1)."""

    sequence: NDArray[np.float64]
    sources: NDArray[np.int64]


class Start(NamedTuple):
    """`order` lists people as they arrive."""

    edges: Codes
    order: NDArray[np.int64]
    tree: Tree


def draw_tree(problem: Problem, number: int, rng: np.random.Generator) -> Tree:
    if problem.contacts is None:
        sequence, sources = np.arange(len(problem.time)), _any_earlier(problem, number, rng)
    else:
        sequence, sources = _allowed_earlier(problem, rng)
    return Tree((sequence + 0.5) / len(sequence), sources)


def starting_mu(problem: Problem, number: int) -> float:
    """Where most people are not cases the data leave μ loose, so the chains take different quantiles of its prior."""
    return float(min(problem.priors["mu"].distribution().ppf(MU_QUANTILES[number % len(MU_QUANTILES)]), _DENSEST_START))


def draw_start(problem: Problem, number: int, rng: np.random.Generator) -> Start:
    """The start of the chain with this number."""
    settings, known = problem.settings, problem.known
    extra = EXTRA_EDGES_PER_PERSON[number % len(EXTRA_EDGES_PER_PERSON)]
    extra *= min(1.0, np.sqrt(_FULL_SPREAD_SIZE / problem.listed))
    tree = draw_tree(problem, number, rng)
    sources = tree.sources
    caused = np.flatnonzero(sources >= 0)
    edges = np.union1d(known.present, encode(problem.person[caused], problem.person[sources[caused]]))
    order = np.arange(problem.size)
    if settings.network == "pa" and problem.size > 2 * len(problem.time) and problem.contacts is None:
        grown, order = _embed(problem, sources, number, rng)
        return Start(np.union1d(edges, grown), order, tree)
    if not settings.network_complete:
        edges = np.setdiff1d(_thicken(problem, edges, extra, rng), known.absent, assume_unique=True)
    if settings.network == "pa":
        edges = _connect(problem, edges, rng)
        order = _arrival_order(_adjacency(edges, problem.size), rng)
    return Start(edges, order, tree)


def _any_earlier(problem: Problem, number: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """A random earlier infector for each blank. Where the outside may be the source, every other chain says so."""
    sources, source = problem.infector.copy(), problem.settings.source
    blank = np.flatnonzero(sources == UNKNOWN)
    first = problem.first_case[problem.cascade[blank]] + (source == "broadcast")
    earlier = first + (rng.random(len(blank)) * (blank - first)).astype(np.int64)
    sources[blank] = np.where((blank == first) | (source != "none" and number % 2 == 0), OUTSIDE, earlier)
    return sources


def _allowed_earlier(problem: Problem, rng: np.random.Generator) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """An order of infection and a tree that the known contacts allow. Tied cases wait for a possible infector."""
    settings = problem.settings
    partners: dict[int, set[int]] = defaultdict(set)
    for one, other in decode(problem.known.present if settings.network_complete else problem.known.absent).tolist():
        partners[one].add(other)
        partners[other].add(one)
    people, sources, sequence = (
        problem.person.tolist(),
        problem.infector.copy(),
        np.zeros(len(problem.time), dtype=np.int64),
    )

    def find_source(case: int, infected: dict[int, int]) -> int:
        if sources[case] != UNKNOWN:
            return int(sources[case]) if sources[case] < 0 or people[sources[case]] in infected else UNKNOWN
        if settings.network_complete:
            options = [infected[person] for person in sorted(partners[people[case]]) if person in infected]
        else:
            allowed = (infected[person] for person in reversed(infected) if person not in partners[people[case]])
            options = [option for option, _ in zip(allowed, range(20), strict=False)]
        if options:
            return options[rng.integers(len(options))]
        return UNKNOWN if settings.source == "none" else OUTSIDE

    for first, stop in zip(problem.first_case, problem.first_case[1:], strict=False):
        infected: dict[int, int] = {}
        for _, tied in groupby(range(first + (settings.source == "broadcast"), stop), problem.moment.__getitem__):
            waiting = list(tied)
            while waiting:
                for case in waiting:
                    if (source := find_source(case, infected)) != UNKNOWN:
                        infected[people[case]] = case
                        sources[case], sequence[case] = (
                            source,
                            first + len(infected) - (settings.source != "broadcast"),
                        )
                still = [case for case in waiting if people[case] not in infected]
                if still == waiting:
                    raise InputError(
                        f"{problem.place}: by the known contacts, nobody could have infected "
                        f"{quoted(problem.ids[people[still[0]]])}; add a contact, or use --source outside"
                    )
                waiting = still
        sequence[first] = first
    return sequence, sources


def _embed(
    problem: Problem, sources: NDArray[np.int64], number: int, rng: np.random.Generator
) -> tuple[Codes, NDArray[np.int64]]:
    """Where most people are not cases: a network from the prior, with the tree laid along its edges if it fits."""
    size, gamma, mu = problem.size, problem.settings.gamma, starting_mu(problem, number)
    grown = attachment_graph(size, mu, 0.5 if gamma == "free" else float(gamma), rng, new_stream(rng))
    adjacency = _adjacency(encode(grown[:, 0], grown[:, 1]), size)
    degree, children = np.diff(adjacency.indptr), np.bincount(sources[sources >= 0], minlength=len(sources))
    rank_of, free = np.full(size, -1), np.ones(size, dtype=bool)
    spare = (rank for rank in rng.permutation(size) if free[rank])
    for case, person in enumerate(problem.person):
        if person >= size or rank_of[person] >= 0:
            continue
        near = adjacency.indices[:0]
        if sources[case] >= 0:
            parent = rank_of[problem.person[sources[case]]]
            near = adjacency.indices[adjacency.indptr[parent] : adjacency.indptr[parent + 1]]
            near = near[free[near]]
        # A case with many children wants a node with many neighbours.
        luck = min(children[case], 4) * np.log(degree[near]) + rng.gumbel(size=len(near))
        rank_of[person] = near[luck.argmax()] if len(near) else next(spare)
        free[rank_of[person]] = False
    rank_of[rank_of < 0] = rng.permutation(np.flatnonzero(free))
    order = np.argsort(rank_of)
    return encode(order[grown[:, 0]], order[grown[:, 1]]), order


def _thicken(problem: Problem, edges: Codes, extra: float, rng: np.random.Generator) -> Codes:
    """Add about `extra` edges for each person."""
    listed, size = problem.listed, problem.size
    count = int(extra * listed) + 1
    if problem.settings.network == "bernoulli":
        one, other = rng.integers(listed, size=count), rng.integers(size, size=count)
    else:
        ends = np.concatenate([decode(edges).ravel(), np.arange(size)])
        one, other = rng.choice(ends, (2, count))
    return np.union1d(edges, encode(one, other)[one != other])


def _adjacency(edges: Codes, size: int) -> csr_array:
    pairs = decode(edges)
    return csr_array((np.ones(pairs.size, dtype=np.int8), (pairs.ravel(), pairs[:, ::-1].ravel())), (size, size))


def _connect(problem: Problem, edges: Codes, rng: np.random.Generator) -> Codes:
    """Join the components, since preferential attachment makes only connected graphs."""
    absent = problem.known.absent
    while True:
        count, labels = connected_components(_adjacency(edges, problem.size))
        if count == 1:
            return edges
        inside = labels == np.bincount(labels).argmax()
        members, strays = np.flatnonzero(inside), np.flatnonzero(~inside)
        one_each = strays[np.unique(labels[strays], return_index=True)[1]]
        bridges = np.setdiff1d(encode(one_each, rng.choice(members, len(one_each))), absent)
        if len(bridges) == 0:
            bridges = np.setdiff1d(encode(strays[:, None], members), absent)[:1]
        if problem.settings.network_complete or len(bridges) == 0:
            stray = problem.ids[strays[0]]
            raise InputError(
                f"{problem.place}: the known contacts cut {quoted(stray) if stray else 'the unlisted people'} off "
                "from the rest, but a preferential-attachment network is connected; use --network bernoulli"
            )
        edges = np.union1d(edges, bridges)


def _arrival_order(adjacency: csr_array, rng: np.random.Generator) -> NDArray[np.int64]:
    """Grow from a hub, taking next the neighbour of highest degree, with noise."""
    first, neighbours = adjacency.indptr.tolist(), adjacency.indices.tolist()
    priority = (-np.diff(first) * rng.lognormal(0.0, 0.4, len(first) - 1)).tolist()
    hub = int(np.argmin(priority))
    frontier, found, order = [(0.0, hub)], {hub}, []
    while frontier:
        person = heapq.heappop(frontier)[1]
        order.append(person)
        for neighbour in neighbours[first[person] : first[person + 1]]:
            if neighbour not in found:
                found.add(neighbour)
                heapq.heappush(frontier, (priority[neighbour], neighbour))
    return np.array(order)
