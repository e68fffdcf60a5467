"""The bits of a graph's word.

word    = directed, rooted, then 1 and a branch for each component, then zeros
branch  = 0 and a vertex, for a unit that is one vertex without loops
        | k ones, 0, the header, and k vertices, for any other unit
header  = 1 and the lower triangle of the adjacency matrix, then a code for each edge
        | 0 and for each vertex its earlier neighbours, then a code for each edge
vertex  = its code, then 1, the bridge's code and a branch for each child, then 0

A code is the rank of a label. An edge of a directed graph adds whether it points to its earlier
end. With stereo, a vertex and an edge of a unit add whether they are marked, and the mark's bit.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pl_treeiso.graphs.labelled import Alphabet

FLAGS = 2
"""The bits that open a word."""


def index_bits(count: int) -> int:
    """The bits that tell so many things apart."""
    return max(count - 1, 0).bit_length()


def binary(value: int, width: int) -> str:
    return format(value, f"0{width}b") if width else ""


class WordFormat(NamedTuple):
    """The widths of the codes, which graphs under comparison share."""

    label_bits: int
    edge_label_bits: int
    directed: bool
    stereo: bool

    @classmethod
    def of(cls, alphabet: Alphabet, directed: bool, stereo: bool) -> "WordFormat":
        vertices, edges = map(len, alphabet)
        return cls(index_bits(vertices), index_bits(edges), directed, stereo)

    @property
    def vertex_bits(self) -> int:
        return self.label_bits + 2 * self.stereo

    @property
    def bridge_bits(self) -> int:
        return self.edge_label_bits + self.directed

    @property
    def edge_bits(self) -> int:
        return self.bridge_bits + 2 * self.stereo

    def header_bits(self, size: int, edges: int, simple: bool) -> int:
        adjacency = (
            _matrix_bits(size) if uses_matrix(size, edges, simple) else _list_bits(size, edges)
        )
        return 1 + adjacency + edges * self.edge_bits

    def width(self, vertices: int, edges: int) -> int:
        """A length that no word of so many vertices and edges exceeds.

        A header takes three bits more than its vertices and edges are given here. But a unit of
        half the vertices saves an index bit on each edge, so all units together need at most four.
        """
        each_edge = 1 + index_bits(vertices) + self.edge_bits
        return FLAGS + 4 + vertices * (3 + self.vertex_bits) + edges * each_edge


def uses_matrix(size: int, edges: int, simple: bool) -> bool:
    """A matrix serves a unit without loops or parallel edges, unless the lists are shorter."""
    return simple and _matrix_bits(size) <= _list_bits(size, edges)


def _matrix_bits(size: int) -> int:
    return size * (size - 1) // 2


def _list_bits(size: int, edges: int) -> int:
    return size + edges * (1 + index_bits(size))


def header(size: int, edges: Iterable[tuple[int, int, str]], simple: bool) -> str:
    """The header of a unit. Each edge is its later end, its earlier end and its code.

    >>> header(3, [(1, 0, "0"), (2, 1, "1")], simple=True)
    '110101'
    """
    ordered = sorted(edges)
    codes = "".join([code for _, _, code in ordered])
    if uses_matrix(size, len(ordered), simple):
        return f"1{_matrix(size, ordered)}{codes}"
    return f"0{_lists(size, ordered)}{codes}"


def _matrix(size: int, edges: Sequence[tuple[int, int, str]]) -> str:
    entries = ["0"] * _matrix_bits(size)
    for later, earlier, _ in edges:
        entries[_matrix_bits(later) + earlier] = "1"
    return "".join(entries)


def _lists(size: int, edges: Sequence[tuple[int, int, str]]) -> str:
    """For each vertex: 1 and the number of each neighbour that is not later, then 0."""
    rows, width = [""] * size, index_bits(size)
    for later, earlier, _ in edges:
        rows[later] += "1" + binary(earlier, width)
    return "0".join(rows) + "0"
