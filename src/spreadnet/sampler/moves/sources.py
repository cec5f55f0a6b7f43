"""Draw who infected each case whose infector is blank, in proportion to the hazards: a Gibbs step.

An outside source can never be named, while a neighbour is named with some chance, `recorded`. A blank therefore
counts for the outside by as much as names are usual. Leaving that chance out would overstate word of mouth.
"""

import math
from typing import Any

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import kernel, phase
from spreadnet.model.epidemic import log_hazard
from spreadnet.model.problem import OUTSIDE
from spreadnet.model.stream import Stream, beta, uniform
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.transmission import Spread, precedes, profile


@kernel
def outside_hazard(spread: Spread, case: Any) -> float:
    cascade = spread.cascade[case.cascade]
    return cascade.outside_rate * math.exp(log_hazard(case.time - spread.case[cascade.first].time, profile(spread)))


@kernel
def set_source(spread: Spread, case: Any, source: int) -> None:
    spread.cascade[case.cascade].transmissions += int(source >= 0) - int(case.open)
    case.source, case.open = source, source >= 0


@phase
def draw_recorded(spread: Spread, stream: Stream) -> None:
    totals, named, unnamed = spread.totals, 0, 0
    if totals.recorded_a > 0.0:
        for case in spread.case:
            named += case.infector >= 0
            unnamed += case.open
        totals.recorded = beta(stream, totals.recorded_a + named, totals.recorded_b + unnamed)


@phase
def draw_sources(graph: Graph, spread: Spread, stream: Stream) -> None:
    for case in spread.case:
        if case.infector != UNKNOWN:
            continue
        node, source, total = graph.node[graph.rank_of[case.person]], OUTSIDE, outside_hazard(spread, case)
        rate = spread.cascade[case.cascade].beta * spread.person[case.person].recipient * (1.0 - spread.totals.recorded)
        for slot in range(node.start, node.start + node.degree):
            neighbour = graph.node[graph.link[slot].rank].person
            index = spread.case_of[neighbour, case.cascade]
            if index >= 0 and precedes(spread.case[index], case):
                hazard = rate * spread.person[neighbour].spreader
                total += hazard
                if uniform(stream) * total <= hazard:
                    source = index + 0
        set_source(spread, case, source)
    draw_recorded(spread, stream)
