"""A chain of the cohort sampler: its start, its sweep and its snapshots."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import entry
from spreadnet.model.problem import Problem
from spreadnet.model.stream import Stream, new_stream
from spreadnet.sampler.build import build_spread
from spreadnet.sampler.chain import Chain, Snapshot
from spreadnet.sampler.cohorts.cases import draw_sources, move_spreaders, move_times
from spreadnet.sampler.cohorts.completion import draw_network
from spreadnet.sampler.cohorts.law import PICKS, new_cohorts, set_law
from spreadnet.sampler.cohorts.parameters import update_parameters
from spreadnet.sampler.cohorts.places import OUTLOOK, Workspace, reweigh, swap_cases, take_over
from spreadnet.sampler.cohorts.state import TOTALS, UNIT, Urn
from spreadnet.sampler.moves.outside import new_profile_walk, update_outside
from spreadnet.sampler.records import Records, new_record
from spreadnet.sampler.start import draw_tree, starting_mu
from spreadnet.sampler.sweep import record_spread
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, freeze, new_walk

# Cases in this many first cohorts hold enough of the urn for their weights to need moves of their own.
_EARLY = 18
_SWAPS = 60
# A case with many children has few places that suit it, and gets more turns to find them.
_MOST_TURNS = 4


class State(NamedTuple):
    urn: Urn
    spread: Spread
    work: Workspace
    parameters: Walk
    decay: Walk
    stream: Stream


@entry
def _run_sweeps(state: State, trace: Records, stop: NDArray[np.bool_]) -> int:
    urn, spread, work, parameters, decay, stream = state
    totals, cases = spread.totals, len(spread.case)
    for done in range(len(trace)):
        if stop[0]:
            return done
        update_parameters(urn, spread, parameters, stream)
        for case in range(int(totals.broadcast), cases):
            for _ in range(min(max(urn.unit[case].children, 1), _MOST_TURNS)):
                take_over(urn, spread, work, case, stream)
        for _ in range(min(_SWAPS, cases)):
            swap_cases(urn, spread, min(_EARLY, len(urn.cohort)), stream)
        for index in range(len(urn.unit)):
            if urn.unit[index].people and (index >= cases or urn.unit[index].cohort < _EARLY):
                for _ in range(2):
                    reweigh(urn, spread, index, stream)
        if totals.spreader_shape < math.inf:
            move_spreaders(urn, spread, stream)
        move_times(urn, spread, stream)
        if totals.has_unknown or totals.recorded_a > 0.0:
            draw_sources(urn, spread, stream)
        if totals.has_outside:
            update_outside(spread, decay, stream)

        row = trace[done]
        record_spread(spread, row)
        row.mu, row.edges = urn.picks.mu, 0.0
        for unit in urn.unit:
            row.edges += unit.picks * urn.cohort[unit.cohort].live
    return len(trace)


def _starting_cohorts(cohort: Records, sources: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """Cases arrive about as early as their numbers of children suggest, and never in their source's cohort."""
    children = np.bincount(sources[sources >= 0], minlength=len(sources))
    chosen = np.zeros(len(sources), dtype=np.int64)
    while True:
        ranks = cohort["size"].sum() * rng.random(len(sources)) / (1.0 + 3.0 * children) ** 2
        room, wishes = cohort["size"].copy(), np.searchsorted(cohort["first"], ranks, side="right") - 1
        for case, source in enumerate(sources):
            options = np.flatnonzero(room)
            options = options[options != chosen[source]] if source >= 0 else options
            if len(options) == 0:
                break
            chosen[case] = options[np.abs(options - wishes[case]).argmin()]
            room[chosen[case]] -= 1
        else:
            return chosen


def _start(problem: Problem, spread: Spread, mu: float, rng: np.random.Generator) -> Urn:
    """Everyone has the mean weight. The first sweep draws the picks."""
    cohort, picks, cases = new_cohorts(problem.size), new_record(PICKS), len(problem.time)
    set_law(cohort, picks, mu)
    unit, skip = np.zeros(cases + len(cohort), dtype=UNIT), int(problem.settings.source == "broadcast")
    members, pools = unit[skip:cases], unit[cases:]
    members["cohort"], members["people"] = _starting_cohorts(cohort, spread.case["source"][skip:] - skip, rng), 1
    pools["cohort"] = np.arange(len(cohort))
    pools["people"] = cohort["size"] - np.bincount(members["cohort"], minlength=len(cohort))
    unit["weight"], unit["spreader"] = unit["people"] * cohort["mean"][unit["cohort"]], 1.0
    unit["time"] = np.append(spread.case["time"], np.full(len(cohort), problem.ends[0]))

    degrees = picks["mean"] * np.sqrt(problem.size / (cohort["first"][members["cohort"]] + picks["mean"]))
    exposure = (problem.ends[0] - members["time"]) @ degrees
    spread.cascade["beta"] = (spread.cascade["transmissions"] + 1) / exposure
    totals = new_record(TOTALS, mu_a=problem.priors["mu"].a, mu_b=problem.priors["mu"].b)
    escape, row, overlaps = (np.zeros(len(unit)) for _ in range(3))
    return Urn(unit, cohort, picks, escape, row, np.zeros((len(cohort), len(unit))), overlaps, totals)


class CohortChain(Chain):
    state: State
    statistics = ("edges",)

    def __init__(self, problem: Problem, number: int) -> None:
        super().__init__(problem, number)
        spread = build_spread(problem, draw_tree(problem, number, self.rng), self.rng)
        spread = spread._replace(person=spread.person[:0].copy(), case_of=spread.case_of[:0].copy())
        urn = _start(problem, spread, starting_mu(problem, number), self.rng)
        work = Workspace(np.zeros(len(urn.cohort), dtype=OUTLOOK), np.zeros(len(problem.time), dtype=np.int64))
        step = 2 / np.sqrt(len(problem.time))
        parameters = new_walk([2 * step, step, *[2 * step] * problem.settings.spreader_rates])
        self.state = State(urn, spread, work, parameters, new_profile_walk(problem), new_stream(self.rng))

    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        return _run_sweeps(self.state, trace, stop)

    def cost(self) -> float:
        urn, settings = self.state.urn, self.problem.settings
        passes = 1 + settings.spreader_rates + self.state.spread.case["movable"].mean()
        return float(passes * len(urn.unit) * (50 + len(urn.unit) / 8))

    def freeze(self) -> None:
        freeze(self.state.parameters)
        freeze(self.state.decay)

    def snapshot(self) -> Snapshot:
        problem, (urn, spread, *_), unit = self.problem, self.state, self.state.urn.unit
        snapshot = {
            "unit_cohort": unit["cohort"].astype(np.int16),
            "unit_picks": unit["picks"] - unit["made"],
            "unit_weight": unit["weight"].astype(np.float32),
        }
        if spread.totals["has_unknown"]:
            snapshot["sources"] = spread.case["source"][problem.infector == UNKNOWN]
        if problem.settings.resolution:
            snapshot["times"] = spread.case["time"].copy()
        if problem.settings.spreader_rates:
            snapshot["spreader"] = unit["spreader"][: len(problem.time)][problem.person < problem.size].astype(
                np.float32
            )
        values = {"mu": urn.picks["mu"], "beta": spread.cascade["beta"][0]}
        rng = np.random.default_rng(self.state.stream)
        return snapshot | {"edges": draw_network(problem, snapshot, spread.case["source"], values, problem.listed, rng)}
