"""Update the spreaders' or the recipients' factors, and their shape.

Given the tree, one side's factors are gamma and conjugate. They are integrated out for Metropolis steps on their
shape and on a common scale of every β, and then drawn afresh. With the factors held, those two would barely move.
"""

import math
from typing import Any

from spreadnet.jit import kernel, phase
from spreadnet.model.stream import Stream, gamma
from spreadnet.sampler.moves.betas import log_gamma_prior, log_shape_prior
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, draw_step, takes_step

_STEPS = 3


@kernel
def _load(person: Any, spreaders: bool) -> float:
    """The exposure that this person's factor multiplies."""
    return person.given if spreaders else person.taken


@kernel
def _log_density(spread: Spread, spreaders: bool, shape: float, scale: float) -> float:
    totals, value = spread.totals, 0.0
    for cascade in spread.cascade:
        value += log_gamma_prior(cascade.beta * scale, totals.beta_shape + cascade.transmissions, totals.beta_rate)
    for person in spread.person:
        if _load(person, spreaders) > 0.0:
            value -= (shape + person.events) * math.log1p(scale * _load(person, spreaders) / shape)
        if person.events > 1:
            value += math.lgamma(shape + person.events) - math.lgamma(shape) - person.events * math.log(shape)
    if spreaders:
        return value + log_shape_prior(shape, totals.spreader_shape_a, totals.spreader_shape_b)
    return value + log_shape_prior(shape, totals.recipient_shape_a, totals.recipient_shape_b)


@phase
def update_rates(spread: Spread, spreaders: bool, walk: Walk, stream: Stream) -> None:
    """Needs a fresh `tally`."""
    totals = spread.totals
    for person in spread.person:
        person.events = 0
    for case in spread.case:
        if case.source >= 0:
            spread.person[spread.case[case.source].person if spreaders else case.person].events += 1

    shape, scale = totals.spreader_shape if spreaders else totals.recipient_shape, 1.0
    current = _log_density(spread, spreaders, shape, scale)
    for _ in range(_STEPS):
        draw_step(walk, stream)
        new_shape, new_scale = shape * math.exp(walk.step[0]), scale * math.exp(walk.step[1])
        proposed = _log_density(spread, spreaders, new_shape, new_scale)
        if takes_step(walk, stream, proposed - current):
            shape, scale, current = new_shape, new_scale, proposed

    for cascade in spread.cascade:
        cascade.beta *= scale
    for person in spread.person:
        factor = gamma(stream, shape + person.events) / (shape + scale * _load(person, spreaders))
        if spreaders:
            person.spreader, totals.spreader_shape = factor, shape
        else:
            person.recipient, totals.recipient_shape = factor, shape
