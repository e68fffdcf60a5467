"""From a tape to its results, exact or with shots."""

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import accumulate
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.measurements import ExpectationMP, MeasurementProcess
from pennylane.tape import QuantumScript
from pennylane.wires import Wires

from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.lowering import UndefinedStateError
from pl_treeiso.sparse.measurements import measure, rotated
from pl_treeiso.sparse.sampler import Sampler
from pl_treeiso.sparse.sampling import SampledMeasurements
from pl_treeiso.sparse.simulation import (
    evolve,
    final_swap_test,
    finish_swap_test,
    is_basis_projector,
)
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.wires import Index, numbered, standard_order, used


def with_wires(tape: QuantumScript, wires: Wires | None) -> tuple[list[MeasurementProcess], Index]:
    """The measurements, where those that name no wires get all, and the numbers of all wires."""
    acted_on, measurements = used(tape.operations), list(tape.measurements)
    for place, measurement in enumerate(measurements):
        if not measurement.wires and measurement.obs is None:
            measurements[place] = copy(measurement)
            measurements[place]._wires = wires or Wires(standard_order(tape, acted_on))
    return measurements, numbered(acted_on, used(measurements))


def exact_results(tape: QuantumScript, wires: Wires | None, max_memory: int) -> list[Any]:
    measurements, index = with_wires(tape, wires)
    state = SparseState(len(index) + 1, Budget(max_memory))
    try:
        _prepare(state, tape, index, wanted_bits(measurements, index))
    except UndefinedStateError:
        blank = SparseState(len(index), Budget(max_memory))
        return [np.nan * measure(blank, each, index) for each in measurements]
    return [measure(state, each, index) for each in measurements]


def sampled_results(
    tape: QuantumScript, wires: Wires | None, max_memory: int, rng: np.random.Generator, fill: bool
) -> list[list[Any]]:
    """The results for each number of shots. Unless ``fill``, those that fail to pass are lost."""
    measurements, index = with_wires(tape, wires)
    state, total = SparseState(len(index) + 1, Budget(max_memory)), tape.shots.total_shots
    plan = SampledMeasurements(state, measurements, total)
    if len(plan.bases) == 1 and not final_swap_test(tape):
        sampler = Sampler(state, total, rng)
        chance = evolve(state, [*tape.operations, *plan.rotations(0)], index, sampler=sampler)
        drawn = [plan.draw(0, sampler, index)]
    else:
        chance, drawn = _prepare(state, tape, index, {}), []
        for place in range(len(plan.bases)):
            sampler = Sampler(rotated(state, plan.rotations(place), index), total, rng)
            drawn.append(plan.draw(place, sampler, index))
    runs = []
    for stop, shots in zip(accumulate(tape.shots), tape.shots, strict=True):
        passed = shots if fill or chance >= 1 else int(rng.binomial(shots, chance))
        runs.append(plan.results(drawn, slice(stop - passed, stop)))
    return runs


def _prepare(
    state: SparseState, tape: QuantumScript, index: Index, wanted: dict[int, int]
) -> float:
    """Make a state that is right for the tape's measurements, and give its chance to pass."""
    if (test := final_swap_test(tape)) is None:
        return evolve(state, tape.operations, index, wanted)
    chance = evolve(state, tape.operations[:-1], index)
    finish_swap_test(state, test, index)
    return chance


def wanted_bits(measurements: Sequence[MeasurementProcess], index: Index) -> dict[int, int]:
    """The bits outside which every observable is zero. Their means need no other branch."""
    if not measurements or any(type(each) is not ExpectationMP for each in measurements):
        return {}
    shared = set.intersection(*[set(_required(each.obs)) for each in measurements])
    return {index[label]: bit for label, bit in shared}


def _required(observable: Any) -> Iterator[tuple[Any, int]]:
    if isinstance(observable, qp.ops.SProd):
        yield from _required(observable.base)
    elif isinstance(observable, qp.ops.Prod) and not observable.has_overlapping_wires:
        for operand in observable.operands:
            yield from _required(operand)
    elif is_basis_projector(observable):
        yield from zip(observable.wires, map(int, observable.data[0]), strict=True)
    elif isinstance(observable, qp.Hermitian) and len(observable.wires) == 1:
        places = np.flatnonzero(observable.data[0]).tolist()
        if places in ([0], [3]):
            yield observable.wires[0], places[0] // 3
