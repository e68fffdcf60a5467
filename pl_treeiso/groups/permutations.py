"""Single permutations, written as image lists: `g[p]` is the image of the point `p`."""

import reprlib
from collections.abc import Sequence
from itertools import compress
from math import lcm
from operator import index, ne
from typing import NamedTuple, Protocol, Self, SupportsIndex, TypeAlias, cast

from pl_treeiso.errors import TreeisoError

Permutation: TypeAlias = tuple[int, ...]


class ArrayLike(Protocol):
    """An array of NumPy or JAX."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def tolist(self) -> object: ...


class SympyPermutation(Protocol):
    """A permutation of SymPy."""

    @property
    def array_form(self) -> Sequence[int]: ...


Images: TypeAlias = Sequence[SupportsIndex] | ArrayLike | SympyPermutation


class SparsePermutation(NamedTuple):
    """A permutation as given. Sparse, so that a huge point is noticed before it costs memory."""

    moves: dict[int, int]
    size: int

    @classmethod
    def of(cls, images: Sequence[int], size: int = 0) -> Self:
        """An image list, on at least `size` points."""
        moves = {point: image for point, image in enumerate(images) if point != image}
        return cls(moves, max(size, len(images)))

    def fits(self, degree: int) -> bool:
        """Whether every moved point is below `degree`."""
        return self.size <= degree or max(self.moves, default=-1) < degree

    def images(self, degree: int) -> Permutation:
        """The image list on `degree` points."""
        return tuple(map(self.moves.get, range(degree), range(degree)))


def image_list(permutation: object) -> list[int]:
    """The checked images of a sequence, an array or a SymPy permutation, as Python ints."""
    given = array_to_lists(getattr(permutation, "array_form", permutation))
    images = integers(given)
    if images is None:
        raise TreeisoError(
            f"Cannot read {reprlib.repr(given)} as a permutation. Give a list of integer images, "
            "such as [1, 2, 0]."
        )
    if not counts_from(0, images):
        from_one = "Take 1 from each entry if they are images from 1. If they are a cycle, give"
        way_out = from_one if counts_from(1, images) else "For a cycle, give"
        raise TreeisoError(
            f"{not_images_message(images)} {way_out} "
            "the generator of PermutationGroup('(0 1 2)'), with your cycle as its text."
        )
    return images


def integers(given: object) -> list[int] | None:
    """The items of a sequence as Python ints, if all are integers."""
    if isinstance(given, str | bytes | bytearray) or not isinstance(given, Sequence):
        return None
    try:
        return None if bool in map(type, given) else list(map(index, given))
    except TypeError:
        return None


def counts_from(first: int, numbers: list[int]) -> bool:
    """Whether the numbers are `first` and those that follow it, in any order."""
    return sorted(numbers) == list(range(first, first + len(numbers)))


def not_images_message(numbers: list[int]) -> str:
    """Why the numbers are no image list."""
    return (
        f"{reprlib.repr(numbers)} is not an image list, which holds each of 0..{len(numbers) - 1} "
        "once."
    )


def array_to_lists(value: object) -> object:
    """A NumPy or JAX array as nested lists, and anything else unchanged."""
    if not hasattr(value, "shape"):
        return value
    if not hasattr(value, "dtype") or hasattr(value, "toarray"):
        raise TreeisoError(
            f"Cannot read a {type(value).__name__} as permutations. Give image lists, or a NumPy "
            "array with one in each row."
        )
    try:
        return cast(ArrayLike, value).tolist()
    except (TypeError, AttributeError):
        raise TreeisoError(
            "A permutation must be concrete, and this array is not. Under jax.jit or vmap, give "
            "it as a list or a NumPy array, not as a traced value."
        ) from None


def cycles(permutation: Images) -> list[tuple[int, ...]]:
    """The cycles longer than one point, each as p, g[p], g[g[p]], ... from its least point.

    >>> cycles([2, 0, 1, 3, 5, 4])
    [(0, 2, 1), (4, 5)]
    """
    return unchecked_cycles(image_list(permutation))


def unchecked_cycles(permutation: Sequence[int]) -> list[tuple[int, ...]]:
    """:func:`cycles` of what is known to be an image list."""
    images, found = list(permutation), []
    for start in compress(range(len(images)), map(ne, permutation, range(len(images)))):
        cycle, point = [], start
        while images[point] != point:
            cycle.append(point)
            images[point], point = point, images[point]
        if cycle:
            found.append(tuple(cycle))
    return found


def is_odd(permutation: Images) -> bool:
    """Whether the permutation is a product of an odd number of transpositions.

    >>> is_odd([1, 0, 2]), is_odd([1, 2, 0])
    (True, False)
    """
    return sum(len(cycle) - 1 for cycle in cycles(permutation)) % 2 == 1


def element_order(permutation: Images) -> int:
    """The least power of the permutation that is the identity."""
    return lcm(*map(len, cycles(permutation)))


def power(permutation: Permutation, exponent: int) -> Permutation:
    images = list(range(len(permutation)))
    for cycle in cycles(permutation):
        for place, point in enumerate(cycle):
            images[point] = cycle[(place + exponent) % len(cycle)]
    return tuple(images)
