"""Which wire of an operator is which qubit of the state that it prepares."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

from pennylane.operation import Operator
from pennylane.ops.op_math import CompositeOp, SymbolicOp

from pl_treeiso.errors import TreeisoError
from pl_treeiso.templates.operator import Subcircuit

Order = list[Hashable]

_WAY_OUT = "Use the wires 0, 1, 2, ..., or give a function f(wires)."


def wire_order(operator: Operator) -> Order:
    """An operator's labels: those of the state's qubits in order, and then its work wires.

    >>> wire_order(qp.X(1) @ qp.I(0)), wire_order(qp.CNOT(["b", "a"]))
    ([0, 1], ['b', 'a'])
    """
    if (order := _order_if_clear(operator)) is None:
        raise TreeisoError(
            f"{operator.name} acts on the wires {list(operator.wires)}, and their order in the "
            f"state is unclear. {_WAY_OUT}"
        )
    return order


def shared_orders(a: Operator, b: Operator, width: int) -> tuple[Order, Order]:
    """The orders of two operators, in which a label that both have is the same qubit."""
    if isinstance(a, Subcircuit) and isinstance(b, Subcircuit):
        return list(a.wires), list(b.wires)
    if isinstance(b, Subcircuit):
        return shared_orders(b, a, width)[::-1]
    leader = _order_if_clear(a) or (list(a.wires) if len(a.wires) == width else wire_order(a))
    if set(leader[:width]) == set(b.wires):
        return leader, leader[:width]
    first, second = wire_order(a), wire_order(b)
    qubit = {label: place for place, label in enumerate(first[:width])}
    for place, label in enumerate(second[:width]):
        if qubit.get(label, place) != place:
            raise TreeisoError(
                f"Wire {label!r} would be qubit {qubit[label]} of one state and qubit {place} of "
                f"the other. {_WAY_OUT}"
            )
    return first, second


def _order_if_clear(operator: Operator) -> Order | None:
    labels: list[Any] = list(operator.wires)
    if isinstance(operator, Subcircuit):
        return labels
    numbered = all(isinstance(label, Integral) for label in labels)
    if numbered and sorted(labels) == list(range(len(labels))):
        return sorted(labels)
    base = operator
    while isinstance(base, SymbolicOp):
        base = base.base
    # A single gate or template was given its wires in order. A product lists them as they occur.
    if len(labels) == 1 or not isinstance(base, CompositeOp):
        return labels
    return sorted(labels) if numbered else None
