"""The operator that symmetrizes states over a permutation group."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from pennylane.wires import WiresLike

from pl_treeiso.algorithms.chain import USEFUL_WORK_WIRES, symmetrize_by_chain
from pl_treeiso.algorithms.dicke import split_and_shift
from pl_treeiso.algorithms.insertion import insert_all, insertion_work
from pl_treeiso.algorithms.paper.group import paper_work, symmetrize_as_in_paper
from pl_treeiso.choices import Character, Method, check_choice, is_signed
from pl_treeiso.circuits.circuit import Allocator, Block
from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.templates.group_limits import check_group_size, checked_group, has_all_orders
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.overlaps import OR_TEST, checked_when_run, compare_states
from pl_treeiso.templates.states import States, least_width, listed, read_states
from pl_treeiso.templates.wiring import Wiring


class Symmetrization:
    """A checked request: its states as circuits, and the method that will serve it."""

    def __init__(
        self,
        group: PermutationGroup,
        states: Sequence[Any],
        registers: Sequence[Sequence[Hashable]],
        character: str | None,
        method: str,
        work_offered: int = 0,
    ) -> None:
        check_choice("method", method)
        self.group, self.signed, self.width = group, is_signed(character), len(registers[0])
        self.states, angles = read_states(states, registers)
        self.likeness = compare_states(self.states, angles, states)
        self.method = self._choose(method, work_offered)
        self.angles = checked_when_run(self.states, angles, states, self.method == "insertion")

    @classmethod
    def unplaced(
        cls, group: Any, states: Any, width: int | None, character: str | None, method: str
    ) -> "Symmetrization":
        """The request on registers of ``width`` wires, or of the fewest that hold the states."""
        states = listed(states, checked_group(group).degree)
        if width is None:
            width = least_width(states)
        if not isinstance(width, int) or width < 1:
            raise TreeisoError(f"width must be a whole number of wires, at least 1, not {width!r}.")
        return cls(group, states, Allocator().registers([width] * group.degree), character, method)

    def _choose(self, method: str, work_offered: int) -> str:
        bosonic = has_all_orders(self.group) and not self.signed
        known = all(state.value is not None for state in self.states)
        if repeat := self.likeness.repeat:
            self._check_repeat(*repeat, method)
        if method in ("dicke", "insertion") and not bosonic:
            raise TreeisoError(
                f"Method {method!r} serves only the full symmetric group, without a sign. "
                "Use method 'chain' or 'auto'."
            )
        if method == "dicke" and not known:
            raise TreeisoError(
                "Method 'dicke' needs basis states, as integers or bits that are not traced. "
                "Use method 'insertion' or 'auto'."
            )
        if method != "auto":
            return method
        if repeat:
            return "dicke" if known else "insertion"
        # States that cannot be compared may repeat, and insertion is right either way.
        can_insert = bosonic and work_offered >= insertion_work(self.group.degree)
        return "insertion" if can_insert and not self.likeness.certain else "chain"

    def _check_repeat(self, first: int, second: int, method: str) -> None:
        equal = f"states[{first}] and states[{second}] are equal (overlap 1)"
        if not has_all_orders(self.group):
            raise TreeisoError(
                f"{equal}. Repeated states need the full symmetric group: under other groups the "
                f"task is in general as hard as graph isomorphism. Give distinct states, {OR_TEST}"
            )
        if self.signed:
            raise TreeisoError(
                f"{equal}, and repeated states cannot be antisymmetrized. Give distinct states, "
                "or leave out the character 'sign'."
            )
        if method in ("chain", "paper"):
            raise TreeisoError(
                f"{equal}, but method {method!r} needs orthogonal states. "
                "Use method 'insertion' or 'auto'."
            )

    @property
    def work_needed(self) -> int:
        if self.method == "dicke":
            return 0
        if self.method == "insertion":
            return insertion_work(self.group.degree)
        return paper_work(self.group) if self.method == "paper" else int(self.group.order > 1)

    def circuit(self, work_offered: int = 0) -> Block:
        """The block on the registers, end to end, and then the work wires that it uses."""
        wires = Allocator()
        registers = wires.registers([self.width] * self.group.degree)
        spare = min(work_offered, USEFUL_WORK_WIRES) if self.method == "chain" else 0
        work = wires.register(max(self.work_needed, spare))
        if self.method == "dicke":
            values = tuple(state.value for state in self.states)
            return split_and_shift(registers, values=values).block
        if self.method != "insertion":
            check_group_size(self.group)
            build = symmetrize_by_chain if self.method == "chain" else symmetrize_as_in_paper
            call = build(registers, work, group=self.group, states=self.states, signed=self.signed)
            return call.block
        # The commonest state goes first, because its copies need no symmetrizing.
        firsts = self.likeness.firsts
        [(commonest, alike)] = Counter(firsts).most_common(1)
        order = sorted(range(len(firsts)), key=lambda i: firsts[i] != commonest)
        circuits = tuple(self.states[i].circuit for i in order)
        return insert_all(registers, work, states=circuits, alike=alike).block.named("Symmetrize")


class Symmetrize(Subcircuit):
    """Take |0...0> to the normalized sum over a group's elements π of χ(π) π|ψ_0 ... ψ_n-1>.

    π moves the content of register k to register π(k), and χ is 1 or the sign. The angles of the
    states are this operator's parameters, so it can be differentiated.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        states: n orthonormal states. Each is an integer (a basis state, first wire most
            significant), a list of bits, a vector, or an operator or function ``f(wires)`` that
            prepares it from zero. They may repeat under the full symmetric group without a sign.
        registers: n lists of wires, all of one length.
        work_wires: wires in |0> that return to |0>. :meth:`wire_counts` says how many are needed.
            The chain method needs one, and takes far fewer CNOTs with two.
        character: ``None``, or ``"sign"`` for an antisymmetric state.
        method: ``"chain"``, ``"dicke"`` for repeated basis states, ``"insertion"`` for any repeated
            states, ``"paper"`` for the paper's section 5, or ``"auto"`` for one of the first three.

    >>> pair = pt.PermutationGroup.symmetric(2)
    >>> singlet = pt.Symmetrize(pair, [0, 1], [[0], [1]], work_wires=[2], character="sign")
    >>> for bits, amplitude in pt.amplitudes(singlet, wires=[0, 1]).items():
    ...     print(bits, f"{amplitude.real:+.4f}")
    01 +0.7071
    10 -0.7071
    """

    def __init__(
        self,
        group: PermutationGroup,
        states: States,
        registers: Sequence[WiresLike],
        work_wires: WiresLike = (),
        character: Character | None = None,
        method: Method = "auto",
    ) -> None:
        states = listed(states, checked_group(group).degree)
        wiring = Wiring("Symmetrize")
        data = wiring.equal_registers("registers", registers, group.degree)
        work = wiring.register("work_wires", work_wires)
        labels = wiring.labels
        homes = [labels[register.start : register.stop] for register in data]
        request = Symmetrization(group, states, homes, character, method, len(work))
        wiring.check_work(work, request.work_needed)
        self._init_from(request.circuit(len(work)).apply(*data, work), labels, request.angles)

    @staticmethod
    def wire_counts(
        group: PermutationGroup,
        states: States,
        character: Character | None = None,
        method: Method = "auto",
        *,
        width: int | None = None,
    ) -> tuple[int, int]:
        """The numbers of data wires, in all registers together, and of work wires.

        ``width`` is the length of a register. By default it is the least that holds the states.

        >>> pt.Symmetrize.wire_counts(pt.PermutationGroup.symmetric(8), range(8))
        (24, 1)
        """
        states = listed(states)
        request = Symmetrization.unplaced(group, states, width, character, method)
        # One-hot vectors may be where training starts, and are no basis states once it does.
        if (
            method == "auto"
            and request.method == "dicke"
            and any(np.shape(state) == (1 << request.width,) for state in states)
        ):
            return group.degree * request.width, insertion_work(group.degree)
        return group.degree * request.width, request.work_needed
