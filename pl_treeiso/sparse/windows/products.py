"""Finding the wires of a table that are no longer entangled with the rest.

Read the table as a polynomial with a variable for each wire. Two wires lie in the same irreducible
factor exactly if their bits are correlated once the entries are weighted by a generic point. So one
pass proposes all factors. Each is then checked entry by entry.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.blas import multiply
from pl_treeiso.sparse.merging import CANCELLED, CANCELLING
from pl_treeiso.sparse.state import Factor, SparseState
from pl_treeiso.sparse.tables import Table

_PEELING_BYTES = 96
_UNCORRELATED = 1e-11
_GENERIC = np.random.default_rng(0).uniform(0.8, 1.25, (2, 1021)) * [[1], [-1]]


def split(state: SparseState, table: Table, kept: np.ndarray) -> bool:
    """Move such wires into factors of their own. If so, entries that were not kept become zero."""
    proposed = [[table.wires[digit] for digit in own] for own in _independent_digits(table.entries)]
    if len(table.entries) == 1:
        proposed = sorted(proposed, key=len)[:-1]  # What is left is the largest part.
    if not proposed or not state.budget.allows(_PEELING_BYTES * kept.size):
        return False
    table.entries *= kept
    for wires in proposed:
        if parts := _peel(table.entries, list(map(table.wires.index, wires))):
            table.entries, vector = parts
            table.wires = [wire for wire in table.wires if wire not in wires]
            own = Table(vector[None], wires, [])
            state.rewrite(Factor({}, vector), *own.branches(vector != 0))
    return True


def _independent_digits(table: np.ndarray) -> Iterator[list[int]]:
    """Sets of digits that seem to be entangled neither with other digits nor with the rows."""
    width = table.shape[1].bit_length() - 1
    # Two generic sums of the rows stand for all of them, as one more digit.
    vector = table if len(table) == 1 else np.resize(_GENERIC, (len(table), 2)).T @ table
    total = vector.size.bit_length() - 1
    square = vector.reshape(1 << total // 2, -1)
    (high, left), (low, right) = _probes(total // 2), _probes(total - total // 2)
    mixed = multiply(high * left, square) @ (low * right).T
    by_high, by_low = left * np.vecdot(right, square), right * multiply(left[None], square)[0]
    moments = np.block(
        [
            [(high[1:] * by_high) @ high[1:].T, mixed[1:, 1:]],
            [mixed[1:, 1:].T, (low[1:] * by_low) @ low[1:].T],
        ]
    )
    means = moments.diagonal()
    scale = max(abs(moments).max(), abs(mixed[0, 0])) ** 2
    linked = abs(mixed[0, 0] * moments - np.outer(means, means)) > _UNCORRELATED * scale
    linked = linked[::-1, ::-1] | np.eye(total, dtype=bool)
    for _ in range(total.bit_length()):
        linked = linked @ linked
    for digits in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked):
        # A wire with one value throughout leaves its factor anyway.
        mean = means[total - 1 - digits[0]]
        if digits[-1] < width and abs(mean * (mean - mixed[0, 0])) > _UNCORRELATED * scale:
            yield list(digits)


@cache
def _probes(width: int) -> tuple[np.ndarray, np.ndarray]:
    """A row of ones and the digits of all numbers, and a weight that is a product over digits."""
    digits = bits.digits(np.arange(1 << width), width)
    weights = np.where(digits, _GENERIC[1, :width, None], 1).prod(0)
    return np.vstack([np.ones(1 << width), digits]), weights


def _peel(table: np.ndarray, digits: list[int]) -> tuple[np.ndarray, np.ndarray] | None:
    """The table without the digits, and their own unit vector, if it is the product of the two."""
    width = table.shape[1].bit_length() - 1
    own = sorted(width - digit for digit in digits)
    rest = [axis for axis in range(width + 1) if axis not in own]
    matrix = table.reshape(-1, *[2] * width).transpose(own + rest).reshape(1 << len(own), -1)
    sizes = abs(matrix)
    row, column = divmod(int(sizes.argmax()), matrix.shape[1])
    vector = matrix[:, column] / np.linalg.norm(matrix[:, column])
    remainder = matrix[row] / vector[row]
    allowed = np.minimum(CANCELLING * sizes, CANCELLED * sizes[row, column], out=sizes)
    errors = vector[:, None] * remainder
    errors -= matrix
    if (abs(errors) > allowed).any():
        return None
    return remainder.reshape(len(table), -1), vector
