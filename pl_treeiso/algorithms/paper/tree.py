"""The tree state of the paper's section 2, by the circuit as printed."""

from collections import Counter
from collections.abc import Sequence

from pl_treeiso.algorithms.compact import TREE_GROWTH
from pl_treeiso.algorithms.paper.permutations import (
    invert_row,
    permute_by_tower,
    row_to_tower,
    row_widths,
    tower_widths,
    uniform_tower,
    write_identity,
)
from pl_treeiso.algorithms.paper.siblings import count_isomorphic, label_bits, uncompute_row
from pl_treeiso.algorithms.paper.slots import ALPHA, BETA, Slots, depth_width, pack_trees
from pl_treeiso.circuits.circuit import Allocator, Block, Plan, Register, Step, subroutine, within
from pl_treeiso.circuits.logic import copy, xor
from pl_treeiso.trees import Tree


def label_qudits(branching: int) -> int:
    """⌈log2 ℓ⌉."""
    return max(branching - 1, 0).bit_length()


def paper_width(num_nodes: int, label: int, bits: int = 0) -> int:
    """The wires of a state: two for each of its (2 + bits)n + ⌈log2 ℓ⌉(n - 1) qudits."""
    return 2 * ((2 + bits) * num_nodes + label * (num_nodes - 1))


def paper_circuit(
    tree: Tree, label: int, ranks: Sequence[int] = (), bits: int = 0, root: int = 0
) -> Block:
    """Prepare the state of the subtree at ``root``: data wires first, then work wires.

    ``label`` is the number of qudits of each m(i). If ``bits`` is not 0, each α is followed by
    that many qudits, which hold ``ranks[node]``.

    A child whose size no sibling shares is prepared once and never undone, so a loop handles it.
    Only the others recurse, and each halves the size.
    """
    width = num_wires = paper_width(tree.sizes[root], label, bits)
    steps: list[Step] = []
    least_gates = 0

    pending = [(root, range(width))]
    while pending:
        node, wires = pending.pop()
        head, packed = wires[2 : 2 + 2 * bits], wires[2 + 2 * bits : -2]
        children = tree.children[node]
        lengths = tuple(paper_width(tree.sizes[child], label, bits) for child in children)
        siblings = Counter(lengths)
        spans = Allocator(packed.start).registers(length + 2 * label for length in lengths)
        circuits: list[Block | None] = []
        for child, length, span in zip(children, lengths, spans, strict=True):
            if siblings[length] > 1:
                circuits.append(paper_circuit(tree, label, ranks, bits, child))
            else:
                circuits.append(None)
                pending.append((child, span[:length]))

        steps.append(xor((*wires[:2], *wires[-2:]), ALPHA << 2 | BETA))
        if bits:
            steps.append(xor(label_bits(head), ranks[node]))
        if len(lengths) > 1:
            work = range(width, _Work(width, lengths, label, circuits).end)
            settings = {"lengths": lengths, "label": label, "circuits": tuple(circuits)}
            steps.append(_symmetrize_children(packed, work, **settings))
            num_wires = max(num_wires, work.stop)
            least_gates += len(lengths) ** 2 + sum(each.least_gates for each in circuits if each)

    return Block.of("TreeState", num_wires, reversed(steps), least_gates, TREE_GROWTH)


class _Work:
    """The work registers of one node, under the paper's names where it has them."""

    def __init__(
        self, start: int, lengths: Sequence[int], label: int, circuits: Sequence[Block | None]
    ) -> None:
        k, wires = len(lengths), Allocator(start)
        self.flag, self.B = wires.wire(), wires.wire()
        self.S = wires.registers(tower_widths(k))
        self.P, self.Q = wires.registers(row_widths(k)), wires.registers(row_widths(k))
        self.N = wires.registers([label] * k)
        self.twins = {i: circuit for i, circuit in enumerate(circuits) if circuit is not None}
        self.copies = wires.registers(lengths[i] for i in self.twins)
        own_work = (circuit.num_wires - lengths[i] for i, circuit in self.twins.items())
        self.inner = wires.register(max(own_work, default=0))
        self.slots: Slots | None = None
        if len(set(lengths)) > 1:
            self.slots = Slots.allocate([length + 2 * label for length in lengths], wires)
            self.depth = wires.register(depth_width(lengths))
        self.end = wires.end


@subroutine("SymmetrizeChildren")
def _symmetrize_children(
    packed: Register,
    work_wires: Register,
    *,
    lengths: Sequence[int],
    label: int,
    circuits: Sequence[Block | None],
) -> Plan:
    """Prepare the uniform superposition over all orders of the labelled children |T_i>|m(i)>."""
    work = _Work(work_wires[0], lengths, label, circuits)
    children = Allocator(packed[0]).registers(length + 2 * label for length in lengths)
    trees = [children[i][: lengths[i]] for i in work.twins]
    M = [label_bits(children[i][lengths[i] :]) for i in work.twins]
    N = [work.N[i] for i in work.twins]
    U = tuple(work.twins.values())

    # Label each child with the number of isomorphic ones before it, and copy the labels.
    yield from (circuit.apply(tree, work.inner) for circuit, tree in zip(U, trees, strict=True))
    yield count_isomorphic(trees, M, work.inner, circuits=U)
    for source, target in zip(M, N, strict=True):
        yield from copy(source, target)

    # Permute the children, and the identity row, by every element of S_k.
    slots = work.slots
    if slots:
        yield from slots.load(packed)
    yield uniform_tower(work.S)
    yield permute_by_tower(work.S, slots.wires if slots else children, work.flag)
    yield from write_identity(work.P)
    yield permute_by_tower(work.S, work.P, work.flag)

    # P holds the row form of π⁻¹. Algorithms 3 and 4 clear S with it, and Algorithm 2 clears P.
    yield row_to_tower(work.Q, work.S, work.flag).inverse()
    yield invert_row(work.P, work.Q)
    contents, tags = (slots.contents, slots.tags) if slots else (children, [])
    yield uncompute_row(
        work.P, contents, tags, work.N, work.B, work.inner, lengths=lengths, circuits=circuits
    )
    if slots:
        yield pack_trees(packed, slots, work.depth, 2 * label)

    # Algorithm 1, run backwards on fresh copies of the children, clears N.
    yield from within(
        (circuit.apply(tree, work.inner) for circuit, tree in zip(U, work.copies, strict=True)),
        count_isomorphic(work.copies, N, work.inner, circuits=U).inverse(),
    )
