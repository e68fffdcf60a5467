"""One-wire merges that need no sort, because the branches that meet are still in order."""

import numpy as np

from pl_treeiso.circuits.matrices import Matrix
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.merging import CANCELLED
from pl_treeiso.sparse.state import Factor, SparseState, footprint


def merge_in_step(state: SparseState, factor: Factor, mask: int, matrix: Matrix, wire: int) -> bool:
    """Merge if one run of branches meets another in order, and one of each pair survives.

    That is how a circuit's inverse finds the branches that the circuit split.
    """
    columns = factor.columns
    ones = columns[wire] & mask
    zeros = mask ^ ones
    if ones.bit_count() != zeros.bit_count():
        return False
    lower, upper = sorted((zeros, ones))
    if not (kept := bits.span(lower)) or not (cut := bits.span(upper)):
        return False
    distance = cut.start - kept.start
    for each, column in columns.items():
        if each != wire and (column & upper) >> distance != column & lower:
            return False
    needed = footprint(factor.size, 4, 16) + footprint(kept.stop - kept.start, 0, 80)
    state.budget.reserve(needed, factor.size, len(columns), "rotate")
    old = factor.amplitudes
    zero, one = (old[kept], old[cut]) if lower is zeros else (old[cut], old[kept])
    after = [a * zero + b * one for a, b in matrix]
    bit = int(abs(after[1][0]) > abs(after[0][0]))
    if (abs(after[1 - bit]) > CANCELLED * abs(matrix[1 - bit][0] * zero)).any():
        return False
    if not after[bit].all():
        return False
    below = (1 << cut.start) - 1
    columns[wire] = columns[wire] | lower if bit else columns[wire] & ~lower
    for each, column in columns.items():
        columns[each] = column & below | column >> cut.stop << cut.start
    parts = old[: kept.start], after[bit], old[kept.stop : cut.start], old[cut.stop :]
    state.rewrite(factor, columns, np.concatenate(parts))
    return True
