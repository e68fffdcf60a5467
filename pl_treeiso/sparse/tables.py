"""Branches as a table: a column for each value of a few wires, and a row for each of the rest.

Branches that a gate on those wires can make meet then lie in one row.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pl_treeiso.circuits.circuit import Condition
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import grouping
from pl_treeiso.sparse.state import footprint

PIECE = 2**14
"""The entries to work on at a time, so that intermediate results stay in the cache."""

_CROWDED = 8
"""Keys need no sort if there are at most this many possible ones for each branch."""


def keying_bytes(branches: int, wires: int) -> int:
    return footprint(branches, wires * (wires > bits.WORD), 52)


def table_bytes(rows: int, entries: int, wires: int, amplitude: int) -> int:
    """The most that a table takes while it is worked on and listed."""
    return footprint(rows, wires, 16) + footprint(entries, 2 * wires, 2 * amplitude + 12)


class _Word(NamedTuple):
    """Numbers, and the wires that hold each of their last digits, the most significant first."""

    numbers: np.ndarray
    wires: list[list[int]]


@dataclass
class Table:
    """Amplitudes by row and column.

    Attributes:
        wires: those that spell a column's number, the least significant first.
        words: the other wires, row by row.
    """

    entries: np.ndarray
    wires: list[int]
    words: list[_Word]

    def rows(self, when: Condition) -> np.ndarray:
        """The rows in which a condition holds. Wires that the table lacks are ignored."""
        wanted, holds = dict(when), np.ones(len(self.entries), bool)
        for numbers, copies in self.words:
            for digit, wires in enumerate(reversed(copies)):
                for wire in wanted.keys() & wires:
                    holds &= numbers >> digit & 1 == wanted[wire]
        return holds.nonzero()[0]

    def branches(self, kept: np.ndarray) -> tuple[dict[int, int], np.ndarray]:
        """The columns and amplitudes of the kept entries. This uses the table up."""
        width, count, kept = len(self.wires), int(np.count_nonzero(kept)), kept.ravel()
        entries = self.entries.ravel()
        del self.entries
        whole = count == len(kept)
        amplitudes = entries if whole else np.empty(count, entries.dtype)
        copies = [[[wire] for wire in reversed(self.wires)], *(word.wires for word in self.words)]
        numbers = [np.empty(count, np.min_scalar_type((1 << len(each)) - 1)) for each in copies]
        done = 0
        for start in range(0, len(kept), PIECE):
            places = kept[start : start + PIECE].nonzero()[0] + start
            piece = slice(done, done := done + len(places))
            if not whole:
                amplitudes[piece] = entries.take(places)
            numbers[0][piece] = places
            places >>= width
            for own, word in zip(numbers[1:], self.words, strict=True):
                own[piece] = word.numbers.take(places)
        del entries
        columns: dict[int, int] = {}
        for own, digits in zip(numbers, copies, strict=True):
            for wires, column in zip(digits, bits.spell(own, len(digits)), strict=True):
                columns.update(dict.fromkeys(wires, column))
        return columns, amplitudes


class KeyedBranches:
    """Branches by keys that end in the bits of ``last``, whose first wire is least significant.

    It can become the table of any number of the first of those wires.
    """

    def __init__(self, columns: dict[int, int], last: list[int], size: int) -> None:
        copies: dict[int, list[int]] = {}
        for wire, column in columns.items():
            if wire not in last:
                copies.setdefault(column, []).append(wire)
        distinct, wires = list(copies), list(copies.values())
        ending = [columns[wire] for wire in reversed(last)]
        self._last, self._digits = last, [[wire] for wire in reversed(last)]
        self._words: list[_Word] = []
        self._order: np.ndarray | None = None
        if len(distinct) + len(last) <= bits.WORD:
            self._keys = bits.values(distinct + ending, size)
            self._digits[:0] = wires
        else:
            for start in range(0, len(distinct), bits.WORD):
                part = slice(start, start + bits.WORD)
                self._words.append(_Word(bits.values(distinct[part], size), wires[part]))
            self._keys, _ = grouping.group_words([word.numbers for word in self._words])
            self._keys <<= len(last)
            self._keys |= bits.values(ending, size)
        if self._words or 1 << len(self._digits) > _CROWDED * size:
            self._order, self._keys = grouping.sort(self._keys)
            return
        self._taken = [np.zeros(1 << len(self._digits), bool)]
        self._taken[0][self._keys] = True
        for _ in last:
            self._taken.append(self._taken[-1].view(np.uint16) != 0)

    def heights(self) -> list[int]:
        """The rows of the tables of 0, 1, ... wires."""
        if self._order is None:
            return [int(np.count_nonzero(taken)) for taken in self._taken]
        changes = self._keys[1:] ^ self._keys[:-1]
        return [1 + int(np.count_nonzero(changes >= 1 << i)) for i in range(len(self._last) + 1)]

    def table(self, amplitudes: np.ndarray, width: int) -> Table:
        """The table of the first ``width`` of the last wires. This uses the keys up."""
        keys, order, words = self._keys, self._order, []
        places = keys >> width
        if order is None:
            heads = self._taken[width].nonzero()[0]
            if heads[-1] >= len(heads):
                ranks = np.empty(heads[-1] + 1, np.int32)
                ranks[heads] = np.arange(len(heads))
                places[:] = ranks.take(places)
        else:
            starts = grouping.run_starts(places)
            heads, places = places[starts], grouping.run_numbers(starts, len(keys))
            words = [_Word(numbers[order[starts]], wires) for numbers, wires in self._words]
            amplitudes = amplitudes.take(order)
        if digits := self._digits[: len(self._digits) - width]:
            words.append(_Word(heads, digits))
        places <<= width
        keys &= (1 << width) - 1
        places |= keys
        del self._keys, self._order, self._words
        entries = np.zeros((len(heads), 1 << width), amplitudes.dtype)
        entries.ravel()[places] = amplitudes
        return Table(entries, self._last[:width], words)
