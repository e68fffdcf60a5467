"""The levels of a stabilizer chain, each as a choice among its coset representatives."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from pl_treeiso.circuits.circuit import Condition, Register, Steps, within
from pl_treeiso.circuits.logic import conjoin, equals, is_one, negate, permute
from pl_treeiso.groups import PermutationGroup, cycles, is_odd

_Element = Sequence[int]


class Level(NamedTuple):
    """Choice k takes the level's point, ``orbit[0]``, to ``orbit[k]``.

    Choice k is ``moves[k - 1]``. With ``powers`` it is g^k instead, and the moves are g, g², g⁴...
    """

    orbit: Sequence[int]
    moves: Sequence[_Element]
    powers: bool = False

    def apply(
        self, choice: Register, registers: Sequence[Register], work: Register, signed: bool
    ) -> Steps:
        """Permute the registers by the element that ``choice`` names, with its sign if asked."""
        for k, move in enumerate(self.moves):
            chosen = is_one(choice[-1 - k]) if self.powers else equals(choice, k + 1)
            # A work wire spares each swap all of its controls but one.
            if work and len(chosen) > 1 and _swaps([move]) * len(registers[0]) > 1:
                steps = _move(registers, move, is_one(work[0]), signed)
                yield from within(conjoin(work[0], chosen, work[1:]), *steps)
            else:
                yield from _move(registers, move, chosen, signed)


def choice_width(options: int) -> int:
    return (options - 1).bit_length()


def levels(group: PermutationGroup) -> Iterator[Level]:
    """The levels that move their point, in the order in which they act: the last one first."""
    for point, transversal in reversed(list(enumerate(group.transversals))):
        if len(transversal) > 1:
            listed = Level(list(transversal), list(transversal.values())[1:])
            fixed = tuple(range(point))
            elements = [*(g for g in group.generators if g[:point] == fixed), *listed.moves]
            turning = (_by_powers(g, point, len(transversal)) for g in elements)
            other = next(filter(None, turning), listed)
            yield min(listed, other, key=lambda level: _swaps(level.moves))


def _by_powers(element: _Element, point: int, size: int) -> Level | None:
    """The level, if the powers of one element take its point all round the orbit, as in a ring."""
    orbit = [point]
    while element[orbit[-1]] != point:
        orbit.append(element[orbit[-1]])
    if len(orbit) < size:
        return None
    moves = [element]
    while len(moves) < choice_width(size):
        moves.append([moves[-1][image] for image in moves[-1]])
    return Level(orbit, moves, powers=True)


def _swaps(moves: Iterable[_Element]) -> int:
    return sum(len(cycle) - 1 for move in moves for cycle in cycles(move))


def _move(registers: Sequence[Register], move: _Element, when: Condition, signed: bool) -> Steps:
    yield from permute(registers, move, when)
    if signed and is_odd(move):
        one = next(wire for wire, bit in when if bit)
        yield negate(one, when=tuple(control for control in when if control[0] != one))
