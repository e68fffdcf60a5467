"""From nodes and edges to a tree: refuse cycles and forests, and find the root."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.problems import check_size, listing, quote, unreadable
from pl_treeiso.trees.record import TreeRecord, hang

_SERIAL_NUMBER = re.compile(r"n?\d+")


class Edges:
    """A graph that is checked for cycles as it grows, and keeps the order of its input.

    >>> edges = Edges("the text")
    >>> edges.add("a", "b")
    >>> edges.add("a", "c")
    >>> edges.tree(root=None, directed=True)
    TreeRecord(parents=(-1, 0, 0), rooted=True, name=None, names=('a', 'b', 'c'), bonds=None)
    """

    def __init__(self, source: str, nodes: Iterable[Hashable] = ()) -> None:
        self.source = source
        self.numbers: dict[Hashable, int] = {}
        self._neighbours: list[list[int]] = []
        self._leaders: list[int] = []
        self._tails: set[int] = set()
        self._heads: set[int] = set()
        for node in nodes:
            self.add_node(node)

    def add_node(self, name: Hashable) -> int:
        """The number of a node, which is added if it is new."""
        number = self.numbers.setdefault(name, len(self.numbers))
        if number == len(self._leaders):
            check_size(number + 1, self.source)
            self._leaders.append(number)
            self._neighbours.append([])
        return number

    def add(self, tail: Hashable, head: Hashable, line: int | None = None) -> None:
        """Add an edge, unless it closes a cycle."""
        start, end = self.add_node(tail), self.add_node(head)
        start_leader, end_leader = self._leader(start), self._leader(end)
        if start_leader == end_leader:
            place = self.source if line is None else f"{self.source}, line {line}"
            raise unreadable(place, f"it is not a tree. {self._describe_cycle(start, end)}")
        self._leaders[end_leader] = start_leader
        self._neighbours[start].append(end)
        self._neighbours[end].append(start)
        self._tails.add(start)
        self._heads.add(end)

    def tree(
        self,
        root: Hashable | None,
        directed: bool,
        names: Sequence[str] | None = None,
        bonds: Mapping[tuple[Hashable, Hashable], str] | None = None,
    ) -> TreeRecord:
        """The finished tree. Edges that point away from one node win over edges toward one.

        `names` are in the order in which the nodes were added. By default a node is its own name.
        """
        self._check_connected()
        names = list(map(str, self.numbers)) if names is None else names
        top = self._implied_root(directed) if root is None else self._find(root, names)
        both_ways = {}
        for (tail, head), bond in (bonds or {}).items():
            start, end = self.numbers[tail], self.numbers[head]
            both_ways[start, end] = both_ways[end, start] = bond
        record = hang(self._neighbours, top or 0, names, None if bonds is None else both_ways)
        return record._replace(rooted=top is not None and (bonds is None or root is not None))

    def _implied_root(self, directed: bool) -> int | None:
        count = len(self.numbers)
        for ends in (self._heads, self._tails):
            if (directed or count == 1) and len(ends) == count - 1:
                return next(node for node in range(count) if node not in ends)
        return None

    def _leader(self, node: int) -> int:
        leaders = self._leaders
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    def _describe_cycle(self, start: int, end: int) -> str:
        toward_end = {end: end}
        stack = [end]
        while start not in toward_end:
            node = stack.pop()
            for other in self._neighbours[node]:
                if other not in toward_end:
                    toward_end[other] = node
                    stack.append(other)
        path = [start]
        while path[-1] != end:
            path.append(toward_end[path[-1]])
        names = list(self.numbers)
        cycle = [names[node] for node in path]
        if len(cycle) == 1:
            return f"The edge from {quote(cycle[0])} to itself is a cycle. Remove it."
        if len(cycle) == 2:
            return f"The edge {listing(cycle, ' - ')} is given twice, a cycle. List it once."
        return f"The nodes {listing(cycle)} form a cycle. Remove one of its edges."

    def _check_connected(self) -> None:
        if not self.numbers:
            raise unreadable(self.source, "it has no nodes. A tree needs at least one.")
        parts: dict[int, Hashable] = {}
        for name, node in self.numbers.items():
            parts.setdefault(self._leader(node), name)
        if len(parts) > 1:
            raise unreadable(
                self.source,
                f"it is not a tree, but a forest of {len(parts):,} parts. No path joins the nodes "
                f"{listing(list(parts.values()))}. Connect the parts, or keep one.",
            )

    def _find(self, root: Hashable, names: Sequence[str]) -> int:
        """The root's number. Nodes also match as text, since a command line has no integers."""
        if isinstance(root, Hashable) and root in self.numbers:
            return self.numbers[root]
        nodes = list(map(str, self.numbers))
        for texts in (nodes, names):
            if texts.count(str(root)) == 1:
                return texts.index(str(root))
        raise _no_such_root(root, nodes, self.source)


def _no_such_root(root: object, names: Sequence[str], source: str) -> TreeisoError:
    nearest = get_close_matches(str(root)[:100], [name[:100] for name in names[:5000]], n=1)
    hint = f" Did you mean {quote(nearest[0])}?" if nearest else ""
    return TreeisoError(
        f"The root {quote(root)} is not a node of {source}.{hint} Its nodes are {listing(names)}."
    )


def tree_of_graph(graph: Any, root: Hashable | None, source: str) -> TreeRecord:
    """The tree of a networkx graph of any of the four classes."""
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise TreeisoError(
            f"Expected a networkx graph, not {type(graph).__name__}. "
            "For a list of edges, pass networkx.DiGraph(edges)."
        )
    check_size(len(graph), source)
    edges = Edges(source, graph)
    for tail, head in graph.edges():
        edges.add(tail, head)
    bonds = None
    if graph.graph.get("molecule") in (True, "true", "True", "1"):
        bonds = {(tail, head): bond for tail, head, bond in graph.edges(data="bond", default="-")}
    chosen = graph.graph.get("root") if root is None else root
    return edges.tree(chosen, graph.is_directed(), _names(graph), bonds)


def _names(graph: Any) -> list[str]:
    """Each node's attribute ``name`` or ``label``, or else the node itself."""
    some_have_one = any("name" in data or "label" in data for data in graph.nodes.values())
    names = []
    for node, data in graph.nodes.items():
        # Biopython's nodes are clades, which print cut short, but know their names.
        name = data.get("name", data.get("label", getattr(node, "name", node)))
        if some_have_one and "name" not in data and "label" not in data:
            # A graph must call its inner nodes something, even if only its leaves are named.
            name = None if graph.degree(node) > 1 and _SERIAL_NUMBER.fullmatch(str(node)) else name
        names.append("" if name is None else str(name))
    return names
