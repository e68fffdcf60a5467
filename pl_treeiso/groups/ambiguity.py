"""Errors and warnings for numbers that could be cycles or image lists, from 0 or from 1.

One piece of advice would pick a reading for the user. So each reading that fits is named, with
the input that gives it.
"""

import reprlib
from collections.abc import Sequence
from statistics import mode
from typing import TypeAlias, TypeGuard

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.notation import Cycles, FirstPoint, join_cycles
from pl_treeiso.groups.permutations import (
    SparsePermutation,
    counts_from,
    cycles,
    not_images_message,
)

Row: TypeAlias = list[int] | Cycles

_LONGEST_SHOWN = 200
_CYCLES = {
    1: ("cycles from 1, as in Sage and GAP", "text with commas inside each cycle"),
    0: ("cycles from 0", "text with spaces inside each cycle"),
}
_IMAGES = {
    1: ("image lists from 1", "lists of one length, with 1 taken from each image"),
    0: ("image lists from 0", "lists of one length in square brackets"),
}


def is_flat(row: Row) -> TypeGuard[list[int]]:
    """Whether the row holds numbers alone."""
    return set(map(type, row)) <= {int}


def list_readings(rows: Sequence[Row], first_point: FirstPoint | None) -> str:
    """A sentence for each way to read all the rows. Cycles count from `first_point`, if it is set.

    >>> print(list_readings([[2, 1]], first_point=1))
    For cycles from 1, as in Sage and GAP, write '(2,1)'. For image lists from 1, write [[1, 0]].
    """
    flat = [row for row in rows if is_flat(row)]
    products = [
        [row] if is_flat(row) else [each for each in row if isinstance(each, list)] for row in rows
    ]
    points = [[point for cycle in product for point in cycle] for product in products]
    every = [point for each in points for point in each]
    sentences = []
    if all(len(set(each)) == len(each) for each in points):
        for first in (1, 0):
            if first_point in (None, first) and min(every, default=0) >= first:
                text = ", ".join(join_cycles(product, first) for product in products)
                sentences.append(_sentence(*_CYCLES[first], repr(text)))
        if sentences and len(flat) == len(rows) > 1 and len(set(every)) == len(every):
            sentences.append("If the cycles form one permutation, put no comma between them.")
    for first in (1, 0):
        if len(flat) == len(rows) and all(counts_from(first, row) for row in flat):
            n = max(map(len, flat))
            lists = [[*(image - first for image in row), *range(len(row), n)] for row in flat]
            sentences.append(_sentence(*_IMAGES[first], str(lists)))
    return " ".join(sentences)


def image_lists(rows: list[Row], first_point: FirstPoint | None, total: int) -> list[list[int]]:
    """The rows, which are some of `total` permutations, if each is an image list."""
    lists = []
    for row in rows:
        if is_flat(row) and counts_from(0, row):
            lists.append(row)
            continue
        cause = (
            not_images_message(row)
            if is_flat(row)
            else f"{reprlib.repr(row)} is nested. Give a list of integer images, or cycles as text."
        )
        ways = list_readings(rows, first_point)
        which = " Replace only the lists and tuples." if ways and len(rows) < total else ""
        raise TreeisoError(f"{cause} {ways or 'Nor can all of this be read as cycles.'}{which}")
    return lists


def point_zero_error(products: list[Cycles], first_point: FirstPoint | None) -> TreeisoError:
    """The error for a 0 among points from 1. It may be a tuple of images, as Python prints it."""
    rows = [each[0] if len(each) == 1 else each for each in products]
    why = "as set" if first_point else "as is the default for cycles with commas"
    return TreeisoError(
        f"The cycle text has a point 0, but its points count from 1, {why}. Set the first point "
        f"to 0 only if these are cycles. {list_readings(rows, first_point)}".rstrip()
    )


def images_warning(rows: list[list[int]], first_point: FirstPoint | None, tuples: bool) -> str:
    """A warning for generators like [(0, 1, 2), (0, 1)]: valid images, but written like cycles."""
    longer = [row for row in rows if len(row) > 1]
    idle = [row for row in longer if row == sorted(row)]
    ragged = len(set(map(len, longer))) > 1
    if not idle or not (ragged or (tuples and len(idle) == len(longer))):
        return ""
    ways = list_readings(rows, first_point)
    return f"{reprlib.repr(idle[0])} was read as an image list, and so moves no point. {ways}"


def cycles_warning(products: list[Cycles]) -> str:
    """A warning for text like [(2, 1, 3), (2, 3, 1)]: valid cycles, but written like images."""
    rows = [each[0] for each in products if len(each) == 1 and counts_from(1, each[0])]
    if len(rows) < len(products) or len(set(map(len, rows))) != 1:
        return ""
    # GAP and Sage start each cycle at its least point.
    if len(rows[0]) < 3 or all(row[0] == 1 for row in rows):
        return ""
    return f"The text was read as cycles, but could hold image lists. {list_readings(rows, 1)}"


def overlap_error(repeated: int, product: Cycles, first_point: int) -> TreeisoError:
    """The error for cycles that share the point `repeated`."""
    for cycle in product:
        if len(set(cycle)) < len(cycle):
            return TreeisoError(f"Point {mode(cycle)} appears twice in a cycle. Give each once.")
    points = sorted({point for cycle in product for point in cycle})
    rank = {point: place for place, point in enumerate(points)}

    def multiplied(in_turn: Cycles) -> str:
        images: dict[int, int] = {}
        for cycle in reversed(in_turn):
            steps = zip(cycle, cycle[1:] + cycle[:1], strict=True)
            images |= {rank[point]: images.get(rank[to], rank[to]) for point, to in steps}
        found = cycles(SparsePermutation(images, len(points)).images(len(points)))
        return repr(
            join_cycles(([points[place] for place in cycle] for cycle in found), first_point)
        )

    apart = repr(", ".join(join_cycles([cycle], first_point) for cycle in product))
    disjoint = "that product as disjoint cycles"
    sentences = [
        f"Point {repeated} appears twice in one permutation, which must be disjoint cycles.",
        _sentence("separate generators", "commas between them", apart),
        _sentence("a product with the left cycle first", disjoint, multiplied(product)),
        _sentence("a product with the right cycle first", disjoint, multiplied(product[::-1])),
        "Replace only that permutation.",
    ]
    return TreeisoError(" ".join(sentences))


def _sentence(reading: str, recipe: str, literal: str) -> str:
    return f"For {reading}, write {literal if len(literal) <= _LONGEST_SHOWN else recipe}."
