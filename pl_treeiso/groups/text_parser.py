"""Take apart the text that GAP, Sage, SymPy and NumPy print. Numbers stay as written."""

import json
import re
import reprlib
from typing import NamedTuple, TypeAlias

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups.ambiguity import Row, is_flat, list_readings
from pl_treeiso.groups.notation import Cycles, FirstPoint
from pl_treeiso.groups.permutations import SparsePermutation, counts_from

_GROUP = re.compile(
    r"(?:Permutation)?Group\s*\((.*)\)"
    r"|Permutation\s+Group\s+with\s+generators\s*(\[.*\])"
    r"|Subgroup\s+generated\s+by\s*(\[[^\]]*\])\s*of\s*\(.*\)",
    re.DOTALL,
)
_TUPLE = re.compile(r"\(\s*+(?:\(|Permutation\().*\)", re.DOTALL)
_TOKEN = re.compile(
    r"\s*+(?:(?P<separator>[,;])"
    r"|(?:Permutation|Cycle)\((?P<call>(?:[^()]|\([^()]*+\))*+)\)"
    r"|\((?P<cycle>[^()]*+)\)"
    r"|(?P<list>\[[^\[\]]*+\]))"
)
_SIZE = re.compile(r"(?:^|,)\s*+size\s*=\s*([0-9]+)$")
_COMMAS = re.compile(r"[0-9]+(?:\s*,\s*[0-9]+)+")
_SPACES = re.compile(r"[0-9\s]*")
_FLAT_LIST = re.compile(r"\[\s*+[0-9][0-9,\s]*\]")
_NUMPY_CALL = re.compile(
    r"\b(?:[aA]rray|np\.u?int[0-9]+)\(([-0-9\[\],\s]*?)"
    r"(?:,\s*shape=\([0-9,\s]*\))?(?:,\s*dtype=\w+)?\)"
)
_SPACED_LIST = re.compile(r"\[\s*+([0-9]++(?:\s++[0-9]++)++)\s*+\]")
_MAX_DIGITS = 100
_EXAMPLES = "Write cycles as '(1,2,3)(4,5), (1,2)' from 1, or as '(0 1 2)(3 4), (0 1)' from 0"


class CycleProduct(NamedTuple):
    """One permutation as cycles."""

    cycles: Cycles
    styles: set[FirstPoint]  # The first points that the way of writing implies.
    size: int = 0  # The number of points, if the text states it.


Part: TypeAlias = CycleProduct | SparsePermutation | Row


def split_text(text: str, first_point: FirstPoint | None) -> tuple[list[Part], bool]:
    """The permutations in a text, and whether it holds them as a collection."""
    if re.search(f"(?<![0-9])[0-9]{{{_MAX_DIGITS + 1}}}", text):
        raise LimitError(f"A point has over {_MAX_DIGITS} digits. Number the points consecutively.")
    body, listed = _unwrap(without_numpy_syntax(text))
    # Only SymPy breaks the line there. It prints the identity on 12 points as (11).
    by_sympy = re.match(r"\s*PermutationGroup\(\[\r?\n[^,]*\]\)\s*$", text) is not None
    found: list[Part] = []
    position, begun, named = 0, False, False
    while position < len(body):
        token = _TOKEN.match(body, position)
        if token is None or (token["separator"] and not begun):
            raise _unreadable(body[position:])
        position = token.end()
        if token["separator"]:
            begun = named = False
            continue
        if not begun:
            found.append(_begin(token, listed, first_point))
            begun, named = True, token["call"] is not None
        # GAP indents the continuation of a permutation, so this may be a list by lines.
        elif token["cycle"] is None or "\n(" in token[0] or not isinstance(found[-1], CycleProduct):
            raise TreeisoError(
                f"It is unclear whether {reprlib.repr(token[0].strip())} starts a new permutation."
                " Put a comma before it if so, and otherwise join it to the cycles before."
            )
        if token["cycle"] is not None and isinstance(product := found[-1], CycleProduct):
            points = _points(token["cycle"])
            product.cycles.append(points)
            if named or by_sympy or len(points) > 1:
                product.styles.add(1 if "," in token["cycle"] and not named else 0)
    return found, listed


def without_numpy_syntax(text: str) -> str:
    """The text with each array that NumPy printed as a Python list.

    >>> without_numpy_syntax("[[1 0]\\n [0 1]], array([2, 0, 1], dtype=int8)")
    '[[1,0], [0,1]], [2, 0, 1]'
    """
    text, spaced = _SPACED_LIST.subn(lambda row: f"[{','.join(row[1].split())}]", text)
    return _NUMPY_CALL.sub(r"\1", re.sub(r"\]\s++\[", "], [", text) if spaced else text)


def refuse_run_together(products: list[CycleProduct]) -> None:
    """Where no cycle separates its points, (12)(34) more likely means two swaps than no move."""
    points = (point for each in products for cycle in each.cycles for point in cycle)
    if (point := max(points, default=0)) > 9:
        raise TreeisoError(
            f"It is unclear whether ({point}) is one fixed point or a cycle of its digits. "
            f"Separate the points of a cycle, or write the identity as '()' and set the degree. "
            f"{_EXAMPLES}."
        )


def _unwrap(text: str) -> tuple[str, bool]:
    """The text without a group's words, outer brackets and GAP's line continuations."""
    body = text.replace("\\\n", "").strip().rstrip(";").strip()
    if not body:
        raise TreeisoError(f"The cycle text is empty. The identity is '()'. {_EXAMPLES}.")
    if wrapped := _GROUP.fullmatch(body):
        body = "".join(wrapped.groups("")).strip()
    if body.startswith("[") and body.endswith("]") and not _FLAT_LIST.fullmatch(body):
        enclosed = not re.match(r"\[[^\[\]]*\]\s*[,;]", body)
    else:
        # A tuple has a comma between or after its items.
        enclosed = bool(_TUPLE.fullmatch(body) and re.search(r"\)\s*,", body))
    return (body[1:-1].strip(), True) if enclosed else (body, False)


def _begin(token: re.Match[str], listed: bool, first_point: FirstPoint | None) -> Part:
    """The permutation that a token starts. A plain cycle is left for the caller to add."""
    if token["call"] is not None:
        return _call(token["call"].strip(), first_point)
    if token["list"] is None:
        return CycleProduct([], set())
    row = _literal(token["list"])
    if is_flat(row):
        return row
    # Within Sage's list of generators, a list of tuples is one product. Elsewhere it may not be.
    if not listed:
        raise _unreadable(token["list"])
    return CycleProduct(_nested(row, token["list"]), {1})


def _call(arguments: str, first_point: FirstPoint | None) -> Part:
    """What stands inside `Permutation(...)`, which is SymPy's word and Sage's too."""
    shown, size = f"Permutation({arguments})", 0
    if stated := _SIZE.search(arguments):
        arguments, size = arguments[: stated.start()].strip(), int(stated[1])
    row = _literal(arguments) if arguments.startswith(("[", "(")) else [_points(arguments)]
    if is_flat(row):
        # Sage's images count from 1, but such a list could also be meant as a cycle.
        return SparsePermutation.of(row, size) if counts_from(0, row) else row
    cycles = _nested(row, shown)
    if "(" in arguments and first_point is None and not any(0 in cycle for cycle in cycles):
        raise TreeisoError(
            f"In {reprlib.repr(shown)}, Sage counts from 1 and SymPy from 0. "
            f"{list_readings([cycles], None)} Replace only that permutation."
        )
    return CycleProduct(cycles, {0}, size)


def _literal(text: str) -> Row:
    """A list or tuple in Python's syntax, as lists. The caller checks what they hold."""
    as_json = re.sub(r",\s*+\]", "]", text.replace("(", "[").replace(")", "]"))
    try:
        return list(json.loads(as_json))
    except (ValueError, RecursionError):
        raise _unreadable(text) from None


def _nested(row: Row, text: str) -> Cycles:
    cycles = [each for each in row if isinstance(each, list) and is_flat(each)]
    if len(cycles) < len(row) or any(point < 0 for cycle in cycles for point in cycle):
        raise _unreadable(text)
    return cycles


def _points(cycle: str) -> list[int]:
    cycle = cycle.strip()
    if not (_COMMAS.fullmatch(cycle) or _SPACES.fullmatch(cycle)):
        raise _unreadable(f"({cycle})")
    numbers = cycle.replace(",", " ").split()
    if len(numbers) == 1 and numbers[0] != str(int(numbers[0])):
        raise TreeisoError(f"Cannot read ({cycle}) as a cycle. Separate its points. {_EXAMPLES}.")
    return [int(number) for number in numbers]


def _unreadable(text: str) -> TreeisoError:
    text = text.strip()
    named = " For a group's name, use parse_group." if re.match(r"[SACD](?!ycle)", text) else ""
    return TreeisoError(
        f"Cannot read {reprlib.repr(text)} as cycles. {_EXAMPLES}, and image lists as "
        f"'[1, 2, 0]'.{named}"
    )
