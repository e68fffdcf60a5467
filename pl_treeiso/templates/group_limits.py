"""Checks on the group that an operator is given: its type, and its size."""

from math import factorial
from operator import ne

import numpy as np

from pl_treeiso.algorithms.levels import levels
from pl_treeiso.algorithms.total_spin import MAX_SPIN_QUBITS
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


def checked_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TreeisoError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def has_all_orders(group: PermutationGroup) -> bool:
    return group.order == factorial(group.degree)


def check_group_size(
    group: PermutationGroup,
    way_out: str = "Use a smaller group, or method 'insertion' for the full symmetric group.",
    split: bool = False,
) -> None:
    """With ``split``, the circuit has gates only for the cyclic factors of each level."""
    n, representatives = group.degree, sum(group.orbit_sizes) - group.degree
    if representatives * n > MAX_TRANSVERSAL_ENTRIES:
        raise LimitError(
            f"The group has {representatives:,} coset representatives, and on {n:,} points the "
            f"limit for a circuit is {MAX_TRANSVERSAL_ENTRIES // n:,}. {way_out}"
        )
    if representatives * n > MAX_MOVED_POINTS:
        elements = (each for level in group.transversals for each in level.values())
        # Looking for factors takes a moment, and only a short chain can have enough of them.
        if split and representatives < 4 * n:
            elements = (each for _, parts in levels(group) for part in parts for each in part.moves)
        moved = sum(sum(map(ne, each, range(n))) for each in elements)
        if moved > MAX_MOVED_POINTS:
            raise LimitError(
                f"The group's coset representatives move {moved:,} points in all, and the limit "
                f"for a circuit is {MAX_MOVED_POINTS:,}. {way_out}"
            )


def check_spin_size(qubits: int) -> None:
    if qubits > MAX_SPIN_QUBITS:
        raise LimitError(
            f"Total spin is limited to {MAX_SPIN_QUBITS} qubits, not {qubits:,}, since its gates "
            "grow as the cube of their number. Use fewer qubits."
        )
