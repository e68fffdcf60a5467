"""Finding translations: commuting elements whose powers reach each point of an orbit once.

A sum over the orbit is then a product of short sums, one for each cyclic factor. Nothing here
depends on the generators that the group was given by.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pl_treeiso.groups.permutations import Permutation

MAX_POINT_GROUP = 400
"""The most elements of a stabilizer that are searched. A lattice in four dimensions has 384."""


class CyclicFactor(NamedTuple):
    """The powers 0 to ``size - 1`` of an element."""

    element: Permutation
    size: int


def find_translations(
    transversals: Sequence[Mapping[int, Permutation]], point: int
) -> dict[int, np.ndarray]:
    """A large abelian group on the orbit of a level, by where each element takes the level's point.

    A translation fixes no point, and commutes with its conjugates. One is sought in each coset of
    the stabilizer that those found before do not reach.
    """
    orbit = np.array(list(transversals[point]))
    found = {point: np.arange(len(transversals))}
    stabilizer = _stabilizer(transversals[point + 1 :], orbit, found[point])
    if stabilizer is None:
        return found
    cosets = np.array(list(transversals[point].values()))
    others = np.concatenate([stabilizer, cosets])
    inverses, chosen = np.argsort(others)[:, orbit], list[np.ndarray]()
    for image, representative in zip(orbit.tolist(), cosets, strict=True):
        if image in found:
            continue
        coset = representative[stabilizer]
        for element in coset[(coset[:, orbit] != orbit).all(axis=1)]:
            if not all((element[each[orbit]] == each[element[orbit]]).all() for each in chosen):
                continue
            # A few conjugates turn most elements away, at little cost.
            if all(_commutes(element, others[part], inverses[part], orbit) for part in _PARTS):
                chosen.append(element)
                found = _extended(found, element, point)
                break
    return found


def cyclic_factors(
    translations: Mapping[int, np.ndarray], point: int, cost: Callable[[np.ndarray, int], float]
) -> list[CyclicFactor]:
    """Factors whose product is the group, each the one of least ``cost(element, size)`` by then."""
    reached, factors = {point: translations[point]}, []
    while len(reached) < len(translations):
        options = [each for image, each in translations.items() if image not in reached]
        best = min(options, key=lambda each: cost(each, _steps_back(each, point, reached)))
        factors.append(CyclicFactor(tuple(best.tolist()), _steps_back(best, point, reached)))
        reached = _extended(reached, best, point)
    return factors


_PARTS = slice(8), slice(8, None)


def _commutes(
    element: np.ndarray, others: np.ndarray, inverses: np.ndarray, orbit: np.ndarray
) -> bool:
    """Whether an element commutes on the orbit with its conjugate by each of the others."""
    conjugates = np.take_along_axis(others, element[inverses], axis=1)
    places = np.searchsorted(orbit, element[orbit])
    return bool((element[conjugates] == conjugates[:, places]).all())


def _stabilizer(
    levels: Sequence[Mapping[int, Permutation]], orbit: np.ndarray, identity: np.ndarray
) -> np.ndarray | None:
    """One element of the lower levels for each way that they act on the orbit, if those are few."""
    elements = identity[None]
    for level in (level for level in reversed(levels) if len(level) > 1):
        moves = np.array(list(level.values()))
        if (moves[:, orbit] != orbit).any():
            products = (each for move in moves for each in move[elements])
            distinct: dict[bytes, np.ndarray] = {}
            for each in products:
                distinct.setdefault(each[orbit].tobytes(), each)
                if len(distinct) > MAX_POINT_GROUP:
                    return None
            elements = np.array(list(distinct.values()))
    return elements


def _steps_back(element: np.ndarray, point: int, reached: Mapping[int, np.ndarray]) -> int:
    """The least power of the element that takes the point to one that is reached."""
    steps, image = 1, element.item(point)
    while image not in reached:
        steps, image = steps + 1, element.item(image)
    return steps


def _extended(
    group: Mapping[int, np.ndarray], element: np.ndarray, point: int
) -> dict[int, np.ndarray]:
    larger, layer = dict(group), list(group.values())
    for _ in range(_steps_back(element, point, group) - 1):
        layer = [element[each] for each in layer]
        larger |= {each.item(point): each for each in layer}
    return larger
