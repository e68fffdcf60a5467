"""What a reader finds, before it is checked and made a `Tree`."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from pl_treeiso.trees.problems import check_size

Node = TypeVar("Node")


class TreeRecord(NamedTuple):
    """The leading fields of a `Tree`, in its order. Empty `names` mean that no node has one."""

    parents: tuple[int, ...]
    rooted: bool = True
    name: str | None = None
    names: tuple[str, ...] = ()
    bonds: tuple[str, ...] | None = None


class Fault(NamedTuple):
    """A record that is no tree, in a file whose other records may be."""

    line: int
    cause: str
    name: str | None


# The bond of each edge, under both orders of its ends.
Bonds = Mapping[tuple[int, int], str]


def unfold(
    top: Node, children: Callable[[Node], Sequence[Node]], name: Callable[[Node], str], source: str
) -> TreeRecord:
    """The tree of nested values, at any depth.

    >>> unfold("ab", lambda text: text if text[1:] else "", str.upper, "the text").names
    ('AB', 'A', 'B')
    """
    parents: list[int] = []
    names = []
    stack = [(top, -1)]
    while stack:
        node, parent = stack.pop()
        stack += [(child, len(parents)) for child in reversed(children(node))]
        parents.append(parent)
        names.append(name(node))
        check_size(len(parents) + len(stack), source)
    return TreeRecord(tuple(parents), names=tuple(names))


def hang(
    neighbours: Sequence[Sequence[int]], root: int, names: Sequence[str], bonds: Bonds | None = None
) -> TreeRecord:
    """An acyclic graph hung from `root`, with its nodes numbered anew in preorder.

    >>> hang([[1], [0, 2], [1]], 1, "abc")
    TreeRecord(parents=(-1, 0, 0), rooted=True, name=None, names=('b', 'a', 'c'), bonds=None)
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
    record = TreeRecord(tuple(parents), names=tuple(map(names.__getitem__, order)))
    if bonds is None:
        return record
    upward = (bonds[order[node], order[parents[node]]] for node in range(1, len(order)))
    return record._replace(bonds=("", *upward))
