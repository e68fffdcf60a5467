"""Symmetrization by insertion, for states that are pairwise equal or orthogonal.

Trees, graphs and repeated particles use it. It is never told which states are equal: undoing
the newest state's circuit turns its copies blank (all zero), and leaves the others with no
overlap with blank.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from pl_treeiso.circuits.circuit import (
    Allocator,
    Block,
    Call,
    Condition,
    Loop,
    Plan,
    Register,
    Step,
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

SYMMETRIZED_GROWTH = (
    "A symmetrized state has a term for each element of the group, times the terms of all the "
    "states."
)


def insertion_work(count: int) -> int:
    """The work wires that inserting ``count`` states needs."""
    return max(count - 1, 0) if count <= 2 else 2 * (count - 1).bit_length() + 2


def _states_of(states: Sequence[Block], **_: int) -> Sequence[Block]:
    return states


@subroutine("Insertion", orders=_states_of, growth=SYMMETRIZED_GROWTH)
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
            yield from _insert_blank(registers, new, PointerWires.of(work, new.bit_length()))
        yield Loop(range(new + 1), _apply, (states[new], registers))


def insertion_of(states: Sequence[Block], registers: Sequence[Register], work: Allocator) -> Call:
    """:func:`insert_all` for states whose blocks have work wires after their registers."""
    # Work wires count as part of a register: U† dirties them on any other state.
    own_work = max(state.num_wires for state in states) - len(registers[0])
    whole = [(*wires, *work.register(own_work)) for wires in registers]
    return insert_all(whole, work.register(insertion_work(len(states))), states=tuple(states))


def insertion_gates(states: Sequence[Block]) -> int:
    """A lower bound on the gates of :func:`insert_all`, which calls state i 2i + 1 times."""
    return sum((2 * i + 1) * (state.least_gates + 1) for i, state in enumerate(states))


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


class PointerWires(NamedTuple):
    """A pointer, and the work wires that :func:`erase_pointer` needs to clear it."""

    flag: int
    passed: int
    pointer: Register
    matches: Register

    @classmethod
    def of(cls, wires: Register, bits: int) -> "PointerWires":
        return cls(wires[0], wires[1], wires[2 : 2 + bits], wires[2 + bits : 2 + 2 * bits])


def _insert_blank(registers: Sequence[Register], new: int, work: PointerWires) -> Plan:
    """Swap the blank register ``new`` into a uniformly chosen place, and forget the place."""
    yield from uniform(work.pointer, new + 1)
    yield Loop(range(new), _swap_if_named, (registers, new, work))
    erase = erase_rank(work.pointer, work.matches, new + 1, work.flag)
    yield from erase_pointer(new + 1, lambda place: is_zero(*registers[place]), work, erase)


def _swap_if_named(
    place: int, registers: Sequence[Register], new: int, work: PointerWires
) -> Steps:
    yield from within(
        [flip(work.flag, when=equals(work.pointer, place))],
        swap(registers[place], registers[new], when=is_one(work.flag)),
    )


def erase_pointer(
    size: int, matches: Callable[[int], Condition], work: PointerWires, *erase: Step | Loop
) -> Plan:
    """Clear a pointer that is uniform over those of 0..size-1 that match.

    It becomes a rank among the matches, which is uniform over a range. ``erase`` unprepares that
    rank, given the number of matches. All conditions must have the same number of controls.
    """
    yield Loop(range(size - 1, -1, -1), _rank_and_count, (matches, work))
    yield flip(work.passed)
    yield from erase
    yield Loop(range(size), _uncount, (matches, work))


def _rank_and_count(place: int, matches: Callable[[int], Condition], work: PointerWires) -> Steps:
    """One step of a downward scan, which lowers the pointer once for each miss below it."""
    yield flip(work.passed, when=equals(work.pointer, place))
    yield from within(
        [flip(work.flag, when=matches(place))],
        *increment(work.matches, when=is_one(work.flag)),
        *undo(increment(work.pointer, when=is_one(work.passed) + is_zero(work.flag))),
    )


def _uncount(place: int, matches: Callable[[int], Condition], work: PointerWires) -> Steps:
    yield from within(
        [flip(work.flag, when=matches(place))],
        *undo(increment(work.matches, when=is_one(work.flag))),
    )


def erase_rank(rank: Register, count: Register, most: int, flag: int) -> Loop:
    """Clear a rank that is uniform below ``count``: from 1 to ``most``, modulo the register."""
    cost = _erasing_costs(len(rank))[most - 2]
    return Loop(range(2, most + 1), erase_below, (rank, count, flag), cost)


def erase_below(size: int, rank: Register, count: Register, flag: int) -> Steps:
    """Clear a uniform rank in the branches where ``count`` is ``size``."""
    yield from within(
        [flip(flag, when=equals(count, size))], *undo(uniform(rank, size, when=is_one(flag)))
    )


@cache
def _erasing_costs(bits: int) -> list[Tally]:
    """Running totals of the cost of :func:`erase_below` for the sizes 2, 3, ..."""
    wires = Allocator()
    places = wires.register(bits), wires.register(bits), wires.wire()
    return list(accumulate(tally(erase_below(size, *places)) for size in range(2, 2**bits + 1)))
