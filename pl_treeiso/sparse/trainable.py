"""Which tapes the adjoint method differentiates, and their gates with each trained angle marked."""

from collections.abc import Callable, Container, Iterator, Sequence
from operator import itemgetter
from typing import Any, NoReturn, Self

import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Call, Step, Steps, expand
from pl_treeiso.circuits.gates import EXCITATIONS, ROTATIONS, is_controlled, is_kind, to_steps
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import TreeisoError
from pl_treeiso.sparse.lowering import finite, lowered
from pl_treeiso.sparse.wires import Index

SHIFT_RULES = (qp.gradients.param_shift, qp.gradients.hadamard_grad)

_ONE_ANGLE = frozenset({*ROTATIONS, *EXCITATIONS, "GlobalPhase"})


class Angle(float):
    """``sign`` times the trainable parameter at ``position``."""

    position: int
    sign: int

    def __new__(cls, value: float, position: int, sign: int = 1) -> Self:
        angle = super().__new__(cls, finite(float(value)))
        angle.position, angle.sign = position, sign
        return angle

    def __neg__(self) -> "Angle":
        return Angle(-float(self), self.position, -self.sign)


def has_adjoint_gradient(tape: QuantumScript) -> bool:
    """Whether a tape asks for exact means of fixed observables, with no post-selection."""
    if tape.shots or not tape.measurements:
        return False
    for measurement in tape.measurements:
        if type(measurement) is not qp.measurements.ExpectationMP or measurement.obs is None:
            return False
        if any(map(is_variable, measurement.obs.data)):
            return False
    return not postselects(tape)


def postselects(tape: QuantumScript) -> bool:
    kinds = set(map(type, tape.operations))
    if any(is_kind(kind, qp.Projector) for kind in kinds):
        return True
    measures = any(is_kind(kind, qp.ops.MidMeasure) for kind in kinds)
    return measures and any(getattr(op, "postselect", None) is not None for op in tape.operations)


@qp.transform
def refuse_shifts(tape: QuantumScript, **_: Any) -> NoReturn:
    """The gradient method of a post-selected tape. It only runs if a gradient is asked for."""
    raise TreeisoError(
        "A post-selected result is a quotient, for which parameter shifts give a wrong gradient. "
        'Use diff_method="finite-diff", or measure both qp.Projector(bits, wires) @ observable and '
        "that projector in place of the post-selection, and divide."
    )


def has_only_angles(tape: QuantumScript) -> bool:
    """Whether all trainable parameters are angles that :func:`marked_steps` can follow."""
    places = [tape.par_info[number]["op_idx"] for number in tape.trainable_params]
    operations = tape.operations
    return all(place < len(operations) and _sign(operations[place]) for place in set(places))


@qp.transform
def expand_trained(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Open trained operators down to angles, while the framework can still follow that."""
    with qp.QueuingManager.stop_recording():
        operations = [part for operator in tape.operations for part in _opened(operator)]
    tape = tape.copy(operations=operations)
    trained = [op for op in operations if any(map(is_variable, op.data))]
    if has_adjoint_gradient(tape) and all(map(_sign, trained)):
        return [tape], itemgetter(0)
    return qp.gradients.param_shift.expand_transform(tape)


def _opened(operator: Any) -> Iterator[Operator]:
    if _sign(operator) or not any(map(is_variable, operator.data)):
        yield operator
    elif is_controlled(operator.__class__):
        for part in _opened(operator.base):
            yield qp.ops.Controlled(part, operator.control_wires, operator.control_values)
    elif isinstance(operator, qp.ops.Adjoint):
        yield from map(qp.adjoint, reversed(list(_opened(operator.base))))
    elif operator.has_decomposition:
        for part in operator.decomposition():
            yield from _opened(part)
    else:
        yield operator


def _sign(operator: Any) -> int:
    """-1 for an inverse, and 0 unless the operator's parameters are the angles of its gates."""
    if is_controlled(operator.__class__):
        return _sign(operator.base)
    if is_kind(operator.__class__, qp.ops.Adjoint):
        return -_sign(operator.base)
    return int(operator.name in _ONE_ANGLE or hasattr(operator, "as_call"))


def marked_steps(tape: QuantumScript, index: Index, skipped: Container[int]) -> Steps:
    """The operations outside some places, as steps where each trained gate has an ``Angle``."""
    positions = {number: position for position, number in enumerate(tape.trainable_params)}
    first = 0
    for place, operator in enumerate(tape.operations):
        numbers = range(first, first := first + len(operator.data))
        if place in skipped:
            continue
        if positions.keys().isdisjoint(numbers):
            yield from lowered([operator], index)
            continue
        for step in to_steps(operator, index, matrices=True):
            if isinstance(step, Call):
                angles = [
                    Angle(value, positions[number]) if number in positions else float(value)
                    for number, value in zip(numbers, operator.data, strict=True)
                ]
                yield from _down_to_slots(step._replace(parameters=angles))
            elif step.parameter is None:
                yield step
            else:
                angle = Angle(step.parameter, positions[numbers[0]], _sign(operator))
                yield step._replace(parameter=angle)


def _down_to_slots(step: Step) -> Steps:
    if isinstance(step, Call) and step.block.has_slots:
        for inner in expand(step):
            yield from _down_to_slots(inner)
    else:
        yield step
