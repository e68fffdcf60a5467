"""The states that users give to be symmetrized, as circuits that can be moved and undone."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pennylane as qp
from numpy.typing import ArrayLike
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.circuits.tracing import as_plain_python, frozen, is_variable, tolerance, unless
from pl_treeiso.circuits.vectors import prepare_variable_vector, prepare_vector
from pl_treeiso.errors import TreeisoError
from pl_treeiso.sequences import unlike_a_list
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.recording import (
    FOR_A_BATCH,
    read_function,
    read_operators,
    unqueued,
)
from pl_treeiso.templates.wire_order import wire_order
from pl_treeiso.user_warnings import warn

StateLike: TypeAlias = int | ArrayLike | Operator | Sequence[Operator] | Callable[..., object]
States: TypeAlias = Sequence[StateLike] | ArrayLike

_Registers = Sequence[Sequence[Hashable]]
_KINDS = "a whole number, a state vector, a list of bits, an operator or a function f(wires)"


@as_plain_python()
def read_states(states: Any, registers: _Registers) -> tuple[tuple[StateCircuit, ...], list[Any]]:
    """Record each state once, on its register's labels. Also gives the angles that slots name."""
    angles: list[Any] = []
    recorded: dict[int, StateCircuit] = {}
    homes = list(registers)
    for place, state in enumerate(states):
        if id(state) not in recorded:
            recorded[id(state)] = _read(state, place, homes, angles)
    return tuple(recorded[id(state)] for state in states), angles


@as_plain_python()
def listed(states: Any, count: int | None = None) -> list[Any]:
    """The states as a list, of the right length. Rows of a constant array stay constant."""
    if kind := unlike_a_list(states):
        raise TreeisoError(f"states must be a list, with one state for each register, not {kind}.")
    try:
        states = [states] if isinstance(states, str | Operator) else list(states)
    except TypeError:
        raise TreeisoError("states must be a list, with one state for each register.") from None
    if count not in (None, len(states)):
        raise TreeisoError(
            f"The group permutes {count} points, so it needs {count} states, but got "
            f"{len(states)}. Give one for each point, or a group of degree {len(states)}."
        )
    return states


@as_plain_python()
def least_width(states: Sequence[Any]) -> int:
    """The fewest wires per register that hold the states."""
    if any(map(callable, states)):
        raise TreeisoError("A function does not say how many wires it prepares. Give width.")
    widths, either = [1], []
    for place, state in enumerate(states):
        if operators := _operators(state):
            widths.append(len(Wires.all_wires([each.wires for each in operators])))
            continue
        numbers = _numbers(state, f"states[{place}]")
        if _is_whole(numbers) and qp.math.is_abstract(numbers):
            raise TreeisoError("A traced integer does not say how many wires it needs. Give width.")
        if _is_whole(numbers) and not np.ndim(numbers):
            widths.append(int(numbers).bit_length())
            continue
        size = qp.math.size(numbers)
        bits = not is_variable(numbers) and np.isin(numbers, (0, 1)).all()
        vector = not bits or (size > 1 and size.bit_count() == 1 == numbers.sum())
        widths.append((size - 1).bit_length() if vector else size)
        either.append(vector and bits and _is_whole(numbers))
    if either and all(either) and max(widths) < size:
        warn(
            f"The states could be vectors or lists of {size} bits, and were read as vectors. "
            "Give width to say which."
        )
    return max(widths)


def _read(
    state: Any, place: int, homes: list[Sequence[Hashable]], angles: list[Any]
) -> StateCircuit:
    name, labels = f"states[{place}]", Wires(homes[place])
    if operators := _operators(state):
        home = _home(operators, [labels, *homes], name)
        # Other wires keep the order that they were first given in, unless an operator has its own.
        if not isinstance(state, Subcircuit) and all(home is not each for each in homes):
            homes.append(home)
        return StateCircuit(read_operators(map(unqueued, operators), home, name, angles))
    if callable(state):
        return StateCircuit(read_function(state, labels, name, angles))

    numbers, width = _numbers(state, name), len(labels)
    if _is_whole(numbers) and not np.ndim(numbers):
        return _from_integer(numbers, width, name, angles)
    if np.shape(numbers) == (width,):
        return _from_bits(numbers, name, angles)
    if np.shape(numbers) == (1 << width,):
        return _from_vector(numbers, width, name, angles)
    batch = f" {FOR_A_BATCH}" * (np.ndim(numbers) > 1)
    raise TreeisoError(
        f"{name} has shape {np.shape(numbers)}, but a vector on {_wires(width)} has "
        f"{1 << width} entries, and a list of bits {width}. Each state must be {_KINDS}.{batch}"
    )


def _operators(state: Any) -> Sequence[Operator]:
    parts = state if isinstance(state, list | tuple) else [state]
    return parts if all(isinstance(part, Operator) for part in parts) else []


def _home(operators: Sequence[Operator], registers: _Registers, name: str) -> Sequence[Hashable]:
    """The labels that stand for a register's wires: those of a register, or the operators' own."""
    own, width = list(Wires.all_wires([each.wires for each in operators])), len(registers[0])
    for register in registers:
        if set(own) <= set(register):
            return register
    with qp.QueuingManager.stop_recording():
        whole = operators[0] if len(operators) == 1 else qp.prod(*operators)
    numbered = all(isinstance(label, Integral) for label in own)
    unsorted = numbered and own != sorted(own) and not isinstance(whole, Subcircuit)
    if len(own) != width or unsorted or own != wire_order(whole):
        raise TreeisoError(
            f"{name} acts on the wires {own}, and it is unclear which of a register's "
            f"{_wires(width)} those are. Put it on its register's wires, or give a function "
            "f(wires)."
        )
    return own


def _numbers(state: Any, name: str) -> Any:
    """An int, or an array that is NumPy's unless it is being traced or differentiated."""
    if isinstance(state, Integral):
        return int(state)
    if kind := unlike_a_list(state):
        raise TreeisoError(f"{name} must be {_KINDS}, not {kind}.")
    try:
        listing = isinstance(state, list | tuple) and any(map(is_variable, state))
        numbers = qp.math.stack(state) if listing else state
        if qp.math.is_abstract(numbers) or (is_variable(numbers) and not _is_whole(numbers)):
            return numbers
        if (numbers := np.asarray(numbers)).dtype.kind in "biufc":
            return numbers
    except (TypeError, ValueError):
        pass
    raise TreeisoError(f"{name} must be {_KINDS}, not {type(state).__name__}.")


def _is_whole(numbers: Any) -> bool:
    return isinstance(numbers, int) or getattr(numbers.dtype, "kind", "f") in "biu"


def _from_integer(value: Any, width: int, name: str, angles: list[Any]) -> StateCircuit:
    def explain(value: Any) -> str:
        return (
            f"{name} is {int(value)}, but a register of {_wires(width)} holds 0 to "
            f"{(1 << width) - 1}. Use a value in that range, or wider registers."
        )

    value = value if qp.math.is_abstract(value) else int(value)
    value = unless((value < 0) | (value >> width != 0), explain, value, then=value)
    if isinstance(value, int):
        return StateCircuit.basis(value, width)
    return _from_traced_bits([value >> bit & 1 for bit in reversed(range(width))], name, angles)


def _from_bits(bits: Any, name: str, angles: list[Any]) -> StateCircuit:
    def explain(values: Any) -> str:
        return (
            f"{name} has one entry for each wire, but {values.tolist()} are not all 0 or 1. "
            f"Give bits, or a vector of {1 << len(values)} entries."
        )

    values = frozen(bits)
    values = unless(((values != 0) & (values != 1)).any(), explain, values, then=values)
    if qp.math.is_abstract(values):
        return _from_traced_bits(list(values.real), name, angles)
    return StateCircuit.basis(int("".join("01"[bool(bit)] for bit in values), 2), len(values))


def _from_traced_bits(bits: Sequence[Any], name: str, angles: list[Any]) -> StateCircuit:
    def prepare(wires: Wires) -> None:
        for bit, wire in zip(bits, wires, strict=True):
            qp.RY(qp.math.where(bit == 1, np.pi, 0.0), wire)

    return StateCircuit(read_function(prepare, Wires(range(len(bits))), name, angles))


def _from_vector(vector: Any, width: int, name: str, angles: list[Any]) -> StateCircuit:
    norm = (abs(frozen(vector)) ** 2.0).sum() ** 0.5
    # A traced NaN is passed on, as any other function of JAX would.
    off = abs(norm - 1) > tolerance(vector)
    off = off if qp.math.is_abstract(norm) else off or np.isnan(norm)
    message = name + " has norm {:.7g}, not 1. Divide it by its norm."
    vector = unless(off, message.format, norm, then=vector)
    if is_variable(vector):
        prepare = partial(prepare_variable_vector, vector * 1.0)
        return StateCircuit(read_function(prepare, Wires(range(width)), name, angles))

    vector = vector.astype(complex)
    if np.count_nonzero(vector) == 1 and vector.sum() == 1:
        return StateCircuit.basis(int(np.flatnonzero(vector)[0]), width)
    prepare = partial(prepare_vector, vector if vector.imag.any() else vector.real)
    return StateCircuit(read_function(prepare, Wires(range(width)), name, None))


def _wires(count: int) -> str:
    return f"{count} wire{'s' * (count > 1)}"
