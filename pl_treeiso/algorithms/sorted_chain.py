"""Symmetrizing lists of distinct values along a stabilizer chain, for any group.

A list that is the least of its orbit has, in register i, the least value on the orbit of level i.
The levels below only reorder the rest of that orbit. So once level i has made its move, the place
of the least value says which move that was.
"""

from collections.abc import Sequence

from pl_treeiso.algorithms.comparator import compare
from pl_treeiso.algorithms.levels import choice_width, levels
from pl_treeiso.circuits.circuit import Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import equals, flip, is_one, is_zero, swap, uniform
from pl_treeiso.groups import PermutationGroup


def chain_work(longest_orbit: int) -> int:
    """The choice, and a record for each comparison. A choice of two is its own record."""
    return choice_width(longest_orbit) + (longest_orbit - 1) * (longest_orbit > 2)


@subroutine("SymmetrizeSorted")
def unsort_by_chain(
    registers: Sequence[Register], work: Register, *, group: PermutationGroup, signed: bool
) -> Steps:
    for level in levels(group):
        size, orbit = len(level.orbit), [registers[point] for point in level.orbit]
        bits, used = choice_width(size), chain_work(size)
        choice, records, carries = work[:bits], work[bits:used], work[used:]
        yield from uniform(choice, size)
        yield from level.apply(choice, registers, work[bits:], signed)
        if size == 2:
            yield compare(orbit[0], orbit[1], choice[0], carries).inverse()
        else:
            yield from within(_find_least(orbit, records, carries), *_follow(choice, records))


def _find_least(orbit: Sequence[Register], records: Register, carries: Register) -> Steps:
    """Record which registers hold less than all before them, with the least so far in the first."""
    for other, record in zip(orbit[1:], records, strict=True):
        yield compare(orbit[0], other, record, carries)
        if record != records[-1]:
            yield swap(orbit[0], other, when=is_one(record))


def _follow(place: Register, records: Register) -> Steps:
    """Take the place of the least value through the recorded swaps, after which it is 0."""
    for k, record in enumerate(records, 1):
        pivot, *ones = (wire for wire, bit in equals(place, k) if bit)
        rest = is_zero(*(wire for wire in place if wire != pivot))
        # These CNOTs leave 0 and k one bit apart.
        yield from within(
            [flip(*ones, when=is_one(pivot))], flip(pivot, when=is_one(record) + rest)
        )
