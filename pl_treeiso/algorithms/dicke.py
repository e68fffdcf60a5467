"""All orders of known basis states, with no work wire, by split and shift.

The two-valued circuit is Bärtschi and Eidenbenz's. While the first l wires hold zeros and then j
ones, the last of them stays 1 with probability j/l, or else trades places with the last zero. Each
gate is written for the few inputs that it can meet, in at most 5 CNOTs.

More values split into two classes by one bit. Each class is symmetrized by itself, and then that
bit goes through the same circuit, and takes the other bits of its register along.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from math import acos, sqrt

from pl_treeiso.algorithms.insertion import SYMMETRIZED_GROWTH
from pl_treeiso.circuits.circuit import Gate, Loop, Plan, Register, Steps, subroutine, undo, within
from pl_treeiso.circuits.logic import flip, hadamard, is_one, swap, xor


@subroutine("Symmetrize", growth=SYMMETRIZED_GROWTH)
def split_and_shift(registers: Sequence[Register], *, values: Sequence[int]) -> Plan:
    values = sorted(values)
    for register, value in zip(registers, values, strict=True):
        yield xor(register, value)
    for start, middle, stop in reversed(list(_splits(values))):
        kinds = _varying_bits(values[start:stop], len(registers[0]))
        # A bit that only echoes another need not travel.
        echoes = [
            flip(*(register[bit] for bit in others), when=is_one(register[first]))
            for register in registers[start:stop]
            for first, *others in kinds
            if others
        ]
        travelling = [[register[bits[0]] for bits in kinds] for register in registers[start:stop]]
        yield from echoes
        yield from _shuffle(travelling, stop - middle)
        yield from undo(echoes)


def _splits(values: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Where runs of sorted values split by their first bit that differs, each before its parts."""
    runs = [(0, len(values))]
    for start, stop in runs:
        if low_bits := (values[start] ^ values[stop - 1]).bit_length():
            middle = bisect_left(values, values[stop - 1] >> low_bits - 1 << low_bits - 1)
            runs += [(start, middle), (middle, stop)]
            yield start, middle, stop


def _varying_bits(values: Sequence[int], width: int) -> list[list[int]]:
    """The places at which the values differ, in groups that always change together."""
    differences = [format(value ^ values[0], f"0{width}b") for value in set(values)]
    groups: dict[tuple[str, ...], list[int]] = {}
    for place, column in enumerate(zip(*differences, strict=True)):
        if "1" in column:
            groups.setdefault(column, []).append(place)
    return list(groups.values())


def _shuffle(registers: Sequence[Register], ones: int) -> Plan:
    """Spread the last ``ones`` registers, whose first wires are 1, uniformly among the others."""
    count = len(registers)
    for length in range(count, 1, -1):
        fewest, most = max(ones - (count - length), 1), min(ones, length - 1)
        yield from _split_fewest(fewest, registers, length, certain=length == count)
        yield Loop(range(fewest + 1, min(most + 1, ones)), _split, (registers, length, True))
        if fewest < most == ones:
            yield from _split(ones, registers, length, more_ones=False)


def _split_fewest(ones: int, registers: Sequence[Register], length: int, certain: bool) -> Steps:
    """Turn 01 toward 10. Branches with another number of ones have 00 or 11 on these wires."""
    (zero, *load), (last, *other) = registers[length - ones - 1], registers[length - 1]
    turn, link = acos(sqrt(ones / length)), flip(last, when=is_one(zero))
    if certain:
        yield from (_turn(zero, 2 * turn), link)
    else:
        yield from within([hadamard(zero), link], _turn(zero, -turn), _turn(last, -turn))
    yield from _take_along(load, other, zero)


def _split(ones: int, registers: Sequence[Register], length: int, more_ones: bool) -> Steps:
    """Turn 011 toward 110, on the last zero, the next wire and the last, and let 111 be."""
    (zero, *load), (last, *other) = registers[length - ones - 1], registers[length - 1]
    after, turn = registers[length - ones][0], acos(sqrt(ones / length)) / 2
    link = flip(last, when=is_one(zero))
    if more_ones:
        yield link
    # A doubly controlled rotation with CZs. The one that would come first meets a zero.
    yield from (hadamard(zero), _turn(zero, turn))
    for control, angle in ((after, -turn), (last, turn), (after, -turn)):
        yield from (flip(zero, when=is_one(control)), _turn(zero, angle))
    yield from (hadamard(zero), link)
    yield from _take_along(load, other, zero)


def _take_along(load: Register, other: Register, moved: int) -> Steps:
    # Where that wire was 1 already, both registers are of one class, whose state is symmetric.
    if load:
        yield swap(load, other, when=is_one(moved))


def _turn(wire: int, angle: float) -> Gate:
    return Gate("RY", (wire,), parameter=angle)
