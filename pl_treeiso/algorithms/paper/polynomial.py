"""The tree state of the paper's section 2, in O(n² log n) gates.

At each node, the children of one size are symmetrized by insertion, and a shuffle then mixes the
sizes. A child's circuit is called only on siblings of its own size. The builder looks at subtree
sizes, each node's own rank and the input order, and at nothing else.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pl_treeiso.algorithms.compact import TREE_GROWTH
from pl_treeiso.algorithms.paper.shuffle import least_shuffle_gates, shuffle, shuffle_work
from pl_treeiso.algorithms.paper.siblings import label_bits
from pl_treeiso.algorithms.paper.size_class import (
    class_work,
    least_class_gates,
    symmetrize_class,
    symmetrize_values,
)
from pl_treeiso.algorithms.paper.slots import ALPHA, BETA
from pl_treeiso.algorithms.paper.tree import paper_width
from pl_treeiso.circuits.circuit import Allocator, Block, Register, Step
from pl_treeiso.circuits.logic import flip, xor
from pl_treeiso.trees import Tree

_BRACKET = 2
"""The wires of one α or β."""


def polynomial_circuit(tree: Tree, label: int, ranks: Sequence[int] = (), bits: int = 0) -> Block:
    """Prepare the same state as ``paper_circuit``: data wires first, then work wires."""
    wires = range(paper_width(tree.num_nodes, label, bits))
    builder = _Builder(tree, label, ranks if bits else [0] * tree.num_nodes, bits, len(wires))
    return builder.build("TreeState", 0, builder.bracket(wires))


class _Builder:
    """Collects the steps of one block with ``width`` data wires, last step first.

    A child whose size no sibling shares is prepared once and never undone, so it joins its
    parent's block. Only the others recurse, and each halves the size.
    """

    def __init__(self, tree: Tree, label: int, ranks: Sequence[int], bits: int, width: int) -> None:
        self.tree, self.label, self.ranks, self.bits = tree, label, ranks, bits
        self.unit = paper_width(1, label, bits) + 2 * label
        self.width = self.num_wires = width
        self.least_gates = 0
        self.ones: list[int] = []
        self.steps: list[Step] = []
        self.pending: list[tuple[int, range]] = []

    def build(self, name: str, root: int, inside: range) -> Block:
        """The block that writes what lies between the outer brackets of the subtree at ``root``."""
        self.pending.append((root, inside))
        while self.pending:
            self._add_node(*self.pending.pop())
        steps = [flip(*sorted(self.ones)), *reversed(self.steps)]
        return Block.of(name, self.num_wires, steps, self.least_gates + len(self.ones), TREE_GROWTH)

    def bracket(self, wires: range) -> range:
        """Write a tree's outer α and β, and give the wires between them."""
        self._write(wires[:_BRACKET], ALPHA)
        self._write(wires[-_BRACKET:], BETA)
        return wires[_BRACKET:-_BRACKET]

    def _write(self, register: Register, value: int) -> None:
        self.ones.extend(xor(register, value).targets)

    def _work(self, count: int) -> range:
        """Work wires for one step. Every step returns them to zero, so all use the same."""
        self.num_wires = max(self.num_wires, self.width + count)
        return range(self.width, self.width + count)

    def _rank_bits(self, inside: range) -> Register:
        return label_bits(inside[: 2 * self.bits])

    def _add_node(self, node: int, inside: range) -> None:
        self._write(self._rank_bits(inside), self.ranks[node])
        string = inside[2 * self.bits :]
        classes = defaultdict(list)
        for child in self.tree.children[node]:
            classes[self.tree.sizes[child]].append(child)
        order = sorted(classes, reverse=True)
        if len(order) > 1:
            # The last class never moves, so it is the most numerous. The others join it from the
            # smallest up, which keeps the string short for longest.
            stays = max(reversed(order), key=lambda size: len(classes[size]))
            order.sort(key=lambda size: size == stays)
            sizes = tuple(size for size in order for _ in classes[size])
            self.steps.append(shuffle(string, self._work(shuffle_work(sizes)), sizes=sizes))
            self.least_gates += least_shuffle_gates(sizes, self.unit)

        spans = Allocator(string.start)
        for size in order:
            children, insides, labels = classes[size], [], []
            for _ in children:
                wires = spans.register(paper_width(size, self.label, self.bits))
                insides.append(self.bracket(wires))
                labels.append(label_bits(spans.register(2 * self.label)))
            if len(children) == 1:
                self.pending.append((children[0], insides[0]))
            elif size == 1 or (size == 2 and not self.bits):
                self._add_plain_class(children, insides, labels)
            else:
                self._add_class(children, insides, labels)

    def _add_plain_class(
        self, children: Sequence[int], insides: Sequence[range], labels: Sequence[Register]
    ) -> None:
        """Leaves, and pairs without ranks, can differ in nothing but their own ranks."""
        self.pending.extend(zip(children, insides, strict=True))
        seen: Counter[int] = Counter()
        registers, values = [], []
        for child, inside, label in zip(children, insides, labels, strict=True):
            rank = self.ranks[child]
            self._write(label, seen[rank])
            registers.append((*label, *self._rank_bits(inside)))
            values.append(seen[rank] << self.bits | rank)
            seen[rank] += 1
        work = self._work(class_work(len(children)))
        self.steps.append(symmetrize_values(registers, work, values=tuple(values)))
        self.least_gates += least_class_gates(len(children), 0)

    def _add_class(
        self, children: Sequence[int], insides: Sequence[range], labels: Sequence[Register]
    ) -> None:
        count, width = len(children), len(insides[0])
        states = tuple(
            _Builder(self.tree, self.label, self.ranks, self.bits, width).build(
                "Subtree", child, range(width)
            )
            for child in children
        )
        # Work wires count as part of a register: U† dirties them on any other tree.
        own_work = max(state.num_wires for state in states) - width
        work = self._work(count * own_work + class_work(count))
        own = Allocator(work.start)
        registers = [
            (*label[-(count - 1).bit_length() :], *inside, *own.register(own_work))
            for label, inside in zip(labels, insides, strict=True)
        ]
        self.steps.append(symmetrize_class(registers, work[count * own_work :], states=states))
        self.least_gates += least_class_gates(count, width)
        self.least_gates += sum((2 * i + 1) * state.least_gates for i, state in enumerate(states))
