"""Metropolis on (log β, logit p) for the Bernoulli graph with its edges summed out."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import routine
from spreadnet.model.problem import Problem
from spreadnet.model.stream import Stream, new_stream
from spreadnet.model.summed import Floats, Integers, draw_infectors, log_likelihood
from spreadnet.sampler.chain import Chain, Snapshot
from spreadnet.sampler.records import Records
from spreadnet.sampler.walk import Walk, draw_step, freeze, new_walk, takes_step

_STEPS = 8


class State(NamedTuple):
    """`point` is (β, p), and `priors` their four numbers."""

    point: Floats
    priors: Floats
    walk: Walk
    stream: Stream


def suits(problem: Problem) -> bool:
    """Whether the sum has a closed form: the order of tied cases matters once only some have an infector."""
    blanks = np.bincount(problem.moment, problem.infector == UNKNOWN)
    mixed = np.any((blanks > 0) & (blanks < np.bincount(problem.moment)))
    return problem.settings.network == "bernoulli" and not (problem.extended or problem.contacts or mixed)


@routine
def _log_density(times: Floats, infectors: Integers, priors: Floats, beta: float, p: float) -> float:
    if not (0.0 < p < 1.0 and 0.0 < beta < math.inf):
        return -math.inf
    log_prior = priors[0] * math.log(beta) - priors[1] * beta + priors[2] * math.log(p) + priors[3] * math.log1p(-p)
    return log_prior + log_likelihood(times, infectors, beta, p)


@routine
def _run_sweeps(state: State, times: Floats, infectors: Integers, trace: Records, stop: NDArray[np.bool_]) -> int:
    point, priors, walk, stream = state
    current = _log_density(times, infectors, priors, point[0], point[1])
    for done in range(len(trace)):
        if stop[0]:
            return done
        for _ in range(_STEPS):
            draw_step(walk, stream)
            beta = point[0] * math.exp(walk.step[0])
            p = point[1] / (point[1] + (1.0 - point[1]) * math.exp(-walk.step[1]))
            proposed = _log_density(times, infectors, priors, beta, p)
            if takes_step(walk, stream, proposed - current):
                point[0], point[1], current = beta, p, proposed
        trace[done].beta, trace[done].p = point[0], point[1]
    return len(trace)


class SummedChain(Chain):
    state: State

    def __init__(self, problem: Problem, number: int) -> None:
        super().__init__(problem, number)
        degree = 2 * 3 ** (number % 4)
        point = np.array([self.rng.lognormal() / problem.typical_time, min(degree / problem.size, 0.3)])
        priors = np.array([*problem.priors["beta"][1:], *problem.priors["p"][1:]])
        self.state = State(point, priors, new_walk([0.2, 0.2]), new_stream(self.rng))

    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        return _run_sweeps(self.state, self.problem.time, self.problem.infector, trace, stop)

    def cost(self) -> float:
        return _STEPS * (1 + 0.12 * self.problem.size)

    def freeze(self) -> None:
        freeze(self.state.walk)

    def snapshot(self) -> Snapshot:
        problem, (beta, p) = self.problem, self.state.point
        blank = np.flatnonzero(problem.infector == UNKNOWN)
        if len(blank) == 0:
            return {}
        rng = np.random.default_rng(self.state.stream)
        return {"sources": draw_infectors(problem.time, problem.moment, blank, beta, p, rng)}
