"""The QNode that gives the fidelity of two states."""

from collections.abc import Callable, Sequence
from functools import reduce
from numbers import Number
from operator import itemgetter
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.devices.backend import open_backend, shots_for
from pl_treeiso.devices.config import Config, Settings, load_settings
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import TreeisoError, whole
from pl_treeiso.templates.tree_state import as_rooted_tree
from pl_treeiso.workflows.circuits import Circuit, built_width, fidelity_circuit
from pl_treeiso.workflows.preparations import Preparation, takes_arguments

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
        num_wires: the width of the states, unless a tree or two operators of one size give it. An
            operator's state is on the first of its ``wires``, and the rest are its work wires.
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
    whole("num_work_wires", num_work_wires, least=0)

    def build(*args: Any, **kwargs: Any) -> Circuit:
        first, second = (
            ready or Preparation.of_function(given, width, num_work_wires, *args, **kwargs)
            for ready, given in zip(fixed, (a, b), strict=True)
        )
        circuit = fidelity_circuit(first, second, chosen.test)
        return circuit.folded() if chosen.fold else circuit

    work = max(ready.work if ready else num_work_wires for ready in fixed)
    most_qubits = built_width(chosen.test, width, work)
    if any(not ready and takes_arguments(each) for ready, each in zip(fixed, (a, b), strict=True)):
        return _qnode(build, most_qubits, chosen)
    # A function is recorded at every call, because what it closes over may change or be traced.
    circuit = build() if all(fixed) else None

    def constant(*args: Any, **kwargs: Any) -> Circuit:
        if args or kwargs:
            raise TreeisoError(
                "Neither state has parameters, so call the QNode without arguments. A function "
                "takes its parameters before its wires, as in f(parameters, wires)."
            )
        return circuit or build()

    return _qnode(constant, circuit.qubits if circuit else most_qubits, chosen)


def _fixed_preparations(
    pair: Sequence[Any], encoding: str, width: int | None
) -> tuple[list[Preparation | None], int]:
    """The preparations that take no arguments, and the width of the states."""
    is_circuit = [callable(each) or isinstance(each, Operator) for each in pair]
    for each in pair:
        if each is None or isinstance(each, Number) or hasattr(each, "__array__"):
            raise TreeisoError(
                f"A state is a tree, an operator or a function, not {type(each).__name__}. Give a "
                "vector as qp.StatePrep(vector, wires), and bits as qp.BasisState(bits, wires)."
            )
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
    if width is None and all(isinstance(each, Operator) for each in pair):
        width = len(pair[0].wires) if len(pair[0].wires) == len(pair[1].wires) else None
    if width is None:
        raise TreeisoError("Neither state is a tree, so say how many wires each has: num_wires=...")
    whole("num_wires", width, least=0 if trees else 1)
    for i, each in enumerate(pair):
        if isinstance(each, Operator):
            fixed[i] = Preparation.of_operator(each, width)
    return fixed, width


def _qnode(build: Callable[..., Circuit], num_wires: int, settings: Settings) -> qp.QNode:
    backend, shots = open_backend(settings, num_wires), shots_for(settings)

    def fidelity(*args: Any, **kwargs: Any) -> Any:
        if qp.capture.enabled():
            raise TreeisoError("A fidelity QNode cannot be captured. Call qp.capture.disable().")
        with qp.QueuingManager.stop_recording():
            circuit = build(*args, **kwargs)
            score = circuit.score()
        for operator in circuit.operations:
            qp.apply(operator)
        return qp.expval(score)

    fidelity.__annotations__ = {}  # Catalyst would compile for them, as the arguments' types.
    qnode = qp.QNode(fidelity, backend.device, shots=shots, diff_method=settings.diff_method)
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
