"""Every accepted way to give one permutation or several."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import NamedTuple, Protocol, SupportsIndex, TypeAlias

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.ambiguity import (
    Row,
    cycles_warning,
    image_lists,
    images_warning,
    overlap_error,
    point_zero_error,
)
from pl_treeiso.groups.notation import FirstPoint
from pl_treeiso.groups.permutations import (
    ArrayLike,
    Images,
    SparsePermutation,
    SympyPermutation,
    array_to_lists,
    image_list,
    integers,
)
from pl_treeiso.groups.text_parser import CycleProduct, Part, refuse_run_together, split_text
from pl_treeiso.sequences import is_graph

PermutationLike: TypeAlias = str | Images


class GroupLike(Protocol):
    """A group of this package or of SymPy, which stands for its generators."""

    @property
    def generators(self) -> Iterable[PermutationLike]: ...


PermutationsLike: TypeAlias = (
    Iterable[PermutationLike | SupportsIndex] | ArrayLike | SympyPermutation | GroupLike
)


class ParsedPermutations(NamedTuple):
    """What an input held."""

    permutations: list[SparsePermutation]
    first_point: FirstPoint
    single: bool  # One permutation was given by itself, not in a collection.
    has_cycles: bool
    warning: str  # Why generators written like this may have been meant otherwise, if they may.


def read_permutations(
    given: PermutationsLike, first_point: FirstPoint | None
) -> ParsedPermutations:
    """Read a permutation or a collection of them. `first_point` applies to cycle text only."""
    items, bare = _items(given)
    parts: list[Part] = []
    listed = False
    for item in items:
        if isinstance(item, str):
            found, enclosed = split_text(item, first_point)
            parts += found
            listed |= enclosed
        else:
            parts.append(_part(item))

    products = [each for each in parts if isinstance(each, CycleProduct)]
    cycles = [each.cycles for each in products]
    known = _first_point(products, first_point)
    first = known or 0
    rows = image_lists([each for each in parts if isinstance(each, list)], known, len(parts))
    if first and any(0 in cycle for each in cycles for cycle in each):
        raise point_zero_error(cycles, first_point)
    from_rows = map(SparsePermutation.of, rows)
    permutations = [
        _multiply(each, first)
        if isinstance(each, CycleProduct)
        else (next(from_rows) if isinstance(each, list) else each)
        for each in parts
    ]

    warning = ""
    if len(rows) == len(parts):
        # A tuple of tuples is how a group gives its generators.
        by_hand = bare or isinstance(given, list | set)
        warning = images_warning(
            rows, known, by_hand and all(type(each) is tuple for each in items)
        )
    elif len(products) == len(parts) and listed and first:
        warning = cycles_warning(cycles)
    single = bare and not listed and len(parts) == 1
    return ParsedPermutations(permutations, first, single, bool(products), warning)


def _items(given: object) -> tuple[list[object], bool]:
    """The texts and permutations in `given`, and whether it is itself the only one."""
    if isinstance(given, str) or hasattr(given, "array_form"):
        return [given], True
    if is_graph(given) or hasattr(given, "to_networkx"):
        raise TreeisoError(
            "A graph is no list of permutations. Its symmetries are "
            "PermutationGroup.automorphisms(graph)."
        )
    given = array_to_lists(getattr(given, "generators", given))
    if isinstance(given, bytes | bytearray | Mapping) or not isinstance(given, Iterable):
        raise TreeisoError(
            f"Cannot read {reprlib.repr(given)} as permutations. Give image lists, cycle text or "
            "SymPy permutations."
        )
    items = [item if isinstance(item, str) else array_to_lists(item) for item in given]
    if items and isinstance(items[0], Number):
        return [given if isinstance(given, tuple | set | frozenset) else items], True
    return items, False


def _part(item: object) -> SparsePermutation | Row:
    """A SymPy permutation as read, and a sequence as its numbers, whatever they mean."""
    if not hasattr(item, "array_form"):
        if (numbers := integers(item)) is not None:
            return numbers
        if isinstance(item, Sequence):
            cycles = [numbers for each in item if (numbers := integers(each)) is not None]
            if cycles and len(cycles) == len(item):
                return cycles
    return SparsePermutation.of(image_list(item))


def _first_point(products: list[CycleProduct], given: FirstPoint | None) -> FirstPoint | None:
    """The first point as given, or else as the styles imply, if they do."""
    implied = {style for each in products for style in each.styles}
    if not implied:
        refuse_run_together(products)
    if given is None and len(implied) > 1:
        raise TreeisoError(
            "The cycle text mixes GAP's style (commas, points from 1) with SymPy's (spaces, "
            "points from 0). If all of it counts from one point, set the first point to 0 or 1. "
            "Use one style otherwise, and take 1 from each point that goes from commas to spaces."
        )
    return max(implied, default=None) if given is None else given


def _multiply(product: CycleProduct, first_point: int) -> SparsePermutation:
    """The product of disjoint cycles. One of a single point only shows that the point exists."""
    moves: dict[int, int] = {}
    size = product.size
    for cycle in product.cycles:
        points = [point - first_point for point in cycle]
        size = max(size, max(points, default=-1) + 1)
        if len(points) < 2:
            continue
        for point, image in zip(points, points[1:] + points[:1], strict=True):
            if point in moves:
                raise overlap_error(point + first_point, product.cycles, first_point)
            moves[point] = image
    return SparsePermutation(moves, size)
