"""The steps that all edge moves share: they join the network's answer to the transmission side's."""

import math

from spreadnet.jit import kernel
from spreadnet.sampler import network, transmission
from spreadnet.sampler.graph import Graph
from spreadnet.sampler.transmission import Spread


@kernel
def birth_ratio(
    graph: Graph, spread: Spread, picker: int, target: int, exponent: float
) -> tuple[float, float]:
    """The posterior with this edge over that without, times exp(`exponent`), and its chance of being by degree."""
    prior, prior_exponent, by_degree = network.birth_ratio(graph, picker, target)
    factor, data_exponent = transmission.birth_ratio(
        spread, graph.node[picker].person, graph.node[target].person
    )
    return prior * factor * math.exp(exponent + prior_exponent + data_exponent), by_degree


@kernel
def add_edge(graph: Graph, spread: Spread, picker: int, target: int, by_degree: bool) -> None:
    network.link(graph, picker, target, by_degree)
    transmission.expose(spread, graph.node[picker].person, graph.node[target].person, 1)


@kernel
def remove_edge(graph: Graph, spread: Spread, picker: int, target: int) -> bool:
    transmission.expose(spread, graph.node[picker].person, graph.node[target].person, -1)
    return network.unlink(graph, picker, target)
