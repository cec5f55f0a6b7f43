"""The plain sampler: simple Metropolis moves, each judged by evaluating the whole density afresh.

It is slow, and easy to trust. It is the reference for tests, the baseline for benchmarks, and the sampler of the
published likelihood. β and p are integrated out, and drawn for the record.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import routine
from spreadnet.model.density import log_attachment, transmission_terms
from spreadnet.model.stream import accepts, below, beta, gamma, uniform
from spreadnet.sampler.records import Records
from spreadnet.sampler.reference import ReferenceChain, State, insert
from spreadnet.sampler.walk import draw_step, takes_step

EDGE_MOVES, INSERTIONS, NEW_KEYS = 24, 4, 2


@routine
def _log_density(state: State) -> float:
    """The density of the graph, keys, order, order of ties, log μ and logit γ."""
    values, size = state.values, len(state.times)
    edges = state.edges[: values.edges]
    lags, value = transmission_terms(edges, state.times, state.ties, state.infectors == UNKNOWN, values.published_tree)
    if value == -math.inf:
        return value
    value -= (values.beta_a + size - 1) * math.log(values.beta_b + lags)
    if not values.attachment:
        non_edges = size * (size - 1) / 2 - values.edges
        return value + math.lgamma(values.density_a + values.edges) + math.lgamma(values.density_b + non_edges)
    rank_of = np.empty(size, dtype=np.int64)
    for rank in range(size):
        rank_of[state.order[rank]] = rank
    value += log_attachment(edges, state.keys, rank_of, values.mu, values.gamma, values.published_picks)
    if values.free_gamma:
        value += values.gamma_a * math.log(values.gamma) + values.gamma_b * math.log(1.0 - values.gamma)
    return value + values.density_a * math.log(values.mu) - values.density_b * values.mu


@routine
def _birth(state: State, current: float) -> float:
    values, size = state.values, len(state.times)
    one, other = below(state.stream, size), below(state.stream, size - 1)
    one, other = min(one, other + (other >= one)), max(one, other + (other >= one))
    for code in state.absent:
        if code == (one << 32) | other:
            return current
    for row in range(values.edges):
        if state.edges[row, 0] == one and state.edges[row, 1] == other:
            return current
    state.edges[values.edges, 0], state.edges[values.edges, 1] = one, other
    state.keys[values.edges] = uniform(state.stream)
    values.edges += 1
    proposed = _log_density(state)
    if accepts(state.stream, proposed - current + math.log(size * (size - 1) / 2 / (values.edges - values.fixed))):
        return proposed
    values.edges -= 1
    return current


@routine
def _death(state: State, current: float) -> float:
    values, size, edges, keys = state.values, len(state.times), state.edges, state.keys
    loose, last = values.edges - values.fixed, values.edges - 1
    if loose == 0:
        return current
    row = values.fixed + below(state.stream, loose)
    keys[row], keys[last] = keys[last], keys[row]
    for side in range(2):
        edges[row, side], edges[last, side] = edges[last, side], edges[row, side]
    values.edges -= 1
    proposed = _log_density(state)
    if accepts(state.stream, proposed - current - math.log(size * (size - 1) / 2 / loose)):
        return proposed
    values.edges += 1
    return current


@routine
def _insertion(state: State, current: float) -> float:
    origin, destination = below(state.stream, len(state.order)), below(state.stream, len(state.order))
    insert(state.order, origin, destination)
    proposed = _log_density(state)
    if accepts(state.stream, proposed - current):
        return proposed
    insert(state.order, destination, origin)
    return current


@routine
def _redraw(state: State, uniforms: NDArray[np.float64], index: int, current: float) -> float:
    """A new key, or a new place among tied times."""
    old, uniforms[index] = uniforms[index], uniform(state.stream)
    allowed = True
    for case in range(len(state.times)):
        infector = state.infectors[case]
        if infector >= 0 and state.times[infector] == state.times[case]:
            allowed &= state.ties[infector] < state.ties[case]
    proposed = _log_density(state) if allowed else -math.inf
    if accepts(state.stream, proposed - current):
        return proposed
    uniforms[index] = old
    return current


@routine
def _step_parameter(state: State, is_gamma: bool, current: float) -> float:
    values, walk = state.values, state.gamma_walk if is_gamma else state.mu_walk
    old = values.mu, values.gamma
    draw_step(walk, state.stream)
    if is_gamma:
        values.gamma /= values.gamma + (1.0 - values.gamma) * math.exp(-walk.step[0])
    else:
        values.mu *= math.exp(walk.step[0])
    proposed = _log_density(state)
    if takes_step(walk, state.stream, proposed - current):
        return proposed
    values.mu, values.gamma = old
    return current


@routine
def _run_sweeps(state: State, tied: NDArray[np.int64], trace: Records, stop: NDArray[np.bool_]) -> int:
    values, stream, size = state.values, state.stream, len(state.times)
    for done in range(len(trace)):
        if stop[0] or values.edges + EDGE_MOVES > len(state.keys):
            return done
        current = _log_density(state)
        for _ in range(0 if values.complete else EDGE_MOVES):
            current = _birth(state, current) if uniform(stream) < 0.5 else _death(state, current)
        for _ in range(min(len(tied), 4)):
            current = _redraw(state, state.ties, tied[below(stream, len(tied))], current)
        if values.attachment:
            for _ in range(INSERTIONS):
                current = _insertion(state, current)
            for _ in range(0 if values.published_picks else NEW_KEYS):
                current = _redraw(state, state.keys, below(stream, values.edges), current)
            for step in range(1 + values.free_gamma):
                current = _step_parameter(state, step == 1, current)
        row, edges = trace[done], state.edges[: values.edges]
        lags, _ = transmission_terms(edges, state.times, state.ties, state.infectors == UNKNOWN, values.published_tree)
        row.beta = gamma(stream, values.beta_a + size - 1) / (values.beta_b + lags)
        row.p = beta(stream, values.density_a + values.edges, values.density_b + size * (size - 1) / 2 - values.edges)
        row.mu, row.gamma, row.edges = values.mu, values.gamma, values.edges
    return len(trace)


class PlainChain(ReferenceChain):
    def cost(self) -> float:
        per_edge = 0.08 if self.state.values["published_picks"] else 0.03
        return (EDGE_MOVES + INSERTIONS + NEW_KEYS) * (2 + per_edge * float(self.state.values["edges"]))

    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        moment = self.problem.moment
        tied, done = np.flatnonzero(np.bincount(moment)[moment] > 1), 0
        while True:
            self.reserve(self.state.values["edges"] + EDGE_MOVES)
            done += _run_sweeps(self.state, tied, trace[done:], stop)
            if done == len(trace) or stop[0]:
                return done
