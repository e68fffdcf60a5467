"""The states that users give to be symmetrized, as circuits that can be moved and undone."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.circuits.circuit import Block, Call, Slot, Step, flatten
from pl_treeiso.circuits.gates import is_variable, to_steps
from pl_treeiso.circuits.state import State
from pl_treeiso.circuits.vectors import prepare_variable_vector, prepare_vector
from pl_treeiso.errors import TreeisoError


def read_states(
    states: Any, registers: Sequence[Sequence[Hashable]]
) -> tuple[tuple[State, ...], list[Any]]:
    """Record each state once, on its register's labels. Also gives the angles that slots name."""
    angles: list[Any] = []
    recorded: dict[int, State] = {}
    for place, (state, labels) in enumerate(zip(states, registers, strict=True)):
        if id(state) not in recorded:
            recorded[id(state)] = _read(state, Wires(labels), place, angles)
    return tuple(recorded[id(state)] for state in states), angles


def listed(states: Any, count: int) -> list[Any]:
    """The states as a list of the right length."""
    try:
        states = [states] if isinstance(states, str) else list(states)
    except TypeError:
        raise TreeisoError("states must be a list, with one state for each register.") from None
    if len(states) != count:
        raise TreeisoError(
            f"The group permutes {count} points, so it needs {count} states, but got "
            f"{len(states)}. Give one for each point, or a group of degree {len(states)}."
        )
    return states


def least_width(states: Sequence[Any]) -> int:
    """The fewest wires per register that hold the states."""
    if any(map(callable, states)):
        raise TreeisoError("A function does not say how many wires it prepares. Give width.")
    sizes = [int(each) + 1 if _is_whole(each) else qp.math.size(each) for each in states]
    return max((max(sizes) - 1).bit_length(), 1)


@contextmanager
def _as_plain_python() -> Iterator[None]:
    """Keep compilers from turning gates, loops and ``qp.adjoint`` into programs of their own."""
    with ExitStack() as stack:
        if qp.capture.enabled():  # A pause ends by enabling capture, whatever it was before.
            stack.enter_context(qp.capture.pause())
        if qp.compiler.active_compiler() == "catalyst":
            from catalyst.tracing.contexts import EvaluationContext, EvaluationMode

            stack.enter_context(EvaluationContext(EvaluationMode.INTERPRETATION))
        yield


@_as_plain_python()
def read_function(
    function: Callable[[Wires], Any], labels: Wires, name: str, angles: list[Any] | None
) -> Block:
    """The gates that a function applies. Their angles move to ``angles``, to be trained there."""
    with qp.queuing.AnnotatedQueue() as queue:
        function(labels)
    index = {label: wire for wire, label in enumerate(labels)}
    steps: list[Step] = []
    for operator in queue.queue:
        if not isinstance(operator, Operator):
            raise TreeisoError(f"{name} measures. A preparation must only apply gates.")
        if stray := [label for label in operator.wires if label not in index]:
            raise TreeisoError(
                f"{name} acts on wire {stray[0]!r}, which is not one of its own. "
                "Use only the wires that the function is given."
            )
        if operator.batch_size is not None:
            raise TreeisoError(f"{name} has a batch of parameters. Use jax.vmap over the QNode.")
        with qp.QueuingManager.stop_recording():
            steps.extend(_lower(operator, index, angles))
    return Block.of(name, len(labels), steps)


def _is_whole(state: Any) -> bool:
    if isinstance(state, Integral):
        return True
    scalar = getattr(state, "shape", None) == () and not qp.math.is_abstract(state)
    return scalar and np.asarray(state).dtype.kind in "iu"


def _read(state: Any, labels: Wires, place: int, angles: list[Any]) -> State:
    name, width = f"states[{place}]", len(labels)
    if _is_whole(state):
        if not 0 <= int(state) < 1 << width:
            raise TreeisoError(
                f"{name} is {int(state)}, but a register of {width} wire{'s' * (width > 1)} holds "
                f"0 to {(1 << width) - 1}. Use a value in that range, or wider registers."
            )
        return State.basis(int(state), width)
    if callable(state):
        return State(read_function(state, labels, name, angles))
    vector = _checked_vector(state, width, name)
    constant = not is_variable(vector)
    if constant and np.count_nonzero(vector) == 1 and vector.sum() == 1:
        return State.basis(int(np.flatnonzero(vector)[0]), width)
    prepare = partial(prepare_vector if constant else prepare_variable_vector, vector)
    return State(read_function(prepare, Wires(range(width)), name, None if constant else angles))


def _lower(
    operator: Operator, index: dict[Hashable, int], angles: list[Any] | None
) -> Iterator[Step]:
    for step in to_steps(operator, index):
        if isinstance(step, Call) and not step.parameters:
            yield step
            continue
        for gate in flatten([step]):
            parameter = gate.parameter
            # An exponent can be trained without being among its operator's data.
            trainable = parameter is not None and (operator.data or is_variable(parameter))
            if trainable and angles is not None:
                angles.append(parameter)
                parameter = Slot(len(angles) - 1)
            elif parameter is not None:
                parameter = float(parameter)
            yield gate._replace(
                targets=tuple(gate.targets), parameter=parameter, partners=tuple(gate.partners)
            )


def _checked_vector(state: Any, width: int, name: str) -> Any:
    kinds = "a whole number, a state vector, or a function f(wires)"
    try:
        vector = qp.math.stack(state) if isinstance(state, list | tuple) else state
        if not is_variable(vector):
            vector = np.asarray(vector)
            vector = vector.astype(complex, casting="same_kind")
    except (TypeError, ValueError):
        raise TreeisoError(f"{name} must be {kinds}, not {type(state).__name__}.") from None
    if vector.shape != (1 << width,):
        raise TreeisoError(
            f"{name} has shape {vector.shape}, but a vector on {width} wire{'s' * (width > 1)} has "
            f"{1 << width} entries. Each state must be {kinds}."
        )
    if not qp.math.is_abstract(vector):
        norm = np.linalg.norm(qp.math.unwrap([vector])[0])
        if not abs(norm - 1) < 1e-6:
            raise TreeisoError(f"{name} has norm {norm:.7g}, not 1. Divide it by its norm.")
    return vector if is_variable(vector) or vector.imag.any() else vector.real
