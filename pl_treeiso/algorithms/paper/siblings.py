"""Algorithms 1 and 2, which tell sibling trees apart by running their circuits backwards.

``lengths[i]`` is the number of wires of |T_i>. ``circuits[i]`` is U_i, on those wires and then
its own work wires. It is never called, and may be None, when no sibling has that length.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from pl_treeiso.circuits.circuit import (
    Block,
    Condition,
    Loop,
    Plan,
    Register,
    Step,
    Steps,
    subroutine,
    within,
)
from pl_treeiso.circuits.logic import copy, flip, increment, is_one, is_zero, xor


def _is_blank(circuit: Block, tree: Register, work: Register) -> Condition:
    # Work wires count too: U† dirties them on any other tree.
    return is_zero(*tree, *work[: circuit.num_wires - len(tree)])


@subroutine("CountIsomorphic")
def count_isomorphic(
    trees: Sequence[Register],
    counters: Sequence[Register],
    work: Register,
    *,
    circuits: Sequence[Block | None],
) -> Plan:
    """Algorithm 1: add to counter i the number of earlier trees that are isomorphic to T_i."""
    by_length: dict[int, list[Register]] = defaultdict(list)
    for tree, counter, circuit in zip(trees, counters, circuits, strict=True):
        earlier = by_length[len(tree)]
        yield Loop(range(len(earlier)), _count_one, (earlier, circuit, counter, work))
        earlier.append(tree)


def _count_one(
    j: int, trees: Sequence[Register], circuit: Block, counter: Register, work: Register
) -> Steps:
    yield from within(
        [circuit.undo(trees[j], work)],
        *increment(counter, when=_is_blank(circuit, trees[j], work)),
    )


class _Child(NamedTuple):
    number: int
    length: int
    kind: int
    circuit: Block | None
    label: Register


@subroutine("UncomputeRow")
def uncompute_row(
    row: Sequence[Register],
    slots: Sequence[Register],
    tags: Sequence[Register],
    labels: Sequence[Register],
    match: int,
    work: Register,
    *,
    lengths: Sequence[int],
    circuits: Sequence[Block | None],
) -> Plan:
    """Algorithm 2: XOR i into P_j where slot j holds T_i followed by the label N_i.

    As printed, it calls U_i on every slot. ``match`` is the paper's register B.
    """
    siblings = Counter(lengths)
    kind = {length: place for place, length in enumerate(sorted(siblings))}
    for i, (length, circuit, label) in enumerate(zip(lengths, circuits, labels, strict=True), 1):
        child = _Child(i, length, kind[length], circuit if siblings[length] > 1 else None, label)
        yield Loop(range(len(row)), _clear_entry, (child, row, slots, tags, match, work))


def _clear_entry(
    j: int,
    child: _Child,
    row: Sequence[Register],
    slots: Sequence[Register],
    tags: Sequence[Register],
    match: int,
    work: Register,
) -> Steps:
    found = is_one(match)
    # Slots carry no tags when all trees have one length.
    compute: list[Step] = [flip(match, when=is_one(tags[j][child.kind]) if tags else ())]
    if child.circuit is not None:
        tree, label = slots[j][: child.length], label_bits(slots[j][child.length :])
        label = label[: len(child.label)]
        compute += [child.circuit.undo(tree, work, when=found), *copy(child.label, label)]
        found += _is_blank(child.circuit, tree, work) + is_zero(*label)
    yield from within(compute, xor(row[j], child.number, when=found))


def label_bits(qudits: Register) -> Register:
    """The wires that hold a label's bits: the second wire of each qudit."""
    return qudits[1::2]
