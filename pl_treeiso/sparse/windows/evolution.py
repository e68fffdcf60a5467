"""Applying moves to a table, whose rows are the dense states of a few wires."""

from itertools import product

import numpy as np

from pl_treeiso.circuits.matrices import active_levels
from pl_treeiso.sparse.blas import multiply
from pl_treeiso.sparse.merging import CANCELLED, CANCELLING
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.tables import PIECE, Table
from pl_treeiso.sparse.windows.fusion import Fused, Move, digits_of, fuse, spread

_FAINT = 1e-6
"""A matrix with a smaller entry may make amplitudes that are as small as rounding errors."""


def evolve(state: SparseState, table: Table, moves: list[Move], tiny: bool) -> np.ndarray:
    """Apply the moves to entries that may be ``tiny``, and say which have not cancelled."""
    numbers = abs(np.concatenate([move.matrix.ravel() for move in moves]))
    faint = bool(((numbers > 0) & (numbers < _FAINT)).any())
    # Where tiny amplitudes may be meant, the same run without signs tells them from cancelled ones.
    terms = abs(table.entries) if tiny or faint else None
    for fused in fuse(moves, table.entries.shape, faint):
        when = fused.move.rows
        if state.masks(when) is None:
            continue
        rows = table.rows(when) if when else None
        table.entries = _apply(table.entries, fused, rows)
        if terms is not None and fused.move.targets:
            unsigned = Fused(fused.move._replace(matrix=abs(fused.move.matrix)))
            terms = _apply(terms, unsigned, rows).clip(max=1e100, out=terms)
    entries, kept = table.entries.ravel(), np.empty(table.entries.size, bool)
    noise = CANCELLED * max(entries.view(float).max(), -entries.view(float).min())
    for start in range(0, len(kept), PIECE):
        piece = slice(start, start + PIECE)
        least = noise if terms is None else (CANCELLING * terms.ravel()[piece]).clip(max=noise)
        np.greater(abs(entries[piece]), least, out=kept[piece])
    return kept.reshape(table.entries.shape)


def _apply(table: np.ndarray, fused: Fused, rows: np.ndarray | None) -> np.ndarray:
    """Apply a move to the given rows. It works in place, unless the table must turn complex."""
    (matrix, targets, mask, value, _, acted), diagonal = fused
    kind = np.result_type(table, matrix if diagonal is None else diagonal)
    table = table.astype(kind, copy=False)
    width = table.shape[1].bit_length() - 1
    if diagonal is not None:
        table.reshape(-1, *[2] * width)[slice(None) if rows is None else rows] *= diagonal
        return table
    low = min(targets, default=0)
    levels = active_levels(matrix)
    adjacent = acted >> low == len(matrix) - 1 and not 0 < low < 3
    if adjacent and not mask and rows is None and 4 * len(levels) > len(matrix):
        order = (spread(targets) >> low).argsort()
        _multiply_adjacent(matrix[np.ix_(order, order)], table.reshape(-1, len(matrix), 1 << low))
        return table
    if not len(levels):
        return table
    matrix = matrix[np.ix_(levels, levels)]
    sources = matrix.real.argmax(1)
    permutes = np.array_equal(matrix, np.eye(len(matrix))[sources])
    free = digits_of((1 << width) - 1 & ~(mask | acted))
    split = max(len(free) + len(targets) - PIECE.bit_length() + 1, 0)
    starts = (np.arange(len(table)) if rows is None else rows) << width | value
    starts = np.add.outer(starts, spread(free[:split])).ravel()
    own, inner, flat = spread(targets)[levels], spread(free[split:]), table.ravel()
    step = max(PIECE // (len(own) * len(inner)), 1)
    for first in range(0, len(starts), step):
        places = np.add.outer(own, np.add.outer(starts[first : first + step], inner).ravel())
        old = flat.take(places)
        flat[places] = old[sources] if permutes else multiply(matrix, old)
    return table


def _multiply_adjacent(matrix: np.ndarray, blocks: np.ndarray) -> None:
    """Multiply along the middle axis, in place, and in pieces that stay in the cache."""
    count, size, length = blocks.shape
    wide = min(length, max(PIECE // size, 16))
    many = max(PIECE // (size * wide), 1)
    for first, start in product(range(0, count, many), range(0, length, wide)):
        piece = blocks[first : first + many, :, start : start + wide]
        if length == 1:
            piece = piece[..., 0].T
        piece[...] = multiply(matrix, piece)
