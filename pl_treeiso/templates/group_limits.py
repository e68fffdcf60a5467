"""How large a group may be, for a circuit that has gates for each coset representative."""

from math import factorial
from operator import ne

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups import PermutationGroup

MAX_TRANSVERSAL_ENTRIES = 2**24
"""The most coset representatives times points that a builder reads. S_256 has about half that."""

MAX_MOVED_POINTS = 2**19
"""The most points that those representatives move in all. Each is a step to keep in memory."""


def checked_group(group: object) -> PermutationGroup:
    if not isinstance(group, PermutationGroup):
        raise TreeisoError(
            f"group must be a PermutationGroup, not {type(group).__name__}. "
            "Make one with pt.PermutationGroup(generators)."
        )
    return group


def has_all_orders(group: PermutationGroup) -> bool:
    return group.order == factorial(group.degree)


def check_group_size(
    group: PermutationGroup,
    way_out: str = "Use a smaller group, or method 'insertion' for the full symmetric group.",
) -> None:
    n, representatives = group.degree, sum(group.orbit_sizes) - group.degree
    if representatives * n > MAX_TRANSVERSAL_ENTRIES:
        raise LimitError(
            f"The group has {representatives:,} coset representatives, and on {n:,} points the "
            f"limit for a circuit is {MAX_TRANSVERSAL_ENTRIES // n:,}. {way_out}"
        )
    if representatives * n > MAX_MOVED_POINTS:
        elements = (each for level in group.transversals for each in level.values())
        moved = sum(sum(map(ne, each, range(n))) for each in elements)
        if moved > MAX_MOVED_POINTS:
            raise LimitError(
                f"The group's coset representatives move {moved:,} points in all, and the limit "
                f"for a circuit is {MAX_MOVED_POINTS:,}. {way_out}"
            )
