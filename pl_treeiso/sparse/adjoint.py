"""Gradients of expectation values by the adjoint method.

After one run forward, the state ψ and λ = Oψ go back through the circuit together. Where they pass
a gate exp(θG), the mean of O gains the slope 2 Re <λ|G|ψ>.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from math import pi, sqrt
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Gate, Step, undo
from pl_treeiso.circuits.matrices import Matrix
from pl_treeiso.errors import LimitError
from pl_treeiso.sparse import kernels, observables
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.lowering import UndefinedStateError, lowered
from pl_treeiso.sparse.measurements import measure
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.results import wanted_bits, with_wires
from pl_treeiso.sparse.schedule import changed_wires
from pl_treeiso.sparse.simulation import (
    apply_steps,
    final_swap_test,
    finish_swap_test,
    load_vectors,
    swapped,
)
from pl_treeiso.sparse.simulator import Simulator
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.stream import Scope
from pl_treeiso.sparse.trainable import Angle, marked_steps
from pl_treeiso.user_warnings import warn

_GENERATORS: dict[str, Matrix] = {
    "RX": ((0, -0.5j), (-0.5j, 0)),
    "RY": ((0, -0.5), (0.5, 0)),
    "RZ": ((-0.5j, 0), (0, 0.5j)),
    "PhaseShift": ((0, 0), (0, 1j)),
}

_TWO_TERMS = ((0.5, pi / 2),)
_FOUR_TERMS = (((sqrt(2) + 1) / sqrt(32), pi / 2), ((1 - sqrt(2)) / sqrt(32), 3 * pi / 2))
"""Weights of f(θ + shift) - f(θ - shift). A controlled rotation needs the second rule."""


def jacobian(tape: QuantumScript, max_memory: int) -> np.ndarray:
    """A row for each of the tape's means, and a column for each trainable parameter."""
    with suppress(UndefinedStateError):
        gradient = _Gradient(tape, max_memory)
        with suppress(LimitError):
            return gradient.by_adjoint()
        warn(
            "The adjoint method needs more than max_memory for this circuit, so the gradient comes "
            "from parameter shifts, at two or four runs for each use of an angle. Raise "
            'max_memory, or ask for diff_method="parameter-shift".'
        )
        return gradient.by_shifts()
    return np.full((len(tape.measurements), len(tape.trainable_params)), np.nan)


class _Gradient:
    """A tape as steps from a first state, and the places of the trained gates among them."""

    def __init__(self, tape: QuantumScript, max_memory: int) -> None:
        self.means, self.index = with_wires(tape, None)
        self.shape = len(self.means), len(tape.trainable_params)
        self.start = SparseState(len(self.index) + 1, Budget(max_memory))
        self.test = final_swap_test(tape)
        skipped = load_vectors(self.start, tape.operations, self.index)
        skipped |= {len(tape.operations) - 1} if self.test else set()
        self.steps = list(marked_steps(tape, self.index, skipped))
        self.trained = [
            (place, step)
            for place, step in enumerate(self.steps)
            if isinstance(step, Gate) and isinstance(step.parameter, Angle)
        ]
        # Before the step that first changes it, a wire has the bit that it starts with.
        self.first_changes = {
            wire: place
            for place in reversed(range(len(self.steps)))
            for wire in changed_wires(self.steps[place])
        }
        if self.test:
            control = self.index[self.test.wires[0]]
            if control in self.first_changes or not self.start.are_zero([control]):
                self.steps += lowered([self.test], self.index)
                self.test = None
        self.wanted = {} if self.test else wanted_bits(self.means, self.index)

    def by_adjoint(self) -> np.ndarray:
        slopes = np.zeros(self.shape)
        if not self.trained:
            return slopes
        cuts = [place + 1 for place, _ in self.trained]
        state = self.start.copy()
        apply_steps(state, self.steps[: cuts[-1]])
        end = state.copy()
        apply_steps(end, self.steps[cuts[-1] :], self.wanted)
        bras = [
            (row, bra) for row, mean in enumerate(self.means) for bra in self._images(end, mean)
        ]
        del end

        ket, wires = Simulator(state), list(range(len(state.owners)))
        backward = [(row, bra, Simulator(bra)) for row, bra in bras]
        pieces = pairwise([len(self.steps), *reversed(cuts)])
        for (stop, start), (_, gate) in zip(pieces, reversed(self.trained), strict=True):
            steps, known = undo(self.steps[start:stop]), self._first_bits(start, stop)
            if start < cuts[-1]:
                ket.run(Scope(steps, wires))
            for row, bra, simulator in backward:
                if known:
                    apply_steps(simulator.settled(), steps, known)
                elif bra.scalar:
                    simulator.run(Scope(steps, wires))
                if bra.scalar:
                    slope = _between_few(simulator, gate, ket)
                    if slope is None:
                        slope = inner(simulator.settled(), _differentiated(ket.settled(), gate))
                    else:
                        slope *= bra.scalar.conjugate() * state.scalar
                    slopes[row, gate.parameter.position] += 2 * gate.parameter.sign * slope.real
        return slopes

    def _images(self, state: SparseState, mean: Any) -> Iterator[SparseState]:
        """States that add up to λ, apart from a multiple of ψ, which has no slope."""
        if self.test:
            (same, _), (_, differ) = qp.matrix(mean.obs)
            image = swapped(state, self.test, self.index)
            image.scalar *= (same - differ) / 2
            yield image
        elif state.scalar:
            terms = [term for term in observables.products(mean.obs) if term[1]]
            yield from observables.summed_images(state, terms, self.index)

    def _first_bits(self, start: int, stop: int) -> dict[int, int]:
        """The bits of the wires that these steps change first. Other branches of λ never meet ψ."""
        changed = {wire for step in self.steps[start:stop] for wire in changed_wires(step)}
        return {
            wire: self.start.known[wire]
            for wire in changed
            if self.first_changes.get(wire, start) >= start and not self.start.owners[wire]
        }

    def by_shifts(self) -> np.ndarray:
        slopes = np.zeros(self.shape)
        for place, gate in self.trained:
            angle, steps = gate.parameter, self.steps.copy()
            rule = _FOUR_TERMS if gate.when and gate.name in ("RX", "RY", "RZ") else _TWO_TERMS
            for weight, shift in rule:
                for side in (1, -1):
                    steps[place] = gate._replace(parameter=float(angle) + side * shift)
                    slopes[:, angle.position] += side * angle.sign * weight * self._values(steps)
        return slopes

    def _values(self, steps: Sequence[Step]) -> np.ndarray:
        state = self.start.copy()
        apply_steps(state, steps, self.wanted)
        if self.test:
            finish_swap_test(state, self.test, self.index)
        return np.array([measure(state, mean, self.index) for mean in self.means])


def _differentiated(state: SparseState, gate: Gate) -> SparseState:
    """Gψ, for the gate exp(θG)."""
    state = state.copy()
    kernels.project(state, gate.when)
    if gate.targets:
        kernels.rotate(state, _GENERATORS[gate.name], gate.targets[0], ())
    else:
        state.scalar *= -1j
    return state


def _between_few(bra: Simulator, gate: Gate, ket: Simulator) -> complex | None:
    """<λ|G|ψ> without the states' scalars, if each of them is one dictionary."""
    if not (gate.targets and (left := bra.few.whole()) and (right := ket.few.whole())):
        return None
    (bras, bra_ones), (kets, ket_ones) = left, right
    mask = sum([1 << wire for wire, _ in gate.when])
    value = sum([bit << wire for wire, bit in gate.when])
    wire, generator, total = gate.targets[0], _GENERATORS[gate.name], 0j
    for string in [key | ket_ones for key in kets if (key | ket_ones) & mask == value]:
        bit = string >> wire & 1
        for new, row in enumerate(generator):
            other = string ^ (new ^ bit) << wire
            if row[bit] and other & bra_ones == bra_ones:
                met = bras.get(other ^ bra_ones, 0.0)
                total += met.conjugate() * row[bit] * kets[string ^ ket_ones]
    return total
