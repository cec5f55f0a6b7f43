"""Posterior prediction: new cascades from the fitted model, set beside the observed one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.model.epidemic import World
from spreadnet.model.generate import Generator, Outbreak, rounded
from spreadnet.model.known import decode
from spreadnet.model.problem import OUTSIDE
from spreadnet.posterior.checks import Check, check_curve, check_tree, simultaneous_band
from spreadnet.posterior.result import Result, evenly

_WORK, _FEWEST, _MOST = 5e6, 100, 1000
_ATTEMPTS = 10


@dataclass(frozen=True, eq=False)
class Prediction:
    """What the fitted model would produce. `lower` and `upper` bound pointwise 95% intervals.

    Attributes:
        cascade: The name of the cascade.
        curve: The cumulative count: `time, observed, lower, median, upper`, and `band_lower, band_upper`,
            which hold 95% of whole curves.
        out_degrees: How many cases infected at least `out_degree` others: `observed, lower, median, upper`.
        degrees: The share of people with at least `degree` contacts: `lower, median, upper`.
        max_out_degree, depth: Each simulated tree's largest out-degree and number of generations.
        checks: The model checks `curve`, `max_out_degree` and `depth`.
    """

    cascade: str
    curve: pd.DataFrame
    out_degrees: pd.DataFrame
    degrees: pd.DataFrame
    max_out_degree: NDArray[np.int64]
    depth: NDArray[np.int64]
    checks: dict[str, Check]


def tree_depth(infectors: NDArray[np.int64]) -> int:
    """The longest chain of infections, by pointer doubling."""
    ancestor = np.where(infectors >= 0, infectors, np.arange(len(infectors)))
    depth = (infectors >= 0).astype(np.int64)
    while depth[ancestor].any():
        depth, ancestor = depth + depth[ancestor], ancestor[ancestor]
    return int(depth.max())


def _out_degrees(infectors: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.bincount(infectors[infectors >= 0], minlength=len(infectors))


def _at_least(values: NDArray[np.int64], levels: NDArray[np.int64]) -> NDArray[np.int64]:
    return len(values) - np.searchsorted(np.sort(values), levels)


def intervals(simulated: np.ndarray) -> dict[str, NDArray[np.float64]]:
    return dict(zip(("lower", "median", "upper"), np.quantile(simulated, [0.025, 0.5, 0.975], axis=0), strict=True))


def _replicates(result: Result, number: int, count: int, seed: int | None) -> Iterator[tuple[World, Outbreak]]:
    """Cascades on new networks, or on the known one. Like the data, each got going if a few tries allow."""
    problem, settings = result.problem, result.problem.settings
    generator = Generator([settings.seed, 1, number] if seed is None else seed)
    first, stop = problem.first_case[number : number + 2]
    span = problem.ends[number] - problem.time[first] if problem.unfinished else np.inf
    enough = min(3, stop - first) if problem.unfinished else stop - first
    known = decode(problem.known.present).astype(np.int32) if settings.network_complete else None
    root = int(problem.person[first]) if settings.network_complete else None
    chains, draws = result.draws["beta"].shape
    for _ in range(count):
        if settings.pool:
            values = result.sample_values(int(generator.rng.integers(result.sample_count)), number)
        else:
            values = result.values(int(generator.rng.integers(chains)), int(generator.rng.integers(draws)))
        for _ in range(_ATTEMPTS):
            world = generator.world(problem.size, values, known)
            outbreak = generator.outbreak(world, values, span, root)
            if len(outbreak.times) >= (enough if problem.size < 2000 else enough / 2):
                break
        yield world, rounded(outbreak, settings.resolution, generator.rng)


def _observed_trees(result: Result, number: int) -> list[NDArray[np.int64]]:
    """The cascade's tree, or posterior draws of it, with positions counted from its root."""
    first, stop = result.problem.first_case[number : number + 2]
    trees = [result.tree(i)[first:stop] for i in evenly(result.sample_count, 99 if "sources" in result.samples else 1)]
    published = result.problem.settings.source == "broadcast"
    return [np.where((tree == OUTSIDE) & published, 0, np.maximum(tree - first, -1)) for tree in trees]


def _time_grid(elapsed: NDArray[np.float64], span: float) -> NDArray[np.float64]:
    """Even steps in time, and even steps in the count, so that neither a fast start nor a slow tail is missed."""
    distinct = np.unique(np.append(elapsed, span))
    between = (distinct[1:] + distinct[:-1]) / 2
    at_counts = np.minimum(np.searchsorted(distinct, elapsed[evenly(len(elapsed), 60)]), len(between) - 1)
    return np.union1d(np.linspace(0, span, 60), between[at_counts] if len(between) else [])


def predict(
    result: Result, cascade: str | None = None, count: int | None = None, seed: int | None = None
) -> Prediction:
    problem, number = result.problem, result.cascade_number(cascade)
    first, stop = problem.first_case[number : number + 2]
    start, step = problem.time[first], problem.settings.resolution or 0.0
    elapsed = problem.time[first:stop] - start
    grid = _time_grid(elapsed, problem.ends[number] - step - start)
    reached = grid + 1e-6 * step
    levels = np.unique(np.geomspace(1, problem.size, 80).round().astype(np.int64))
    count = count or int(np.clip(_WORK / result.network_size, _FEWEST, _MOST))

    counts, fans, degrees, largest, depths = [], [], [], [], []
    for world, outbreak in _replicates(result, number, count, seed):
        counts.append(np.searchsorted(outbreak.times, reached, side="right"))
        infectors = outbreak.infectors[: counts[-1][-1]] if problem.unfinished else outbreak.infectors
        out_degrees = _out_degrees(infectors)
        fans.append(_at_least(out_degrees, levels))
        degrees.append(_at_least(np.bincount(world.edges.ravel(), minlength=problem.size), levels) / problem.size)
        largest.append(out_degrees.max(initial=0))
        depths.append(tree_depth(infectors) if len(infectors) else 0)

    lower, upper = simultaneous_band(np.array(counts))
    observed = np.searchsorted(elapsed, reached, side="right")
    curve = pd.DataFrame({"time": start + grid, "observed": observed, **intervals(np.array(counts))})
    curve = curve.assign(band_lower=np.maximum(lower, 1), band_upper=np.minimum(upper, len(problem.ids)))
    trees = _observed_trees(result, number)
    seen = np.median([_at_least(_out_degrees(tree), levels) for tree in trees], axis=0)
    out_table = pd.DataFrame({"out_degree": levels, "observed": seen, **intervals(np.array(fans))})
    degree_table = pd.DataFrame({"degree": levels, **intervals(np.array(degrees))})
    checks = {
        "curve": check_curve(problem, number, curve),
        "max_out_degree": check_tree(problem, "max_out_degree", [_out_degrees(t).max() for t in trees], largest),
        "depth": check_tree(problem, "depth", [tree_depth(tree) for tree in trees], depths),
    }
    return Prediction(
        problem.cascades[number].name,
        curve,
        out_table[(out_table["observed"] > 0) | (out_table["upper"] > 0)],
        degree_table[degree_table["upper"] > 0],
        np.array(largest),
        np.array(depths),
        checks,
    )
