"""Contracting the short branches of a tree, and pruning the leaves of a tree or a network."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from pl_treeiso.formats.connectivity import neighbour_lists
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.trees.tree import Tree

Value = TypeVar("Value", bound=Tree | Graph)


def collapsed(tree: Tree, length: float) -> Tree:
    """The tree with every inner branch of at most `length` contracted.

    >>> collapsed(Tree.parse("(((a:0,b:1):0,c:1):1,d:1);"), 1e-6).to_newick()
    '((a,b,c),d);'
    """
    if (lengths := tree.lengths) is None:
        return tree
    inner = set(tree.parents)
    kept = [n for n in range(tree.num_nodes) if not (n and n in inner and lengths[n] <= length)]
    return _restricted(tree, kept)


def _restricted(tree: Tree, kept: Sequence[int]) -> Tree:
    """The tree of some nodes, the root among them. Each hangs from its nearest kept ancestor."""
    if len(kept) == tree.num_nodes:
        return tree
    new = {node: number for number, node in enumerate(kept)}
    for node, parent in enumerate(tree.parents):
        if node not in new:
            new[node] = new[parent]
    return replace(
        tree,
        parents=(-1, *(new[tree.parents[node]] for node in kept[1:])),
        names=tuple(tree.names[node] for node in kept),
        bonds=tree.bonds and tuple(tree.bonds[node] for node in kept),
    )


def leaf_names(value: Tree | Graph) -> list[str]:
    """The names of the leaves, in input order.

    >>> leaf_names(Tree.parse("((a,b)x,c);"))
    ['a', 'b', 'c']
    """
    return [value.names[leaf] for leaf in _leaves(value)]


def _leaves(value: Tree | Graph) -> list[int]:
    vertices = range(len(value.names))
    if isinstance(value, Tree):
        inner = set(value.parents)
        if not value.rooted and value.parents.count(0) == 1:
            inner.discard(0)
        return [node for node in vertices if node not in inner]
    if value.directed:
        return sorted(set(vertices).difference(tail for tail, _ in value.edges))
    degrees = Counter(end for edge in value.edges for end in edge)
    return [vertex for vertex in vertices if degrees[vertex] < 2 and vertex != value.root]


def pruned(value: Value, keep: Callable[[str], bool]) -> Value | None:
    """What is left when only the leaves whose names pass `keep` stay, or None if none does.

    If any leaf goes, so do the nodes that are left with one child.

    >>> pruned(Tree.parse("(((a,b),c),(d,e));"), "abd".__contains__).to_newick()
    '((a,b),d);'
    """
    leaves = _leaves(value)
    gone = [leaf for leaf in leaves if not keep(value.names[leaf])]
    if not gone:
        return value
    if len(gone) == len(leaves):
        return None
    result: Tree | Graph
    if isinstance(value, Tree):
        result = _pruned_tree(value, sorted(set(leaves).difference(gone)))
    else:
        result = _pruned_graph(value, gone, set(leaves))
    return result.suppressed()  # type: ignore[return-value]


def _pruned_tree(tree: Tree, leaves: list[int]) -> Tree:
    below = Counter(leaves)
    for node in range(tree.num_nodes - 1, 0, -1):
        below[tree.parents[node]] += below[node]
    found = _restricted(tree, [node for node in range(tree.num_nodes) if below[node]])
    if tree.rooted or leaves[0] == 0:
        return found
    # Node 0 of an unrooted tree may be a dropped leaf, which goes as a root with one child does.
    return replace(found, rooted=True).suppressed(rooted=False)


def _pruned_graph(graph: Graph, gone: list[int], leaves: set[int]) -> Graph:
    around = neighbour_lists(len(graph.names), graph.edges)
    # A vertex goes with its last child, or without directions when only one edge is left.
    left = (
        Counter(tail for tail, _ in graph.edges)
        if graph.directed
        else Counter({vertex: len(others) - 1 for vertex, others in enumerate(around)})
    )
    dropped = set(gone)
    for vertex in gone:
        for other in around[vertex]:
            left[other] -= 1
            if (
                not left[other]
                and other not in leaves
                and other not in dropped
                and other != graph.root
            ):
                dropped.add(other)
                gone.append(other)
    kept = (vertex for vertex in range(len(graph.names)) if vertex not in dropped)
    new = {vertex: number for number, vertex in enumerate(kept)}
    edges = [n for n, edge in enumerate(graph.edges) if dropped.isdisjoint(edge)]
    return replace(
        graph,
        names=tuple(graph.names[vertex] for vertex in new),
        edges=tuple((new[graph.edges[n][0]], new[graph.edges[n][1]]) for n in edges),
        edge_labels=tuple(graph.edge_labels[n] for n in edges),
        root=None if graph.root is None else new.get(graph.root),
        centres=(),
        double_bonds=(),
    )
