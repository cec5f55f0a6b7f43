"""Draw each cascade's β, which is conjugate, and update the distribution that pooled cascades may share."""

import math

from spreadnet.jit import kernel, phase
from spreadnet.model.priors import LEAST_SHAPE
from spreadnet.model.stream import Stream, gamma
from spreadnet.sampler.transmission import Spread
from spreadnet.sampler.walk import Walk, draw_step, takes_step


@kernel
def log_gamma_prior(value: float, shape: float, rate: float) -> float:
    """A gamma prior as a density of log `value`, up to a constant."""
    return shape * math.log(value) - rate * value


@kernel
def log_shape_prior(value: float, shape: float, rate: float) -> float:
    return log_gamma_prior(value, shape, rate) if value >= LEAST_SHAPE else -math.inf


@kernel
def _log_density(spread: Spread, shape: float, mean: float) -> float:
    totals = spread.totals
    value = log_shape_prior(shape, totals.beta_shape_a, totals.beta_shape_b)
    value += log_gamma_prior(mean, totals.beta_a, totals.beta_b)
    for cascade in spread.cascade:
        value += math.lgamma(shape + cascade.transmissions) - math.lgamma(shape)
        value -= (shape + cascade.transmissions) * math.log1p(cascade.exposure * mean / shape)
        value += cascade.transmissions * math.log(mean / shape)
    return value


@phase
def update_shared_beta(spread: Spread, walk: Walk, stream: Stream) -> None:
    """Metropolis steps on the shape and mean of the βs, with those integrated out. `draw_betas` must follow."""
    totals = spread.totals
    current = _log_density(spread, totals.beta_shape, totals.beta_shape / totals.beta_rate)
    for _ in range(4):
        draw_step(walk, stream)
        shape = totals.beta_shape * math.exp(walk.step[0])
        mean = totals.beta_shape / totals.beta_rate * math.exp(walk.step[1])
        proposed = _log_density(spread, shape, mean)
        if takes_step(walk, stream, proposed - current):
            totals.beta_shape, totals.beta_rate, current = shape, shape / mean, proposed


@kernel
def draw_betas(spread: Spread, stream: Stream) -> None:
    totals = spread.totals
    for cascade in spread.cascade:
        cascade.beta = gamma(stream, totals.beta_shape + cascade.transmissions) / (totals.beta_rate + cascade.exposure)
