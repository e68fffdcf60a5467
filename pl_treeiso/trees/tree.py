"""A tree and the names of its nodes, in the order in which they were written."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import InitVar, dataclass
from functools import cached_property
from operator import index
from typing import TYPE_CHECKING, Any, ClassVar

from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.formats import brackets, newick
from pl_treeiso.formats.arguments import is_networkx
from pl_treeiso.formats.connectivity import neighbour_lists
from pl_treeiso.formats.messages import TREE_EXAMPLE, unreadable
from pl_treeiso.formats.networkx_graphs import find_vertex, record_of_networkx
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.record import GraphRecord, TreeRecord, check_size
from pl_treeiso.formats.source import Source
from pl_treeiso.trees.from_graph import hang, is_tree, no_tree_error, renumbered, root_of

if TYPE_CHECKING:
    import networkx as nx

_BOND_ORDERS = {"-": 1, ":": 1.5, "=": 2, "#": 3, "$": 4}
_QUOTED_OR_RETURN = re.compile(r"((?<![^(,)])'(?:[^']++|'')*+')|\r\n?")
_WITH_DETAILS = ReadOptions(details=True)
_NODES = "nodes, in preorder"
_CACHED = ("children", "sizes", "max_branching", "_hash")

# The bond of each edge, under both orders of its ends.
_Bonds = dict[tuple[int, int], str]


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
        weight, marked_unrooted: what ``[&W 0.5]`` and ``[&U]`` say before a tree in its file.
        lengths: the length of the branch above each node, NaN where it has none, or None.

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
    # dataclasses.replace passes the tree that it copies here, through the property set below.
    _original: InitVar[Tree | None] = None

    # These are set on a tree whose source had them, and are no arguments.
    weight: ClassVar[float | None] = None
    marked_unrooted: ClassVar[bool] = False
    lengths: ClassVar[Sequence[float] | None] = None
    # The directions, edge labels and stereo marks of the source, on this tree's node numbers.
    source_graph: ClassVar[GraphRecord | None] = None

    def __post_init__(self, _original: Tree | None) -> None:
        if _original is None or self.parents is not _original.parents:
            object.__setattr__(self, "parents", _checked(self.parents))
        if _original is not None:
            self._inherit(_original)
        count = len(self.parents)
        unnamed = isinstance(self.names, tuple) and not self.names
        names = ("",) * count if unnamed else one_each("names", self.names, count, _NODES)
        object.__setattr__(self, "names", names)
        if self.bonds is not None:
            bonds = one_each("bonds", self.bonds, count, _NODES)
            if bonds[0] or not all(bonds[1:]):
                raise TreeisoError(
                    "bonds gives each atom's bond to its parent, so the first is '' and no other "
                    "is, as in ('', '-', '=')."
                )
            object.__setattr__(self, "bonds", bonds)
        if self.number is not None and not (type(self.number) is int and self.number > 0):
            object.__setattr__(self, "number", checked_int("number", self.number))

    def _inherit(self, original: Tree) -> None:
        """Keep what still fits of the tree that this one is a changed copy of."""
        own, inherited = self.__dict__, ["weight", "marked_unrooted"]
        if len(self.parents) != len(original.parents):
            for field, empty in (("names", ()), ("bonds", None)):
                if own[field] is getattr(original, field):
                    own[field] = empty
        elif self.parents == original.parents:
            inherited += (
                ["lengths", "source_graph"] if self.bonds == original.bonds else ["lengths"]
            )
        for name in inherited:
            if name in original.__dict__:
                own[name] = original.__dict__[name]

    @staticmethod
    def parse(text: str) -> Tree:
        """Read one tree from Newick or bare brackets.

        >>> Tree.parse("(a:0.1,b:0.2)root;") == Tree.parse("(()())")
        True
        """
        if not isinstance(text, str):
            raise TreeisoError(
                f"Tree.parse takes text, not {type(text).__name__}. "
                "Use read_trees for a file, and Tree.from_networkx for a graph."
            )
        if "\r" in text:
            text = _QUOTED_OR_RETURN.sub(lambda found: found[1] or "\n", text)
        source = Source(text.lstrip("\ufeff"), "the text", _WITH_DETAILS)
        found = list((brackets if brackets.is_brackets(source.sample) else newick).read(source))
        if len(found) != 1:
            several = f"{len(found):,} trees. Use pl_treeiso.trees.parse_trees for several."
            raise unreadable(
                source.name, f"it holds {several if found else f'no tree. {TREE_EXAMPLE}'}"
            )
        return _checked_tree(found[0], source.name)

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
        if not is_networkx(graph):
            raise TreeisoError(
                f"Expected a networkx graph, not {type(graph).__name__}. "
                "For a list of edges, pass networkx.DiGraph(edges)."
            )
        record = record_of_networkx(graph, "the graph", root)
        if root is not None and is_tree(record):
            record = record._replace(root=find_vertex(record, root, "the graph"))
        return _checked_tree(record, "the graph")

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
        return newick.write_newick(self.parents, self.names)

    @property
    def is_molecule(self) -> bool:
        """Whether the nodes are atoms, and the edges have `bonds`.

        >>> Tree((-1, 0), rooted=False, names=("CH2", "O"), bonds=("", "=")).is_molecule
        True
        """
        return self.bonds is not None

    @property
    def has_stereo(self) -> bool:
        """Whether this is a molecule with stereo marks of any kind."""
        return self.source_graph is not None and self.source_graph.stereo is not None

    @property
    def unsupported_stereo(self) -> tuple[str, ...]:
        """The kinds of a molecule's stereo marks that cannot be compared, such as "axial"."""
        marks = self.source_graph and self.source_graph.stereo
        return marks.unsupported if marks else ()

    @property
    def has_edge_labels(self) -> bool:
        """Whether this was a graph with labels on its edges. The bonds of a molecule are none."""
        return not self.is_molecule and bool(self.source_graph and self.source_graph.edge_labels)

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
                bonds[ends] = bonds[ends[::-1]] = highest_bond((bonds[first], bonds[second]))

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

    def _graph(self) -> tuple[list[list[int]], _Bonds | None]:
        """Each node's neighbours, its parent first, and the bond between any two."""
        neighbours = [[self.parents[node], *below] for node, below in enumerate(self.children)]
        neighbours[0].pop(0)
        if self.bonds is None:
            return neighbours, None
        edges = ((node, other) for node, around in enumerate(neighbours) for other in around)
        return neighbours, {edge: self.bonds[max(edge)] for edge in edges}

    def _hung(
        self, neighbours: list[list[int]], root: int, bonds: _Bonds | None, rooted: bool
    ) -> Tree:
        parents, order = hang(neighbours, root)
        tree = _unpickled({k: v for k, v in self.__dict__.items() if k not in _CACHED})
        own = tree.__dict__
        own.update(parents=parents, rooted=rooted, names=tuple(map(self.names.__getitem__, order)))
        if bonds is not None:
            own["bonds"] = ("", *(bonds[order[n], order[parents[n]]] for n in range(1, len(order))))
        own.pop("lengths", None)
        graph = own.pop("source_graph", None)
        # Marks and labels survive another root. Directions would contradict it.
        if graph and len(order) == self.num_nodes and (graph.stereo or graph.edge_labels):
            own["source_graph"] = renumbered(graph._replace(root=root, directed=False), order)
        return tree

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
        return _unpickled, ({k: v for k, v in self.__dict__.items() if k not in _CACHED},)

    def __str__(self) -> str:
        return self.brackets()

    def __repr__(self) -> str:
        shape = self.brackets()
        shape = shape if len(shape) <= 40 else shape[:37] + "..."
        count = "1 node" if self.num_nodes == 1 else f"{self.num_nodes:,} nodes"
        return f"<Tree {shape}, {count}{'' if self.rooted else ', unrooted'}>"


setattr(Tree, "_original", property(lambda tree: tree))  # noqa: B010


def _unpickled(attributes: dict[str, Any]) -> Tree:
    """A tree of attributes that need no check."""
    tree = object.__new__(Tree)
    tree.__dict__.update(attributes)
    return tree


def _checked_tree(record: TreeRecord | GraphRecord, source: str) -> Tree:
    if isinstance(record, GraphRecord) and not is_tree(record):
        raise no_tree_error(record, source)
    return tree_of_record(record)


def tree_of_record(
    record: TreeRecord | GraphRecord, number: int | None = None, code_page: str | None = None
) -> Tree:
    """The tree of a reader's record, which must be one. Nothing is checked again."""
    tree = object.__new__(Tree)
    own = tree.__dict__
    if isinstance(record, GraphRecord):
        own.update(_hang_graph(record))
    else:
        own["parents"], own["rooted"] = record.parents, record.bonds is None
        own["names"], own["bonds"] = record.names or ("",) * len(record.parents), record.bonds
        if record.lengths is not None:
            own["lengths"] = record.lengths
    own["name"], own["number"], own["code_page"] = record.name or record.smiles, number, code_page
    if record.weight is not None or record.marked_unrooted:
        own["weight"], own["marked_unrooted"] = record.weight, record.marked_unrooted
    return tree


def _hang_graph(graph: GraphRecord) -> dict[str, Any]:
    """The attributes of the tree that a connected graph without cycles is."""
    root = root_of(graph)
    rooted = root is not None and (not graph.is_molecule or graph.root is not None)
    parents, order = hang(neighbour_lists(len(graph.names), graph.edges), root or 0)
    attributes = {"parents": parents, "rooted": rooted, "bonds": None}
    attributes["names"] = tuple(map(graph.names.__getitem__, order))
    placed = renumbered(graph, order)

    def above_each_node(values: Sequence[Any], at_root: Any) -> tuple[Any, ...]:
        by_node = dict(zip(map(max, placed.edges), values, strict=True))
        return (at_root, *map(by_node.__getitem__, range(1, len(order))))

    if graph.is_molecule:
        attributes["bonds"] = above_each_node([bond or "-" for bond in graph.edge_labels or ()], "")
    if graph.lengths is not None:
        attributes["lengths"] = above_each_node(graph.lengths, math.nan)
    is_plain = not rooted and graph.directed is False and not graph.edge_labels
    if graph.stereo or (graph.kind == "graph" and not graph.is_molecule and not is_plain):
        attributes["source_graph"] = placed
    return attributes


def highest_bond(bonds: Iterable[str]) -> str:
    return max(bonds, key=lambda bond: (_BOND_ORDERS.get(bond, 0), bond))


def one_each(field: str, values: Sequence[str], count: int | None, what: str) -> tuple[str, ...]:
    """An argument that gives one text for each of `count` things, as a tuple."""
    if type(values) is tuple and count in (None, len(values)) and set(map(type, values)) == {str}:
        return values
    advice = f"{field} takes one str for each of the {'' if count is None else f'{count:,} '}{what}"
    is_ordered = isinstance(values, Iterable) and not isinstance(values, str | Set | Mapping)
    if not is_ordered or is_networkx(values):
        raise TreeisoError(f"{advice}, not a {type(values).__name__}.")
    texts = tuple(values)
    if count not in (None, len(texts)):
        raise TreeisoError(f"{advice}, but has {len(texts):,}.")
    for kind in set(map(type, texts)):
        if not issubclass(kind, str):
            raise TreeisoError(f"{advice}, but holds a value of type {kind.__name__}.")
    return texts


def _checked(values: Sequence[int]) -> tuple[int, ...]:
    advice = "Tree takes each node's parent in preorder, such as (-1, 0, 0). For text, use "
    advice += "Tree.parse, and for a graph, Tree.from_networkx."
    if isinstance(values, Set | Mapping) or is_networkx(values):
        raise TreeisoError(advice)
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
