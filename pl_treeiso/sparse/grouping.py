"""Finding the branches that agree on some wires."""

from collections.abc import Sequence

import numpy as np

from pl_treeiso.sparse import columns as bits

_MIXER = 0x2545F4914F6CDD1D


def group(columns: Sequence[int], size: int) -> tuple[np.ndarray, np.ndarray]:
    """Group the branches that agree on all columns: each one's group, and one branch per group."""
    columns = list(dict.fromkeys(columns)) or [0]
    starts = range(0, len(columns), bits.WORD)
    return group_words([bits.values(columns[i : i + bits.WORD], size) for i in starts])


def group_words(words: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The same for arrays of numbers. One sort of a hash serves them all, and is then checked."""
    hashes = words[0].copy()
    for word in words[1:]:
        hashes *= _MIXER
        hashes ^= hashes >> 29
        hashes ^= word
    order, hashes = sort(hashes)
    firsts = run_starts(hashes)
    groups, members = np.empty_like(order), order[firsts]
    groups[order] = run_numbers(firsts, len(order))
    if len(words) > 1 and len(members) < len(order):
        leaders = members[groups]
        if not all(np.array_equal(word[leaders], word) for word in words):
            _, members, groups = np.unique(words, return_index=True, return_inverse=True, axis=1)
    return groups.ravel(), members


def candidates(columns: Sequence[int], size: int, chosen: np.ndarray) -> np.ndarray:
    """The branches that agree with a chosen one on all columns, and a few more. It needs no sort.

    Branches that agree with each other are all listed, or all left out.
    """
    digits = min(len(chosen).bit_length() + 6, size.bit_length() + 2)
    hashes = bits.values(columns[: bits.WORD], size)
    hashes *= _MIXER
    hashes >>= 64 - digits
    wanted = np.zeros(1 << digits, bool)
    wanted[hashes[chosen]] = True
    return wanted.take(hashes).nonzero()[0]


def sort(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The order that sorts the keys, and the sorted keys. It may overwrite them."""
    spare = len(keys).bit_length()
    if int(keys.max()).bit_length() + spare > bits.WORD:
        order = keys.argsort()
        return order, keys[order]
    # Sorting numbers is several times quicker than sorting their places.
    order = np.arange(len(keys))
    keys <<= spare
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << spare) - 1, out=order)
    keys >>= spare
    return order, keys


def run_starts(keys: np.ndarray) -> np.ndarray:
    """Where each run of equal keys begins."""
    changes = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=changes[1:])
    return changes.nonzero()[0]


def run_numbers(starts: np.ndarray, size: int) -> np.ndarray:
    numbers = np.zeros(size, np.int64)
    numbers[starts[1:]] = 1
    return numbers.cumsum(out=numbers)
