"""Symmetrization by insertion, for states that are pairwise equal or orthogonal.

Tree states and repeated particles both use it. It is never told which states are equal: undoing
the newest state's circuit turns its copies blank (all zero), and leaves the others with no
overlap with blank.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from pl_treeiso.circuits.circuit import (
    Allocator,
    Block,
    Loop,
    Plan,
    Register,
    Steps,
    Tally,
    subroutine,
    tally,
    undo,
    within,
)
from pl_treeiso.circuits.logic import (
    equals,
    flip,
    hadamard,
    increment,
    is_one,
    is_zero,
    swap,
    uniform,
)


def insertion_work(count: int) -> int:
    """The work wires that inserting ``count`` states needs."""
    return max(count - 1, 0) if count <= 2 else 2 * (count - 1).bit_length() + 2


@subroutine("Insertion")
def insert_all(
    registers: Sequence[Register], work: Register, *, states: Sequence[Block], alike: int = 1
) -> Plan:
    """Prepare the normalized sum over all orders of the states, with c² calls of their circuits.

    The first ``alike`` states are known to be equal, so their product is symmetric already.
    """
    for state, register in zip(states[:alike], registers, strict=False):
        yield state.apply(register)
    for new in range(alike, len(states)):
        yield Loop(range(new), _undo, (states[new], registers))
        if new == 1:
            yield from _insert_second_blank(registers[0], registers[1], work[0])
        else:
            yield from _insert_blank(registers, new, _Work.of(work, new.bit_length()))
        yield Loop(range(new + 1), _apply, (states[new], registers))


def _apply(index: int, state: Block, registers: Sequence[Register]) -> Steps:
    yield state.apply(registers[index])


def _undo(index: int, state: Block, registers: Sequence[Register]) -> Steps:
    yield state.undo(registers[index])


def _insert_second_blank(first: Register, second: Register, moved: int) -> Steps:
    """Symmetrize a register with a blank one, which leaves two blanks as they are."""
    yield hadamard(moved)
    yield hadamard(moved, when=is_zero(*first))
    yield swap(first, second, when=is_one(moved))
    yield flip(moved)
    yield flip(moved, when=is_zero(*second))


class _Work(NamedTuple):
    flag: int
    passed: int
    pointer: Register
    blanks: Register

    @classmethod
    def of(cls, wires: Register, bits: int) -> "_Work":
        return cls(wires[0], wires[1], wires[2 : 2 + bits], wires[2 + bits : 2 + 2 * bits])


def _insert_blank(registers: Sequence[Register], new: int, work: _Work) -> Plan:
    """Swap the blank register ``new`` into a uniformly chosen place, and forget the place."""
    yield from uniform(work.pointer, new + 1)
    yield Loop(range(new), _swap_if_named, (registers, new, work))
    # The pointer is now uniform over the blank places. Turn it into a rank among the blanks,
    # which is uniform over a range, and so can be unprepared.
    yield Loop(range(new, -1, -1), _rank_and_count, (registers, work))
    yield flip(work.passed)
    yield erase_rank(work.pointer, work.blanks, new + 1, work.flag)
    yield Loop(range(new + 1), _uncount, (registers, work))


def _swap_if_named(place: int, registers: Sequence[Register], new: int, work: _Work) -> Steps:
    yield from within(
        [flip(work.flag, when=equals(work.pointer, place))],
        swap(registers[place], registers[new], when=is_one(work.flag)),
    )


def _rank_and_count(place: int, registers: Sequence[Register], work: _Work) -> Steps:
    """One step of a downward scan, which lowers the pointer once per filled place below it."""
    yield flip(work.passed, when=equals(work.pointer, place))
    yield from within(
        [flip(work.flag, when=is_zero(*registers[place]))],
        *increment(work.blanks, when=is_one(work.flag)),
        *undo(increment(work.pointer, when=is_one(work.passed) + is_zero(work.flag))),
    )


def _uncount(place: int, registers: Sequence[Register], work: _Work) -> Steps:
    yield from within(
        [flip(work.flag, when=is_zero(*registers[place]))],
        *undo(increment(work.blanks, when=is_one(work.flag))),
    )


def erase_rank(rank: Register, count: Register, most: int, flag: int) -> Loop:
    """Clear a rank that is uniform below ``count``: from 1 to ``most``, modulo the register."""
    cost = _erasing_costs(len(rank))[most - 2]
    return Loop(range(2, most + 1), _erase_below, (rank, count, flag), cost)


def _erase_below(size: int, rank: Register, count: Register, flag: int) -> Steps:
    yield from within(
        [flip(flag, when=equals(count, size))], *undo(uniform(rank, size, when=is_one(flag)))
    )


@cache
def _erasing_costs(bits: int) -> list[Tally]:
    """Running totals of the cost of :func:`_erase_below` for the sizes 2, 3, ..."""
    wires = Allocator()
    places = wires.register(bits), wires.register(bits), wires.wire()
    return list(accumulate(tally(_erase_below(size, *places)) for size in range(2, 2**bits + 1)))
