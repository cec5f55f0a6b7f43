"""The schedule of a run: how long to warm up, how to thin, and when to stop.

Chains run in stages, and every decision is made between stages from the draws alone, never from the clock.
So a seed gives the same result on any number of cores, and across an interruption.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from spreadnet.model.networks import mu_star
from spreadnet.model.problem import Problem
from spreadnet.sampler.choose import new_chain
from spreadnet.sampler.diagnostics import Draws, ess_bulk, meets_targets, r_hat
from spreadnet.sampler.records import Records
from spreadnet.sampler.track import Track

_FIRST_STAGE = 10
_LEAST_WARM_UP = 150
_WARM_R_HAT = 1.15
_WARM_UP_SHARE = 0.3
_DRAWS_PER_EFFECTIVE = 10
# With --draws the run must stay in proportion to the request.
_MOST_THIN_WITH_DRAWS = 10
_WARM_UP_PER_DRAW = 5


@dataclass
class Schedule:
    """`target` is the count of sweeps at which this stage ends. `work` is each chain's, in moves."""

    stage: str = "warm-up"
    target: int = 0
    work: float = 0.0
    warm_up_sweeps: int = 0
    thin: int = 0
    r_hat: float | None = None
    ess: float | None = None


class Run:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tracks = [Track(new_chain(problem, number)) for number in range(problem.settings.chains)]
        self.schedule = Schedule()
        self._retune()
        self._extend(min(_FIRST_STAGE, max(1, int(_WARM_UP_SHARE * self.budget / self.cost))))

    @property
    def budget(self) -> float:
        return self.problem.settings.limit * 1e6

    @property
    def cost(self) -> float:
        return float(np.mean([track.chain.cost() for track in self.tracks]))

    @property
    def parameters(self) -> list[str]:
        """The quantities that a summary reports, in its order."""
        names = list(self.problem.priors)
        if "mu" in names:
            names.insert(2, "alpha")
        return names + ["word_of_mouth"] * (self.problem.settings.source != "none")

    def draws(self, names: list[str] | tuple[str, ...], skip: float = 0.0) -> dict[str, Draws]:
        """What all the chains have, without the first fraction `skip`."""
        traces = [track.trace for track in self.tracks]
        length = min(map(len, traces))
        table: Records = np.stack([trace[int(skip * length) : length] for trace in traces])
        alpha = table["beta"] * mu_star(table["mu"])
        return {name: alpha if name == "alpha" else table[name].copy() for name in names}

    def monitored(self, skip: float = 0.0) -> list[Draws]:
        """The parameters and the edge count, less any that the data fix."""
        names = [*self.parameters, *self.tracks[0].chain.statistics[:1]]
        return [draws for name, draws in self.draws(names, skip).items() if name == "beta" or np.ptp(draws) > 0]

    def next_stage(self) -> None:
        """Decide what follows, once every chain has reached the target."""
        if self.schedule.stage == "warm-up":
            self._after_warm_up_stage()
        else:
            self._after_sampling_stage()

    def _retune(self) -> None:
        for track in self.tracks:
            track.chain.retune([other.chain for other in self.tracks])

    def _extend(self, sweeps: int) -> None:
        self.schedule.target += sweeps
        self.schedule.work += sweeps * self.cost

    def _measure(self, monitored: list[Draws]) -> tuple[float, float]:
        self.schedule.r_hat, self.schedule.ess = max(map(r_hat, monitored)), min(map(ess_bulk, monitored))
        return self.schedule.r_hat, self.schedule.ess

    def _after_warm_up_stage(self) -> None:
        schedule, draws = self.schedule, self.problem.settings.draws
        self._retune()
        room = (_WARM_UP_SHARE * self.budget - schedule.work) / self.cost
        if draws is not None:
            room = min(room, max(_LEAST_WARM_UP, _WARM_UP_PER_DRAW * draws) - schedule.target)
        if room >= 1 and (schedule.target < _LEAST_WARM_UP or self._measure(self.monitored(0.5))[0] > _WARM_R_HAT):
            self._extend(int(min(room, max(_FIRST_STAGE, schedule.target // 2))))
            return

        monitored = self.monitored(0.5)
        sweeps_per_effective = monitored[0].size / max(self._measure(monitored)[1], 1.0)
        # A draw is worth recording only after a few hundred moves.
        thin = max(sweeps_per_effective / _DRAWS_PER_EFFECTIVE, 300 / self.cost)
        affordable = (self.budget - schedule.work) / self.cost
        thin = max(1, round(min(thin, affordable / 1000 if draws is None else _MOST_THIN_WITH_DRAWS)))
        if draws is None:
            # Cheap runs go on past convergence, which sharpens the edge probabilities.
            draws = int(max(8, min(np.clip(1.5e6 / (self.cost * thin), 300, 2000), affordable / thin)))
        for track in self.tracks:
            track.begin_sampling(thin)
        schedule.stage, schedule.warm_up_sweeps, schedule.thin, schedule.target = (
            "sampling",
            schedule.target,
            thin,
            0,
        )
        self._extend(draws * thin)

    def _after_sampling_stage(self) -> None:
        schedule = self.schedule
        converged = meets_targets(*self._measure(self.monitored()))
        affordable = math.floor((self.budget - schedule.work) / (self.cost * schedule.thin))
        if self.problem.settings.draws is not None or affordable < 1 or converged:
            schedule.stage = "done"
        else:
            self._extend(schedule.thin * min(affordable, 1 + schedule.target // schedule.thin // 6))
