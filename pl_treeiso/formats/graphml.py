"""GraphML. Only the attributes that matter are read, so faults in the others do no harm."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from pl_treeiso.formats.elements import LINE, read_elements, required
from pl_treeiso.formats.messages import at_line, quote, unreadable
from pl_treeiso.formats.networkx_graphs import record_of_networkx
from pl_treeiso.formats.record import GraphRecord
from pl_treeiso.formats.source import Source

SIGNATURE = r"\s*+<(?:[?!]|graphml|gexf|html)"
_ATTRIBUTES = ("name", "label", "root", "molecule", "bond")
# yEd keeps a label with the drawing of its node or edge.
_DRAWN_LABELS = ("nodelabel", "edgelabel")
_DRAWINGS = (
    *("shape", "shapenode", "genericnode", "imagenode", "svgnode", "umlclassnode", "umlnotenode"),
    *("polylineedge", "genericedge", "arcedge", "bezieredge", "quadcurveedge", "splineedge"),
)
_PARTS = {"default", "graph", "node", "edge", "hyperedge", "data", *_DRAWINGS, *_DRAWN_LABELS}


def read(source: Source) -> Iterator[GraphRecord]:
    """One record for each graph of a GraphML document.

    >>> text = '<graphml><graph edgedefault="directed"><edge source="a" target="b"/></graph>'
    >>> next(read(Source.of_text(text + "</graphml>"))).names
    ('a', 'b')
    """
    keys = _Keys()
    for element in read_elements(source, "graphml", ["key", "graph"], _PARTS, first="key"):
        if element.tag == "key":
            keys.declare(element)
            continue
        line = int(element.attrib[LINE])
        place = at_line(source.name, line)
        record = record_of_networkx(_graph(element, keys, place), place, source.options.root)
        yield record._replace(line=line)


class _Keys:
    """The attributes that count, and their defaults for graphs, nodes and edges."""

    def __init__(self) -> None:
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}

    def declare(self, key: Element) -> None:
        name = key.get("attr.name", key.get("id", "")).lower()
        if name not in _ATTRIBUTES:
            return
        self.names[key.get("id")] = name
        if default := key.findtext("default", "").strip():
            for tag, defaults in self.defaults.items():
                if key.get("for", "all").lower() in (tag, "all"):
                    defaults[name] = default

    def values(self, element: Element) -> dict[str, str]:
        found = {}
        for data in element.findall("data"):
            if (key := data.get("key")) in self.names:
                found[self.names[key]] = (data.text or "").strip()
            elif drawn := [each for each in data.iter() if each.tag in _DRAWN_LABELS]:
                found.setdefault("label", (drawn[0].text or "").strip())
        return self.defaults[element.tag] | found


def _graph(element: Element, keys: _Keys, place: str) -> Any:
    import networkx as nx

    if element.find("hyperedge") is not None:
        raise unreadable(place, "it has hyperedges. Replace each by edges between two nodes.")
    nodes, edges = element.findall("node"), element.findall("edge")
    for part in nodes + edges:
        if part.find("graph") is not None:
            name = quote(part.get("id"))
            raise unreadable(place, f"the {part.tag} {name} holds a nested graph. Ungroup it.")
    # Gephi and yEd may mark each edge, against the default.
    default = element.get("edgedefault", "").lower() == "directed"
    directed = {edge.get("directed", str(default)).lower() in ("true", "1") for edge in edges}
    if len(directed) > 1:
        raise unreadable(place, "it mixes directed and undirected edges. Make them all one kind.")
    graph = nx.MultiDiGraph() if True in (directed or {default}) else nx.MultiGraph()
    graph.graph.update((key, value) for key, value in keys.values(element).items() if value)
    graph.add_nodes_from((required(node, "id", place), keys.values(node)) for node in nodes)
    for edge in edges:
        ends = required(edge, "source", place), required(edge, "target", place)
        graph.add_nodes_from([end for end in ends if end not in graph], **keys.defaults["node"])
        graph.add_edge(*ends, **keys.values(edge))
    return graph
