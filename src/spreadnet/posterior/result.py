"""Everything that a fit found, as plain data. `Fit` is its public face."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN
from spreadnet.errors import InputError
from spreadnet.model.known import Codes
from spreadnet.model.problem import Problem
from spreadnet.sampler.diagnostics import Draws, ess_bulk, mcse, r_hat
from spreadnet.text import quoted


@dataclass
class RunFacts:
    """How the draws were made, and by which release."""

    spreadnet_version: str
    sampler: str
    priors: dict[str, str]
    converged: bool
    interrupted: bool
    warm_up_sweeps: int
    sweeps_per_draw: int
    sampling_cpu_seconds: float
    edge_threshold: float
    warnings: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Result:
    """
    Attributes:
        draws: The parameters.
        statistics: The graph's edge count, largest degree, and the arrival rank of the top recorded infector.
        samples: The latent values of `Snapshot` at a few hundred draws, one row each, with `chain` and `draw`.
        networks: The whole graph at those draws. Only an unfinished cascade keeps them, for its forecasts,
            and not if its samples have the cohorts' totals, from which graphs are drawn as needed.
    """

    problem: Problem
    facts: RunFacts
    draws: dict[str, Draws]
    statistics: dict[str, Draws]
    samples: dict[str, NDArray[Any]]
    networks: list[Codes]
    edges: pd.DataFrame
    infectors: pd.DataFrame

    @cached_property
    def summary(self) -> pd.DataFrame:
        rows = {
            name: describe(draws) | {"mcse": mcse(draws), "ess_bulk": ess_bulk(draws), "r_hat": r_hat(draws)}
            for name, draws in self.draws.items()
        }
        columns = ["mean", "sd", "mcse", "q2.5", "q50", "q97.5", "ess_bulk", "r_hat"]
        return pd.DataFrame.from_dict(rows, orient="index")[columns].rename_axis("parameter")

    @property
    def sample_count(self) -> int:
        return len(self.samples["draw"])

    @property
    def network_size(self) -> float:
        """Roughly the people and edges of one network, which set the cost of simulating on it."""
        edges = self.statistics["edges"].mean() if "edges" in self.statistics else 2 * self.problem.size
        return float(self.problem.size + edges)

    def cascade_number(self, name: str | None) -> int:
        """The position of the cascade with this name, and by default of the largest."""
        if name is None:
            return int(np.diff(self.problem.first_case).argmax())
        names = [cascade.name for cascade in self.problem.cascades]
        if str(name) not in names:
            raise InputError(f"the result has no cascade {quoted(name)}")
        return names.index(str(name))

    def values(self, chain: int, draw: int) -> dict[str, float]:
        """The parameters at one draw."""
        values = {name: float(draws[chain, draw]) for name, draws in self.draws.items()}
        return {"gamma": self.problem.settings.gamma} | values  # type: ignore[return-value]

    def sample_values(self, sample: int, cascade: int) -> dict[str, float]:
        """The parameters at one of `samples`, with the rates of one cascade."""
        own = {
            name: float(self.samples[name][sample, cascade])
            for name in ("beta", "outside_rate")
            if name in self.samples
        }
        return self.values(self.samples["chain"][sample], self.samples["draw"][sample]) | own

    def tree(self, sample: int) -> NDArray[np.int64]:
        """Each case's source at one of `samples`: a case, OUTSIDE or ROOT."""
        sources = self.problem.infector.copy()
        if "sources" in self.samples:
            sources[sources == UNKNOWN] = self.samples["sources"][sample]
        return sources


def describe(draws: NDArray[np.floating]) -> dict[str, float]:
    low, median, high = np.quantile(draws, [0.025, 0.5, 0.975])
    return {
        "mean": float(draws.mean()),
        "sd": float(draws.std(ddof=1)),
        "q2.5": low,
        "q50": median,
        "q97.5": high,
    }


def evenly(count: int, most: int) -> NDArray[np.int64]:
    """Up to `most` indexes, spread evenly below `count`."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
