"""Symmetrization along a stabilizer chain, for states that are orthonormal within each orbit.

After the levels below i, the registers hold the sum over the stabilizer of 0..i. Level i then
moves ψ_i to each point of its orbit in turn. Where ψ_i ends up says which move was made, so a
single work wire can be cleared and used again.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from pl_treeiso.algorithms.action import Action
from pl_treeiso.algorithms.insertion import SYMMETRIZED_GROWTH
from pl_treeiso.algorithms.levels import Level, apply_any, destinations, levels
from pl_treeiso.circuits.circuit import (
    Condition,
    Gate,
    Register,
    Step,
    Steps,
    subroutine,
    within,
)
from pl_treeiso.circuits.logic import (
    choose,
    equals,
    flip,
    is_one,
    margolus,
    mark,
    permute,
    shift_phase,
    swap,
    xor,
)
from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.groups import Character, PermutationGroup
from pl_treeiso.groups.orbits import order_on

USEFUL_WORK_WIRES = 2


def least_terms(group: PermutationGroup, **_: object) -> int:
    """The factors of a direct product stay apart in a simulator, so only one orbit's count."""
    sizes = group.orbit_sizes
    return max(order_on(orbit, sizes) for orbit in group.orbits())


def useful_work(group: PermutationGroup, offered: int) -> int:
    """How many of the offered work wires save gates."""
    widths = (sum(each.width for each in parts) + 1 for parts in _splits(group, offered).values())
    return max([min(offered, USEFUL_WORK_WIRES), *widths])


def _splits(group: PermutationGroup, work: int) -> dict[int, Sequence[Level]]:
    """The factors of each long level that has them, if the work wires hold their choice."""
    return {
        level.orbit[0]: parts
        for level, parts in (levels(group) if work > USEFUL_WORK_WIRES else ())
        if len(parts) > 1 and len(level.orbit) > 4 and sum(each.width for each in parts) < work
    }


@subroutine("Symmetrize", orders=least_terms, growth=SYMMETRIZED_GROWTH)
def symmetrize_by_chain(
    registers: Sequence[Register],
    work: Register,
    *,
    group: PermutationGroup,
    states: Sequence[StateCircuit],
    character: Character,
) -> Steps:
    for state, register in zip(states, registers, strict=True):
        yield state.circuit.apply(register)
    splits = _splits(group, len(work))
    for point, transversal in reversed(list(enumerate(group.transversals))):
        if len(transversal) > 1:
            level = _LevelMoves(registers, states, point, list(transversal.values())[1:], character)
            if point in splits:
                yield from level.by_factors(splits[point], work)
            elif len(work) == 1:
                yield from level.fewest_gates(*work)
            else:
                yield from level.fewest_cnots(*work[:2])


class _LevelMoves:
    """The moves of one state, ψ_point, to the other points of its orbit."""

    def __init__(
        self,
        registers: Sequence[Register],
        states: Sequence[StateCircuit],
        point: int,
        moves: Sequence[Sequence[int]],
        character: Character,
    ) -> None:
        self.registers, self.point, self.moves, self.character = registers, point, moves, character
        self.state, self.home = states[point], registers[point]
        # The registers of an orbit only ever hold the states of that orbit. If those are basis
        # states, some wires tell ψ_point from the rest, and others never differ.
        values = [states[move[point]].value for move in moves]
        self.telling = self.varying = -1
        if self.state.value is not None and None not in values:
            differences = [self.state.value ^ value for value in values if value is not None]
            self.telling, self.varying = _hitting_bits(differences), reduce(or_, differences)

    def fewest_gates(self, moving: int) -> Steps:
        """With one work wire, in gates that simulators apply natively."""
        unprepare, at_home = self._test(self.home)
        for done, move in enumerate(self.moves):
            yield from within(unprepare, choose(moving, self._chance(done), when=at_home))
            yield from self._move(move, moving, cheaply=False)
            undo_there, arrived = self._test(self.registers[move[self.point]])
            yield from within(undo_there, flip(moving, when=arrived))

    def fewest_cnots(self, moving: int, waiting: int) -> Steps:
        """With a second work wire, which remembers that the state is still at home."""
        yield flip(waiting)
        for done, move in enumerate(self.moves):
            yield choose(moving, self._chance(done), when=is_one(waiting))
            yield flip(waiting, when=is_one(moving))
            yield from self._move(move, moving, cheaply=True)
            yield from self._clear(moving, self.registers[move[self.point]])
        yield from self._clear(waiting, self.home)

    def by_factors(self, factors: Sequence[Level], work: Register) -> Steps:
        """With the whole choice in work wires, so that translations move by powers of two."""
        choice, flag = work[: sum(each.width for each in factors)], work[-1]
        yield from apply_any(factors, Action(self.registers, self.character), work)
        for value, point in list(destinations(factors).items())[1:]:
            unprepare, arrived = self._test(self.registers[point])
            yield from within([*unprepare, mark(flag, arrived)], xor(choice, value, is_one(flag)))

    def _chance(self, done: int) -> float:
        return 1 / (len(self.moves) + 1 - done)

    def _test(self, register: Register) -> tuple[list[Step], Condition]:
        unprepare, holds = self.state.test(register)
        wanted = equals(register, self.telling)
        return unprepare, tuple(test for test, (_, bit) in zip(holds, wanted, strict=True) if bit)

    def _move(self, move: Sequence[int], moving: int, cheaply: bool) -> Steps:
        # Every move fixes the points before this one, so its first swap takes ψ_point away.
        first, *others = permute(self.registers, move, when=is_one(moving))
        assert isinstance(first, Gate)
        places = [place for place, (_, bit) in enumerate(equals(self.home, self.varying)) if bit]
        here = [self.home[place] for place in places]
        there = [first.partners[place] for place in places]
        if cheaply and self.state.value is not None:
            known = dict(equals(self.home, self.state.value))
            for wire, partner in zip(here, there, strict=True):
                yield from _swap_known(wire, known[wire], partner, moving)
        else:
            yield swap(here, there, when=is_one(moving))
        yield from others
        yield from shift_phase(self.character.turns(move), is_one(moving))

    def _clear(self, wire: int, register: Register) -> Steps:
        """Clear a wire that is 1 exactly where the register holds the state."""
        unprepare, holds = self._test(register)
        if len(holds) == 1:
            yield from within(unprepare, flip(wire, when=holds))
        else:
            zeros = flip(*(control for control, bit in holds if not bit))
            controls = [control for control, _ in holds]
            yield from within([*unprepare, zeros], margolus(controls[:-1], controls[-1], wire))


def _hitting_bits(differences: Sequence[int]) -> int:
    """A mask with few bits that meets every one of the differences, chosen greedily."""
    mask = 0
    while left := [each for each in differences if not each & mask]:
        bits = [1 << place for place in range(max(left).bit_length())]
        mask |= max(bits, key=lambda bit: sum(1 for each in left if each & bit))
    return mask


def _swap_known(wire: int, bit: int, partner: int, control: int) -> Steps:
    """A controlled swap in 5 CNOTs, given that ``wire`` holds ``bit`` wherever the control is 1."""
    yield from within(
        [flip(partner, when=is_one(wire)), flip(*[wire] * bit)], margolus([control], partner, wire)
    )
