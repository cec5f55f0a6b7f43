"""Draw the network that the cohort sampler summed out, given one of its snapshots."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from spreadnet.model.known import Codes, encode
from spreadnet.model.problem import Problem
from spreadnet.sampler.chain import Snapshot
from spreadnet.sampler.cohorts.law import PICKS, new_cohorts, set_law, set_shares
from spreadnet.sampler.records import Records, new_record, record_type

_MEMBER = record_type(cohort="i8", picks="i8", weight="f8")
# A pick is drawn until it passes nothing on. One that is this unlikely to is dropped.
_ROUNDS = 2000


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
    shares = np.cumsum((members["weight"] * cohorts["scale"][members["cohort"]])[order])
    through = shares[np.cumsum(np.bincount(members["cohort"])) - 1]
    before = np.append(0.0, through[:-1])
    child = np.flatnonzero(tree >= 0)
    found = [encode(problem.person[child], problem.person[tree[child]])]
    pickers = np.repeat(np.arange(len(members)), members["picks"])
    for _ in range(_ROUNDS):
        pickers = pickers[rng.random(len(pickers)) < cohorts["live"][members["cohort"][pickers]]]
        if len(pickers) == 0:
            break
        cohort = members["cohort"][pickers]
        ticket = rng.random(len(pickers)) * cohorts["live"][cohort] / cohorts["reach"][cohort]
        within = before[cohort] + rng.random(len(pickers)) * (through - before)[cohort]
        targets = order[np.searchsorted(shares[:-1], np.where(ticket < before[cohort], ticket, within), side="right")]
        lag = time[targets] - time[pickers]
        done = rng.exponential(size=len(lag)) >= np.where(lag > 0, rate[pickers], -rate[targets]) * lag
        done &= targets != pickers
        kept = done & (targets < people)
        found.append(encode(pickers[kept], targets[kept]))
        pickers = pickers[~done]
    codes = np.sort(np.concatenate(found))
    return codes[np.diff(codes, prepend=-1) > 0]  # Several times as fast as `np.unique`.
