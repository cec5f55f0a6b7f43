"""What the driver needs of a chain, whichever sampler runs it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spreadnet.model.problem import Problem
from spreadnet.sampler.records import Records, flatten, record_type, unflatten

STATISTICS = ("edges", "max_degree", "hub_rank")
TRACE = record_type(
    **dict.fromkeys(("beta", "mu", "gamma", "p", "spreader_shape", "recipient_shape", "outside_rate"), "f8"),
    **dict.fromkeys(("decay_time", "decay_power", "rise_time", "recorded", "beta_shape", "word_of_mouth"), "f8"),
    **dict.fromkeys(STATISTICS, "f8"),
)

# Latent values at one draw. Keys, where the model has them: `edges` (pair codes), `sources` (of the cases with
# a blank infector), `times`, `spreader`, `recipient`, and each cascade's `beta` and `outside_rate`.
Snapshot = dict[str, NDArray[Any]]


class Chain(ABC):
    """One Markov chain. All that changes as it runs is in `state`, a tree of named tuples of arrays."""

    state: Any
    statistics: tuple[str, ...] = ()

    def __init__(self, problem: Problem, number: int) -> None:
        self.problem = problem
        self.rng = np.random.default_rng([problem.settings.seed, number])

    @abstractmethod
    def advance(self, trace: Records, stop: NDArray[np.bool_]) -> int:
        """Make a sweep for each row of `trace`, and fill it in. Returns how many: fewer if `stop[0]` was set."""

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """The latent values now. This draws no random number, so it never changes the chain."""

    @abstractmethod
    def cost(self) -> float:
        """The work of one sweep, in units of about one edge move of the fast sampler."""

    @abstractmethod
    def freeze(self) -> None:
        """End all adaptation."""

    def retune(self, chains: Sequence[Self]) -> None:  # noqa: B027
        """Adapt, between stretches of warm-up, to what all the chains have seen."""

    def arrays(self) -> dict[str, Records]:
        return dict(flatten(self.state))

    def restore(self, arrays: dict[str, Records]) -> None:
        self.state = unflatten(self.state, arrays)
