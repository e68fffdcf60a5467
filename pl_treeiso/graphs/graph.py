"""A graph and the names of its vertices and edges, in the order in which they were written."""

from dataclasses import dataclass

from pl_treeiso.graphs.stereo import StereoBond, StereoCentre


@dataclass(frozen=True)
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
    """

    names: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    edge_labels: tuple[str, ...]
    directed: bool | None = False
    root: int | None = None
    is_molecule: bool = False
    centres: tuple[StereoCentre, ...] = ()
    double_bonds: tuple[StereoBond, ...] = ()
    name: str | None = None
    number: int | None = None
    code_page: str | None = None
