"""Cycle text, as GAP and SymPy write it.

Commas inside a cycle mean GAP, whose points start at 1. Spaces mean SymPy, whose points start at
0, and so does SymPy's own word in `Permutation(0, 1)`.
"""

import re
import reprlib
from collections.abc import Sequence
from numbers import Integral

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups.permutations import Written, cycles

_WRAPPER = re.compile(r"(?:Permutation)?Group\s*\((.*)\)", re.DOTALL)
_TOKEN = re.compile(r"\s*(?:(?P<word>Permutation)?\((?P<cycle>[^()]*)\)|[,;])")
_COMMAS = re.compile(r"[0-9]+(?:\s*,\s*[0-9]+)+")
_SPACES = re.compile(r"[0-9\s]*")
_MAX_DIGITS = 100
_EXAMPLES = "Write '(1,2,3)(4,5), (1,2)' as in GAP, or '(0 1 2)(3 4), (0 1)' as in SymPy."

Cycles = list[list[int]]


def cycle_text(permutation: Sequence[int], first_point: int = 0) -> str:
    """Cycle text that reads back as the same permutation: SymPy's from 0, or GAP's from 1.

    >>> cycle_text([1, 2, 0, 4, 3]), cycle_text([1, 2, 0, 4, 3], first_point=1)
    ('(0 1 2)(3 4)', '(1,2,3)(4,5)')
    """
    first = checked_first_point(first_point)
    gap = "," if first else " "
    parts = (gap.join(str(point + first) for point in cycle) for cycle in cycles(permutation))
    return f"({')('.join(parts)})"


def checked_first_point(first_point: object) -> int:
    """The first point as an int."""
    if not isinstance(first_point, Integral) or int(first_point) not in (0, 1):
        raise TreeisoError(f"The first point must be 0 or 1, not {first_point!r}.")
    return int(first_point)


def read_texts(texts: Sequence[str], first_point: int | None) -> tuple[list[list[Written]], int]:
    """The permutations in each text, and the first point under which all were read."""
    implied: set[int] = set()
    parsed = [_split(text, implied) for text in texts]
    if not implied:
        _refuse_run_together(parsed)
    if first_point is None:
        if len(implied) > 1:
            raise TreeisoError(
                "The cycle text mixes GAP's style (commas, points from 1) with SymPy's (spaces, "
                "points from 0). Use one style, or set the first point to 0 or 1."
            )
        first_point = max(implied, default=0)
    return [[_multiply(each, first_point) for each in text] for text in parsed], first_point


def _split(text: str, implied: set[int]) -> list[Cycles]:
    """The cycles of each permutation. Adds the first points that their styles imply."""
    body = _unwrap(text)
    permutations: list[Cycles] = [[]]
    position, named = 0, False
    while position < len(body):
        token = _TOKEN.match(body, position)
        if token is None or (token["cycle"] is None and not permutations[-1]):
            raise _unreadable(body[position:])
        position = token.end()
        if token["cycle"] is None:
            permutations.append([])
            named = False
            continue
        # GAP indents the continuation of a permutation, so this may be a list by lines.
        if permutations[-1] and (token["word"] or "\n(" in token[0]):
            raise TreeisoError(
                f"It is unclear whether {reprlib.repr(token[0].strip())} starts a new permutation."
                " Put a comma before it if so, and otherwise join it to the cycle before."
            )
        named = named or bool(token["word"])
        points = _points(token["cycle"].strip())
        if named or len(points) > 1:
            implied.add(int("," in token["cycle"] and not named))
        permutations[-1].append(points)
    return [each for each in permutations if each]


def _refuse_run_together(parsed: list[list[Cycles]]) -> None:
    """Where no cycle separates its points, (12)(34) more likely means two swaps than no move."""
    points = (point for text in parsed for each in text for cycle in each for point in cycle)
    if (point := max(points, default=0)) > 9:
        raise TreeisoError(
            f"It is unclear whether ({point}) is one fixed point or a cycle of its digits. "
            f"Separate the points of a cycle, and write the identity as '()'. {_EXAMPLES}"
        )


def _unwrap(text: str) -> str:
    """The text without `Group(...)`, `[...]` and GAP's line continuations."""
    body = text.replace("\\\n", "").strip().rstrip(";").strip()
    if not body:
        raise TreeisoError(f"The cycle text is empty. The identity is '()'. {_EXAMPLES}")
    if wrapped := _WRAPPER.fullmatch(body):
        body = wrapped[1].strip()
    return body[1:-1].strip() if body.startswith("[") and body.endswith("]") else body


def _points(cycle: str) -> list[int]:
    if not (_COMMAS.fullmatch(cycle) or _SPACES.fullmatch(cycle)):
        raise _unreadable(f"({cycle})")
    numbers = cycle.replace(",", " ").split()
    if any(len(number) > _MAX_DIGITS for number in numbers):
        raise LimitError(f"A point has over {_MAX_DIGITS} digits. Number the points consecutively.")
    if len(numbers) == 1 and numbers[0] != str(int(numbers[0])):
        raise TreeisoError(f"Cannot read ({cycle}) as a cycle. Separate its points. {_EXAMPLES}")
    return [int(number) for number in numbers]


def _multiply(written: Cycles, first_point: int) -> Written:
    """The product of disjoint cycles. One of a single point only shows that the point exists."""
    moves: dict[int, int] = {}
    size = 0
    for cycle in written:
        points = [point - first_point for point in cycle]
        if -1 in points:
            raise TreeisoError(
                "The cycle text has a point 0, but its points count from 1, as is the default for "
                "cycles with commas. Set the first point to 0, or write spaces, as in '(0 1 2)'."
            )
        size = max(size, max(points, default=-1) + 1)
        if len(points) < 2:
            continue
        for point, image in zip(points, points[1:] + points[:1], strict=True):
            if point in moves:
                raise TreeisoError(
                    f"Point {point + first_point} appears twice in one permutation, and the order "
                    "of such a product is a matter of convention. Write disjoint cycles, with a "
                    "comma between generators."
                )
            moves[point] = image
    return Written(moves, size)


def _unreadable(text: str) -> TreeisoError:
    return TreeisoError(f"Cannot read {reprlib.repr(text.strip())} as cycles. {_EXAMPLES}")
