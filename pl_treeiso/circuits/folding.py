"""Constant folding for circuits: a wire stays off the device until it is entangled.

Until then its state is two numbers. While that is a classical bit, it also decides the gates that
it controls.
"""

from cmath import exp, phase
from collections.abc import Hashable, Iterable, Sequence
from math import atan2
from typing import Any

import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import MAX_DECOMPOSED_GATES, Condition, Gate, check_calls, flatten
from pl_treeiso.circuits.gates import to_operators, to_steps
from pl_treeiso.circuits.logic import flip, swap
from pl_treeiso.circuits.matrices import ROUNDING, matrix_of
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import LimitError, TreeisoError

_RESIDUE = 1e-13


class Folder:
    """Follows a circuit from |0...0>, and keeps the gates that the device must run.

    A plain swap only renames wires, so a wire may end under another label: see :meth:`realize`.

    Attributes:
        operations: the gates that are left.
    """

    def __init__(self, wires: Iterable[Hashable], operations: Iterable[Operator]) -> None:
        self._labels = list(wires)
        self._index = {label: wire for wire, label in enumerate(self._labels)}
        self._alone: dict[int, tuple[complex, complex]] = dict.fromkeys(
            self._index.values(), (1, 0)
        )
        self.operations: list[Operator] = []
        self._phase = 0.0
        with qp.QueuingManager.stop_recording():
            for operator in operations:
                self._follow(operator)

    def bit(self, label: Hashable) -> int | None:
        """The classical value that a wire ends with, if that is known."""
        return self._bit(self._index[label])

    def realize(self, labels: Iterable[Hashable]) -> list[Hashable]:
        """Put wires on the device, and give the labels that they have there."""
        wires = [self._index[label] for label in labels]
        with qp.QueuingManager.stop_recording():
            self._load(wires)
        return [self._labels[wire] for wire in wires]

    def final_phase(self) -> Any:
        """The angle of the ``qp.GlobalPhase`` that the gates and the known bits lack."""
        return self._phase - sum(phase(zero or one) for zero, one in self._alone.values())

    def _bit(self, wire: int) -> int | None:
        zero, one = self._alone.get(wire, (1, 1))
        return None if zero and one else int(not zero)

    def _follow(self, operator: Operator) -> None:
        try:
            blank = all(self.bit(label) == 0 for label in operator.wires.labels)
            steps = list(to_steps(operator, self._index, blank=blank))
        except LimitError:
            raise
        except TreeisoError:
            # Noise and the like have no gates to follow, and run as they are.
            renamed = dict(zip(operator.wires, self.realize(operator.wires), strict=True))
            self.operations.append(operator.map_wires(renamed))
            return
        check_calls(steps, MAX_DECOMPOSED_GATES, "for folding")
        for gate in flatten(steps):
            if any(self._bit(wire) == 1 - bit for wire, bit in gate.when):
                continue
            when = tuple(control for control in gate.when if self._bit(control[0]) is None)
            if gate.name == "Barrier":
                self._fence(gate.targets or range(len(self._labels)))
            elif gate.name == "SWAP":
                for first, second in zip(gate.targets, gate.partners, strict=True):
                    self._swap(first, second, when)
            elif gate.name == "GlobalPhase":
                self._shift(gate.parameter, when)
            else:
                for wire in gate.targets:
                    self._rotate(Gate(gate.name, (wire,), when, gate.parameter))

    def _fence(self, wires: Sequence[int]) -> None:
        if quantum := [wire for wire in wires if self._bit(wire) is None]:
            self._keep(Gate("Barrier", quantum))

    def _swap(self, first: int, second: int, when: Condition) -> None:
        bits = self._bit(first), self._bit(second)
        if not when:
            labels, alone = self._labels, self._alone
            labels[first], labels[second] = labels[second], labels[first]
            pairs = ((first, second), (second, first))
            alone.update({to: alone.pop(wire) for wire, to in pairs if wire in alone})
        elif None in bits:
            self._keep(swap((first,), (second,), when))
        elif bits[0] != bits[1]:
            self._keep(flip(first, second, when=when))

    def _shift(self, angle: Any, when: Condition) -> None:
        if when:
            self._keep(Gate("GlobalPhase", (), when, angle))
        else:
            self._phase = self._phase + angle

    def _rotate(self, gate: Gate) -> None:
        (wire,) = gate.targets
        if wire not in self._alone or (gate.parameter is not None and is_variable(gate.parameter)):
            self._keep(gate)
            return
        (a, b), (c, d) = matrix_of(gate.name, gate.parameter)
        bit = self._bit(wire)
        if not gate.when:
            zero, one = self._alone[wire]
            zero, one = a * zero + b * one, c * zero + d * one
            self._alone[wire] = zero * (abs(zero) > _RESIDUE), one * (abs(one) > _RESIDUE)
        elif bit is None or max(abs(b), abs(c)) > ROUNDING:
            self._keep(gate)
        elif angle := phase(d if bit else a):
            self._shift(-angle, gate.when)

    def _keep(self, gate: Gate) -> None:
        self._load([*(wire for wire, _ in gate.when), *gate.targets, *gate.partners])
        self.operations.extend(to_operators(gate, self._labels))

    def _load(self, wires: Iterable[int]) -> None:
        """Prepare the present state of wires that were off the device."""
        for wire in wires:
            if wire not in self._alone:
                continue
            zero, one = self._alone.pop(wire)
            label = self._labels[wire]
            self._phase = self._phase - phase(zero or one)
            if not zero:
                self.operations.append(qp.X(label))
            elif one:
                ratio = one * exp(-1j * phase(zero))
                real = abs(ratio.imag) < ROUNDING
                turn = 2 * atan2(ratio.real if real else abs(one), abs(zero))
                self.operations.append(qp.RY(turn, label))
                if not real:
                    self.operations.append(qp.PhaseShift(phase(ratio), label))
