"""Whatever a user calls a circuit, as one tape on fixed wires."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import pennylane as qp
from pennylane.devices import preprocess
from pennylane.operation import Operator
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from pl_treeiso.circuits.gates import is_kind
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import TreeisoError
from pl_treeiso.sequences import unlike_a_list

CircuitLike: TypeAlias = Operator | QuantumScript | Iterable[Operator] | Callable[[], object]


def as_tape(circuit: CircuitLike) -> QuantumScript:
    """The tape of a circuit. Operators given as arguments leave the queue, as for ``qp.matrix``."""
    if isinstance(circuit, qp.QNode):
        tape = _transformed(circuit)
    elif callable(circuit):
        tape = qp.tape.make_qscript(circuit)()
    elif isinstance(circuit, QuantumScript):
        tape = circuit
        for item in (tape, *tape):
            qp.QueuingManager.remove(item)
    else:
        listed = isinstance(circuit, Iterable) and not (
            isinstance(circuit, Operator | str) or unlike_a_list(circuit)
        )
        operations: list[Any] = list(circuit) if listed else [circuit]
        if not all(isinstance(each, Operator) for each in operations):
            raise TreeisoError(
                "A circuit is an operator, a list of operators, a tape, or a function or QNode "
                "without arguments."
            )
        for operator in operations:
            qp.QueuingManager.remove(operator)
        tape = QuantumScript(operations)
    tape = _postselected(tape)
    if any(operator.batch_size is not None for operator in tape.operations):
        raise TreeisoError("The circuit has a batch of parameters. Give one value at a time.")
    if any(is_variable(value) for operator in tape.operations for value in operator.data):
        with qp.QueuingManager.stop_recording():
            [tape], _ = qp.transforms.convert_to_numpy_parameters(tape)
    return tape


def _transformed(qnode: qp.QNode) -> QuantumScript:
    with qp.QueuingManager.stop_recording():
        tapes, _ = qp.workflow.construct_batch(qnode, level="user")()
    gates = [QuantumScript(tape.operations) for tape in tapes]
    if not tapes or not all(qp.equal(gates[0], each, rtol=0, atol=0) for each in gates[1:]):
        raise TreeisoError(
            f"The QNode's transforms turn it into {len(tapes)} circuits, so it has no single "
            "state. Give one tape of qp.workflow.construct_batch, or the QNode without them."
        )
    return tapes[0].copy(measurements=[mp for tape in tapes for mp in tape.measurements])


def _postselected(tape: QuantumScript) -> QuantumScript:
    """Mid-circuit measurements as projectors. Each must fix its outcome, to leave one state."""
    if not any(is_kind(kind, qp.ops.MidMeasure) for kind in set(map(type, tape.operations))):
        return tape
    operations: list[Operator] = []
    outcomes: dict[Any, int] = {}
    with qp.QueuingManager.stop_recording():
        for operator in tape.operations:
            if isinstance(operator, qp.ops.Conditional):
                operations += [operator.base] * bool(operator.meas_val.concretize(outcomes))
            elif not isinstance(operator, qp.ops.MidMeasure):
                operations.append(operator)
            elif (bit := operator.postselect) is None:
                raise TreeisoError(
                    f"The measurement of wire {operator.wires[0]!r} leaves a mixture, which has no "
                    "amplitudes. Give qp.measure an outcome to postselect, or sample the circuit."
                )
            else:
                outcomes[operator] = bit
                operations.append(qp.Projector([bit], operator.wires))
                operations += [qp.X(operator.wires)] * bool(bit and operator.reset)
    return tape.copy(operations=operations)


def allocated(tape: QuantumScript, wires: Wires | None) -> QuantumScript:
    """Give ``qp.allocate`` the idle ones of a device's wires, or new ones if it has no list."""
    if qp.allocation.Allocate not in set(map(type, tape.operations)):
        return tape
    with qp.QueuingManager.stop_recording():
        [tape], _ = preprocess.device_resolve_dynamic_wires(tape, wires, allow_resets=False)
    return tape
