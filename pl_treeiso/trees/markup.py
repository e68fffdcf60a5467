"""GraphML and GML, read by networkx behind checks of size and safety."""

import re
import warnings
from collections.abc import Hashable
from typing import Any
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from pl_treeiso.trees.graphs import tree_of_graph
from pl_treeiso.trees.problems import check_size, malformed, quote, unreadable
from pl_treeiso.trees.tree import Tree

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_SHAPE_TAGS = {_NAMESPACE + tag for tag in ("node", "edge", "hyperedge")}
# What networkx lets escape from a malformed file, besides its own error.
_ESCAPES = (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError)


def parse_graphml(text: str, source: str, root: Hashable | None) -> list[Tree]:
    """One tree for each graph of a GraphML document.

    >>> text = '<graphml><graph edgedefault="directed"><edge source="a" target="b"/></graph>'
    >>> parse_graphml(text + "</graphml>", "the text", root=None)
    [<Tree (()), 2 nodes>]
    """
    import networkx as nx

    document = _parse_xml(text, source)
    elements = document.findall(_NAMESPACE + "graph")
    trees = []
    for number, element in enumerate(elements, 1):
        place = source if len(elements) == 1 else f"graph {number} of {source}"
        names = _node_names(element, document)
        recorded = _data(element, _keys(document, "root"))
        _keep_only_shape(element, place)
        reader = nx.GraphMLReader(force_multigraph=True)
        try:
            graph = reader.make_graph(element, {}, {})
        except (nx.NetworkXError, *_ESCAPES) as error:
            raise _rejected(place, "GraphML", error) from None
        chosen = recorded if root is None else root
        if chosen is not None and str(chosen) not in graph:
            chosen = names.get(str(chosen), chosen)
        trees.append(tree_of_graph(graph, chosen, place))
    return trees


def _parse_xml(text: str, source: str) -> ElementTree.Element:
    if (entity := text.find("<!ENTITY")) >= 0:
        cause = "XML entities can expand without limit, so they are refused. Remove the DOCTYPE."
        raise malformed(text, entity, source, cause)
    for tag in ("node", "edge"):
        check_size(text.count(f"<{tag} ") // max(1, text.count("</graph>")), source)
    # The text is decoded already, and XML allows nothing above a declaration, not even a blank.
    text = re.sub(r"^\s*<\?xml[^>]*>", lambda found: re.sub(r".", " ", found[0]), text, flags=re.I)
    try:
        document = ElementTree.fromstring(text.encode("utf-8", "backslashreplace"))
    except ElementTree.ParseError as error:
        line, column = error.position
        cause = f"the XML is malformed ({ErrorString(error.code)}). Repair it, or export it again."
        raise unreadable(f"{source}, line {line}, column {column + 1}", cause) from None
    top = document.tag.rpartition("}")[2]
    if top.lower() != "graphml":
        cause = f"it is XML of the kind {quote(top)}, not GraphML. Export it as Newick or GraphML."
        raise unreadable(source, cause)
    # Writers differ in the namespace, or leave it out.
    for element in document.iter():
        element.tag = _NAMESPACE + element.tag.rpartition("}")[2].lower()
    return document


def _keys(document: ElementTree.Element, *names: str) -> set[str | None]:
    keys = document.findall(_NAMESPACE + "key")
    return {key.get("id") for key in keys if key.get("attr.name", "").lower() in names}


def _data(element: ElementTree.Element, keys: set[str | None]) -> str | None:
    for data in element.findall(_NAMESPACE + "data"):
        if data.get("key") in keys and data.text:
            return data.text.strip()
    return None


def _node_names(graph: ElementTree.Element, document: ElementTree.Element) -> dict[Any, Any]:
    """The ids of the nodes whose ``name`` or ``label`` no other node has, by that name."""
    keys = _keys(document, "name", "label")
    ids: dict[str | None, list[str | None]] = {}
    for node in graph.findall(_NAMESPACE + "node"):
        ids.setdefault(_data(node, keys), []).append(node.get("id"))
    return {name: found[0] for name, found in ids.items() if len(found) == 1}


def _keep_only_shape(graph: ElementTree.Element, place: str) -> None:
    """Drop the attributes, whose faults do not matter, and refuse what networkx would misread."""
    graph[:] = [element for element in graph if element.tag in _SHAPE_TAGS]
    graph.set("edgedefault", graph.get("edgedefault", "").lower())
    for element in graph:
        tag = element.tag.removeprefix(_NAMESPACE)
        if element.find(_NAMESPACE + "graph") is not None:
            name = quote(element.get("id"))
            raise unreadable(place, f"the {tag} {name} holds a nested graph. Ungroup it.")
        required = {"node": ["id"], "edge": ["source", "target"]}.get(tag, [])
        for attribute in required:
            if attribute not in element.attrib:
                found = quote(" ".join(f"{key}={value}" for key, value in element.items()))
                raise unreadable(place, f"the {tag} {found} has no {attribute!r}. Add it.")
        del element[:]
        element.attrib = {key: element.attrib[key] for key in required} | (
            {"directed": element.attrib["directed"]} if "directed" in element.attrib else {}
        )
    # Gephi and yEd may mark each edge, against the default.
    marks = {edge.get("directed") for edge in graph.findall(_NAMESPACE + "edge")}
    if marks in ({"true"}, {"false"}):
        graph.set("edgedefault", "directed" if "true" in marks else "undirected")


def parse_gml(text: str, source: str, root: Hashable | None) -> list[Tree]:
    """The tree of a GML file. Nodes go by their labels if those are distinct, or else by id.

    >>> text = "graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"
    >>> parse_gml(text, "the text", root=None)
    [<Tree (()), 2 nodes>]
    """
    import networkx as nx

    text = re.sub(
        r'(?i)"[^"]*"|\b(graph|node|edge|id|label|source|target|directed)\b',
        lambda found: found[0].lower() if found[1] else found[0],
        text,
    )
    for key in ("node", "edge"):
        check_size(sum(1 for _ in re.finditer(rf"{key}\s*\[", text)), source)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_gml(text.split("\n"), label=None)
    except (nx.NetworkXError, *_ESCAPES) as error:
        raise _rejected(source, "GML", error) from None
    labels = {node: str(data["label"]) for node, data in graph.nodes.items() if "label" in data}
    distinct = set(labels.values())
    chosen = graph.graph.get("root") if root is None else root
    if len(distinct) == len(graph):
        if chosen is not None and str(chosen) not in distinct:
            chosen = {str(node): label for node, label in labels.items()}.get(str(chosen), chosen)
        graph = nx.relabel_nodes(graph, labels)
    return [tree_of_graph(graph, chosen, source)]


def _rejected(source: str, kind: str, error: Exception) -> Exception:
    cause = "its lists nest too deeply" if isinstance(error, RecursionError) else str(error)
    if place := re.search(r" at \((\d+), (\d+)\)$", cause):
        source, cause = f"{source}, line {place[1]}, column {place[2]}", cause[: place.start()]
    cause = quote(cause.partition("\n")[0], width=100)
    return unreadable(source, f"the {kind} is malformed: {cause}. Repair it, or export it again.")
