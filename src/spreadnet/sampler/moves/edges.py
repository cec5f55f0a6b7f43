"""The steps that all edge moves share: they join the network's answer to the transmission side's."""

import math

from spreadnet.jit import kernel, phase
from spreadnet.sampler import network, transmission
from spreadnet.sampler.attachment import Birth
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.transmission import Spread


@kernel
def birth_ratio(graph: Graph, spread: Spread, picker: int, target: int, edge: Birth, extra: float) -> float:
    """The posterior with this edge over that without, times exp(`extra`). `edge` is the network's answer."""
    factor, exponent = transmission.birth_ratio(spread, graph.node[picker].person, graph.node[target].person)
    return edge.factor * factor * math.exp(edge.exponent + exponent + extra)


@kernel
def add_edge(graph: Graph, spread: Spread, picker: int, target: int, by_degree: bool) -> None:
    network.link(graph, picker, target, by_degree)
    transmission.expose(spread, graph.node[picker].person, graph.node[target].person, 1)


@kernel
def remove_edge(graph: Graph, spread: Spread, picker: int, target: int) -> bool:
    transmission.expose(spread, graph.node[picker].person, graph.node[target].person, -1)
    return network.unlink(graph, picker, target)


# The same steps as calls, for the moves that are too rare to be worth compiling inline.


@phase
def weigh(graph: Graph, spread: Spread, picker: int, target: int) -> tuple[float, Birth]:
    edge = network.birth(graph, picker, target)
    return birth_ratio(graph, spread, picker, target, edge, 0.0), edge


@phase
def put(graph: Graph, spread: Spread, picker: int, target: int, by_degree: bool) -> None:
    add_edge(graph, spread, picker, target, by_degree)


@phase
def take(graph: Graph, spread: Spread, picker: int, target: int) -> bool:
    return remove_edge(graph, spread, picker, target)
