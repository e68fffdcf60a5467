"""The circuit of a tree's state in the compact encoding.

A word of a tree is 1, the rank of its label, its children's words by decreasing size and then
increasing rank, and 0. The state is the uniform superposition of the distinct words, without the
first two opening and the last two closing bits. The builder looks at subtree sizes, a node's own
label and the input order, and at nothing else.
"""

from collections.abc import Sequence
from typing import Any

from pl_treeiso.algorithms.insertion import insertion_gates, insertion_of
from pl_treeiso.circuits.circuit import Allocator, Block, Step
from pl_treeiso.circuits.logic import equals, flip
from pl_treeiso.trees import Tree

TREE_GROWTH = (
    "A tree's state has a term for each distinct order of sibling subtrees of one size, so a node "
    "with many such children, in several shapes, is the usual cause."
)

_FRAME = 2
"""Every word of two or more nodes opens two nodes and ends with 00. Those bits take no wires."""


def compact_width(num_nodes: int, bits: int = 0) -> int:
    return max(2 * (num_nodes - _FRAME), 0) + bits * num_nodes


def ties(tree: Tree, node: int, labels: Sequence[Any]) -> list[Sequence[int]]:
    """A node's children in the order of a word, in runs that size and own label leave open."""
    children, sizes = tree.children[node], tree.sizes
    if len(children) < 2:
        return [children] if children else []
    runs: dict[tuple[int, Any], list[int]] = {}
    for child in children:
        runs.setdefault((-sizes[child], labels[child]), []).append(child)
    return [runs[key] for key in sorted(runs)]


def can_differ(size: int, labelled: bool) -> bool:
    """Whether subtrees that tie at this size can be told apart, so that their order shows."""
    return size > (1 if labelled else 2)


def compact_circuit(tree: Tree, ranks: Sequence[int] = (), bits: int = 0) -> Block:
    """Prepare a tree's state: data wires first, then work wires. Each rank has ``bits`` bits."""
    return _subtree(tree, 0, ranks or [0] * tree.num_nodes, bits, own_rank=True)


def _subtree(tree: Tree, root: int, ranks: Sequence[int], bits: int, own_rank: bool) -> Block:
    """Only ties recurse, and each halves the size. They share their own rank, so it stays out."""
    head = 1 + bits  # The bits that open a node.
    origin = bits * own_rank
    width = num_wires = compact_width(tree.sizes[root], bits) - bits + origin

    def rank_ones(node: int, start: int) -> list[int]:
        return [wire for wire, bit in equals(range(start, start + bits), ranks[node]) if bit]

    ones = rank_ones(root, 0) if own_rank else []
    classes: list[Step] = []
    least_gates = 0

    pending = [(root, origin - 1)]
    while pending:
        node, start = pending.pop()
        for run in ties(tree, node, ranks):
            size = tree.sizes[run[0]]
            in_order = len(run) == 1 or not can_differ(size, bits > 0)
            inner = []
            for child in run:
                end = start + (2 + bits) * size
                if start >= origin:
                    ones.append(start)
                if bits:
                    ones += rank_ones(child, start + 1)
                if not in_order:
                    ones.append(start + head)
                    inner.append(range(start + head + 1, end - _FRAME))
                elif size > 1:
                    pending.append((child, start + head))
                start = end
            if in_order:
                continue

            states = tuple(_subtree(tree, child, ranks, bits, own_rank=False) for child in run)
            classes.append(insertion_of(states, inner, work := Allocator(width)))
            num_wires = max(num_wires, work.end)
            least_gates += insertion_gates(states)

    return Block.of(
        "TreeState", num_wires, [flip(*sorted(ones)), *classes], least_gates, TREE_GROWTH
    )
