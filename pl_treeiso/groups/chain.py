"""A finished stabilizer chain, and sifting through it."""

from collections.abc import Callable, Iterator
from functools import cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from pl_treeiso.groups.permutations import Permutation


class StabilizerChain(NamedTuple):
    """A stabilizer chain on the base 0..n-1."""

    inverses: np.ndarray  # Inverse coset representatives. Row 0 is the identity.
    row_of: np.ndarray  # [i, j]: the row that takes j to i, and 0 if j is i or outside i's orbit.
    sizes: tuple[int, ...]

    def levels(self) -> list[int]:
        """The levels whose orbits have more than one point."""
        return [level for level, size in enumerate(self.sizes) if size > 1]

    def sift(self, batch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each permutation is a member, and the orbit point it chose at each level."""
        degree = len(self.sizes)
        identity = np.arange(degree, dtype=self.inverses.dtype)
        choices = np.tile(identity, (len(batch), 1))
        for level in self.levels():
            choices[:, level] = batch[:, level]
            starts = self.row_of[level, batch[:, level]].astype(np.intp) * degree
            batch = self.inverses.take(starts[:, None] + batch)
        return (batch == identity).all(axis=1), choices

    def elements(self) -> Iterator[Permutation]:
        """Every member, in lexicographic order."""
        levels = self.levels()

        @cache
        def times(row: int) -> Callable[[Permutation], Permutation]:
            """The map from g to g ∘ u, for the representative u of a row."""
            return itemgetter(*invert(self.inverses[row]).tolist())

        @cache
        def orbit(level: int) -> dict[int, int]:
            rows = self.row_of[level]
            return {point: int(rows[point]) for point in [level, *np.flatnonzero(rows).tolist()]}

        def refine(element: Permutation, level: int) -> Iterator[Permutation]:
            """One element of each coset within its own, ordered by the image of `level`."""
            rows = orbit(level)
            return (times(rows[j])(element) for j in sorted(rows, key=element.__getitem__))

        # A stack, since a chain can be longer than Python's limit on recursion.
        stack: list[Iterator[Permutation]] = [iter([tuple(range(len(self.sizes)))])]
        while stack:
            if len(stack) > len(levels):
                yield from stack.pop()
            elif (element := next(stack[-1], None)) is None:
                stack.pop()
            else:
                stack.append(refine(element, levels[len(stack) - 1]))


def invert(batch: np.ndarray) -> np.ndarray:
    """The inverse of each permutation along the last axis."""
    return np.argsort(batch, axis=-1, kind="stable").astype(batch.dtype)


def identity_row(degree: int) -> np.ndarray:
    """The identity, in the smallest type that holds its points."""
    return np.arange(degree, dtype=np.uint8 if degree <= 256 else np.uint16)
