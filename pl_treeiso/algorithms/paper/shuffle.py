"""The uniform shuffle of size classes, in place.

A child of s nodes takes s units of equal width, its label included. The children lie end to end,
class by class, and each class is symmetric already. The last class stays, and the children before
it slide into the string one at a time. Meanwhile a mark shows each border between two children.
At the end, the brackets say where the borders are, and so erase the marks.
"""

from collections.abc import Sequence
from math import gcd

from pl_treeiso.algorithms.paper.sliding import insert_child, rotate_left
from pl_treeiso.algorithms.paper.slots import ALPHA
from pl_treeiso.circuits.circuit import (
    Loop,
    Plan,
    Register,
    Steps,
    subroutine,
    within,
)
from pl_treeiso.circuits.logic import (
    equals,
    flip,
    hadamard,
    increment,
    xor,
)


def shuffle_work(sizes: Sequence[int]) -> int:
    """The work wires: two flags, a pointer and the marks, or for a pair a flag and a counter."""
    if len(sizes) == 2:
        return 1 + _pair_counter(sizes)
    total = sum(sizes)
    return 2 + total.bit_length() + total + 1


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
    """Take children of two or more ``sizes``, in that order, to the sum over all their orders."""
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
        tail = string[start * unit :], marks[start:]
        yield insert_child(*tail, pointer, flags, size=size, placed=tuple(placed.items()))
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
    yield from rotate_left(string, sizes[0] * unit, when=equals([found], sizes[end] != small))
    yield from within([_count_nodes(window, counter)], flip(found, when=equals(counter, small)))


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
