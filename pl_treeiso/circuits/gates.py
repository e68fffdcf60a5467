"""Translation between PennyLane's operators and the light circuit form."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from math import pi
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Condition, Gate, Steps, undo
from pl_treeiso.circuits.vectors import prepare_variable_vector
from pl_treeiso.errors import TreeisoError

_FIXED = frozenset({"PauliX", "PauliY", "PauliZ", "Hadamard"})
_ROTATIONS = frozenset({"RX", "RY", "RZ", "PhaseShift"})
_PHASES = {"S": pi / 2, "T": pi / 4}
_IDLE = frozenset({"Identity", "Snapshot", "WireCut"})

# PennyLane's own classes for controlled gates: quicker to make than through qp.ctrl.
_CONTROLLED = {
    ("PauliX", 1): qp.CNOT,
    ("PauliX", 2): qp.Toffoli,
    ("PauliZ", 1): qp.CZ,
    ("SWAP", 1): qp.CSWAP,
    ("RY", 1): qp.CRY,
}


def is_variable(value: Any) -> bool:
    """Whether a parameter is being traced or differentiated, and so must be passed on as it is."""
    return bool(qp.math.is_abstract(value) or qp.math.requires_grad(value))


def to_operators(gate: Gate, labels: Sequence[Hashable]) -> Iterator[Operator]:
    """Plain or controlled PennyLane gates, never a wrapper around a wrapper.

    Lightning's adjoint method differentiates stacked wrappers wrongly, without a warning.
    """
    controls = [labels[wire] for wire, _ in gate.when]
    bits = [bit for _, bit in gate.when]
    angles = () if gate.parameter is None else (gate.parameter,)
    ready_made = _CONTROLLED.get((gate.name, len(controls))) if all(bits) else None
    for targets in _operands(gate):
        wires = [labels[wire] for wire in targets]
        if ready_made:
            yield ready_made(*angles, wires=controls + wires)
        else:
            operator = getattr(qp, gate.name)(*angles, wires=wires)
            yield controlled(operator, gate.when, labels)


def controlled(operator: Operator, when: Condition, labels: Sequence[Hashable]) -> Operator:
    if not when:
        return operator
    # qp.ctrl would give a qp.CH, and Qiskit's transpiler crashes on one beside a matrix gate.
    control = qp.ops.Controlled if isinstance(operator, qp.Hadamard) else qp.ctrl
    return control(operator, [labels[wire] for wire, _ in when], [bit for _, bit in when])


def _operands(gate: Gate) -> Iterator[Sequence[int]]:
    if gate.name == "SWAP":
        yield from zip(gate.targets, gate.partners, strict=True)
    elif gate.name in _FIXED or gate.name in _ROTATIONS:
        yield from zip(gate.targets)
    else:
        yield gate.targets


@cache
def is_controlled(kind: type) -> bool:
    """Asked once for each class, since ``isinstance`` on operators is slow."""
    return issubclass(kind, qp.ops.Controlled)


def to_steps(
    operator: Any, index: Mapping[Hashable, int], when: Condition = (), *, matrices: bool = False
) -> Steps:
    """Decompose any unitary operator into steps, on the wires that ``index`` gives its labels.

    With ``matrices``, small gates that have no step of their own become matrices, which a
    simulator applies in one go. Call this with PennyLane's recording stopped.
    """
    while is_controlled(operator.__class__):
        parts = operator.hyperparameters
        bits = zip(parts["control_wires"].labels, parts["control_values"], strict=True)
        when += tuple([(index[label], int(bit)) for label, bit in bits])
        operator = parts["base"]
    name = operator.name
    wires = tuple([index[label] for label in operator.wires.labels])
    if name in _FIXED:
        yield Gate(name, wires, when)
    elif name == "SWAP":
        yield Gate(name, wires[:1], when, partners=wires[1:])
    elif name in _ROTATIONS:
        yield Gate(name, wires, when, operator.data[0])
    elif name in _PHASES:
        yield Gate("PhaseShift", wires, when, _PHASES[name])
    elif name == "GlobalPhase":
        yield Gate(name, (), when, operator.data[0])
    elif name == "Barrier":
        yield Gate(name, wires)
    elif name in _IDLE:
        return
    elif hasattr(operator, "as_call"):
        yield operator.as_call(wires, when)
    elif isinstance(operator, qp.ops.Adjoint):
        yield from undo(to_steps(operator.base, index, when, matrices=matrices))
    elif matrices and _is_plain_matrix(operator):
        yield Gate("QubitUnitary", wires, when, np.asarray(operator.matrix(), dtype=complex))
    else:
        for part in _decompose(operator):
            yield from to_steps(part, index, when, matrices=matrices)


def _is_plain_matrix(operator: Operator) -> bool:
    if not operator.has_matrix or isinstance(operator, qp.operation.Channel | qp.Projector):
        return False
    small = 0 < len(operator.wires) <= 4
    return small or isinstance(operator, qp.QubitUnitary) or not operator.has_decomposition


def _decompose(operator: Operator) -> Sequence[Operator]:
    if not operator.has_decomposition:
        raise TreeisoError(
            f"{operator.name} does not decompose into one-qubit, controlled and swap gates. "
            "Use unitary gates only: no noise channel, measurement or postselection."
        )
    if isinstance(operator, qp.StatePrep) and is_variable(operator.data[0]):
        prepare = qp.tape.make_qscript(prepare_variable_vector)
        return prepare(operator.data[0], operator.wires).operations
    return operator.decomposition()
