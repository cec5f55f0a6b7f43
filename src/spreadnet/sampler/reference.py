"""What the plain sampler and the paper's algorithm share: the paper's model as data, and a chain around it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import routine
from spreadnet.model.known import decode, encode
from spreadnet.model.networks import Edges
from spreadnet.model.problem import Problem
from spreadnet.model.stream import Stream, new_stream, uniform
from spreadnet.sampler.chain import Chain, Snapshot
from spreadnet.sampler.records import new_record, record_type
from spreadnet.sampler.start import draw_start
from spreadnet.sampler.walk import Walk, freeze, new_walk

VALUES = record_type(
    attachment="?",
    published_tree="?",  # the factor 1/k
    published_picks="?",  # the printed attachment factor
    free_gamma="?",
    complete="?",
    edges="i8",
    fixed="i8",  # known edges, at the front of `edges`
    mu="f8",
    gamma="f8",
    **{f"{name}_{side}": "f8" for name in ("beta", "density", "gamma") for side in "ab"},
)


class State(NamedTuple):
    """One finished cascade, in which person i is case i. `order` lists people as they arrive."""

    times: NDArray[np.float64]
    infectors: NDArray[np.int64]
    absent: NDArray[np.int64]
    edges: Edges
    keys: NDArray[np.float64]
    order: NDArray[np.int64]
    ties: NDArray[np.float64]
    values: Any
    mu_walk: Walk
    gamma_walk: Walk
    stream: Stream


@routine
def insert(order: NDArray[np.int64], origin: int, destination: int) -> None:
    """Take one person out of the order, and put them back at another place."""
    person, step = order[origin], 1 if destination > origin else -1
    for place in range(origin, destination, step):
        order[place] = order[place + step]
    order[destination] = person


@routine
def _draw_infectors(edges: Edges, times: NDArray[np.float64], ties: NDArray[np.float64], stream: Stream) -> Any:
    """For each case, a uniform choice among its earlier-infected neighbours."""
    chosen, seen = np.full(len(times), -1), np.zeros(len(times))
    for row in range(len(edges)):
        one, other = edges[row, 0], edges[row, 1]
        if (times[one], ties[one]) > (times[other], ties[other]):
            one, other = other, one
        seen[other] += 1.0
        if uniform(stream) * seen[other] < 1.0:
            chosen[other] = one
    return chosen


class ReferenceChain(Chain):
    state: State
    statistics = ("edges",)

    def __init__(self, problem: Problem, number: int) -> None:
        super().__init__(problem, number)
        settings, priors, known = problem.settings, problem.priors, problem.known
        start = draw_start(problem, number, self.rng)
        codes = np.concatenate([known.present, np.setdiff1d(start.edges, known.present)])
        values = new_record(
            VALUES,
            attachment=settings.network == "pa",
            published_tree=settings.likelihood == "published",
            published_picks=settings.likelihood == "published",
            free_gamma=settings.gamma == "free",
            complete=settings.network_complete,
            edges=len(codes),
            fixed=len(known.present),
            mu=len(codes) / problem.size,
            gamma=self.rng.uniform(0.05, 0.95) if settings.gamma == "free" else settings.gamma,
        )
        for name, prior in priors.items():
            field = "density" if name in ("mu", "p") else name
            _, values[f"{field}_a"], values[f"{field}_b"] = prior
        self.state = State(
            problem.time,
            problem.infector,
            known.absent,
            decode(codes).astype(np.int32),
            self.rng.random(len(codes)),
            start.order,
            np.append(-1.0, start.tree.sequence[1:]),
            values,
            new_walk([0.2]),
            new_walk([0.2]),
            new_stream(self.rng),
        )

    def reserve(self, capacity: int) -> None:
        """Make room for this many edges."""
        state = self.state
        if len(state.keys) < capacity:
            spare = 2 * capacity - len(state.keys)
            edges, keys = np.pad(state.edges, ((0, spare), (0, 0))), np.pad(state.keys, (0, spare))
            self.state = state._replace(edges=edges, keys=keys)

    def freeze(self) -> None:
        freeze(self.state.mu_walk)
        freeze(self.state.gamma_walk)

    def snapshot(self) -> Snapshot:
        state, blank = self.state, self.problem.infector == UNKNOWN
        edges = state.edges[: state.values["edges"]]
        snapshot = {"edges": encode(edges[:, 0], edges[:, 1])}
        if blank.any():
            stream = new_stream(np.random.default_rng(state.stream))
            snapshot["sources"] = _draw_infectors(edges, state.times, state.ties, stream)[blank]
        return snapshot
