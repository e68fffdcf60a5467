"""Every accepted way to give one permutation or several."""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any, NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.notation import read_texts
from pl_treeiso.groups.permutations import Written, image_list, plain


class Reading(NamedTuple):
    """What an input held."""

    permutations: list[Written]
    first_point: int
    single: bool  # One permutation was given by itself, not in a collection.


def read(given: Any, first_point: int | None) -> Reading:
    """Read a permutation or a collection of them. `first_point` applies to cycle text only."""
    items, bare = _items(given)
    from_text, first = read_texts([item for item in items if isinstance(item, str)], first_point)
    texts = iter(from_text)
    permutations = []
    for item in items:
        if isinstance(item, str):
            permutations += next(texts)
        else:
            images = image_list(item)
            moves = {point: image for point, image in enumerate(images) if point != image}
            permutations.append(Written(moves, len(images)))
    listed = isinstance(given, str) and "[" in given
    return Reading(permutations, first, bare and not listed and len(permutations) == 1)


def _items(given: Any) -> tuple[list[Any], bool]:
    """The texts and permutations in `given`, and whether it is itself the only one."""
    if isinstance(given, str) or hasattr(given, "array_form"):
        return [given], True
    given = plain(getattr(given, "generators", given))
    if isinstance(given, bytes | Mapping) or not isinstance(given, Iterable):
        raise TreeisoError(
            f"Cannot read {reprlib.repr(given)} as permutations. Give image lists, cycle text or "
            "SymPy permutations."
        )
    items = [item if isinstance(item, str) else plain(item) for item in given]
    if items and isinstance(items[0], Number):
        return [given if isinstance(given, set | frozenset) else items], True
    return items, False
