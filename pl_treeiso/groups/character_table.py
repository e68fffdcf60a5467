"""The conjugacy classes and the character table of any small group, by Burnside's method.

Multiplying by a sum of classes is a linear map on class functions, and the irreducible characters
are its eigenvectors. One random Hermitian combination of the classes tells them all apart.

An element is known by its images of the chain's base, so no whole list of permutations is held.
"""

from collections.abc import Mapping, Sequence
from itertools import count

import numpy as np

from pl_treeiso.errors import LimitError
from pl_treeiso.groups.permutations import Permutation

MAX_TABLE_ORDER = 500_000
MAX_CLASSES = 2_500
MAX_CLASS_PRODUCTS = 250_000_000
"""The most elements, classes, and elements times classes, of a group whose table is computed."""

_WAY_OUT = (
    "Characters of dimension one need no table: give a phase for each generator. Nor do those of "
    "the symmetric group, from Character.partition."
)


class CharacterTable:
    """A group's classes, smallest first, and its characters, by dimension, the trivial one first.

    Attributes:
        representatives: one element of each class, a row each. The first is the identity.
        sizes: the number of elements in each class.
    """

    def __init__(
        self, generators: Sequence[Permutation], transversals: Sequence[Mapping[int, Permutation]]
    ) -> None:
        self._points = np.arange(len(transversals))
        self._base = np.flatnonzero([len(level) > 1 for level in transversals])
        self._levels = [
            np.array([*each.values()], np.int16) for each in transversals if len(each) > 1
        ]
        self._base_images = self._images(self._base)
        self._index_elements()

        labels = self._conjugacy_labels(generators)
        _, firsts, sizes = np.unique(labels, return_index=True, return_counts=True)
        if len(sizes) > min(MAX_CLASSES, MAX_CLASS_PRODUCTS // len(labels)):
            raise LimitError(
                f"The group has {len(sizes):,} conjugacy classes, and with {len(labels):,} "
                "elements the limit for a character table is "
                f"{min(MAX_CLASSES, MAX_CLASS_PRODUCTS // len(labels)):,}. {_WAY_OUT}"
            )
        ranking = np.lexsort((firsts, sizes))
        self.sizes = sizes[ranking]
        self.representatives = np.array([self._element(index) for index in firsts[ranking]])
        self._classes = np.argsort(ranking)[labels]

    def class_of(self, members: Sequence[int] | np.ndarray) -> np.ndarray:
        """The class of a member, or of each in a batch."""
        return self._classes[self._find(np.asarray(members)[..., self._base])]

    def characters(self) -> np.ndarray:
        """A row for each character, with its value on each class."""
        rows = next(rows for seed in count() if (rows := self._eigenvectors(seed)) is not None)
        parts = [rows.real, rows.imag]
        real, imag = (np.where(abs(x - x.round()) < 1e-9, x.round(), x) + 0.0 for x in parts)
        keys = [*-imag.T[::-1].round(5), *-real.T[:0:-1].round(5), real[:, 0]]
        return (real + 1j * imag)[np.lexsort(keys)]

    def _eigenvectors(self, seed: int) -> np.ndarray | None:
        """The characters in any order, unless two eigenvalues are too close to keep them apart."""
        roots, rng = np.sqrt(self.sizes), np.random.default_rng(seed)
        inverse = self.class_of(np.argsort(self.representatives))
        weights = (rng.normal(size=len(roots)) + 1j * rng.normal(size=len(roots))) / roots
        weights = (weights + weights[inverse].conj())[self._classes]

        by_class = np.argsort(self._classes, kind="stable")
        columns = np.ascontiguousarray(self._base_images[by_class].T, np.intp)
        starts, sums = np.cumsum(self.sizes) - self.sizes, []
        for element in self.representatives:
            keys = sum(code[element][x] for code, x in zip(self._codes, columns, strict=True))
            sums.append(np.add.reduceat(weights[self._look_up(keys)], starts)[inverse])
        values, vectors = np.linalg.eigh(np.array(sums) * roots[:, None] / roots)
        if np.diff(values).min(initial=np.inf) < 1e-3 * abs(values).max() / len(values) ** 2:
            return None
        return (vectors * abs(vectors[0]) / vectors[0]).T * np.sqrt(len(weights)) / roots

    def _images(self, points: np.ndarray) -> np.ndarray:
        """A row for each element, with its images of some points."""
        images = points[None].astype(np.int16)
        for level in reversed(self._levels):
            images = level[:, images].reshape(-1, len(points))
        return images

    def _element(self, index: int) -> np.ndarray:
        element = self._points
        choices = np.unravel_index(index, [len(level) for level in self._levels])
        for level, choice in zip(self._levels, choices, strict=True):
            element = element[level[choice]]
        return element

    def _index_elements(self) -> None:
        """Choose a code for each base point and image, whose sum differs for every element."""
        for seed in count():
            shape = len(self._base), len(self._points)
            self._codes = np.random.default_rng(seed).integers(2**57, size=shape)
            self._keys, self._elements = np.unique(self._key(self._base_images), return_index=True)
            if len(self._keys) == len(self._base_images):
                break
        # Most keys are told apart by their low bits, which is far quicker than a search.
        self._slots = np.full(16 << len(self._keys).bit_length(), -1, np.int32)
        slots = self._keys % len(self._slots)
        alone = np.bincount(slots)[slots] == 1
        self._slots[slots[alone]] = self._elements[alone]

    def _key(self, base_images: np.ndarray) -> np.ndarray:
        return self._codes[np.arange(len(self._base)), base_images].sum(axis=-1)

    def _look_up(self, keys: np.ndarray | int) -> np.ndarray:
        found = np.array(self._slots[keys & len(self._slots) - 1])
        shared = found < 0
        found[shared] = self._elements[np.searchsorted(self._keys, np.asarray(keys)[shared])]
        return found

    def _find(self, base_images: np.ndarray) -> np.ndarray:
        return self._look_up(self._key(base_images))

    def _conjugacy_labels(self, generators: Sequence[Permutation]) -> np.ndarray:
        from scipy.sparse import coo_array, csgraph  # Slow to load, and only tables need it.

        labels = np.arange(len(self._keys))
        for generator in map(np.array, generators):
            conjugates = self._find(generator[self._images(np.argsort(generator)[self._base])])
            edges = np.ones(len(labels), bool), (labels, labels[conjugates])
            links = coo_array(edges, shape=(labels.max() + 1,) * 2)
            labels = csgraph.connected_components(links, directed=False)[1][labels]
        return labels


def check_table_order(order: int) -> None:
    if order > MAX_TABLE_ORDER:
        raise LimitError(
            f"The group has more than {MAX_TABLE_ORDER:,} elements, which is the limit for listing "
            f"its characters. {_WAY_OUT}"
        )
