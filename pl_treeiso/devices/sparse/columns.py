"""Columns: the bits of one wire across all branches, as a Python integer with branch 0 lowest.

Python's integers do AND, XOR and shifts word by word at any length, with none of the overhead of
an array call. NumPy takes over where branches must be reordered or matched.
"""

from collections.abc import Iterator, Sequence

import numpy as np

_UNPACKED_BYTES = 2**25
_LABEL_BITS = 32
_FEW_BRANCHES = 8


def unpack(columns: Sequence[int], size: int) -> np.ndarray:
    """One row of bits for each column."""
    length = (size + 7) // 8
    packed = b"".join([column.to_bytes(length, "little") for column in columns])
    rows = np.frombuffer(packed, np.uint8).reshape(len(columns), length)
    return np.unpackbits(rows, axis=1, count=size, bitorder="little")


def pack(rows: np.ndarray) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def flags(column: int, size: int) -> np.ndarray:
    return unpack([column], size)[0].view(bool)


def _batches(columns: Sequence[int], size: int, most: int = 2**16) -> Iterator[Sequence[int]]:
    """Few enough columns at a time that unpacking them takes little memory."""
    step = max(1, min(most, _UNPACKED_BYTES // size))
    return (columns[start : start + step] for start in range(0, len(columns), step))


def read(columns: Sequence[int], size: int, branches: np.ndarray) -> np.ndarray:
    """One row for each column, of its bits in the given branches."""
    if len(branches) <= _FEW_BRANCHES or not columns:
        chosen = branches.tolist()
        bits = [[column >> branch & 1 for branch in chosen] for column in columns]
        return np.array(bits, np.uint8).reshape(len(columns), len(chosen))
    return np.vstack([unpack(some, size).take(branches, 1) for some in _batches(columns, size)])


def gather(columns: Sequence[int], size: int, branches: np.ndarray) -> list[int]:
    """The columns of a state that is made of the given branches, in that order."""
    batches = _batches(columns, max(size, len(branches)))
    return [column for some in batches for column in pack(unpack(some, size).take(branches, 1))]


def select(columns: Sequence[int], mask: int) -> tuple[list[int], slice | np.ndarray]:
    """The columns of the branches in a mask, and an index of those branches."""
    start, stop = (mask & -mask).bit_length() - 1, mask.bit_length()
    inside = [(column & mask) >> start for column in columns]
    if mask.bit_count() == stop - start:
        return inside, slice(start, stop)
    branches = np.flatnonzero(flags(mask >> start, stop - start))
    return gather(inside, stop - start, branches), branches + start


def tile(column: int, size: int, times: int) -> int:
    """The whole column, ``times`` over."""
    copies = 1
    while 2 * copies <= times:
        column |= column << size * copies
        copies *= 2
    return column | column << size * (times - copies) if copies < times else column


def repeat(columns: Sequence[int], size: int, times: int) -> list[int]:
    """Each bit of each column, ``times`` over."""
    batches = _batches(columns, size * times)
    return [column for some in batches for column in pack(unpack(some, size).repeat(times, 1))]


def values(columns: Sequence[int], size: int) -> np.ndarray:
    """For each branch, the number that up to 63 columns spell, the first most significant."""
    numbers = np.zeros(size, np.int64)
    for some in _batches(columns, size):
        numbers <<= len(some)
        numbers |= np.einsum("i,ij->j", 1 << np.arange(len(some))[::-1], unpack(some, size))
    return numbers


def digits(numbers: np.ndarray, width: int) -> np.ndarray:
    """One row for each binary digit of the numbers, the first most significant."""
    return numbers >> np.arange(width)[::-1, None] & 1


def weigh(columns: Sequence[int], weights: np.ndarray) -> np.ndarray:
    """For each column, the total weight of the branches in which it is 1."""
    size = len(weights)
    return np.concatenate([unpack(some, size) @ weights for some in _batches(columns, 8 * size)])


def group(columns: Sequence[int], size: int) -> tuple[np.ndarray, np.ndarray]:
    """Group the branches that agree on all columns: each one's group, and one branch per group."""
    groups, members = np.zeros(size, np.int64), np.zeros(1, np.int64)
    for some in _batches(list(dict.fromkeys(columns)), 1, _LABEL_BITS):
        keys = groups << _LABEL_BITS | values(some, size)
        _, members, groups = np.unique(keys, return_index=True, return_inverse=True)
        if len(members) == size:
            break
    return groups, members
