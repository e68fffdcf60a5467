"""Exact measurements of a sparse state, one factor at a time wherever that is possible."""

from collections.abc import Sequence
from functools import reduce
from itertools import product
from math import prod
from operator import xor
from typing import Any

import numpy as np
import pennylane as qp
from pennylane import measurements as mps
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.errors import TreeisoError
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.budget import CAUSES, OversizeError
from pl_treeiso.sparse.lowering import UndefinedStateError
from pl_treeiso.sparse.observables import image, products
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.simulation import apply
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.wires import Index


def measure(state: SparseState, measurement: mps.MeasurementProcess, index: Index) -> Any:
    """The exact result of a measurement."""
    if measurement.obs is not None and isinstance(measurement, mps.ExpectationMP | mps.VarianceMP):
        try:
            return _moment(state, measurement, index)
        except UndefinedStateError:
            return np.float64(np.nan)
        except OversizeError as error:
            raise error.because(CAUSES["measure"]) from None
    labels = measurement.wires
    wires = [index[label] for label in labels]
    if isinstance(measurement, mps.ProbabilityMP | mps.ExpectationMP | mps.VarianceMP):
        gates = [] if measurement.obs is None else diagonalizing_gates(measurement.obs)
        probabilities = _probabilities(rotated(state, gates, index), wires)
        if isinstance(measurement, mps.ProbabilityMP):
            return probabilities
        return measurement.process_state(np.sqrt(probabilities), labels)
    if type(measurement) is mps.StateMP:
        return _vector(state, wires)
    # The other state measurements trace out the wires that they do not name.
    entangled = [wire for factor in state.factors(wires) for wire in factor.columns]
    traced = list(dict.fromkeys([*wires, *entangled]))
    reading.check_dense(state, max(len(traced), 2 * len(wires)), entry=64)
    vector, places = _vector(state, traced), Wires(range(len(wires)))
    renumbered = measurement.map_wires(dict(zip(labels, places, strict=True)))
    if isinstance(measurement, mps.PurityMP | mps.VnEntropyMP | mps.MutualInfoMP):
        rows = vector.reshape(1 << len(wires), -1)
        return renumbered.process_density_matrix(rows @ rows.conj().T, places)
    return renumbered.process_state(vector, Wires(range(len(traced))))


def _probabilities(state: SparseState, wires: Sequence[int]) -> np.ndarray:
    possible = min(prod(factor.size for factor in state.factors(wires)), 1 << len(wires))
    reading.check_dense(state, len(wires), entry=8, scratch=56 * possible)
    last = len(wires) - 1
    known = (state.known[w] << last - place for place, w in enumerate(wires) if not state.owners[w])
    numbers, weights = np.array([sum(known)]), np.ones(1)
    for factor, places, columns in reading.parts(state, wires):
        marginal = np.zeros(1 << len(places))
        for piece, shares in reading.pieces(state, factor, columns):
            np.add.at(marginal, bits.values(piece, len(shares)), shares)
        own = np.flatnonzero(marginal)
        marginal = marginal[own]
        spread = sum((own >> i & 1) << last - place for i, place in enumerate(reversed(places)))
        numbers = np.add.outer(numbers, spread).ravel()
        weights = np.outer(weights, marginal / marginal.sum()).ravel()
    return np.bincount(numbers, weights, 1 << len(wires))


def _vector(state: SparseState, wires: Sequence[int]) -> np.ndarray:
    reading.check_dense(state, len(wires))
    state = state.copy()
    factor, _ = state.unite({}, wires)
    reading.check_dense(state, len(wires), scratch=12 * factor.size)
    vector = np.zeros(1 << len(wires), complex)
    numbers = bits.values([state.column(wire, factor) for wire in wires], factor.size)
    vector[numbers] = factor.amplitudes
    vector *= state.scalar / abs(state.scalar) / np.linalg.norm(factor.amplitudes)
    return vector


def _moment(state: SparseState, measurement: mps.MeasurementProcess, index: Index) -> np.float64:
    terms = products(measurement.obs)
    if isinstance(measurement, mps.ExpectationMP):
        norm = inner(state, state).real
        means = (
            norm * _parity(state, [index[op.wires[0]] for op in ops])
            if all(op.name == "PauliZ" for op in ops)
            else inner(state, image(state, ops, index))
            for _, ops in terms
        )
        return np.float64(sum(w * mean for (w, _), mean in zip(terms, means, strict=True)).real)
    parts = [(weight, image(state, operators, index)) for weight, operators in terms]
    mean = sum(weight * inner(state, each) for weight, each in parts).real
    square = sum(np.conj(v) * w * inner(a, b) for (v, a), (w, b) in product(parts, parts))
    return np.float64(square.real - mean**2)


def _parity(state: SparseState, wires: Sequence[int]) -> float:
    """The mean of a product of Zs, which needs no copy of the state."""
    mean = (-1.0) ** sum(state.known[wire] for wire in wires if not state.owners[wire])
    for factor, _, columns in reading.parts(state, wires):
        total, odd = reading.weigh(state, factor, [factor.ones, reduce(xor, columns)])
        mean *= 1 - 2 * odd / total
    return mean


def diagonalizing_gates(observable: Any) -> list[Operator]:
    """Those of a tensor product are found factor by factor."""
    if isinstance(observable, qp.ops.Prod) and not observable.has_overlapping_wires:
        return [gate for operand in observable.operands for gate in diagonalizing_gates(operand)]
    if isinstance(observable, qp.ops.SProd):
        return diagonalizing_gates(observable.base)
    if not observable.has_diagonalizing_gates:
        raise TreeisoError(f"{observable.name} has no basis to sample in. Run it without shots.")
    return list(observable.diagonalizing_gates())


def rotated(state: SparseState, gates: Sequence[Operator], index: Index) -> SparseState:
    if gates:
        state = state.copy()
        apply(state, gates, index)
    return state
