"""The wires of a tape: their numbers in the simulator, and their order where none is asked for."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import chain
from numbers import Integral
from typing import Any

from pennylane.devices import default_qubit, preprocess
from pennylane.exceptions import DeviceError
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.gates import is_controlled

Index = Mapping[Hashable, int]

_DENSE_WIRES = 32
"""More than default.qubit can hold."""


def numbered(*labels: Iterable[Hashable]) -> Index:
    return {label: wire for wire, label in enumerate(dict.fromkeys(chain(*labels)))}


def used(items: Iterable[Any]) -> list[Any]:
    """The wires of operators and measurements, in order of first use."""
    return list(dict.fromkeys(chain.from_iterable(map(_labels, items))))


def _labels(item: Any) -> tuple[Any, ...]:
    # A controlled gate works its `wires` out anew each time, which takes longer than running it.
    if is_controlled(item.__class__):
        parts = item.hyperparameters
        return parts["control_wires"].labels + _labels(parts["base"])
    return item.wires.labels


def natural_order(labels: list[Any]) -> list[Any]:
    """Integers sorted, and other labels as they come."""
    return sorted(labels) if all(isinstance(label, Integral) for label in labels) else labels


def standard_order(tape: QuantumScript, acted_on: list[Any]) -> list[Any]:
    """The wires that ``qp.state()`` means on default.qubit, given those of the operations.

    That device goes by the gates that it decomposes a circuit into. So it loses the wires that an
    operator leaves idle, which would garble a tree's word. The package's operators keep theirs.
    """
    operations = tape.operations
    if len(acted_on) <= _DENSE_WIRES:
        own = any(hasattr(kind, "as_call") for kind in set(map(type, operations)))
        if not (own and _is_range(acted_on)):
            gates = _dense_gates(tape)
            touched = used(gates)
            if not own or len(touched) >= len(acted_on):
                operations, acted_on = gates, touched
    measured = list(numbered(acted_on, used(tape.measurements)))
    spare = (op.hyperparameters.get("work_wires") or () for op in operations)
    in_turn = _is_range(acted_on) and _is_range(measured)
    if in_turn and (len(measured) > _DENSE_WIRES or _is_range(list(numbered(measured, *spare)))):
        return list(range(len(measured)))
    return measured


def _is_range(labels: list[Any]) -> bool:
    return set(labels) == set(range(len(labels)))


def _dense_gates(tape: QuantumScript) -> list[Any]:
    try:
        [opened], _ = preprocess.decompose(tape, default_qubit.stopping_condition)
    except DeviceError:
        return tape.operations
    return opened.operations
