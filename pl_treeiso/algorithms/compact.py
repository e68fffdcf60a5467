"""The circuit of a tree's state in the compact encoding.

A word of a tree is 1, its children's words by non-increasing size, then 0. The state is the
uniform superposition of the distinct words, without their first two and last two bits. The
builder looks at subtree sizes and the input order, and at nothing else.
"""

from itertools import groupby

from pl_treeiso.algorithms.insertion import insert_all, insertion_work
from pl_treeiso.circuits.circuit import Allocator, Block, Step
from pl_treeiso.circuits.logic import flip
from pl_treeiso.trees import Tree

_FRAME = 2
"""Every word of two or more nodes starts with 11 and ends with 00. Those bits take no wires."""


def compact_width(num_nodes: int) -> int:
    return max(2 * (num_nodes - _FRAME), 0)


def compact_circuit(tree: Tree, root: int = 0) -> Block:
    """Prepare the state of the subtree at ``root``: data wires first, then work wires.

    Only classes of equal-size siblings recurse, and each halves the size.
    """
    size = tree.sizes.__getitem__
    width = num_wires = compact_width(size(root))
    ones: list[int] = []
    classes: list[Step] = []
    least_gates = 0

    pending = [(root, -_FRAME)]
    while pending:
        node, start = pending.pop()
        ones.append(start)
        words = Allocator(start + 1)
        for nodes, group in groupby(sorted(tree.children[node], key=size, reverse=True), size):
            spans = {child: words.register(2 * nodes) for child in group}
            # Trees of one or two nodes have a single shape, so their order shows nowhere.
            if len(spans) == 1 or nodes <= _FRAME:
                pending.extend((child, span.start) for child, span in spans.items())
                continue
            states = tuple(compact_circuit(tree, child) for child in spans)
            # Work wires count as part of a register: U† dirties them on any other tree.
            own_work = max(state.num_wires for state in states) - compact_width(nodes)
            work = Allocator(width)
            registers = [
                (*span[_FRAME:-_FRAME], *work.register(own_work)) for span in spans.values()
            ]
            ones.extend(wire for span in spans.values() for wire in span[:_FRAME])
            shared = work.register(insertion_work(len(states)))
            classes.append(insert_all(registers, shared, states=states))
            num_wires = max(num_wires, work.end)
            least_gates += sum(
                (2 * i + 1) * (state.least_gates + 1) for i, state in enumerate(states)
            )

    brackets = flip(*sorted(wire for wire in ones if wire >= 0))
    return Block.of("TreeState", num_wires, [brackets, *classes], least_gates)
