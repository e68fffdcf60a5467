"""GraphML. Only the attributes that matter are read, so faults in the others do no harm."""

from collections.abc import Hashable
from typing import Any
from xml.etree.ElementTree import Element

from pl_treeiso.formats.elements import parse_xml, required
from pl_treeiso.trees.graphs import tree_of_graph
from pl_treeiso.trees.problems import quote, unreadable
from pl_treeiso.trees.record import TreeRecord

_ATTRIBUTES = ("name", "label", "root", "molecule", "bond")


def parse_graphml(text: str, source: str, root: Hashable | None) -> list[TreeRecord]:
    """One tree for each graph of a GraphML document.

    >>> text = '<graphml><graph edgedefault="directed"><edge source="a" target="b"/></graph>'
    >>> parse_graphml(text + "</graphml>", "the text", root=None)[0].names
    ('a', 'b')
    """
    document = parse_xml(text, source, "graphml")
    keys = {
        key.get("id"): name
        for key in document.findall("key")
        if (name := key.get("attr.name", key.get("id", "")).lower()) in _ATTRIBUTES
    }
    elements = document.findall("graph")
    trees = []
    for number, element in enumerate(elements, 1):
        place = source if len(elements) == 1 else f"graph {number} of {source}"
        trees.append(tree_of_graph(_graph(element, keys, place), root, place))
    return trees


def _graph(element: Element, keys: dict[str | None, str], place: str) -> Any:
    import networkx as nx

    if element.find("hyperedge") is not None:
        raise unreadable(place, "it has hyperedges. Replace each by edges between two nodes.")
    nodes, edges = element.findall("node"), element.findall("edge")
    for part in nodes + edges:
        if part.find("graph") is not None:
            name = quote(part.get("id"))
            raise unreadable(place, f"the {part.tag} {name} holds a nested graph. Ungroup it.")
    # Gephi and yEd may mark each edge, against the default.
    default = str(element.get("edgedefault", "").lower() == "directed")
    directed = {edge.get("directed", default).lower() in ("true", "1") for edge in edges}
    if len(directed) > 1:
        raise unreadable(place, "it mixes directed and undirected edges. Make them all one kind.")
    graph = nx.MultiDiGraph() if True in directed else nx.MultiGraph()
    graph.graph.update((key, value) for key, value in _data(element, keys).items() if value)
    graph.add_nodes_from((required(node, "id", place), _data(node, keys)) for node in nodes)
    for edge in edges:
        tail, head = required(edge, "source", place), required(edge, "target", place)
        graph.add_edge(tail, head, **_data(edge, keys))
    return graph


def _data(element: Element, keys: dict[str | None, str]) -> dict[str, str]:
    found = {}
    for data in element.findall("data"):
        if (key := data.get("key")) in keys:
            found[keys[key]] = (data.text or "").strip()
        elif (drawn := next(data.iter("nodelabel"), None)) is not None:
            # yEd keeps a node's label with its drawing.
            found.setdefault("label", (drawn.text or "").strip())
    return found
