"""The total spin of qubits, by coupling them one by one with Clebsch–Gordan rotations.

After k qubits, a counter holds their number of ones w, and another the length r of their
partition's second row, so that their spin is k/2 - r. The next qubit is added to w. A rotation
then turns it into the bit that says whether r grows, and that bit stays as the record of the path.
The first two qubits serve as the counters' lowest wires.

The coupling is always undone, with only a reading of r in between. So a sign that depends on the
path alone does no harm, and many gates take one to save CNOTs.
"""

from collections.abc import Sequence
from functools import cache
from random import Random

import numpy as np

from pl_treeiso.algorithms.multiplexer import gray_code, rotate_by_parities, walsh
from pl_treeiso.circuits.circuit import Call, Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import (
    copy,
    equals,
    flip,
    increment,
    is_one,
    margolus,
    negate,
    xor,
)

MAX_SPIN_QUBITS = 128
"""The most qubits that are coupled. The gates grow as the cube of their number."""

_REVERSALS = 300


def spin_label_width(qubits: int) -> int:
    return (qubits // 2).bit_length()


def spin_work(qubits: int) -> int:
    """The upper wires of both counters, and the carries."""
    return sum(_work_widths(qubits))


@subroutine("MeasureSector")
def measure_spin(qubits: Register, label: Register, work: Register) -> Steps:
    """Write ⌊S⌋ into a label that is zero."""
    if (count := len(qubits)) < 2:
        return
    coupling, second_row, carries = _coupled(qubits, work)
    # Before the last qubit, ⌊S⌋ - 1 is ⌊n/2⌋ - 1 - r, or the complement of r plus ⌊n/2⌋.
    low = label[len(label) - len(second_row) :]
    reading = [*copy(second_row, low), xor(low, (1 << len(low)) - 1)]
    for bit in range(len(low)):
        reading += increment(low[: len(low) - bit]) if count // 2 >> bit & 1 else ()
    largest = (1 << len(label)) - 1 if count % 2 else count // 2 - 1
    reading += within([flip(qubits[-1])], *_add_bit(qubits[-1], label, largest, carries))
    yield from within([coupling], *reading)


def flag_other_spins(qubits: Register, flag: int, work: Register, rows: Sequence[int]) -> Steps:
    """Flip a wire wherever the qubits are not in the sector of this partition."""
    if len(rows) > 1 or len(qubits) > 1:
        yield flip(flag)
    if len(rows) > 2 or len(qubits) < 2:
        return
    coupling, second_row, _ = _coupled(qubits, work)
    wanted = len(qubits) - rows[0]
    ways = [
        flip(flag, when=(*equals(second_row, wanted - grows), (qubits[-1], grows)))
        for grows in (0, 1)
        if 0 <= wanted - grows <= (len(qubits) - 1) // 2
    ]
    yield from within([coupling], *ways)


def _work_widths(qubits: int) -> tuple[int, int, int]:
    ones, row = qubits.bit_length(), ((qubits - 1) // 2).bit_length()
    return ones - 1, max(row - 1, 0), max(ones - 2, 0)


def _coupled(qubits: Register, work: Register) -> tuple[Call, Register, Register]:
    """The coupling, the wires that then hold r before the last qubit, and those still zero."""
    ones, row, _ = _work_widths(len(qubits))
    upper_ones, upper_row, carries = work[:ones], work[ones : ones + row], work[ones + row :]
    second_row = [*upper_row, qubits[1]] if len(qubits) > 2 else []
    return _couple(qubits, upper_ones, upper_row, carries), second_row, carries


@subroutine("CoupleSpins")
def _couple(
    qubits: Register, upper_ones: Register, upper_row: Register, carries: Register
) -> Steps:
    ones, second_row = [*upper_ones, qubits[0]], [*upper_row, qubits[1]]
    for k, qubit in enumerate(qubits[1:], 1):
        yield from _add_bit(qubit, ones, k, carries)
        counted, row = ones[::-1][: (k + 1).bit_length()], second_row[::-1][: (k // 2).bit_length()]
        links = [negate(qubit, when=is_one(wire)) for wire in (*counted, *row)]
        terms = _clebsch_gordan_terms(k)
        # The links to r may stay, since they only leave a sign on the path.
        end = terms[-1][0] >> len(counted) << len(counted)
        yield from rotate_by_parities("RY", qubit, links, terms, end)
        if 1 < k < len(qubits) - 1:
            used = second_row[-((k + 1) // 2).bit_length() :]
            yield from _add_bit(qubit, used, k // 2, carries, any_sign=True)


def _add_bit(
    bit: int, counter: Register, largest: int, carries: Register, any_sign: bool = False
) -> Steps:
    """Add a bit to a counter that holds at most ``largest``, in 7 CNOTs for each further wire."""
    wires = counter[::-1][: (largest + 1).bit_length()]
    carry = [bit, *carries]
    chain = [margolus([carry[i]], wires[i], carry[i + 1]) for i in range(len(wires) - 2)]
    yield from chain
    if (top := len(wires) - 1) > 0:
        # A Margolus gate leaves its sign only where both of the highest bits are 1 already.
        if any_sign or largest < 3 << top - 1:
            yield margolus([wires[top - 1]], carry[top - 1], wires[top])
        else:
            yield flip(wires[top], when=is_one(wires[top - 1], carry[top - 1]))
    for i in range(top - 1, 0, -1):
        yield flip(wires[i], when=is_one(carry[i]))
        yield chain[i - 1].inverse()
    yield flip(wires[0], when=is_one(bit))


@cache
def _clebsch_gordan_terms(k: int) -> list[tuple[int, float]]:
    """The rotation of qubit k, as angles for parities of the bits of r and w.

    It takes the state in which the spin grows, cos θ|0> + sin θ|1>, to |0>, where sin²θ is
    (w - r)/(k + 1 - 2r). Only r <= w <= k + 1 - r occurs, and as many parities suffice: on any L
    consecutive numbers, the parities with masks below L span all functions.
    """
    shift = (k + 1).bit_length()
    rows, columns = np.arange(1 << (k // 2).bit_length()), np.arange(1 << shift)
    signs = 1.0 - 2 * (np.bitwise_count(columns[:, None] & columns) & 1)
    angles = np.zeros((len(rows), len(columns)))
    for r in range(k // 2 + 1):
        size = k + 2 - 2 * r
        missing = -2 * np.arcsin(np.sqrt(np.linspace(0, 1, size))) - angles[r, r : r + size]
        weights = np.linalg.solve(signs[r : r + size, :size], missing)
        # The product of r's bits is zero on all rows before it.
        angles[rows & r == r] += signs[:, :size] @ weights
    weights = walsh(angles.ravel())
    masks = gray_code(angles.size)
    masks = masks[masks % len(columns) < k + 2 - 2 * (masks >> shift)]
    masks = _shortened(masks[(masks >> shift <= k // 2) & (abs(weights[masks]) > 1e-14)], shift)
    return list(zip(masks.tolist(), weights[masks].tolist(), strict=True))


def _shortened(masks: np.ndarray, free_from: int) -> np.ndarray:
    """The masks in an order in which few bits change, on a way from 0 back to 0.

    Bits from ``free_from`` up need not return. A part of the way that starts or ends at a long
    step is reversed, whenever that does not make it longer.
    """
    path, rng = np.concatenate([[0], masks, [0]]), Random(0)
    counted = np.append(np.full(len(masks), 2**20 - 1), (1 << free_from) - 1)
    places = np.arange(len(counted))
    for _ in range(_REVERSALS):
        steps = np.bitwise_count((path[:-1] ^ path[1:]) & counted).astype(int)
        if not (long := np.flatnonzero(steps > (places < len(masks)))).size:
            break
        i = long[int(rng.random() * len(long))]
        starts = np.bitwise_count(path[:-1] ^ path[i])
        ends = np.bitwise_count((path[1:] ^ path[i + 1]) & counted[np.maximum(places, i)])
        gains = steps + steps[i] - starts - ends
        gains[i] = 0
        best = np.flatnonzero(gains == gains.max())
        start, stop = sorted([i, best[int(rng.random() * len(best))]])
        path[start + 1 : stop + 1] = path[stop:start:-1]
    return path[1:-1]
