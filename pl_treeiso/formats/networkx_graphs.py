"""networkx graphs of all four classes. The readers of graph files end here too."""

import re
from collections.abc import Hashable, Sequence
from difflib import get_close_matches
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.messages import listing, quote
from pl_treeiso.formats.record import GraphRecord, check_size

_SERIAL_NUMBER = re.compile(r"n?\d+")


def record_of_networkx(graph: Any, source: str, root: Hashable | None = None) -> GraphRecord:
    """The record of a graph. Its attribute ``root`` counts unless the user names a `root`."""
    check_size(len(graph), source)
    check_size(graph.number_of_edges(), source, "edges")
    numbers = {node: number for number, node in enumerate(graph)}
    is_molecule = graph.graph.get("molecule") in (True, "true", "True", "1")
    key, default = ("bond", "-") if is_molecule else ("label", None)
    written = list(graph.edges(data=key, default=default))
    labels = tuple(_text(label) for _, _, label in written)
    record = GraphRecord(
        _names(graph),
        [(numbers[tail], numbers[head]) for tail, head, _ in written],
        labels if is_molecule or any(labels) else None,
        directed=graph.is_directed(),
        is_molecule=is_molecule,
        ids=list(numbers),
    )
    if root is None and (marked := graph.graph.get("root")) is not None:
        return record._replace(root=find_vertex(record, marked, source))
    return record


def _names(graph: Any) -> tuple[str, ...]:
    """Each node's attribute ``name`` or ``label``, or else the node itself."""
    some_have_one = any("name" in data or "label" in data for data in graph.nodes.values())
    names = []
    for node, data in graph.nodes.items():
        # Biopython's nodes are clades, which print cut short, but know their names.
        name = data.get("name", data.get("label", getattr(node, "name", node)))
        if some_have_one and "name" not in data and "label" not in data:
            # A graph must call its inner nodes something, even if only its leaves are named.
            name = None if graph.degree(node) > 1 and _SERIAL_NUMBER.fullmatch(str(node)) else name
        names.append(_text(name))
    return tuple(names)


def _text(value: object) -> str:
    """pandas gives NaN for an empty cell."""
    return "" if value is None or (isinstance(value, float) and value != value) else str(value)


def find_vertex(record: GraphRecord, root: Hashable, source: str) -> int:
    """The vertex that `root` means. Ids also match as text, since a command line has no numbers."""
    ids: Sequence[Hashable] = record.names if record.ids is None else record.ids
    numbers = {node: number for number, node in enumerate(ids)}
    if isinstance(root, Hashable) and root in numbers:
        return numbers[root]
    nodes = list(map(str, ids))
    for texts in (nodes, list(map(str, record.other_ids)), record.names):
        if texts.count(str(root)) == 1:
            return texts.index(str(root))
    nearest = get_close_matches(str(root)[:100], [node[:100] for node in nodes[:5000]], n=1)
    hint = f" Did you mean {quote(nearest[0])}?" if nearest else ""
    raise TreeisoError(
        f"The root {quote(root)} is not a node of {source}.{hint} Its nodes are {listing(nodes)}."
    )
