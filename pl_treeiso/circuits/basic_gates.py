"""Any unitary circuit as one-qubit gates, CNOTs and barriers, and what that costs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import MAX_DECOMPOSED_GATES, check_calls, flatten
from pl_treeiso.circuits.gates import all_to_steps, operands
from pl_treeiso.circuits.synthesis import BasicGate, Wires, controlled

_ROTATIONS = {"RX", "RY", "RZ", "PhaseShift", "GlobalPhase"}


class _Step(NamedTuple):
    """An elementary gate or a barrier, with all the controls that its wrappers add."""

    gate: BasicGate
    controls: Wires
    values: tuple[int, ...]


@qp.transform
def to_basic_gates(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Rewrite a circuit in X, Y, Z, H, RX, RY, RZ, CNOT and barriers, up to a global phase.

    Angles stay differentiable. No wire is added, but a gate with five or more controls borrows
    other wires of the circuit.

    >>> [tape], _ = to_basic_gates(qp.tape.QuantumScript([qp.CRY(0.5, [0, 1])]))
    >>> tape.operations
    [RY(0.25, wires=[1]), CNOT(wires=[0, 1]), RY(-0.25, wires=[1]), CNOT(wires=[0, 1])]
    """
    with qp.QueuingManager.stop_recording():
        operations = [
            getattr(qp, name)(*angles, wires=wires) for name, wires, angles in basic_gates(tape)
        ]
    return [tape.copy(operations=operations)], itemgetter(0)


def basic_gates(tape: QuantumScript) -> Iterator[BasicGate]:
    """The gates of :func:`to_basic_gates` one by one, without building operators."""
    wires = tape.wires.labels
    for gate, controls, values in _steps(tape):
        if gate.name == "Barrier":
            yield BasicGate("Barrier", gate.wires or wires)
            continue
        busy = {*controls, *gate.wires}
        idle = tuple(islice((wire for wire in wires if wire not in busy), len(controls)))
        flips = [
            BasicGate("PauliX", (c,)) for c, on in zip(controls, values, strict=True) if not on
        ]
        yield from flips
        yield from controlled(gate, controls, idle)
        yield from flips


def count_two_qubit_gates(tape: QuantumScript) -> int:
    """The CNOTs that :func:`to_basic_gates` would give, before any routing or optimization.

    >>> count_two_qubit_gates(qp.tape.QuantumScript([qp.Toffoli([0, 1, 2]), qp.CH([0, 1])]))
    7
    """
    width = len(tape.wires)
    total = 0
    for gate, controls, _ in _steps(tape):
        if gate.name != "Barrier":
            idle = min(width - len(controls) - len(gate.wires), len(controls))
            total += _cnots(gate.name, len(gate.wires), len(controls), idle)
    return total


@cache
def _cnots(name: str, targets: int, controls: int, idle: int) -> int:
    wires = tuple(range(targets + controls + idle))
    gate = BasicGate(name, wires[:targets], (1.0,) if name in _ROTATIONS else ())
    gates = controlled(gate, wires[targets : targets + controls], wires[targets + controls :])
    return sum(basic.name == "CNOT" for basic in gates)


def _steps(tape: QuantumScript) -> Iterator[_Step]:
    """Each elementary gate of a circuit by itself, on the circuit's own labels."""
    labels = tape.wires.labels
    with qp.QueuingManager.stop_recording():
        steps = list(all_to_steps(tape.operations, {label: i for i, label in enumerate(labels)}))
    check_calls(steps, MAX_DECOMPOSED_GATES, "outside the sparse device")
    for gate in flatten(steps):
        controls = tuple([labels[wire] for wire, _ in gate.when])
        values = tuple([bit for _, bit in gate.when])
        angles = () if gate.parameter is None else (gate.parameter,)
        for wires in operands(gate):
            yield _Step(
                BasicGate(gate.name, tuple([labels[w] for w in wires]), angles), controls, values
            )
