"""The QNode that gives the fidelity of two states."""

from collections.abc import Callable, Sequence
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.devices.backend import open_backend, shots_for
from pl_treeiso.devices.config import Config, Settings, load_settings
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import TreeisoError
from pl_treeiso.templates.tree_state import as_rooted_tree
from pl_treeiso.workflows.circuits import Circuit, built_width, fidelity_circuit
from pl_treeiso.workflows.preparations import Preparation

_MAX_PROBABILITY_WIRES = 24


def fidelity_qnode(
    a: Any,
    b: Any,
    config: Config = None,
    *,
    num_wires: int | None = None,
    num_work_wires: int = 0,
    **settings: Any,
) -> qp.QNode:
    """A QNode that returns |<a|b>|², by the swap test or by the ``test`` of the settings.

    Args:
        a, b: each is a rooted tree, an operator, or a function ``f(*parameters, wires)`` that
            prepares a state from zero. The QNode passes its arguments on to each function that
            takes any, and is differentiable in them.
        config: a TOML file, or a mapping of settings.
        num_wires: the width of the states, where no tree gives it. An operator's further wires
            are its work wires.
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
    fixed, width = _fixed_preparations([a, b], chosen.encoding, num_wires)
    _check_count("num_work_wires", num_work_wires, least=0)

    def build(*args: Any, **kwargs: Any) -> Circuit:
        first, second = (
            ready or Preparation.of_function(given, width, num_work_wires, *args, **kwargs)
            for ready, given in zip(fixed, (a, b), strict=True)
        )
        circuit = fidelity_circuit(first, second, chosen.test)
        return circuit.folded() if chosen.fold else circuit

    if all(fixed):
        circuit = build()
        return _qnode(lambda: circuit, circuit.qubits, chosen)
    work = max(ready.work if ready else num_work_wires for ready in fixed)
    return _qnode(build, built_width(chosen.test, width, work), chosen)


def _fixed_preparations(
    pair: Sequence[Any], encoding: str, width: int | None
) -> tuple[list[Preparation | None], int]:
    """The preparations that take no arguments, and the width of the states."""
    is_circuit = [callable(each) or isinstance(each, Operator) for each in pair]
    trees = {i: as_rooted_tree(each) for i, each in enumerate(pair) if not is_circuit[i]}
    sizes = [tree.num_nodes for tree in trees.values()]
    if len(set(sizes)) > 1:
        raise TreeisoError(
            f"The trees have {sizes[0]:,} and {sizes[1]:,} nodes, so their states have different "
            "widths and no fidelity. They are not isomorphic, as pt.compare reports."
        )
    branching = max((tree.max_branching for tree in trees.values()), default=0)
    fixed: list[Preparation | None] = [None, None]
    for i, tree in trees.items():
        fixed[i] = ready = Preparation.of_tree(tree, encoding, branching)
        if width not in (None, ready.width):
            raise TreeisoError(
                f"num_wires is {width}, but the tree's state has {ready.width}. Leave it out."
            )
        width = ready.width
    if width is None:
        raise TreeisoError("Neither state is a tree, so say how many wires each has: num_wires=...")
    _check_count("num_wires", width, least=0 if trees else 1)
    for i, each in enumerate(pair):
        if isinstance(each, Operator):
            fixed[i] = Preparation.of_operator(each, width)
    return fixed, width


def _check_count(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise TreeisoError(f"{name} must be a whole number, at least {least}, not {value!r}.")


def _qnode(build: Callable[..., Circuit], num_wires: int, settings: Settings) -> qp.QNode:
    backend, shots = open_backend(settings, num_wires), shots_for(settings)

    def fidelity(*args: Any, **kwargs: Any) -> Any:
        with qp.QueuingManager.stop_recording():
            circuit = build(*args, **kwargs)
            score = circuit.score()
        for operator in circuit.operations:
            qp.apply(operator)
        return qp.expval(score)

    qnode = qp.QNode(fidelity, backend.device, shots=shots, diff_method=settings.diff_method)
    # Adjoint differentiation needs an expectation value, and wide circuits have no other choice.
    direct = backend.name == SPARSE or (backend.name.startswith("lightning") and not shots)
    return backend.adapt(qnode if direct else _from_bits(qnode))


@qp.transform
def _from_bits(tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
    """Take the mean of a product of diagonal observables from plain bits, as any device can."""
    [measurement] = tape.measurements
    score, sign = measurement.obs, 1.0
    if isinstance(score, qp.ops.SProd):
        score, sign = score.base, score.scalar
    if isinstance(score, qp.Z):
        return [tape], lambda results: sign * results[0]
    diagonals = [each.matrix().diagonal().real for each in getattr(score, "operands", [score])]
    with qp.QueuingManager.stop_recording():
        if len(score.wires) <= _MAX_PROBABILITY_WIRES:
            weights = sign * reduce(np.kron, diagonals)
            probabilities = tape.copy(measurements=[qp.probs(wires=score.wires)])
            return [probabilities], lambda results: qp.math.dot(results[0], weights)
        samples = tape.copy(measurements=[qp.sample(wires=score.wires)])
    if not tape.shots:
        return [tape], lambda results: results[0]

    def mean(results: Sequence[Any]) -> Any:
        scores, start = sign, 0
        for diagonal in diagonals:
            width = len(diagonal).bit_length() - 1
            true = qp.math.prod(results[0][..., start : start + width], axis=-1)
            scores, start = scores * (1 + (diagonal[-1] - 1) * true), start + width
        return qp.math.mean(scores, axis=-1)

    return [samples], mean
