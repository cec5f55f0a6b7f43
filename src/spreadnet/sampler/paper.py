"""The algorithm of the paper's Appendix B, on its published likelihood.

An iteration draws β, takes adaptive Gaussian steps on μ and γ, proposes m insertions in the order, and makes a
Gibbs step on every pair. Each evaluates the whole density from an m × m matrix, so an iteration costs m⁴.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.errors import InputError
from spreadnet.jit import routine
from spreadnet.model.known import encode
from spreadnet.model.networks import log_pick_count
from spreadnet.model.problem import Problem
from spreadnet.model.stream import accepts, below, gamma, uniform
from spreadnet.sampler.records import Records
from spreadnet.sampler.reference import ReferenceChain, State, insert
from spreadnet.sampler.walk import draw_step, takes_step

MAX_SIZE = 1000


@routine
def _log_network(linked: NDArray[np.bool_], order: NDArray[np.int64], mu: float, gamma: float) -> float:
    """The log of L₁ · L₂ in the paper's Appendix A."""
    size = len(order)
    if not linked[order[0], order[1]]:
        return -math.inf
    degree, count_terms = np.ones(size), np.full(size, np.nan)
    value, total_degree = 0.0, 2.0
    for rank in range(2, size):
        per_degree, per_rank = (1.0 - gamma) / total_degree, gamma / (0.5 * rank * (rank + 1))
        row, picks, left, numerator, denominator = linked[order[rank]], 0, 1.0, 1.0, 1.0
        for target in range(rank):
            picked, weight = row[order[target]], per_degree * degree[target] + per_rank * (target + 1)
            numerator *= weight if picked else 1.0
            denominator *= left if picked else 1.0
            if numerator < 1e-200:
                value, numerator, denominator = value + math.log(numerator / denominator), 1.0, 1.0
            left -= weight
            picks += picked
            degree[target] += picked
        if picks == 0:
            return -math.inf
        if picks == rank:
            value += log_pick_count(picks, rank, mu) + math.lgamma(picks + 1.0)
        else:
            if math.isnan(count_terms[picks]):
                count_terms[picks] = log_pick_count(picks, rank, mu) + math.lgamma(picks + 1.0)
            value += count_terms[picks]
        value += math.log(numerator / denominator)
        degree[rank], total_degree = picks, total_degree + 2.0 * picks
    return value


@routine
def _step_parameters(state: State, linked: NDArray[np.bool_]) -> float:
    """Random-walk steps on μ and γ themselves. Returns the network's log-density afterwards."""
    values, stream = state.values, state.stream
    current = _log_network(linked, state.order, values.mu, values.gamma)
    draw_step(state.mu_walk, stream)
    mu = values.mu + state.mu_walk.step[0]
    proposed = _log_network(linked, state.order, mu, values.gamma) if mu > 0.0 else -math.inf
    log_prior = (values.density_a - 1.0) * math.log(abs(mu) / values.mu) - values.density_b * (mu - values.mu)
    if takes_step(state.mu_walk, stream, proposed - current + log_prior):
        values.mu, current = mu, proposed
    if values.free_gamma:
        draw_step(state.gamma_walk, stream)
        new, old = values.gamma + state.gamma_walk.step[0], values.gamma
        proposed = _log_network(linked, state.order, values.mu, new) if 0.0 < new < 1.0 else -math.inf
        log_prior = (values.gamma_a - 1.0) * math.log(abs(new) / old)
        log_prior += (values.gamma_b - 1.0) * math.log(abs(1.0 - new) / (1.0 - old))
        if takes_step(state.gamma_walk, stream, proposed - current + log_prior):
            values.gamma, current = new, proposed
    return current


@routine
def _iterate(state: State, free: NDArray[np.int64], row: Any) -> None:
    values, stream, times, size = state.values, state.stream, state.times, len(state.times)
    linked, earlier, lags = np.zeros((size, size), dtype=np.bool_), np.zeros(size), 0.0
    for edge in range(values.edges):
        one, other = state.edges[edge, 0], state.edges[edge, 1]
        linked[one, other] = linked[other, one] = True
        earlier[other] += 1.0
        lags += times[other] - times[one]
    current = _step_parameters(state, linked)
    for _ in range(size):
        origin, destination = below(stream, size), below(stream, size)
        insert(state.order, origin, destination)
        proposed = _log_network(linked, state.order, values.mu, values.gamma)
        if accepts(stream, proposed - current):
            current = proposed
        else:
            insert(state.order, destination, origin)

    values.edges = values.fixed
    for pair in range(len(free)):
        first, second = free[pair, 0], free[pair, 1]
        change = -1.0 if linked[first, second] else 1.0
        new_lags = lags + change * (times[second] - times[first])
        if earlier[second] + change > 0.0:
            linked[first, second] = linked[second, first] = change > 0.0
            proposed = _log_network(linked, state.order, values.mu, values.gamma)
            log_odds = proposed - current
            log_odds -= (values.beta_a + size - 1) * math.log((values.beta_b + new_lags) / (values.beta_b + lags))
            if state.infectors[second] != UNKNOWN:
                log_odds -= math.log1p(change / earlier[second])
            if uniform(stream) * (1.0 + math.exp(-log_odds)) < 1.0:
                current, lags = proposed, new_lags
                earlier[second] += change
            else:
                linked[first, second] = linked[second, first] = change < 0.0
        if linked[first, second]:
            state.edges[values.edges, 0], state.edges[values.edges, 1] = first, second
            values.edges += 1
    row.beta = gamma(stream, values.beta_a + size - 1) / (values.beta_b + lags)
    row.mu, row.gamma, row.edges = values.mu, values.gamma, values.edges


@routine
def _run_iterations(state: State, free: NDArray[np.int64], trace: Records, stop: NDArray[np.bool_]) -> int:
    for done in range(len(trace)):
        if stop[0]:
            return done
        _iterate(state, free, trace[done])
    return len(trace)


def suits(problem: Problem) -> bool:
    return problem.size <= MAX_SIZE and bool(np.all(np.diff(problem.time) > 0))


class PaperChain(ReferenceChain):
    def __init__(self, problem: Problem, number: int) -> None:
        if not suits(problem):
            raise InputError(f"the paper's algorithm needs distinct times and at most {MAX_SIZE:,} people")
        super().__init__(problem, number)
        pairs = np.column_stack(np.triu_indices(problem.size, 1))
        known = np.concatenate([problem.known.present, problem.known.absent])
        self.free = pairs[~np.isin(encode(pairs[:, 0], pairs[:, 1]), known) & (not problem.settings.network_complete)]
        self.reserve(len(pairs))

    def cost(self) -> float:
        return (len(self.free) + self.problem.size) * (1 + self.problem.size**2 / 500)

    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        return _run_iterations(self.state, self.free, trace, stop)
