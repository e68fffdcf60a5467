"""The irreducible characters of the symmetric group, by partitions."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import factorial, prod


def partitions(total: int, largest: int | None = None) -> Iterator[tuple[int, ...]]:
    """The partitions of a number, from the single row to the single column.

    >>> list(partitions(4))
    [(4,), (3, 1), (2, 2), (2, 1, 1), (1, 1, 1, 1)]
    """
    if not total:
        yield ()
    for first in range(min(total, largest or total), 0, -1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def hook_dimension(rows: Sequence[int]) -> int:
    """The dimension of a partition's representation, by the hook length formula.

    >>> hook_dimension((5, 3))
    28
    """
    columns = Counter(place for row in rows for place in range(row))
    hooks = (row - j + columns[j] - i - 1 for i, row in enumerate(rows) for j in range(row))
    return factorial(sum(rows)) // prod(hooks)


@lru_cache(maxsize=4096)
def partition_value(rows: tuple[int, ...], cycle_lengths: tuple[int, ...]) -> int:
    """The character on the class with these cycles, by the rule of Murnaghan and Nakayama.

    Fixed points are left out of ``cycle_lengths``. A shape is held as beads on an abacus, where
    removing a rim hook moves a bead down, with a sign for each bead that it passes.

    >>> partition_value((2, 1), (3,))
    -1
    """
    shapes = Counter({frozenset(row + place for place, row in enumerate(reversed(rows))): 1})
    for length in cycle_lengths:
        before, shapes = shapes, Counter()
        for beads, weight in before.items():
            for bead in beads:
                if bead >= length and bead - length not in beads:
                    passed = len(beads.intersection(range(bead - length, bead)))
                    shapes[beads - {bead} | {bead - length}] += (-1) ** passed * weight
    return sum(
        weight * hook_dimension([bead - place for place, bead in enumerate(sorted(beads))][::-1])
        for beads, weight in shapes.items()
    )
