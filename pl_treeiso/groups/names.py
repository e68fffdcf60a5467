"""Groups as they are written on a command line."""

import json
import re
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.group import PermutationGroup
from pl_treeiso.groups.notation import FirstPoint
from pl_treeiso.groups.reading import PermutationLike
from pl_treeiso.groups.text_parser import without_numpy_syntax
from pl_treeiso.sequences import unlike_a_list

_FAMILIES = {
    "s": PermutationGroup.symmetric,
    "a": PermutationGroup.alternating,
    "c": PermutationGroup.cyclic,
    "d": PermutationGroup.dihedral,
}
_NAME = re.compile(r"\s*([sacd])_?([0-9]{1,100})\s*")
_GAP_NAME = re.compile(r"(sym|alt)\(\s*\[\s*1\s*\.\.\s*([0-9]{1,100})\s*\]\s*\)")
_TORUS = re.compile(r"torus[ _]?([0-9]{1,100}(?:[x×*][0-9]{1,100})*)")
_SAGE_NAME = re.compile(
    r"(symmetric|alternating|cyclic|dihedral) group of order ([0-9]{1,100})(!|!/2|) "
    r"as a permutation group"
)
_SAGE_ENDINGS = {"s": "!", "a": "!/2", "c": "", "d": ""}
_GENERATORS = re.compile(r"[(\[]|(?:Permutation|Group|Subgroup|Cycle\()")


def parse_group(
    texts: str | Sequence[str], degree: int | None = None, first_point: FirstPoint | None = None
) -> PermutationGroup:
    """The group given by one name, or by generators as cycle text or JSON image lists.

    A name is Sn, An, Cn or Dn, each on n points, a product of those such as S3xC2, or the
    translations of a torus, as in torus4x4. What GAP, Sage or SymPy prints can be given whole.

    >>> parse_group(["S3xC2"]).order
    12
    >>> parse_group(["(1,2)", "[1, 2, 0]"], degree=4)
    PermutationGroup('(1,2), (1,2,3)', degree=4)
    >>> parse_group("Dihedral group of order 8 as a permutation group").degree
    4
    """
    given: Any = texts
    is_list = isinstance(given, Iterable) and not (isinstance(given, str) or unlike_a_list(given))
    texts = list(given) if is_list else [given]
    if not all(isinstance(text, str) for text in texts):
        raise TreeisoError(
            "parse_group reads text, such as 'S4' or '(1,2,3)', or a list of texts. Give other "
            "generators to PermutationGroup."
        )
    texts = [without_numpy_syntax(text).strip() for text in texts]
    if not texts:
        raise TreeisoError("No group was given. Give a name such as S4, or generators.")
    generators: list[PermutationLike] = []
    for text in texts:
        if text.startswith("[") and ("(" not in text or re.match(r'\[\s*"', text)):
            generators += _from_json(text)
        elif _GENERATORS.match(text):
            generators.append(text)
        else:
            named = _from_name(text)
            if len(texts) > 1:
                raise TreeisoError(
                    f"The name {text} must stand alone. For groups side by side, each on its own "
                    "points, write one word such as S3xC2. For the group that they generate on "
                    "the same points, give only generators."
                )
            degree = named.degree if degree is None else degree
            return PermutationGroup(named, degree, first_point=first_point)
    return PermutationGroup(generators, degree, first_point=first_point)


def _from_name(text: str) -> PermutationGroup:
    lower = " ".join(text.lower().split())
    if torus := _TORUS.fullmatch(lower):
        return PermutationGroup.lattice([int(n) for n in re.split("[x×*]", torus[1])])
    if gap := _GAP_NAME.fullmatch(lower):
        return _FAMILIES[lower[0]](int(gap[2]))
    if (sage := _SAGE_NAME.fullmatch(lower)) and sage[3] == _SAGE_ENDINGS[lower[0]]:
        n = int(sage[2])
        if lower[0] != "d":
            return _FAMILIES[lower[0]](n)
        # Sage puts the two smaller dihedral groups on other points than a ring's.
        if n % 2 == 0 and n >= 6:
            return PermutationGroup.dihedral(n // 2)
    factors = []
    for part in re.split("[x×*]", lower):
        name = _NAME.fullmatch(part)
        if name is None:
            raise TreeisoError(
                f"Unknown group {reprlib.repr(text)}. Give a name (S5, A4, C6, D4, S3xC2, "
                "torus4x4), cycle text such as '(1,2,3)', or image lists such as '[[1,2,0]]'. The "
                "number in a name counts points, so D4 has order 8."
            )
        factors.append(_FAMILIES[name[1]](int(name[2])))
    return PermutationGroup.direct_product(*factors)


def _from_json(text: str) -> list[PermutationLike]:
    try:
        value = json.loads(f"[{text}]")
    except (ValueError, RecursionError):
        raise TreeisoError(
            f"Cannot read {reprlib.repr(text)} as JSON. Write image lists such as "
            "'[[1,0,2], [1,2,0]]'."
        ) from None
    rows: list[PermutationLike] = []
    for each in value:
        nested = isinstance(each, list) and all(isinstance(item, list | str) for item in each)
        rows += each if nested else [each]
    return rows
