"""The projector onto a symmetry sector, in the branch where some controls return to zero."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pl_treeiso.algorithms.action import Action
from pl_treeiso.algorithms.levels import Level, choice_width, levels
from pl_treeiso.algorithms.multiplexer import prepare_amplitudes
from pl_treeiso.algorithms.total_spin import MAX_SPIN_QUBITS, flag_other_spins, spin_work
from pl_treeiso.circuits.circuit import Allocator, Register, Steps, subroutine, undo, within
from pl_treeiso.circuits.logic import flip, hadamard, is_one, negate, uniform
from pl_treeiso.groups import Character, PermutationGroup

MAX_WEIGHTED_CONTROLS = 19
"""The most controls for a character of a higher dimension, which takes gates for all values."""


@dataclass(frozen=True)
class Sector:
    """A character of a group on registers of ``width`` wires, and the way to project onto it.

    Attributes:
        spin_flip: the eigenvalue of X on all wires, if that is projected too.
        split: whether levels are split into cyclic factors, which can take a few more controls.
    """

    group: PermutationGroup
    character: Character
    width: int
    spin_flip: int | None = None
    fermionic: bool = False
    split: bool = True

    @property
    def is_total_spin(self) -> bool:
        """Whether the sector is a partition on qubits, which needs no sum over the group."""
        on_qubits = self.character.rows is not None and self.width == 1 and not self.fermionic
        return on_qubits and (self.character.dimension > 1 or self.group.degree <= MAX_SPIN_QUBITS)

    @property
    def levels(self) -> list[Level]:
        pairs = levels(self.group)
        return [each for level, parts in pairs for each in (parts if self.split else [level])]

    @property
    def controls(self) -> int:
        if self.is_total_spin:
            count = 1
        elif self.split:
            count = sum(level.width for level in self.levels)
        else:
            count = sum(map(choice_width, self.group.orbit_sizes))
        return count + (self.spin_flip is not None)

    @property
    def work_needed(self) -> int:
        return spin_work(self.group.degree) if self.is_total_spin else 0

    @property
    def work_used(self) -> int:
        """The most work wires that save gates."""
        if self.is_total_spin:
            return self.work_needed
        return max(choice_width(max(self.group.orbit_sizes)) - 1, 0)

    @property
    def normalization(self) -> float:
        """The α of P/α. For a sum with weights, it is the sum of their sizes: (d/|G|) Σ |χ(π)|."""
        if self.is_total_spin or self.character.dimension == 1:
            return 1.0
        return float(self.character.dimension * abs(self.weights).sum() / self.group.order)

    @cached_property
    def weights(self) -> np.ndarray:
        """χ(π) for each value of the controls, and 0 where that names no element."""
        elements = [list(level.elements()) for level in self.levels]
        widths = [level.width for level in self.levels]

        def products(depth: int, index: int, before: np.ndarray) -> Iterator[tuple[int, list[int]]]:
            if depth == len(widths):
                yield index, before.tolist()
                return
            for choice, element in enumerate(elements[depth]):
                yield from products(depth + 1, index << widths[depth] | choice, element[before])

        weights = np.zeros(1 << sum(widths), complex)
        for index, element in products(0, 0, np.arange(self.group.degree)):
            weights[index] = self.character.value(element)
        return weights


@subroutine("SymmetryTest")
def project(
    registers: Sequence[Register], controls: Register, work: Register, *, sector: Sector
) -> Steps:
    """Apply P/α to the registers, in the branch where the controls return to zero."""
    wires = [wire for register in registers for wire in register]
    if sector.spin_flip is not None:
        controls, last = controls[:-1], controls[-1]
        sign = [negate(last)] * (sector.spin_flip < 0)
        yield from within([hadamard(last)], flip(*wires, when=is_one(last)), *sign)
    if sector.is_total_spin:
        yield from flag_other_spins(wires, controls[0], work, sector.character.rows or ())
        return

    choices = Allocator(registers[-1][-1] + 1).registers(level.width for level in sector.levels)
    if sector.character.dimension == 1:
        # The sum over the group is a product of sums, one for each level.
        action = Action(registers, sector.character, sector.fermionic)
        for level, choice in zip(sector.levels, choices, strict=True):
            yield from within(uniform(choice, len(level.orbit)), *level.apply(choice, action, work))
        return

    # Half of each weight goes in before the permutation, and half with its phase after it.
    roots = np.sqrt(abs(sector.weights))
    yield from prepare_amplitudes(controls, roots)
    for level, choice in zip(sector.levels, choices, strict=True):
        yield from level.apply(choice, Action(registers, fermionic=sector.fermionic), work)
    yield from undo(prepare_amplitudes(controls, roots * np.sign(sector.weights)))
