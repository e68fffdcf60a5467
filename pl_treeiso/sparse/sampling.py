"""Measurements with shots. Those whose bases agree wire by wire share their shots."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp
from pennylane import measurements as mps
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.measurements import diagonalizing_gates
from pl_treeiso.sparse.sampler import Sampler
from pl_treeiso.sparse.simulation import is_basis_projector
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.wires import Index

_SHOT_BYTES = 72

_Rows = dict[Hashable, np.ndarray]
"""The bits of each wire, across the shots."""

_Basis = dict[Hashable, tuple[Operator, ...]]
"""For each wire, the gates to apply before it is read. Wires that share gates each list them."""


class _Statistic(NamedTuple):
    """A basis to measure in, and a function of the rows and their number."""

    basis: _Basis
    outcomes: Callable[..., Any]


class SampledMeasurements:
    """The bases that some measurements need, and their results from the bits drawn in those."""

    def __init__(
        self, state: SparseState, measurements: Sequence[mps.MeasurementProcess], shots: int
    ) -> None:
        self._state, self._shots = state, shots
        self.bases: list[_Basis] = []
        self._statistics = [
            [
                (each, _join(self.bases, each.basis))
                for each in _statistics(state, measurement, shots)
            ]
            for measurement in measurements
        ]

    def rotations(self, place: int) -> list[Operator]:
        distinct = {id(gates): gates for gates in self.bases[place].values()}.values()
        return [gate for gates in distinct for gate in gates]

    def draw(self, place: int, sampler: Sampler, index: Index) -> _Rows:
        labels = self.bases[place]
        _check_shots(self._state, self._shots, len(labels), 3)
        return dict(zip(labels, sampler.draw([index[label] for label in labels]), strict=True))

    def results(self, drawn: Sequence[_Rows], shots: slice) -> list[Any]:
        if (count := shots.stop - shots.start) < self._shots:
            drawn = [{label: row[shots] for label, row in rows.items()} for rows in drawn]
        results = []
        for statistics in self._statistics:
            parts = [each.outcomes(drawn[place], count) for each, place in statistics]
            results.append(parts[0] if len(parts) == 1 else np.float64(sum(parts)))
        return results


def _join(bases: list[_Basis], basis: _Basis) -> int:
    """Add a basis to the first one that it agrees with, or to the list. Gives its place."""
    for place, other in enumerate(bases):
        if all(_same(gates, other.get(label, gates)) for label, gates in basis.items()):
            other.update(basis | other)
            return place
    bases.append(dict(basis))
    return len(bases) - 1


def _same(first: Sequence[Operator], second: Sequence[Operator]) -> bool:
    return first is second or (
        len(first) == len(second)
        and all(qp.equal(a, b, rtol=0, atol=0) for a, b in zip(first, second, strict=True))
    )


def _check_shots(state: SparseState, shots: int, wires: int, each: int) -> None:
    what = f"{shots:,} shots of {wires:,} wires"
    reading.check_size(state, shots * (each * wires + _SHOT_BYTES), what, "Take fewer shots")


def _statistics(
    state: SparseState, measurement: mps.MeasurementProcess, shots: int
) -> list[_Statistic]:
    """What to read for a measurement. Only a mean has several parts, which add up."""
    observable = measurement.obs
    kinds = mps.ExpectationMP | mps.VarianceMP | mps.SampleMP | mps.CountsMP
    if observable is None or not isinstance(measurement, kinds):
        return [_of_bits(state, measurement, shots)]

    def statistic(weight: Any, term: Operator) -> _Statistic:
        basis, eigenvalues = _spectrum(state, term)

        def outcomes(rows: _Rows, shots: int) -> Any:
            values = np.real(weight * eigenvalues(rows)) + np.zeros(shots)
            if isinstance(measurement, mps.SampleMP):
                return values
            if not isinstance(measurement, mps.CountsMP):
                return values.mean() if isinstance(measurement, mps.ExpectationMP) else values.var()
            counts = {}
            if measurement.all_outcomes:
                reading.check_dense(state, len(basis))
                every = bits.digits(np.arange(1 << len(basis)), len(basis))
                possible = np.real(eigenvalues(dict(zip(basis, every, strict=True))))
                counts = dict.fromkeys(np.unique(possible), np.int64(0))
            return counts | dict(zip(*np.unique(values, return_counts=True), strict=True))

        return _Statistic(basis, outcomes)

    if isinstance(measurement, mps.ExpectationMP):
        return [statistic(*summand) for summand in _summands(observable)]
    return [statistic(1, observable)]


def _of_bits(state: SparseState, measurement: mps.MeasurementProcess, shots: int) -> _Statistic:
    labels = measurement.wires
    plain = measurement.obs is None and measurement.mv is None and measurement.eigvals() is None
    dense = isinstance(measurement, mps.ProbabilityMP) or vars(measurement).get("all_outcomes")
    if dense or not plain:
        reading.check_dense(state, len(labels))

    counted = plain and not dense and type(measurement) is mps.CountsMP
    _check_shots(state, shots, len(labels), 5 if counted else 20)

    def outcomes(rows: _Rows, shots: int) -> Any:
        _check_shots(state, shots, len(labels), 5 if counted else 20)
        samples = _table(rows, labels).reshape(len(labels), shots).T
        if counted:
            return dict(sorted(Counter(reading.strings(samples)).items()))
        # A post-selection can leave no shots.
        if not shots and isinstance(measurement, mps.ProbabilityMP):
            return np.full(1 << len(labels), np.nan)
        return measurement.process_samples(samples.astype(np.int64), labels)

    gates = () if measurement.obs is None else diagonalizing_gates(measurement.obs)
    return _Statistic(_basis(labels, gates), outcomes)


def _basis(labels: Wires, gates: Iterable[Operator]) -> _Basis:
    gates = tuple(gates)
    turned = {label for gate in gates for label in gate.wires}
    return {label: gates if label in turned else () for label in labels}


def _table(rows: _Rows, labels: Iterable[Hashable]) -> np.ndarray:
    return np.array([rows[label] for label in labels], np.uint8)


def _summands(observable: Any) -> list[tuple[Any, Operator]]:
    if isinstance(observable, qp.ops.SProd):
        return [(observable.scalar * weight, term) for weight, term in _summands(observable.base)]
    if isinstance(observable, qp.ops.Sum):
        return [each for operand in observable.operands for each in _summands(operand)]
    return [(1, observable)]


class _Spectrum(NamedTuple):
    basis: _Basis
    outcomes: Callable[[_Rows], Any]


def _spectrum(state: SparseState, observable: Any) -> _Spectrum:
    """An observable's basis and its value in each shot, without a table of all its eigenvalues."""
    labels: Wires = observable.wires
    if isinstance(observable, qp.Identity):
        return _Spectrum({}, lambda _: 1.0)
    if isinstance(observable, qp.ops.SProd):
        basis, eigenvalues = _spectrum(state, observable.base)
        return _Spectrum(basis, lambda rows: observable.scalar * eigenvalues(rows))
    if is_basis_projector(observable):
        wanted = np.asarray(observable.data[0])[:, None]
        return _Spectrum(
            dict.fromkeys(labels, ()), lambda rows: 1.0 * (_table(rows, labels) == wanted).all(0)
        )
    if not isinstance(observable, qp.ops.Sum | qp.ops.Prod):
        reading.check_dense(state, len(labels))
        return _tabulated(labels, diagonalizing_gates(observable), observable.eigvals())

    parts = [_spectrum(state, operand) for operand in observable.operands]
    bases: list[_Basis] = [{}]
    join, combine = (qp.sum, sum) if isinstance(observable, qp.ops.Sum) else (qp.prod, prod)
    if not any(_join(bases, part.basis) for part in parts):
        return _Spectrum(bases[0], lambda rows: combine(part.outcomes(rows) for part in parts))
    groups = observable.overlapping_ops
    if len(groups) > 1:
        return _spectrum(state, join(*(join(*group) for group in groups)))
    reading.check_dense(state, 2 * len(labels))
    values, vectors = np.linalg.eigh(qp.matrix(observable, wire_order=labels))
    return _tabulated(labels, [qp.QubitUnitary(vectors.conj().T, labels)], values)


def _tabulated(labels: Wires, gates: Iterable[Operator], eigenvalues: Any) -> _Spectrum:
    places = 1 << np.arange(len(labels))[::-1]
    return _Spectrum(
        _basis(labels, gates),
        lambda rows: np.asarray(eigenvalues)[places @ _table(rows, labels)],
    )
