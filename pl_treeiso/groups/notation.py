"""Cycles, and the two ways to count their points.

Commas inside a cycle mean GAP or Sage, whose points start at 1. Spaces mean SymPy, whose points
start at 0.
"""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Literal, TypeAlias

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.permutations import Images, cycles

FirstPoint: TypeAlias = Literal[0, 1]
Cycles: TypeAlias = list[list[int]]


def cycle_text(permutation: Images, first_point: FirstPoint = 0) -> str:
    """Cycle text that reads back as the same permutation: SymPy's from 0, or GAP's from 1.

    >>> cycle_text([1, 2, 0, 4, 3]), cycle_text([1, 2, 0, 4, 3], first_point=1)
    ('(0 1 2)(3 4)', '(1,2,3)(4,5)')
    """
    first = checked_first_point(first_point)
    return join_cycles(([point + first for point in cycle] for cycle in cycles(permutation)), first)


def join_cycles(product: Iterable[Sequence[int]], first_point: int) -> str:
    """Cycles with their numbers as they stand, in the style that counts from `first_point`."""
    gap = "," if first_point else " "
    return f"({')('.join(gap.join(map(str, cycle)) for cycle in product)})"


def checked_first_point(first_point: object) -> FirstPoint:
    """The first point as an int."""
    if not isinstance(first_point, Integral) or int(first_point) not in (0, 1):
        raise TreeisoError(f"The first point must be 0 or 1, not {first_point!r}.")
    return 1 if first_point else 0
