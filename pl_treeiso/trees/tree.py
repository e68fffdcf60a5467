"""The shape of a tree, in the order in which it was written."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import index
from typing import TYPE_CHECKING, Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.problems import check_size

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """An immutable tree, with nodes numbered in preorder from the root, 0.

    ``==`` compares trees as written, child order included. It is no test of isomorphism.

    Attributes:
        parents: each node's parent, and -1 for the root.
        rooted: False if the source was a graph that gave no root. Node 0 is then arbitrary.
        name: the tree's name in a NEXUS file.

    >>> tree = Tree.parse("((a,b),c);")
    >>> tree
    <Tree ((()())()), 5 nodes>
    >>> tree.parents
    (-1, 0, 1, 1, 0)
    >>> tree == Tree.parse("(c,(a,b));")
    False
    """

    parents: tuple[int, ...]
    rooted: bool = True
    name: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "parents", _checked(self.parents))

    @staticmethod
    def parse(text: str) -> Tree:
        """Read one tree from Newick or bare brackets.

        >>> Tree.parse("(a:0.1,b:0.2)root;") == Tree.parse("(()())")
        True
        """
        from pl_treeiso.trees.newick import parse_one

        return parse_one(text)

    @staticmethod
    def from_networkx(graph: nx.Graph, root: Hashable | None = None) -> Tree:
        """The tree of a graph, hung from `root`.

        Without `root`, directed edges that all point away from one node, or else all toward one,
        give the root. So does the graph attribute ``root``, which `to_networkx` sets. Any other
        graph of two or more nodes gives a tree with ``rooted=False``.

        >>> import networkx as nx
        >>> Tree.from_networkx(nx.path_graph(3), root=1)
        <Tree (()()), 3 nodes>
        >>> Tree.from_networkx(nx.path_graph(3))
        <Tree ((())), 3 nodes, unrooted>
        """
        from pl_treeiso.trees.graphs import tree_of_graph

        return tree_of_graph(graph, root, "the graph")

    def to_networkx(self) -> nx.Graph:
        """An undirected graph on the node numbers. ``graph.graph["root"]`` is 0 if it is rooted.

        >>> graph = Tree.parse("(()())").to_networkx()
        >>> list(graph.edges), graph.graph
        ([(0, 1), (0, 2)], {'root': 0})
        """
        import networkx as nx

        graph = nx.Graph(root=0) if self.rooted else nx.Graph()
        graph.add_nodes_from(range(self.num_nodes))
        graph.add_edges_from((self.parents[node], node) for node in range(1, self.num_nodes))
        return graph

    @property
    def num_nodes(self) -> int:
        """The number of nodes, leaves and root included.

        >>> Tree.parse("((a,b),c);").num_nodes
        5
        """
        return len(self.parents)

    @cached_property
    def children(self) -> tuple[tuple[int, ...], ...]:
        """Each node's children, in input order.

        >>> Tree.parse("((a,b),c);").children
        ((1, 4), (2, 3), (), (), ())
        """
        children: list[list[int]] = [[] for _ in self.parents]
        for node in range(1, self.num_nodes):
            children[self.parents[node]].append(node)
        return tuple(map(tuple, children))

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of nodes in each node's subtree.

        >>> Tree.parse("((a,b),c);").sizes
        (5, 3, 1, 1, 1)
        """
        sizes = [1] * self.num_nodes
        for node in range(self.num_nodes - 1, 0, -1):
            sizes[self.parents[node]] += sizes[node]
        return tuple(sizes)

    @cached_property
    def max_branching(self) -> int:
        """The largest number of children of one node.

        >>> Tree.parse("((a,b,c),d);").max_branching
        3
        """
        return max(map(len, self.children))

    def brackets(self) -> str:
        """The tree as bare brackets, one pair for each node.

        >>> Tree.parse("((a,b),c);").brackets()
        '((()())())'
        """
        depths = [0] * self.num_nodes
        pieces = ["("]
        for node in range(1, self.num_nodes):
            depths[node] = depths[self.parents[node]] + 1
            pieces.append(")" * (depths[node - 1] - depths[node] + 1) + "(")
        return "".join(pieces) + ")" * (depths[-1] + 1)

    def at_centres(self) -> list[Tree]:
        """The tree rooted at each of its one or two centres, the middles of a longest path.

        >>> Tree.parse("(((())))").at_centres()
        [<Tree (()(())), 4 nodes>, <Tree ((())()), 4 nodes>]
        """
        neighbours = [[self.parents[node], *below] for node, below in enumerate(self.children)]
        neighbours[0] = list(self.children[0])
        degrees = [len(around) for around in neighbours]
        layer = [node for node, degree in enumerate(degrees) if degree <= 1]
        remaining = self.num_nodes
        while remaining > 2:
            remaining -= len(layer)
            leaves, layer = layer, []
            for leaf in leaves:
                for node in neighbours[leaf]:
                    degrees[node] -= 1
                    if degrees[node] == 1:
                        layer.append(node)
        return [Tree(hang(neighbours, centre), name=self.name) for centre in sorted(layer)]

    @cached_property
    def _hash(self) -> int:
        return hash((self.parents, self.rooted))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return self is other or (self.rooted, self.parents) == (other.rooted, other.parents)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree, (self.parents, self.rooted, self.name)

    def __str__(self) -> str:
        return self.brackets()

    def __repr__(self) -> str:
        shape = self.brackets()
        shape = shape if len(shape) <= 40 else shape[:37] + "..."
        count = "1 node" if self.num_nodes == 1 else f"{self.num_nodes:,} nodes"
        return f"<Tree {shape}, {count}{'' if self.rooted else ', unrooted'}>"


def hang(neighbours: Sequence[Sequence[int]], root: int) -> tuple[int, ...]:
    """The preorder parents of an acyclic graph that is hung from `root`."""
    parents: list[int] = []
    stack = [(root, -1, -1)]
    while stack:
        node, came_from, parent = stack.pop()
        number = len(parents)
        parents.append(parent)
        for other in reversed(neighbours[node]):
            if other != came_from:
                stack.append((other, node, number))
    return tuple(parents)


def _checked(values: Sequence[int]) -> tuple[int, ...]:
    advice = "Tree takes each node's parent in preorder, such as (-1, 0, 0). For text, use "
    advice += "Tree.parse, and for a graph, Tree.from_networkx."
    try:
        parents = tuple(map(index, values))
    except TypeError:
        raise TreeisoError(advice) from None
    check_size(len(parents), "the list of parents")
    if parents[:1] != (-1,):
        raise TreeisoError(f"The root must come first. {advice}")
    path = [0]
    for node in range(1, len(parents)):
        while path and path[-1] != parents[node]:
            path.pop()
        if not path:
            raise TreeisoError(f"Node {node} cannot have parent {parents[node]}. {advice}")
        path.append(node)
    return parents
