"""Symmetrizing sorted lists over all orders with few work wires: insertion sort, run backwards.

A uniformly chosen value goes to the front. The others stay sorted, and are treated likewise.
"""

from collections.abc import Sequence

from pl_treeiso.algorithms.comparator import compare, unsort
from pl_treeiso.algorithms.insertion import erase_rank
from pl_treeiso.algorithms.levels import choice_width
from pl_treeiso.circuits.circuit import Loop, Plan, Register, Steps, subroutine, undo, within
from pl_treeiso.circuits.logic import (
    conjoin,
    copy,
    equals,
    flip,
    hadamard,
    increment,
    is_one,
    is_zero,
    mark,
    swap,
    uniform,
)
from pl_treeiso.groups import Character


def sorted_insertion_work(count: int, repeats: bool) -> int:
    """A flag, a pointer, and with repeats a counter."""
    return count - 1 if count <= 2 else 1 + choice_width(count) * (1 + repeats)


@subroutine("SymmetrizeSorted")
def unsort_by_insertion(
    registers: Sequence[Register], work: Register, *, character: Character
) -> Plan:
    """For increasing lists, with one swap and one comparison for each pair of registers."""
    for front in range(len(registers) - 2):
        rest, bits = registers[front:], choice_width(len(registers) - front)
        flag, pointer, carries = work[0], work[1 : 1 + bits], work[1 + bits :]
        yield from uniform(pointer, len(rest))
        # In Gray code, the pointer follows its value for one CNOT a step.
        yield from copy(pointer[:-1], pointer[1:])
        yield Loop(range(len(rest) - 1, 0, -1), _advance, (rest, pointer, flag, carries, character))
    if len(registers) > 1:
        yield hadamard(work[0])
        yield from unsort(registers[-2], registers[-1], work[0], work[1:], character)


def _advance(
    place: int,
    registers: Sequence[Register],
    pointer: Register,
    flag: int,
    carries: Register,
    character: Character,
) -> Steps:
    """If the chosen value is here, move it and its pointer one place toward the front."""
    yield mark(flag, equals(pointer, place ^ place >> 1))
    yield flip(pointer[-(place & -place).bit_length()], when=is_one(flag))
    yield from unsort(registers[place - 1], registers[place], flag, carries, character)


@subroutine("SymmetrizeSorted")
def unsort_with_repeats(registers: Sequence[Register], work: Register) -> Plan:
    """For non-decreasing lists. The data cannot tell which copy of a value was chosen."""
    for front in range(len(registers) - 2):
        yield from _choose_front(registers[front:], work)
    if len(registers) > 1:
        first, second, flag = registers[-2], registers[-1], work[0]
        yield hadamard(flag)
        yield from within(copy(first, second), hadamard(flag, when=is_zero(*second)))
        yield from unsort(first, second, flag, work[1:], None)


def _choose_front(registers: Sequence[Register], work: Register) -> Plan:
    size, bits = len(registers), choice_width(len(registers))
    flag, pointer, copies = work[0], work[1 : 1 + bits], work[1 + bits : 1 + 2 * bits]
    yield from uniform(pointer, size)
    yield Loop(range(size - 1, 0, -1), _carry, (registers, pointer, flag))
    yield flip(flag, when=is_zero(*pointer))
    yield flip(flag)
    # Less the number of smaller values, the pointer is uniform below the number of copies.
    yield Loop(range(1, size), _skip_smaller, (registers, pointer, flag, work[1 + bits :]))
    counting = (registers, copies, flag, work[1 + 2 * bits :])
    yield flip(copies[-1])
    yield Loop(range(1, size), _count_copy, (*counting, False))
    yield erase_rank(pointer, copies, size, flag)
    yield Loop(range(1, size), _count_copy, (*counting, True))
    yield flip(copies[-1])


def _carry(place: int, registers: Sequence[Register], pointer: Register, carrying: int) -> Steps:
    yield flip(carrying, when=equals(pointer, place))
    yield swap(registers[place - 1], registers[place], when=is_one(carrying))


def _skip_smaller(
    place: int, registers: Sequence[Register], pointer: Register, flag: int, carries: Register
) -> Steps:
    yield from within(
        [compare(registers[0], registers[place], flag, carries)],
        *undo(increment(pointer, when=is_one(flag))),
    )


def _count_copy(
    place: int,
    registers: Sequence[Register],
    copies: Register,
    flag: int,
    scratch: Register,
    down: bool,
) -> Steps:
    other, count = registers[place], increment(copies, when=is_one(flag))
    yield from within(
        [*copy(registers[0], other), *conjoin(flag, is_zero(*other), scratch)],
        *(undo(count) if down else count),
    )
