"""Moves on each case's spreader factor, time and infector."""

import math

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import kernel, phase
from spreadnet.model.problem import OUTSIDE
from spreadnet.model.stream import Stream, normal, uniform
from spreadnet.sampler.cohorts.places import keeps
from spreadnet.sampler.cohorts.state import (
    Urn,
    count_tree,
    edge_ends,
    enter,
    exposure,
    fill_row,
    landing,
    log_likelihood,
    offer,
    set_spared,
)
from spreadnet.sampler.moves.sources import draw_recorded, outside_hazard, set_source
from spreadnet.sampler.moves.times import outside_terms_of, propose_time
from spreadnet.sampler.transmission import Spread, precedes


@kernel
def log_spread(shape: float) -> float:
    """Roughly the standard deviation of the log of a gamma variable."""
    return math.sqrt(1.0 / (shape * shape) + 1.0 / (shape + 0.5))


@phase
def _set(urn: Urn, spread: Spread, index: int, log_spreader: float) -> None:
    """Give the case in hand this factor, and the time that `spread` has for it."""
    unit = urn.unit[index]
    offer(urn, index, -1.0)
    unit.time, unit.log_spreader, unit.spreader = spread.case[index].time, log_spreader, math.exp(log_spreader)
    fill_row(urn, spread, index)
    enter(urn, index)


@phase
def move_spreaders(urn: Urn, spread: Spread, stream: Stream) -> None:
    shape = spread.totals.spreader_shape
    count_tree(urn, spread)
    for index in range(int(spread.totals.broadcast), len(spread.case)):
        unit = urn.unit[index]
        old, step = unit.log_spreader, 2.0 * normal(stream) * log_spread(shape + unit.children)
        log_prior = shape * (step - math.exp(old + step) + math.exp(old))
        if log_prior < -1e3:
            continue
        fill_row(urn, spread, index)
        _set(urn, spread, index, old + step)
        if not keeps(urn, spread, log_prior, stream):
            _set(urn, spread, index, old)


@phase
def move_times(urn: Urn, spread: Spread, stream: Stream) -> None:
    for index in range(len(spread.case)):
        case = spread.case[index]
        if not case.movable:
            continue
        time, tiebreak, before = case.time, case.tiebreak, outside_terms_of(spread, case)
        fill_row(urn, spread, index)
        propose_time(case, spread.totals.resolution, stream)
        _set(urn, spread, index, urn.unit[index].log_spreader)
        if not keeps(urn, spread, outside_terms_of(spread, case) - before, stream):
            case.time, case.tiebreak = time, tiebreak
            _set(urn, spread, index, urn.unit[index].log_spreader)


@phase
def draw_sources(urn: Urn, spread: Spread, stream: Stream) -> None:
    """A Gibbs step for each blank infector: one of the summed picks becomes an edge of the tree."""
    count_tree(urn, spread)
    for index in range(len(spread.case)):
        set_spared(urn, spread, index, True)
    beta = spread.cascade[0].beta
    for index in range(len(spread.case)):
        case, unit = spread.case[index], urn.unit[index]
        if case.infector != UNKNOWN:
            continue
        if case.source >= 0:
            edge_ends(unit, urn.unit[case.source])[0].made -= 1
        # The hazards are summed in units of exp(`top`), since all may underflow after a long pause.
        source, total = OUTSIDE, outside_hazard(spread, case) / (beta * (1.0 - spread.totals.recorded))
        top = 0.0 if total > 0.0 else -math.inf
        for earlier in range(int(spread.totals.broadcast), len(spread.case)):
            other = urn.unit[earlier]
            picker, target = edge_ends(unit, other)
            if picker.picks > picker.made and picker.cohort > target.cohort and precedes(spread.case[earlier], case):
                level = other.log_spreader - exposure(unit, other, beta) - picker.log_spared
                if level > top:
                    top, total = level, total * math.exp(top - level)
                hazard = (picker.picks - picker.made) * math.exp(level - top)
                hazard *= landing(urn, picker.cohort + 0, target.cohort + 0, target.weight)
                total += hazard
                if uniform(stream) * total < hazard:
                    source = earlier
        set_source(spread, case, source)
        if case.source >= 0:
            edge_ends(unit, urn.unit[case.source])[0].made += 1
    draw_recorded(spread, stream)
    urn.totals.log_likelihood = log_likelihood(urn, spread)
