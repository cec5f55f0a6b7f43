"""Data and settings, joined into the numbered people and cases that the samplers work on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spreadnet.data.cascade import UNKNOWN, Cascade
from spreadnet.data.contacts import Contacts
from spreadnet.errors import InputError
from spreadnet.model.known import KnownPairs, known_pairs
from spreadnet.model.population import APPROXIMATED, beyond_cohorts, by_cohorts, slowness
from spreadnet.model.priors import Prior, default_priors, parse_prior
from spreadnet.model.settings import MAX_PEOPLE, Settings
from spreadnet.text import counted, printable, quoted

OUTSIDE = -2
ROOT = -3
MAX_PEOPLE_TIMES_CASCADES = 200_000_000


@dataclass(eq=False)
class Problem:
    """One fit's data. Build it with `pose`.

    People 0 to `size` - 1 make up the network: the `listed` ones first, then those of `--population` whom no
    row names. Publishers who belong to no network follow. Cases stand cascade by cascade, in time order.

    Attributes:
        ids: Each person's id, and None for the unlisted.
        first_case: Where each cascade's cases begin, and at the end their total.
        ends: When the observation of each cascade ended.
        person, time: Each case's person and recorded time.
        infector: The case that infected each case, or UNKNOWN, OUTSIDE or ROOT.
    """

    cascades: Sequence[Cascade]
    contacts: Contacts | None
    settings: Settings
    ids: NDArray[np.object_]
    listed: int
    size: int
    first_case: NDArray[np.int64]
    ends: NDArray[np.float64]
    person: NDArray[np.int64]
    time: NDArray[np.float64]
    infector: NDArray[np.int64]
    warnings: list[str]

    def varied(self, **changes: Any) -> Problem:
        """The same data under changed settings."""
        return pose(self.cascades, self.contacts, replace(self.settings, **changes))

    @property
    def place(self) -> str:
        """What to call the data in an error."""
        return printable(self.cascades[0].file or self.cascades[0].name)

    @cached_property
    def known(self) -> KnownPairs:
        return known_pairs(self)

    @cached_property
    def cascade(self) -> NDArray[np.int64]:
        """Each case's cascade."""
        return np.repeat(np.arange(len(self.ends)), np.diff(self.first_case))

    @cached_property
    def moment(self) -> NDArray[np.int64]:
        """A number that cases share when they are tied in time within one cascade. A root is tied to nobody."""
        root = self.infector == ROOT
        return np.cumsum(root | np.roll(root, 1) | (self.time != np.roll(self.time, 1)))

    @property
    def unfinished(self) -> bool:
        """Whether some cascade has not reached everyone."""
        return bool(np.any(np.diff(self.first_case) - (self.settings.source == "broadcast") < self.size))

    @property
    def extended(self) -> bool:
        """Whether the model goes beyond the paper's one finished cascade with one rate."""
        s = self.settings
        return s.source != "none" or s.rates != "equal" or bool(s.resolution) or s.pool or self.unfinished

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """The prior of each parameter that this model has."""
        s = self.settings
        wanted = {
            "beta": True,
            "mu": s.network == "pa",
            "gamma": s.gamma == "free",
            "p": s.network == "bernoulli",
            "spreader_shape": s.spreader_rates,
            "recipient_shape": s.recipient_rates,
            "outside_rate": s.source != "none",
            "decay_time": s.source == "broadcast",
            "decay_power": s.source == "broadcast",
            "rise_time": s.source == "broadcast" and not s.no_rise,
            "recorded": s.source == "outside" and bool(np.any(self.infector >= 0)),
            "beta_shape": s.shared_beta,
        }
        for name in s.priors:
            if not wanted[name]:
                has = ", ".join(name for name in wanted if wanted[name])
                raise InputError(f"--prior {name}: this model has no {name}, only {has}")
        proper = s.source != "none" or s.rates != "equal" or s.pool or bool(s.resolution)
        priors = default_priors(self.size, self.typical_time, proper_beta=proper)
        priors |= {name: parse_prior(name, text) for name, text in s.priors.items()}
        return {name: priors[name] for name in wanted if wanted[name]}

    @property
    def typical_time(self) -> float:
        """The median time from a cascade's start to a later case."""
        elapsed = self.time - self.time[self.first_case[self.cascade]]
        return float(np.median(elapsed[elapsed > 0]))


def pose(cascades: Sequence[Cascade], contacts: Contacts | None, settings: Settings) -> Problem:
    """Number the people and cases, and refuse data that the settings contradict."""
    warnings: list[str] = []
    seen = [_as_observed(cascade, settings, warnings) for cascade in cascades]
    ids, listed, size = _number_people(seen, settings)
    counts = [cascade.cases for cascade in seen]
    first_case = np.concatenate([[0], np.cumsum(counts)])
    named = np.flatnonzero(pd.notna(ids))
    case_ids = np.concatenate([cascade.ids[:count] for cascade, count in zip(seen, counts, strict=True)])
    problem = Problem(
        cascades=cascades,
        contacts=contacts,
        settings=settings,
        ids=ids,
        listed=listed,
        size=size,
        first_case=first_case,
        ends=np.array([_end(cascade, settings) for cascade in seen]),
        person=named[pd.Index(ids[named], dtype=object).get_indexer(case_ids)],
        time=np.concatenate([cascade.times[:count] for cascade, count in zip(seen, counts, strict=True)]),
        infector=np.concatenate([_infectors(c, at, settings) for c, at in zip(seen, first_case, strict=False)]),
        warnings=warnings,
    )
    _refuse_unfit(problem)
    warnings += problem.known.notes + _advice(problem)
    return problem


def _as_observed(cascade: Cascade, settings: Settings, warnings: list[str]) -> Cascade:
    if settings.ignore_tree:
        cascade = cascade.without_tree()
    end = settings.observed_until.get(cascade.name, np.inf)
    cut = cascade.until(end)
    if cut.cases == 0:
        raise InputError(f"--observed-until {end:g} is before the first case of {quoted(cascade.name)}")
    if cut.cases < cascade.cases:
        warnings.append(
            f"{counted(cascade.cases - cut.cases, 'case')} of {quoted(cascade.name)} came after "
            "--observed-until. They count as people not yet infected."
        )
    return cut


def _number_people(cascades: Sequence[Cascade], settings: Settings) -> tuple[NDArray[np.object_], int, int]:
    skip = int(settings.source == "broadcast")
    members = dict.fromkeys(id_ for cascade in cascades for id_ in cascade.ids[skip:])
    publishers = dict.fromkeys(c.ids[0] for c in cascades if c.ids[0] not in members)
    named = len(members) + len(publishers)
    population = settings.population or named
    if population < named:
        raise InputError(f"--population {population:,} is less than the {named:,} people in the data")
    if population > MAX_PEOPLE or population * len(cascades) > MAX_PEOPLE_TIMES_CASCADES:
        raise InputError(
            f"{population:,} people in {counted(len(cascades), 'cascade')} are past the limits of a fit: "
            f"{MAX_PEOPLE:,} people, and {MAX_PEOPLE_TIMES_CASCADES:,} for people times cascades"
        )
    ids = np.array([*members, *[None] * (population - named), *publishers], dtype=object)
    return ids, len(members), population - len(publishers)


def _end(cascade: Cascade, settings: Settings) -> float:
    """With a resolution, a time names an interval, and observation lasts through that interval."""
    last = float(cascade.times[cascade.cases - 1])
    return settings.observed_until.get(cascade.name, last) + (settings.resolution or 0.0)


def _infectors(cascade: Cascade, first_case: int, settings: Settings) -> NDArray[np.int64]:
    own = cascade.infectors[: cascade.cases]
    infector = np.where(own == UNKNOWN, UNKNOWN, own + first_case)
    if settings.source == "broadcast":
        infector[own == 0] = OUTSIDE
    infector[0] = ROOT
    return infector


def _refuse_unfit(problem: Problem) -> None:
    settings = problem.settings
    if len(problem.time) < 3 or problem.size < 2:
        raise InputError(f"{problem.place}: only {counted(len(problem.time), 'case')}, and a fit needs 3")
    if np.all(problem.time == problem.time[problem.first_case[problem.cascade]]):
        raise InputError(f"{problem.place}: all cases have the same time, so no rate can be estimated")
    if problem.extended and (settings.likelihood == "published" or settings.sampler == "plain"):
        raise InputError(
            "--likelihood published and the plain sampler cover the paper's model alone: one finished cascade, "
            "without --source, --rates, --resolution, --population or --pool"
        )
    if settings.sampler == "cohorts" and (option := beyond_cohorts(problem)):
        raise InputError(f"the cohort sampler does not cover {option}")
    _ = problem.priors  # Refuses a prior on a parameter that the model lacks.


def _advice(problem: Problem) -> list[str]:
    settings, advice = problem.settings, []
    tied = np.mean(np.diff(problem.time)[np.diff(problem.cascade) == 0] == 0)
    if tied > 0.25 and not settings.resolution:
        step = np.min(np.diff(np.unique(problem.time)))
        advice.append(
            f"{tied:.0%} of cases share their time with the case before. If the times are rounded, "
            f"say to what with --resolution (the smallest gap is {step:.6g})."
        )
    if problem.unfinished and not settings.observed_until and not settings.pool:
        advice.append("Observation is taken to end at the last case. If it went on, give --observed-until.")
    if note := APPROXIMATED if by_cohorts(problem) else slowness(problem):
        advice.append(note)
    if settings.observed_until and not problem.unfinished:
        advice.append(
            "Everyone listed was infected, so --observed-until changes nothing. "
            "Give --population for the people who were not."
        )
    return advice
