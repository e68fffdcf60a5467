"""A state as a product of bit-sliced factors, and the rules that keep those factors small."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from pl_treeiso.circuits.circuit import Condition
from pl_treeiso.devices.memory import format_bytes, free_memory
from pl_treeiso.devices.sparse import columns as bits
from pl_treeiso.errors import LimitError

MAX_MEMORY = 2**30
"""The default limit on the bytes of a state. Growing it takes up to twice as much for a moment."""

_WORKING_COPIES = 4
_NEGLIGIBLE_BYTES = 2**16
_LARGE_BYTES = 2**26


class Factor:
    """Wires that are entangled with no others: a column for each, and an amplitude per branch.

    The array of amplitudes is replaced, never written to, so copies of a state can share it.
    """

    __slots__ = ("amplitudes", "columns", "ones", "size")

    def __init__(self, columns: dict[int, int], amplitudes: np.ndarray) -> None:
        self.refill(columns, amplitudes)

    def refill(self, columns: dict[int, int], amplitudes: np.ndarray) -> None:
        self.columns, self.amplitudes = columns, amplitudes
        self.size = len(amplitudes)
        self.ones = (1 << self.size) - 1

    def where(self, wire: int, bit: int) -> int:
        """The mask of the branches in which a wire has the given bit."""
        return self.columns[wire] if bit else self.columns[wire] ^ self.ones


def footprint(branches: int, wires: int) -> int:
    """The bytes of a factor."""
    return 16 * branches + wires * branches // 8


class State:
    """The state of wires 0..n-1, which starts as |0...0>.

    A wire that has the same bit in every branch belongs to no factor. So a work wire leaves its
    factor as soon as it is clean, and does not tie it to the next one that uses the wire.

    Attributes:
        owners: each wire's factor, or None.
        known: the bit of each wire that has no factor.
        scalar: the amplitude that belongs to no factor.
    """

    def __init__(self, num_wires: int, max_memory: int = MAX_MEMORY) -> None:
        self.owners: list[Factor | None] = [None] * num_wires
        self.known = [0] * num_wires
        self.scalar = 1 + 0j
        self.max_memory = max_memory
        self._large: set[Factor] = set()

    def factors(self, wires: Iterable[int] | None = None) -> list[Factor]:
        owners = self.owners if wires is None else map(self.owners.__getitem__, wires)
        return [factor for factor in dict.fromkeys(owners) if factor]

    def footprint(self) -> int:
        return sum(footprint(factor.size, len(factor.columns)) for factor in self.factors())

    def copy(self) -> State:
        twin = State(len(self.owners), self.max_memory)
        twin.embed(self, range(len(self.owners)))
        return twin

    def embed(self, other: State, wires: Sequence[int]) -> None:
        """Put a copy of another state on wires that belong to no factor."""
        self.scalar *= other.scalar
        for wire, bit in zip(wires, other.known, strict=True):
            self.known[wire] = bit
        for factor in other.factors():
            columns = {wires[wire]: column for wire, column in factor.columns.items()}
            twin = Factor(columns, factor.amplitudes)
            self.reserve(twin.size, len(columns), twin)
            self.adopt(twin)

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
                self.reserve(factor.size, len(factor.columns) + 1, factor)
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

    def masks(self, when: Condition) -> dict[Factor, int] | None:
        """Where a condition holds in each factor that it depends on, or None if it never holds."""
        masks: dict[Factor, int] = {}
        for wire, bit in when:
            factor = self.owners[wire]
            if factor is None:
                if self.known[wire] != bit:
                    return None
            elif factor not in masks:
                masks[factor] = factor.where(wire, bit)
            elif mask := masks[factor] & factor.where(wire, bit):
                masks[factor] = mask
            else:
                return None
        return masks

    def unite(self, masks: dict[Factor, int], wires: Iterable[int]) -> tuple[Factor, int]:
        """Multiply out the factors of a condition and of some wires. Gives the result and mask."""
        factors = list(masks)
        for wire in wires:
            if (owner := self.owners[wire]) and owner not in factors:
                factors.append(owner)
        if not factors:
            return Factor({}, np.ones(1, complex)), 1
        if len(factors) == 1:
            return factors[0], masks.get(factors[0], factors[0].ones)
        first, *others = sorted(factors, key=lambda factor: -factor.size)
        mask = masks.get(first, first.ones)
        for other in others:
            size = first.size
            self.reserve(size * other.size, len(first.columns) + len(other.columns), first, other)
            theirs = [masks.get(other, other.ones), *other.columns.values()]
            their_mask, *repeated = bits.repeat(theirs, other.size, size)
            mask = bits.tile(mask, size, other.size) & their_mask
            columns = {w: bits.tile(each, size, other.size) for w, each in first.columns.items()}
            columns.update(zip(other.columns, repeated, strict=True))
            first.refill(columns, np.outer(other.amplitudes, first.amplitudes).ravel())
            self.adopt(first)
        return first, mask

    def reserve(self, branches: int, wires: int, *replaced: Factor, scratch: int = 0) -> None:
        """Refuse to grow past the limit. The first of ``replaced`` is about to get this size."""
        needed = footprint(branches, wires) + scratch
        if needed < _NEGLIGIBLE_BYTES and needed < self.max_memory:
            return
        self._large = {
            factor
            for factor in self._large.difference(replaced)
            if self.owners[next(iter(factor.columns), 0)] is factor
        }
        total = needed + sum(footprint(each.size, len(each.columns)) for each in self._large)
        self._large.update(replaced[:1])
        if total > self.max_memory:
            room = f"the limit is {format_bytes(self.max_memory)}"
            way_out = "raise the device's option max_memory"
        elif needed > _LARGE_BYTES and _WORKING_COPIES * needed > free_memory():
            room = "too little memory is free to work on that"
            way_out = "free some memory"
        else:
            return
        raise LimitError(
            f"The state has too many branches for treeiso.sparse: {branches:,} on {wires:,} "
            f"entangled wires take it to {format_bytes(total)}, and {room}. Use a smaller input, "
            f"{way_out}, or use lightning.qubit if the circuit has few qubits."
        )
