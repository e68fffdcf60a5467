"""One step of the shuffle: a child slides to a uniformly chosen place among the others.

Lengths are in units, as in ``shuffle``. Mark p is 1 if a border between two children, or an end of
the string, lies p units from its start. The marks under the child that is about to move are 0.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from math import gcd

from pl_treeiso.circuits.circuit import (
    Condition,
    Loop,
    Plan,
    Register,
    Steps,
    subroutine,
    undo,
    within,
)
from pl_treeiso.circuits.logic import (
    equals,
    flip,
    increment,
    is_one,
    is_zero,
    swap,
    uniform,
    xor,
)

Pattern = tuple[tuple[int, int], ...]
"""What the marks read at some distances from a place, as (distance, bit) pairs."""


@subroutine("InsertChild")
def insert_child(
    string: Register,
    marks: Register,
    pointer: Register,
    flags: Register,
    *,
    size: int,
    placed: Sequence[tuple[int, int]],
) -> Plan:
    """Move the first child to a uniformly chosen border of the others, and forget the choice.

    ``placed`` has the size and the number of children of each class behind it. Their borders are
    multiples of ``stride`` units, and the pointer counts such strides.
    """
    counts = dict(placed)
    unit, stride = len(string) // (len(marks) - 1), gcd(*counts)
    places = (len(marks) - 1 - size) // stride + 1
    pointer = pointer[: (places - 1).bit_length()]
    scan = {"places": places, "stride": stride}

    # Draw one of the borders, and turn its number into its place.
    yield from uniform(pointer, sum(counts.values()) + 1)
    if len(counts) > 1:
        yield _rank(pointer, marks, flags, pattern=((size, 1),), **scan).inverse()

    # Sliding past one unit turns the child left by one unit, so it is turned right beforehand.
    yield from _turn_right(string[: size * unit], pointer, marks[:size], counts, unit)
    moving = flags[0]
    yield flip(moving)
    yield Loop(range(places - 1), _slide, (string, marks, pointer, moving, size, stride, unit))
    yield flip(moving, marks[(places - 1) * stride], when=equals(pointer, places - 1))

    # Whatever the string is, the pointer is now uniform over the children of this size. One of
    # them starts wherever two borders are that far apart, and no smaller child comes first.
    pattern = ((0, 1), (size, 1), *((smaller, 0) for smaller in counts if smaller < size))
    yield _rank(pointer, marks, flags, pattern=pattern, **scan)
    yield from undo(uniform(pointer, counts.get(size, 0) + 1))


def _turn_right(
    child: Register, pointer: Register, spare: Register, counts: Mapping[int, int], unit: int
) -> Steps:
    """Rotate the child by the distance to the pointer's border, one binary digit at a time.

    That distance is also a sum of the sizes of some children. If they are few, it is cheaper to
    look up which, and to rotate once for each.
    """
    size, stride = len(child) // unit, gcd(*counts)
    twins = counts.get(size, 0)
    # Children of its own size add whole turns.
    parts = [
        other << bit
        for other, count in counts.items()
        for bit in range(count.bit_length())
        if other != size
    ]
    lookup_gates = 2 * len(parts) * (twins + 1) * 2 ** len(parts)
    saved_gates = (len(pointer) - len(parts)) * len(child)
    if len(parts) > len(spare) or saved_gates <= lookup_gates:
        for bit, wire in enumerate(reversed(pointer)):
            yield from rotate_left(child, -(stride << bit) * unit, when=is_one(wire))
        return
    digits = spare[: len(parts)]
    sums = dict.fromkeys(range(0, (twins + 1) * size, size), 0)
    for bit, part in enumerate(parts):
        sums = {total + part: chosen | 1 << bit for total, chosen in sums.items()} | sums
    lookup = [
        xor(digits, chosen, when=equals(pointer, total // stride))
        for total, chosen in sums.items()
        if total // stride < 2 ** len(pointer)
    ]
    turns = (
        rotate_left(child, -part * unit, when=is_one(wire))
        for part, wire in zip(parts, reversed(digits), strict=True)
    )
    yield from within(lookup, *chain.from_iterable(turns))


def _slide(
    place: int,
    string: Register,
    marks: Register,
    pointer: Register,
    moving: int,
    size: int,
    stride: int,
    unit: int,
) -> Steps:
    """Stop and mark the border if the pointer says so. Otherwise move on by one stride."""
    here, beyond = place * stride, place * stride + size
    yield flip(moving, marks[here], when=equals(pointer, place))
    yield swap([marks[here]], [marks[beyond]], when=is_one(moving))
    yield swap(
        string[here * unit : (here + stride) * unit],
        string[beyond * unit : (beyond + stride) * unit],
        when=is_one(moving),
    )


@subroutine("Rank")
def _rank(
    pointer: Register,
    marks: Register,
    flags: Register,
    *,
    pattern: Pattern,
    places: int,
    stride: int,
) -> Plan:
    """Turn a place where the marks match ``pattern`` into the number of such places before it."""
    yield Loop(range(places)[::-1], _skip_unmatched, (pointer, marks, *flags, pattern, stride))
    yield flip(flags[0])


def _skip_unmatched(
    place: int,
    pointer: Register,
    marks: Register,
    passed: int,
    matches: int,
    pattern: Pattern,
    stride: int,
) -> Steps:
    match = tuple([(marks[place * stride + distance], bit) for distance, bit in pattern])
    yield flip(passed, when=equals(pointer, place))
    yield from within(
        [flip(matches, when=match)],
        *undo(increment(pointer, when=is_one(passed) + is_zero(matches))),
    )


def rotate_left(wires: Register, shift: int, when: Condition) -> Steps:
    """A cyclic shift in fewer swaps than wires. It follows Euclid's algorithm."""
    while shift := shift % len(wires):
        if 2 * shift > len(wires):
            wires, shift = wires[::-1], len(wires) - shift
        yield swap(wires[:-shift], wires[shift:], when)
        wires, shift = wires[-shift:], -len(wires)
