"""Columns: the bits of one wire across all branches, as a Python integer with branch 0 lowest.

Python's integers do AND, XOR and shifts word by word at any length, with none of the overhead of
an array call. NumPy takes over where branches must be reordered or matched.
"""

from collections.abc import Iterator, Sequence

import numpy as np

WORD = 63
"""The most columns that spell one number."""

GATHERING_BYTES = 12
"""What a gather takes for a moment, for each branch that it reads or makes."""

_UNPACKED_BITS = 2**16
_FEW_BRANCHES = 8
_FEW_BITS = 160
_SHORT = 1024
"""Columns up to this length are handled all at once, since a call of NumPy costs more than they."""


def unpack(columns: Sequence[int], size: int) -> np.ndarray:
    """One row of bits for each column."""
    return np.unpackbits(_bytes(columns, (size + 7) // 8), axis=1, count=size, bitorder="little")


def pack(rows: np.ndarray) -> list[int]:
    return _integers(np.packbits(rows, axis=1, bitorder="little"))


def flags(column: int, size: int) -> np.ndarray:
    return unpack([column], size)[0].view(bool)


def _bytes(columns: Sequence[int], length: int) -> np.ndarray:
    if length <= 8:
        return np.array(columns, "<u8").reshape(-1, 1).view(np.uint8)[:, :length]
    packed = b"".join([column.to_bytes(length, "little") for column in columns])
    return np.frombuffer(packed, np.uint8).reshape(len(columns), length)


def _integers(rows: np.ndarray) -> list[int]:
    if rows.shape[1] <= 8:
        words = np.zeros((len(rows), 8), np.uint8)
        words[:, : rows.shape[1]] = rows
        return words.view("<u8").ravel().tolist()
    packed, length = rows.tobytes(), rows.shape[1]
    return [
        int.from_bytes(packed[i * length : (i + 1) * length], "little") for i in range(len(rows))
    ]


def _batches(columns: Sequence[int], step: int) -> Iterator[Sequence[int]]:
    return (columns[start : start + step] for start in range(0, len(columns), step))


def _unpackable(columns: Sequence[int], size: int) -> Iterator[Sequence[int]]:
    """Few enough columns at a time that a byte for each bit takes little memory."""
    return _batches(columns, max(1, _UNPACKED_BITS // max(size, 1)))


def _plane(columns: Sequence[int], size: int) -> np.ndarray:
    """For each branch, a byte with the bits of up to 8 columns, the first least significant."""
    padded = size + -size % 8
    rows = (unpack([column], padded)[0].view(np.uint64) for column in reversed(columns))
    plane = next(rows)
    for row in rows:
        plane += plane
        plane |= row
    return plane.view(np.uint8)[:size]


def _sliced(plane: np.ndarray, width: int) -> list[int]:
    """The inverse of :func:`_plane`."""
    rows = (np.packbits(plane & 1 << digit, bitorder="little") for digit in range(width))
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def values(columns: Sequence[int], size: int) -> np.ndarray:
    """For each branch, the number that up to 63 columns spell, the first most significant."""
    if size <= _SHORT or not columns:
        return (1 << np.arange(len(columns))[::-1]) @ unpack(columns, size)
    numbers = np.zeros(size, "<i8")
    for place, some in enumerate(_batches(columns[::-1], 8)):
        numbers.view(np.uint8)[place::8] = _plane(some, size)
    return numbers


def spell(numbers: np.ndarray, width: int) -> list[int]:
    """The columns of the numbers' last ``width`` digits. It undoes :func:`values`."""
    if len(numbers) <= _SHORT:
        return pack(digits(numbers, width))
    columns = []
    for start in range(0, width, 8):
        plane = numbers.view(np.uint8)[start // 8 :: numbers.itemsize].copy()
        columns += _sliced(plane, min(width - start, 8))
    return columns[::-1]


def digits(numbers: np.ndarray, width: int) -> np.ndarray:
    """One row for each binary digit of the numbers, the first most significant."""
    shifts = np.arange(width, dtype=numbers.dtype)[::-1, None]
    return (numbers >> shifts).astype(np.uint8) & 1


def read(columns: Sequence[int], size: int, branches: np.ndarray) -> np.ndarray:
    """One row for each column, of its bits in the given branches."""
    if len(branches) <= _FEW_BRANCHES or not columns:
        probes = [1 << branch for branch in branches.tolist()]
        bits = [[bool(column & probe) for probe in probes] for column in columns]
        return np.array(bits, np.uint8).reshape(len(columns), len(probes))
    places, shifts = branches >> 3, branches.astype(np.uint8) & 7
    batches = _unpackable(columns, size // 8)
    rows = np.vstack([_bytes(some, (size + 7) // 8).take(places, 1) for some in batches])
    rows >>= shifts
    rows &= 1
    return rows


def gather(columns: Sequence[int], size: int, branches: np.ndarray) -> list[int]:
    """The columns of a state that is made of the given branches, in that order."""
    count = len(branches)
    distinct = list(dict.fromkeys(columns))
    made: list[int] = []
    if max(size, count) <= _SHORT:
        for some in _unpackable(distinct, max(size, count)):
            made += pack(unpack(some, size).take(branches, 1))
    elif 16 * count < size:
        for some in _batches(distinct, 32):
            made += pack(read(some, size, branches))
    else:
        for some in _batches(distinct, 8):
            made += _sliced(_plane(some, size).take(branches), len(some))
    if len(distinct) == len(columns):
        return made
    return list(map(dict(zip(distinct, made, strict=True)).__getitem__, columns))


def positions(mask: int) -> list[int]:
    """The places of the ones of a number, from the lowest."""
    found = []
    while mask:
        rest = mask & mask - 1
        found.append((mask ^ rest).bit_length() - 1)
        mask = rest
    return found


def to_strings(columns: dict[int, int], size: int) -> list[int]:
    """For each branch, the number whose bit w is that of the column of wire w."""
    if size * len(columns) > _FEW_BITS:
        rows = np.zeros((size, max(columns) + 1), np.uint8)
        rows[:, list(columns)] = unpack(list(columns.values()), size).T
        return pack(rows)
    return [
        sum([1 << wire for wire, column in columns.items() if column >> branch & 1])
        for branch in range(size)
    ]


def from_strings(strings: list[int], wires: int) -> dict[int, int]:
    """The inverse of :func:`to_strings`, for the wires of a mask."""
    own = positions(wires)
    if len(strings) * len(own) > _FEW_BITS:
        return dict(zip(own, pack(unpack(strings, wires.bit_length()).T[own]), strict=True))
    columns = dict.fromkeys(own, 0)
    for branch, string in enumerate(strings):
        for wire in own:
            if string >> wire & 1:
                columns[wire] |= 1 << branch
    return columns


def span(mask: int) -> slice | None:
    """The branches of a mask, if they are consecutive."""
    stop = mask.bit_length()
    start = stop - mask.bit_count()
    return slice(start, stop) if (mask >> start).bit_count() == stop - start else None


def select(columns: Sequence[int], mask: int) -> tuple[list[int], slice | np.ndarray]:
    """The columns of the branches in a mask, and an index of those branches."""
    if run := span(mask):
        if run.start:
            return [(column & mask) >> run.start for column in columns], run
        return [c if c.bit_length() <= run.stop else c & mask for c in columns], run
    start, stop = (mask & -mask).bit_length() - 1, mask.bit_length()
    branches = np.flatnonzero(flags(mask >> start, stop - start))
    inside = gather([(column & mask) >> start for column in columns], stop - start, branches)
    branches += start
    return inside, branches


def tile(column: int, size: int, times: int) -> int:
    """The whole column, ``times`` over."""
    copies = 1
    while 2 * copies <= times:
        column |= column << size * copies
        copies *= 2
    return column | column << size * (times - copies) if copies < times else column


def repeat(columns: Sequence[int], size: int, times: int) -> list[int]:
    """Each bit of each column, ``times`` over."""
    if size <= _FEW_BRANCHES:
        runs = [(1 << times) - 1 << branch * times for branch in range(size)]
        return [sum([run for i, run in enumerate(runs) if column >> i & 1]) for column in columns]
    batches = _unpackable(columns, size * times)
    return [column for some in batches for column in pack(unpack(some, size).repeat(times, 1))]


def weighted_sums(columns: Sequence[int], size: int, weights: np.ndarray) -> np.ndarray:
    """For each branch, the total weight of the columns that are 1 in it."""
    totals, start = np.zeros(size), 0
    for some in _unpackable(columns, size):
        totals += weights[start : (start := start + len(some))] @ unpack(some, size)
    return totals


def weigh(columns: Sequence[int], weights: np.ndarray) -> np.ndarray:
    """For each column, the total weight of the branches in which it is 1."""
    size = len(weights)
    return np.concatenate([unpack(some, size) @ weights for some in _unpackable(columns, size)])
