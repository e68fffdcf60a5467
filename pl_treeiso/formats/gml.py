"""GML, read by networkx once the liberties that other writers take are undone."""

import re
import warnings
from collections.abc import Iterator
from itertools import islice

from pl_treeiso.formats.messages import quote, unreadable
from pl_treeiso.formats.networkx_graphs import find_vertex, record_of_networkx
from pl_treeiso.formats.record import MAX_NODES, GraphRecord, check_size
from pl_treeiso.formats.source import Source

SIGNATURE = r"""(?:\s++|\#[^\n]*+|(?:creator|version|comment)\s++(?:"[^"]*+"|\S++))*+graph\s*+\["""
_KEYS = ("graph", "node", "edge", "id", "label", "name", "source", "target", "directed")
# A comment, or a key and its value unless that is a list.
_ENTRY = re.compile(r'#[^\n]*+|([A-Za-z_]\w*+)(?:(\s*+)("[^"]*+"|[^\s\[\]"#]++))?')
_NUMBER = re.compile(r"[-+]?(?:\d++|\d*+\.\d++)")
# What networkx lets escape from a malformed file, besides its own error.
_ESCAPES = (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError)


def read(source: Source) -> Iterator[GraphRecord]:
    """The graph of a GML file. Nodes go by their labels if those are distinct, or else by id.

    >>> text = 'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 ] ]'
    >>> next(read(Source.of_text(text))).names
    ('a', '1')
    """
    import networkx as nx

    text = source.whole().text
    for key in ("node", "edge"):
        found = re.finditer(rf"(?i){key}\s*\[", text)
        check_size(sum(1 for _ in islice(found, MAX_NODES + 1)), source.name, f"{key}s")
    text = _ENTRY.sub(_plainly, text)
    # networkx refuses parallel edges unless it is told of them, which other writers do not do.
    if (end := text.rfind("]")) >= 0:
        text = text[:end] + " multigraph 1 " + text[end:]
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_gml((line[0] for line in re.finditer(r"(?m)^.*", text)), label=None)
    except (nx.NetworkXError, *_ESCAPES) as error:
        raise _rejected(source.name, error) from None
    marked = graph.graph.pop("root", None)
    record = record_of_networkx(graph, source.name)
    labels = [str(data["label"]) for data in graph.nodes.values() if "label" in data]
    if len(set(labels)) == len(graph):
        record = record._replace(ids=labels, other_ids=list(graph))
    if marked is not None and source.options.root is None:
        record = record._replace(root=find_vertex(record, marked, source.name))
    yield record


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
