"""Update the outside source: a broadcast's profile with the rates integrated out, then the conjugate rates."""

import math
from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import Profile, exposure_until, log_hazard
from spreadnet.model.problem import OUTSIDE, Problem
from spreadnet.model.stream import Stream, accepts, gamma, normal
from spreadnet.sampler.moves.betas import log_gamma_prior
from spreadnet.sampler.transmission import Spread, profile
from spreadnet.sampler.walk import Walk, draw_step, new_walk, takes_step

_STEPS = 2
# The rise is often seconds or days, with little in between, so its log also takes steps of this size.
_LEAP = 4.0


def new_profile_walk(problem: Problem) -> Walk:
    step = 2 / math.sqrt(len(problem.time))
    return new_walk([2 * step, step, *[4 * step] * ("rise_time" in problem.priors)])


@phase
def outside_terms(spread: Spread, cascade: Any, shape: Profile) -> tuple[float, float]:
    """At rate 1: everyone's exposure to the source, and the log of the hazards of the cases that it caused."""
    root = spread.case[cascade.first]
    exposure, log_hazards = 0.0, 0.0
    for case in spread.case[cascade.first + 1 : cascade.stop]:
        if case.time < root.time:
            return 0.0, -math.inf
        exposure += exposure_until(case.time - root.time, shape)
        if case.source == OUTSIDE:
            log_hazards += log_hazard(case.time - root.time, shape)
    spared = spread.totals.people - (cascade.stop - cascade.first) + (root.person >= spread.totals.people)
    return exposure + spared * exposure_until(cascade.end - root.time, shape), log_hazards


@kernel
def _rate_shape(spread: Spread, cascade: Any) -> float:
    return spread.totals.outside_rate_a + cascade.stop - cascade.first - 1 - cascade.transmissions


@phase
def _log_density(spread: Spread, shape: Profile) -> float:
    totals = spread.totals
    value = log_gamma_prior(shape.decay_time, totals.decay_time_a, totals.decay_time_b)
    value += log_gamma_prior(shape.decay_power, totals.decay_power_a, totals.decay_power_b)
    if totals.rise_time_a > 0.0:
        value += log_gamma_prior(shape.rise_time, totals.rise_time_a, totals.rise_time_b)
    for cascade in spread.cascade:
        exposure, log_hazards = outside_terms(spread, cascade, shape)
        value += log_hazards - _rate_shape(spread, cascade) * math.log(totals.outside_rate_b + exposure)
    return value


@kernel
def _update_profile(spread: Spread, walk: Walk, stream: Stream) -> None:
    shape, rises = profile(spread), spread.totals.rise_time_a > 0.0
    current = _log_density(spread, shape)
    for _ in range(_STEPS):
        draw_step(walk, stream)
        rise = shape.rise_time * math.exp(walk.step[2]) if rises else 0.0
        new = Profile(shape.decay_time * math.exp(walk.step[0]), shape.decay_power * math.exp(walk.step[1]), rise)
        proposed = _log_density(spread, new)
        if takes_step(walk, stream, proposed - current):
            shape, current = new, proposed
    if rises:
        new = Profile(shape.decay_time, shape.decay_power, shape.rise_time * math.exp(_LEAP * normal(stream)))
        if accepts(stream, _log_density(spread, new) - current):
            shape = new
    spread.totals.decay_time, spread.totals.decay_power, spread.totals.rise_time = shape


@phase
def update_outside(spread: Spread, walk: Walk, stream: Stream) -> None:
    if spread.totals.broadcast:
        _update_profile(spread, walk, stream)
    for cascade in spread.cascade:
        exposure, _ = outside_terms(spread, cascade, profile(spread))
        cascade.outside_rate = gamma(stream, _rate_shape(spread, cascade)) / (spread.totals.outside_rate_b + exposure)
