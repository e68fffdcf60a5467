"""Gates for a unitary matrix that is being trained, with angles that are smooth in it.

Any decomposition into rotations is singular somewhere, and PennyLane's are at the identity. So a
matrix U is taken as (U₀G†)(GU₀†U), where U₀ is its value outside the gradient. The second factor
holds all the variation, and equals the fixed, generic G. The first needs no derivative.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.circuits.circuit import Condition, Gate, Register, Steps
from pl_treeiso.circuits.logic import equals
from pl_treeiso.circuits.tracing import frozen, tolerance, unless
from pl_treeiso.errors import LimitError
from pl_treeiso.user_warnings import warn

MAX_TRAINED_WIRES = 5

_Rotation = tuple[Literal["phase", "turn"], int, Any]
"""The phase of entry i, or an RY of the entries i - 1 and i."""


def checked_unitary(matrix: Any, name: str) -> Any:
    """The matrix, unless it is not unitary."""
    value = frozen(matrix)
    error = abs(value.conj().T @ value - np.eye(len(value))).max()
    message = (
        "The matrix of {} is not unitary: U†U differs from the identity by {:.3g}. "
        "Use unitary gates only."
    )
    return unless(
        error > tolerance(matrix), lambda by: message.format(name, by), error, then=matrix
    )


def trained_unitary(matrix: Any, wires: Register, when: Condition) -> Steps:
    if len(wires) > MAX_TRAINED_WIRES:
        raise LimitError(
            f"A trained matrix on {len(wires)} wires takes about {2 * 4 ** len(wires):,} "
            f"rotations, and the limit is {MAX_TRAINED_WIRES} wires. Build it from smaller gates."
        )
    # In Gray order, neighbouring strings differ in one wire.
    order = np.array([i ^ i >> 1 for i in range(len(matrix))])
    strings = [equals(wires, int(state)) for state in order]
    for kind, i, angle in _rotations(matrix[order][:, order]):
        if kind == "phase":
            yield Gate("GlobalPhase", (), when + strings[i], -angle)
        else:
            [(target, bit)] = set(strings[i]) - set(strings[i - 1])
            shared = tuple(control for control in strings[i] if control[0] != target)
            yield Gate("RY", (target,), when + shared, angle if bit else -angle)


def trained_orbitals(matrix: Any, wires: Wires) -> list[Operator]:
    """``qp.BasisRotation``, which applies the matrix to each particle."""
    # PennyLane 0.45 applies the transpose. If it is real, rows and columns alternate in sign too,
    # and the first take that of the determinant.
    signs = np.ones(len(wires))
    if "complex" not in qp.math.get_dtype_name(matrix):
        first = qp.math.sign(qp.math.linalg.det(frozen(matrix)))
        signs = qp.math.stack([first, *(-1.0) ** np.arange(1, len(wires))])
    matrix = qp.math.T(matrix) * (signs[:, None] * signs)
    return [
        qp.PhaseShift(angle, wires[i])
        if kind == "phase"
        else qp.SingleExcitation(angle, [wires[i], wires[i - 1]])
        for kind, i, angle in _rotations(matrix)
    ]


def warn_of_real_entries(matrix: Any) -> None:
    """PennyLane goes by a known matrix's entries, and by a traced one's type."""
    if qp.math.is_abstract(matrix) or "complex" not in qp.math.get_dtype_name(matrix):
        return
    value = frozen(matrix)
    if np.allclose(value.imag, 0) and not np.allclose(value, np.eye(len(value))):
        warn(
            "qp.BasisRotation has a complex matrix with real entries. PennyLane applies that with "
            "other signs in a plain call than under jit or grad. Give the matrix a real dtype."
        )


def variable_power(matrix: np.ndarray, exponent: Any) -> Any:
    """The principal power of a fixed unitary, differentiable in the exponent."""
    from scipy.linalg import schur

    diagonal, basis = schur(matrix, output="complex")
    # Rounding must not move an eigenvalue of -1 across the branch cut.
    angles = np.angle(np.diag(diagonal) * np.exp(-1e-12j)) + 1e-12
    return qp.math.matmul(basis * qp.math.exp(1j * exponent * angles), basis.conj().T)


def _rotations(matrix: Any) -> Iterator[_Rotation]:
    matrix = matrix + 0j
    rest = frozen(matrix) @ _generic(len(matrix)).conj().T
    yield from _givens(qp.math.matmul(qp.math.convert_like(rest.conj().T, matrix), matrix))
    yield from _givens(rest)


def _givens(matrix: Any) -> Iterator[_Rotation]:
    """Rotate away the entries below the diagonal, and give those steps backwards."""
    rows = [matrix[i] for i in range(len(matrix))]
    steps: list[_Rotation] = []
    for column in range(len(rows)):
        for i in range(len(rows) - 1, column, -1):
            upper, lower = rows[i - 1], rows[i]
            lag = qp.math.angle(lower[column]) - qp.math.angle(upper[column])
            half = qp.math.arctan2(qp.math.abs(lower[column]), qp.math.abs(upper[column]))
            cos, sin, lower = qp.math.cos(half), qp.math.sin(half), lower * qp.math.exp(-1j * lag)
            rows[i - 1], rows[i] = cos * upper + sin * lower, cos * lower - sin * upper
            steps += [("phase", i, lag), ("turn", i, 2 * half)]
    yield from (("phase", i, qp.math.angle(row[i])) for i, row in enumerate(rows))
    yield from reversed(steps)


@cache
def _generic(size: int) -> np.ndarray:
    """A fixed unitary, far from every matrix with a zero where an angle is read."""
    real, imaginary = np.random.default_rng(1).normal(size=(2, size, size))
    return np.linalg.qr(real + 1j * imaginary)[0]
