"""`simulate`: cascades drawn from the model, with the truth behind them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN, Cascade
from spreadnet.errors import InputError
from spreadnet.model.epidemic import World
from spreadnet.model.generate import Generator, Outbreak, rounded
from spreadnet.model.networks import mu_star
from spreadnet.model.settings import MAX_PEOPLE, choice, flag, fraction, positive, whole

MAX_EDGES = 100_000_000
_ATTEMPTS = 200


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Cascade):
    """A simulated cascade, ready for `fit`.

    Attributes:
        truth: The parameters that made it.
        observed_until: When observation stopped, or None if the cascade ran to its end.
    """

    truth: dict[str, float] = field(default_factory=dict)
    observed_until: float | None = None
    _edges: NDArray[np.int32] = field(default_factory=lambda: np.empty((0, 2), dtype=np.int32))
    _names: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, dtype=object))

    def edges(self) -> pd.DataFrame:
        """The true network, as `source, target`."""
        return pd.DataFrame(self._names[self._edges[:, ::-1]], columns=["source", "target"])


def simulate(size: int = 400, mu: float = 2.0, beta: float = 0.4, **options: Any) -> Simulation:
    """Simulate one network and one cascade on it. The keywords are those of `simulate_many`."""
    return simulate_many(1, size, mu, beta, **options)[0]


def simulate_many(
    cascades: int,
    size: int = 400,
    mu: float = 2.0,
    beta: float | Sequence[float] = 0.4,
    *,
    seed: int | None = None,
    network: str = "pa",
    gamma: float = 0.0,
    p: float | None = None,
    rates: str = "equal",
    spreader_shape: float | None = None,
    recipient_shape: float | None = None,
    source: str = "none",
    outside_rate: float | Sequence[float] | None = None,
    decay_time: float | None = None,
    decay_power: float | None = None,
    rise_time: float | None = None,
    population: int | None = None,
    observed_until: float | None = None,
    resolution: float | None = None,
) -> list[Simulation]:
    """Simulate several cascades on one network. Ids number the people in the first one's order of infection.

    Args:
        size: The number of people. With `population`, the number of cases at which observation stops.
        mu, gamma: The preferential-attachment network's picks per arrival and recency weight.
        p: The Bernoulli graph's edge probability. By default the mean degree is 10. Unless observation stops
            early, the graph is drawn again until the cascade reaches everyone.
        beta: The infection rate along an edge. Like `outside_rate`, it may be given for each cascade.
        rates: With unequal rates, each shape is 1 unless given. Smaller shapes are more unequal.
        source: "outside" has `outside_rate` β/40 unless given. "broadcast" has `outside_rate` β, `decay_time`
            1/β and `decay_power` 1, and starts at full strength unless it has a `rise_time`.
        population: The number of people. Only the cases are then listed.
        observed_until: When observation stops. People not infected by then have no time.
        resolution: Round times down to multiples of this.
    """
    size = whole("size", size, 3, MAX_PEOPLE)
    people = size if population is None else whole("population", population, size, MAX_PEOPLE)
    choice("network", network)
    cascades = whole("cascades", cascades, 1, 100_000)
    shared = _network_values(people, network, mu, gamma, p)
    given = {
        "spreader_shape": spreader_shape,
        "recipient_shape": recipient_shape,
        "decay_time": decay_time,
        "decay_power": decay_power,
        "rise_time": rise_time,
    }
    values = [
        shared | _transmission_values(own_beta, rates, source, given | {"outside_rate": own_rate})
        for own_beta, own_rate in zip(_each(beta, cascades), _each(outside_rate, cascades), strict=True)
    ]
    until = math.inf if observed_until is None else positive("observed_until", observed_until)
    step = None if resolution is None else positive("resolution", resolution)
    generator = Generator(None if seed is None else whole("seed", seed, 0))

    must_reach = size if until == math.inf and cascades == 1 else 0
    for _ in range(_ATTEMPTS):
        world = generator.world(people - (source == "broadcast"), values[0])
        outbreaks = [generator.outbreak(world, own, until + (step or 0)) for own in values]
        if len(outbreaks[0].people) >= must_reach:
            break
    else:
        raise InputError(
            f"in {_ATTEMPTS} tries the cascade never reached {size:,} people: raise --p, or give --observed-until"
        )
    names = _names(outbreaks[0], people)
    return [
        _record(
            rounded(outbreak, step, generator.rng),
            world,
            names,
            values[number - 1],
            label=str(number) if cascades > 1 else "simulated",
            until=until,
            most=None if population is None else size,
        )
        for number, outbreak in enumerate(outbreaks, 1)
    ]


def _each(value: Any, cascades: int) -> list[Any]:
    values = list(value) if np.ndim(value) else [value] * cascades
    if len(values) != cascades:
        raise InputError(f"give one rate, or one for each of the {cascades} cascades")
    return values


def _network_values(people: int, network: str, mu: float, gamma: float, p: float | None) -> dict[str, float]:
    if network == "pa":
        if p is not None:
            raise InputError("--p belongs to --network bernoulli")
        values = {"mu": positive("mu", mu), "gamma": fraction("gamma", gamma)}
        edges = people * min(mu, people / 2)
    else:
        if gamma != 0:
            raise InputError("--gamma belongs to --network pa")
        values = {"p": min(1.0, 10 / (people - 1)) if p is None else fraction("p", p)}
        edges = values["p"] * people * (people - 1) / 2
    if edges > MAX_EDGES or values.get("mu", 0) > MAX_EDGES:
        raise InputError(f"this network would be past the limit of {MAX_EDGES:,} edges")
    return values


def _transmission_values(beta: float, rates: str, source: str, given: dict[str, float | None]) -> dict[str, float]:
    choice("rates", rates)
    choice("source", source)
    values = {"beta": positive("beta", beta)}
    values |= {f"{side}_shape": 1.0 for side in ("spreader", "recipient") if rates in (side, "both")}
    if source == "outside":
        values["outside_rate"] = beta / 40
    if source == "broadcast":
        values |= {"outside_rate": beta, "decay_time": 1 / beta, "decay_power": 1.0, "rise_time": 0.0}
    for name, value in given.items():
        if value is not None:
            if name not in values:
                raise InputError(f"{flag(name)} has no part in --rates {rates} with --source {source}")
            values[name] = positive(name, value)
    return values


def _names(outbreak: Outbreak, people: int) -> NDArray[np.object_]:
    """Ids by order of infection, so that they give away nothing of the arrival order."""
    spared = np.ones(people, dtype=bool)
    spared[outbreak.people] = False
    order = np.append(outbreak.people, np.random.default_rng(people).permutation(np.flatnonzero(spared)))
    names = np.empty(people, dtype=object)
    names[order] = np.fromiter(map(str, range(1, people + 1)), dtype=object, count=people)
    return names


def _record(
    outbreak: Outbreak,
    world: World,
    names: NDArray[np.object_],
    values: dict[str, float],
    *,
    label: str,
    until: float,
    most: int | None,
) -> Simulation:
    if most is not None and len(outbreak.times) >= most:
        until = min(until, float(outbreak.times[most - 1]))
    cases = int(np.searchsorted(outbreak.times, until, side="right"))
    ids = names[outbreak.people[:cases]]
    if most is None and cases < len(names):
        ids = np.append(ids, np.array(sorted(set(names) - set(ids)), dtype=object))
    truth = dict(values)
    if "mu" in values:
        truth["alpha"] = values["beta"] * mu_star(values["mu"])
    return Simulation(
        ids=ids,
        times=np.append(outbreak.times[:cases], np.full(len(ids) - cases, np.inf)),
        infectors=np.append(outbreak.infectors[:cases], np.full(len(ids) - cases, UNKNOWN)),
        name=label,
        truth=truth,
        observed_until=None if until == math.inf else until,
        _edges=world.edges,
        _names=names,
    )
