"""Groups as they are written on a command line."""

import json
import re
import reprlib
from collections.abc import Sequence
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.group import PermutationGroup

_FAMILIES = {
    "s": PermutationGroup.symmetric,
    "a": PermutationGroup.alternating,
    "c": PermutationGroup.cyclic,
    "d": PermutationGroup.dihedral,
}
_NAME = re.compile(r"\s*([sacd])_?([0-9]{1,100})\s*")


def parse_group(
    texts: Sequence[str], degree: int | None = None, first_point: int | None = None
) -> PermutationGroup:
    """The group given by one name, or by generators as cycle text or JSON image lists.

    A name is Sn, An, Cn or Dn, each on n points, or a product of those such as S3xC2.

    >>> parse_group(["S3xC2"]).order
    12
    >>> parse_group(["(1,2)", "[1, 2, 0]"], degree=4)
    PermutationGroup('(1,2), (1,2,3)', degree=4)
    """
    texts = [text.strip() for text in ([texts] if isinstance(texts, str) else texts)]
    if not texts:
        raise TreeisoError("No group was given. Give a name such as S4, or generators.")
    generators: list[Any] = []
    for text in texts:
        if "(" in text and not re.match(r'(?:[sacd]\s*\(|\[\s*")', text, re.IGNORECASE):
            generators.append(text)
        elif text.startswith("["):
            generators += _from_json(text)
        else:
            named = _from_name(text)
            if len(texts) > 1:
                raise TreeisoError(
                    f"The name {text} must stand alone. Write a product as one word, such as "
                    "S3xC2, or give only generators."
                )
            generators += named.generators
            degree = named.degree if degree is None else degree
    return PermutationGroup(generators, degree, first_point=first_point)


def _from_name(text: str) -> PermutationGroup:
    factors = []
    for part in re.split("[x×*]", text.lower()):
        name = _NAME.fullmatch(part)
        if name is None:
            raise TreeisoError(
                f"Unknown group {reprlib.repr(text)}. Give a name (S5, A4, C6, D4, S3xC2), cycle "
                "text such as '(1,2,3)', or image lists such as '[[1,2,0]]'."
            )
        factors.append(_FAMILIES[name[1]](int(name[2])))
    return PermutationGroup.direct_product(*factors)


def _from_json(text: str) -> list[Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        raise TreeisoError(
            f"Cannot read {reprlib.repr(text)} as JSON. Write image lists such as "
            "'[[1,0,2], [1,2,0]]'."
        ) from None
    return value if all(isinstance(item, list | str) for item in value) else [value]
