"""The uniform shuffle of size classes, in place.

A child of s nodes takes s units of equal width, its label included. The children lie end to end,
class by class, and each class is symmetric already. The last class stays, and the children before
it slide into the string one at a time. Meanwhile a mark shows each border between two children.
At the end, the brackets say where the borders are, and so erase the marks.
"""

from collections.abc import Sequence
from math import gcd

from pl_treeiso.algorithms.paper.slots import ALPHA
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
    hadamard,
    increment,
    is_one,
    is_zero,
    swap,
    uniform,
    xor,
)

Pattern = tuple[tuple[int, int], ...]
"""What the marks read at some distances from a place, as (distance, bit) pairs."""


def shuffle_work(sizes: Sequence[int]) -> int:
    """The work wires for children of these sizes."""
    if len(sizes) == 2:
        return 1 + _pair_counter(sizes)
    return 2 + sum(sizes).bit_length() + sum(sizes) + 1


def least_shuffle_gates(sizes: Sequence[int], unit: int) -> int:
    """A lower bound: each child that moves is turned, and passes all that are behind it."""
    stays = sizes.count(sizes[-1])
    units, behind, stride = 0, stays * sizes[-1], sizes[-1]
    for size in sizes[-stays - 1 :: -1]:
        stride = gcd(stride, size)
        units += size - stride + behind
        behind += size
    return units * unit


@subroutine("Shuffle")
def shuffle(string: Register, work: Register, *, sizes: Sequence[int]) -> Plan:
    """Take children of the given ``sizes``, in that order, to the sum over all their orders."""
    total = sum(sizes)
    unit = len(string) // total
    if len(sizes) == 2:
        yield from _shuffle_pair(string, work[0], work[1:], sizes, unit)
        return
    flags, pointer, marks = work[:2], work[2 : -total - 1], work[-total - 1 :]
    stays = sizes.count(sizes[-1])
    start = total - stays * sizes[-1]
    yield flip(*marks[start :: sizes[-1]])
    placed = {sizes[-1]: stays}
    for size in sizes[-stays - 1 :: -1]:
        start -= size
        before = tuple(placed.items())
        yield _insert(
            string[start * unit :], marks[start:], pointer, flags, size=size, placed=before
        )
        placed[size] = placed.get(size, 0) + 1
    yield from _erase_marks(string, marks, pointer, max(sizes), unit)


def _pair_counter(sizes: Sequence[int]) -> int:
    small, large = sorted(sizes)
    return min(small, large - small).bit_length()


def _shuffle_pair(
    string: Register, found: int, counter: Register, sizes: Sequence[int], unit: int
) -> Steps:
    """Two children need no marks: it is enough to look for the smaller one at one end.

    With s and t nodes, the first s units of the larger one hold at most t - s letters α too many,
    and its last s units at most s too few. The end with the lower bound needs the shorter counter.
    """
    small, large = sorted(sizes)
    end = 0 if large - small < small else -1
    window = string[-small * unit :] if end else string[: small * unit]
    yield hadamard(found)
    yield from _rotate_left(string, sizes[0] * unit, when=equals([found], sizes[end] != small))
    yield from within([_count_nodes(window, counter)], flip(found, when=equals(counter, small)))


def _rotate_left(wires: Register, shift: int, when: Condition) -> Steps:
    """A cyclic shift in fewer swaps than wires. It follows Euclid's algorithm."""
    while shift := shift % len(wires):
        if 2 * shift > len(wires):
            wires, shift = wires[::-1], len(wires) - shift
        yield swap(wires[:-shift], wires[shift:], when)
        wires, shift = wires[-shift:], -len(wires)


@subroutine("InsertChild")
def _insert(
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

    yield from uniform(pointer, sum(counts.values()) + 1)
    if len(counts) > 1:
        yield _rank(pointer, marks, flags, pattern=((size, 1),), **scan).inverse()

    # Sliding past one unit turns the child left by one unit, so it is turned right beforehand.
    for bit, wire in enumerate(reversed(pointer)):
        yield from _rotate_left(string[: size * unit], -(stride * unit << bit), when=is_one(wire))
    moving = flags[0]
    yield flip(moving)
    yield Loop(range(places - 1), _slide, (string, marks, pointer, moving, size, stride, unit))
    yield flip(moving, marks[(places - 1) * stride], when=equals(pointer, places - 1))

    # The pointer is now uniform over the children of this size, whatever the string is.
    pattern = ((0, 1), (size, 1), *((smaller, 0) for smaller in counts if smaller < size))
    yield _rank(pointer, marks, flags, pattern=pattern, **scan)
    yield from undo(uniform(pointer, counts.get(size, 0) + 1))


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


def _erase_marks(
    string: Register, marks: Register, work: Register, largest: int, unit: int
) -> Plan:
    """The first u units end at a border exactly if they hold u letters α. So do the last u.

    Elsewhere the difference is less than the largest size, which sets the width of the counter.
    """
    total = len(marks) - 1
    reach = total - largest
    counter = work[: min(largest - 1, reach * unit // 2).bit_length()]
    yield flip(marks[0], marks[-1])
    if total <= 4 * reach:
        yield Loop(range(1, total), _read_from_start, (string, marks, counter, unit))
        yield _count_nodes(string[-unit:], counter)
        yield xor(counter, total)
        return
    # Every border is within reach of an end, so the middle of the largest child is never read.
    yield Loop(range(1, reach + 1), _read_from_start, (string, marks, counter, unit))
    yield _count_nodes(string[: reach * unit], counter).inverse()
    yield Loop(range(1, reach + 1), _read_from_end, (string, marks, counter, unit))
    yield _count_nodes(string[-reach * unit :], counter).inverse()


def _read_from_start(
    units: int, string: Register, marks: Register, counter: Register, unit: int
) -> Steps:
    yield _count_nodes(string[: units * unit][-unit:], counter)
    yield flip(marks[units], when=equals(counter, units))


def _read_from_end(
    units: int, string: Register, marks: Register, counter: Register, unit: int
) -> Steps:
    yield _count_nodes(string[-units * unit :][:unit], counter)
    yield flip(marks[-1 - units], when=equals(counter, units))


@subroutine("CountNodes")
def _count_nodes(qudits: Register, counter: Register) -> Plan:
    """Add the number of letters α to the counter, modulo its size."""
    yield Loop(qudits[::2], _count_alpha, (counter,))


def _count_alpha(first_wire: int, counter: Register) -> Steps:
    yield from increment(counter, when=equals((first_wire, first_wire + 1), ALPHA))
