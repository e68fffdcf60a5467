"""Trees that are written as nested values."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from pl_treeiso.formats.record import check_size

Node = TypeVar("Node")


def preorder(
    top: Node, children: Callable[[Node], Sequence[Node]], source: str
) -> tuple[tuple[int, ...], list[Node]]:
    """Each node's parent and the nodes themselves, at any depth.

    >>> preorder("ab", lambda text: text if text[1:] else "", "the text")
    ((-1, 0, 0), ['ab', 'a', 'b'])
    """
    parents: list[int] = []
    nodes = []
    stack = [(top, -1)]
    while stack:
        node, parent = stack.pop()
        below = children(node)
        check_size(len(parents) + 1 + len(stack) + len(below), source)
        stack += [(child, len(parents)) for child in reversed(below)]
        parents.append(parent)
        nodes.append(node)
    return tuple(parents), nodes
