"""Translation between PennyLane's operators and the light circuit form."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import compress
from math import pi
from operator import itemgetter
from typing import Any, cast

import numpy as np
import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Condition, Gate, Steps, undo, within
from pl_treeiso.circuits.logic import flip
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.circuits.unitaries import (
    checked_unitary,
    trained_orbitals,
    trained_unitary,
    variable_power,
    warn_of_real_entries,
)
from pl_treeiso.circuits.vectors import prepare_variable_vector
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.user_warnings import warn

MAX_MATRIX_WIRES = 8
"""The widest gate that is decomposed from its matrix alone."""

_FIXED = frozenset({"PauliX", "PauliY", "PauliZ", "Hadamard"})
ROTATIONS = frozenset({"RX", "RY", "RZ", "PhaseShift"})
_PHASES = {"S": pi / 2, "T": pi / 4}
EXCITATIONS = frozenset({"SingleExcitation", "DoubleExcitation"})
_BASIS_STATES = frozenset({"BasisState", "BasisEmbedding"})
_IDLE = frozenset({"Barrier", "Identity", "Snapshot", "WireCut"})

# PennyLane's own classes for controlled gates: quicker to make than through qp.ctrl.
_CONTROLLED = {
    ("PauliX", 1): qp.CNOT,
    ("PauliX", 2): qp.Toffoli,
    ("PauliZ", 1): qp.CZ,
    ("SWAP", 1): qp.CSWAP,
    ("RY", 1): qp.CRY,
}


def to_operators(gate: Gate, labels: Sequence[Hashable]) -> Iterator[Operator]:
    """Plain or controlled PennyLane gates, never a wrapper around a wrapper.

    Lightning's adjoint method differentiates stacked wrappers wrongly, without a warning.
    """
    if gate.name == "GlobalPhase" and gate.when:
        # Lightning crashes on a controlled phase that leaves no wire free to be its target.
        *others, (wire, bit) = sorted(gate.when, key=itemgetter(1))
        shift = Gate("PhaseShift", (wire,), tuple(others), -gate.parameter)
        for step in within([flip(wire)] * (not bit), shift):
            yield from to_operators(cast(Gate, step), labels)
        return
    controls = [labels[wire] for wire, _ in gate.when]
    bits = [bit for _, bit in gate.when]
    angles = () if gate.parameter is None else (gate.parameter,)
    ready_made = _CONTROLLED.get((gate.name, len(controls))) if all(bits) else None
    for targets in operands(gate):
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


def operands(gate: Gate) -> Iterator[Sequence[int]]:
    """The target wires of each single gate that a step stands for."""
    if gate.name == "SWAP":
        yield from zip(gate.targets, gate.partners, strict=True)
    elif gate.name in _FIXED or gate.name in ROTATIONS:
        yield from zip(gate.targets)
    else:
        yield gate.targets


@cache
def is_kind(kind: type, base: type) -> bool:
    """``issubclass``, asked once for each pair, since ``isinstance`` on operators is slow."""
    return issubclass(kind, base)


@cache
def is_controlled(kind: type) -> bool:
    return issubclass(kind, qp.ops.Controlled)


def to_steps(
    operator: Any,
    index: Mapping[Hashable, int],
    when: Condition = (),
    *,
    matrices: bool = False,
    blank: bool = True,
) -> Steps:
    """Decompose any unitary operator into steps, on the wires that ``index`` gives its labels.

    With ``matrices``, small gates that have no step of their own become matrices, which a
    simulator applies in one go. ``blank`` says that the operator's target wires hold zero, so that
    any circuit for a state will do. Call this with PennyLane's recording stopped.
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
    elif name in ROTATIONS:
        yield Gate(name, wires, when, operator.data[0])
    elif name in _PHASES:
        yield Gate("PhaseShift", wires, when, _PHASES[name])
    elif name == "GlobalPhase":
        yield Gate(name, (), when, operator.data[0])
    elif name == "Barrier" and not operator.only_visual:
        yield Gate(name, wires)
    elif name in _IDLE:
        return
    elif hasattr(operator, "as_call"):
        yield operator.as_call(wires, when)
    elif matrices and name in EXCITATIONS:
        yield from _excitation(wires, operator.data[0], when)
    elif matrices and name in _BASIS_STATES:
        yield flip(*compress(wires, operator.data[0].tolist()), when=when)
    elif isinstance(operator, qp.ops.Pow) and (base := _repeated_base(operator)):
        steps = list(to_steps(base, index, when, matrices=matrices, blank=False))
        yield from undo(steps) * -int(operator.z)
    elif isinstance(operator, qp.ops.Adjoint):
        yield from undo(to_steps(operator.base, index, when, matrices=matrices, blank=False))
    elif matrices and _is_plain_matrix(operator):
        yield Gate("QubitUnitary", wires, when, np.asarray(operator.matrix(), dtype=complex))
    elif isinstance(operator, qp.QubitUnitary) and is_variable(operator.data[0]):
        yield from trained_unitary(checked_unitary(operator.data[0], name), wires, when)
    else:
        parts = _decompose(operator, blank)
        yield from all_to_steps(parts, index, when, matrices=matrices, blank=blank)


def all_to_steps(
    operators: Iterable[Any],
    index: Mapping[Hashable, int],
    when: Condition = (),
    *,
    matrices: bool = False,
    blank: bool = True,
) -> Steps:
    """:func:`to_steps` for a sequence of operators. A wire is blank until one has used it."""
    used: set[Hashable] = set()
    for operator in operators:
        targets = operator.base.wires if is_controlled(operator.__class__) else operator.wires
        unused = blank and used.isdisjoint(targets.labels)
        yield from to_steps(operator, index, when, matrices=matrices, blank=unused)
        if operator.name not in _IDLE:
            used.update(targets.labels)


def _excitation(wires: Sequence[int], angle: Any, when: Condition) -> Steps:
    """Turn 0…01…1 toward 1…10…0, as one controlled rotation between two fans of CNOTs."""
    first, *others = wires
    pattern = tuple([(wire, int(place >= len(wires) // 2)) for place, wire in enumerate(wires)])
    fan = flip(*others, when=((first, 1),))
    yield from (fan, Gate("RY", (first,), when + pattern[1:], angle), fan)


def _repeated_base(power: Any) -> Operator | None:
    """The base of a negative whole power, if only undoing it again and again gives the gates."""
    whole = not is_variable(power.z) and np.ndim(power.z) == 0 and power.z == int(power.z)
    return power.base if whole and power.z < 0 and not power.has_matrix else None


def _is_principal(power: Any) -> bool:
    """Whether PennyLane's decomposition of a power is the one that default.qubit applies.

    That device takes the principal power of the matrix, unless the base is being trained or has no
    matrix. The decomposition scales an angle, which agrees only while no phase passes π.
    """
    base, z = power.base, power.z
    if any(map(is_variable, (z, *base.data))) or z == int(z) or not base.has_matrix:
        return True
    while is_controlled(base.__class__):
        base = base.base
    if base.name in (*_FIXED, *_PHASES, *_IDLE):
        return True
    if len(base.data) != 1 or not base.has_generator or not (words := base.generator().pauli_rep):
        return False
    return bool(abs(base.data[0]) * sum(map(abs, words.values())) < pi)


def _is_plain_matrix(operator: Operator) -> bool:
    if not operator.has_matrix or isinstance(operator, qp.operation.Channel | qp.Projector):
        return False
    other_branch = isinstance(operator, qp.ops.Pow) and not _is_principal(operator)
    small = 0 < len(operator.wires) <= (MAX_MATRIX_WIRES if other_branch else 4)
    return small or isinstance(operator, qp.QubitUnitary) or not operator.has_decomposition


def _decompose(operator: Any, blank: bool) -> Sequence[Operator]:
    """PennyLane's decomposition, unless it has none or it loses the gradient at some values."""
    trained = bool(operator.data) and is_variable(operator.data[0])
    if trained and isinstance(operator, qp.StatePrep | qp.MottonenStatePreparation):
        if blank:
            prepare = qp.tape.make_qscript(prepare_variable_vector)
            return prepare(operator.data[0], operator.wires).operations
        warn(
            "A trained vector is prepared on wires that are not blank, or undone. That keeps "
            "PennyLane's circuit, whose gradient is wrong where an entry is zero. Prepare it "
            "first, or use qp.QubitUnitary."
        )
    if isinstance(operator, qp.BasisRotation):
        warn_of_real_entries(operator.data[0])
    if trained and isinstance(operator, qp.BasisRotation):
        return trained_orbitals(checked_unitary(operator.data[0], operator.name), operator.wires)
    if isinstance(operator, qp.QubitUnitary):
        return qp.QubitUnitary.compute_decomposition(_matrix(operator), operator.wires)
    other_branch = isinstance(operator, qp.ops.Pow) and not _is_principal(operator)
    if operator.has_decomposition and not (other_branch or isinstance(operator, qp.SpecialUnitary)):
        return operator.decomposition()
    if not operator.wires:
        return [qp.GlobalPhase(-qp.math.angle(_matrix(operator)[0, 0]))]
    return [qp.QubitUnitary(_matrix(operator), operator.wires)]


def _matrix(operator: Any) -> Any:
    if isinstance(operator, qp.operation.Channel) or not (
        operator.has_matrix or operator.has_sparse_matrix
    ):
        raise TreeisoError(
            f"{operator.name} does not decompose into one-qubit, controlled and swap gates. "
            "Use unitary gates only: no noise channel, measurement or postselection."
        )
    if len(operator.wires) > MAX_MATRIX_WIRES and not isinstance(operator, qp.QubitUnitary):
        raise LimitError(
            f"{operator.name} has only a matrix, on {len(operator.wires)} wires, and the limit is "
            f"{MAX_MATRIX_WIRES}. Build it from smaller gates."
        )
    if isinstance(operator, qp.ops.Pow) and any(map(is_variable, (operator.z, *operator.data))):
        return _trained_power(operator)
    matrix = operator.matrix() if operator.has_matrix else operator.sparse_matrix().toarray()
    return checked_unitary(matrix, operator.name)


def _trained_power(power: Any) -> Any:
    if not any(map(is_variable, power.data)):
        return variable_power(np.asarray(qp.matrix(power.base), complex), power.z)
    if isinstance(power.z, int):
        return power.matrix()
    raise TreeisoError(
        f"A fractional power of a trained {power.base.name} has no smooth circuit. "
        "Scale the gate's angles instead."
    )
