"""Continuations of an unfinished cascade, each from one posterior draw of its whole state."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spreadnet.model.epidemic import World
from spreadnet.model.generate import Generator
from spreadnet.model.known import decode
from spreadnet.model.networks import bernoulli_graph
from spreadnet.posterior.result import Result
from spreadnet.sampler.cohorts.completion import draw_network


def _completed_world(result: Result, sample: int, values: dict[str, float], generator: Generator) -> World:
    """A world that fits the cohorts' totals. Nothing is known of the uninfected's own factors."""
    problem, snapshot = result.problem, {name: rows[sample] for name, rows in result.samples.items()}
    edges = draw_network(problem, snapshot, result.tree(sample), values, problem.size, generator.rng)
    world, known = generator.world(problem.size, values, decode(edges).astype(np.int32)), snapshot.get("spreader", ())
    world.spreader[: len(known)] = known
    return world


def _world(result: Result, sample: int, number: int, values: dict[str, float], generator: Generator) -> World:
    if not result.networks:
        return _completed_world(result, sample, values, generator)
    problem, settings = result.problem, result.problem.settings
    edges = decode(result.networks[sample]).astype(np.int32)
    if "p" in values and not settings.network_complete:  # The sampler left out pairs of two unlisted people.
        unseen = bernoulli_graph(problem.size - problem.listed, values["p"], generator.rng)
        edges = np.concatenate([edges, unseen + np.int32(problem.listed)])
    spreader, recipient = (
        result.samples[side][sample].astype(float) if side in result.samples else np.ones(problem.size)
        for side in ("spreader", "recipient")
    )
    root = problem.person[problem.first_case[number]]
    if settings.source == "broadcast" and root < problem.size:
        spreader[root] = 0.0
    return World(edges, spreader, recipient)


def futures(
    result: Result, number: int, until: float, count: int, generator: Generator
) -> Iterator[tuple[NDArray[np.float64], NDArray[np.int64]]]:
    """At least `count` futures of one cascade: the times of its new cases, and the person who infected each."""
    problem = result.problem
    first, stop = problem.first_case[number : number + 2]
    people = problem.person[first:stop]
    infected = np.isin(np.arange(problem.size), people)
    now = problem.ends[number]
    for sample in range(result.sample_count):
        values = result.sample_values(sample, number)
        world = _world(result, sample, number, values, generator)
        start = result.samples["times"][sample, first] if "times" in result.samples else problem.time[first]
        for _ in range(-(-count // result.sample_count)):
            times = np.where(infected, now, np.inf)
            sources = generator.carry_on(world, values, times, start, now, until)
            new = np.isfinite(times) & ~infected
            yield times[new], sources[new]
