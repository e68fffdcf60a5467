"""Users' observables as sums of Pauli words."""

from typing import Any

import pennylane as qp
from pennylane.operation import Operator
from pennylane.pauli import PauliSentence

from pl_treeiso.errors import LimitError, TreeisoError

MAX_EXPANDED_WIRES = 8
"""The widest matrix that is expanded in Pauli words, of which it can have 4^n."""


def pauli_sentence(operator: Any, name: str) -> PauliSentence:
    """The words of an operator and their coefficients. Call this with recording stopped."""
    if not isinstance(operator, Operator):
        fermi = isinstance(operator, qp.FermiWord | qp.FermiSentence)
        raise TreeisoError(
            f"{name} must be a PennyLane operator, such as qp.Z(0) @ qp.Z(1), not "
            f"{type(operator).__name__}. "
            + ("Map it with qp.jordan_wigner." if fermi else "Give a matrix as qp.Hermitian.")
        )
    if operator.pauli_rep is not None:
        return operator.pauli_rep
    if isinstance(operator, qp.ops.Sum):
        return sum((pauli_sentence(each, name) for each in operator), PauliSentence())
    if isinstance(operator, qp.ops.SProd):
        return pauli_sentence(operator.base, name) * operator.scalar
    if len(operator.wires) > MAX_EXPANDED_WIRES:
        raise LimitError(
            f"{name} holds a {operator.name} on {len(operator.wires)} wires, and only up to "
            f"{MAX_EXPANDED_WIRES} are expanded in Pauli words. Write it as a sum of such words."
        )
    if not (operator.has_matrix or operator.has_sparse_matrix):
        raise TreeisoError(f"{name} holds a {operator.name}, which is no sum of Pauli words.")
    matrix = operator.matrix() if operator.has_matrix else operator.sparse_matrix().toarray()
    return qp.pauli_decompose(matrix, wire_order=operator.wires, pauli=True, check_hermitian=False)
