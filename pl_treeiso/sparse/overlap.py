"""The inner product of two states, without multiplying out their factors.

Each factor is a sparse tensor with one index per wire. Tensors that share wires are contracted two
at a time, so the cost is about the sum of the factors' sizes.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.grouping import group
from pl_treeiso.sparse.state import Factor, SparseState, footprint

_FEW_BRANCHES = 128
_CONTRACTING_BYTES = 100
"""What grouping and the sparse matrices take for each entry."""


class _Tensor(NamedTuple):
    columns: dict[int, int]
    entries: np.ndarray


def inner(bra: SparseState, ket: SparseState) -> complex:
    """<bra|ket>."""
    for left, right, a, b in zip(bra.owners, ket.owners, bra.known, ket.known, strict=True):
        if a != b and not left and not right:
            return 0j
    product = bra.scalar.conjugate() * ket.scalar
    tensors: dict[Factor, _Tensor] = {}
    done, others = set(), []
    for factor in bra.factors():
        twin = ket.owners[next(iter(factor.columns))]
        if twin and twin.columns.keys() == factor.columns.keys():
            product *= np.vdot(*aligned(factor, twin, ket.budget))
            done.add(twin)
        else:
            others.append((factor, ket))
    others += [(factor, bra) for factor in ket.factors() if factor not in done]
    working = 0
    for factor, other in others:
        size, width = factor.size, len(factor.columns)
        working += footprint(size, 2 * width, 2 * factor.amplitudes.itemsize + bits.GATHERING_BYTES)
        ket.budget.reserve(working, size, width, "measure")
        entries = factor.amplitudes.conj() if other is ket else factor.amplitudes
        tensors[factor] = _facing(factor, entries, other)

    while tensors and product:
        _, tensor = tensors.popitem()
        while tensor.columns and len(tensor.entries):
            # An open wire has one end in this tensor, and the other in one that is still waiting.
            wire = next(iter(tensor.columns))
            ends = bra.owners[wire], ket.owners[wire]
            tensor = _contract(
                tensor, next(tensors.pop(f) for f in ends if f in tensors), ket.budget, working
            )
        product *= tensor.entries.sum()
    return complex(product)


def aligned(
    first: Factor, second: Factor, budget: Budget | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The amplitudes of the branches that two factors on the same wires share, pair by pair."""
    size, count = first.size, first.size + second.size
    if size == second.size and first.columns == second.columns:
        return first.amplitudes, second.amplitudes
    both = {column | second.columns[wire] << size for wire, column in first.columns.items()}
    if count <= _FEW_BRANCHES:
        strings = bits.to_strings(dict(enumerate(both)), count)
        theirs = dict(zip(strings[size:], range(count), strict=False))
        own = [branch for branch in range(size) if strings[branch] in theirs]
        return first.amplitudes[own], second.amplitudes[[theirs[strings[each]] for each in own]]
    if budget:
        budget.reserve(footprint(count, 2 * len(both), 64), size, len(first.columns), "measure")
    groups, members = group(list(both), count)
    partners = np.full(len(members), -1)
    partners[groups[size:]] = np.arange(second.size)
    partners = partners[groups[:size]]
    shared = partners >= 0
    return first.amplitudes[shared], second.amplitudes[partners[shared]]


def _facing(factor: Factor, entries: np.ndarray, other: SparseState) -> _Tensor:
    """The branches of a factor that agree with the bits that the other state knows."""
    mask, columns = factor.ones, {}
    for wire, column in factor.columns.items():
        if other.owners[wire]:
            columns[wire] = column
        else:
            mask &= factor.where(wire, other.known[wire])
    if not mask:
        return _Tensor({}, entries[:0])
    kept, branches = bits.select(list(columns.values()), mask)
    return _Tensor(dict(zip(columns, kept, strict=True)), entries[branches])


def _absorb(first: _Tensor, second: _Tensor, keys: np.ndarray, num_keys: int) -> _Tensor:
    """The contraction with a tensor that has no other wires. Equal branches are left unsummed."""
    size = len(first.entries)
    sums = np.zeros(num_keys, second.entries.dtype)
    np.add.at(sums, keys[size:], second.entries)
    entries = first.entries * sums[keys[:size]]
    free = {wire: column for wire, column in first.columns.items() if wire not in second.columns}
    kept = entries.nonzero()[0]
    columns = bits.gather(list(free.values()), size, kept)
    return _Tensor(dict(zip(free, columns, strict=True)), entries[kept])


def _contract(first: _Tensor, second: _Tensor, budget: Budget, working: int) -> _Tensor:
    """Sum over the wires that two tensors share, as a product of sparse matrices."""
    size = len(first.entries)
    if not len(second.entries):
        return second
    count, width = size + len(second.entries), len(first.columns) + len(second.columns)
    working += footprint(count, 2 * width, _CONTRACTING_BYTES)
    budget.reserve(working, size, len(first.columns), "measure")
    shared = [
        column | second.columns[wire] << size
        for wire, column in first.columns.items()
        if wire in second.columns
    ]
    keys, distinct = group(shared, count)
    if len(shared) == len(second.columns):
        return _absorb(first, second, keys, len(distinct))
    if len(shared) == len(first.columns):
        return _absorb(second, first, np.concatenate([keys[size:], keys[:size]]), len(distinct))

    def as_matrix(tensor: _Tensor, other: _Tensor, keys: np.ndarray) -> tuple[csr_array, _Tensor]:
        free = {w: column for w, column in tensor.columns.items() if w not in other.columns}
        rows, members = group(list(free.values()), len(keys))
        matrix = csr_array((tensor.entries, (rows, keys)), shape=(len(members), len(distinct)))
        return matrix, _Tensor(free, members)

    left, rows = as_matrix(first, second, keys[:size])
    right, columns = as_matrix(second, first, keys[size:])
    pairs = np.bincount(keys[size:], minlength=len(distinct))[keys[:size]].sum()
    most = min(int(pairs), len(rows.entries) * len(columns.entries))
    width = len(rows.columns) + len(columns.columns)
    working += footprint(most, width, _CONTRACTING_BYTES)
    budget.reserve(working, most, width, "measure")
    result = (left @ right.T).tocoo()
    open_wires: dict[int, int] = {}
    for tensor, (free, members), index in (
        (first, rows, result.row),
        (second, columns, result.col),
    ):
        gathered = bits.gather(list(free.values()), len(tensor.entries), members[index])
        open_wires.update(zip(free, gathered, strict=True))
    return _Tensor(open_wires, result.data)
