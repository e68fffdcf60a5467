"""Running a tape's operations on a sparse state, and the shortcuts for whole operators."""

from cmath import exp
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from math import sqrt

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.devices.sparse import columns as bits
from pl_treeiso.devices.sparse import kernels
from pl_treeiso.devices.sparse.overlap import inner
from pl_treeiso.devices.sparse.state import Factor, State
from pl_treeiso.templates.circuit import Call, Step, expand
from pl_treeiso.templates.gates import to_steps
from pl_treeiso.templates.matrices import matrix_of
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.swap_test import SwapTest

MAX_GATES = 20_000_000
"""The most gates in one operator, which take a minute or two on a state of few branches."""

Index = Mapping[Hashable, int]


def run(state: State, steps: Iterable[Step]) -> None:
    for step in steps:
        if isinstance(step, Call):
            if state.masks(step.when) is not None:
                run(state, expand(step._replace(block=step.block.simulated)))
            continue
        name, targets, when, parameter, partners = step
        if name == "PauliX":
            kernels.flip(state, targets, when)
        elif name == "SWAP":
            kernels.swap(state, targets, partners, when)
        elif name == "GlobalPhase":
            kernels.scale(state, exp(-1j * float(parameter)), when)
        elif name == "QubitUnitary":
            kernels.transform(state, parameter, targets, when)
        elif name != "Barrier":
            matrix = matrix_of(name, parameter)
            for wire in targets:
                kernels.rotate(state, matrix, wire, when)


def apply(state: State, operator: Operator, index: Index) -> None:
    """Run an operator gate by gate."""
    for step in to_steps(operator, index, matrices=True):
        if isinstance(step, Call):
            step.block.check_size(MAX_GATES, "on the sparse device")
        run(state, (step,))


class Simulator:
    """Runs the tapes of one batch. A preparation that several of them share is run once."""

    def __init__(self, tapes: Sequence[QuantumScript], max_memory: int) -> None:
        self._max_memory = max_memory
        self._uses = Counter(
            id(op.block) for tape in tapes for op in tape.operations if _is_preparation(op)
        )
        self._prepared: dict[int, State] = {}

    def final_state(self, tape: QuantumScript, index: Index) -> State:
        """A state that gives the right results for the tape's measurements."""
        state = State(len(index) + 1, self._max_memory)
        for place, operator in enumerate(tape.operations, 1):
            if isinstance(operator, SwapTest) and place == len(tape.operations):
                done = _weigh_swap_test(state, operator, tape, index)
            elif isinstance(operator, qp.StatePrep):
                done = _load_vector(state, operator, index)
            else:
                done = _is_preparation(operator) and self._reuse(state, operator, index)
            if not done:
                apply(state, operator, index)
        return state

    def _reuse(self, state: State, operator: Subcircuit, index: Index) -> bool:
        key = id(operator.block)
        self._uses[key] -= 1
        wires = [index[label] for label in operator.wires.labels]
        if not (self._uses[key] or key in self._prepared) or not _are_zero(state, wires):
            return False
        used = operator.block.num_wires
        prepared = self._prepared.pop(key, None)
        if prepared is None:
            prepared = State(used, self._max_memory)
            apply(prepared, operator, {label: i for i, label in enumerate(operator.wires.labels)})
        # Keeping only small states bounds the memory of a long batch.
        if self._uses[key] and prepared.footprint() * len(self._uses) <= self._max_memory:
            self._prepared[key] = prepared
        state.embed(prepared, wires[:used])
        return True


def _is_preparation(operator: Operator) -> bool:
    return isinstance(operator, Subcircuit) and not operator.data and not operator.backwards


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
    factor = Factor({}, amplitudes[:0])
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
