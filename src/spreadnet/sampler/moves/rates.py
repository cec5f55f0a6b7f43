"""Update the personal rate factors, their shapes, and the outside source.

Given the tree, one side's factors are gamma and conjugate. They are integrated out for Metropolis steps on their
shape, on a common scale of every β, and (for recipients, whom the outside source also reaches) on the outside
hazard. Then they are drawn afresh. With the factors held fixed, those parameters would barely move.
"""

import math
from typing import NamedTuple

from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import decay_integral, log_decay
from spreadnet.model.problem import OUTSIDE, ROOT
from spreadnet.model.stream import Stream, gamma
from spreadnet.sampler.moves.betas import log_gamma_prior
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, draw_step, takes_step

_STEPS = 4


class Point(NamedTuple):
    """The walk's coordinates, in order. The scales multiply the state's rates."""

    shape: float
    beta_scale: float
    outside_scale: float
    decay_time: float
    decay_power: float


@kernel
def _count_events(spread: Spread, spreaders: bool) -> None:
    for person in spread.person:
        person.events = 0
    for case in spread.case:
        if spreaders and case.source >= 0:
            spread.person[spread.case[case.source].person].events += 1
        elif not spreaders and case.source != ROOT:
            spread.person[case.person].events += 1


@phase
def _outside_terms(spread: Spread, at: Point) -> float:
    """Set each person's outside exposure, and return the log of the outside hazards and their priors."""
    totals, value, all_along = spread.totals, 0.0, 0.0
    for person in spread.person:
        person.outside = 0.0
    for cascade in spread.cascade:
        start, rate = spread.case[cascade.first].time, cascade.outside_rate * at.outside_scale
        whole, log_rate = (
            rate * decay_integral(cascade.end - start, at.decay_time, at.decay_power),
            math.log(rate),
        )
        all_along += whole
        value += log_gamma_prior(rate, totals.outside_rate_a, totals.outside_rate_b)
        for case in spread.case[cascade.first : cascade.stop]:
            if case.person < len(spread.person):
                own = rate * decay_integral(case.time - start, at.decay_time, at.decay_power)
                spread.person[case.person].outside += own - whole
            if case.source == OUTSIDE:
                value += log_rate + log_decay(case.time - start, at.decay_time, at.decay_power)
    for person in spread.person:
        person.outside = max(person.outside + all_along, 0.0)
    if totals.broadcast:
        value += log_gamma_prior(at.decay_time, totals.decay_time_a, totals.decay_time_b)
        value += log_gamma_prior(at.decay_power, totals.decay_power_a, totals.decay_power_b)
    return value


@kernel
def _load(spread: Spread, index: int, spreaders: bool, at: Point) -> float:
    """The exposure that this person's factor multiplies."""
    person = spread.person[index]
    return at.beta_scale * person.given if spreaders else at.beta_scale * person.taken + person.outside


@phase
def _log_density(spread: Spread, spreaders: bool, at: Point) -> float:
    totals, shape = spread.totals, at.shape
    value = _outside_terms(spread, at) if totals.has_outside and not spreaders else 0.0
    for cascade in spread.cascade:
        value += log_gamma_prior(
            cascade.beta * at.beta_scale, totals.beta_shape + cascade.transmissions, totals.beta_rate
        )
    if shape == math.inf:
        for index in range(len(spread.person)):
            value -= _load(spread, index, spreaders, at)
        return value
    for index in range(len(spread.person)):
        events = spread.person[index].events
        value -= (shape + events) * math.log1p(_load(spread, index, spreaders, at) / shape)
        if events > 1:
            value += math.lgamma(shape + events) - math.lgamma(shape) - events * math.log(shape)
    if spreaders:
        return value + log_gamma_prior(shape, totals.spreader_shape_a, totals.spreader_shape_b)
    return value + log_gamma_prior(shape, totals.recipient_shape_a, totals.recipient_shape_b)


@phase
def update_rates(spread: Spread, spreaders: bool, walk: Walk, stream: Stream) -> None:
    """Update the spreaders' side, or the recipients' side with the outside source. Needs a fresh `tally`."""
    totals = spread.totals
    _count_events(spread, spreaders)
    shape = totals.spreader_shape if spreaders else totals.recipient_shape
    at = Point(shape, 1.0, 1.0, totals.decay_time, totals.decay_power)
    current = _log_density(spread, spreaders, at)
    for _ in range(_STEPS):
        draw_step(walk, stream)
        to = Point(
            at.shape * math.exp(walk.step[0]),
            at.beta_scale * math.exp(walk.step[1]),
            at.outside_scale * math.exp(walk.step[2]),
            at.decay_time * math.exp(walk.step[3]),
            at.decay_power * math.exp(walk.step[4]),
        )
        proposed = _log_density(spread, spreaders, to)
        if takes_step(walk, stream, proposed - current):
            at, current = to, proposed

    if spreaders:
        totals.spreader_shape = at.shape
    else:
        totals.recipient_shape, totals.decay_time, totals.decay_power = (
            at.shape,
            at.decay_time,
            at.decay_power,
        )
        if totals.has_outside:
            _outside_terms(spread, at)
    for cascade in spread.cascade:
        cascade.beta *= at.beta_scale
        cascade.outside_rate *= at.outside_scale
    if at.shape < math.inf:
        for index in range(len(spread.person)):
            person = spread.person[index]
            factor = gamma(stream, at.shape + person.events) / (at.shape + _load(spread, index, spreaders, at))
            if spreaders:
                person.spreader = factor
            else:
                person.recipient = factor


@phase
def draw_outside_rates(spread: Spread, stream: Stream) -> None:
    """Each cascade's outside rate is conjugate."""
    totals, everyone = spread.totals, 0.0
    for person in spread.person:
        everyone += person.recipient
    for cascade in spread.cascade:
        start, spared, exposure = spread.case[cascade.first].time, everyone, 0.0
        for case in spread.case[cascade.first : cascade.stop]:
            if case.person < len(spread.person):
                recipient = spread.person[case.person].recipient
                spared -= recipient
                exposure += recipient * decay_integral(case.time - start, totals.decay_time, totals.decay_power)
        exposure += max(spared, 0.0) * decay_integral(cascade.end - start, totals.decay_time, totals.decay_power)
        arrivals = cascade.stop - cascade.first - 1 - cascade.transmissions
        cascade.outside_rate = gamma(stream, totals.outside_rate_a + arrivals) / (totals.outside_rate_b + exposure)
