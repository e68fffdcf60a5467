"""The orbits of a group, and the sets of points on which it acts independently."""

from collections.abc import Iterable, Sequence
from math import prod

from pl_treeiso.groups.permutations import Permutation


def orbits(generators: Sequence[Permutation], degree: int) -> list[list[int]]:
    """The orbits, each ascending, by their least points.

    >>> orbits([(2, 1, 0)], 3)
    [[0, 2], [1]]
    """
    images = list(zip(range(degree), *generators, strict=True))
    unseen = set(range(degree))
    found = []
    for start in filter(unseen.__contains__, range(degree)):
        unseen.remove(start)
        orbit = [start]
        for point in orbit:
            new = unseen.intersection(images[point])
            unseen -= new
            orbit += new
        found.append(sorted(orbit))
    return found


def independent_parts(generators: Sequence[Permutation], degree: int) -> list[list[int]]:
    """The least sets of points that no generator straddles. The group is a product over them.

    >>> independent_parts([(1, 0, 3, 2, 4)], 5)
    [[0, 1, 2, 3], [4]]
    """
    rotations = []
    for generator in generators:
        moved = [point for point, image in enumerate(generator) if point != image]
        following = dict(zip(moved, moved[1:] + moved[:1], strict=True))
        rotations.append(tuple(map(following.get, range(degree), range(degree))))
    return orbits(rotations, degree)


def order_on(points: Iterable[int], orbit_sizes: Sequence[int]) -> int:
    """The share of a group's order that falls on the levels of these points."""
    return prod(orbit_sizes[point] for point in points)
