"""Whether a graph is a tree, and from which node it hangs. Only this module decides that."""

from collections.abc import Hashable, Sequence

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.connectivity import components, neighbour_lists
from pl_treeiso.formats.messages import at_line, listing, quote, unreadable
from pl_treeiso.formats.networkx_graphs import find_vertex
from pl_treeiso.formats.record import BadRecord, FileRecord, GraphRecord, StereoMarks


def is_tree(graph: GraphRecord) -> bool:
    count = len(graph.names)
    return len(graph.edges) == count - 1 and components(count, graph.edges)[1] is None


def with_root(record: FileRecord, root: Hashable | None, source: str) -> FileRecord:
    """The record with the root that a user named, or that a function gives if one can be named."""
    if root is None or isinstance(record, BadRecord):
        return record
    if isinstance(record, GraphRecord) and record.kind == "graph":
        name = root() if callable(root) else root
        return record if name is None else record._replace(root=find_vertex(record, name, source))
    if callable(root):
        return record
    reason = "a molecule has none" if is_molecule(record) else "this format has its own"
    raise TreeisoError(
        f"Cannot root {source} at {quote(root)}: a root can be named only in a graph or an "
        f"edge list, and {reason}. Leave the root out."
    )


def is_molecule(record: FileRecord) -> bool:
    return bool(getattr(record, "is_molecule", False) or getattr(record, "bonds", None))


def root_of(tree: GraphRecord) -> int | None:
    """The marked root, or else the one node that no edge enters, or that none leaves."""
    count = len(tree.names)
    if tree.root is not None:
        return tree.root
    if tree.directed is not False or count == 1:
        for side in (1, 0):
            if len(ends := {edge[side] for edge in tree.edges}) == count - 1:
                return next(node for node in range(count) if node not in ends)
    return None


def hang(neighbours: Sequence[Sequence[int]], root: int) -> tuple[tuple[int, ...], list[int]]:
    """The parents of an acyclic graph in preorder from `root`, and each node's old number.

    >>> hang([[1], [0, 2], [1]], 1)
    ((-1, 0, 0), [1, 0, 2])
    """
    parents: list[int] = []
    order: list[int] = []
    stack = [(root, -1, -1)]
    while stack:
        node, came_from, parent = stack.pop()
        number = len(parents)
        parents.append(parent)
        order.append(node)
        for other in reversed(neighbours[node]):
            if other != came_from:
                stack.append((other, node, number))
    return tuple(parents), order


def renumbered(graph: GraphRecord, order: Sequence[int]) -> GraphRecord:
    """The edges, root and stereo marks of a graph, once vertex `order[i]` is called i."""
    new = dict(zip(order, range(len(order)), strict=True)).__getitem__
    stereo = graph.stereo and StereoMarks(
        tuple((new(centre), tuple(map(new, around))) for centre, around in graph.stereo.centres),
        tuple(
            ((new(a), new(b)), (new(c), new(d)), cis)
            for (a, b), (c, d), cis in graph.stereo.double_bonds
        ),
        graph.stereo.unsupported,
    )
    edges = [(new(tail), new(head)) for tail, head in graph.edges]
    root = None if graph.root is None else new(graph.root)
    return GraphRecord((), edges, graph.edge_labels, graph.directed, root, stereo=stereo)


def why_no_tree(graph: GraphRecord) -> str:
    """A cycle or the separate parts of a graph that is no tree, in sentences."""
    count = len(graph.names)
    parts, closing = components(count, graph.edges)
    if graph.kind == "molecule":
        if rings := len(graph.edges) - count + len(parts):
            found = "a ring" if rings == 1 else f"{rings:,} rings"
            return f"it has {found}, and only molecules without rings are trees."
        return f"it is a salt or mixture of {len(parts):,} separate parts. Keep one of them."
    ids = graph.ids or (graph.names if all(graph.names) else range(count))
    if not count:
        return "it has no nodes. A tree needs at least one."
    if closing is None:
        return (
            f"it is not a tree, but a forest of {len(parts):,} parts, with too few edges for its "
            f"{count:,} nodes. No path joins the nodes {listing([ids[part] for part in parts])}. "
            "Connect the parts, or keep one."
        )
    if graph.kind == "phylogeny":
        return "it is a network, not a tree."
    cycle = [ids[node] for node in _cycle(graph, closing)]
    if len(cycle) == 1:
        found = f"The edge from {quote(cycle[0])} to itself is a cycle. Remove it."
    elif len(cycle) == 2:
        found = f"The edge {listing(cycle, ' - ')} is given twice, a cycle. List it once."
    else:
        found = f"The nodes {listing(cycle)} form a cycle. Remove one of its edges."
    return f"it is not a tree. {found}"


def _cycle(graph: GraphRecord, closing: int) -> list[int]:
    """The path between the ends of an edge, through the forest of the edges before it."""
    start, end = graph.edges[closing]
    parents, order = hang(neighbour_lists(len(graph.names), graph.edges[:closing]), end)
    path = [order.index(start)]
    while path[-1]:
        path.append(parents[path[-1]])
    return [order[node] for node in path]


def no_tree_error(graph: GraphRecord, source: str) -> TreeisoError:
    """The error for a graph that is no tree, with the place where that shows."""
    line = graph.line
    if graph.edge_lines and (closing := components(len(graph.names), graph.edges)[1]) is not None:
        line = graph.edge_lines[closing]
    place = at_line(source, line) + (f", column {graph.column}" if graph.column else "")
    return unreadable(place, f"{why_no_tree(graph)} {graph.doubt}".rstrip())
