"""QNodes that return the mean of an observable after a circuit, on any device, differentiably."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
from pl_treeiso.providers.base import Backend

_MAX_PROBABILITY_WIRES = 24


def circuit_qnode(
    build: Callable[..., tuple[Sequence[Operator], Sequence[Operator]]],
    backend: Backend,
    diff_method: str,
) -> qp.QNode:
    """The QNode that passes its arguments to ``build``, which gives gates and observables."""

    def circuit(*args: Any, **kwargs: Any) -> Any:
        if qp.capture.enabled():
            raise TreeisoError("This QNode cannot be captured. Call qp.capture.disable().")
        with qp.QueuingManager.stop_recording():
            operations, observables = build(*args, **kwargs)
        for operator in operations:
            qp.apply(operator)
        means = tuple(map(qp.expval, observables))
        return means if len(means) > 1 else means[0]

    circuit.__annotations__ = {}  # Catalyst would compile for them, as the arguments' types.
    return qp.QNode(circuit, backend.device, shots=backend.shots, diff_method=diff_method)


def score_qnode(
    build: Callable[..., MeasuredCircuit], num_wires: int, settings: Settings, scale: float = 1.0
) -> qp.QNode:
    """The QNode that passes its arguments to ``build``, for ``scale`` times its mean score."""
    backend = Target.of(settings).open(num_wires)

    def scored(*args: Any, **kwargs: Any) -> tuple[Sequence[Operator], Sequence[Operator]]:
        circuit = build(*args, **kwargs)
        score = circuit.score()
        return circuit.operations, [score if scale == 1 else qp.s_prod(scale, score, lazy=False)]

    qnode, shots = circuit_qnode(scored, backend, settings.diff_method), backend.shots
    # Adjoint differentiation needs an expectation value, and wide circuits have no other choice.
    direct = backend.name == SPARSE or (backend.name.startswith("lightning") and not shots)
    return backend.adapt(qnode if direct else _from_bits(qnode))


@qp.transform
def _from_bits(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Take the mean of a product of diagonal observables from plain bits, as any device can."""
    score, sign = tape.measurements[0].obs, 1.0
    if isinstance(score, qp.ops.SProd):
        score, sign = score.base, score.scalar
    listable = len(score.wires) <= _MAX_PROBABILITY_WIRES
    if isinstance(score, qp.Z) or not (listable or tape.shots):
        return [tape], itemgetter(0)
    diagonals = [each.matrix().diagonal().real for each in getattr(score, "operands", [score])]
    if not listable and any(map(is_variable, tape.get_parameters(trainable_only=False))):
        raise TreeisoError(
            f"This test measures {len(score.wires)} wires, and samples of more than "
            f'{_MAX_PROBABILITY_WIRES} cannot be traced or differentiated. Use test="swap".'
        )

    def mean(results: Sequence[Any]) -> Any:
        if listable:
            return sign * qp.math.dot(results[0], reduce(np.kron, diagonals))
        # A factor is 1 unless all of its wires are, and then it is its last entry.
        ends = np.cumsum([len(each).bit_length() - 1 for each in diagonals])
        terms = zip(np.split(np.asarray(results[0]), ends[:-1], axis=-1), diagonals, strict=True)
        factors = [np.where(bits.all(axis=-1), each[-1], 1) for bits, each in terms]
        return sign * np.prod(factors, axis=0).mean()

    with qp.QueuingManager.stop_recording():
        bits = (qp.probs if listable else qp.sample)(wires=score.wires)
    return [tape.copy(measurements=[bits])], mean
