"""A graph with only what counts in a comparison: all that a circuit builder is told."""

from collections.abc import Iterable
from typing import NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre


class LabelledGraph(NamedTuple):
    """Vertices 0, 1, ... and edges in input order. It equals another only as written.

    Attributes:
        labels: one for each vertex, and "" where none counts.
        edges: pairs of vertices, from tail to head if ``directed``. Loops and repeats are allowed.
        edge_labels: one for each edge, and "" where none counts.
        root: the marked vertex, if there is one.
        stereo: whether the state has bits for stereo marks, even if this graph has none.
    """

    labels: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    edge_labels: tuple[str, ...]
    directed: bool = False
    root: int | None = None
    stereo: bool = False
    centres: tuple[StereoCentre, ...] = ()
    double_bonds: tuple[StereoBond, ...] = ()


class Alphabet(NamedTuple):
    """The sorted labels whose ranks the vertices and the edges of a word carry."""

    vertices: tuple[str, ...]
    edges: tuple[str, ...]

    @classmethod
    def of(cls, graphs: Iterable[LabelledGraph]) -> "Alphabet":
        vertices, edges = set[str](), set[str]()
        for graph in graphs:
            vertices.update(graph.labels)
            edges.update(graph.edge_labels)
        return cls(tuple(sorted(vertices)), tuple(sorted(edges)))

    def check_has_labels_of(self, graph: LabelledGraph) -> None:
        missing = set(graph.labels).difference(self.vertices)
        if missing := missing | set(graph.edge_labels).difference(self.edges):
            raise TreeisoError(
                f"The alphabet lacks {', '.join(repr(name[:40]) for name in sorted(missing)[:5])}. "
                "List every label of the vertices and edges of the graphs under comparison."
            )
