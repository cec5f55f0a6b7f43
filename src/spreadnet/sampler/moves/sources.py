"""Draw who infected each case whose infector is blank, in proportion to the hazards: a Gibbs step.

An outside source can never be named, while a neighbour is named with some chance, `recorded`. A blank therefore
counts for the outside by as much as names are usual. Leaving that chance out would overstate word of mouth.
"""

import math

from spreadnet.data.cascade import UNKNOWN
from spreadnet.jit import phase
from spreadnet.model.epidemic import log_decay
from spreadnet.model.problem import OUTSIDE
from spreadnet.model.stream import Stream, beta, uniform
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.transmission import Spread, precedes


@phase
def draw_sources(graph: Graph, spread: Spread, stream: Stream) -> None:
    totals, named, unnamed = spread.totals, 0, 0
    for case in spread.case:
        named += case.infector >= 0
        if case.infector != UNKNOWN:
            continue
        cascade, node = spread.cascade[case.cascade], graph.node[graph.rank_of[case.person]]
        elapsed = case.time - spread.case[cascade.first].time
        total = cascade.outside_rate * math.exp(log_decay(elapsed, totals.decay_time, totals.decay_power))
        case.source, rate = OUTSIDE, cascade.beta * spread.person[case.person].recipient * (1.0 - totals.recorded)
        for slot in range(node.start, node.start + node.degree):
            neighbour = graph.node[graph.link[slot].rank].person
            index = spread.case_of[neighbour, case.cascade]
            if index >= 0 and precedes(spread.case[index], case):
                hazard = rate * spread.person[neighbour].spreader
                total += hazard
                if uniform(stream) * total <= hazard:
                    case.source = index
        cascade.transmissions += int(case.source >= 0) - int(case.open)
        case.open = case.source >= 0
        unnamed += case.open
    if totals.recorded_a > 0.0:
        totals.recorded = beta(stream, totals.recorded_a + named, totals.recorded_b + unnamed)
