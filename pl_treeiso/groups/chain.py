"""A finished stabilizer chain, and sifting through it."""

from typing import NamedTuple

import numpy as np


class Chain(NamedTuple):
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


def invert(batch: np.ndarray) -> np.ndarray:
    """The inverse of each permutation along the last axis."""
    return np.argsort(batch, axis=-1, kind="stable").astype(batch.dtype)
