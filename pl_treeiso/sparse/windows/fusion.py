"""Gates as moves on the digits of a table's column numbers, and fusing them into fewer.

Digit 0 is the least significant.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pl_treeiso.circuits.circuit import Condition, Gate
from pl_treeiso.circuits.logic import equals
from pl_treeiso.circuits.matrices import matrix_of, phase
from pl_treeiso.sparse.lowering import fan_out, finite

_FUSED_WIRES = 4
_LOOKAHEAD = 128
_FUSION_NOISE = 1e-14

_FLIP = np.array([[0.0, 1], [1, 0]])
_SWAP = np.eye(4)[[0, 2, 1, 3]]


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


def moves_of(gate: Gate, digits: dict[int, int]) -> Iterator[Move]:
    """A gate on a table whose wires have the given digits. Other wires choose its rows."""

    def move(matrix: np.ndarray, wires: Sequence[int], when: Condition) -> Move:
        mask, value, outer = 0, 0, []
        for wire, bit in when:
            if (digit := digits.get(wire)) is None:
                outer.append((wire, bit))
            else:
                mask |= 1 << digit
                value |= bit << digit
        targets = tuple([digits[wire] for wire in wires])
        acted = sum([1 << digit for digit in targets])
        return Move(matrix, targets, mask, value, tuple(outer), acted)

    name, targets, when, parameter, partners = gate
    if name == "PauliX":
        yield from (move(_FLIP, (wire,), when) for wire in targets)
    elif name == "SWAP":
        yield from (move(_SWAP, pair, when) for pair in zip(targets, partners, strict=True))
    elif name == "GlobalPhase":
        yield move(np.array([[phase(-finite(parameter))]]), (), when)
    elif name != "Barrier":
        whole = name == "QubitUnitary"
        matrix = parameter if whole else matrix_of(name, parameter and finite(parameter))
        for wires in [targets] if whole else zip(targets):
            if fan_out(gate) is not None:
                yield move(np.asarray(matrix) + 0.0, wires, when)
                continue
            for value, row in enumerate(matrix):
                if row[value] != 1:
                    yield move(np.array([[row[value] + 0.0]]), (), when + equals(wires, value))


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
            targets = digits_of(support)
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


def digits_of(mask: int) -> tuple[int, ...]:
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
    fixed = sum([1 << local[digit] for digit in digits_of(value)])
    free = [local[digit] for digit in among if digit not in targets and not mask >> digit & 1]
    return spread([*(local[digit] for digit in targets), *free]) + fixed


def spread(digits: Sequence[int]) -> np.ndarray:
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
