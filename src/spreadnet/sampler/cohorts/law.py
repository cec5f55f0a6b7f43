"""Preferential attachment as a Pólya urn over cohorts of arrivals, which approximates it in a large population.

An urn's draws are independent once its limiting shares are given. So each arrival has a hidden gamma-distributed
`weight`, and makes its picks independently, in proportion to the shares that those weights imply. A cohort whose
weights add up to G multiplies the urn's total by exp(G), and splits that gain among its members by weight.
Picks land only on earlier cohorts, so a sparse network is connected, as a true one is. That matters for a cascade that
stalls, which a loose end would explain too cheaply.

Two choices let any number of a cohort's members be merged into one `pool`, with one count of picks and one weight:
the picks beyond the first are negative binomial, and the shape of a weight is the picks plus a constant.

Each choice here changes the model only, and the sampler is exact for whatever model results. Its distance from
true attachment is measured by `studies.cohorts`.
"""

import math
from typing import Any

import numpy as np

from spreadnet.jit import entry, kernel
from spreadnet.sampler.records import Records, record_type

COHORT = record_type(
    first="i8",  # the rank of its first member
    size="i8",
    live="f8",  # the chance that a pick finds anyone: in a dense network the first few arrivals run out of people
    extra="f8",  # a member's weight is Gamma(picks + extra, rate)
    rate="f8",
    dilution="f8",  # −log of the mean share that it leaves to earlier cohorts
    made="f8",  # the mean picks of all its members under true attachment, where the first few run out of people
    mean="f8",  # a member's weight before its picks are known: the mean, and the mean squared over the variance
    shape="f8",
    typical="f8",  # the cohort's mean share of the whole urn
    saturation="f8",  # x times that share counts as x · boost / (1 + saturation · x) times it
    boost="f8",
    scale="f8",  # a member's share of the urn is its weight times this
    reach="f8",  # one pick lands on an earlier share with that share times this probability
)
# The picks beyond the first: Pr(j + 1) / Pr(j) = odds · (size + j) / (j + 1).
PICKS = record_type(mu="f8", mean="f8", size="f8", odds="f8")

_WIDTH = 0.22  # of a cohort, in log rank
_SPARSE = 1.5
_LEAST_MU = 1e-5  # Below this the moments of the picks are lost in rounding, and the graph is a tree anyway.


def new_cohorts(people: int) -> Records:
    """Single arrivals at first, and then cohorts that grow by a constant factor."""
    bounds = np.unique(np.append(0, np.geomspace(1, people, 2 + int(np.log(people) / _WIDTH)).round()))
    cohort = np.zeros(len(bounds) - 1, dtype=COHORT)
    cohort["first"], cohort["size"] = bounds[:-1], np.diff(bounds)
    return cohort


@kernel
def _capped_picks(mu: float, mean: float, rank: int) -> float:
    """The mean number of picks of an arrival who finds `rank` people."""
    if rank > mu + 8.0 * math.sqrt(mu) + 8.0:
        return mean
    total, term, above = min(rank, 1.0), math.exp(-mu), -math.expm1(-mu)
    for count in range(1, rank):
        term *= mu / count
        above -= term
        total += above
    return total


@kernel
def _log_dilution(edges: float, picks: float, size: int) -> float:
    """−log of the share that earlier people keep, on average, as `size` arrivals each add this many edges."""
    a = edges / picks + 0.5
    return math.lgamma(a + size + 0.5) - math.lgamma(a + size) + math.lgamma(a) - math.lgamma(a + 0.5)


@kernel
def _make_up_for_own_picks(cohorts: Records) -> None:
    """Under true attachment some picks land in the picker's own cohort. Give it as many more from later cohorts."""
    wanted = passing = 0.0  # the picks of later cohorts that get this far, under true attachment and here
    for number in range(len(cohorts) - 1, 0, -1):
        cohort = cohorts[number]
        wanted *= math.exp(-cohort.dilution)
        wanted += cohort.made / (1.0 + 0.5 * (1.0 - 1.0 / cohort.size) * math.expm1(cohort.dilution))
        if passing:
            cohort.dilution = math.log(passing / (wanted - cohort.made))
        passing = passing * math.exp(-cohort.dilution) + cohort.made


@entry
def set_law(cohorts: Records, picks: Any, mu: float) -> None:
    """Give the picks and the weights the means and variances that they have under attachment with this μ.

    Nobody can be picked twice by one arrival. While hubs hold much of the urn, that passes some of their gain to
    newcomers, steadies everyone's share, and cuts the largest shares most. All three scale with `crowding`. Their
    constants are a least-squares fit to the mean, spread and skew of degrees by rank, for μ from 0.5 to 16.
    """
    picks.mu, mu = mu, max(mu, _LEAST_MU)
    beyond = mu + math.expm1(-mu)
    excess = mu * mu - 2.0 * beyond - beyond * beyond
    mean, variance = 1.0 + beyond, beyond + excess
    picks.mean, picks.size, picks.odds = mean, beyond * beyond / excess, excess / variance

    edges, rivals = 0.0, mu * mu / mean  # `rivals` are the other picks of a typical pick's maker
    for cohort in cohorts:
        middle = cohort.first + cohort.size // 2
        made, crowding = _capped_picks(mu, mean, middle), rivals / max(middle, 1)
        passed = max(0.0, -0.2 * crowding * math.log(crowding)) if middle > 1 else 0.0
        steadied = max(1.0 - 0.68 * crowding, (1.0 + 0.2 * mu) / (1.0 + mu))
        cohort.saturation = 0.37 * rivals / (max(middle, rivals + 1.0) + 0.25 * rivals)
        cohort.made, cohort.shape = made * cohort.size, mean * mean / ((mean + variance) * steadied)
        cohort.dilution = _log_dilution(edges, max(made, 1.0), cohort.size) * (1.0 + passed)
        # In a sparse network every pick is live, since a dead one could be the only link between two parts.
        cohort.live = 1.0 - max(1.0 - _SPARSE / mu, 0.0) * max(1.0 - made / mean, 0.0) if middle else 0.0
        edges += cohort.made
    _make_up_for_own_picks(cohorts)

    log_total = 0.0
    for cohort in cohorts:
        total_shape = 0.5 * (cohort.shape + math.sqrt(cohort.shape * (cohort.shape + 4.0 * variance)))
        cohort.mean = cohort.shape * math.expm1(cohort.dilution / (cohort.size * cohort.shape))
        cohort.extra, cohort.rate = total_shape - mean, total_shape / cohort.mean
        cohort.boost = 1.0 + cohort.saturation * (1.0 + 1.0 / (cohort.shape * cohort.size * (1.0 + cohort.saturation)))
        cohort.typical = math.exp(log_total) * math.expm1(cohort.dilution) if cohort.first else 1.0
        log_total += cohort.dilution if cohort.first else 0.0
    for cohort in cohorts:
        cohort.typical *= math.exp(-log_total)


@entry
def set_shares(cohorts: Records, units: Records) -> None:
    """Work out `scale` and `reach` from the `cohort` and `weight` of everyone. The first arrival's weight is idle."""
    for cohort in cohorts:
        cohort.scale = 0.0
    for unit in units:
        cohorts[unit.cohort].scale += unit.weight
    later, total = 0.0, 0.0
    for cohort in cohorts[1:]:
        later += cohort.scale
    for cohort in cohorts:
        weight = cohort.scale
        share = math.exp(-later) * (math.expm1(weight) if cohort.first else 1.0)
        later -= weight if cohort.first else 0.0
        share *= cohort.boost / (1.0 + cohort.saturation * share / cohort.typical)
        cohort.scale, cohort.reach = share / weight, cohort.live / total if cohort.first else 0.0
        total += share
