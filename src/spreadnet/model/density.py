"""The model's log-density, evaluated from scratch. This is the form to read beside the paper."""

import math

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import routine
from spreadnet.model import fenwick
from spreadnet.model.networks import Edges, log_pick_count


@routine
def log_attachment(
    edges: Edges,
    keys: NDArray[np.float64],
    rank_of: NDArray[np.int64],
    mu: float,
    gamma: float,
    published: bool,
) -> float:
    """log π(G, keys | μ, γ, σ), where each arrival makes its picks in the order of their uniform keys.

    An arrival contributes Pr(X) · X! · Π w / (1 − the weight removed so far), and averaging over the keys gives
    the exact probability of G. The `published` formula removes the weight of everyone who arrived before the
    target, picked or not, and has no use for the keys.
    """
    size = len(rank_of)
    head, following = np.full(size, -1), np.empty(len(edges), dtype=np.int64)
    targets = np.empty(len(edges), dtype=np.int64)
    for edge in range(len(edges)):  # Thread each picker's edges on a list, in key order.
        one, other = rank_of[edges[edge, 0]], rank_of[edges[edge, 1]]
        picker, targets[edge] = max(one, other), min(one, other)
        previous, current = -1, head[picker]
        while current >= 0 and not published and keys[current] < keys[edge]:
            previous, current = current, following[current]
        following[edge] = current
        if previous < 0:
            head[picker] = edge
        else:
            following[previous] = edge

    degree, degree_sums, count_terms = np.zeros(size), np.zeros((size + 1, 2)), np.full(size, np.nan)
    value, product, total_degree = 0.0, 1.0, 0.0
    for rank in range(1, size):
        per_degree, per_rank = (1.0 - gamma) / max(total_degree, 1.0), gamma / (0.5 * rank * (rank + 1))
        edge, picks, removed = head[rank], 0, 0.0
        while edge >= 0 and rank > 1:
            target = targets[edge]
            weight = per_degree * degree[target] + per_rank * (target + 1)
            if published:
                removed = per_degree * fenwick.before(degree_sums, target)[0] + per_rank * target * (target + 1) / 2
            product *= weight / (1.0 - removed)
            if product < 1e-200:
                value, product = value + math.log(product), 1.0
            removed += weight
            edge = following[edge]
        edge = head[rank]
        while edge >= 0:
            degree[targets[edge]] += 1.0
            if published:
                fenwick.add(degree_sums, targets[edge], 1.0, 0.0)
            edge, picks = following[edge], picks + 1
        if picks == 0:
            return -math.inf
        degree[rank], total_degree = picks, total_degree + 2.0 * picks
        if published:
            fenwick.add(degree_sums, rank, float(picks), 0.0)
        if rank > 1:
            if picks == rank:
                value += log_pick_count(picks, rank, mu) + math.lgamma(picks + 1.0)
                continue
            if math.isnan(count_terms[picks]):
                count_terms[picks] = log_pick_count(picks, rank, mu) + math.lgamma(picks + 1.0)
            value += count_terms[picks]
    return value + math.log(product)


@routine
def transmission_terms(
    edges: Edges,
    times: NDArray[np.float64],
    ties: NDArray[np.float64],
    blank: NDArray[np.bool_],
    published: bool,
) -> tuple[float, float]:
    """The sum of lags over the edges, and the log of the factors in k, each case's earlier-infected neighbours.

    The likelihood is β^(m−1) · exp(−β · the sum of lags), times k for each `blank` infector. The `published`
    formula also divides by k for every case. Person 0 is the root, and `ties` orders equal times.
    """
    lags, earlier = 0.0, np.zeros(len(times))
    for edge in range(len(edges)):
        one, other = edges[edge, 0], edges[edge, 1]
        lag = times[other] - times[one]
        lags += abs(lag)
        earlier[other if lag > 0.0 or (lag == 0.0 and ties[one] < ties[other]) else one] += 1.0
    value = 0.0
    for person in range(1, len(times)):
        if earlier[person] == 0.0:
            return lags, -math.inf
        if blank[person] != published:
            value += math.log(earlier[person]) * (1.0 if blank[person] else -1.0)
    return lags, value
