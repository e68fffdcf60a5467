"""The circuit of a tree's state in the compact encoding.

A word of a tree is 1, the rank of its label, its children's words by decreasing size and then
increasing rank, and 0. The state is the uniform superposition of the distinct words, without the
first two opening and the last two closing bits. The builder looks at subtree sizes, a node's own
label and the input order, and at nothing else.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

from pl_treeiso.algorithms.insertion import insertion_gates, insertion_of
from pl_treeiso.circuits.circuit import Allocator, Block, Call, Step
from pl_treeiso.circuits.logic import equals, flip
from pl_treeiso.trees import Tree

TREE_GROWTH = (
    "A tree's state has a term for each distinct order of sibling subtrees of one size, so a node "
    "with many such children, in several shapes, is the usual cause."
)

_FRAME = 2
"""Every word of two or more nodes opens two nodes and ends with 00. Those bits take no wires."""

_MOST_SHARED, _MOST_SHARED_NODES = 4, 40
"""So many tied subtrees, of so many nodes in all, are built once wherever they recur."""

_Written = tuple[tuple[Sequence[int], Sequence[int]], ...]
"""For each of some subtrees, the sizes and the ranks of its nodes in preorder."""


def compact_width(num_nodes: int, bits: int = 0) -> int:
    return max(2 * (num_nodes - _FRAME), 0) + bits * num_nodes


def ties(tree: Tree, node: int, labels: Sequence[Any]) -> list[list[int]]:
    """A node's children in the order of a word, in runs that size and own label leave open."""
    return _runs(tree.sizes, labels, node) if tree.sizes[node] > 1 else []


def _runs(sizes: Sequence[int], labels: Sequence[Any], node: int) -> list[list[int]]:
    child, end = node + 1, node + sizes[node]
    if child + sizes[child] == end:
        return [[child]]
    runs: dict[tuple[int, Any], list[int]] = {}
    while child < end:
        runs.setdefault((-sizes[child], labels[child]), []).append(child)
        child += sizes[child]
    return [runs[key] for key in sorted(runs)]


def can_differ(size: int, labelled: bool) -> bool:
    """Whether subtrees that tie at this size can be told apart, so that their order shows."""
    return size > (1 if labelled else 2)


def compact_circuit(tree: Tree, ranks: Sequence[int] = (), bits: int = 0) -> Block:
    """Prepare a tree's state: data wires first, then work wires. Each rank has ``bits`` bits."""
    return _subtree(tree.sizes, ranks or [0] * tree.num_nodes, bits, own_rank=True)


def _subtree(sizes: Sequence[int], ranks: Sequence[int], bits: int, own_rank: bool) -> Block:
    """The circuit of the subtree that has these sizes and ranks, in preorder.

    Only ties recurse, and each halves the size. They share their own rank, so it stays out.
    """
    head, per_node = 1 + bits, 2 + bits  # The bits that open a node, and all of its bits.
    origin = bits * own_rank
    width = num_wires = compact_width(sizes[0], bits) - bits + origin
    opening = _opening(bits)

    ones = [offset - 1 for offset in opening(ranks[0])[1:]] if own_rank else []
    insertions: list[Step] = []
    least_gates = 0

    pending = [(0, origin - 1)] if sizes[0] > 1 else []
    while pending:
        node, start = pending.pop()
        for run in _runs(sizes, ranks, node):
            size, offsets = sizes[run[0]], opening(ranks[run[0]])
            if len(run) == 1 or not can_differ(size, bits > 0):
                for child in run:
                    for offset in offsets:
                        ones.append(start + offset)
                    if size > 1:
                        pending.append((child, start + head))
                    start += per_node * size
                continue

            inner = []
            for _ in run:
                ones += [start + offset for offset in (*offsets, head)]
                inner.append(range(start + head + 1, start + per_node * size - _FRAME))
                start += per_node * size
            written = tuple([(sizes[c : c + size], (0, *ranks[c + 1 : c + size])) for c in run])
            is_small = len(run) <= _MOST_SHARED and size * len(run) <= _MOST_SHARED_NODES
            build = _shared_insertion if is_small else _insertion
            call, gates = build(written, bits)
            insertions.append(_placed(call, inner, work := Allocator(width)))
            num_wires = max(num_wires, work.end)
            least_gates += gates

    if sizes[0] > 1:
        ones.remove(origin - 1)  # The first child's opening bit belongs to the frame.
    ones.sort()
    return Block.of("TreeState", num_wires, [flip(*ones), *insertions], least_gates, TREE_GROWTH)


@cache
def _opening(bits: int) -> Callable[[int], tuple[int, ...]]:
    """For a rank, the places of the ones among the bits that open its node."""
    return lru_cache(maxsize=1024)(
        lambda rank: (0, *(wire for wire, bit in equals(range(1, 1 + bits), rank) if bit))
    )


def _insertion(written: _Written, bits: int) -> tuple[Call, int]:
    """The insertion of some tied subtrees on wires of its own, and a lower bound on its gates."""
    states = [_subtree(sizes, ranks, bits, own_rank=False) for sizes, ranks in written]
    wires = Allocator()
    registers = wires.registers([compact_width(len(written[0][0]), bits) - bits] * len(states))
    return insertion_of(states, registers, wires), insertion_gates(states)


# Keyed on the subtrees as they were written, and in their order. Isomorphic ones share nothing.
_shared_insertion = lru_cache(maxsize=4096)(_insertion)


def _placed(call: Call, registers: Sequence[range], work: Allocator) -> Call:
    """An insertion on other wires. Each of its registers ends in work wires of its own."""
    *own, shared = call.registers
    extra = len(own[0]) - len(registers[0])
    whole = [(*wires, *work.register(extra)) for wires in registers] if extra else registers
    return call.block.apply(*whole, work.register(len(shared)))
