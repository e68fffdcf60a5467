"""A request to symmetrize states: its checks, and the method for each factor of its group."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, prod
from typing import Any

from pl_treeiso.algorithms.chain import symmetrize_by_chain, useful_work
from pl_treeiso.algorithms.dicke import split_and_shift
from pl_treeiso.algorithms.insertion import SYMMETRIZED_GROWTH, insert_all, insertion_work
from pl_treeiso.algorithms.paper.group import paper_work, symmetrize_as_in_paper
from pl_treeiso.algorithms.repeats import distinct_orders, sum_over_orders
from pl_treeiso.choices import check_choice
from pl_treeiso.circuits.circuit import Allocator, Block
from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups import Character, PermutationGroup
from pl_treeiso.groups.character_argument import phase_character
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.groups.orbits import independent_parts, order_on
from pl_treeiso.templates.group_limits import check_group_size, checked_group, has_all_orders
from pl_treeiso.templates.overlaps import Repeats, checked_when_run, compare_states
from pl_treeiso.templates.states import least_width, listed, read_states


class Symmetrization:
    """A checked request: its states as circuits, and the methods that will serve it.

    Args:
        work_offered: the work wires at hand, or ``None`` if the caller will bring what is needed.
    """

    def __init__(
        self,
        group: PermutationGroup,
        states: Sequence[Any],
        registers: Sequence[Sequence[Hashable]],
        character: CharacterLike,
        method: str,
        work_offered: int | None = None,
    ) -> None:
        check_choice("method", method)
        self.group, self.width = group, len(registers[0])
        self.character = phase_character(group, character)
        self.states, self.angles = read_states(states, registers)
        # The paper's circuit looks for each state in every register, and the others in its orbit.
        together = [range(group.degree)] if method == "paper" else None
        repeats = compare_states(self.states, self.angles, states, together or group.orbits())
        whole = _DirectFactor(range(group.degree), group, self.character, self.states, repeats)
        factors = whole.split() if repeats.repeat and method == "auto" else [whole]
        self._factors = [(factor, factor.choose(method, work_offered)) for factor in factors]
        for factor, chosen in self._factors:
            orbits = [[factor.points[i] for i in orbit] for orbit in factor.group.orbits()]
            may_repeat = chosen in ("insertion", "frames") and factor.character.is_trivial
            self.angles = checked_when_run(
                self.states, self.angles, states, together or orbits, may_repeat
            )

    @classmethod
    def unplaced(
        cls, group: Any, states: Any, width: int | None, character: CharacterLike, method: str
    ) -> "Symmetrization":
        """The request on registers of ``width`` wires, or of the fewest that hold the states."""
        states = listed(states, checked_group(group).degree)
        if width is None:
            width = least_width(states)
        if not isinstance(width, int) or width < 1:
            raise TreeisoError(f"width must be a whole number of wires, at least 1, not {width!r}.")
        return cls(group, states, Allocator().registers([width] * group.degree), character, method)

    @property
    def method(self) -> str:
        """The method that serves, or those of a product's factors, joined by "+"."""
        methods = {method for factor, method in self._factors if factor.group.order > 1}
        return "+".join(sorted(methods)) or self._factors[0][1]

    @property
    def work_needed(self) -> int:
        return max(factor.work_needed(method) for factor, method in self._factors)

    @property
    def work_for_any_states(self) -> int:
        """The work wires that are needed once the states are no longer basis states."""
        factors = [
            replace(factor, states=[StateCircuit(state.circuit) for state in factor.states])
            for factor, _ in self._factors
        ]
        return max(factor.work_needed(factor.choose("auto", None)) for factor in factors)

    def term_counts(self) -> list[tuple[int, int]]:
        """For basis states, the terms and the registers of each part that stays a product."""
        if len(self._factors) > 1 or self._factors[0][0].repeats.repeat:
            return [(factor.orders(method), len(factor.points)) for factor, method in self._factors]
        parts = independent_parts(self.group.generators, self.group.degree)
        return [(order_on(part, self.group.orbit_sizes), len(part)) for part in parts]

    def circuit(self, work_offered: int = 0) -> Block:
        """The block on the registers, end to end, and then the work wires that it uses."""
        blocks = [factor.circuit(method, work_offered) for factor, method in self._factors]
        if len(blocks) == 1:
            return blocks[0]
        wires = Allocator()
        registers = wires.registers([self.width] * self.group.degree)
        places = [[registers[i] for i in factor.points] for factor, _ in self._factors]
        pairs = list(zip(blocks, places, strict=True))
        work = wires.register(max(block.num_wires - len(own) * self.width for block, own in pairs))
        calls = [block.apply(*own, work) for block, own in pairs]
        return Block.of("Symmetrize", wires.end, calls, growth=SYMMETRIZED_GROWTH)


@dataclass(frozen=True)
class _DirectFactor:
    """A direct factor of the group, on its own ``points``, with its share of the request."""

    points: Sequence[int]
    group: PermutationGroup
    character: Character
    states: Sequence[StateCircuit]
    repeats: Repeats

    def split(self) -> list["_DirectFactor"]:
        orbits = self.group.orbits()
        symmetric = self.group.order == prod(factorial(len(orbit)) for orbit in orbits)
        parts = orbits if symmetric else independent_parts(self.group.generators, self.group.degree)
        return [self] if len(parts) == 1 else [self._on(part) for part in parts]

    def _on(self, points: list[int]) -> "_DirectFactor":
        place = {point: i for i, point in enumerate(points)}
        if order_on(points, self.group.orbit_sizes) == factorial(len(points)):
            group = PermutationGroup.symmetric(len(points))
        else:
            moving = (g for g in self.group.generators if any(g[p] != p for p in points))
            group = PermutationGroup([[place[g[p]] for p in points] for g in moving], len(points))
        embedded = (
            [points[g[place[p]]] if p in place else p for p in self.points]
            for g in group.generators
        )
        character = Character.from_phases(group, list(map(self.character.value, embedded)))
        repeats = self.repeats._replace(firsts=[place[self.repeats.firsts[p]] for p in points])
        return _DirectFactor(points, group, character, [self.states[p] for p in points], repeats)

    def choose(self, method: str, work_offered: int | None) -> str:
        bosonic = has_all_orders(self.group) and self.character.is_trivial
        known = all(state.value is not None for state in self.states)
        if repeat := self.repeats.repeat:
            self._check_repeat(*repeat, method)
        if method in ("dicke", "insertion") and not bosonic:
            raise TreeisoError(
                f"Method {method!r} serves only the full symmetric group, without a sign. "
                "Use method 'auto'."
            )
        if method == "dicke" and not known:
            raise TreeisoError(
                "Method 'dicke' needs basis states, as integers or bits that are not traced. "
                "Use method 'insertion' or 'auto'."
            )
        if method != "auto":
            return method
        if not bosonic:
            return "frames" if repeat else "chain"
        if known and (repeat or work_offered == 0):
            return "dicke"
        # States that cannot be compared may repeat, and insertion is right either way.
        can_insert = (work_offered or 0) >= insertion_work(self.group.degree)
        return "insertion" if repeat or (can_insert and not self.repeats.certain) else "chain"

    def _check_repeat(self, first: int, second: int, method: str) -> None:
        i, j, symmetric = self.points[first], self.points[second], has_all_orders(self.group)
        equal = f"states[{i}] and states[{j}] are equal (overlap 1)"
        if symmetric and not self.character.is_trivial:
            raise TreeisoError(
                f"{equal}, and repeated states cannot be antisymmetrized: the sum vanishes. Give "
                "distinct states, or leave out the character."
            )
        if method in ("chain", "paper"):
            raise TreeisoError(
                f"{equal}, but method {method!r} needs orthogonal states. "
                f"Use method {'insertion' if symmetric else 'frames'!r} or 'auto'."
            )

    def work_needed(self, method: str) -> int:
        match method:
            case "dicke":
                return 0
            case "insertion":
                return insertion_work(self.group.degree)
            case "paper":
                return paper_work(self.group)
            case "frames":
                return self._frame_sum.num_wires - self._width * self.group.degree
        return int(self.group.order > 1)

    def orders(self, method: str) -> int:
        """The number of distinct orders of the states."""
        if method == "frames":
            return len(distinct_orders(self.group, self.character, self.repeats.firsts))
        return self.group.order // prod(map(factorial, Counter(self.repeats.firsts).values()))

    def circuit(self, method: str, work_offered: int) -> Block:
        if method == "frames":
            return self._frame_sum
        wires, group, states = Allocator(), self.group, self.states
        registers = wires.registers([self._width] * group.degree)
        if method in ("chain", "paper"):
            check_group_size(group)
        spare = useful_work(group, work_offered) if method == "chain" else 0
        work = wires.register(max(self.work_needed(method), spare))
        if method == "dicke":
            return split_and_shift(registers, values=tuple(state.value for state in states)).block
        if method != "insertion":
            build = symmetrize_by_chain if method == "chain" else symmetrize_as_in_paper
            return build(
                registers, work, group=group, states=tuple(states), character=self.character
            ).block
        # The commonest state goes first, because its copies need no symmetrizing.
        firsts = self.repeats.firsts
        [(commonest, alike)] = Counter(firsts).most_common(1)
        order = sorted(range(len(firsts)), key=lambda i: firsts[i] != commonest)
        circuits = tuple(states[i].circuit for i in order)
        return insert_all(registers, work, states=circuits, alike=alike).block.named("Symmetrize")

    @property
    def _width(self) -> int:
        return self.states[0].circuit.num_wires

    @cached_property
    def _frame_sum(self) -> Block:
        return sum_over_orders(self.group, self.character, self.states, self.repeats.firsts)
