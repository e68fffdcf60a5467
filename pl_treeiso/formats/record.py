"""What a reader yields, and the limit on its size."""

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

from pl_treeiso.errors import LimitError

MAX_NODES = 1_000_000


class TreeRecord(NamedTuple):
    """A record whose notation can hold only a tree. Its nodes are in preorder.

    Empty `names` mean that no node has one. `lengths` are those of the branches above the nodes,
    with NaN where there is none. `name` is the record's title.
    """

    parents: tuple[int, ...]
    names: tuple[str, ...] = ()
    name: str | None = None
    line: int | None = None
    lengths: Sequence[float] | None = None
    weight: float | None = None
    marked_unrooted: bool = False
    bonds: tuple[str, ...] | None = None
    smiles: str | None = None


class StereoMarks(NamedTuple):
    """The fields of each ``StereoCentre`` and ``StereoBond``, and the kinds of any other marks."""

    centres: tuple[tuple[int, tuple[int, ...]], ...] = ()
    double_bonds: tuple[tuple[tuple[int, int], tuple[int, int], bool], ...] = ()
    unsupported: tuple[str, ...] = ()


class GraphRecord(NamedTuple):
    """A record of vertices and edges, which may or may not form a tree.

    Attributes:
        kind: only a "graph" can be given a root. A "phylogeny" has its own, and a "molecule" none.
        directed: None if the format does not say.
        root: the vertex that the file marks.
        ids: what the file calls each vertex, and `other_ids` a second way to refer to it.
        edge_lines: the line of each edge.
        column: where on `line` a second parent first shows.
        doubt: a sentence that the user must see if this is no tree.
    """

    names: tuple[str, ...]
    edges: Sequence[tuple[int, int]]
    edge_labels: tuple[str, ...] | None = None
    directed: bool | None = False
    root: int | None = None
    kind: Literal["graph", "phylogeny", "molecule"] = "graph"
    is_molecule: bool = False
    stereo: StereoMarks | None = None
    name: str | None = None
    line: int | None = None
    lengths: Sequence[float] | None = None
    weight: float | None = None
    marked_unrooted: bool = False
    smiles: str | None = None
    ids: Sequence[Hashable] | None = None
    other_ids: Sequence[Hashable] = ()
    edge_lines: Sequence[int] | None = None
    column: int | None = None
    doubt: str = ""


class BadRecord(NamedTuple):
    """A record that cannot be read, in a file whose others may be. `kind` groups the causes."""

    kind: str
    cause: str
    name: str | None = None
    line: int | None = None


FileRecord = TreeRecord | GraphRecord | BadRecord


def check_size(count: int, source: str, what: str = "nodes") -> None:
    """Refuse a record of more than `MAX_NODES` nodes, or as many edges."""
    if count > MAX_NODES:
        raise LimitError(
            f"Cannot read {source}: it has a tree or graph over the limit of {MAX_NODES:,} {what}. "
            "Use a smaller one."
        )
