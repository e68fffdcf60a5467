"""Running a tape's operations on a sparse state, and the shortcuts for whole operators."""

from collections.abc import Iterable
from functools import cache
from math import sqrt
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Call, Step
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import kernels
from pl_treeiso.sparse.block_cache import Recall, prepare_once
from pl_treeiso.sparse.budget import Budget, OversizeError
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.projection import stages, wanted_bits
from pl_treeiso.sparse.size_estimate import FIRST_LOOK, foresee
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.steps import Stream, attempt, finite, is_bundle, lowered, unbundled
from pl_treeiso.sparse.windows import Windows
from pl_treeiso.sparse.wires import Index, numbered
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.swap_test import SwapTest

_CAUSES = {
    "TreeState": "A tree's state has a term for each distinct order of sibling subtrees of one "
    "size, so a node with many such children, in several shapes, is the usual cause.",
    "Symmetrize": "A symmetrized state has a term for each element of the group, times the terms "
    "of all the states.",
}


def run(state: SparseState, steps: Iterable[Step], recall: Recall) -> None:
    stream = Stream(steps)
    windows = Windows(state, stream)
    next_look = max(FIRST_LOOK, 2 * state.largest)
    for step in stream:
        if isinstance(step, Call):
            masks = state.masks(step.when)
            if masks or (masks is not None and not recall.shortcut(state, step)):
                stream.open(step)
        elif is_bundle(step):
            stream.push(unbundled(step))
        elif left := attempt(state, step):
            windows.merge(step, left)
        if state.largest >= next_look:
            next_look = 4 * state.largest
            foresee(state, stream)


def apply(
    state: SparseState,
    operators: Iterable[Operator],
    index: Index,
    wanted: dict[int, int] | None = None,
) -> None:
    """Run operators through their gates, and keep only the branches with the ``wanted`` bits."""
    steps, recall = lowered(operators, index), Recall(run)
    for stage, when in stages(list(steps), wanted) if wanted else [(steps, ())]:
        if state.scalar:
            run(state, stage, recall)
            kernels.project(state, when)


@cache
def _is_special(kind: type) -> bool:
    return issubclass(kind, Subcircuit | qp.StatePrep)


def final_state(tape: QuantumScript, index: Index, max_memory: int) -> SparseState:
    """A state that gives the right results for the tape's measurements."""
    state = SparseState(len(index) + 1, Budget(max_memory))
    operations, start, wanted = tape.operations, 0, wanted_bits(tape, index)
    for place, operator in enumerate(operations):
        if not _is_special(operator.__class__):
            continue
        if start < place:
            apply(state, operations[start:place], index)
        start = place + 1
        last = start == len(operations)
        try:
            if not _shortcut(state, operator, index, tape if last else None):
                apply(state, [operator], index, wanted if last else None)
        except OversizeError as error:
            name = operator.block.name if isinstance(operator, Subcircuit) else operator.name
            raise (error.because(_CAUSES[name]) if name in _CAUSES else error) from None
    if start < len(operations):
        apply(state, operations[start:], index, wanted)
    return state


def _shortcut(
    state: SparseState, operator: Any, index: Index, ending: QuantumScript | None
) -> bool:
    if isinstance(operator, SwapTest):
        return ending is not None and _weigh_swap_test(state, operator, ending, index)
    if isinstance(operator, qp.StatePrep):
        return _load_vector(state, operator, index)
    labels = operator.wires.labels
    call = operator.as_call([index[label] for label in labels])
    return prepare_once(state, call, lambda blank: apply(blank, [operator], numbered(labels)))


def _load_vector(state: SparseState, operator: qp.StatePrep, index: Index) -> bool:
    wires = [index[label] for label in operator.wires.labels]
    if not state.are_zero(wires):
        return False
    vector = operator.data[0]
    if operator.is_sparse:
        numbers, amplitudes = vector.tocoo().col, vector.tocoo().data
    else:
        numbers = np.flatnonzero(vector)
        amplitudes = np.asarray(vector)[numbers]
    factor = Factor({}, finite(amplitudes)[:0])
    state.budget.reserve(footprint(len(numbers), len(wires), 64), len(numbers), len(wires), "load")
    columns = dict(zip(wires, bits.spell(numbers.astype(np.int64), len(wires)), strict=True))
    state.rewrite(factor, columns, amplitudes.astype(np.result_type(amplitudes, np.float64)))
    return True


def _weigh_swap_test(state: SparseState, test: SwapTest, tape: QuantumScript, index: Index) -> bool:
    """End a circuit that measures only a swap test's control, without entangling its registers.

    The control is then a mixture of 0 and 1, with <Z> = <SWAP>. The spare last wire purifies it.
    """
    control, *registers = (index[label] for label in test.wires.labels)
    only_control = all(mp.wires == test.wires[:1] for mp in tape.measurements)
    if not (tape.measurements and only_control and state.are_zero([control])):
        return False
    swapped = state.copy()
    half = len(registers) // 2
    kernels.swap(swapped, registers[:half], registers[half:], ())
    z = min(max(inner(state, swapped).real / inner(state, state).real, -1), 1)
    same, differ = sqrt((1 + z) / 2), sqrt((1 - z) / 2)
    kernels.rotate(state, ((same, -differ), (differ, same)), control, ())
    kernels.flip(state, [len(index)], ((control, 1),))
    return True
