"""Shrinking graphs whose states would outgrow the sparse device.

Branches that tie are entangled, so their terms multiply. Where they could give too many, circuits
first sort those branches into classes, and a vertex labelled with its class takes the place of
each. The choice of branches uses only what a builder may, so isomorphic graphs shrink alike.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, count

from pl_treeiso.algorithms.graph.frames import FrameLister
from pl_treeiso.algorithms.graph.units import Branch, unit_tree
from pl_treeiso.algorithms.graph.word import WordFormat
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre

MAX_TERMS = 1024
"""Siblings that tie are staged if they could give more terms than this."""


def needs_stages(graph: LabelledGraph) -> bool:
    return bool(_crowded(graph))


def stage(
    graphs: Sequence[LabelledGraph], classify: Callable[[Sequence[LabelledGraph]], Sequence[int]]
) -> list[LabelledGraph]:
    """Smaller graphs that are isomorphic exactly where the given ones are.

    Args:
        classify: runs circuits on some graphs, and gives the number of each one's class.
    """
    graphs = list(graphs)
    for number in count():
        crowded = list(map(_crowded, graphs))
        parts = [_alone(g, each) for g, some in zip(graphs, crowded, strict=True) for each in some]
        if not parts:
            break
        # A new label is longer than all others, so it equals none of them.
        prefix = "_" * max(len(label) for graph in graphs for label in graph.labels)
        labels = (f"{prefix}{number} {each}" for each in classify(parts))
        graphs = [
            _with_leaves(graph, {branch: next(labels) for branch in some})
            for graph, some in zip(graphs, crowded, strict=True)
        ]
    return graphs


def _crowded(graph: LabelledGraph) -> list[Branch]:
    """The branches that tie and could give too many terms, and hold none that do."""
    alphabet = Alphabet.of([graph])
    word = WordFormat.of(alphabet, graph.directed, graph.stereo)
    whole = Branch([], [], None, children={-1: unit_tree(graph, word)})
    branches = list(whole.walk())
    tied = {branch: _tied_children(branch) for branch in branches}
    entangled = set(chain.from_iterable(tied.values()))
    if not entangled:
        return []
    for branch in branches:
        if branch in entangled:
            entangled.update(_children(branch))

    lister = FrameLister(graph, alphabet, word)
    terms: dict[Branch, int] = {}
    found: list[Branch] = []
    holders: set[Branch] = set()
    for branch in reversed(branches):
        most, kinds = 1, Counter[object]()
        for child in tied[branch]:
            kinds[child.kind] += 1
            most = min(most * terms[child] * kinds[child.kind], MAX_TERMS + 1)
        if most > MAX_TERMS and holders.isdisjoint(tied[branch]):
            found += tied[branch]
        if most > MAX_TERMS or not holders.isdisjoint(_children(branch)):
            holders.add(branch)
        if branch in entangled:
            most *= len(lister.frames(branch)[0]) if branch.edges else 1
            for child in set(_children(branch)).difference(tied[branch]):
                most = min(most * terms[child], MAX_TERMS + 1)
            terms[branch] = most
    return found


def _children(branch: Branch) -> Iterable[Branch]:
    return chain.from_iterable(branch.children.values())


def _tied_children(branch: Branch) -> list[Branch]:
    """The children that share their kind with another of the unit, and can differ from it."""
    children = [child for child in _children(branch) if child.can_differ]
    if len(children) < 2:
        return []
    kinds = Counter(child.kind for child in children)
    return [child for child in children if kinds[child.kind] > 1]


def _alone(graph: LabelledGraph, branch: Branch) -> LabelledGraph:
    """A branch as a graph. Its parent stays as a blank root, since stereo marks refer to it."""
    below = list(branch.walk())
    vertices = sorted(vertex for each in below for vertex in each.vertices)
    edges = [edge for each in below for edge in (each.bridge, *each.edges) if edge is not None]
    labels = {vertex: graph.labels[vertex] for vertex in vertices}
    root = {} if branch.parent is None else {branch.parent: ""}
    return _part(graph, root | labels, sorted(edges), set(vertices), branch.parent)


def _with_leaves(graph: LabelledGraph, leaves: Mapping[Branch, str]) -> LabelledGraph:
    """The graph with one vertex of the given label in place of each of some branches."""
    gone = {vertex for branch in leaves for each in branch.walk() for vertex in each.vertices}
    labels = {vertex: label for vertex, label in enumerate(graph.labels) if vertex not in gone}
    whole = set(labels)
    for branch, label in leaves.items():
        labels[branch.vertices[0] if branch.entry is None else branch.entry] = label
    edges = [edge for edge, ends in enumerate(graph.edges) if not whole.isdisjoint(ends)]
    return _part(graph, labels, edges, whole, graph.root)


def _part(
    graph: LabelledGraph,
    labels: Mapping[int, str],
    edges: Sequence[int],
    with_marks: set[int],
    root: int | None,
) -> LabelledGraph:
    """Some vertices and edges of a graph, numbered anew."""
    new = {vertex: place for place, vertex in enumerate(labels)}

    def pair(vertices: tuple[int, int]) -> tuple[int, int]:
        return new[vertices[0]], new[vertices[1]]

    return graph._replace(
        labels=tuple(labels.values()),
        edges=tuple([pair(graph.edges[edge]) for edge in edges]),
        edge_labels=tuple([graph.edge_labels[edge] for edge in edges]),
        root=None if root is None else new[root],
        centres=tuple(
            StereoCentre(new[vertex], tuple([new[each] for each in neighbours]))
            for vertex, neighbours in graph.centres
            if vertex in with_marks
        ),
        double_bonds=tuple(
            StereoBond(pair(ends), pair(neighbours), cis)
            for ends, neighbours, cis in graph.double_bonds
            if ends[0] in with_marks
        ),
    )
