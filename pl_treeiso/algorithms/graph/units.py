"""A graph as a tree of units, which are what stays connected when every bridge is cut.

A unit is a ring system or a single vertex. Two kinds of bridge stay whole: a double bond with a
stereo mark, and one that splits its component into equal halves. Each component then has one
centroid, from which it hangs unless it has a marked vertex.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import attrgetter
from typing import Any

from pl_treeiso.algorithms.graph.word import WordFormat
from pl_treeiso.graphs.labelled import LabelledGraph


@dataclass(eq=False, slots=True)
class Branch:
    """A unit, with all that hangs below it.

    Attributes:
        vertices, edges: the unit's own, by their numbers in the graph.
        entry: the vertex at which the parent hangs, or the marked one, or the only one.
        parent, bridge: the vertex above the entry and the edge to it. A component has neither.
        children: for each vertex that has any, in the order of a word.
        simple: whether the unit has no loops and no parallel edges.
        num_vertices, num_edges, length: of the whole branch. The length is that of its word.
        kind: its sizes and own labels. Branches tie if these are equal.
        can_differ: whether a branch that ties with this one can have another word.
    """

    vertices: list[int]
    edges: list[int]
    entry: int | None
    parent: int | None = None
    bridge: int | None = None
    children: dict[int, list["Branch"]] = field(default_factory=dict)
    simple: bool = True
    num_vertices: int = 0
    num_edges: int = 0
    length: int = 0
    kind: tuple[Any, ...] = ()
    can_differ: bool = False

    def walk(self) -> Iterator["Branch"]:
        """This branch and all below it, each before its children."""
        pending = [self]
        while pending:
            yield (branch := pending.pop())
            for children in branch.children.values():
                pending += children


_kind = attrgetter("kind")


def tied_runs(branches: Sequence[Branch]) -> list[list[Branch]]:
    """Siblings in the order of a word, in runs whose order that leaves open."""
    return [list(run) for _, run in groupby(branches, _kind)]


def unit_tree(graph: LabelledGraph, word: WordFormat) -> list[Branch]:
    """The components, in the order of a word."""
    unit_of, tops = _find_units(graph)
    vertices, edges, bridges = defaultdict(list), defaultdict(list), defaultdict(list)
    for vertex, unit in enumerate(unit_of):
        vertices[unit].append(vertex)
    for edge, (a, b) in enumerate(graph.edges):
        if unit_of[a] == unit_of[b]:
            edges[unit_of[a]].append(edge)
        else:
            bridges[unit_of[a]].append((a, b, edge))
            bridges[unit_of[b]].append((b, a, edge))

    branches = []
    for top in tops:
        own = vertices[unit_of[top]]
        entry = top if top == graph.root or len(own) == 1 else None
        branches.append(Branch(own, edges[unit_of[top]], entry))
    for branch in branches:  # The list grows, so each branch comes before its children.
        for here, there, edge in bridges[unit_of[branch.vertices[0]]]:
            if edge != branch.bridge:
                unit = unit_of[there]
                branches.append(child := Branch(vertices[unit], edges[unit], there, here, edge))
                branch.children.setdefault(here, []).append(child)
    _measure(branches[::-1], graph, word)
    return sorted(branches[: len(tops)], key=_kind)


def _measure(children_first: list[Branch], graph: LabelledGraph, word: WordFormat) -> None:
    """Fill in the sizes and kinds, and sort the children by them."""
    each_vertex, each_child = word.vertex_bits + 1, 1 + word.bridge_bits
    # Without labels, a branch of one edge is known from its sizes.
    fewest_edges = 1 if word.vertex_bits or word.edge_bits else 2
    for branch in children_first:
        vertices, edges = len(branch.vertices), len(branch.edges)
        length = 1 + vertices * each_vertex
        if edges:
            pairs = {frozenset(graph.edges[edge]) for edge in branch.edges}
            branch.simple = sum(map(len, pairs)) == 2 * edges
            length += vertices + word.header_bits(vertices, edges, branch.simple)
        for children in branch.children.values():
            children.sort(key=_kind)
            for child in children:
                vertices += child.num_vertices
                edges += child.num_edges + 1
                length += each_child + child.length
        branch.num_vertices, branch.num_edges, branch.length = vertices, edges, length
        branch.can_differ = edges >= fewest_edges

        entry, bridge = branch.entry, branch.bridge
        unmarked = entry is None or entry != graph.root
        label = "" if entry is None else graph.labels[entry]
        branch.kind = unmarked, -vertices, -edges, -length, entry is None, label
        if bridge is not None:
            points_up = graph.directed and graph.edges[bridge][0] == entry
            branch.kind += graph.edge_labels[bridge], points_up


def _find_units(graph: LabelledGraph) -> tuple[list[int], list[int]]:
    """Each vertex's unit, and for each component a vertex of the unit from which it hangs."""
    components, parents, depths, chords = _spanning_forest(graph)
    # Each vertex points up to another of its unit, or to itself if it is the unit's highest.
    up = list(range(len(parents)))

    def highest(vertex: int) -> int:
        while up[vertex] != vertex:
            up[vertex] = up[up[vertex]]
            vertex = up[vertex]
        return vertex

    for a, b in (*chords, *(bond.ends for bond in graph.double_bonds)):
        while (a := highest(a)) != (b := highest(b)):
            lower = a if depths[a] > depths[b] else b
            up[lower] = parents[lower]

    tops, below = [], [1] * len(parents)
    for order in components:
        top = order[0]
        if top != graph.root:
            for vertex in order[:0:-1]:
                if up[vertex] == vertex and 2 * below[vertex] >= len(order):
                    top = vertex
                    if 2 * below[vertex] == len(order):
                        up[vertex] = parents[vertex]
                    break
                below[parents[vertex]] += below[vertex]
        tops.append(top)
    return list(map(highest, range(len(parents)))), tops


def _spanning_forest(
    graph: LabelledGraph,
) -> tuple[list[list[int]], list[int], list[int], list[tuple[int, int]]]:
    """Each component in breadth-first order, each vertex's parent and depth, and the other edges.

    networkx finds bridges too, but takes longer for it than a molecule's whole circuit.
    """
    count = len(graph.labels)
    around: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for edge, (a, b) in enumerate(graph.edges):
        around[a].append((b, edge))
        around[b].append((a, edge))
    parents, depths, components = [-1] * count, [-1] * count, []
    chords = dict(enumerate(graph.edges))
    for start in (*(() if graph.root is None else (graph.root,)), *range(count)):
        if depths[start] < 0:
            depths[start] = 0
            components.append(order := [start])
            for vertex in order:
                for other, edge in around[vertex]:
                    if depths[other] < 0:
                        parents[other], depths[other] = vertex, depths[vertex] + 1
                        order.append(other)
                        del chords[edge]
    return components, parents, depths, list(chords.values())
