"""Gates on a table, whose rows are the dense states of a few wires. Nearby gates are fused.

A wire is named by its digit in the column number, with 0 the least significant.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pl_treeiso.circuits.circuit import Condition
from pl_treeiso.circuits.matrices import active_levels
from pl_treeiso.devices.sparse.tables import PIECE

_FUSED_WIRES = 4
_LOOKAHEAD = 128
_FUSION_NOISE = 1e-14


class Move(NamedTuple):
    """A matrix on ``targets``, where the digits of ``mask`` are as in ``value``.

    Without targets it is a phase.

    Attributes:
        rows: a condition on other wires, which chooses the rows.
        acted: the targets as a mask.
    """

    matrix: np.ndarray
    targets: tuple[int, ...]
    mask: int
    value: int
    rows: Condition
    acted: int


class Fused(NamedTuple):
    """A move, or with ``diagonal`` a tensor of phases that has an axis for each digit."""

    move: Move
    diagonal: np.ndarray | None = None


def fuse(moves: Sequence[Move], shape: tuple[int, ...], faint: bool) -> Iterator[Fused]:
    """Fewer moves with the same effect on a table of this shape."""
    width = shape[1].bit_length() - 1
    phase_wires = min(max((shape[0] << width).bit_length() - 5, 10), 15)
    pending, start = list(moves), 0
    while start < len(pending):
        cluster, skipped, support = _cluster(
            pending, start, _FUSED_WIRES if pending[start].targets else phase_wires
        )
        start += len(cluster)
        pending[start : start + len(skipped)] = skipped
        first = cluster[0]
        if len(cluster) == 1 and (first.targets or support.bit_count() > 2):
            yield Fused(first)
        elif not first.targets:
            yield Fused(first, _diagonal(cluster, support, width))
        else:
            targets = _digits(support)
            matrix = product(cluster, targets, faint)
            yield Fused(Move(matrix, targets, 0, 0, first.rows, support))


def _cluster(moves: list[Move], start: int, most: int) -> tuple[list[Move], list[Move], int]:
    """The moves that can join the first, those that they pass, and the wires of the former."""
    first = moves[start]
    cluster, skipped, support = [first], [], first.acted | first.mask
    acted = read = waiting = 0
    for place in range(start + 1, len(moves) if support.bit_count() <= most else 0):
        move = moves[place]
        own = move.acted | move.mask
        if (
            not (own & acted or move.acted & read)
            and (support | own).bit_count() <= most
            and move.rows == first.rows
            and (first.targets or not move.targets)
        ):
            cluster.append(move)
            support |= own
            waiting = 0
            continue
        skipped.append(move)
        acted |= move.acted
        read |= move.mask
        waiting += 1
        if waiting > _LOOKAHEAD or (support.bit_count() == most and not support & ~acted):
            break
    return cluster, skipped, support


def _digits(mask: int) -> tuple[int, ...]:
    return tuple([digit for digit in reversed(range(mask.bit_length())) if mask >> digit & 1])


def product(moves: Sequence[Move], targets: tuple[int, ...], faint: bool) -> np.ndarray:
    """The matrix of moves that stay on the targets."""
    total = np.eye(1 << len(targets), dtype=np.result_type(*{move.matrix.dtype for move in moves}))
    for move in moves:
        places = _local_places(targets, move.targets, move.mask, move.value)
        part = total.take(places, 0)
        total[places] = move.matrix.dot(part.reshape(len(move.matrix), -1)).reshape(part.shape)
    if not faint:
        total[abs(total) < _FUSION_NOISE] = 0
    return total


@lru_cache(maxsize=4096)
def _local_places(
    among: tuple[int, ...], targets: tuple[int, ...], mask: int, value: int
) -> np.ndarray:
    """The rows that a move acts on, in a matrix on the digits ``among``, by the targets' value."""
    local = {digit: place for place, digit in enumerate(reversed(among))}
    fixed = sum([1 << local[digit] for digit in _digits(value)])
    free = [local[digit] for digit in among if digit not in targets and not mask >> digit & 1]
    return _spread([*(local[digit] for digit in targets), *free]) + fixed


def _spread(digits: Sequence[int]) -> np.ndarray:
    """All numbers that are zero outside the digits, with the first digit changing slowest."""
    numbers = np.zeros(1 << len(digits), np.intp)
    for done, digit in enumerate(reversed(digits)):
        np.add(numbers[: 1 << done], 1 << digit, out=numbers[1 << done : 2 << done])
    return numbers


def _diagonal(phases: Sequence[Move], support: int, width: int) -> np.ndarray:
    digits = range(width - 1, -1, -1)
    kind = np.result_type(*{phase.matrix.dtype for phase in phases})
    tensor = np.ones([1 + (support >> digit & 1) for digit in digits], kind)
    for matrix, _, mask, value, *_ in phases:
        where = [value >> digit & 1 if mask >> digit & 1 else slice(None) for digit in digits]
        tensor[tuple(where)] *= matrix.item()
    # NumPy is slow where the innermost loop is short, so the last axes are written out.
    shape = [
        2 if digit < 6 and support & 63 else size
        for digit, size in zip(digits, tensor.shape, strict=True)
    ]
    return np.broadcast_to(tensor, shape).copy()


def evolve(table: np.ndarray, fused: Fused, rows: np.ndarray | None) -> np.ndarray:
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
        order = (_spread(targets) >> low).argsort()
        _multiply_adjacent(matrix[np.ix_(order, order)], table.reshape(-1, len(matrix), 1 << low))
        return table
    if not len(levels):
        return table
    matrix = matrix[np.ix_(levels, levels)]
    sources = matrix.real.argmax(1)
    permutes = np.array_equal(matrix, np.eye(len(matrix))[sources])
    free = _digits((1 << width) - 1 & ~(mask | acted))
    split = max(len(free) + len(targets) - PIECE.bit_length() + 1, 0)
    starts = (np.arange(len(table)) if rows is None else rows) << width | value
    starts = np.add.outer(starts, _spread(free[:split])).ravel()
    own, inner, flat = _spread(targets)[levels], _spread(free[split:]), table.ravel()
    step = max(PIECE // (len(own) * len(inner)), 1)
    for first in range(0, len(starts), step):
        places = np.add.outer(own, np.add.outer(starts[first : first + step], inner).ravel())
        old = flat.take(places)
        flat[places] = old[sources] if permutes else _multiply(matrix, old)
    return table


def _multiply_adjacent(matrix: np.ndarray, blocks: np.ndarray) -> None:
    """Multiply along the middle axis, in place, and in pieces that stay in the cache."""
    count, size, length = blocks.shape
    wide = min(length, max(PIECE // size, 16))
    many = max(PIECE // (size * wide), 1)
    for first, start in itertools.product(range(0, count, many), range(0, length, wide)):
        piece = blocks[first : first + many, :, start : start + wide]
        if length == 1:
            piece[..., 0] = piece[..., 0] @ matrix.T
        else:
            piece[...] = _multiply(matrix, piece)


def _multiply(matrix: np.ndarray, array: np.ndarray) -> np.ndarray:
    """A real matrix treats the real and imaginary parts alike, which halves the work."""
    return (matrix @ array.view(matrix.dtype)).view(array.dtype)
