"""A graph and the names of its vertices and edges, in the order in which they were written."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from operator import index
from typing import TYPE_CHECKING

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.record import GraphRecord, StereoMarks
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre
from pl_treeiso.graphs.suppression import suppress_vertices
from pl_treeiso.trees.from_graph import is_tree, why_no_tree
from pl_treeiso.trees.tree import Tree, one_each

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, repr=False)
class Graph:
    """An immutable graph on the vertices 0, 1, ..., as its source gave it.

    It may have cycles, several components, loops and parallel edges. ``==`` compares graphs as
    written. It is no test of isomorphism.

    Attributes:
        names: each vertex's name as written, and "" for none. An atom is named as "CH3" or "O-".
        edges: pairs of vertices, from tail to head if the graph is directed.
        edge_labels: each edge's label, and "" for none. In a molecule, its bond, such as "=".
        directed: None if the source does not say, as an edge list does not.
        root: the marked vertex, if there is one.
        is_molecule: whether the vertices are atoms.
        centres, double_bonds: a molecule's stereo marks.
        name: the graph's name in its file. For a molecule, its title or else its SMILES.
        number: the place of the graph's record in its file, counted from 1.
        code_page: the code page that was guessed, if the file did not show its encoding.
        unsupported_stereo: the kinds of a molecule's other marks, such as "axial".
        weight, marked_unrooted: what ``[&W 0.5]`` and ``[&U]`` say before a phylogeny.

    >>> Graph(("a", "b", "c"), ((0, 1), (1, 2), (2, 0)))
    <Graph, 3 vertices, 3 edges>
    """

    names: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    edge_labels: tuple[str, ...] = ()
    directed: bool | None = False
    root: int | None = None
    is_molecule: bool = False
    centres: tuple[StereoCentre, ...] = ()
    double_bonds: tuple[StereoBond, ...] = ()
    name: str | None = None
    number: int | None = None
    code_page: str | None = None
    unsupported_stereo: tuple[str, ...] = ()
    weight: float | None = None
    marked_unrooted: bool = False

    def __post_init__(self) -> None:
        names = one_each("names", self.names, None, "vertices")
        edges = _checked_edges(self.edges, len(names))
        unlabelled = isinstance(self.edge_labels, tuple) and not self.edge_labels
        labels = ("",) * len(edges) if unlabelled else self.edge_labels
        labels = one_each("edge_labels", labels, len(edges), "edges")
        self.__dict__.update(names=names, edges=edges, edge_labels=labels)
        if self.root is not None and self.root not in range(len(names)):
            raise TreeisoError(f"root must be a vertex's number or None, not {self.root!r}.")
        if self.directed not in (None, True, False):
            raise TreeisoError(f"directed must be True, False or None, not {self.directed!r}.")

    @staticmethod
    def from_tree(tree: Tree) -> Graph:
        """A tree as its source held it, with any directions, edge labels and stereo marks.

        The vertices are the tree's nodes. A phylogeny's edges point away from its root.

        >>> graph = Graph.from_tree(Tree.parse("(a,b);"))
        >>> graph.edges, graph.directed, graph.root
        (((0, 1), (0, 2)), True, 0)
        """
        if not isinstance(tree, Tree):
            raise TreeisoError(f"from_tree takes a Tree, not {type(tree).__name__}.")
        record = tree.source_graph or GraphRecord(
            (),
            list(zip(tree.parents[1:], range(1, tree.num_nodes), strict=True)),
            tree.bonds and tree.bonds[1:],
            directed=tree.rooted and not tree.is_molecule,
            root=0,
        )
        record = record._replace(
            names=tree.names,
            root=record.root if tree.rooted else None,
            is_molecule=tree.is_molecule,
            name=tree.name,
            weight=tree.weight,
            marked_unrooted=tree.marked_unrooted,
        )
        return graph_of_record(record, tree.number, tree.code_page)

    @property
    def has_stereo(self) -> bool:
        """Whether this is a molecule with stereo marks of any kind."""
        return bool(self.centres or self.double_bonds or self.unsupported_stereo)

    @property
    def has_edge_labels(self) -> bool:
        """Whether some edge has a label. The bonds of a molecule do not count."""
        return not self.is_molecule and any(self.edge_labels)

    def to_networkx(self) -> nx.Graph:
        """A graph on the vertex numbers: a multigraph only if it has parallel edges.

        The attributes are those of `Tree.to_networkx`, and each edge's ``label`` if any has one.
        Stereo marks are left out.

        >>> graph = Graph(("a", "b"), ((0, 1), (0, 1)), ("x", "y")).to_networkx()
        >>> type(graph).__name__, list(graph.edges(data="label"))
        ('MultiGraph', [(0, 1, 'x'), (0, 1, 'y')])
        """
        import networkx as nx

        distinct: set[Hashable] = set(self.edges if self.directed else map(frozenset, self.edges))
        kinds = (nx.DiGraph, nx.MultiDiGraph) if self.directed else (nx.Graph, nx.MultiGraph)
        graph = kinds[len(distinct) < len(self.edges)]()
        graph.add_nodes_from((vertex, {"name": name}) for vertex, name in enumerate(self.names))
        key = "bond" if self.is_molecule else "label"
        for edge, label in zip(self.edges, self.edge_labels, strict=True):
            graph.add_edge(*edge, **({key: label} if label else {}))
        if self.root is not None:
            graph.graph["root"] = self.root
        if self.is_molecule:
            graph.graph["molecule"] = True
        return graph

    def suppressed(self, rooted: bool = True) -> Graph:
        """The graph without the vertices that only pass a path on. Hybrid nodes stay.

        Those are the vertices with one edge in and one out, or with two edges if the graph is not
        directed, and a root with one child. With ``rooted=False`` the root is no longer marked,
        and is dropped if it has two children. A network then loses its directions too.

        >>> network = Graph(("", "", "", "h"), ((0, 1), (0, 2), (1, 3), (2, 3)), (), True, 0)
        >>> network.suppressed().edges
        ((0, 1), (0, 1))
        """
        found = suppress_vertices(self._record(), rooted)
        return replace(
            self,
            names=found.names,
            edges=tuple(found.edges),
            edge_labels=found.edge_labels or (),
            directed=found.directed,
            root=found.root,
            centres=(),
            double_bonds=(),
        )

    def why_no_tree(self) -> str | None:
        """A cycle or the separate parts, in words, or None for a tree.

        >>> Graph(("a",), ((0, 0),)).why_no_tree()
        "it is not a tree. The edge from 'a' to itself is a cycle. Remove it."
        """
        record = self._record()
        return None if is_tree(record) else why_no_tree(record)

    def _record(self) -> GraphRecord:
        fields = self.names, self.edges, self.edge_labels, self.directed, self.root
        return GraphRecord(*fields, "molecule" if self.is_molecule else "graph", self.is_molecule)

    def __repr__(self) -> str:
        nouns = ("atoms", "bonds") if self.is_molecule else ("vertices", "edges")
        counts = f"{len(self.names):,} {nouns[0]}, {len(self.edges):,} {nouns[1]}"
        name = f" {self.name[:40]!r}" if self.name else ""
        return f"<Graph{name}, {counts}{', directed' if self.directed else ''}>"


def graph_of_record(
    record: GraphRecord, number: int | None = None, code_page: str | None = None
) -> Graph:
    marks = record.stereo or StereoMarks()
    return Graph(
        record.names,
        tuple(record.edges),
        record.edge_labels or (),
        record.directed,
        record.root,
        record.is_molecule,
        tuple(map(StereoCentre._make, marks.centres)),
        tuple(map(StereoBond._make, marks.double_bonds)),
        record.name or record.smiles,
        number,
        code_page,
        marks.unsupported,
        record.weight,
        record.marked_unrooted,
    )


def _checked_edges(values: Iterable[tuple[int, int]], count: int) -> tuple[tuple[int, int], ...]:
    advice = (
        f"edges takes pairs of the numbers of the {count:,} vertices, such as ((0, 1), (1, 2))."
    )
    try:
        edges = tuple([(index(tail), index(head)) for tail, head in values])
    except (TypeError, ValueError):
        raise TreeisoError(advice) from None
    if edges and not 0 <= min(map(min, edges)) <= max(map(max, edges)) < count:
        raise TreeisoError(advice)
    return edges
