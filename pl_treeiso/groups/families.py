"""The named groups and their products, whose chains are known and need no Schreier–Sims.

The representatives are those that the general path chooses for the same generators, so a group
gives the same circuits however it was named.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from pl_treeiso.groups.chain import StabilizerChain, identity_row
from pl_treeiso.groups.limits import check_memory
from pl_treeiso.groups.permutations import Permutation
from pl_treeiso.groups.random_elements import guessed_levels

Family: TypeAlias = Literal["S", "A", "C", "D"]


class NamedFactor(NamedTuple):
    """A symmetric, alternating, cyclic or dihedral group on `size` points from `start` on."""

    family: Family
    start: int
    size: int

    def generators(self) -> list[list[int]]:
        """The generators, on points from 0."""
        n = self.size
        match self.family:
            case "S":
                return [_rotation(0, 2), _rotation(0, n)][: n - 1]
            case "A":
                return [_rotation(0, 3), _rotation(1 - n % 2, n)][: max(n - 2, 0)]
            case "C":
                return [_rotation(0, n)][: n - 1]
            case "D":
                return [_rotation(0, n), [*range(n - 1, -1, -1)]][: n - 1]

    def orbit_sizes(self) -> Sequence[int]:
        """Those above 1, which come first."""
        n = self.size
        if self.family in "SA":
            return range(n, 1 if self.family == "S" else 2, -1)
        return [n, 2] if self.family == "D" and n > 2 else [n]

    def has_ties(self) -> bool:
        """Whether a rotation and a reflection of one coset tie for the fewest moved points."""
        return self.family == "D" and self.size > 2 and self.size % 2 == 0


def known_sizes(factors: Sequence[NamedFactor], degree: int) -> tuple[int, ...]:
    """The orbit sizes of the factors' product."""
    sizes = [1] * degree
    for factor in factors:
        own = factor.orbit_sizes()
        sizes[factor.start : factor.start + len(own)] = own
    return tuple(sizes)


def known_chain(
    factors: Sequence[NamedFactor], degree: int, rotated: Mapping[NamedFactor, list[int]]
) -> StabilizerChain:
    """The chain of the factors' product, with representatives that move the fewest points.

    Those of a dihedral factor are reflections, but for the points in `rotated`.
    """
    sizes, identity = known_sizes(factors, degree), identity_row(degree)
    rows = sum(sizes) - degree + 1
    check_memory(rows * identity.nbytes, "The stabilizer chain", "The order is still available.")
    inverses, row_of = np.tile(identity, (rows, 1)), np.zeros((degree, degree), np.int32)
    used = 1
    for factor in factors:
        own = slice(factor.start, factor.start + factor.size)
        for i in range(len(factor.orbit_sizes())):
            points, found = _level(factor, i, rotated.get(factor, []))
            inverses[used : used + len(points), own] = factor.start + found
            row_of[factor.start + i, factor.start + points] = range(used, used + len(points))
            used += len(points)
    return StabilizerChain(inverses, row_of, sizes)


def _level(factor: NamedFactor, i: int, rotated: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The other points j of a factor's i-th orbit, and for each an element that takes j to i."""
    n = factor.size
    x = np.arange(n, dtype=np.int16)
    j = x[i + 1 :]
    if factor.family == "C":
        return j, (x - j[:, None]) % n
    if factor.family == "D":
        if i == 1:
            return j[-1:], -x[None] % n
        return j, (j[:, None] - x) * np.where(np.isin(j, rotated), -1, 1)[:, None] % n
    found, each = np.tile(x, (len(j), 1)), np.arange(len(j))
    # The transposition (i j), or the inverse of the 3-cycle (i j k).
    k = j if factor.family == "S" else np.select([j == i + 1, j == n - 2], [n - 1, n - 3], n - 2)
    found[each, k], found[each, i], found[each, j] = j, k, i
    return j, found


def break_ties(
    factors: Sequence[NamedFactor], generators: Sequence[Permutation], degree: int
) -> dict[NamedFactor, list[int]]:
    """For each factor with ties, the points that the general path reaches by a rotation.

    That path keeps what its guess found for the later of the points j and n - j.
    """
    rotated, proved = {}, None
    levels = enumerate(guessed_levels(generators, known_sizes(factors, degree)))
    for ring in filter(NamedFactor.has_ties, factors):
        _, start, n = ring
        inverses = next(found for level, found in levels if level == start)
        if len(inverses) < n:
            # Among several factors the guess may miss a point, which only the proof finds.
            from pl_treeiso.groups.compilation import build_chain

            proved = proved or build_chain(generators, degree)
            inverses = dict(enumerate(proved.inverses[proved.row_of[start]]))
        pairs = {j: inverses[start + max(j, n - j)][start : start + 2] for j in range(1, n, 2)}
        rotated[ring] = [j for j, (a, b) in pairs.items() if (int(b) - int(a)) % n == 1]
    return rotated


def _rotation(start: int, stop: int) -> list[int]:
    """The cycle (start, start + 1, ..., stop - 1)."""
    return [*range(start), *range(start + 1, stop), start]
