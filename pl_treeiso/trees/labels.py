"""A tree with only what counts in a comparison: its names, its root, and the nodes that fork."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from operator import add, mul
from sys import intern
from typing import NamedTuple

from pl_treeiso.choices import Labels
from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.messages import listing
from pl_treeiso.formats.record import TreeRecord
from pl_treeiso.trees.tree import Tree, tree_of_record

Parents = tuple[int, ...]

_MOST_SHARED_NODES = 128
"""Trees up to this size that are written with one shape share what is worked out from it."""


class LabelledTree(NamedTuple):
    """A rooted shape with a label for each node: all that a circuit builder is told.

    Unlike a `Tree`, it equals another only if the labels do too.
    """

    tree: Tree
    labels: tuple[str, ...]

    @classmethod
    def of(cls, tree: Tree) -> "LabelledTree":
        """An atom's label includes its bond to its parent."""
        labels = tree.names if tree.bonds is None else tuple(map(add, tree.bonds, tree.names))
        return cls(_shape_of(tree.parents).tree, labels)

    def ranks(self, alphabet: Sequence[str]) -> list[int]:
        rank = {label: place for place, label in enumerate(alphabet)}
        try:
            return list(map(rank.__getitem__, self.labels))
        except KeyError:
            raise TreeisoError(
                f"The alphabet lacks {listing(sorted(set(self.labels).difference(rank)))}. List "
                "every label of the trees under comparison, with '' for a node that has no name."
            ) from None


class _Renumbering(NamedTuple):
    """A new shape, with the old number of each of its nodes, and of the lower end of each edge."""

    tree: Tree
    nodes: Sequence[int]
    edges: Sequence[int]


class _WrittenShape:
    """What follows from a list of parents as written, whatever the names."""

    def __init__(self, parents: Parents) -> None:
        self.tree = tree_of_record(TreeRecord(parents))

    @cached_property
    def unrooted(self) -> Tree:
        return replace(self.tree, rooted=False)

    @cached_property
    def leaves(self) -> list[bool]:
        return [not below for below in self.tree.children]

    @cached_property
    def has_only_child(self) -> bool:
        return 1 in map(len, self.tree.children)

    @cached_property
    def at_centres(self) -> list[_Renumbering]:
        """What `Tree.at_centres` gives, in a few passes over the preorder."""
        return list(map(self._hung_from, _centres(self.tree.parents)))

    def _hung_from(self, centre: int) -> _Renumbering:
        """The path up to the old root comes first, and then what hangs from it, from the top."""
        parents, count = self.tree.parents, self.tree.num_nodes
        if not centre:
            return _Renumbering(self.tree, range(count), range(count))
        sizes, path = self.tree.sizes, [centre]
        while path[-1]:
            path.append(parents[path[-1]])
        rest: list[int] = []
        for node, below in pairwise(reversed(path)):
            rest += range(node + 1, below)
            rest += range(below + sizes[below], node + sizes[node])
        rest += range(centre + 1, centre + sizes[centre])
        place = dict(zip(nodes := path + rest, range(count), strict=True))
        new = (*range(-1, len(path) - 1), *[place[parents[node]] for node in rest])
        return _Renumbering(_shape_of(new).tree, nodes, [0, *path[:-1], *rest])


def _centres(parents: Parents) -> list[int]:
    """The one or two middles of a longest path."""
    height, second, deepest = ([0] * len(parents) for _ in range(3))
    for node in range(len(parents) - 1, 0, -1):
        parent, depth = parents[node], height[node] + 1
        if depth > height[parent]:
            second[parent], height[parent], deepest[parent] = height[parent], depth, node
        elif depth > second[parent]:
            second[parent] = depth
    node, elsewhere = 0, second[0]
    while height[node] > elsewhere + 1:
        node = deepest[node]
        elsewhere = max(elsewhere + 1, second[node])
    return [node, deepest[node]] if height[node] > elsewhere else [node]


_shared_shape = lru_cache(maxsize=2**13)(_WrittenShape)


def _shape_of(parents: Parents) -> _WrittenShape:
    return _shared_shape(parents) if len(parents) <= _MOST_SHARED_NODES else _WrittenShape(parents)


def reduced_tree(tree: Tree, rooted: bool, labels: Labels, suppress: bool) -> Tree:
    """The tree without the names, bonds and nodes that do not count.

    >>> reduced_tree(Tree.parse("(((a_b,c)x)y,d);"), True, "leaves", True).to_newick()
    "(('a b',c),d);"
    """
    if labels == "all" and not suppress:
        names = tuple(map(normalized_name, tree.names))
        return tree if names == tree.names else replace(tree, names=names)
    shape = _shape_of(tree.parents)
    if suppress and (shape.has_only_child or (not rooted and len(shape.tree.children[0]) == 2)):
        tree = tree.suppressed(rooted)
        shape = _shape_of(tree.parents)
    if labels == "none":
        return shape.tree if tree.rooted else shape.unrooted
    names = tuple(map(normalized_name, tree.names))
    if labels == "all":
        return replace(tree, names=names)
    # Without a root, node 0 is a leaf if it has one neighbour.
    first = names[0] if len(shape.tree.children[0]) <= (not rooted) else ""
    names = (first, *map(mul, names[1:], shape.leaves[1:]))
    if names == tree.names and tree.bonds is None:
        return tree
    return replace(tree, names=names, bonds=None)


def rootings(tree: Tree, rooted: bool) -> tuple[LabelledTree, ...]:
    """A tree as it is rooted, or else at each of its one or two centres."""
    if rooted:
        return (LabelledTree.of(tree),)
    found = []
    for shape, nodes, edges in _shape_of(tree.parents).at_centres:
        labels: Iterable[str] = map(tree.names.__getitem__, nodes)
        if tree.bonds is not None:
            labels = map(intern, map(add, map(tree.bonds.__getitem__, edges), labels))
        found.append(LabelledTree(shape, tuple(labels)))
    return tuple(found)


@lru_cache(maxsize=2**12)
def normalized_name(name: str) -> str:
    """The form in which names are compared. It never holds an underscore."""
    return unicodedata.normalize("NFC", name).replace("_", " ")


def alphabet_of(trees: Iterable[LabelledTree]) -> tuple[str, ...]:
    return tuple(sorted(set().union(*[tree.labels for tree in trees])))


def rank_bits(alphabet: Sequence[str]) -> int:
    return (len(alphabet) - 1).bit_length()


def check_rooted(tree: Tree, may_unroot: bool = False) -> Tree:
    """Refuse a tree that has no root. ``may_unroot`` says whether the caller takes ``rooted``."""
    if tree.is_molecule and not tree.rooted:
        raise TreeisoError("A molecule has no root. Hang it from a centre: tree.at_centres()[0].")
    if not tree.rooted:
        or_else = ", or compare without roots (--unrooted, or rooted=False)" * may_unroot
        raise TreeisoError(
            "This graph does not say which node is the root. Name one (--root NAME, or "
            f"Tree.from_networkx(graph, root=...)){or_else}."
        )
    return tree
