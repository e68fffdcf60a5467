"""Single permutations, written as image lists: `g[p]` is the image of the point `p`."""

import reprlib
from collections.abc import Mapping, Sequence, Set
from operator import index
from typing import Any, NamedTuple

from pl_treeiso.errors import TreeisoError

Permutation = tuple[int, ...]


class Written(NamedTuple):
    """A permutation as given. Sparse, so that a huge point is noticed before it costs memory."""

    moves: dict[int, int]
    size: int

    def fits(self, degree: int) -> bool:
        """Whether every moved point is below `degree`."""
        return self.size <= degree or max(self.moves, default=-1) < degree

    def images(self, degree: int) -> Permutation:
        """The image list on `degree` points."""
        return tuple(map(self.moves.get, range(degree), range(degree)))


def image_list(permutation: Any) -> list[int]:
    """The checked images of a sequence, an array or a SymPy permutation, as Python ints."""
    given = plain(getattr(permutation, "array_form", permutation))
    try:
        if isinstance(given, str | bytes | Mapping | Set) or not isinstance(given, Sequence):
            raise TypeError
        if bool in map(type, given):
            raise TypeError
        images = list(map(index, given))
    except TypeError:
        raise TreeisoError(
            f"Cannot read {reprlib.repr(given)} as a permutation. Give a list of integer images, "
            "such as [1, 2, 0]."
        ) from None
    points = sorted(images)
    if points != list(range(len(images))):
        from_one = points == list(range(1, len(images) + 1))
        raise TreeisoError(
            f"{reprlib.repr(images)} is not an image list, which holds each of 0..{len(images) - 1}"
            " once. "
            + ("Subtract 1 from each image, or write" if from_one else "Write")
            + " cycles as text, such as '(0 1 2)'."
        )
    return images


def plain(value: Any) -> Any:
    """A NumPy or JAX array as nested lists, and anything else unchanged."""
    if not hasattr(value, "shape"):
        return value
    try:
        return value.tolist()
    except (TypeError, AttributeError):
        raise TreeisoError(
            "A permutation must be concrete, and this array is not. Under jax.jit or vmap, give "
            "it as a list or a NumPy array, not as a traced value."
        ) from None


def cycles(permutation: Sequence[int]) -> list[tuple[int, ...]]:
    """The cycles longer than one point, each as p, g[p], g[g[p]], ... from its least point.

    >>> cycles([2, 0, 1, 3, 5, 4])
    [(0, 2, 1), (4, 5)]
    """
    images = image_list(permutation)
    found = []
    for start in range(len(images)):
        cycle, point = [], start
        while images[point] != point:
            cycle.append(point)
            images[point], point = point, images[point]
        if cycle:
            found.append(tuple(cycle))
    return found


def is_odd(permutation: Sequence[int]) -> bool:
    """Whether the permutation is a product of an odd number of transpositions.

    >>> is_odd([1, 0, 2]), is_odd([1, 2, 0])
    (True, False)
    """
    return sum(len(cycle) - 1 for cycle in cycles(permutation)) % 2 == 1
