"""The cohort sampler's state, and its likelihood.

A `unit` is one case, or the pool of a cohort's uninfected members. The cases come first, in the problem's order,
and a publisher is a case that holds no people. Only the tree's edges are held. Every other pick is summed out:
it contributes the chance that it landed on someone and passed nothing on, which is `spared`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spreadnet.jit import kernel, phase
from spreadnet.sampler.cohorts.law import set_shares
from spreadnet.sampler.records import Records, record_type
from spreadnet.sampler.transmission import Spread, precedes

Floats = NDArray[np.float64]
# The running sums lose a smaller chance than this in rounding. A cascade that has stalled depends on such chances.
_LEAST_CHANCE = 1e-8

UNIT = record_type(
    weight="f8",
    time="f8",  # a pool's is the end of observation
    spreader="f8",
    log_spreader="f8",  # which lasts where `spreader` underflows
    spared="f8",
    log_spared="f8",
    weight_score="f8",  # see parameters.py
    spreader_score="f8",
    cohort="i4",
    people="i4",
    picks="i4",
    made="i4",  # edges of the tree that are this case's picks
    taken="i4",  # edges of the tree that are picks of this case
    children="i4",
)
TOTALS = record_type(log_likelihood="f8", mu_a="f8", mu_b="f8")


class Urn(NamedTuple):
    """
    Attributes:
        escape: The chance that an edge from each unit to someone uninfected passed nothing on.
        row: The same chance for an edge from each unit to the one case in hand.
        overlap: [cohort, unit] is how much the cases of that cohort add to the unit's `escape`, by weight.
        overlaps: Its sum over cohorts, by share.
    """

    unit: Records
    cohort: Records
    picks: Any
    escape: Floats
    row: Floats
    overlap: Floats
    overlaps: Floats
    totals: Any


@kernel
def pool_of(urn: Urn, cohort: int) -> Any:
    return urn.unit[len(urn.unit) - len(urn.cohort) + cohort]


@kernel
def landing(urn: Urn, picker: int, target: int, weight: float) -> float:
    """The chance that a pick lands on someone of this weight. The arguments are cohorts."""
    return urn.cohort[picker].reach * urn.cohort[target].scale * weight * (target < picker)


@kernel
def edge_ends(one: Any, other: Any) -> tuple[Any, Any]:
    """Two joined units, as the picker and the target."""
    return (one, other) if one.cohort > other.cohort else (other, one)


@kernel
def rough_spared(cohort: Any, escape: float, overlaps: float) -> float:
    return max(1.0 - cohort.live + cohort.live * escape + cohort.reach * overlaps, _LEAST_CHANCE)


@kernel
def exposure(one: Any, other: Any, beta: float) -> float:
    lag = other.time - one.time
    return beta * max(one.spreader * lag, -other.spreader * lag)


@phase
def _sum_log_spared(urn: Urn, unit: Any, beta: float) -> float:
    total = 1.0 - urn.cohort[unit.cohort].live
    least = 0.0 if total else math.inf
    for other in urn.unit:
        if other.people and other.cohort < unit.cohort:
            exposed = exposure(unit, other, beta)
            if exposed < least:
                least, total = exposed, total * math.exp(exposed - least)
            total += landing(urn, unit.cohort + 0, other.cohort + 0, other.weight) * math.exp(least - exposed)
    return math.log(total) - least


@kernel
def set_spared(urn: Urn, spread: Spread, index: int, needed: bool) -> None:
    """Set a unit's `spared`, and if it is `needed` its `log_spared` too, both to full accuracy."""
    unit = urn.unit[index]
    unit.spared = rough_spared(urn.cohort[unit.cohort], urn.escape[index], urn.overlaps[index])
    if needed and unit.spared > _LEAST_CHANCE:
        unit.log_spared = math.log(unit.spared)
    elif needed:
        unit.log_spared = _sum_log_spared(urn, unit, spread.cascade[0].beta)
        unit.spared = math.exp(unit.log_spared)


@kernel
def _exp_of_minus(x: float) -> float:
    """exp(−x) to ten digits, and never below exp(−200). Unlike `math.exp`, a loop of it is vectorised."""
    y, value = -min(x, 200.0) / 1024.0, 1.0
    for order in (1 / 9, 1 / 8, 1 / 7, 1 / 6, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 1.0):
        value = 1.0 + y * order * value
    for _ in range(10):
        value *= value
    return value


@phase
def fill_row(urn: Urn, spread: Spread, case: int) -> None:
    """Take a case in hand. Its `escape` is brought up to date as well."""
    unit, beta, cases = urn.unit[case], spread.cascade[0].beta, len(spread.case)
    escape = urn.escape[case] = math.exp(-exposure(unit, urn.unit[cases], beta))
    urn.row[cases:] = escape
    if spread.totals.spreader_shape == math.inf and escape > 1e-250:
        for index in range(cases):
            urn.row[index] = min(escape, urn.escape[index]) / max(escape, urn.escape[index])
    else:
        for index in range(cases):
            urn.row[index] = exposure(unit, urn.unit[index], beta)
        for index in range(cases):
            urn.row[index] = _exp_of_minus(urn.row[index])


@phase
def offer(urn: Urn, case: int, sign: float) -> None:
    """Enter the case in hand in everyone's overlaps (`sign` is 1), or take it out (-1)."""
    own = urn.unit[case].cohort + 0
    weight, scale, overlap = sign * urn.unit[case].weight, urn.cohort[own].scale, urn.overlap[own]
    for index in range(len(urn.unit)):
        gain = (urn.unit[index].cohort > own) * weight * (urn.row[index] - urn.escape[index])
        overlap[index] += gain
        urn.overlaps[index] += scale * gain


@phase
def enter(urn: Urn, case: int) -> None:
    """`offer` the case in hand, and work out its own overlaps afresh."""
    offer(urn, case, 1.0)
    own, overlap = urn.unit[case].cohort + 0, urn.overlap[:, case]
    overlap[:] = 0.0
    for index in range(len(urn.unit) - len(urn.cohort)):
        overlap[urn.unit[index].cohort] += urn.unit[index].weight * (urn.row[index] - urn.escape[case])
    urn.overlaps[case] = 0.0
    for cohort in range(len(urn.cohort)):
        overlap[cohort] *= cohort < own
        urn.overlaps[case] += urn.cohort[cohort].scale * overlap[cohort]


@phase
def rescale(urn: Urn) -> None:
    """Follow a change of some cohort's total weight."""
    set_shares(urn.cohort, urn.unit)
    urn.overlaps[:] = 0.0
    for cohort in range(len(urn.cohort)):
        scale, overlap = urn.cohort[cohort].scale, urn.overlap[cohort]
        for index in range(len(urn.unit)):
            urn.overlaps[index] += scale * overlap[index]


@phase
def tally(urn: Urn, spread: Spread) -> None:
    """Recompute every escape and overlap."""
    cases = len(spread.case)
    for index in range(len(urn.unit)):
        urn.escape[index] = math.exp(-exposure(urn.unit[index], urn.unit[cases], spread.cascade[0].beta))
    urn.overlap[:] = 0.0
    for case in range(cases):
        fill_row(urn, spread, case)
        weight, overlap = urn.unit[case].weight, urn.overlap[urn.unit[case].cohort]
        for index in range(len(urn.unit)):
            overlap[index] += weight * (urn.row[index] - urn.escape[index])
    for cohort in range(len(urn.cohort)):
        for index in range(len(urn.unit)):
            urn.overlap[cohort, index] *= urn.unit[index].cohort > cohort
    rescale(urn)


@phase
def count_tree(urn: Urn, spread: Spread) -> float:
    """Set `made`, `taken` and `children`. Returns the log-likelihood of the tree's edges, less their `orderings`."""
    for unit in urn.unit:
        unit.made, unit.taken, unit.children = 0, 0, 0
    beta, value, product = spread.cascade[0].beta, 0.0, 1.0
    for index in range(len(spread.case)):
        case = spread.case[index]
        if case.source < 0:
            continue
        child, parent = urn.unit[index], urn.unit[case.source]
        picker, target = edge_ends(child, parent)
        picker.made += 1
        target.taken += 1
        parent.children += 1
        value += parent.log_spreader - beta * parent.spreader * (child.time - parent.time)
        product *= landing(urn, picker.cohort + 0, target.cohort + 0, target.weight)
        if product < 1e-200:
            value, product = value + math.log(product), 1.0
        if not precedes(spread.case[case.source], case):
            value = -math.inf
    return value + math.log(product) + spread.cascade[0].transmissions * math.log(beta)


@kernel
def orderings(picks: int, made: int) -> float:
    """The ways to choose, in order, which of someone's picks are these edges of the tree."""
    ways = 1.0
    for taken in range(made):
        ways *= max(picks - taken, 0)
    return ways


@phase
def log_likelihood(urn: Urn, spread: Spread) -> float:
    """Of all that happened along edges."""
    value, product = count_tree(urn, spread), 1.0
    for index in range(len(urn.unit)):
        unit = urn.unit[index]
        set_spared(urn, spread, index, unit.picks > unit.made)
        value += (unit.picks - unit.made) * unit.log_spared
        product *= orderings(unit.picks + 0, unit.made + 0)
        if product > 1e100:
            value, product = value + math.log(product), 1.0
    return value + math.log(product)
