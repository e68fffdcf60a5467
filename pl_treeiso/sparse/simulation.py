"""Running a tape's operations: lowering them, post-selection, and the swap test at the end."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import prod, sqrt
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Step
from pl_treeiso.circuits.gates import is_kind
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import kernels
from pl_treeiso.sparse.lowering import UndefinedStateError, finite, lowered
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.sampler import Sampler
from pl_treeiso.sparse.schedule import changed_wires, segments
from pl_treeiso.sparse.simulator import Simulator
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.stream import Scope
from pl_treeiso.sparse.wires import Index, used
from pl_treeiso.templates.swap_test import SwapTest


def evolve(
    state: SparseState,
    operations: Sequence[Operator],
    index: Index,
    wanted: Mapping[int, int] | None = None,
    sampler: Sampler | None = None,
) -> float:
    """Apply operations to a blank state, and give the chance that their post-selections pass.

    Args:
        wanted: bits outside which the result may lack branches. It is not normalized for those.
        sampler: takes its shots on the way.
    """
    if loaded := load_vectors(state, operations, index):
        operations = [op for place, op in enumerate(operations) if place not in loaded]
    places = [place for place, op in enumerate(operations) if is_kind(op.__class__, qp.Projector)]
    chance, start = 1.0, places[-1] + 1 if places else 0
    if places:
        for steps, selected in _selections(operations[:start], index):
            apply_steps(state, steps, selected)
        chance = _normalize(state)
    steps = list(lowered(operations[start:], index))
    if sampler:
        sampler.run(Scope(steps, list(range(len(state.owners)))))
    else:
        apply_steps(state, steps, wanted)
    return chance


def apply_steps(
    state: SparseState, steps: Sequence[Step], wanted: Mapping[int, int] | None = None
) -> None:
    """Run steps, and drop the branches without the ``wanted`` bits as early as possible."""
    simulator, scope = Simulator(state), Scope(steps, list(range(len(state.owners))))
    for segment, finished, *_ in segments(scope, set(wanted or ()), state.budget):
        if not state.scalar:
            break
        simulator.run(segment)
        if wanted and finished:
            kernels.project(simulator.settled(), tuple([(w, wanted[w]) for w in finished]))
    simulator.settled()


def apply(state: SparseState, operators: Iterable[Operator], index: Index) -> None:
    apply_steps(state, list(lowered(operators, index)))


def is_basis_projector(operator: Any) -> bool:
    return is_kind(operator.__class__, qp.Projector) and len(operator.data[0]) == len(
        operator.wires
    )


def _selections(
    operations: Sequence[Operator], index: Index
) -> Iterator[tuple[list[Step], dict[int, int]]]:
    """The longest runs of steps whose post-selections can all wait for their end, with those."""
    steps: list[Step] = []
    selected: dict[int, int] = {}
    for operator in operations:
        own, more = {}, []
        if is_basis_projector(operator):
            own = {index[w]: int(b) for w, b in zip(operator.wires, operator.data[0], strict=True)}
        else:
            more = list(lowered([operator], index))
        changed = {wire for step in more for wire in changed_wires(step)}
        if not selected.keys().isdisjoint([*own, *changed]):
            yield steps, selected
            steps, selected = [], {}
        steps += more
        selected |= own
    yield steps, selected


def _normalize(state: SparseState) -> float:
    """Give every factor the norm 1, and return the squared norm that the state had."""
    if not state.scalar:
        raise UndefinedStateError(
            "The post-selected outcome has probability 0, so there is no state to sample or list. "
            "Select an outcome that the circuit can give."
        )
    norms = [abs(state.scalar)]
    for factor in state.factors():
        norms.append(float(np.linalg.norm(factor.amplitudes)))
        state.budget.reserve(factor.stored.nbytes, factor.size, len(factor.columns), "measure")
        factor.stored = factor.amplitudes / norms[-1]
    state.scalar /= norms[0]
    return prod(norms) ** 2


def load_vectors(state: SparseState, operations: Sequence[Operator], index: Index) -> set[int]:
    """Load each ``qp.StatePrep`` that comes first on its wires, and give the places of those."""
    loaded, touched = set[int](), set[Any]()
    if not any(is_kind(kind, qp.StatePrep) for kind in set(map(type, operations))):
        return loaded
    for place, operator in enumerate(operations):
        labels = used([operator])
        if isinstance(operator, qp.StatePrep) and touched.isdisjoint(labels):
            _load_vector(state, operator, [index[label] for label in labels])
            loaded.add(place)
        if not isinstance(operator, qp.Identity | qp.Barrier):
            touched.update(labels)
    return loaded


def _load_vector(state: SparseState, operator: qp.StatePrep, wires: list[int]) -> None:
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


def final_swap_test(tape: QuantumScript) -> SwapTest | None:
    """The swap test that ends a tape, if only its control is measured."""
    if not (tape.operations and tape.measurements):
        return None
    test = tape.operations[-1]
    if not is_kind(test.__class__, SwapTest):
        return None
    return test if all(mp.wires == test.wires[:1] for mp in tape.measurements) else None


def swapped(state: SparseState, test: SwapTest, index: Index) -> SparseState:
    """A copy of the state, with the test's registers exchanged."""
    _, *registers = (index[label] for label in test.wires.labels)
    twin, half = state.copy(), len(registers) // 2
    kernels.swap(twin, registers[:half], registers[half:], {})
    return twin


def finish_swap_test(state: SparseState, test: SwapTest, index: Index) -> None:
    """Put the right mixture on a swap test's control, without entangling its registers.

    The control is a mixture of 0 and 1, with <Z> = <SWAP>. The spare last wire purifies it.
    """
    control = index[test.wires[0]]
    if not state.are_zero([control]):
        apply(state, [test], index)
        return
    z = min(max(inner(state, swapped(state, test, index)).real / inner(state, state).real, -1), 1)
    same, differ = sqrt((1 + z) / 2), sqrt((1 - z) / 2)
    kernels.rotate(state, ((same, -differ), (differ, same)), control, ())
    kernels.flip(state, [len(index)], state.masks([(control, 1)]))
