"""Draw the network that the cohort sampler summed out, given one of its snapshots."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spreadnet.model.known import Codes, encode
from spreadnet.model.problem import Problem
from spreadnet.sampler.chain import Snapshot
from spreadnet.sampler.cohorts.law import PICKS, new_cohorts, set_law, set_shares
from spreadnet.sampler.records import Records, new_record, record_type

_MEMBER = record_type(cohort="i8", picks="i8", weight="f8")
# A pick is drawn again until it passes nothing on. After this many tries it is drawn from everyone's exact chances.
_ROUNDS = 60


def _members(
    problem: Problem, snapshot: Snapshot, cohorts: Records, size: float, people: int, rng: np.random.Generator
) -> Records:
    """The first `people` of the network, cases first, and then what is left of each pool, without its picks."""
    units = np.zeros(len(snapshot["unit_weight"]), dtype=_MEMBER)
    for name in units.dtype.names or ():
        units[name] = snapshot[f"unit_{name}"]
    cases, pools = units[int(problem.settings.source == "broadcast") : len(problem.time)], units[len(problem.time) :]
    counts = cohorts["size"] - np.bincount(cases["cohort"], minlength=len(cohorts))
    wanted = rng.multivariate_hypergeometric(counts, people - len(cases))
    others, stops = np.repeat(pools, wanted), np.cumsum(wanted)
    for number in np.flatnonzero(wanted):
        pool, own = pools[number], others[stops[number] - wanted[number] : stops[number]]
        parts = np.append(np.ones(len(own), dtype=np.int64), counts[number] - len(own))
        picks = parts + rng.multinomial(pool["picks"] - counts[number], rng.dirichlet(parts * size))
        weights = pool["weight"] * rng.dirichlet(picks + parts * cohorts["extra"][number])
        own["picks"], own["weight"], pool["weight"] = picks[:-1], weights[:-1], weights[-1]
    pools["picks"] = 0
    return np.concatenate([cases, others[rng.permutation(len(others))], pools])


def draw_network(
    problem: Problem,
    snapshot: Snapshot,
    tree: NDArray[np.int64],
    values: Mapping[str, float],
    people: int,
    rng: np.random.Generator,
) -> Codes:
    """The edges among the first `people` of the network. `tree` has each case's source."""
    cohorts, picks, skip = new_cohorts(problem.size), new_record(PICKS), int(problem.settings.source == "broadcast")
    set_law(cohorts, picks, values["mu"])
    members, cases = _members(problem, snapshot, cohorts, picks["size"], people, rng), len(problem.time) - skip
    set_shares(cohorts, members)
    time, rate = np.full(len(members), problem.ends[0]), np.full(len(members), values["beta"])
    time[:cases] = snapshot.get("times", problem.time)[skip:]
    rate[:cases] *= snapshot.get("spreader", 1.0)

    order = np.argsort(members["cohort"], kind="stable")
    shares = (members["weight"] * cohorts["scale"][members["cohort"]])[order]
    reached, earlier = np.cumsum(shares), np.searchsorted(members["cohort"][order], np.arange(len(cohorts)))

    def exposure(pickers: Any, targets: NDArray[np.int64]) -> NDArray[np.float64]:
        lag = time[targets] - time[pickers]
        return np.where(lag > 0, rate[pickers], -rate[targets]) * lag

    pickers = np.repeat(np.arange(len(members)), members["picks"])
    choices, targets, left = earlier[members["cohort"][pickers]], np.zeros_like(pickers), np.arange(len(pickers))
    live = cohorts["live"][members["cohort"][pickers]]
    for _ in range(_ROUNDS):
        dead = rng.random(len(left)) >= live[left]
        targets[left[dead]], left = len(members), left[~dead]
        if len(left) == 0:
            break
        targets[left] = order[np.searchsorted(reached, rng.random(len(left)) * reached[choices[left] - 1])]
        left = left[rng.exponential(size=len(left)) < exposure(pickers[left], targets[left])]
    for pick in left:
        options = np.flatnonzero(shares[: choices[pick]])
        levels = np.log(shares[options] * live[pick] / reached[choices[pick] - 1]) - exposure(
            pickers[pick], order[options]
        )
        levels = np.append(levels, np.log1p(-live[pick]) if live[pick] < 1 else -np.inf)
        targets[pick] = np.append(order[options], len(members))[np.argmax(levels + rng.gumbel(size=len(levels)))]

    child = np.flatnonzero(tree >= 0)
    found = [encode(problem.person[child], problem.person[tree[child]]), encode(pickers, targets)[targets < people]]
    codes = np.sort(np.concatenate(found))
    return codes[np.diff(codes, prepend=-1) > 0]  # Several times as fast as `np.unique`.
