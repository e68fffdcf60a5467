"""Whether phases on a group's generators make a character, and the relation that fails if not.

The phase of a generator is held as its momentum: the integer k in exp(-2πik/order).
"""

import reprlib
from cmath import exp, phase, pi
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, islice
from numbers import Number
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.abelianization import abelianization, all_commute
from pl_treeiso.groups.notation import cycle_text
from pl_treeiso.groups.permutations import Permutation, element_order, is_odd
from pl_treeiso.groups.protocol import GroupProtocol

TOLERANCE = 1e-6
"""How far apart two values of a character may be and still count as equal."""


def checked_momenta(group: GroupProtocol, given: Sequence[int]) -> tuple[int, ...]:
    """The momenta modulo their generators' orders, unless they break a relation of the group."""
    _check_count(group, len(given), "an integer k")
    orders = list(map(element_order, group.generators))
    momenta = tuple(k % order for k, order in zip(given, orders, strict=True))
    if not any(momenta) or momenta == sign_momenta(group):
        return momenta
    turns = list(map(Fraction, momenta, orders))
    for i, j, order in _pair_orders(group.generators):
        if broken := (turns[i] + turns[j]) * order % 1:
            raise _no_character(group, f"(g{i} g{j})^{order}", [i, j], phase_of(broken))
    relations = abelianization(group.generators)
    if row := relations.broken_relation(momenta):
        powers = {i: e - o * (o > e > o / 2) for i, o in enumerate(orders) if (e := row[i])}
        word = " ".join(f"g{i}^{e}".removesuffix("^1") for i, e in powers.items())
        word += "" if all_commute(group.generators) else ", times some commutators,"
        raise _no_character(group, word, powers, phase_of(relations.turns(row, momenta)))
    return momenta


def momenta_of_phases(group: GroupProtocol, phases: Sequence[Any]) -> tuple[int, ...]:
    """:func:`checked_momenta` for a complex number on each generator."""
    _check_count(group, len(phases), "a phase")
    momenta = []
    for place, (value, generator) in enumerate(zip(phases, group.generators, strict=True)):
        number = isinstance(value, Number) and not isinstance(value, bool)
        if not number or not abs(abs(value) - 1) < TOLERANCE:
            raise TreeisoError(
                f"Phase {place} is {reprlib.repr(value)}, but a phase is a complex number of "
                "modulus 1, such as -1 or np.exp(-2j * np.pi / 3). For integer momenta, use "
                "Character.momentum(group, k)."
            )
        order = element_order(generator)
        momenta.append(round(-phase(value) / (2 * pi) * order))
        if abs(phase_of(Fraction(momenta[-1], order)) - value) > TOLERANCE:
            raise _no_character(group, f"g{place}^{order}", [place], complex(value) ** order)
    return checked_momenta(group, momenta)


def sign_momenta(group: GroupProtocol) -> tuple[int, ...]:
    return tuple(is_odd(each) * element_order(each) // 2 for each in group.generators)


def phase_of(turns: Fraction) -> complex:
    """exp(-2πi turns), which is exact at the quarter turns."""
    quarters = 4 * (turns % 1)
    exact = (1, complex(0, -1), -1, 1j)
    return exact[int(quarters)] if quarters.denominator == 1 else exp(-0.5j * pi * quarters)


def _pair_orders(generators: Sequence[Permutation]) -> Iterator[tuple[int, int, int]]:
    """The orders of products of two generators, which are the relations that read most easily."""
    for (i, first), (j, second) in islice(combinations(enumerate(generators), 2), 200):
        yield i, j, element_order([first[point] for point in second])


def _check_count(group: GroupProtocol, count: int, what: str) -> None:
    if not hasattr(group, "_set_first_point"):
        raise TreeisoError(
            f"group must be a PermutationGroup, not {type(group).__name__}. A ring of n sites is "
            "pt.PermutationGroup.cyclic(n)."
        )
    if count != (needed := len(group.generators)):
        raise TreeisoError(
            f"The group has {needed} generator{'s' * (needed != 1)}, and a character takes {what} "
            f"for each, but got {count}. group.generators lists them."
        )


def _no_character(
    group: GroupProtocol, word: str, used: Iterable[int], value: complex
) -> TreeisoError:
    texts = (f"g{i} = {cycle_text(group.generators[i], group.first_point)}" for i in used)
    shown = complex(round(value.real, 6) + 0.0, round(value.imag, 6) + 0.0)
    return TreeisoError(
        f"These phases are no character of the group: {word} is the identity, but they give it "
        f"{shown if shown.imag else shown.real:g}, not 1. Here "
        f"{', '.join(text if len(text) < 70 else text[:64] + '...)' for text in texts)}. "
        "group.characters() lists all that there are."
    )
