"""What gates do to a sparse state. Only a rotation changes the number of branches."""

from collections.abc import Sequence

import numpy as np

from pl_treeiso.circuits.circuit import Condition
from pl_treeiso.circuits.matrices import Matrix
from pl_treeiso.devices.sparse import columns as bits
from pl_treeiso.devices.sparse.state import Factor, State

CANCELLED = 1e-12
"""A sum this small beside the largest amplitude of its factor is zero, if its terms cancelled."""

_CANCELLING = 1e-4
"""Terms have cancelled if their sum is this small beside them. Other tiny amplitudes are meant."""

_MERGING_BYTES = 128
"""About what sorting and regrouping take for each branch."""


def flip(state: State, targets: Sequence[int], when: Condition) -> None:
    masks = state.masks(when)
    if masks is None or not targets:
        return
    if masks:
        factor, mask = state.unite(masks, targets)
        for wire in targets:
            state.write(wire, factor, state.column(wire, factor) ^ mask)
        return
    for wire in targets:
        if owner := state.owners[wire]:
            owner.columns[wire] ^= owner.ones
        else:
            state.known[wire] ^= 1


def swap(state: State, first: Sequence[int], second: Sequence[int], when: Condition) -> None:
    masks = state.masks(when)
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
    for a, b in zip(first, second, strict=True):
        left, right = state.column(a, factor), state.column(b, factor)
        if difference := (left ^ right) & mask:
            state.write(a, factor, left ^ difference)
            state.write(b, factor, right ^ difference)


def scale(state: State, number: complex, when: Condition) -> None:
    """Multiply the amplitudes of the branches in which a condition holds."""
    masks = None if number == 1 else state.masks(when)
    if masks:
        factor, mask = state.unite(masks, ())
        factor.amplitudes = factor.amplitudes * np.where(bits.flags(mask, factor.size), number, 1)
    elif masks is not None:
        state.scalar *= number


def rotate(state: State, matrix: Matrix, wire: int, when: Condition) -> None:
    """Apply a one-wire matrix, in the cheapest way that its zeros and the wire allow."""
    (a, b), (c, d) = matrix
    if a == d == 0:
        flip(state, (wire,), when)
        a, b, c, d = b, 0, 0, c
    if b == c == 0:
        scale(state, a, (*when, (wire, 0)))
        scale(state, d, (*when, (wire, 1)))
        return
    masks = state.masks(when)
    if masks is None:
        return
    owner = state.owners[wire]
    if not masks and (owner is None or len(owner.columns) == 1):
        _rotate_alone(state, matrix, wire)
        return
    factor, mask = state.unite(masks, (wire,))
    ones = state.column(wire, factor) & mask
    if ones == 0:
        _split(state, factor, mask, wire, a, c)
    elif ones == mask:
        _split(state, factor, mask, wire, d, b)
    elif _has_echo(factor, wire, mask, ones):
        _split(state, factor, mask ^ ones, wire, a, c)
        _split(state, factor, ones, wire, d, b)
    else:
        _merge(state, factor, mask, np.array(matrix), (wire,))


def transform(state: State, matrix: np.ndarray, wires: Sequence[int], when: Condition) -> None:
    """Apply a matrix of any size, which need not be unitary."""
    if len(wires) == 1:
        rotate(state, matrix.tolist(), wires[0], when)
    elif (masks := state.masks(when)) is not None:
        _merge(state, *state.unite(masks, wires), matrix, wires)


def _rotate_alone(state: State, matrix: Matrix, wire: int) -> None:
    """A wire that is entangled with no other is just two numbers."""
    if owner := state.owners[wire]:
        zero, one = owner.amplitudes.tolist()[:: 1 if owner.columns[wire] == 0b10 else -1]
    else:
        zero, one = 1 - state.known[wire], state.known[wire]
    (a, b), (c, d) = matrix
    terms = max(abs(a * zero), abs(b * one)), max(abs(c * zero), abs(d * one))
    zero, one = a * zero + b * one, c * zero + d * one
    noise = CANCELLED * max(abs(zero), abs(one))
    if abs(zero) > min(noise, _CANCELLING * terms[0]) and abs(one) > min(
        noise, _CANCELLING * terms[1]
    ):
        state.owners[wire] = Factor({wire: 0b10}, np.array([zero, one], complex))
    else:
        state.owners[wire], state.known[wire] = None, int(abs(one) > abs(zero))
        state.scalar *= one if state.known[wire] else zero


def _has_echo(factor: Factor, wire: int, mask: int, ones: int) -> bool:
    """Whether another wire tells this one's bit, so that no two branches differ on it alone."""
    echoes = (ones, ones ^ mask)
    return any(w != wire and column & mask in echoes for w, column in factor.columns.items())


def _split(
    state: State, factor: Factor, mask: int, wire: int, stay: complex, leave: complex
) -> None:
    """Where the wire has one bit throughout the mask, the new branches can meet no old ones."""
    size, count = factor.size, mask.bit_count()
    state.reserve(size + count, len(factor.columns) + 1, factor)
    old = factor.columns | {wire: state.column(wire, factor)}
    copies, chosen = bits.select(list(old.values()), mask)
    columns = {
        w: column | copy << size for (w, column), copy in zip(old.items(), copies, strict=True)
    }
    columns[wire] ^= (1 << count) - 1 << size
    amplitudes = np.concatenate([factor.amplitudes, factor.amplitudes[chosen] * leave])
    amplitudes[chosen] *= stay
    state.rewrite(factor, columns, amplitudes)


def _merge(
    state: State, factor: Factor, mask: int, matrix: np.ndarray, wires: Sequence[int]
) -> None:
    """Multiply each group of branches that differ only on the wires by the matrix."""
    others = {wire: column for wire, column in factor.columns.items() if wire not in wires}
    targets = [state.column(wire, factor) for wire in wires]
    size, count = factor.size, mask.bit_count()
    state.reserve(size, len(factor.columns), factor, scratch=_MERGING_BYTES * count)
    inside, chosen = bits.select([*targets, *others.values()], mask)
    groups, members = bits.group(inside[len(wires) :], count)
    state.reserve(size - count + len(members) * len(matrix), len(inside), factor)

    before = np.zeros((len(members), len(matrix)), complex)
    before[groups, bits.values(inside[: len(wires)], count)] = factor.amplitudes[chosen]
    after = before @ matrix.T
    noise = CANCELLED * abs(factor.amplitudes).max() * abs(matrix).max()
    kept, numbers = np.nonzero(
        abs(after) > np.minimum(noise, _CANCELLING * abs(before) @ abs(matrix).T)
    )
    if count == size and not len(kept):
        state.scalar = 0j  # Only an observable can do this.
        return
    new = [
        *bits.pack(bits.digits(numbers, len(wires))),
        *bits.gather(inside[len(wires) :], count, members[kept]),
    ]
    amplitudes = after[kept, numbers]
    if count < size:
        rest, idle = bits.select([*targets, *others.values()], mask ^ factor.ones)
        new = [old | column << size - count for old, column in zip(rest, new, strict=True)]
        amplitudes = np.concatenate([factor.amplitudes[idle], amplitudes])
    state.rewrite(factor, dict(zip([*wires, *others], new, strict=True)), amplitudes)
