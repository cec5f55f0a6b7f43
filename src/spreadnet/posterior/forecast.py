"""Forecasts: the count to come, the chance of a target, and how much both rest on the population's size."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spreadnet.data.moments import format_moment, parse_moment
from spreadnet.errors import InputError
from spreadnet.model.generate import Generator
from spreadnet.model.settings import MAX_PEOPLE, whole
from spreadnet.posterior.collect import collect
from spreadnet.posterior.futures import futures
from spreadnet.posterior.result import Result
from spreadnet.sampler.driver import available_cores, drive
from spreadnet.sampler.run import Run

QUANTILES = {"q2.5": 0.025, "q5": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95, "q97.5": 0.975}
_WORK, _FEWEST, _MOST = 4e7, 200, 2000
_REFIT_LIMIT = 10.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """The total number of cases to come, those seen included.

    Attributes:
        now, by: The end of observation, and the deadline.
        cases: The cases seen by `now`.
        curve: `time, mean`, and the quantiles `q2.5, q5, q25, q50, q75, q95, q97.5`. Its last row is at `by`.
        counts: The count at `by` in each simulated future.
        probability: The chance of at least `target` cases by the deadline, if there is a target.
        sensitivity: For this population and others, `population, q5, q50, q95, probability, converged`.
        warnings: Reasons for doubt.
    """

    cascade: str
    now: float
    by: float
    cases: int
    population: int
    curve: pd.DataFrame
    counts: np.ndarray
    target: int | None
    probability: float | None
    sensitivity: pd.DataFrame
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, fit for JSON."""
        fields = {name: value for name, value in vars(self).items() if name != "counts"}
        tables = {name: fields[name].to_dict("records") for name in ("curve", "sensitivity")}
        return fields | tables | {"count": self.curve.iloc[-1].drop("time").to_dict()}


def forecast(
    result: Result,
    by: Any,
    target: int | None = None,
    cascade: str | None = None,
    sensitivity: bool = True,
    seed: int | None = None,
) -> Forecast:
    problem, number = result.problem, result.cascade_number(cascade)
    if not problem.unfinished:
        raise InputError(
            "this fit has nobody left to infect; fit again with --observed-until, and with --population N "
            "or the people not yet infected listed"
        )
    data, now = problem.cascades[number], float(problem.ends[number])
    # With a resolution a time names an interval, so the deadline is that interval's end.
    deadline = parse_moment(by, data, "--by") + (problem.settings.resolution or 0.0)
    if deadline <= now:
        raise InputError(f"--by must be after the end of observation, {format_moment(now, data)}")
    target = None if target is None else whole("target", target, 1)
    cases = int(np.diff(problem.first_case)[number])

    grid = np.linspace(now, deadline, 51)
    generator = Generator([problem.settings.seed, 2, number] if seed is None else whole("seed", seed, 0))
    count = int(np.clip(_WORK / result.network_size, _FEWEST, _MOST))
    paths = futures(result, number, deadline, count, generator)
    counts = cases + np.array([np.searchsorted(np.sort(times), grid, side="right") for times, _ in paths])
    quantiles = np.quantile(counts, list(QUANTILES.values()), axis=0, method="inverted_cdf")
    curve = pd.DataFrame({"time": grid, "mean": counts.mean(axis=0), **dict(zip(QUANTILES, quantiles, strict=True))})
    probability = None if target is None else float(np.mean(counts[:, -1] >= target))

    population, warnings = len(problem.ids), []
    if not result.facts.converged:
        chains = np.repeat(result.samples["chain"], len(counts) // result.sample_count)
        medians = pd.Series(counts[:, -1]).groupby(chains).median()
        warnings.append(
            "The fit behind this forecast has not converged. "
            f"Its chains, taken one by one, give medians from {medians.min():,.0f} to {medians.max():,.0f}."
        )
    if curve["q95"].iloc[-1] - cases > 0.5 * (population - cases):
        warnings.append(
            f"The forecast uses up much of the population of {population:,}, so it rests heavily on that number."
        )
    row = {"population": population, **{name: int(curve[name].iloc[-1]) for name in ("q5", "q50", "q95")}}
    table = pd.DataFrame([row | {"probability": probability, "converged": result.facts.converged}])
    if sensitivity:
        others = [
            forecast(_refit(result, size), by, target, cascade, False, seed) for size in _other_sizes(result, cases)
        ]
        table = pd.concat([table, *(other.sensitivity for other in others)]).sort_values(
            "population", ignore_index=True
        )
    return Forecast(
        data.name,
        now,
        deadline,
        cases,
        population,
        curve,
        counts[:, -1],
        target,
        probability,
        table,
        warnings,
    )


def _other_sizes(result: Result, cases: int) -> list[int]:
    """Populations with half and with twice as many people left, where the data allow them."""
    problem = result.problem
    if problem.settings.network_complete:
        return []
    population, named = len(problem.ids), len(problem.ids) - problem.size + problem.listed
    sizes = cases + (population - cases) // 2, 2 * population - cases
    return [size for size in sizes if max(named, cases + 1) <= size <= MAX_PEOPLE]


def _refit(result: Result, population: int) -> Result:
    """A short fit of the same model in another population."""
    problem = result.problem
    run = Run(problem.varied(population=population, limit=min(problem.settings.limit, _REFIT_LIMIT)))
    if not drive(run, available_cores(), lambda _: None):
        raise KeyboardInterrupt
    return collect(run)
