"""Reduced trees and graphs as the JSON values of a saved result."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre
from pl_treeiso.trees import Tree


def tuples(value: Any) -> Any:
    """JSON's lists as tuples, at any depth."""
    return tuple(map(tuples, value)) if isinstance(value, list) else value


def tree_from_json(shape: str, names: Sequence[str], bonds: Sequence[str] | None) -> Tree:
    parents = Tree.parse(shape).parents
    return Tree(parents, names=tuple(names), bonds=None if bonds is None else tuple(bonds))


def graph_to_json(graph: Graph) -> dict[str, Any]:
    return {
        "names": graph.names,
        "edges": graph.edges,
        "edge_labels": graph.edge_labels,
        "directed": graph.directed,
        "root": graph.root,
        "molecule": graph.is_molecule,
        "centres": graph.centres,
        "double_bonds": graph.double_bonds,
    }


def graph_from_json(saved: Mapping[str, Any]) -> Graph:
    """A damaged graph raises what Python raises."""
    names, edges, edge_labels = (tuples(saved[key]) for key in ("names", "edges", "edge_labels"))
    centres = tuple(StereoCentre(*each) for each in tuples(saved["centres"]))
    bonds = tuple(StereoBond(*each) for each in tuples(saved["double_bonds"]))
    root, directed, molecule = saved["root"], saved["directed"], saved["molecule"]
    needed = [(centre.vertex, other) for centre in centres for other in centre.neighbours]
    needed += [pair for b in bonds for pair in (b.ends, *zip(b.ends, b.neighbours, strict=True))]
    vertices = chain(*edges, () if root is None else [root])
    if not (
        all(type(vertex) is int and 0 <= vertex < len(names) for vertex in vertices)
        and all(isinstance(label, str) for label in (*names, *edge_labels))
        and type(directed) is type(molecule) is bool
        and list(map(len, edges)) == [2] * len(edge_labels)
        and set(map(frozenset, needed)) <= set(map(frozenset, edges))
    ):
        raise ValueError("the parts of a graph do not fit together")
    return Graph(names, edges, edge_labels, directed, root, molecule, centres, bonds)
