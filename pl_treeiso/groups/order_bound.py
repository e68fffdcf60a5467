"""An upper bound on a group, which lets Schreier–Sims stop early and stay exact."""

from collections.abc import Sequence

from pl_treeiso.groups.orbits import orbits
from pl_treeiso.groups.permutations import Permutation, cycles


def orbit_ceilings(generators: Sequence[Permutation], degree: int) -> list[int]:
    """Each level's orbit size in the largest group with the same orbits and signs.

    That group holds every permutation that preserves the orbits and whose signs on them are a
    combination of the generators' signs.

    >>> orbit_ceilings([(1, 2, 3, 4, 0)], 5)
    [5, 4, 3, 1, 1]
    """
    ceilings = [1] * degree
    sign_bit = [0] * degree
    for orbit in orbits(generators, degree):
        for rank, point in enumerate(orbit[:-2]):
            ceilings[point] = len(orbit) - rank
        # The sign on an orbit decides one thing: whether its last two points can be swapped.
        if len(orbit) > 1:
            for point in orbit:
                sign_bit[point] = 1 << orbit[-2]

    echelon: dict[int, int] = {}
    for generator in generators:
        signs = 0
        for cycle in cycles(generator):
            if len(cycle) % 2 == 0:
                signs ^= sign_bit[cycle[0]]
        while signs:
            pivot = (signs & -signs).bit_length() - 1
            ceilings[pivot] = 2
            signs ^= echelon.setdefault(pivot, signs)
    return ceilings
