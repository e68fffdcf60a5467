"""A group modulo its commutators, which is all that a character of dimension one can see.

Schreier–Sims runs here once more, in plain NumPy, and each element carries how often each generator
went into it. Whenever an element sifts to the identity, those exponents are a relation, and the
relations found in this way imply all others.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pl_treeiso.errors import LimitError
from pl_treeiso.groups.permutations import Permutation, element_order

MAX_PRODUCTS = 8_000_000
"""The most products of permutations that the search takes. That is about ten seconds."""


class _TrackedElement(NamedTuple):
    """An element, and the net exponent of each generator in some product that gives it."""

    images: np.ndarray
    exponents: np.ndarray

    def after(self, other: "_TrackedElement") -> "_TrackedElement":
        return _TrackedElement(self.images[other.images], self.exponents + other.exponents)

    def inverse(self) -> "_TrackedElement":
        return _TrackedElement(np.argsort(self.images), -self.exponents)


class _ChainLevel(NamedTuple):
    point: int
    generators: list[_TrackedElement]
    representatives: list[_TrackedElement]
    inverses: dict[int, _TrackedElement]  # What takes each point of the orbit back.


class Abelianization:
    """The relations among generators that are allowed to commute.

    Attributes:
        orders: the order of each generator.
        relations: exponents whose product is the identity. The last entry of row i that is not zero
            is its i-th, and the rows imply every relation.
    """

    def __init__(self, generators: Sequence[Permutation]) -> None:
        self.orders = [element_order(each) for each in generators]
        units = np.identity(len(generators), dtype=object)
        self.relations = [order * unit for order, unit in zip(self.orders, units, strict=True)]
        self._moduli = np.array(self.orders, dtype=object)
        self._levels: list[_ChainLevel] = []
        self._products = 0
        for generator, unit in zip(generators, units, strict=True):
            pending = self._insert(_TrackedElement(np.array(generator), unit), 0)
            while pending:
                pending += self._visit(*pending.pop())
                if self._products > MAX_PRODUCTS:
                    raise LimitError(
                        f"The relations of this group take more than {MAX_PRODUCTS:,} products to "
                        "find. The trivial character and the sign need none."
                    )

    def exponents(self, member: Sequence[int]) -> list[int]:
        """How often each generator goes into a member of the group."""
        start = _TrackedElement(np.array(member), 0 * self._moduli)
        return list(-self._sift(start, 0).exponents % self._moduli)

    def broken_relation(self, momenta: Sequence[int]) -> list[int] | None:
        """A relation that the phases exp(-2πi k/order) do not keep, if there is one."""
        return next((list(row) for row in self.relations if self.turns(row, momenta)), None)

    def turns(self, exponents: Sequence[int] | np.ndarray, momenta: Sequence[int]) -> Fraction:
        """The sum of exponent · k/order over the generators, modulo 1."""
        terms = zip(exponents, momenta, self.orders, strict=False)
        return sum((Fraction(e * k, order) for e, k, order in terms if e and k), Fraction()) % 1

    def momenta(self) -> Iterator[tuple[int, ...]]:
        """Those of every character of dimension one, in lexicographic order."""
        found: list[tuple[int, ...]] = [()]
        for place, (row, order) in enumerate(zip(self.relations, self.orders, strict=True)):
            step, tied = order // row[place], row[:place].any()
            found = [
                (*start, k)
                for start in found
                for k in range(int(-self.turns(row, start) % 1 * step) if tied else 0, order, step)
            ]
        return iter(found)

    def _visit(
        self, depth: int, left: _TrackedElement, right: _TrackedElement
    ) -> list[tuple[int, _TrackedElement, _TrackedElement]]:
        """Extend a level's orbit by a product, or pass its Schreier generator to the next level."""
        level, word = self._levels[depth], left.after(right)
        image, self._products = int(word.images[level.point]), self._products + 2
        if image in level.inverses:
            return self._insert(level.inverses[image].after(word), depth + 1)
        word = word._replace(exponents=word.exponents % self._moduli)
        level.representatives.append(word)
        level.inverses[image] = word.inverse()
        return [(depth, generator, word) for generator in level.generators]

    def _insert(
        self, word: _TrackedElement, depth: int
    ) -> list[tuple[int, _TrackedElement, _TrackedElement]]:
        """Note a relation, or else make the word a generator, and give the products to visit."""
        residue = self._sift(word, depth)
        points = np.arange(len(word.images))
        if (residue.images == points).all():
            self._add_relation(residue.exponents % self._moduli)
            return []
        if depth == len(self._levels):
            point = int((word.images != points).argmax())
            identity = _TrackedElement(points, 0 * self._moduli)
            self._levels.append(_ChainLevel(point, [], [identity], {point: identity}))
        level = self._levels[depth]
        level.generators.append(residue)
        return [(depth, residue, representative) for representative in level.representatives]

    def _sift(self, word: _TrackedElement, depth: int) -> _TrackedElement:
        self._products += len(self._levels) - depth
        for level in self._levels[depth:]:
            image = int(word.images[level.point])
            if image not in level.inverses:
                break
            if image != level.point:
                word = level.inverses[image].after(word)
        return word

    def _add_relation(self, new: np.ndarray) -> None:
        """Euclid's algorithm on each column in turn, which keeps the rows triangular."""
        while (places := np.flatnonzero(new)).size:
            row = self.relations[place := places[-1]]
            while new[place]:
                row, new = new, row - row[place] // new[place] * new
            row[:place] %= self._moduli[:place]
            self.relations[place], new = row, new % self._moduli


@lru_cache(maxsize=16)
def abelianization(generators: tuple[Permutation, ...]) -> Abelianization:
    """The abelianization of a group, found once for all of its characters."""
    return Abelianization(generators)


def all_commute(generators: Sequence[Permutation]) -> bool:
    table = np.array(generators)
    return all((each[table] == table[:, each]).all() for each in table)
