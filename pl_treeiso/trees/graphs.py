"""From nodes and edges to a tree: refuse cycles and forests, and find the root."""

from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.problems import check_size, listing, quote, unreadable
from pl_treeiso.trees.tree import Tree, hang


class Edges:
    """A graph that is checked for cycles as it grows, and keeps the order of its input.

    >>> edges = Edges("the text")
    >>> edges.add("a", "b")
    >>> edges.add("a", "c")
    >>> edges.tree(root=None, directed=True)
    <Tree (()()), 3 nodes>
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

    def tree(self, root: Hashable | None, directed: bool) -> Tree:
        """The finished tree. Edges that point away from one node win over edges toward one."""
        self._check_connected()
        if root is not None:
            return Tree(hang(self._neighbours, self._find(root)))
        count = len(self.numbers)
        for ends in (self._heads, self._tails):
            if (directed or count == 1) and len(ends) == count - 1:
                top = next(node for node in range(count) if node not in ends)
                return Tree(hang(self._neighbours, top))
        return Tree(hang(self._neighbours, 0), rooted=False)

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

    def _find(self, root: Hashable) -> int:
        """The root's number. Names also match as text, since a command line has no integers."""
        if isinstance(root, Hashable) and root in self.numbers:
            return self.numbers[root]
        names = [str(name) for name in self.numbers]
        if names.count(str(root)) == 1:
            return names.index(str(root))
        raise _no_such_root(root, names, self.source)


def _no_such_root(root: object, names: Sequence[str], source: str) -> TreeisoError:
    nearest = get_close_matches(str(root)[:100], [name[:100] for name in names[:5000]], n=1)
    hint = f" Did you mean {quote(nearest[0])}?" if nearest else ""
    return TreeisoError(
        f"The root {quote(root)} is not a node of {source}.{hint} Its nodes are {listing(names)}."
    )


def tree_of_graph(graph: Any, root: Hashable | None, source: str) -> Tree:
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
    return edges.tree(graph.graph.get("root") if root is None else root, graph.is_directed())
