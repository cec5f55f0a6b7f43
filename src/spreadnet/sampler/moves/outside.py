"""Update the outside source: a broadcast's decay with the rates integrated out, then each cascade's conjugate rate."""

import math
from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import decay_integral, log_decay
from spreadnet.model.problem import OUTSIDE
from spreadnet.model.stream import Stream, gamma
from spreadnet.sampler.moves.betas import log_gamma_prior
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, draw_step, takes_step

_STEPS = 2


@phase
def outside_terms(spread: Spread, cascade: Any, decay_time: float, decay_power: float) -> tuple[float, float]:
    """At rate 1: everyone's exposure to the source, and the log of the hazards of the cases that it caused."""
    root = spread.case[cascade.first]
    exposure, log_hazards = 0.0, 0.0
    for case in spread.case[cascade.first + 1 : cascade.stop]:
        if case.time < root.time:
            return 0.0, -math.inf
        exposure += decay_integral(case.time - root.time, decay_time, decay_power)
        if case.source == OUTSIDE:
            log_hazards += log_decay(case.time - root.time, decay_time, decay_power)
    spared = len(spread.person) - (cascade.stop - cascade.first) + (root.person >= len(spread.person))
    return exposure + spared * decay_integral(cascade.end - root.time, decay_time, decay_power), log_hazards


@kernel
def _rate_shape(spread: Spread, cascade: Any) -> float:
    return spread.totals.outside_rate_a + cascade.stop - cascade.first - 1 - cascade.transmissions


@kernel
def _log_density(spread: Spread, decay_time: float, decay_power: float) -> float:
    totals = spread.totals
    value = log_gamma_prior(decay_time, totals.decay_time_a, totals.decay_time_b)
    value += log_gamma_prior(decay_power, totals.decay_power_a, totals.decay_power_b)
    for cascade in spread.cascade:
        exposure, log_hazards = outside_terms(spread, cascade, decay_time, decay_power)
        value += log_hazards - _rate_shape(spread, cascade) * math.log(totals.outside_rate_b + exposure)
    return value


@phase
def update_outside(spread: Spread, walk: Walk, stream: Stream) -> None:
    totals = spread.totals
    if totals.broadcast:
        current = _log_density(spread, totals.decay_time, totals.decay_power)
        for _ in range(_STEPS):
            draw_step(walk, stream)
            time, power = totals.decay_time * math.exp(walk.step[0]), totals.decay_power * math.exp(walk.step[1])
            proposed = _log_density(spread, time, power)
            if takes_step(walk, stream, proposed - current):
                totals.decay_time, totals.decay_power, current = time, power, proposed
    for cascade in spread.cascade:
        exposure, _ = outside_terms(spread, cascade, totals.decay_time, totals.decay_power)
        cascade.outside_rate = gamma(stream, _rate_shape(spread, cascade)) / (totals.outside_rate_b + exposure)
