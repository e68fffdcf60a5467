"""Users' observables as sums of Pauli words."""

from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.pauli import PauliSentence

from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.templates.recording import unqueued

MAX_EXPANDED_WIRES = 8
"""The widest matrix that is expanded in Pauli words, of which it can have 4^n."""

_SCALED_EXPONENT = 17  # With entries up to 2^17, what is dropped is below 1e-13 of the largest.


def pauli_sentence(operator: Any, name: str) -> PauliSentence:
    """The words of an operator and their coefficients. The operator leaves any circuit's queue."""
    if not isinstance(operator, Operator):
        fermi = isinstance(operator, qp.FermiWord | qp.FermiSentence)
        raise TreeisoError(
            f"{name} must be a PennyLane operator, such as qp.Z(0) @ qp.Z(1), not "
            f"{type(operator).__name__}. "
            + ("Map it with qp.jordan_wigner." if fermi else "Give a matrix as qp.Hermitian.")
        )
    unqueued(operator)
    with qp.QueuingManager.stop_recording():
        return _expanded(operator, name)


def _expanded(operator: Operator, name: str) -> PauliSentence:
    if operator.pauli_rep is not None:
        return operator.pauli_rep
    if isinstance(operator, qp.ops.Sum):
        return sum((_expanded(each, name) for each in operator), PauliSentence())
    if isinstance(operator, qp.ops.SProd):
        return _expanded(operator.base, name) * operator.scalar
    if len(operator.wires) > MAX_EXPANDED_WIRES:
        raise LimitError(
            f"{name} holds a {operator.name} on {len(operator.wires)} wires, and only up to "
            f"{MAX_EXPANDED_WIRES} are expanded in Pauli words. Write it as a sum of such words."
        )
    if not (operator.has_matrix or operator.has_sparse_matrix):
        raise TreeisoError(f"{name} holds a {operator.name}, which is no sum of Pauli words.")
    matrix = operator.matrix() if operator.has_matrix else operator.sparse_matrix().toarray()
    scale = 1.0
    if not is_variable(matrix):
        if not (largest := np.abs(matrix).max()):
            return PauliSentence()
        if not np.isfinite(largest):
            raise TreeisoError(f"{name} holds a {operator.name} whose matrix is not finite.")
        # PennyLane drops coefficients below 1e-8, whatever the unit of energy.
        scale = 2.0 ** (np.frexp(largest)[1] - _SCALED_EXPONENT)
    options = {"wire_order": operator.wires, "pauli": True, "check_hermitian": False}
    return qp.pauli_decompose(matrix / scale, **options) * scale
