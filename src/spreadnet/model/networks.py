"""The two network models: how they generate a graph, and the probability of an arrival's count of picks.

Ranks count from 0, so the arrival of rank r finds r people before it.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import phase, routine
from spreadnet.model.stream import Stream, below, uniform

Edges = NDArray[np.int32]


def mu_star(mu: Any) -> Any:
    """μ*, the mean number of picks of a late arrival."""
    return mu + np.exp(-mu)


@phase
def log_censored_ratio(picks: int, mu: float) -> float:
    """log of Pr(Z ≥ picks) / Pr(Z = picks) for Z ~ Poisson(μ), without overflow at any μ."""
    if mu < picks + 1:
        total, term, count = 1.0, 1.0, picks
        while term > 1e-16:
            count += 1
            term *= mu / count
            total += term
        return math.log(total)
    lower, term = 0.0, 1.0
    for count in range(picks, 0, -1):
        term *= count / mu
        lower += term
    log_mass = picks * math.log(mu) - mu - math.lgamma(picks + 1.0)
    return math.log1p(-lower * math.exp(log_mass)) - log_mass


@phase
def log_pick_count(picks: int, rank: int, mu: float) -> float:
    """log Pr(X = picks) for the arrival of this rank (2 or more): a Poisson count, censored to 1..rank."""
    if picks == 1:
        return math.log1p(mu) - mu
    log_mass = picks * math.log(mu) - mu - math.lgamma(picks + 1.0)
    return log_mass + log_censored_ratio(picks, mu) if picks == rank else log_mass


@routine
def attach(counts: NDArray[np.int64], gamma: float, stream: Stream) -> Edges:
    """Rows (picker, target) of ranks, where each rank makes `counts[rank]` weighted picks.

    Drawing with replacement until enough distinct targets are hit is sampling without replacement.
    """
    edges = np.empty((counts.sum(), 2), dtype=np.int32)
    last_picker = np.zeros(len(counts), dtype=np.int32)
    made = 0
    for rank in range(1, len(counts)):
        earlier_edges = made
        while made < earlier_edges + counts[rank]:
            if counts[rank] == rank:
                target = made - earlier_edges
            elif uniform(stream) < gamma:
                ticket = below(stream, rank * (rank + 1) // 2)
                target = int((math.sqrt(8.0 * ticket + 1.0) - 1.0) / 2.0)
            else:
                end = below(stream, 2 * earlier_edges)
                target = edges[end >> 1, end & 1]
            if last_picker[target] != rank:
                last_picker[target] = rank
                edges[made, 0], edges[made, 1] = rank, target
                made += 1
    return edges


def attachment_graph(size: int, mu: float, gamma: float, rng: np.random.Generator, stream: Stream) -> Edges:
    """A preferential-attachment graph whose people are numbered in order of arrival."""
    counts = np.minimum(np.maximum(rng.poisson(mu, size), 1), np.arange(size))
    return attach(counts, gamma, stream)


def bernoulli_graph(size: int, p: float, rng: np.random.Generator) -> Edges:
    """A graph in which each pair is an edge with probability `p`, in time linear in the edges."""
    pairs = size * (size - 1) // 2
    tickets = rng.choice(pairs, rng.binomial(pairs, p), replace=False, shuffle=False)
    later = ((1 + np.sqrt(8.0 * tickets + 1)) / 2).astype(np.int64)
    return np.column_stack([later, tickets - later * (later - 1) // 2]).astype(np.int32)
