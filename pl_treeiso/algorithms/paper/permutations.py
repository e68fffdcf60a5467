"""The circuits of the paper's section 4, on permutations of 1..k.

Row form is k registers P_1..P_k that hold π(1)..π(k). Tower form is registers G_k..G_2 for
π = g_k···g_2, where G_i holds j if g_i is the transposition (j, i), and i if it is the identity.
"""

from collections.abc import Sequence

from pl_treeiso.circuits.circuit import Loop, Plan, Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import (
    copy,
    equals,
    flip,
    increment,
    is_one,
    is_zero,
    swap,
    uniform,
    xor,
)


def row_widths(k: int) -> list[int]:
    return [k.bit_length()] * k


def tower_widths(k: int) -> list[int]:
    return [i.bit_length() for i in range(k, 1, -1)]


def write_identity(row: Sequence[Register]) -> Steps:
    for i, register in enumerate(row, 1):
        yield xor(register, i)


@subroutine("UniformTower")
def uniform_tower(tower: Sequence[Register]) -> Steps:
    for i, register in enumerate(reversed(tower), 2):
        yield from uniform(register, i)
        yield from increment(register)


@subroutine("ConditionalPermutation")
def permute_by_tower(tower: Sequence[Register], registers: Sequence[Register], flag: int) -> Plan:
    for i, choice in enumerate(reversed(tower), 2):
        yield Loop(range(1, i), _transpose_if_named, (i, choice, registers, flag))


def _transpose_if_named(
    j: int, i: int, choice: Register, registers: Sequence[Register], flag: int
) -> Steps:
    yield from within(
        [flip(flag, when=equals(choice, j))],
        swap(registers[j - 1], registers[i - 1], when=is_one(flag)),
    )


@subroutine("RowToTower")
def row_to_tower(row: Sequence[Register], tower: Sequence[Register], flag: int) -> Plan:
    """Algorithm 3, corrected: exchange the values i and G_i, not the positions, and clear P."""
    for i, choice in zip(range(len(row), 1, -1), tower, strict=True):
        yield from copy(row[i - 1], choice)
        yield from copy(choice, row[i - 1])
        yield Loop(range(i - 1), _replace_value, (row, i, choice, flag))
    yield xor(row[0], 1)


def _replace_value(j: int, row: Sequence[Register], i: int, choice: Register, flag: int) -> Steps:
    """If this entry is i, make it G_i. No other entry is G_i, so the new value clears the flag."""
    yield flip(flag, when=equals(row[j], i))
    yield xor(row[j], i, when=is_one(flag))
    yield from copy(choice, row[j], when=is_zero(flag))
    yield flip(flag, when=is_zero(*row[j]))
    yield from copy(choice, row[j])


@subroutine("InvertRow")
def invert_row(row: Sequence[Register], inverse: Sequence[Register]) -> Plan:
    """Algorithm 4: XOR the row form of π⁻¹ into a second row."""
    for i, register in enumerate(row, 1):
        yield Loop(range(1, len(row) + 1), _write_preimage, (i, register, inverse))


def _write_preimage(j: int, i: int, image: Register, inverse: Sequence[Register]) -> Steps:
    yield xor(inverse[j - 1], i, when=equals(image, j))
