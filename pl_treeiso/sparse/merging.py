"""One gate under which branches meet, and the rule for what has cancelled."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.blas import one_thread
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.tables import KeyedBranches, keying_bytes, table_bytes

CANCELLED = 1e-12
"""A sum this small beside the largest amplitude of its factor is zero, if its terms cancelled."""

CANCELLING = 1e-4
"""Terms have cancelled if their sum is this small beside them. Other tiny amplitudes are meant."""


class Merge(NamedTuple):
    """A matrix for the branches of a mask, some of which may differ only on its wires."""

    factor: Factor
    mask: int
    matrix: np.ndarray
    wires: Sequence[int]


def merge(
    state: SparseState, factor: Factor, mask: int, matrix: np.ndarray, wires: Sequence[int]
) -> None:
    """Multiply each group of branches that differ only on the wires by the matrix."""
    columns = factor.columns | {wire: state.column(wire, factor) for wire in wires}
    size, count, width, span = factor.size, mask.bit_count(), len(wires), len(columns)
    old = factor.amplitudes
    amplitude = np.result_type(old, matrix).itemsize
    aside = footprint(size, 2 * span, 2 * amplitude + bits.GATHERING_BYTES) * (count < size)
    sorting = aside + keying_bytes(count, span)
    state.budget.reserve(sorting, size, span, "rotate")
    state.work += 150_000 + 100 * size
    inside, chosen = bits.select(list(columns.values()), mask)
    keyed = KeyedBranches(dict(zip(columns, inside, strict=True)), list(wires)[::-1], count)
    rows = keyed.heights()[width]
    entries = rows << width
    needed = max(sorting + entries * amplitude, aside + table_bytes(rows, entries, span, amplitude))
    state.budget.reserve(needed, size - count + entries, span, "rotate")

    table, sizes = keyed.table(old[chosen], width), abs(matrix.T)
    with one_thread(entries):
        noise = abs(table.entries) @ (CANCELLING * sizes)
        table.entries = table.entries @ matrix.T
    np.minimum(noise, CANCELLED * abs(old).max() * sizes.max(), out=noise)
    kept = abs(table.entries) > noise
    del noise
    new, amplitudes = table.branches(kept)
    if count < size:
        rest, idle = bits.select(list(columns.values()), mask ^ factor.ones)
        new = {w: first | new[w] << size - count for w, first in zip(columns, rest, strict=True)}
        amplitudes = np.concatenate([old[idle], amplitudes])
    if len(amplitudes):
        state.rewrite(factor, new, amplitudes)
    else:
        state.scalar = 0j  # Only an observable can do this.
