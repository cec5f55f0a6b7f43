"""Draws from the whole model, for simulation and for prediction. Parameters come by name, as in a summary."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.model.epidemic import FROM_OUTSIDE, NOBODY, Outside, World, profile_of, run_epidemic
from spreadnet.model.networks import Edges, attachment_graph, bernoulli_graph
from spreadnet.model.stream import new_stream

Values = Mapping[str, float]


class Outbreak(NamedTuple):
    """Cases in time order, the root first. A publisher is the person numbered after the network's last.

    `infectors` holds positions in this order, and NOBODY for the root and for an outside source.
    """

    people: NDArray[np.int64]
    times: NDArray[np.float64]
    infectors: NDArray[np.int64]


def rounded(outbreak: Outbreak, step: float | None, rng: np.random.Generator) -> Outbreak:
    """Round times down, with the root anywhere within its interval."""
    if step is None:
        return outbreak
    return outbreak._replace(times=np.floor(outbreak.times / step + rng.random()) * step)


class Generator:
    """A seeded source of networks and outbreaks."""

    def __init__(self, seed: int | list[int] | None) -> None:
        self.rng = np.random.default_rng(seed)
        self.stream = new_stream(self.rng)

    def world(self, size: int, values: Values, edges: Edges | None = None) -> World:
        """New personal factors, on a new network unless `edges` gives one."""
        if edges is None and "p" in values:
            edges = bernoulli_graph(size, values["p"], self.rng)
        elif edges is None:
            edges = attachment_graph(size, values["mu"], float(values.get("gamma", 0)), self.rng, self.stream)
        shapes = values.get("spreader_shape"), values.get("recipient_shape")
        return World(edges, *(np.ones(size) if k is None else self.rng.gamma(k, 1 / k, size) for k in shapes))

    def outbreak(self, world: World, values: Values, until: float = np.inf, root: int | None = None) -> Outbreak:
        """An epidemic from time 0, begun by a publisher, by `root`, or by a uniformly chosen person."""
        size, broadcast = len(world.spreader), "decay_power" in values
        times = np.full(size + 1, np.inf)
        root = size if broadcast else int(self.rng.integers(size)) if root is None else root
        times[root] = 0.0
        sources = np.append(self.carry_on(world, values, times[:size], 0.0, 0.0, until), NOBODY)
        people = np.flatnonzero(np.isfinite(times))
        people = people[np.argsort(np.where(people == root, -1.0, times[people]), kind="stable")]
        position = np.zeros(size + 1, dtype=np.int64)
        position[people] = np.arange(len(people))
        sources = sources[people]
        infectors = np.where(sources >= 0, position[sources], NOBODY)
        if broadcast:
            infectors[sources == FROM_OUTSIDE] = 0
        return Outbreak(people, times[people], infectors)

    def carry_on(
        self, world: World, values: Values, times: NDArray[np.float64], start: float, now: float, until: float
    ) -> NDArray[np.int64]:
        """Continue a cascade that began at `start`. See `run_epidemic`."""
        outside = Outside(float(values.get("outside_rate", 0.0)), profile_of(values), float(start))
        return run_epidemic(world, float(values["beta"]), outside, times, float(now), float(until), self.stream)
