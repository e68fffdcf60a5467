"""A tree and the names of its nodes, in the order in which they were written."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, fields, replace
from functools import cached_property
from operator import index
from typing import TYPE_CHECKING, Any

from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.formats.newick import parse_one, write_newick
from pl_treeiso.trees.graphs import tree_of_graph
from pl_treeiso.trees.problems import check_size
from pl_treeiso.trees.record import Bonds, hang

if TYPE_CHECKING:
    import networkx as nx

_BOND_ORDERS = {"-": 1, ":": 1.5, "=": 2, "#": 3, "$": 4}


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """An immutable tree, with nodes numbered in preorder from the root, 0.

    ``==`` compares shapes as written, with child order and without names. It is no test of
    isomorphism.

    Attributes:
        parents: each node's parent, and -1 for the root.
        rooted: False if the source was a graph that gave no root. Node 0 is then arbitrary.
        name: the tree's name in its file. For a molecule, its title or else its SMILES.
        names: each node's name as written, and "" for none. An atom is named as "CH3" or "O-".
        bonds: for a molecule, each atom's bond to its parent, such as "=", and "" for the root.
        number: the place of the tree's record in its file, counted from 1.
        code_page: the code page that was guessed, if the file did not show its encoding.

    >>> tree = Tree.parse("((a,b),c);")
    >>> tree
    <Tree ((()())()), 5 nodes>
    >>> tree.parents
    (-1, 0, 1, 1, 0)
    >>> tree.names
    ('', '', 'a', 'b', 'c')
    >>> tree == Tree.parse("(c,(a,b));")
    False
    """

    parents: tuple[int, ...]
    rooted: bool = True
    name: str | None = None
    names: tuple[str, ...] = ()
    bonds: tuple[str, ...] | None = None
    number: int | None = None
    code_page: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "parents", _checked(self.parents))
        count = len(self.parents)
        unnamed = isinstance(self.names, tuple) and not self.names
        names = ("",) * count if unnamed else _one_each("names", self.names, count)
        object.__setattr__(self, "names", names)
        if self.bonds is not None:
            bonds = _one_each("bonds", self.bonds, count)
            if bonds[0] or not all(bonds[1:]):
                raise TreeisoError(
                    "bonds gives each atom's bond to its parent, so the first is '' and no other "
                    "is, as in ('', '-', '=')."
                )
            object.__setattr__(self, "bonds", bonds)
        if self.number is not None and not (type(self.number) is int and self.number > 0):
            object.__setattr__(self, "number", checked_int("number", self.number))

    @staticmethod
    def parse(text: str) -> Tree:
        """Read one tree from Newick or bare brackets.

        >>> Tree.parse("(a:0.1,b:0.2)root;") == Tree.parse("(()())")
        True
        """
        return Tree(*parse_one(text))

    @staticmethod
    def from_networkx(graph: nx.Graph, root: Hashable | None = None) -> Tree:
        """The tree of a graph, hung from `root`.

        Without `root`, directed edges that all point away from one node, or else all toward one,
        give the root. So does the graph attribute ``root``, which `to_networkx` sets. Any other
        graph of two or more nodes gives a tree with ``rooted=False``.

        A node's name is its attribute ``name`` or ``label``, or else the node itself as text.

        >>> import networkx as nx
        >>> Tree.from_networkx(nx.path_graph(3), root=1)
        <Tree (()()), 3 nodes>
        >>> Tree.from_networkx(nx.path_graph(3))
        <Tree ((())), 3 nodes, unrooted>
        """
        return Tree(*tree_of_graph(graph, root, "the graph"))

    def to_networkx(self) -> nx.Graph:
        """An undirected graph on the node numbers. ``graph.graph["root"]`` is 0 if it is rooted.

        Each node has the attribute ``name``. A molecule has the graph attribute ``molecule``, and
        each of its edges has a ``bond``.

        >>> graph = Tree.parse("(()())").to_networkx()
        >>> list(graph.edges), graph.graph
        ([(0, 1), (0, 2)], {'root': 0})
        """
        import networkx as nx

        graph = nx.Graph(root=0) if self.rooted else nx.Graph()
        graph.add_nodes_from((node, {"name": name}) for node, name in enumerate(self.names))
        graph.add_edges_from((self.parents[node], node) for node in range(1, self.num_nodes))
        if self.bonds is not None:
            graph.graph["molecule"] = True
            for node in range(1, self.num_nodes):
                graph.edges[self.parents[node], node]["bond"] = self.bonds[node]
        return graph

    def to_newick(self) -> str:
        """The shape and the names as Newick, from which `parse` reads both back.

        >>> print(Tree.parse("((a:0.1,O'Brien:0.2)95,c)top;").to_newick())
        ((a,'O''Brien'),c)top;
        """
        return write_newick(self.parents, self.names)

    @property
    def is_molecule(self) -> bool:
        """Whether the nodes are atoms, and the edges have `bonds`.

        >>> Tree((-1, 0), rooted=False, names=("CH2", "O"), bonds=("", "=")).is_molecule
        True
        """
        return self.bonds is not None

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
        neighbours, bonds = self._graph()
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
        return [self._hung(neighbours, centre, bonds, rooted=True) for centre in sorted(layer)]

    def suppressed(self, rooted: bool = True) -> Tree:
        """The tree without the nodes that have one child.

        With ``rooted=False`` a root that has two is dropped as well, and the result is unrooted.
        In a tree that is unrooted already, node 0 is a node like any other: it is dropped if it has
        two neighbours, and is a leaf if it has one. Bonds that merge keep the highest order.

        >>> tree = Tree.parse("(((a),b),(c,d));")
        >>> tree.suppressed().to_newick(), tree.suppressed(rooted=False).to_newick()
        ('((a,b),(c,d));', '(a,b,(c,d));')
        """
        rooted = rooted and self.rooted
        neighbours, bonds = self._graph()
        top = 0
        while self.rooted and len(self.children[top]) == 1:
            top += 1
            neighbours[top].pop(0)

        def join(ends: tuple[int, int], first: tuple[int, int], second: tuple[int, int]) -> None:
            if bonds is not None:
                merged = max(bonds[first], bonds[second], key=lambda b: (_BOND_ORDERS.get(b, 0), b))
                bonds[ends] = bonds[ends[::-1]] = merged

        for node in range(top, self.num_nodes):
            if node == top or len(self.children[node]) > 1:
                around = neighbours[node]
                for place in range(node != top, len(around)):
                    # In preorder, an only child is the next node.
                    while len(self.children[below := around[place]]) == 1:
                        around[place], neighbours[below + 1][0] = below + 1, node
                        join((node, below + 1), (node, below), (below, below + 1))
        if not rooted and len(neighbours[top]) == 2:
            kept, other = sorted(neighbours[top], key=lambda node: not self.children[node])
            neighbours[kept] = [*neighbours[kept][1:], other]
            neighbours[other][0] = kept
            join((kept, other), (top, kept), (top, other))
            top = kept
        return self._hung(neighbours, top, bonds, rooted)

    def _graph(self) -> tuple[list[list[int]], dict[tuple[int, int], str] | None]:
        """Each node's neighbours, its parent first, and the bond between any two."""
        neighbours = [[self.parents[node], *below] for node, below in enumerate(self.children)]
        neighbours[0].pop(0)
        if self.bonds is None:
            return neighbours, None
        edges = ((node, other) for node, around in enumerate(neighbours) for other in around)
        return neighbours, {edge: self.bonds[max(edge)] for edge in edges}

    def _hung(
        self, neighbours: list[list[int]], root: int, bonds: Bonds | None, rooted: bool
    ) -> Tree:
        new = hang(neighbours, root, self.names, bonds)
        return replace(self, parents=new.parents, rooted=rooted, names=new.names, bonds=new.bonds)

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
        return Tree, tuple(getattr(self, field.name) for field in fields(self))

    def __str__(self) -> str:
        return self.brackets()

    def __repr__(self) -> str:
        shape = self.brackets()
        shape = shape if len(shape) <= 40 else shape[:37] + "..."
        count = "1 node" if self.num_nodes == 1 else f"{self.num_nodes:,} nodes"
        return f"<Tree {shape}, {count}{'' if self.rooted else ', unrooted'}>"


def _one_each(field: str, values: Sequence[str], count: int) -> tuple[str, ...]:
    if type(values) is tuple and len(values) == count and set(map(type, values)) == {str}:
        return values
    advice = f"{field} takes one str for each of the {count:,} nodes, in preorder"
    if isinstance(values, str | Set | Mapping) or not isinstance(values, Iterable):
        raise TreeisoError(f"{advice}, not a {type(values).__name__}.")
    texts = tuple(values)
    if len(texts) != count:
        raise TreeisoError(f"{advice}, but has {len(texts):,}.")
    for kind in set(map(type, texts)):
        if not issubclass(kind, str):
            raise TreeisoError(f"{advice}, but holds a value of type {kind.__name__}.")
    return texts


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
