"""Observables as sums of products, and what they make of a state."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.gates import is_kind
from pl_treeiso.circuits.matrices import matrix_of
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import kernels, merging, reading
from pl_treeiso.sparse.grouping import group
from pl_treeiso.sparse.lowering import finite
from pl_treeiso.sparse.merging import CANCELLED, CANCELLING
from pl_treeiso.sparse.simulation import is_basis_projector
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.wires import Index, used

Product = tuple[complex, list[Operator]]
"""A weight, and operators of which the last acts first."""

_PAULIS = frozenset({"PauliX", "PauliY", "PauliZ"})
_JOINED_BRANCHES = 4096
"""Independent factors are multiplied out up to this size, so that one state holds many terms."""

_UNSUMMED_BRANCHES = 2**16
_SUMMING_BYTES = 96


def products(observable: Any) -> list[Product]:
    """An observable as a weighted sum of products."""
    kind = observable.__class__
    if is_kind(kind, qp.ops.SProd):
        return [(complex(observable.scalar) * w, ops) for w, ops in products(observable.base)]
    if is_kind(kind, qp.ops.Sum):
        return [term for operand in observable.operands for term in products(operand)]
    if is_kind(kind, qp.ops.Prod):
        return [
            (prod(weight for weight, _ in parts), [op for _, ops in parts for op in ops])
            for parts in product(*map(products, observable.operands))
        ]
    return [(1, [] if observable.name == "Identity" else [observable])]


def image(state: SparseState, operators: Sequence[Operator], index: Index) -> SparseState:
    """The product of the operators times the state."""
    state = state.copy()
    for operator in reversed(operators):
        wires = [index[label] for label in operator.wires.labels]
        if operator.name in _PAULIS:
            kernels.rotate(state, matrix_of(operator.name, None), wires[0], ())
        elif is_basis_projector(operator):
            kernels.project(state, tuple(zip(wires, map(int, operator.data[0]), strict=True)))
        elif left := kernels.transform(state, _matrix(state, operator), wires, ()):
            merging.merge(state, *left)
    return state


def _matrix(state: SparseState, operator: Operator) -> np.ndarray:
    reading.check_dense(state, 2 * len(operator.wires))
    matrix = np.asarray(operator.data[0] if operator.name == "Hermitian" else qp.matrix(operator))
    return finite(matrix.astype(np.result_type(matrix, np.float64), copy=False))


def summed_images(
    state: SparseState, terms: Sequence[Product], index: Index
) -> Iterator[SparseState]:
    """A few states that add up to a sum of products times the state."""
    batch: list[Product] = []
    wires: dict[int, None] = {}
    for term in terms:
        own = dict.fromkeys(map(index.__getitem__, used(term[1])))
        sizes = [prod([f.size for f in state.factors(each)]) for each in (wires | own, wires, own)]
        if batch and sizes[0] > max(_JOINED_BRANCHES, *sizes[1:]):
            yield _summed_image(state, batch, list(wires), index)
            batch, wires = [], {}
        batch.append(term)
        wires |= own
    if batch:
        yield _summed_image(state, batch, list(wires), index)


def _summed_image(
    state: SparseState, terms: list[Product], wires: list[int], index: Index
) -> SparseState:
    if len(terms) == 1:
        result = image(state, terms[0][1], index)
        result.scalar *= finite(terms[0][0])
        return result
    state = state.copy()
    wires = list(dict.fromkeys([*state.unite({}, wires)[0].columns, *wires]))
    parts: list[tuple[list[int], np.ndarray]] = []
    waiting = 0
    for weight, operators in terms:
        own = image(state, operators, index)
        if scale := finite(weight) * own.scalar / state.scalar:
            factor, _ = own.unite({}, wires)
            amplitudes = factor.amplitudes * (scale if scale.imag else scale.real)
            parts.append(([own.column(wire, factor) for wire in wires], amplitudes))
            waiting += factor.size
        if waiting > _UNSUMMED_BRANCHES:
            parts, waiting = [_added(state, parts)], 0
    columns, amplitudes = _added(state, parts) if parts else ([], np.zeros(0))
    if len(amplitudes):
        state.rewrite(Factor({}, amplitudes), dict(zip(wires, columns, strict=True)), amplitudes)
    else:
        state.scalar = 0j
    return state


def _added(
    state: SparseState, parts: list[tuple[list[int], np.ndarray]]
) -> tuple[list[int], np.ndarray]:
    """The sum of lists of branches on the same wires, without those that cancel."""
    columns, size = [0] * len(parts[0][0]), 0
    count = sum([len(amplitudes) for _, amplitudes in parts])
    needed = footprint(count, 3 * len(columns), _SUMMING_BYTES)
    state.budget.reserve(needed, count, len(columns), "measure")
    for own, amplitudes in parts:
        columns = [column | more << size for column, more in zip(columns, own, strict=True)]
        size += len(amplitudes)
    amplitudes = np.concatenate([amplitudes for _, amplitudes in parts])
    if not size:
        return columns, amplitudes
    groups, members = group(columns, size)
    sums, sizes = np.zeros(len(members), amplitudes.dtype), abs(amplitudes)
    np.add.at(sums, groups, amplitudes)
    kept = abs(sums) > (CANCELLING * np.bincount(groups, sizes)).clip(max=CANCELLED * sizes.max())
    return bits.gather(columns, size, members[kept]), sums[kept]
