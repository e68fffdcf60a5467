"""Measurements of a sparse state, one factor at a time wherever that is possible."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pennylane as qp
from pennylane import measurements as mps
from pennylane.operation import Operator
from pennylane.wires import Wires

from pl_treeiso.devices.memory import format_bytes
from pl_treeiso.devices.sparse import columns as bits
from pl_treeiso.devices.sparse import kernels
from pl_treeiso.devices.sparse.overlap import inner
from pl_treeiso.devices.sparse.simulation import Index, apply
from pl_treeiso.devices.sparse.state import Factor, State
from pl_treeiso.errors import LimitError, TreeisoError

_Term = tuple[complex, list[Operator]]
_SORTED_BYTES = 2**24
_LISTED_BYTES = 200
"""What a dictionary spends on an entry, apart from the characters of its key."""


def measure(state: State, measurement: mps.MeasurementProcess, index: Index) -> Any:
    """The exact result of a measurement."""
    if measurement.obs is not None and isinstance(measurement, mps.ExpectationMP | mps.VarianceMP):
        return _moment(state, measurement, index)
    labels = measurement.wires or Wires(list(index))
    wires = [index[label] for label in labels]
    if isinstance(measurement, mps.ProbabilityMP | mps.ExpectationMP | mps.VarianceMP):
        probabilities = _probabilities(_diagonalized(state, [measurement], index), wires)
        if isinstance(measurement, mps.ProbabilityMP):
            return probabilities
        return measurement.process_state(np.sqrt(probabilities), labels)
    if type(measurement) is mps.StateMP:
        return _vector(state, wires)
    # The other state measurements trace out the wires that they do not name.
    entangled = [wire for factor in state.factors(wires) for wire in factor.columns]
    wires = list(dict.fromkeys([*wires, *entangled]))
    renumbered = measurement.map_wires({label: place for place, label in enumerate(labels)})
    return renumbered.process_state(_vector(state, wires), Wires(range(len(wires))))


def sample(
    state: State,
    measurements: Sequence[mps.MeasurementProcess],
    index: Index,
    shots: int,
    rng: np.random.Generator,
) -> list[Any]:
    """The results of measurements that commute wire by wire, all from the same shots."""
    state = _diagonalized(state, measurements, index)
    labels = Wires.all_wires([mp.wires or Wires(list(index)) for mp in measurements])
    wires = [index[label] for label in labels]
    _check_size(state, shots * len(wires), f"{shots:,} shots of {len(wires):,} wires", "shots")
    rows = _known_rows(state, wires, shots)
    for factor, places, columns in _parts(state, wires):
        weights = np.cumsum(_weights(factor))
        branches = weights.searchsorted(rng.random(shots) * weights[-1], side="right")
        rows[places] = bits.read(columns, factor.size, branches)

    def result(measurement: mps.MeasurementProcess) -> Any:
        own = measurement.wires or Wires(list(index))
        samples = (rows if own == labels else rows[labels.indices(own)]).T
        plain = measurement.obs is None and measurement.mv is None and measurement.eigvals() is None
        if plain and type(measurement) is mps.CountsMP and not measurement.all_outcomes:
            return dict(sorted(Counter(_strings(samples)).items()))
        if isinstance(measurement, mps.ProbabilityMP) or vars(measurement).get("all_outcomes"):
            _check_dense(state, len(own))
        elif not plain:
            return _from_eigenvalues(state, measurement, samples, own)
        return measurement.process_samples(samples.astype(np.int64), own)

    return [result(measurement) for measurement in measurements]


def terms(state: State, wires: Sequence[int], most: int | None) -> tuple[int, dict[str, complex]]:
    """How many strings the wires hold, and the amplitudes of ``most`` of them, in order.

    The wires must be entangled with no others. Of a long list, the strings need not be the first.
    """
    total = prod(factor.size for factor in state.factors())
    each = _LISTED_BYTES + 3 * len(wires)
    sortable = min(_SORTED_BYTES, state.max_memory) // each
    count = total if most is None else min(total, max(most, sortable))
    what = f"{count:,} terms" if count < 10**15 else f"About 2^{count.bit_length() - 1} terms"
    _check_size(state, count * each, what, "terms")
    rows = _known_rows(state, wires, count)
    amplitudes, numbers = np.full(count, state.scalar), np.arange(count)
    for factor, places, columns in _parts(state, wires):
        numbers, branches = np.divmod(numbers, factor.size)
        rows[places] = bits.read(columns, factor.size, branches)
        amplitudes *= factor.amplitudes[branches]
    return total, dict(sorted(zip(_strings(rows.T), amplitudes.tolist(), strict=True))[:most])


def _known_rows(state: State, wires: Sequence[int], length: int) -> np.ndarray:
    return np.array([state.known[wire] for wire in wires], np.uint8)[:, None].repeat(length, 1)


def _strings(samples: np.ndarray) -> list[str]:
    count, width = samples.shape
    text = (samples + np.uint8(ord("0"))).tobytes().decode()
    return [text[row * width : (row + 1) * width] for row in range(count)]


def _weights(factor: Factor) -> np.ndarray:
    return factor.amplitudes.real**2 + factor.amplitudes.imag**2


def _parts(state: State, wires: Sequence[int]) -> Iterator[tuple[Factor, list[int], list[int]]]:
    """Each factor that holds some of the wires, with their places in the list and their columns."""
    places: dict[Factor, list[int]] = {}
    for place, wire in enumerate(wires):
        if owner := state.owners[wire]:
            places.setdefault(owner, []).append(place)
    for factor, own in places.items():
        yield factor, own, [factor.columns[wires[place]] for place in own]


def _probabilities(state: State, wires: Sequence[int]) -> np.ndarray:
    _check_dense(state, len(wires))
    last = len(wires) - 1
    known = (state.known[w] << last - place for place, w in enumerate(wires) if not state.owners[w])
    numbers, weights = np.array([sum(known)]), np.ones(1)
    for factor, places, columns in _parts(state, wires):
        marginal = np.bincount(bits.values(columns, factor.size), _weights(factor))
        own = np.flatnonzero(marginal)
        spread = sum((own >> i & 1) << last - place for i, place in enumerate(reversed(places)))
        numbers = np.add.outer(numbers, spread).ravel()
        weights = np.outer(weights, marginal[own] / marginal.sum()).ravel()
    return np.bincount(numbers, weights, 1 << len(wires))


def _vector(state: State, wires: Sequence[int]) -> np.ndarray:
    _check_dense(state, len(wires))
    state = state.copy()
    factor, _ = state.unite({}, wires)
    vector = np.zeros(1 << len(wires), complex)
    numbers = bits.values([state.column(wire, factor) for wire in wires], factor.size)
    vector[numbers] = state.scalar * factor.amplitudes
    return vector / np.linalg.norm(vector)


def _moment(state: State, measurement: mps.MeasurementProcess, index: Index) -> np.float64:
    def image(operators: list[Operator]) -> State:
        changed = state.copy()
        for operator in reversed(operators):
            _multiply(changed, operator, index)
        return changed

    images = ((weight, image(operators)) for weight, operators in _terms(measurement.obs))
    if isinstance(measurement, mps.ExpectationMP):
        return np.float64(sum(weight * inner(state, each) for weight, each in images).real)
    parts = list(images)
    mean = sum(weight * inner(state, each) for weight, each in parts).real
    square = sum(np.conj(v) * w * inner(a, b) for (v, a), (w, b) in product(parts, parts))
    return np.float64(square.real - mean**2)


def _terms(observable: Any) -> list[_Term]:
    """An observable as a weighted sum of products."""
    if isinstance(observable, qp.ops.SProd):
        return [(complex(observable.scalar) * w, ops) for w, ops in _terms(observable.base)]
    if isinstance(observable, qp.ops.Sum):
        return [term for operand in observable.operands for term in _terms(operand)]
    if isinstance(observable, qp.ops.Prod):
        return [
            (prod(weight for weight, _ in parts), [op for _, ops in parts for op in ops])
            for parts in product(*map(_terms, observable.operands))
        ]
    return [(1, [observable])]


def _is_basis_projector(operator: Any) -> bool:
    return isinstance(operator, qp.Projector) and len(operator.data[0]) == len(operator.wires)


def _multiply(state: State, operator: Operator, index: Index) -> None:
    wires = [index[label] for label in operator.wires]
    if _is_basis_projector(operator):
        for wire, bit in zip(wires, operator.data[0], strict=True):
            kernels.scale(state, 0, ((wire, 1 - int(bit)),))
    elif operator.name != "Identity":
        _check_dense(state, 2 * len(wires))
        kernels.transform(state, np.asarray(qp.matrix(operator), complex), wires, ())


def _diagonalized(
    state: State, measurements: Sequence[mps.MeasurementProcess], index: Index
) -> State:
    rotations: dict[Wires, Sequence[Operator]] = {}
    for observable in [mp.obs for mp in measurements if mp.obs is not None]:
        for part in _factors(observable):
            if not part.has_diagonalizing_gates:
                raise TreeisoError(f"{part.name} has no basis to sample in. Run it without shots.")
            if gates := part.diagonalizing_gates():
                rotations[part.wires] = gates
    if rotations:
        state = state.copy()
    for gates in rotations.values():
        for gate in gates:
            apply(state, gate, index)
    return state


def _factors(observable: Any) -> list[Any]:
    """The parts of a tensor product, which can be diagonalized one by one."""
    if isinstance(observable, qp.ops.Prod) and not observable.has_overlapping_wires:
        return [part for operand in observable.operands for part in _factors(operand)]
    if isinstance(observable, qp.ops.SProd):
        return _factors(observable.base)
    return [observable]


def _from_eigenvalues(
    state: State, measurement: mps.MeasurementProcess, samples: np.ndarray, labels: Wires
) -> Any:
    """A sampled statistic of an observable, without the table of all its eigenvalues."""
    kinds = mps.ExpectationMP | mps.VarianceMP | mps.SampleMP
    if measurement.obs is None or not isinstance(measurement, kinds):
        _check_dense(state, len(labels))
        return measurement.process_samples(samples.astype(np.int64), labels)
    place = {label: column for column, label in enumerate(labels)}

    def eigenvalues(observable: Any) -> np.ndarray:
        if isinstance(observable, qp.ops.SProd):
            return observable.scalar * eigenvalues(observable.base)
        if isinstance(observable, qp.ops.Prod) and not observable.has_overlapping_wires:
            return prod(map(eigenvalues, observable.operands), start=np.ones(len(samples)))
        own = samples[:, [place[label] for label in observable.wires]]
        if _is_basis_projector(observable):
            return (own == observable.data[0]).all(axis=1).astype(float)
        _check_dense(state, own.shape[1])
        return np.real(observable.eigvals())[own @ (1 << np.arange(own.shape[1])[::-1])]

    values = eigenvalues(measurement.obs).astype(float)
    if isinstance(measurement, mps.SampleMP):
        return values.astype(measurement.numeric_type)
    return values.mean() if isinstance(measurement, mps.ExpectationMP) else values.var()


def _check_dense(state: State, num_wires: int) -> None:
    _check_size(state, 16 << num_wires, f"All 2^{num_wires} entries of a dense array", "wires")


def _check_size(state: State, size: int, what: str, fewer: str) -> None:
    if size > state.max_memory:
        hint = " (pt.amplitudes and qp.counts list only the strings that occur)" * (
            fewer == "wires"
        )
        raise LimitError(
            f"{what} take {format_bytes(size)}, and the limit on treeiso.sparse is "
            f"{format_bytes(state.max_memory)}. Ask for fewer {fewer}{hint}, or raise the device's "
            "option max_memory."
        )
