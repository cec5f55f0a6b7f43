"""The Bernoulli graph with its edges summed out, for one finished cascade in time order.

With x = exp(−β · lag), a pair contributes 1 − p + p·x. Given that it did not transmit, it is an edge with
probability π = p·x / (1 − p + p·x). A case contributes β·π for its infector, or β·Σπ over all earlier cases.
"""

import math

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import routine

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

# The series in the odds p / (1 − p) is used up to here, where it needs 50 terms.
_MOST_ODDS = 0.5


@routine
def log_likelihood(times: Floats, infectors: Integers, beta: float, p: float) -> float:
    """Takes time linear in the cases while p ≤ 1/3, and quadratic above.

    log(1 + odds·x) and π are power series in odds·x, and each Σ_i x^k follows from the last case's by one factor.
    """
    size, odds = len(times), p / (1.0 - p)
    series = odds <= _MOST_ODDS
    terms = 2 + int(-34.0 / math.log(odds)) if series else size
    kept = np.zeros(terms)  # Σ_i x^k for each power k, or else x for each earlier case
    value = (size - 1) * math.log(beta * odds) + size * (size - 1) / 2 * math.log1p(-p)
    for case in range(1, size):
        gap = beta * (times[case] - times[case - 1])
        decay, total = math.exp(-gap), 0.0  # `total` is Σπ / (odds · decay), which cannot underflow
        if series:
            coefficient, power = 1.0, 1.0
            for k in range(terms):
                scaled = (kept[k] + 1.0) * power
                kept[k] = scaled * decay
                total += coefficient * scaled
                value += coefficient * odds * kept[k] / (k + 1)
                coefficient *= -odds
                power = power * decay if power > 1e-100 else 0.0
        else:
            kept[case - 1], product = 1.0, 1.0
            for earlier in range(case):
                x = kept[earlier] * decay
                total += kept[earlier] / (1.0 + odds * x)
                kept[earlier] = x if x > 1e-100 else 0.0
                product *= 1.0 + odds * x
                if product > 1e200:
                    value, product = value + math.log(product), 1.0
            value += math.log(product)
        if infectors[case] >= 0:
            lag = beta * (times[case] - times[infectors[case]])
            value -= lag + math.log1p(odds * math.exp(-lag))
        else:
            value += math.log(total) - gap
    return value


@routine
def pair_probabilities(
    times: Floats, moment: Integers, case: int, infector: int, betas: Floats, ps: Floats
) -> tuple[Floats, Floats]:
    """For everyone not after `case`: the mean chance that they infected it, and that an edge joins them to it.

    Cases that share a `moment` either all have an infector, or have none and so are equally likely in any order.
    """
    first, stop = np.searchsorted(moment, moment[case]), np.searchsorted(moment, moment[case], side="right")
    infected, joined, chance = np.zeros(stop), np.zeros(stop), np.empty(first)
    for draw in range(len(betas)):
        beta, p, total = betas[draw], ps[draw], 0.0
        nearest = math.exp(-beta * (times[case] - times[first - 1]))
        for earlier in range(first):  # `chance` is π / nearest, which cannot underflow
            x = math.exp(-beta * (times[first - 1] - times[earlier]))
            chance[earlier] = p * x / (1.0 - p + p * x * nearest)
            total += chance[earlier]
        by_earlier, by_tied, tied = 0.0, 0.0, stop - first
        if infector < 0:
            by_earlier = 1.0 / (total * tied)
            for place in range(1, tied):
                by_earlier += nearest / ((nearest * total + p * place) * tied)
                by_tied += p * place / ((nearest * total + p * place) * tied * (tied - 1))
        for earlier in range(first):
            share = chance[earlier] * by_earlier
            infected[earlier] += share
            joined[earlier] += share + (1.0 - share) * chance[earlier] * nearest
        for other in range(first, stop):
            infected[other] += by_tied * (other != case)
            joined[other] += (p + (1.0 - p) * 2.0 * by_tied) * (other != case)
    return infected / len(betas), joined / len(betas)


def draw_infectors(
    times: Floats, moment: Integers, blank: Integers, beta: float, p: float, rng: np.random.Generator
) -> Integers:
    """One infector for each of the `blank` cases: propose in proportion to x, and accept in proportion to π / x."""
    order = np.lexsort([rng.random(len(times)), moment])
    place = np.argsort(order)[blank]
    log_mass = np.logaddexp.accumulate(beta * (times - times[0]))
    chosen, waiting = np.zeros(len(blank), dtype=np.int64), np.arange(len(blank))
    while len(waiting):
        own = place[waiting]
        proposed = np.searchsorted(log_mass, log_mass[own - 1] - rng.standard_exponential(len(own)))
        chosen[waiting] = np.minimum(proposed, own - 1)
        least, factor = (1 - p + p * np.exp(-beta * (times[own] - times[i])) for i in (0, chosen[waiting]))
        waiting = waiting[rng.random(len(own)) * factor > least]
    return order[chosen]
