"""All that may be decided without a circuit: numbers of vertices and edges, and of each label."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import TypeVar

from pl_treeiso.formats.messages import listing
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.labelled import LabelledGraph
from pl_treeiso.graphs.rules import Form, Item

Counts = tuple[tuple[str, ...], tuple[str, ...]]
"""The labels of the vertices and those of the edges, each sorted."""

_Value = TypeVar("_Value")


def item_counts(item: Item) -> Counts:
    """The counts of a reduced item. Those of a tree and of a graph can be equal."""
    return tuple(sorted(item.names)), tuple(sorted(edge_labels(item)))


def form_counts(form: Form) -> Counts:
    """The counts of a form. In a tree's, a node's label includes the bond to its parent."""
    edges = tuple(sorted(form.edge_labels)) if isinstance(form, LabelledGraph) else ()
    return tuple(sorted(form.labels)), edges


def edge_labels(item: Item) -> tuple[str, ...]:
    if isinstance(item, Graph):
        return item.edge_labels
    return item.bonds[1:] if item.bonds else ("",) * (len(item.parents) - 1)


def grouped(values: Iterable[_Value], keys: Iterable[Hashable]) -> list[list[_Value]]:
    """The values that share a key, in order of first appearance."""
    groups: dict[Hashable, list[_Value]] = {}
    for value, key in zip(values, keys, strict=True):
        groups.setdefault(key, []).append(value)
    return list(groups.values())


def unmatched(first: Iterable[str], second: Iterable[str]) -> tuple[list[str], list[str]]:
    """The names that each list has beyond the other's, as often as it has them."""
    a, b = Counter(filter(None, first)), Counter(filter(None, second))
    return sorted((a - b).elements()), sorted((b - a).elements())


def difference(a: Item, b: Item) -> str:
    """Why two reduced items whose counts differ need no test."""
    molecules = a.is_molecule and b.is_molecule
    if names := _extra_labels(a.names, b.names):
        return f"The {'atoms' if molecules else 'names'} differ, so no circuit was run. {names}"
    sizes, edges = (len(a.names), len(b.names)), (edge_labels(a), edge_labels(b))
    if isinstance(a, Graph) or isinstance(b, Graph):
        for what, (m, n) in {"vertices": sizes, "edges": tuple(map(len, edges))}.items():
            if m != n:
                return f"The graphs have {m:,} and {n:,} {what}, so no circuit was run."
        what = "bonds" if molecules else "labels of the edges"
        return f"The {what} differ, so no circuit was run. {_extra_labels(*edges)}"
    if sizes[0] != sizes[1]:
        return sizes_differ(*sizes)
    return "The same atoms hang from different bonds, so no circuit was run."


def sizes_differ(a: int, b: int) -> str:
    return f"The trees have {a:,} and {b:,} nodes, so no circuit was run."


def _extra_labels(first: Sequence[str], second: Sequence[str]) -> str:
    shared = set(first) & set(second)
    return " ".join(
        f"The {which} has more of {listing(sorted(set(extra)))}."
        if shared.intersection(extra)
        else f"Only the {which} has {listing(sorted(set(extra)))}."
        for which, extra in zip(("first", "second"), unmatched(first, second), strict=True)
        if extra
    )
