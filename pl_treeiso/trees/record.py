"""What a reader finds, before it is checked and made a `Tree`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Record(NamedTuple):
    """The leading fields of a `Tree`, in its order. Empty `names` mean that no node has one."""

    parents: tuple[int, ...]
    rooted: bool = True
    name: str | None = None
    names: tuple[str, ...] = ()
    bonds: tuple[str, ...] | None = None


# The bond of each edge, under both orders of its ends.
Bonds = Mapping[tuple[int, int], str]


def hang(
    neighbours: Sequence[Sequence[int]], root: int, names: Sequence[str], bonds: Bonds | None = None
) -> Record:
    """An acyclic graph hung from `root`, with its nodes numbered anew in preorder.

    >>> hang([[1], [0, 2], [1]], 1, "abc")
    Record(parents=(-1, 0, 0), rooted=True, name=None, names=('b', 'a', 'c'), bonds=None)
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
    record = Record(tuple(parents), names=tuple(map(names.__getitem__, order)))
    if bonds is None:
        return record
    upward = (bonds[order[node], order[parents[node]]] for node in range(1, len(order)))
    return record._replace(bonds=("", *upward))
