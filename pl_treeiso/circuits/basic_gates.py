"""Any unitary circuit as one-qubit gates, CNOTs and barriers, and what that costs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.synthesis import Gate, Wires, controlled
from pl_treeiso.errors import TreeisoError

_ROTATIONS = {"RX", "RY", "RZ", "PhaseShift", "GlobalPhase"}
_ELEMENTARY = _ROTATIONS | {"PauliX", "PauliY", "PauliZ", "Hadamard", "SWAP"}


class _Step(NamedTuple):
    """An elementary gate or a barrier, with all the controls that its wrappers add."""

    gate: Gate
    controls: Wires
    values: tuple[bool, ...]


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


def basic_gates(tape: QuantumScript) -> Iterator[Gate]:
    """The gates of :func:`to_basic_gates` one by one, without building operators."""
    wires = tape.wires.labels
    for gate, controls, values in _steps(tape.operations):
        if gate.name == "Barrier":
            yield Gate("Barrier", gate.wires or wires)
            continue
        busy = {*controls, *gate.wires}
        idle = tuple(islice((wire for wire in wires if wire not in busy), len(controls)))
        flips = [Gate("PauliX", (c,)) for c, on in zip(controls, values, strict=True) if not on]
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
    for gate, controls, _ in _steps(tape.operations):
        if gate.name != "Barrier":
            idle = min(width - len(controls) - len(gate.wires), len(controls))
            total += _cnots(gate.name, len(gate.wires), len(controls), idle)
    return total


@cache
def _cnots(name: str, targets: int, controls: int, idle: int) -> int:
    wires = tuple(range(targets + controls + idle))
    gate = Gate(name, wires[:targets], (1.0,) if name in _ROTATIONS else ())
    gates = controlled(gate, wires[targets : targets + controls], wires[targets + controls :])
    return sum(basic.name == "CNOT" for basic in gates)


def _steps(operations: Sequence[Operator]) -> Iterator[_Step]:
    """Decompose down to elementary gates, carrying controls and inversion inward."""
    pending: list[tuple[Operator, Wires, tuple[bool, ...], bool]]
    pending = [(op, (), (), False) for op in reversed(operations)]
    while pending:
        op, controls, values, inverse = pending.pop()
        if isinstance(op, qp.ops.Controlled):
            controls += op.control_wires.labels
            pending.append((op.base, controls, (*values, *op.control_values), inverse))
        elif isinstance(op, qp.ops.Adjoint):
            pending.append((op.base, controls, values, not inverse))
        elif isinstance(op, qp.Barrier):
            if not op.only_visual:
                yield _Step(Gate("Barrier", op.wires.labels), (), ())
        elif op.name in _ELEMENTARY:
            wires = () if op.name == "GlobalPhase" else op.wires.labels
            angles = tuple(-angle if inverse else angle for angle in op.data)
            yield _Step(Gate(op.name, wires, angles), controls, values)
        else:
            parts = _decomposition(op)
            ordered = parts if inverse else reversed(parts)
            pending.extend((part, controls, values, inverse) for part in ordered)


def _decomposition(op: Operator) -> Sequence[Operator]:
    if not op.has_decomposition:
        raise TreeisoError(
            f"{op.name} does not decompose into one-qubit gates and CNOTs. Use unitary gates only."
        )
    with qp.QueuingManager.stop_recording():
        return op.decomposition()
