"""Running a tape's operations on a sparse state, and the shortcuts for whole operators."""

from cmath import exp, isfinite
from collections.abc import Iterable
from math import sqrt
from typing import Any
from weakref import finalize

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Call, Step, check_calls, expand
from pl_treeiso.circuits.gates import is_controlled, to_steps
from pl_treeiso.circuits.matrices import ROUNDING, matrix_of
from pl_treeiso.devices.sparse import columns as bits
from pl_treeiso.devices.sparse import kernels
from pl_treeiso.devices.sparse.overlap import inner
from pl_treeiso.devices.sparse.state import Factor, State
from pl_treeiso.devices.sparse.wires import Index
from pl_treeiso.errors import TreeisoError
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.swap_test import SwapTest

MAX_GATES = 20_000_000
"""The most gates in one operator, which take a minute or two on a state of few branches."""

_REMEMBERED_BYTES = 2**18
_prepared: dict[int, State] = {}


class NotFiniteError(TreeisoError):
    """The state is undefined."""


def finite(value: Any) -> Any:
    if not (isfinite(value) if isinstance(value, float) else np.isfinite(value).all()):
        raise NotFiniteError(
            "A parameter of the circuit is NaN or infinite, so there is no state to sample or "
            "list. Check where the circuit's angles and matrices come from."
        )
    return value


def run(state: State, steps: Iterable[Step], inside: bool = False) -> None:
    for step in steps:
        if isinstance(step, Call):
            if not inside and step.parameters:
                finite(step.parameters)
            if state.masks(step.when) is not None:
                run(state, expand(step._replace(block=step.block.simulated)), inside=True)
            continue
        name, targets, when, parameter, partners = step
        if name == "PauliX":
            kernels.flip(state, targets, when)
        elif name == "SWAP":
            kernels.swap(state, targets, partners, when)
        elif name == "GlobalPhase":
            kernels.scale(state, exp(-1j * finite(float(parameter))), when)
        elif name == "QubitUnitary":
            kernels.transform(state, _rounded(finite(parameter)), targets, when)
        elif name != "Barrier":
            if parameter is not None and abs(finite(float(parameter))) < 2 * ROUNDING and inside:
                continue  # A synthesized circuit has such angles where it means none.
            matrix = matrix_of(name, parameter)
            for wire in targets:
                kernels.rotate(state, matrix, wire, when)


def _rounded(matrix: np.ndarray) -> np.ndarray:
    """Without the zeros that rounding missed. Those of a gate by a tiny angle are meant."""
    sizes = abs(matrix)
    if (matrix.diagonal().real == 1).all():
        return matrix
    return matrix * (sizes >= ROUNDING * sizes.max())


def apply(state: State, operator: Operator, index: Index) -> None:
    """Run an operator gate by gate."""
    steps = list(to_steps(operator, index, matrices=True))
    check_calls(steps, MAX_GATES, "on the sparse device")
    run(state, steps)


def final_state(tape: QuantumScript, index: Index, max_memory: int) -> State:
    """A state that gives the right results for the tape's measurements."""
    state = State(len(index) + 1, max_memory)
    for place, operator in enumerate(tape.operations, 1):
        if is_controlled(operator.__class__):
            done = False  # The commonest gates are spared the slow isinstance checks below.
        elif isinstance(operator, SwapTest):
            done = place == len(tape.operations) and _weigh_swap_test(state, operator, tape, index)
        elif isinstance(operator, qp.StatePrep):
            done = _load_vector(state, operator, index)
        else:
            done = isinstance(operator, Subcircuit) and _prepare_once(state, operator, index)
        if not done:
            apply(state, operator, index)
    return state


def _prepare_once(state: State, operator: Subcircuit, index: Index) -> bool:
    """Run a fixed block on |0...0>, or recall what this very object gave before."""
    block = operator.block
    labels = operator.wires.labels[: block.num_wires]
    wires = [index[label] for label in labels]
    if operator.data or operator.backwards or not _are_zero(state, wires):
        return False
    prepared = _prepared.get(id(block))
    if prepared is None:
        prepared = State(len(wires), state.max_memory)
        apply(prepared, operator, {label: i for i, label in enumerate(operator.wires.labels)})
        if prepared.footprint() <= _REMEMBERED_BYTES:
            _prepared[id(block)] = prepared
            finalize(block, _prepared.pop, id(block), None)
    state.embed(prepared, wires)
    return True


def _are_zero(state: State, wires: Iterable[int]) -> bool:
    return not any(state.owners[wire] or state.known[wire] for wire in wires)


def _load_vector(state: State, operator: qp.StatePrep, index: Index) -> bool:
    wires = [index[label] for label in operator.wires.labels]
    if not _are_zero(state, wires):
        return False
    vector = operator.data[0]
    if operator.is_sparse:
        numbers, amplitudes = vector.tocoo().col, vector.tocoo().data
    else:
        numbers = np.flatnonzero(vector)
        amplitudes = np.asarray(vector)[numbers]
    factor = Factor({}, finite(amplitudes)[:0])
    state.reserve(len(numbers), len(wires), factor)
    columns = [bits.pack(numbers[None] >> place & 1)[0] for place in range(len(wires))]
    state.rewrite(factor, dict(zip(wires[::-1], columns, strict=True)), amplitudes.astype(complex))
    return True


def _weigh_swap_test(state: State, test: SwapTest, tape: QuantumScript, index: Index) -> bool:
    """End a circuit that measures only a swap test's control, without entangling its registers.

    The control is then a mixture of 0 and 1, with <Z> = <SWAP>. The spare last wire purifies it.
    """
    control, *registers = (index[label] for label in test.wires.labels)
    only_control = all(mp.wires == test.wires[:1] for mp in tape.measurements)
    if not (tape.measurements and only_control and _are_zero(state, [control])):
        return False
    swapped = state.copy()
    half = len(registers) // 2
    kernels.swap(swapped, registers[:half], registers[half:], ())
    z = min(max(inner(state, swapped).real / inner(state, state).real, -1), 1)
    same, differ = sqrt((1 + z) / 2), sqrt((1 - z) / 2)
    kernels.rotate(state, ((same, -differ), (differ, same)), control, ())
    kernels.flip(state, [len(index)], ((control, 1),))
    return True
