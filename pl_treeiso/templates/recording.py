"""Users' functions and operators, recorded once as blocks whose angles can be trained."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import pennylane as qp
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.circuits.circuit import Block, Call, Slot, Step, flatten
from pl_treeiso.circuits.gates import all_to_steps
from pl_treeiso.circuits.tracing import as_plain_python, is_variable
from pl_treeiso.errors import TreeisoError

FOR_A_BATCH = "For a batch, use jax.jit(jax.vmap(qnode)), or call the QNode in a loop."


def unqueued(operator: Operator) -> Operator:
    """An operator that is an argument, and so no gate of the circuit in which it was made."""
    qp.QueuingManager.remove(operator)
    return operator


@as_plain_python()
def read_function(
    function: Callable[..., Any], labels: Wires, name: str, angles: list[Any] | None
) -> Block:
    """The gates that a function applies. Their angles move to ``angles``, to be trained there."""
    with qp.queuing.AnnotatedQueue() as queue:
        _call(function, labels, name)
    return read_operators(queue.queue, labels, name, angles)


@as_plain_python()
def read_operators(
    operators: Iterable[Any], labels: Iterable[Hashable], name: str, angles: list[Any] | None
) -> Block:
    operators, index = list(operators), {label: wire for wire, label in enumerate(labels)}
    for operator in operators:
        if not isinstance(operator, Operator):
            raise TreeisoError(f"{name} measures. A preparation must only apply gates.")
        if stray := [label for label in operator.wires if label not in index]:
            raise TreeisoError(
                f"{name} acts on wire {stray[0]!r}, which is not one of its own. "
                "Use only the wires that the function is given."
            )
        if operator.batch_size is not None:
            raise TreeisoError(f"{name} has a batch of parameters. {FOR_A_BATCH}")
    has_data = False

    def noted() -> Iterator[Operator]:
        nonlocal has_data
        for operator in operators:
            has_data = bool(operator.data)
            yield operator

    with qp.QueuingManager.stop_recording():
        lowered = all_to_steps(noted(), index)
        steps = [each for step in lowered for each in _with_slots(step, has_data, angles)]
    return Block.of(name, len(index), steps)


def _call(function: Callable[..., Any], labels: Wires, name: str) -> None:
    signature = None
    with suppress(TypeError, ValueError):
        signature = inspect.signature(function)
    named = signature and signature.parameters.get("wires")
    by_name = named and named.kind in (named.POSITIONAL_OR_KEYWORD, named.KEYWORD_ONLY)
    args, kwargs = ((), {"wires": labels}) if by_name else ((labels,), {})
    try:
        if signature:
            signature.bind(*args, **kwargs)
    except TypeError as error:
        raise TreeisoError(
            f"Cannot call {name} with its wires alone: {error}. Write it as f(wires), and give "
            "it any parameters with functools.partial."
        ) from None
    function(*args, **kwargs)


def _with_slots(step: Step, has_data: bool, angles: list[Any] | None) -> Iterator[Step]:
    if isinstance(step, Call) and not step.parameters:
        yield step
        return
    for gate in flatten([step]):
        parameter = gate.parameter
        # An exponent can be trained without being among its operator's data.
        trainable = parameter is not None and (has_data or is_variable(parameter))
        if trainable and angles is not None:
            angles.append(parameter)
            parameter = Slot(len(angles) - 1)
        elif parameter is not None:
            parameter = float(parameter)
        yield gate._replace(
            targets=tuple(gate.targets), parameter=parameter, partners=tuple(gate.partners)
        )
