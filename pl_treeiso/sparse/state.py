"""A state as a product of bit-sliced factors, and the rules that keep those factors small."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from math import prod

import numpy as np

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.budget import Budget

MAX_MEMORY = 2**30
"""The default limit on the bytes of a state, with the working copies that a gate needs."""

_UNBOOKED_BRANCHES = 1024
"""A column this short is among the few hundred bytes that any wire may take."""

_WIRE_BYTES = 24
_WAITING_PHASES = 8
_SPARE_COLUMNS = 4
"""The masks and intermediate results of a gate."""


class Factor:
    """Wires that are entangled with no others: a column for each, and an amplitude per branch.

    The array of amplitudes is replaced, never written to, so copies of a state can share it. It is
    real for as long as the gates are.

    Attributes:
        stored: the amplitudes before ``phases``.
        phases: numbers that wait to multiply the branches of a mask, so that one pass serves many.
    """

    __slots__ = ("columns", "ones", "phases", "size", "stored")

    def __init__(self, columns: dict[int, int], amplitudes: np.ndarray) -> None:
        self.refill(columns, amplitudes)

    def refill(self, columns: dict[int, int], amplitudes: np.ndarray) -> None:
        self.columns, self.stored = columns, amplitudes
        self.phases: tuple[tuple[int, complex], ...] = ()
        self.size = len(amplitudes)
        self.ones = (1 << self.size) - 1

    @property
    def amplitudes(self) -> np.ndarray:
        if self.phases:
            table: list[complex] = [1.0]
            for _, number in reversed(self.phases):
                table += [each * number for each in table]
            masks = [mask for mask, _ in self.phases]
            self.stored = np.array(table).take(bits.values(masks, self.size)) * self.stored
            self.phases = ()
        return self.stored

    @property
    def width(self) -> int:
        return len(self.columns)

    def scale(self, mask: int, number: complex) -> None:
        if self.phases and number == self.phases[-1][1] == -1:
            self.phases = (*self.phases[:-1], (self.phases[-1][0] ^ mask, -1))
            return
        if len(self.phases) == _WAITING_PHASES:
            self.stored = self.amplitudes
        self.phases += ((mask, number),)

    def where(self, wire: int, bit: int) -> int:
        """The mask of the branches in which a wire has the given bit."""
        return self.columns[wire] if bit else self.columns[wire] ^ self.ones


Masks = dict[Factor, int]
"""The branches in which a condition holds, for each factor that it depends on."""


def footprint(branches: int, wires: int, amplitude: int = 16) -> int:
    """The bytes of a factor. Python keeps 30 bits in 4 bytes."""
    return amplitude * branches + wires * branches * 2 // 15


PHASING_BYTES = 34
"""What a branch takes while it has phases waiting, and when they are applied."""


class SparseState:
    """The state of wires 0..n-1, which starts as |0...0>.

    A wire that has the same bit in every branch belongs to no factor. So a work wire leaves its
    factor as soon as it is clean, and does not tie it to the next one that uses the wire.

    Attributes:
        owners: each wire's factor, or None.
        known: the bit of each wire that has no factor.
        scalar: the amplitude that belongs to no factor.
        largest: the most branches that multiplying out factors has given so far.
        work: roughly the nanoseconds that rotations have taken so far.
    """

    def __init__(self, num_wires: int, budget: Budget) -> None:
        self.owners: list[Factor | None] = [None] * num_wires
        self.known = [0] * num_wires
        self.scalar = 1 + 0j
        self.budget = budget
        self.largest, self.work = 1, 0
        budget.holders.add(self)

    def factors(self, wires: Iterable[int] | None = None) -> list[Factor]:
        owners = self.owners if wires is None else map(self.owners.__getitem__, wires)
        return [factor for factor in dict.fromkeys(owners) if factor]

    def holdings(self) -> Iterator[tuple[object, int]]:
        for factor in self.factors():
            yield id(factor.stored), factor.stored.nbytes
            width, waiting = len(factor.columns) + _SPARE_COLUMNS, bool(factor.phases)
            yield factor, footprint(factor.size, width, PHASING_BYTES * waiting)

    def are_zero(self, wires: Iterable[int]) -> bool:
        owners, known = self.owners, self.known
        for wire in wires:  # noqa: SIM110, since a generator takes twice as long
            if owners[wire] or known[wire]:
                return False
        return True

    @property
    def nbytes(self) -> int:
        return _WIRE_BYTES * len(self.owners) + sum([size for _, size in self.holdings()])

    def copy(self) -> SparseState:
        twin = SparseState(len(self.owners), self.budget)
        twin.embed(self, range(len(self.owners)))
        for factor in self.factors():
            self.budget.reserve(0, factor.size, len(factor.columns), "measure")
        return twin

    def embed(self, other: SparseState, wires: Sequence[int]) -> None:
        """Put another state on wires that are |0>. The two share their memory."""
        self.scalar *= other.scalar
        known = self.known
        for wire in compress(wires, other.known):
            known[wire] = 1
        for factor in other.factors():
            columns = {wires[wire]: column for wire, column in factor.columns.items()}
            self.adopt(Factor(columns, factor.amplitudes))
            self.budget.booked += footprint(factor.size, len(columns) + _SPARE_COLUMNS)

    def adopt(self, factor: Factor) -> None:
        for wire in factor.columns:
            self.owners[wire] = factor

    def column(self, wire: int, factor: Factor) -> int:
        """The column of a wire that is known or in the factor."""
        if self.owners[wire]:
            return factor.columns[wire]
        return factor.ones if self.known[wire] else 0

    def write(self, wire: int, factor: Factor, column: int) -> None:
        """Set such a wire's column. The wire joins the factor or leaves it, as the column says."""
        if column and column != factor.ones:
            if not self.owners[wire]:
                if (size := factor.size) > _UNBOOKED_BRANCHES:
                    width = len(factor.columns) + 1
                    self.budget.reserve(footprint(size, 1, 0), size, width, "entangle")
                self.owners[wire] = factor
            factor.columns[wire] = column
        else:
            factor.columns.pop(wire, None)
            self.owners[wire], self.known[wire] = None, column & 1

    def rewrite(self, factor: Factor, columns: dict[int, int], amplitudes: np.ndarray) -> None:
        """Give a factor new branches, and let go of the wires that they all agree on."""
        factor.refill(columns, amplitudes)
        self.adopt(factor)
        for wire in [w for w, column in columns.items() if not column or column == factor.ones]:
            self.write(wire, factor, columns[wire])
        if not columns:
            self.scalar *= complex(amplitudes.sum())

    def masks(
        self, when: Iterable[tuple[int, int]], wires: Sequence[int] | None = None
    ) -> Masks | None:
        """Where a condition holds in each factor that it depends on, or None if it never holds.

        With ``wires``, the condition's wires are read through that list.
        """
        owners, known = self.owners, self.known
        masks: Masks = {}
        current, mask = None, 0
        for wire, bit in when:
            if wires:
                wire = wires[wire]
            factor = owners[wire]
            if factor is None:
                if known[wire] != bit:
                    return None
                continue
            if factor is not current:
                if current:
                    masks[current] = mask
                current, columns = factor, factor.columns
                mask = masks.get(factor, factor.ones)
            mask = mask & columns[wire] if bit else mask ^ mask & columns[wire]
            if not mask:
                return None
        if current:
            masks[current] = mask
        return masks

    def unite(self, masks: Masks, wires: Iterable[int]) -> tuple[Factor, int]:
        """Multiply out the factors of a condition and of some wires. Gives the result and mask."""
        factors, owners = [*masks], self.owners
        for wire in wires:
            if (owner := owners[wire]) and owner not in factors:
                factors.append(owner)
        if not factors:
            return Factor({}, np.ones(1)), 1
        if len(factors) == 1:
            return factors[0], masks[factors[0]] if masks else factors[0].ones
        return self.multiply(sorted(factors, key=lambda factor: -factor.size), masks)

    def multiply(self, factors: list[Factor], masks: Masks) -> tuple[Factor, int]:
        """Make the first factor, which is the largest, the product of all."""
        first, *others = factors
        total = prod([factor.size for factor in factors])
        width = sum([len(factor.columns) for factor in factors])
        amplitude = max([factor.amplitudes.itemsize for factor in factors])
        needed = footprint(total, width + 2 * _SPARE_COLUMNS, amplitude + 1)
        needed += amplitude * total // others[-1].size * (len(others) > 1)
        old_columns = footprint(first.size, len(first.columns), 0)
        self.budget.reserve(needed - old_columns, total, width, "entangle")
        self.largest = max(self.largest, total)
        self.work += 5 * total
        mask, columns = masks.get(first, first.ones), first.columns
        for other in others:
            size, times = first.size, other.size
            for wire, column in columns.items():
                columns[wire] = bits.tile(column, size, times)
            theirs = [masks.get(other, other.ones), *other.columns.values()]
            their_mask, *repeated = bits.repeat(theirs, times, size)
            mask = bits.tile(mask, size, times) & their_mask
            columns.update(zip(other.columns, repeated, strict=True))
            first.refill(columns, (other.amplitudes[:, None] * first.amplitudes).ravel())
        self.adopt(first)
        return first, mask
