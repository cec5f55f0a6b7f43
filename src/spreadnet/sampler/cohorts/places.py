"""Moves on where each case stands in the urn: its cohort, its picks and its weight.

People are exchangeable, so trading places with anyone leaves the prior as it is.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase
from spreadnet.model.stream import Stream, accepts, below, beta, normal, uniform
from spreadnet.sampler.cohorts.state import (
    Urn,
    count_tree,
    enter,
    fill_row,
    landing,
    log_likelihood,
    offer,
    orderings,
    pool_of,
    rescale,
    rough_spared,
)
from spreadnet.sampler.records import Records, record_type
from spreadnet.sampler.transmission import Spread

# For the case in hand, in each cohort: `spared` of its own picks, and the slope in its weight of everyone else's
# log-likelihood.
OUTLOOK = record_type(spared="f8", slope="f8")
_TRIES = 8
_STRIDES = (2, 8)


class Workspace(NamedTuple):
    outlook: Records
    neighbours: NDArray[np.int64]


class Place(NamedTuple):
    cohort: int
    picks: int
    weight: float


@kernel
def keeps(urn: Urn, spread: Spread, log_others: float, stream: Stream) -> bool:
    """The Metropolis decision on a change that has been made. `log_others` is the rest of the log-ratio."""
    proposed = log_likelihood(urn, spread)
    accepted = accepts(stream, proposed - urn.totals.log_likelihood + log_others)
    if accepted:
        urn.totals.log_likelihood = proposed
    return accepted


@kernel
def _place_of(unit: Any) -> Place:
    return Place(unit.cohort + 0, unit.picks + 0, unit.weight)


@kernel
def _put(urn: Urn, case: int, place: Place) -> None:
    unit = urn.unit[case]
    unit.cohort, unit.picks, unit.weight = place
    enter(urn, case)


@kernel
def _merge(urn: Urn, place: Place, sign: int) -> None:
    pool = pool_of(urn, place.cohort)
    pool.people += sign
    pool.picks += sign * place.picks
    pool.weight = pool.weight + sign * place.weight if pool.people else 0.0


@phase
def _draw_member(urn: Urn, cohort: int, stream: Stream) -> Place:
    """One member of a pool, given its totals: beta-binomial picks, and a beta share of the weight."""
    pool, size = pool_of(urn, cohort), urn.picks.size
    if pool.people == 1:
        return Place(cohort, pool.picks + 0, pool.weight)
    beyond, others, count = pool.picks - pool.people, (pool.people - 1) * size, 0
    chance = math.exp(
        math.lgamma(others + beyond)
        - math.lgamma(others + size + beyond)
        + math.lgamma(others + size)
        - math.lgamma(others)
    )
    left = uniform(stream) - chance
    while left > 0.0 and count < beyond:
        chance *= (beyond - count) * (size + count) / ((count + 1.0) * (others + (beyond - count - 1.0)))
        left -= chance
        count += 1
    picks, extra = count + 1, urn.cohort[cohort].extra
    share = beta(stream, picks + extra, pool.picks - picks + (pool.people - 1) * extra)
    return Place(cohort, picks, share * pool.weight)


@phase
def _survey(urn: Urn, spread: Spread, work: Workspace, case: int) -> int:
    """Fill in the workspace for a case that has gone back into its pool. Returns its number of neighbours in the tree.

    Nothing here depends on where the case was, so the outlook is the same for a move and for its reverse.
    """
    count_tree(urn, spread)
    own, outlook, count = urn.unit[case], work.outlook, 0
    for entry in outlook:
        entry.spared, entry.slope = 0.0, 0.0
    for index in range(len(urn.unit)):
        unit = urn.unit[index]
        if index == case:
            continue
        if index < len(spread.case):
            outlook[unit.cohort].spared += unit.weight * (urn.row[index] - urn.escape[case])
            if spread.case[index].source == case or spread.case[case].source == index:
                unit.made -= unit.cohort > own.cohort
                work.neighbours[count] = index
                count += 1
        unit.spared = rough_spared(urn.cohort[unit.cohort], urn.escape[index], urn.overlaps[index])
        gain = (unit.picks - unit.made) * (urn.row[index] - urn.escape[index])
        outlook[unit.cohort].slope += gain / (unit.spared + 0.01)
    earlier, later = 0.0, 0.0
    for number in range(len(outlook)):
        cohort, entry = urn.cohort[number], outlook[number]
        overlap = cohort.scale * entry.spared
        entry.spared = rough_spared(cohort, urn.escape[case], earlier)
        earlier += overlap
    for number in range(len(outlook) - 1, -1, -1):
        cohort, entry = urn.cohort[number], outlook[number]
        entry.slope, later = cohort.scale * later, later + cohort.reach * entry.slope
    return count


@phase
def _log_guess(urn: Urn, work: Workspace, neighbours: int, place: Place) -> float:
    """The log-likelihood with the case in this place, up to a constant, and linear in its effect on others."""
    entry, value, product, made = work.outlook[place.cohort], 0.0, 1.0, 0
    for index in work.neighbours[:neighbours]:
        other = urn.unit[index]
        if place.cohort > other.cohort:
            product *= landing(urn, place.cohort, other.cohort + 0, other.weight)
            made += 1
        else:
            product *= landing(urn, other.cohort + 0, place.cohort, place.weight)
            product *= (other.picks - other.made) / other.spared
        if not 1e-100 < product < 1e100:
            value, product = value + math.log(product), 1.0
    if made > place.picks:
        return -math.inf
    value += math.log(product * orderings(place.picks, made)) + entry.slope * place.weight
    return (
        value
        + (place.picks - made) * math.log(entry.spared)
        - place.picks * math.log(pool_of(urn, place.cohort).spared)
    )


@phase
def take_over(urn: Urn, spread: Spread, work: Workspace, case: int, stream: Stream) -> None:
    """Trade places with someone uninfected, in this cohort or another.

    A short reversible chain runs on a cheap guess at the likelihood, and its end is accepted on the guess's error.
    """
    old = new = _place_of(urn.unit[case])
    fill_row(urn, spread, case)
    offer(urn, case, -1.0)
    _merge(urn, old, 1)
    neighbours = _survey(urn, spread, work, case)
    old_guess = guess = _log_guess(urn, work, neighbours, old)
    for _ in range(_TRIES):
        stride = _STRIDES[int(uniform(stream) < 0.5)]
        cohort = new.cohort + below(stream, 2 * stride + 1) - stride
        if not 0 <= cohort < len(urn.cohort) or pool_of(urn, cohort).people == 0:
            continue
        place = _draw_member(urn, cohort, stream)
        proposed = _log_guess(urn, work, neighbours, place)
        choices = pool_of(urn, cohort).people / pool_of(urn, new.cohort).people
        if accepts(stream, proposed - guess + math.log(choices)):
            new, guess = place, proposed
    _merge(urn, new, -1)
    _put(urn, case, new)
    if guess != old_guess and not keeps(urn, spread, old_guess - guess, stream):
        offer(urn, case, -1.0)
        _merge(urn, new, 1)
        _merge(urn, old, -1)
        _put(urn, case, old)


@kernel
def _draw_case(urn: Urn, cohort: int, stream: Stream) -> int:
    """A uniform member of the cohort, or -1 if that is someone uninfected."""
    left = below(stream, urn.cohort[cohort].size)
    for index in range(len(urn.unit) - len(urn.cohort)):
        left -= urn.unit[index].people * (urn.unit[index].cohort == cohort)
        if left < 0:
            return index
    return -1


@phase
def _move_to(urn: Urn, spread: Spread, case: int, place: Place) -> None:
    fill_row(urn, spread, case)
    offer(urn, case, -1.0)
    _put(urn, case, place)


@phase
def swap_cases(urn: Urn, spread: Spread, early: int, stream: Stream) -> None:
    """Let two cases of the first `early` cohorts trade places. The hubs' cohorts have few uninfected members."""
    first = below(stream, early)
    second = min(first + 1 + below(stream, 6), len(urn.cohort) - 1)
    one, other = _draw_case(urn, first, stream), _draw_case(urn, second, stream)
    if one < 0 or other < 0 or one == other:
        return
    one_place, other_place = _place_of(urn.unit[one]), _place_of(urn.unit[other])
    _move_to(urn, spread, one, other_place)
    _move_to(urn, spread, other, one_place)
    if not keeps(urn, spread, 0.0, stream):
        _move_to(urn, spread, one, one_place)
        _move_to(urn, spread, other, other_place)


@phase
def _set_weight(urn: Urn, index: int, weight: float) -> None:
    is_case = index < len(urn.unit) - len(urn.cohort)
    if is_case:
        offer(urn, index, -1.0)
    urn.unit[index].weight = weight
    if is_case:
        offer(urn, index, 1.0)
    rescale(urn)


@phase
def reweigh(urn: Urn, spread: Spread, index: int, stream: Stream) -> None:
    """A random-walk step on one unit's log weight, which changes the shares of the whole urn."""
    unit = urn.unit[index]
    cohort, old = urn.cohort[unit.cohort], unit.weight
    shape = unit.picks + unit.people * cohort.extra
    count_tree(urn, spread)
    step = 2.0 * normal(stream) / math.sqrt(shape + unit.taken)
    new = old * math.exp(step)
    if index < len(spread.case):
        fill_row(urn, spread, index)
    _set_weight(urn, index, new)
    if not keeps(urn, spread, shape * step - cohort.rate * (new - old), stream):
        _set_weight(urn, index, old)
