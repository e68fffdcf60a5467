"""What gates do to a sparse state. Only a rotation changes the number of branches."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pl_treeiso.circuits.circuit import Condition
from pl_treeiso.circuits.logic import equals
from pl_treeiso.circuits.matrices import Matrix
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import pairs
from pl_treeiso.sparse.merging import Merge
from pl_treeiso.sparse.state import PHASING_BYTES, Factor, Masks, SparseState, footprint


def flip(state: SparseState, targets: Sequence[int], masks: Masks | None) -> None:
    if masks is None or not targets:
        return
    if masks:
        factor, mask = state.unite(masks, targets)
        columns, ones = factor.columns, factor.ones
        for wire in targets:
            if wire not in columns:
                state.write(wire, factor, mask ^ ones if state.known[wire] else mask)
            elif 0 != (column := columns[wire] ^ mask) != ones:
                columns[wire] = column
            else:
                state.write(wire, factor, column)
        return
    for wire in targets:
        if owner := state.owners[wire]:
            owner.columns[wire] ^= owner.ones
        else:
            state.known[wire] ^= 1


def swap(
    state: SparseState, first: Sequence[int], second: Sequence[int], masks: Masks | None
) -> None:
    if masks is None:
        return
    owners, known = state.owners, state.known
    if not masks:
        for a, b in zip(first, second, strict=True):
            moved = [
                (owner, to, owner.columns.pop(wire))
                for wire, to in ((a, b), (b, a))
                if (owner := owners[wire])
            ]
            for owner, wire, column in moved:
                owner.columns[wire] = column
            owners[a], owners[b], known[a], known[b] = owners[b], owners[a], known[b], known[a]
        return
    factor, mask = state.unite(masks, (*first, *second))
    columns, ones = factor.columns, factor.ones
    for a, b in zip(first, second, strict=True):
        left = columns.get(a) or (ones if known[a] else 0)
        right = columns.get(b) or (ones if known[b] else 0)
        if difference := (left ^ right) & mask:
            state.write(a, factor, left ^ difference)
            state.write(b, factor, right ^ difference)


def scale(state: SparseState, number: complex, when: Condition) -> None:
    """Multiply the amplitudes of the branches in which a condition holds."""
    masks = None if number == 1 else state.masks(when)
    if masks:
        factor, mask = state.unite(masks, ())
        size = factor.size
        state.budget.reserve(
            PHASING_BYTES * size * (not factor.phases), size, len(factor.columns), "rotate"
        )
        factor.scale(mask, number)
    elif masks is not None:
        state.scalar *= number


def project(state: SparseState, when: Condition) -> None:
    """Drop the branches in which a condition fails. The rest is not normalized."""
    masks = state.masks(when)
    if masks is None:
        state.scalar = 0j
        return
    for factor, mask in masks.items():
        size, width, old = factor.size, len(factor.columns), factor.amplitudes
        needed = footprint(size, 2 * width, old.itemsize + bits.GATHERING_BYTES)
        state.budget.reserve(needed, size, width, "measure")
        columns, kept = bits.select(list(factor.columns.values()), mask)
        amplitudes = old[kept].copy() if isinstance(kept, slice) else old[kept]
        state.rewrite(factor, dict(zip(factor.columns, columns, strict=True)), amplitudes)


def rotate(state: SparseState, matrix: Matrix, wire: int, when: Condition) -> Merge | None:
    """Apply a one-wire matrix if its zeros and the wire allow a cheap way, or say what is left."""
    (a, b), (c, d) = matrix
    if a == d == 0:
        flip(state, (wire,), state.masks(when))
        a, b, c, d = b, 0, 0, c
    if b == c == 0:
        scale(state, a, (*when, (wire, 0)))
        scale(state, d, (*when, (wire, 1)))
        return None
    masks = state.masks(when)
    if masks is None:
        return None
    factor, mask = state.unite(masks, (wire,))
    ones = state.column(wire, factor) & mask
    if ones == 0:
        _split(state, factor, mask, wire, a, c)
    elif ones == mask:
        _split(state, factor, mask, wire, d, b)
    elif _has_echo(factor, wire, mask, ones):
        _split(state, factor, mask, wire, np.array([a, d]), np.array([c, b]))
    elif not pairs.merge_in_step(state, factor, mask, matrix, wire):
        return Merge(factor, mask, np.array(matrix), (wire,))
    return None


def transform(
    state: SparseState, matrix: np.ndarray, wires: Sequence[int], when: Condition
) -> Merge | None:
    """The same for a matrix of any size, which need not be unitary."""
    if len(wires) == 1:
        return rotate(state, matrix.tolist(), wires[0], when)
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()):
        for value, number in enumerate(matrix.diagonal().tolist()):
            scale(state, number, when + equals(wires, value))
        return None
    if (masks := state.masks(when)) is None:
        return None
    return Merge(*state.unite(masks, wires), matrix, wires)


def _has_echo(factor: Factor, wire: int, mask: int, ones: int) -> bool:
    """Whether another wire tells this one's bit, so that no two branches differ on it alone."""
    echoes = (ones, ones ^ mask)
    return any(w != wire and column & mask in echoes for w, column in factor.columns.items())


def _split(state: SparseState, factor: Factor, mask: int, wire: int, stay: Any, leave: Any) -> None:
    """Add a branch with the other bit for each one in the mask, where it can meet no old one.

    ``stay`` and ``leave`` are numbers, or arrays with one for each bit of the wire.
    """
    size, count, columns = factor.size, mask.bit_count(), factor.columns
    old, width, by_bit = factor.amplitudes, len(columns) + 1, isinstance(stay, np.ndarray)
    kind = np.result_type(old, stay, leave)
    needed = footprint(size + count, 2, kind.itemsize) + footprint(count, 2 * width, 9 * by_bit)
    if not bits.span(mask):
        needed += footprint(size, width, bits.GATHERING_BYTES)
    state.budget.reserve(needed, size + count, width, "rotate")
    state.work += 30_000 + 10 * size
    columns[wire] = state.column(wire, factor)
    copies, chosen = bits.select(list(columns.values()), mask)
    amplitudes = np.empty(size + count, kind)
    amplitudes[:size] = old
    new = amplitudes[size:]
    if by_bit:
        held = bits.unpack([columns[wire]], size)[0, chosen]
        amplitudes[chosen] *= stay.astype(kind).take(held, out=new, mode="clip")
        leave = leave.astype(kind).take(held, out=new, mode="clip")
    else:
        amplitudes[chosen] *= stay
    np.multiply(old[chosen], leave, out=new)
    for (each, column), copy in zip(columns.items(), copies, strict=True):
        columns[each] = column | copy << size
    columns[wire] ^= (1 << count) - 1 << size
    state.rewrite(factor, columns, amplitudes)
