"""JSON: trees nested as Nextstrain, networkx and D3 write them, and graphs as nodes and links."""

from collections.abc import Hashable, Iterator
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.elements import length_of
from pl_treeiso.formats.json_values import json_documents
from pl_treeiso.formats.messages import listing, quote, unreadable
from pl_treeiso.formats.nested import preorder
from pl_treeiso.formats.networkx_graphs import record_of_networkx
from pl_treeiso.formats.record import GraphRecord, TreeRecord, check_size
from pl_treeiso.formats.source import Source

SIGNATURE = r"""\s*+(?:\{\s*+["}]|\[\s*+[\[{]\s*+["\d])"""
_NAMES = ("name", "strain", "label", "id")
_KEYS = {
    *(*_NAMES, "tree", "children", "_children", "branch_length", "length"),
    *("nodes", "edges", "links", "source", "target", "bond"),
    *("directed", "multigraph", "graph", "root", "molecule"),
}


def read(source: Source) -> Iterator[TreeRecord | GraphRecord]:
    """The trees and graphs of a JSON text.

    >>> next(read(Source.of_text('{"id": "r", "children": [{"id": 1}, {"id": 2}]}'))).names
    ('r', '1', '2')
    """
    for document in json_documents(source.whole(), _KEYS):
        if not isinstance(document, dict):
            raise _no_tree(source.name, "a list of plain values")
        if "nodes" in document and ("edges" in document or "links" in document):
            graph = _graph(document, source.name)
            yield record_of_networkx(graph, source.name, source.options.root)
        else:
            for top in _tops(document, source.name):
                yield _nested(top, source.name, source.options.lengths)


def _tops(document: dict[str, Any], source: str) -> list[Any]:
    """The root, or those under the ``tree`` of a Nextstrain data set."""
    if "children" in document:
        return [document]
    tops = document["tree"] if isinstance(document.get("tree"), list) else [document.get("tree")]
    if not all(isinstance(top, dict) and top.keys() & {"children", *_NAMES} for top in tops):
        raise _no_tree(source, f"an object with the keys {listing(list(document)) or 'of none'}")
    return tops


def _no_tree(source: str, found: str) -> TreeisoError:
    return unreadable(
        source,
        f"it is JSON, but holds {found}. A tree has 'children' in each inner node, or has "
        "'nodes' and 'edges'.",
    )


def _nested(top: dict[str, Any], source: str, with_lengths: bool) -> TreeRecord:
    def name(node: Any) -> str:
        if isinstance(node, dict):
            node = next((node[key] for key in _NAMES if key in node), None)
        elif isinstance(node, list) or node is None:
            raise unreadable(source, "a child is a list or null. Make each child an object.")
        return "" if node is None else str(_plain(node, source))

    def children(node: Any) -> list[Any]:
        # D3 keeps the children of a collapsed node under another key.
        found = isinstance(node, dict) and (node.get("children") or node.get("_children"))
        if found and not isinstance(found, list):
            raise unreadable(source, f"the children of {quote(name(node))} must be a list.")
        return found or []

    def length(node: Any) -> float:
        found = node.get("branch_length", node.get("length")) if isinstance(node, dict) else None
        return length_of(str(found) if isinstance(found, int | float | str) else None)

    parents, nodes = preorder(top, children, source)
    lengths = list(map(length, nodes)) if with_lengths else None
    return TreeRecord(parents, tuple(map(name, nodes)), lengths=lengths)


def _graph(document: dict[str, Any], source: str) -> Any:
    """What ``networkx.node_link_data`` wrote. Nodes without an id go by their place."""
    import networkx as nx

    nodes, edges = document["nodes"], document["edges" if "edges" in document else "links"]
    for key, values in (("nodes", nodes), ("edges", edges)):
        if not (isinstance(values, list) and all(isinstance(each, dict) for each in values)):
            raise unreadable(source, f"its {key} must be a list of objects.")
        check_size(len(values), source, key)

    def attributes(values: Any, *keys: str) -> dict[str, Any]:
        found = values if isinstance(values, dict) else {}
        return {key: _plain(found[key], source) for key in keys if found.get(key) is not None}

    graph = nx.MultiDiGraph() if document.get("directed", True) else nx.MultiGraph()
    graph.graph.update(attributes(document.get("graph"), "root", "molecule"))
    for place, node in enumerate(nodes):
        found = attributes(node, "id", "name", "label")
        if (key := found.pop("id", place)) in graph:
            raise unreadable(source, f"two nodes have the id {quote(key)}. Give each its own.")
        graph.add_node(key, **found)
    for edge in edges:
        found = attributes(edge, "source", "target", "bond", "label")
        ends = found.pop("source", None), found.pop("target", None)
        if not all(end in graph for end in ends):
            cause = (
                f"the edge {listing(ends, ' - ')} needs a 'source' and a 'target' that are nodes."
            )
            raise unreadable(source, cause)
        if document.get("multigraph") is False and graph.has_edge(*ends):
            cause = f"the edge {listing(ends, ' - ')} is given twice, but 'multigraph' is false."
            raise unreadable(source, f"{cause} List it once, or make that true.")
        graph.add_edge(*ends, **found)
    return graph


def _plain(value: Any, source: str, depth: int = 0) -> Hashable:
    """A name or an id. networkx writes a tuple as a list."""
    if isinstance(value, dict) or depth > 10:
        raise unreadable(source, "a name or an id is an object. Make it a string or a number.")
    if isinstance(value, list):
        return tuple(_plain(each, source, depth + 1) for each in value)
    return value
