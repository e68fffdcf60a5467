"""Generators of a graph's automorphism group, by individualization and refinement.

This solves graph isomorphism classically. It serves users, and no circuit builder may import it.
"""

import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups.limits import checked_degree
from pl_treeiso.sequences import is_graph
from pl_treeiso.user_warnings import warn

MAX_SEARCH_STEPS = 2_000_000_000
"""The most edges that refinement may read in all. That is about half a minute."""

_ROUND_OVERHEAD = 5_000  # What a round of refinement costs beside its edges, in edges.


def automorphism_generators(graph: Any, labels: object) -> tuple[list[list[int]], int]:
    """The generators, on the places of ``graph.nodes``, and the number of nodes."""
    if not is_graph(graph) and hasattr(graph, "to_networkx"):
        graph = graph.to_networkx()
    if not is_graph(graph):
        raise TreeisoError(
            f"automorphisms takes a networkx graph, not {type(graph).__name__}. For a file, "
            "give one of pt.read_graphs(path)."
        )
    degree = checked_degree(len(graph))
    labels = "all" if labels is None and graph.graph.get("molecule") else labels
    keys, root = _attribute_keys(graph, labels), graph.graph.get("root")
    places = {node: place for place, node in enumerate(graph)}
    unnamed = {node for node in graph if labels == "leaves" and graph.degree(node) > 1}
    colours = _numbered(
        (node == root, None if node in unnamed else _label(data, keys))
        for node, data in graph.nodes.items()
    )
    edges = [
        (places[a], places[b], None if labels == "leaves" else _label(data, keys))
        for a, b, data in graph.edges(data=True)
    ]
    arcs = [(a, b, (label, False)) for a, b, label in edges]
    arcs += [(b, a, (label, graph.is_directed())) for a, b, label in edges]
    # Splitting wide ties first suits finite geometries, and narrow ones unions of regular graphs.
    search = _AutomorphismSearch(colours, arcs)
    try:
        generators = search.generators(True, MAX_SEARCH_STEPS // 20)
    except LimitError:
        generators = search.generators(False, MAX_SEARCH_STEPS)
    if set(graph) == set(range(degree)):
        # Such nodes tend to serve as wires. That is harmless if it gives the same group.
        nodes = np.array(list(graph), np.intp)
        if not all(search.is_automorphism(np.argsort(nodes)[each[nodes]]) for each in generators):
            warn(
                f"Point i is the i-th of graph.nodes, which are {reprlib.repr(nodes.tolist())}, so "
                "it is not node i. To make it so, add the nodes in ascending order before the "
                "edges. To keep this order, use nx.convert_node_labels_to_integers(graph)."
            )
    return [each.tolist() for each in generators], degree


def _attribute_keys(graph: Any, labels: object) -> tuple[str, ...]:
    """The attributes that hold a label. The first one that a node or an edge has counts."""
    if labels is not None and not isinstance(labels, str):
        raise TreeisoError(
            "labels must be 'none', 'leaves', 'all', or the name of an attribute of the nodes or "
            f"edges, not {type(labels).__name__}."
        )
    if labels in (None, "none"):
        return ()
    keys = ("name", "label", "bond") if labels in ("leaves", "all") else (str(labels),)
    tables = [*graph.nodes.values(), *(data for *_, data in graph.edges(data=True))]
    if not any(key in data for data in tables for key in keys):
        raise TreeisoError(
            f"No node or edge has the attribute {' or '.join(map(repr, keys[:2]))}. Give the "
            "name of the attribute that must be kept as labels, or leave labels out."
        )
    return keys


def _label(data: Mapping[str, Any], keys: tuple[str, ...]) -> Hashable:
    label = next((data[key] for key in keys if key in data), None)
    if isinstance(label, np.ndarray):
        label = label.tolist()
    return label if isinstance(label, Hashable) else repr(label)


def _numbered(items: Iterable[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(item, len(numbers)) for item in items], np.intp)


class _AutomorphismSearch:
    """Colourings are refined by a hash of each vertex's neighbours. Results are checked exactly."""

    def __init__(self, colours: np.ndarray, arcs: Sequence[tuple[int, int, Hashable]]) -> None:
        self.colours, self.size = colours, len(colours)
        self.tails, self.heads = (np.array([arc[end] for arc in arcs], np.intp) for end in (0, 1))
        self.kinds = _numbered(kind for _, _, kind in arcs)
        self.arcs = self._arcs_under(np.arange(self.size))
        rng = np.random.default_rng(0)
        self.own, self.seen = rng.integers(2**63, size=(2, self.size + 1), dtype=np.uint64)
        self.weights = (rng.integers(2**63, size=len(arcs), dtype=np.uint64) | 1)[self.kinds]

    def generators(self, widest_first: bool, steps: int) -> list[np.ndarray]:
        """Follow one path to a colouring without ties. Then, from its end, try each other turn."""
        self.widest_first, self.steps_left = widest_first, steps
        path = [self._refined(self.colours)]
        while len(cell := self._tie(path[-1])):
            path.append(self._individualized(path[-1], cell[0]))
        found, orbit = [], np.arange(self.size)
        for depth in reversed(range(len(path) - 1)):
            first, *others = self._tie(path[depth])
            tried = [first]
            for vertex in others:
                if orbit[vertex] in orbit[tried]:
                    continue
                tried.append(vertex)
                if (images := self._match(path, depth, vertex)) is not None:
                    found.append(images)
                    for point in np.flatnonzero(orbit[images] != orbit):
                        orbit[orbit == orbit[images[point]]] = orbit[point]
        return found[::-1]

    def _match(self, path: list[np.ndarray], depth: int, vertex: int) -> np.ndarray | None:
        """An automorphism that takes the path's turn at ``depth`` to ``vertex``, if one does."""
        stack: list[tuple[np.ndarray, Iterator[int]]] = [(path[depth], iter([vertex]))]
        while stack:
            before, choices = stack[-1]
            if (choice := next(choices, None)) is None:
                stack.pop()
                continue
            wanted, colours = path[depth + len(stack)], self._individualized(before, choice)
            if not np.array_equal(np.bincount(wanted), np.bincount(colours)):
                continue
            # Moving as few vertices as the colours allow often ends the search at once.
            images, moved = np.arange(self.size), np.flatnonzero(wanted != colours)
            sources, targets = (moved[np.argsort(each[moved])] for each in (wanted, colours))
            images[sources] = targets
            if self.is_automorphism(images):
                return images
            stack.append((colours, iter(self._tie(colours).tolist())))
        return None

    def _individualized(self, colours: np.ndarray, vertex: int) -> np.ndarray:
        return self._refined(np.where(np.arange(self.size) == vertex, self.size, colours))

    def _refined(self, colours: np.ndarray) -> np.ndarray:
        count = 0
        while True:
            self.steps_left -= len(self.tails) + _ROUND_OVERHEAD
            if self.steps_left < 0:
                raise LimitError(
                    "The search for this graph's automorphisms is past its limit. Find generators "
                    "with nauty or bliss, and give those to PermutationGroup."
                )
            hashes = self.own[colours]
            np.add.at(hashes, self.tails, self.seen[colours][self.heads] * self.weights)
            distinct, colours = np.unique(hashes, return_inverse=True)
            if len(distinct) <= count:
                return colours
            count = len(distinct)

    def is_automorphism(self, images: np.ndarray) -> bool:
        self.steps_left -= 2 * len(self.tails)
        same_colours = np.array_equal(self.colours[images], self.colours)
        return same_colours and np.array_equal(self._arcs_under(images), self.arcs)

    def _arcs_under(self, images: np.ndarray) -> np.ndarray:
        codes = (self.kinds * self.size + images[self.tails]) * self.size + images[self.heads]
        return np.sort(codes)

    def _tie(self, colours: np.ndarray) -> np.ndarray:
        """The vertices of a colour that several have, or none if all colours differ."""
        counts = np.bincount(colours)
        rarest = np.where(counts > 1, counts, self.size + 1).argmin()
        colour = counts.argmax() if self.widest_first else rarest
        return np.flatnonzero((colours == colour) & (counts[colour] > 1))
