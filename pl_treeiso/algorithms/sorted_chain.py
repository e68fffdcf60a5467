"""Symmetrizing lists of distinct values along a stabilizer chain, for any group.

A list that is the least of its orbit has, in register i, the least value on the orbit of level i.
The levels below only reorder the rest of that orbit. So once level i has made its move, the place
of the least value says which move that was.
"""

from collections.abc import Sequence

from pl_treeiso.algorithms.action import Action
from pl_treeiso.algorithms.comparator import compare
from pl_treeiso.algorithms.levels import apply_any, choice_width, destinations, levels
from pl_treeiso.circuits.circuit import Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import equals, flip, is_one, is_zero, swap
from pl_treeiso.groups import Character, PermutationGroup


def chain_work(longest_orbit: int) -> int:
    """The choice, and a record for each comparison. A choice of two is its own record."""
    return choice_width(longest_orbit) + (longest_orbit - 1) * (longest_orbit > 2)


@subroutine("SymmetrizeSorted")
def unsort_by_chain(
    registers: Sequence[Register], work: Register, *, group: PermutationGroup, character: Character
) -> Steps:
    action = Action(registers, character)
    for level, factors in levels(group):
        size = len(level.orbit)
        if sum(each.width for each in factors) - level.width + chain_work(size) > len(work):
            factors = (level,)
        bits, places = sum(each.width for each in factors), destinations(factors)
        choice, spare = work[:bits], work[bits:]
        yield from apply_any(factors, action, work)
        orbit = [registers[point] for point in places.values()]
        if size == 2:
            yield compare(orbit[0], orbit[1], choice[0], spare).inverse()
        else:
            records, carries = spare[: size - 1], spare[size - 1 :]
            following = _follow(choice, list(places)[1:], records)
            yield from within(_find_least(orbit, records, carries), *following)


def _find_least(orbit: Sequence[Register], records: Register, carries: Register) -> Steps:
    """Record which registers hold less than all before them, with the least so far in the first."""
    for other, record in zip(orbit[1:], records, strict=True):
        yield compare(orbit[0], other, record, carries)
        if record != records[-1]:
            yield swap(orbit[0], other, when=is_one(record))


def _follow(place: Register, values: Sequence[int], records: Register) -> Steps:
    """Take the place of the least value through the recorded swaps, after which it is 0."""
    for k, record in zip(values, records, strict=True):
        pivot, *ones = (wire for wire, bit in equals(place, k) if bit)
        rest = is_zero(*(wire for wire in place if wire != pivot))
        # These CNOTs leave 0 and k one bit apart.
        yield from within(
            [flip(*ones, when=is_one(pivot))], flip(pivot, when=is_one(record) + rest)
        )
