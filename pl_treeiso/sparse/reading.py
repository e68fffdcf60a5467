"""Reading branches out of a state, within its limit on memory."""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from pl_treeiso.errors import LimitError
from pl_treeiso.memory import format_bytes
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.budget import RAISE_THE_LIMIT
from pl_treeiso.sparse.kernels import project
from pl_treeiso.sparse.merging import CANCELLED
from pl_treeiso.sparse.state import Factor, SparseState

_PIECE = 2**20
_SORTED_BYTES = 2**24
_LISTED_BYTES = 200
"""What a dictionary spends on an entry, apart from the characters of its key."""


def terms(
    state: SparseState, wires: Sequence[int], most: int | None
) -> tuple[int, dict[str, complex]]:
    """How many strings the wires hold, and the amplitudes of ``most`` of them, in order.

    The wires must be entangled with no others. Of a long list, the strings need not be the first.
    """
    total = prod(factor.size for factor in state.factors())
    each = _LISTED_BYTES + 3 * len(wires)
    sortable = min(_SORTED_BYTES, state.budget.limit // 4) // each
    count = total if most is None else min(total, max(most, sortable))
    what = f"{count:,} terms" if count < 10**15 else f"About 2^{count.bit_length() - 1} terms"
    fewer = "List only some with the device's method terms" if most is None else "List fewer terms"
    check_size(state, count * each, what, fewer)
    rows = known_rows(state, wires, count)
    amplitudes, numbers = np.full(count, state.scalar), np.arange(count)
    for factor, places, columns in parts(state, wires):
        numbers, branches = np.divmod(numbers, factor.size)
        rows[places] = bits.read(columns, factor.size, branches)
        amplitudes *= factor.amplitudes[branches]
    return total, dict(sorted(zip(strings(rows.T), amplitudes.tolist(), strict=True))[:most])


def known_rows(state: SparseState, wires: Sequence[int], length: int) -> np.ndarray:
    return np.array([state.known[wire] for wire in wires], np.uint8)[:, None].repeat(length, 1)


def strings(samples: np.ndarray) -> list[str]:
    count, width = samples.shape
    text = (samples + np.uint8(ord("0"))).tobytes().decode()
    return [text[row * width : (row + 1) * width] for row in range(count)]


def weights(amplitudes: np.ndarray) -> np.ndarray:
    sizes = abs(amplitudes)
    return np.multiply(sizes, sizes, out=sizes)


def parts(
    state: SparseState, wires: Sequence[int]
) -> Iterator[tuple[Factor, list[int], list[int]]]:
    """Each factor that holds some of the wires, with their places in the list and their columns."""
    places: dict[Factor, list[int]] = {}
    for place, wire in enumerate(wires):
        if owner := state.owners[wire]:
            places.setdefault(owner, []).append(place)
    for factor, own in places.items():
        yield factor, own, [factor.columns[wires[place]] for place in own]


def pieces(
    state: SparseState, factor: Factor, columns: list[int]
) -> Iterator[tuple[list[int], np.ndarray]]:
    """Columns and the weights of their branches, for few enough branches at a time."""
    check_reading(state, factor, 18 + len(columns) // 4, _PIECE)
    for start in range(0, factor.size, _PIECE):
        own, run = bits.select(columns, (1 << min(_PIECE, factor.size - start)) - 1 << start)
        yield own, weights(factor.amplitudes[run])


def weigh(state: SparseState, factor: Factor, masks: list[int]) -> np.ndarray:
    """The probability of each mask's branches, unless the state is not normalized."""
    return np.sum([bits.weigh(*piece) for piece in pieces(state, factor, masks)], axis=0)


def settle(state: SparseState, wire: int) -> bool:
    """Whether a wire is |0> up to rounding. If so, the branches in which it is 1 are dropped."""
    factor = state.owners[wire]
    if factor is None:
        return not state.known[wire]
    check_reading(state, factor, 18)
    sizes = abs(factor.amplitudes)
    if sizes[bits.flags(factor.columns[wire], factor.size)].max() > CANCELLED * sizes.max():
        return False
    project(state, ((wire, 0),))
    return True


def z_means(state: SparseState, wires: Sequence[int]) -> np.ndarray:
    """The expectation value of Z on each wire."""
    ones = np.array([state.known[wire] for wire in wires], float)
    for factor, places, columns in parts(state, wires):
        total, *own = weigh(state, factor, [factor.ones, *columns])
        ones[places] = np.divide(own, total)
    return 1 - 2 * ones


def check_dense(state: SparseState, num_wires: int, entry: int = 16, scratch: int = 0) -> None:
    what = f"All 2^{num_wires} entries of a dense array"
    fewer = "Ask for fewer wires (pt.amplitudes and qp.counts list only the strings that occur)"
    check_size(state, (entry << num_wires) + scratch, what, fewer)


def check_size(state: SparseState, size: int, what: str, way_out: str) -> None:
    if not state.budget.allows(size):
        raise LimitError(
            f"{what} need {format_bytes(state.budget.booked + size)} with the state, and the limit "
            f"on treeiso.sparse is {format_bytes(state.budget.limit)}. {way_out}, or "
            f"{RAISE_THE_LIMIT}."
        )


def check_reading(state: SparseState, factor: Factor, each: int, most: int | None = None) -> None:
    """Make sure of ``each`` working bytes for every branch, or for ``most`` of them."""
    state.budget.reserve(
        each * min(factor.size, most or factor.size), factor.size, len(factor.columns), "measure"
    )
