"""Gates on factors of a few branches, in plain Python.

There a call of NumPy, or a pass over all columns, costs more than the branches do. So from a
rotation on, such a factor is held as a dictionary from basis strings to amplitudes. It goes back to
columns at the first step that would be cheaper there.
"""

from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from itertools import accumulate, compress
from math import prod
from operator import and_, or_
from typing import Any

import numpy as np

from pl_treeiso.circuits.circuit import Condition, Gate, Slot
from pl_treeiso.circuits.matrices import Matrix, matrix_of, phase
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse.lowering import DIAGONAL, finite
from pl_treeiso.sparse.merging import CANCELLED, CANCELLING
from pl_treeiso.sparse.state import Factor, SparseState, footprint

MAX_TERMS = 512
MAX_ROTATED = 128
"""The most terms of a dictionary, and the most if a rotation acts on all of them."""

_MAX_UNITED = 32
"""The most terms of a product of factors that is made for any gate but a rotation."""

_MAX_MOVED = 150
"""The terms that gates may move after the last rotation, before columns would have been quicker."""

_CANCELLING_PAIR = 2 * CANCELLING
_ROTATION_NS, _TERM_NS = 3000, 300


class Terms:
    """A factor as amplitudes by string, where bit w of a string is wire w.

    Attributes:
        wires: a mask of its wires. Some may have the same bit in every string.
    """

    __slots__ = ("amplitudes", "wires")

    def __init__(self, amplitudes: dict[int, complex], wires: int) -> None:
        self.amplitudes, self.wires = amplitudes, wires

    @property
    def size(self) -> int:
        return len(self.amplitudes)

    @property
    def width(self) -> int:
        return self.wires.bit_count()

    def varying(self) -> int:
        return reduce(or_, self.amplitudes) ^ reduce(and_, self.amplitudes)


def is_few(rotated: int, terms: int) -> bool:
    """Whether a rotation of some of a factor's terms is quicker here than in a dense window."""
    return terms <= MAX_TERMS and rotated <= MAX_ROTATED * (1 if rotated == terms else 2)


@lru_cache(maxsize=4096)
def _matrix(name: str, parameter: Any) -> Matrix:
    if parameter is None:
        return matrix_of(name, None)
    if name == "GlobalPhase":
        return (number := phase(-finite(parameter)), 0), (0, number)
    return matrix_of(name, finite(parameter))


def _swapped(
    terms: dict[int, complex], pairs: list[tuple[int, int]], mask: int, value: int
) -> dict[int, complex]:
    """Swap pairs of wires in turn, where the controls hold. One shift serves a run of pairs."""
    runs: list[list[int]] = []
    touched = 0
    for pair in pairs:
        low, high = sorted(pair)
        own = 1 << low | 1 << high
        if runs and runs[-1][0] == high - low and not own & touched:
            runs[-1][1] |= 1 << low
        else:
            runs.append([high - low, 1 << low])
        touched |= own
    for shift, lows in runs:
        both = 1 + (1 << shift)
        terms = {
            key ^ ((key >> shift ^ key) & lows) * both if key & mask == value else key: x
            for key, x in terms.items()
        }
    return terms


class FewTerms:
    """The factors of a state that are dictionaries. Nothing else may use the state while any is.

    Attributes:
        held: those factors.
    """

    def __init__(self, state: SparseState) -> None:
        self.state, self.known = state, state.known
        self.owners: list[Any] = state.owners
        self.held: dict[Terms, None] = {}
        self._moved = 0

    def apply(self, gate: Gate, wires: Sequence[int], when: Condition, parameters: Any) -> bool:
        """Apply a gate whose wires are read through ``wires``, or say that it needs columns."""
        owners, known = self.owners, self.known
        # The controls hold in the strings with `key & mask == value`. The gate's wires lie in
        # `factor`, unless they are `apart`: in several factors, or in one that is columns.
        factor: Any = None
        mask = value = 0
        apart = False
        for wire, bit in when:
            wire = wires[wire]
            owner = owners[wire]
            if owner is None:
                if known[wire] != bit:
                    return True
                continue
            mask |= 1 << wire
            value |= bit << wire
            if owner is not factor:
                apart = apart or factor is not None or owner.__class__ is not Terms
                factor = owner

        name, targets, _, angle, partners = gate
        if not mask and name == "PauliX":
            return self._flip_everywhere([wires[wire] for wire in targets])
        if not mask and name == "SWAP":
            return False
        changed, ones, owner = 0, 0, None
        for wire in (*targets, *partners) if partners else targets:
            wire = wires[wire]
            changed |= 1 << wire
            owner = owners[wire]
            if owner is None:
                ones |= known[wire] << wire
            elif owner is not factor:
                apart = apart or factor is not None or owner.__class__ is not Terms
                factor = owner

        moves = name == "PauliX" or name == "SWAP"
        if self._moved > _MAX_MOVED and (moves or name in DIAGONAL):
            return False
        if moves:
            if not targets:
                return True
        elif name == "Barrier" or (len(targets) != 1 and name != "GlobalPhase"):
            return False
        else:
            if angle.__class__ is Slot:
                angle = angle.read(parameters)
            matrix = angle.tolist() if name == "QubitUnitary" else _matrix(name, angle)
            if apart and name in DIAGONAL and owner is None and matrix[ones > 0][ones > 0] == 1:
                return True  # A phase on the other bit of a known wire must not join factors.
        if apart:
            most = _MAX_UNITED if moves or name in DIAGONAL else MAX_TERMS
            if (ready := self._unite(mask, value, changed, most)) is None:
                return True
            return ready and self.apply(gate, wires, when, parameters)

        if moves:
            terms = factor.amplitudes
            self._moved += len(terms)
            if changed & ~factor.wires:
                if value not in map(mask.__and__, terms):
                    return True
                terms = self._join(factor, changed, ones)
            if name == "PauliX":
                factor.amplitudes = {
                    key ^ changed if key & mask == value else key: x for key, x in terms.items()
                }
            else:
                pairs = [(wires[a], wires[b]) for a, b in zip(targets, partners, strict=True)]
                self._moved += len(terms)
                factor.amplitudes = _swapped(terms, pairs, mask, value)
            return True
        return self._rotate(factor, matrix, changed, ones, mask, value)

    def _flip_everywhere(self, wires: list[int]) -> bool:
        owners, known = self.owners, self.known
        flips: dict[Terms, int] = {}
        for wire in wires:
            if (owner := owners[wire]) is None:
                known[wire] ^= 1
            elif owner.__class__ is Terms:
                flips[owner] = flips.get(owner, 0) | 1 << wire
            else:
                owner.columns[wire] ^= owner.ones
        for factor, changed in flips.items():
            factor.amplitudes = {key ^ changed: x for key, x in factor.amplitudes.items()}
        return True

    def _scale(self, factor: Terms | None, number: complex, mask: int, value: int) -> None:
        if factor is None:
            self.state.scalar *= number
        elif number != 1:
            terms = factor.amplitudes
            self._moved += len(terms)
            for key in terms:
                if key & mask == value:
                    terms[key] *= number

    def _rotate(
        self, factor: Terms | None, matrix: Matrix, target: int, one: int, mask: int, value: int
    ) -> bool:
        """``target`` is the wire as a mask, and so is ``one`` if the wire is known to be 1."""
        (a, b), (c, d) = matrix
        if not (b or c):
            if factor and factor.wires & target:
                self._scale(factor, a, mask | target, value)
                self._scale(factor, d, mask | target, value | target)
            else:
                self._scale(factor, d if one else a, mask, value)
            return True
        if not (a and b and c and d):
            return False
        if factor:
            terms = factor.amplitudes
            chosen = [key for key in terms if key & mask == value] if mask else list(terms)
            if not chosen:
                return True
            if not is_few(len(chosen), len(terms)):
                return False
            mixed = len(chosen) < len(terms) or (chosen[0] ^ chosen[-1]) & target
            if not (mixed or factor.varying() & target):
                # The gate does not depend on the other wires, so it starts a factor of its own.
                self._release(factor)
                factor, one = None, target * self.known[target.bit_length() - 1]
        if factor is None:
            factor = Terms({0: 1.0}, 0)
            self.held[factor] = None
            chosen = [0]
        if not factor.wires & target:
            self._join(factor, target, one)
            chosen = [key | one for key in chosen]

        terms, others = factor.amplitudes, ~target
        self._moved = -3 * len(terms)  # Changing over takes longer with more terms.
        self.state.work += _ROTATION_NS + _TERM_NS * len(chosen)
        get, noise = terms.get, 0.0
        for low in {key & others for key in chosen}:
            high = low | target
            x, y = get(low, 0.0), get(high, 0.0)
            terms[low] = zero = a * x + b * y
            terms[high] = unit = c * x + d * y
            if abs(zero * unit) < _CANCELLING_PAIR * abs(x * y):
                noise = noise or CANCELLED * max(map(abs, terms.values()))
                key = low if abs(zero) < abs(unit) else high
                if abs(terms[key]) <= noise:
                    del terms[key]
        return True

    def _join(self, factor: Terms, wires: int, ones: int) -> dict[int, complex]:
        """Let known wires into a factor."""
        for wire in bits.positions(wires & ~factor.wires):
            self.owners[wire] = factor
        factor.wires |= wires
        if ones:
            factor.amplitudes = {key | ones: x for key, x in factor.amplitudes.items()}
        return factor.amplitudes

    def _release(self, factor: Terms) -> bool:
        """Let go of the wires that all strings agree on, and say whether there were any."""
        varying = factor.varying()
        if varying == factor.wires:
            return False
        first = next(iter(factor.amplitudes))
        for wire in bits.positions(factor.wires ^ varying):
            self.owners[wire], self.known[wire] = None, first >> wire & 1
        factor.wires = varying
        if not varying:
            self.state.scalar *= factor.amplitudes[first]
            del self.held[factor]
        elif first & ~varying:
            factor.amplitudes = {key & varying: x for key, x in factor.amplitudes.items()}
        return True

    def _unite(self, mask: int, value: int, changed: int, most: int) -> bool | None:
        """Move toward one dictionary for a gate's wires.

        Gives False if that would pass ``most`` terms, and None if the controls never hold.
        """
        factors = self._factors(bits.positions(mask | changed))
        if sum([self._release(each) for each in factors if each.__class__ is Terms]):
            return True
        if prod([each.size for each in factors]) > most:
            return False
        first, *others = [each if each.__class__ is Terms else self._load(each) for each in factors]
        for each in (first, *others):
            if value & each.wires not in map(mask.__and__, each.amplitudes):
                return None
        for other in others:
            first.amplitudes = {
                key | theirs: x * y
                for theirs, y in other.amplitudes.items()
                for key, x in first.amplitudes.items()
            }
            self._join(first, other.wires, 0)
            del self.held[other]
        return True

    def _factors(self, wires: Iterable[int]) -> list[Any]:
        return [each for each in dict.fromkeys(map(self.owners.__getitem__, wires)) if each]

    def _load(self, factor: Factor) -> Terms:
        strings = bits.to_strings(factor.columns, factor.size)
        terms = Terms(dict(zip(strings, factor.amplitudes.tolist(), strict=True)), 0)
        for wire in factor.columns:
            self.owners[wire] = terms
            terms.wires |= 1 << wire
        self.held[terms] = None
        return terms

    def store(self) -> None:
        """Turn all dictionaries into columns again."""
        state = self.state
        for terms in list(self.held):
            self._release(terms)
        for terms in self.held:
            columns = bits.from_strings(list(terms.amplitudes), terms.wires)
            state.adopt(Factor(columns, np.array(list(terms.amplitudes.values()))))
            state.budget.booked += footprint(len(terms.amplitudes), len(columns))
        self.held.clear()
        self._moved = 0

    def whole(self) -> tuple[dict[int, complex], int] | None:
        """The terms and the other wires' bits, if one dictionary is the state's only factor."""
        if len(self.held) != 1 or len(self.state.factors()) != 1:
            return None
        [factor] = self.held
        ones = sum([1 << wire for wire in compress(range(len(self.known)), self.known)])
        return factor.amplitudes, ones & ~factor.wires

    def collapse(self, wires: Sequence[int], rng: np.random.Generator) -> bool:
        """Measure some wires once, unless any of them is in columns."""
        factors = self._factors(wires)
        if any(each.__class__ is not Terms for each in factors):
            return False
        mask = sum([1 << wire for wire in wires])
        for factor in factors:
            terms = factor.amplitudes
            sums = list(accumulate([abs(x) ** 2 for x in terms.values()]))
            drawn = list(terms)[bisect(sums, rng.random() * sums[-1], hi=len(sums) - 1)]
            size, value = abs(terms[drawn]), drawn & mask
            factor.amplitudes = {key: x / size for key, x in terms.items() if key & mask == value}
            self._release(factor)
        return True
