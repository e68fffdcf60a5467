"""The QNode that gives the fidelity of two states."""

from collections.abc import Callable, Sequence
from typing import Any, Unpack

import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.devices.config import Config, Settings, SettingsByName, load_settings
from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit, built_width, fidelity_circuit
from pl_treeiso.execution.preparations import Preparation, states_of, takes_arguments
from pl_treeiso.execution.qnodes import score_qnode
from pl_treeiso.graphs.arguments import GraphLike
from pl_treeiso.templates.tree_state import TreeState
from pl_treeiso.templates.wire_order import shared_orders


def fidelity_qnode(
    a: GraphLike | Operator | Callable[..., object],
    b: GraphLike | Operator | Callable[..., object],
    config: Config = None,
    *,
    num_wires: int | None = None,
    num_work_wires: int = 0,
    **settings: Unpack[SettingsByName],
) -> qp.QNode:
    """A QNode that returns |<a|b>|², by the swap test or by the ``test`` of the settings.

    Args:
        a, b: each is a rooted tree, any other graph, an operator, or a function
            ``f(*parameters, wires)`` that prepares a state from zero. The QNode passes its
            arguments on to each function that takes any, and is differentiable in them.
        config: a TOML file, a shipped config's name, or a mapping of settings.
        num_wires: the width of the states, unless a graph or two operators of one size give it.
            An operator on the wires 0, 1, ... has its state on the lowest, and the rest are its
            work wires. Those of this package have it on the first of their ``wires``.
        num_work_wires: how many wires a function gets in its argument ``work_wires``. It must
            return them to zero.
        settings: ``device``, ``shots``, ``seed``, ``encoding``, ``test``, ``fold`` and the other
            keys of a config, which they override.

    >>> fidelity = pt.fidelity_qnode("(((()))(()()))", "((()())((())))")
    >>> print(f"{fidelity():.3f}", fidelity.device.name)
    1.000 lightning.qubit

    >>> import jax
    >>> def ansatz(angle, wires):
    ...     qp.RY(angle, wires[0])
    >>> fidelity = pt.fidelity_qnode("((()))", ansatz)
    >>> print(f"{fidelity(np.pi / 2):.3f} {jax.grad(fidelity)(np.pi / 2):.3f}")
    0.500 0.500
    """
    chosen = load_settings(config, **settings)
    fixed, width = _fixed_preparations([a, b], chosen, num_wires)
    checked_int("num_work_wires", num_work_wires, least=0)

    pair: tuple[Any, Any] = a, b

    def build(*args: Any, **kwargs: Any) -> MeasuredCircuit:
        first, second = (
            ready or Preparation.of_function(given, width, num_work_wires, *args, **kwargs)
            for ready, given in zip(fixed, pair, strict=True)
        )
        circuit = fidelity_circuit(first, second, chosen.test)
        return circuit.folded() if chosen.fold else circuit

    work = max(ready.work if ready else num_work_wires for ready in fixed)
    most_qubits = built_width(chosen.test, width, work)
    if any(not ready and takes_arguments(each) for ready, each in zip(fixed, pair, strict=True)):
        return score_qnode(build, most_qubits, chosen)
    # A function is recorded at every call, because what it closes over may change or be traced.
    circuit = build() if all(fixed) else None

    def constant(*args: Any, **kwargs: Any) -> MeasuredCircuit:
        if args or kwargs:
            raise TreeisoError(
                "Neither state has parameters, so call the QNode without arguments. A function "
                "takes its parameters before its wires, as in f(parameters, wires)."
            )
        return circuit or build()

    return score_qnode(constant, circuit.qubits if circuit else most_qubits, chosen)


def _fixed_preparations(
    pair: Sequence[Any], settings: Settings, width: int | None
) -> tuple[list[Preparation | None], int]:
    """The preparations that take no arguments, and the width of the states."""
    given = {i: v for i, v in enumerate(pair) if not (callable(v) or isinstance(v, Operator))}
    states = states_of(list(given.values()), settings)
    if len(states) == 2 and width is None:
        # The test needs none of the zeros that both states end in.
        states = [state.narrowed(max(each.used for each in states)) for state in states]
    fixed: list[Preparation | None] = [None, None]
    for i, state in zip(given, states, strict=True):
        if width not in (None, state.width):
            kind = "tree" if state.kind is TreeState else "graph"
            raise TreeisoError(
                f"num_wires is {width}, but the {kind}'s state has {state.width}. Leave it out."
            )
        fixed[i], width = state, state.width
    if width is None and all(isinstance(each, Operator) for each in pair):
        width = len(pair[0].wires) if len(pair[0].wires) == len(pair[1].wires) else None
    if width is None:
        raise TreeisoError(
            "Neither state is a graph, so say how many wires each has: num_wires=..."
        )
    checked_int("num_wires", width, least=0 if states else 1)
    operators = all(isinstance(each, Operator) for each in pair)
    orders = shared_orders(pair[0], pair[1], width) if operators else (None, None)
    for i, each in enumerate(pair):
        if isinstance(each, Operator):
            fixed[i] = Preparation.of_operator(each, width, orders[i])
    return fixed, width
