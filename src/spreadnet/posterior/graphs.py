"""The inferred network for other tools: as a NetworkX graph, and as GraphML."""

from __future__ import annotations

import re
from typing import Any
from xml.etree import ElementTree

from spreadnet.posterior.result import Result

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def to_networkx(result: Result, threshold: float) -> Any:
    try:
        import networkx
    except ImportError:
        raise ImportError("to_networkx needs NetworkX: pip install networkx") from None
    problem, edges = result.problem, result.edges[result.edges["probability"] >= threshold]
    graph = networkx.Graph(likelihood=problem.settings.likelihood)
    graph.add_nodes_from(problem.ids[: problem.listed])
    if not problem.settings.pool:
        graph.add_nodes_from(
            (id_, {"time": t}) for id_, t in zip(problem.ids[problem.person], problem.time.tolist(), strict=True)
        )
    graph.add_weighted_edges_from(edges.itertuples(index=False, name=None), weight="probability")
    return graph


def graphml_bytes(result: Result) -> bytes:
    """The people and the listed edges. It is written with the standard library, since NetworkX is an extra."""

    def name(id_: str) -> str:
        return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], id_)

    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    ElementTree.SubElement(root, "key", {"id": "p", "for": "edge", "attr.name": "probability", "attr.type": "double"})
    graph = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    for id_ in result.problem.ids[: result.problem.listed]:
        ElementTree.SubElement(graph, "node", id=name(id_))
    for source, target, probability in result.edges.itertuples(index=False, name=None):
        edge = ElementTree.SubElement(graph, "edge", source=name(source), target=name(target))
        ElementTree.SubElement(edge, "data", key="p").text = f"{probability:.6g}"
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
