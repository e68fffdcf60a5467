"""The stereo marks of a molecule, stated on its atoms' numbers and without priority rules."""

from typing import NamedTuple


class StereoCentre(NamedTuple):
    """A tetrahedral centre. Seen from the first neighbour, the others go anticlockwise.

    A hydrogen or lone pair that is no vertex counts as the last neighbour, and is not listed. An
    even permutation of the neighbours states the same centre, and an odd one its mirror image.
    """

    vertex: int
    neighbours: tuple[int, ...]


class StereoBond(NamedTuple):
    """A double bond. ``cis`` says whether ``neighbours``, one of each end, lie on the same side."""

    ends: tuple[int, int]
    neighbours: tuple[int, int]
    cis: bool
