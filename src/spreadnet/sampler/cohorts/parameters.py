"""Update μ, β and the spreaders' shape, with the picks summed out and the weights and factors carried along.

Hundreds of weights would pin μ if they were held. So each log weight is held as a `score`: its distance from a rough
conditional mean, in rough standard deviations. Both are functions of the parameters, and of things that this move
leaves alone, so their errors cost only speed. Spreader factors are held in the same way.
"""

import math
from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.stream import Stream, uniform
from spreadnet.sampler.cohorts.cases import log_spread
from spreadnet.sampler.cohorts.law import set_law
from spreadnet.sampler.cohorts.state import Urn, count_tree, log_likelihood, orderings, set_spared, tally
from spreadnet.sampler.moves.betas import log_gamma_prior, log_shape_prior
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, draw_step, takes_step

_STEPS = 10
_NEGLIGIBLE = 1e-13
_MOST_MU = 500.0  # Past this, Poisson terms underflow. It is far beyond any prior that comes here.


@kernel
def _rise(urn: Urn, unit: Any, picks: int) -> float:
    """The density of a unit with one pick more than `picks`, over that with `picks`."""
    cohort, beyond = urn.cohort[unit.cohort], picks - unit.people
    count = urn.picks.odds * (unit.people * urn.picks.size + beyond) * (picks + 1.0)
    count *= unit.spared * cohort.rate * unit.weight
    return count / ((beyond + 1.0) * (picks + 1.0 - unit.made) * (picks + unit.people * cohort.extra))


@phase
def _sum_picks(urn: Urn, unit: Any, most: float) -> tuple[int, float, int]:
    """Sum over the unit's picks outwards from the likeliest, until the sum passes `most` or is complete.

    Returns the likeliest count, the sum relative to its term, and the last count added.
    """
    least = low = max(unit.people, unit.made) + 0
    high = low
    while _rise(urn, unit, high) > 1.0:
        low, high = high + 1, 2 * high + 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if _rise(urn, unit, middle) > 1.0 else (low, middle)
    total, term, picks = 1.0, 1.0, low
    while term > _NEGLIGIBLE and total <= most:
        term *= _rise(urn, unit, picks)
        total, picks = total + term, picks + 1
    if total <= most:
        term, picks = 1.0, low
        while picks > least and term > _NEGLIGIBLE and total <= most:
            term /= _rise(urn, unit, picks - 1)
            total, picks = total + term, picks - 1
    return low, total, picks


@kernel
def _log_unit(urn: Urn, unit: Any) -> float:
    """The prior of the unit's log weight and the likelihood of its picks, summed over their number."""
    picks, total, _ = _sum_picks(urn, unit, math.inf)
    cohort, size, beyond = urn.cohort[unit.cohort], unit.people * urn.picks.size, picks - unit.people
    value = size * math.log1p(-urn.picks.odds) + beyond * math.log(urn.picks.odds)
    if beyond:
        value += math.lgamma(size + beyond) - math.lgamma(size) - math.lgamma(beyond + 1.0)
    shape, scaled = picks + unit.people * cohort.extra, cohort.rate * unit.weight
    value += shape * math.log(scaled) - scaled - math.lgamma(shape)
    return value + math.log(total * orderings(picks, unit.made + 0)) + (picks - unit.made) * unit.log_spared


@kernel
def _moments(shape: float, rate: float) -> tuple[float, float]:
    """Roughly the mean and the standard deviation of the log of a gamma variable."""
    return math.log((shape + 0.5) / rate) - 1.0 / shape, log_spread(shape)


@phase
def _carry(urn: Urn, spread: Spread, to_scores: bool) -> float:
    """Turn weights and factors into scores, or back. Returns the log of the Jacobian, and of the factors' prior."""
    beta, end, shape = spread.cascade[0].beta, spread.cascade[0].end, spread.totals.spreader_shape
    mean_picks, value = urn.picks.mean, 0.0
    for index in range(len(urn.unit)):
        unit = urn.unit[index]
        if unit.people == 0:
            continue
        cohort, lag = urn.cohort[unit.cohort], end - unit.time
        pickers = mean_picks * (
            math.sqrt(spread.totals.people / (cohort.first + 0.5 * (cohort.size + mean_picks))) - 1.0
        )
        # Own picks say something of the weight as far as its shape varies with them.
        tie = 0.5 * (1.0 - 1.0 / mean_picks)
        pickers = max(pickers, 0.0)
        if shape < math.inf and index < len(spread.case):
            centre, width = _moments(shape + unit.children, shape - (pickers + mean_picks) * math.expm1(-beta * lag))
            if to_scores:
                unit.spreader_score = (unit.log_spreader - centre) / width
            unit.log_spreader = centre + width * unit.spreader_score
            unit.spreader = math.exp(unit.log_spreader)
            value += (
                shape * (math.log(shape) + unit.log_spreader - unit.spreader) - math.lgamma(shape) + math.log(width)
            )
        load = -(pickers + tie * mean_picks) * math.expm1(-beta * unit.spreader * lag)
        events = unit.taken + tie * unit.made
        centre, width = _moments(unit.people * cohort.shape + events, (cohort.shape + load) / cohort.mean)
        if to_scores:
            unit.weight_score = (math.log(unit.weight) - centre) / width
        unit.weight = math.exp(centre + width * unit.weight_score)
        value += math.log(width)
    return value


@phase
def _settle(urn: Urn, spread: Spread, mu: float, alpha: float, shape: float) -> float:
    """Go to these parameters. Returns the density of their logs and of the scores."""
    totals, cascade = spread.totals, spread.cascade[0]
    set_law(urn.cohort, urn.picks, mu)
    cascade.beta, totals.spreader_shape = alpha / urn.picks.mean, shape
    value = _carry(urn, spread, False)
    tally(urn, spread)
    value += count_tree(urn, spread)
    value += log_gamma_prior(mu, urn.totals.mu_a, urn.totals.mu_b)
    value += log_gamma_prior(cascade.beta, totals.beta_a, totals.beta_b)
    if shape < math.inf:
        value += log_shape_prior(shape, totals.spreader_shape_a, totals.spreader_shape_b)
    if not abs(value) < math.inf:
        return -math.inf
    for index in range(len(urn.unit)):
        unit = urn.unit[index]
        if unit.people:
            set_spared(urn, spread, index, True)
            value += _log_unit(urn, unit)
    return value


@phase
def update_parameters(urn: Urn, spread: Spread, walk: Walk, stream: Stream) -> None:
    """Metropolis steps on log μ, log α and the log shape, and then a fresh draw of every unit's picks."""
    mu, alpha, shape = urn.picks.mu, spread.cascade[0].beta * urn.picks.mean, spread.totals.spreader_shape
    count_tree(urn, spread)
    _carry(urn, spread, True)
    current, settled = _settle(urn, spread, mu, alpha, shape), True
    for _ in range(_STEPS):
        draw_step(walk, stream)
        new_mu, new_alpha = mu * math.exp(walk.step[0]), alpha * math.exp(walk.step[1])
        new_shape = shape * math.exp(walk.step[2]) if shape < math.inf else shape
        proposed = _settle(urn, spread, new_mu, new_alpha, new_shape) if new_mu < _MOST_MU else -math.inf
        settled = takes_step(walk, stream, proposed - current)
        if settled:
            mu, alpha, shape, current = new_mu, new_alpha, new_shape, proposed
    if not settled:
        _settle(urn, spread, mu, alpha, shape)
    for unit in urn.unit:
        if unit.people:
            unit.picks = _sum_picks(urn, unit, uniform(stream) * _sum_picks(urn, unit, math.inf)[1])[2]
    urn.totals.log_likelihood = log_likelihood(urn, spread)
