"""The symmetries of a torus of sites, in row-major order."""

import reprlib
from math import prod

import numpy as np

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.limits import checked_degree
from pl_treeiso.groups.permutations import array_to_lists, integers


def lattice_generators(shape: object, point_group: object) -> list[list[int]]:
    """A step along each axis, then if asked each axis's reflection, and exchanges of equal axes.

    >>> lattice_generators((3,), point_group=True)
    [[1, 2, 0], [0, 2, 1]]
    """
    lengths = integers(array_to_lists(shape) if np.iterable(shape) else [shape])
    if not lengths or min(lengths) < 1 or len(lengths) > 32:
        raise TreeisoError(
            "shape must be the number of sites along each axis, such as (4, 4), not "
            f"{reprlib.repr(shape)}."
        )
    if not isinstance(point_group, bool | np.bool_):
        raise TreeisoError(f"point_group must be True or False, not {point_group!r}.")
    sites = np.arange(checked_degree(prod(lengths))).reshape(lengths)
    moves = [np.roll(sites, -1, axis) for axis in range(sites.ndim)]
    if point_group:
        moves += [sites.take(-np.arange(n), axis) for axis, n in enumerate(lengths) if n > 2]
        moves += [
            sites.swapaxes(axis, lengths.index(n, axis + 1))
            for axis, n in enumerate(lengths)
            if n > 1 and n in lengths[axis + 1 :]
        ]
    return [move.ravel().tolist() for move in moves]
