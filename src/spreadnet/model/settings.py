"""What to fit and how long to run, checked once and stored with every result."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from spreadnet.errors import InputError
from spreadnet.text import quoted

CHOICES = {
    "network": ("pa", "bernoulli"),
    "likelihood": ("exact", "published"),
    "source": ("none", "outside", "broadcast"),
    "rates": ("equal", "recipient", "spreader", "both"),
    "sampler": ("auto", "fast", "cohorts", "plain", "paper"),
}
LIKELIHOOD_LABELS = {"exact": "exact likelihood", "published": "PUBLISHED likelihood (not exact)"}
MAX_PEOPLE = 2_000_000
DEFAULT_LIMIT = 300.0  # millions of moves for each chain


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def choice(name: str, value: Any) -> None:
    if value not in CHOICES[name]:
        raise InputError(f"{flag(name)} must be one of {', '.join(CHOICES[name])}, not {quoted(value)}")


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{flag(name)} must be a whole number {span}, not {quoted(value)}")
    return int(value)


def positive(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{flag(name)} must be a positive number, not {quoted(value)}")
    return float(value)


def fraction(name: str, value: Any, other: str = "") -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 <= number <= 1:
        raise InputError(f"{flag(name)} must be a number from 0 to 1{other}, not {quoted(value)}")
    return number


@dataclass
class Settings:
    """The keywords of `spreadnet.fit`, with times as numbers. `observed_until` maps cascade names to ends."""

    network: str = "pa"
    gamma: float | str = 0.0
    likelihood: str = "exact"
    source: str = "none"
    rates: str = "equal"
    ignore_tree: bool = False
    network_complete: bool = False
    population: int | None = None
    observed_until: dict[str, float] = field(default_factory=dict)
    resolution: float | None = None
    pool: bool = False
    shared_beta: bool = False
    priors: dict[str, str] = field(default_factory=dict)
    seed: int = 0
    chains: int = 4
    draws: int | None = None
    limit: float = DEFAULT_LIMIT
    edge_threshold: float | None = None
    no_rise: bool = False
    exact_network: bool = False
    sampler: str = "auto"

    def __post_init__(self) -> None:
        for name in CHOICES:
            choice(name, getattr(self, name))
        if self.gamma != "free":
            self.gamma = fraction("gamma", self.gamma, ", or free")
        self.seed = whole("seed", self.seed, 0)
        self.chains = whole("chains", self.chains, 1, 64)
        self.limit = positive("limit", self.limit)
        if self.draws is not None:
            self.draws = whole("draws", self.draws, 4, 10_000_000)
        if self.edge_threshold is not None:
            self.edge_threshold = fraction("edge_threshold", self.edge_threshold)
        if self.population is not None:
            self.population = whole("population", self.population, 3, MAX_PEOPLE)
        if self.network == "bernoulli" and self.gamma != 0:
            raise InputError("--gamma belongs to --network pa: the Bernoulli graph has no arrival order")
        if self.shared_beta and not self.pool:
            raise InputError("--shared-beta needs --pool")
        if self.sampler == "paper" and (self.likelihood, self.network) != ("published", "pa"):
            raise InputError("the paper's algorithm needs --likelihood published and --network pa")
        if self.sampler == "fast" and self.likelihood == "published":
            raise InputError("the fast sampler has only the exact likelihood")

    @property
    def spreader_rates(self) -> bool:
        return self.rates in ("spreader", "both")

    @property
    def recipient_rates(self) -> bool:
        return self.rates in ("recipient", "both")

    def describe(self) -> str:
        """The model in a few words."""
        parts = ["preferential-attachment network" if self.network == "pa" else "Bernoulli random graph"]
        if self.gamma != 0:
            parts.append("γ estimated" if self.gamma == "free" else f"γ = {self.gamma:g}")
        if self.source != "none":
            parts.append(f"{self.source} source")
        if self.rates != "equal":
            parts.append(f"unequal {'spreader and recipient' if self.rates == 'both' else self.rates} rates")
        if self.pool:
            parts.append("pooled cascades")
        parts.append(LIKELIHOOD_LABELS[self.likelihood])
        return ", ".join(parts)
