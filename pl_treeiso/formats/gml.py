"""GML, read by networkx once the liberties that other writers take are undone."""

import re
import warnings
from collections.abc import Hashable

from pl_treeiso.trees.graphs import tree_of_graph
from pl_treeiso.trees.problems import check_size, quote, unreadable
from pl_treeiso.trees.record import TreeRecord

_KEYS = ("graph", "node", "edge", "id", "label", "name", "source", "target", "directed")
# A comment, or a key and its value unless that is a list.
_ENTRY = re.compile(r'#[^\n]*+|([A-Za-z_]\w*+)(?:(\s*+)("[^"]*+"|[^\s\[\]"#]++))?')
_NUMBER = re.compile(r"[-+]?(?:\d++|\d*+\.\d++)")
# What networkx lets escape from a malformed file, besides its own error.
_ESCAPES = (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError)


def parse_gml(text: str, source: str, root: Hashable | None) -> list[TreeRecord]:
    """The tree of a GML file. Nodes go by their labels if those are distinct, or else by id.

    >>> text = 'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 ] ]'
    >>> parse_gml(text, "the text", root="a")[0].names
    ('a', '1')
    """
    import networkx as nx

    text = _ENTRY.sub(_plainly, text)
    for key in ("node", "edge"):
        check_size(sum(1 for _ in re.finditer(rf"{key}\s*\[", text)), source)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_gml(text.split("\n"), label=None)
    except (nx.NetworkXError, *_ESCAPES) as error:
        raise _rejected(source, error) from None
    labels = {node: str(data["label"]) for node, data in graph.nodes.items() if "label" in data}
    distinct = set(labels.values())
    chosen = graph.graph.get("root") if root is None else root
    if len(distinct) == len(graph):
        if chosen is not None and str(chosen) not in distinct:
            chosen = {str(node): label for node, label in labels.items()}.get(str(chosen), chosen)
        graph = nx.relabel_nodes(graph, labels)
    return [tree_of_graph(graph, chosen, source)]


def _plainly(entry: re.Match[str]) -> str:
    """An entry whose value is a plain number or a string on one line. Line numbers stay."""
    key, gap, value = entry.groups("")
    if key.lower() in _KEYS:
        key = key.lower()
    elif key.startswith("_"):
        key = "x" + key
    if value.startswith('"'):
        value = value.replace("\n", "&#10;") + "\n" * value.count("\n")
    elif key == "directed" and value.lower() in ("true", "false"):
        value = str(int(value.lower() == "true"))
    elif value and key != "directed" and (key in ("label", "name") or not _NUMBER.fullmatch(value)):
        value = f'"{value}"'
    return key + gap + value


def _rejected(source: str, error: Exception) -> Exception:
    cause = "its lists nest too deeply" if isinstance(error, RecursionError) else str(error)
    if place := re.search(r" at \((\d+), (\d+)\)$", cause):
        source, cause = f"{source}, line {place[1]}, column {place[2]}", cause[: place.start()]
    cause = quote(cause.partition("\n")[0], width=100)
    return unreadable(source, f"the GML is malformed: {cause}. Repair it, or export it again.")
