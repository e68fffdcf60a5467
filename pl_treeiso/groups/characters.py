"""The irreducible characters of a permutation group, which name its symmetry sectors."""

import reprlib
import warnings
from abc import ABC, abstractmethod
from cmath import exp, phase, pi
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from inspect import currentframe
from itertools import combinations, islice
from math import factorial
from numbers import Number, Real
from traceback import walk_stack
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from pl_treeiso.errors import LimitError, TreeisoError, checked_int
from pl_treeiso.groups.abelianization import abelianization, all_commute
from pl_treeiso.groups.character_table import CharacterTable, check_table_order
from pl_treeiso.groups.limits import checked_degree
from pl_treeiso.groups.notation import FirstPoint, cycle_text
from pl_treeiso.groups.partitions import hook_dimension, partition_value, partitions
from pl_treeiso.groups.permutations import (
    ArrayLike,
    Permutation,
    cycles,
    element_order,
    integers,
    is_odd,
)
from pl_treeiso.groups.reading import PermutationLike, read_permutations
from pl_treeiso.sequences import unlike_a_list

MAX_LISTED_DEGREE = 45
"""The largest symmetric group whose characters are listed. It has 89,134."""

_TOLERANCE = 1e-6
_NO_TURN = Fraction()


class GroupProtocol(Protocol):
    """What a character needs of a :class:`~pl_treeiso.PermutationGroup`."""

    _set_first_point: FirstPoint | None

    @property
    def degree(self) -> int: ...
    @property
    def generators(self) -> tuple[Permutation, ...]: ...
    @property
    def first_point(self) -> FirstPoint: ...
    @property
    def order(self) -> int: ...
    @property
    def transversals(self) -> tuple[dict[int, Permutation], ...]: ...
    def __contains__(self, permutation: PermutationLike) -> bool: ...


class Character(ABC):
    """An irreducible character χ of a permutation group, which names one symmetry sector.

    Its projector is P = (d/|G|) Σ_π χ(π)* π, for the dimension d. Get one from
    :meth:`PermutationGroup.characters`, or from the constructors below. Calling it on a member of
    the group gives its value.

    Attributes:
        dimension: d, the value on the identity.
        momenta: for dimension one, the integer k of each generator g, which has
            χ(g) = exp(-2πik/order of g). ``None`` for a partition, or a higher dimension.
        rows: the partition, for a character of the symmetric group, and else ``None``.

    >>> chi = pt.Character.partition([2, 1])
    >>> chi.dimension, chi("(0 1)"), chi("(0 1 2)")
    (2, 0, -1)
    """

    dimension: int
    momenta: tuple[int, ...] | None = None
    rows: tuple[int, ...] | None = None
    _degree: int
    _is_spin = False
    _group: GroupProtocol | None = None  # None stands for all permutations of the points.

    def __new__(cls, *args: Any, **kwargs: Any) -> "Character":
        if cls is Character:
            raise TreeisoError(
                "Make a Character with Character.momentum, from_phases, partition or spin, or take "
                "one from group.characters()."
            )
        return super().__new__(cls)

    @staticmethod
    def momentum(group: GroupProtocol, k: int | Sequence[int] | ArrayLike) -> "Character":
        """The character with χ(T) = exp(-2πik/n), for each generator T, of order n, and its k.

        On a ring, T moves the content of site j to j + 1, so Σ_j exp(2πikj/n)|j> has momentum k.

        >>> ring = pt.PermutationGroup.cyclic(4)
        >>> pt.Character.momentum(ring, 1)([1, 2, 3, 0])
        -1j
        >>> pt.Character.momentum(pt.PermutationGroup.lattice((2, 3)), (1, -1))
        <Character k=1,2 of dimension 1>
        """
        listed = _listed(k, "k")
        momenta = integers(listed)
        if momenta is None:
            raise TreeisoError(
                f"k must be whole numbers, not {reprlib.repr(k)}. On a ring of n sites, the "
                "integer k stands for the wave number 2πk/n."
            )
        _check_count(group, len(momenta), "an integer k")
        return _PhaseCharacter.checked(group, momenta)

    @staticmethod
    def from_phases(group: GroupProtocol, phases: Sequence[complex] | ArrayLike) -> "Character":
        """The character of dimension one that has these values on the group's generators.

        >>> pt.Character.from_phases(pt.PermutationGroup.dihedral(4), [1, -1])("(1 3)")
        -1
        """
        listed = _listed(phases, "phases")
        _check_count(group, len(listed), "a phase")
        momenta = []
        for place, (value, generator) in enumerate(zip(listed, group.generators, strict=True)):
            number = isinstance(value, Number) and not isinstance(value, bool)
            if not number or not abs(abs(value) - 1) < _TOLERANCE:
                raise TreeisoError(
                    f"Phase {place} is {reprlib.repr(value)}, but a phase is a complex number of "
                    "modulus 1, such as -1 or np.exp(-2j * np.pi / 3). For integer momenta, use "
                    "Character.momentum(group, k)."
                )
            order = element_order(generator)
            momenta.append(round(-phase(value) / (2 * pi) * order))
            if abs(_phase_of(Fraction(momenta[-1], order)) - value) > _TOLERANCE:
                raise _no_character(group, f"g{place}^{order}", [place], complex(value) ** order)
        return _PhaseCharacter.checked(group, momenta)

    @staticmethod
    def partition(rows: Sequence[int] | ArrayLike) -> "Character":
        """The character of the symmetric group with this Young diagram, given by its rows.

        One row is the trivial character, and one column the sign.

        >>> pt.Character.partition([5, 3]).dimension
        28
        """
        given = integers(_listed(rows, "rows"))
        if not given or given != sorted(given, reverse=True) or given[-1] < 0 or not given[0]:
            raise TreeisoError(
                f"A partition is a list of whole numbers that do not increase, such as [5, 3], not "
                f"{reprlib.repr(rows)}."
            )
        checked_degree(sum(given))
        return _PartitionCharacter(tuple(filter(None, given)))

    @staticmethod
    def spin(qubits: int, total_spin: float | Fraction) -> "Character":
        """Total spin S of n qubits, which is the partition (n/2 + S, n/2 - S) of S_n.

        >>> pt.Character.spin(8, 1) == pt.Character.partition([5, 3])
        True
        """
        qubits = checked_degree(checked_int("qubits", qubits))
        spins = [twice / 2 for twice in range(qubits % 2, qubits + 1, 2)]
        number = isinstance(total_spin, Real) and not isinstance(total_spin, bool)
        if not number or total_spin not in spins:
            raise TreeisoError(
                f"The total spin of {qubits} qubits goes from {spins[0]:g} to {spins[-1]:g} in "
                f"steps of 1, so it cannot be {total_spin!r}."
            )
        second = round(qubits / 2 - total_spin)
        character = Character.partition([qubits - second, second])
        character._is_spin = True
        return character

    def __call__(self, permutation: PermutationLike) -> complex:
        group = self._group
        found = read_permutations(
            permutation, None if group is None else group._set_first_point
        ).permutations
        if len(found) != 1:
            raise TreeisoError(f"A character takes one permutation, not {len(found)}.")
        if found[0].fits(self._degree):
            images = found[0].images(self._degree)
            if group is None or images in group:
                return self.value(images)
        raise TreeisoError(
            f"{reprlib.repr(permutation)} is not in the character's group, so it has no value."
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Character):
            return NotImplemented
        if (self.dimension, self._degree) != (other.dimension, other._degree):
            return False
        if self.rows and other.rows:
            return self.rows == other.rows
        if self.momenta and other.momenta and self._group == other._group:
            return self.momenta == other.momenta
        group = self._group or other._group
        assert group is not None
        if not (self._is_of(group) and other._is_of(group)):
            return False
        deciding = self._deciding_elements(group)
        return all(abs(self.value(each) - other.value(each)) < _TOLERANCE for each in deciding)

    def __hash__(self) -> int:
        return hash((self.dimension, self._degree))

    def __repr__(self) -> str:
        return f"<Character {self} of dimension {self.dimension}>"

    @abstractmethod
    def __str__(self) -> str: ...

    @abstractmethod
    def value(self, member: Sequence[int]) -> complex:
        """χ on the image list of a member of the group, unchecked."""

    def turns(self, member: Sequence[int]) -> Fraction:
        """For dimension one, the t in [0, 1) with χ(member)* = exp(2πit), unchecked."""
        return Fraction(int(self.value(member) != 1), 2)

    @property
    def is_trivial(self) -> bool:
        """Whether every value is 1."""
        return False

    def _is_of(self, group: GroupProtocol) -> bool:
        """Whether a group has the elements of this character's, whatever its generators."""
        if group.degree != self._degree:
            return False
        if (own := self._group) is None:
            return group.order == factorial(self._degree)
        return own == group or (
            own.order == group.order and all(each in own for each in group.generators)
        )

    def _deciding_elements(self, group: GroupProtocol) -> Iterable[Sequence[int]]:
        return group.generators


CharacterLike: TypeAlias = Character | Literal["sign"] | Sequence[complex] | ArrayLike | None


class _PhaseCharacter(Character):
    """A character of dimension one."""

    dimension = 1
    momenta: tuple[int, ...]
    _group: GroupProtocol

    def __init__(self, group: GroupProtocol, momenta: tuple[int, ...]) -> None:
        self._group, self._degree, self.momenta = group, group.degree, momenta

    @classmethod
    def checked(cls, group: GroupProtocol, momenta: Sequence[int]) -> "_PhaseCharacter":
        orders = list(map(element_order, group.generators))
        character = cls(group, tuple(k % order for k, order in zip(momenta, orders, strict=True)))
        if character.is_trivial or character._is_sign:
            return character
        turns = list(map(Fraction, momenta, orders))
        for i, j, order in _pair_orders(group.generators):
            if broken := (turns[i] + turns[j]) * order % 1:
                raise _no_character(group, f"(g{i} g{j})^{order}", [i, j], _phase_of(broken))
        relations = abelianization(group.generators)
        if row := relations.broken_relation(momenta):
            powers = {i: e - o * (o > e > o / 2) for i, o in enumerate(orders) if (e := row[i])}
            word = " ".join(f"g{i}^{e}".removesuffix("^1") for i, e in powers.items())
            word += "" if all_commute(group.generators) else ", times some commutators,"
            raise _no_character(group, word, powers, _phase_of(relations.turns(row, momenta)))
        return character

    def __str__(self) -> str:
        return f"k={','.join(map(str, self.momenta))}" if self.momenta else "trivial"

    def value(self, member: Sequence[int]) -> complex:
        return _phase_of(self.turns(member))

    def turns(self, member: Sequence[int]) -> Fraction:
        if self.is_trivial:
            return _NO_TURN
        if self._is_sign:
            return Fraction(is_odd(member), 2)
        relations = abelianization(self._group.generators)
        return relations.turns(relations.exponents(member), self.momenta)

    @property
    def is_trivial(self) -> bool:
        return not any(self.momenta)

    @cached_property
    def _is_sign(self) -> bool:
        return self.momenta == _sign_momenta(self._group)


class _PartitionCharacter(Character):
    """A character of the symmetric group."""

    rows: tuple[int, ...]

    def __init__(self, rows: tuple[int, ...], group: GroupProtocol | None = None) -> None:
        self._group, self._degree, self.rows = group, sum(rows), rows
        self.dimension = hook_dimension(rows)

    def __str__(self) -> str:
        return f"[{','.join(map(str, self.rows))}]"

    def value(self, member: Sequence[int]) -> complex:
        return partition_value(self.rows, tuple(sorted(map(len, cycles(member)), reverse=True)))

    @property
    def is_trivial(self) -> bool:
        return len(self.rows) == 1


class _TableCharacter(Character):
    """A row of a character table, of a dimension above one."""

    def __init__(
        self, group: GroupProtocol, table: CharacterTable, row: np.ndarray, name: str
    ) -> None:
        self._group, self._degree, self.dimension = group, group.degree, round(row[0].real)
        self._table, self._row, self._name = table, row, name

    def __str__(self) -> str:
        return self._name

    def value(self, member: Sequence[int]) -> complex:
        value = complex(self._row[self._table.class_of(member)])
        return value if value.imag else int(value.real) if value.real.is_integer() else value.real

    def _deciding_elements(self, group: GroupProtocol) -> Iterable[Sequence[int]]:
        return self._table.representatives.tolist()


def irreducible_characters(group: GroupProtocol) -> list[Character]:
    """Every irreducible character. The trivial one comes first."""
    if all_commute(group.generators):
        check_table_order(group.order)
        return [_PhaseCharacter(group, k) for k in abelianization(group.generators).momenta()]
    if group.order == factorial(group.degree):
        if group.degree > MAX_LISTED_DEGREE:
            raise LimitError(
                f"The characters of S_n are listed up to n = {MAX_LISTED_DEGREE}, not "
                f"{group.degree}. Character.partition and Character.spin give any single one."
            )
        return [_PartitionCharacter(rows, group) for rows in partitions(group.degree)]
    table = conjugacy_classes(group)
    found: list[Character] = [
        _PhaseCharacter(group, k) for k in abelianization(group.generators).momenta()
    ]
    seen: Counter[int] = Counter()
    for row in table.characters()[len(found) :]:
        seen[dimension := round(row[0].real)] += 1
        found.append(_TableCharacter(group, table, row, f"{dimension}#{seen[dimension]}"))
    return found


def conjugacy_classes(group: GroupProtocol) -> CharacterTable:
    check_table_order(group.order)
    return CharacterTable(group.generators, group.transversals)


def sign_character(group: GroupProtocol) -> Character:
    return _PhaseCharacter(group, _sign_momenta(group))


def as_character(group: GroupProtocol, character: CharacterLike) -> Character:
    """The argument ``character`` of an operator or a workflow, checked against its group."""
    if character is None:
        return _PhaseCharacter(group, (0,) * len(group.generators))
    if isinstance(character, Character):
        if not character._is_of(group):
            own = character._group or f"all permutations of {character._degree} points"
            raise TreeisoError(
                f"The character belongs to another group, {own}. Give that group, or one of "
                "group.characters()."
            )
        return character
    if isinstance(character, str) and character == "sign":
        if (sign := sign_character(group)).is_trivial and group.order > 1:
            warnings.warn(
                "Every permutation of this group is even, so the character 'sign' is 1 throughout, "
                "and gives the symmetric sector. Leave it out, or choose another character.",
                stacklevel=_user_level(),
            )
        return sign
    if isinstance(character, str) or not np.iterable(character):
        momentum = f" For momentum {character}, use pt.Character.momentum(group, {character})."
        raise TreeisoError(
            "character must be None or 'sign', a pt.Character, or a list with a phase for each "
            f"generator, not {reprlib.repr(character)}.{momentum if integers([character]) else ''}"
        )
    return Character.from_phases(group, character)


def warn_if_spin(character: Character) -> None:
    """Call this where the registers are no single qubits, so that a partition is no total spin."""
    if character._is_spin:
        warnings.warn(
            "Character.spin is the total spin of single qubits. On wider registers or fermions it "
            "is only the partition of their exchanges. If that is meant, use Character.partition.",
            stacklevel=_user_level(),
        )


def phase_character(group: GroupProtocol, character: CharacterLike) -> Character:
    """:func:`as_character` for a sum of permutations, which needs a character of dimension one."""
    found = as_character(group, character)
    if found.dimension > 1:
        raise TreeisoError(
            f"Symmetrizing takes a character of dimension one, and {found} has dimension "
            f"{found.dimension}. pt.SymmetryTest projects onto any sector, with some probability."
        )
    return found


def _user_level() -> int:
    """The ``stacklevel`` of the code that called into this package or PennyLane."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    ours = ("pl_treeiso.", "pennylane.", "contextlib")
    return next((level for level, name in enumerate(modules) if not name.startswith(ours)), 1)


def _sign_momenta(group: GroupProtocol) -> tuple[int, ...]:
    return tuple(is_odd(each) * element_order(each) // 2 for each in group.generators)


def _phase_of(turns: Fraction) -> complex:
    """exp(-2πi turns), which is exact at the quarter turns."""
    quarters = 4 * (turns % 1)
    exact = (1, complex(0, -1), -1, 1j)
    return exact[int(quarters)] if quarters.denominator == 1 else exp(-0.5j * pi * quarters)


def _pair_orders(generators: Sequence[Permutation]) -> Iterator[tuple[int, int, int]]:
    """The orders of products of two generators, which are the relations that read most easily."""
    for (i, first), (j, second) in islice(combinations(enumerate(generators), 2), 200):
        yield i, j, element_order([first[point] for point in second])


def _listed(given: Any, name: str) -> list[Any]:
    if kind := unlike_a_list(given):
        raise TreeisoError(f"{name} must be a list, not {kind}.")
    try:
        items = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
        return [each.item() if getattr(each, "shape", None) == () else each for each in items]
    except (TypeError, AttributeError):
        raise TreeisoError(
            f"{name} must be concrete, since a character decides the circuit. Under jax.jit, give "
            "Python or NumPy numbers."
        ) from None


def _check_count(group: GroupProtocol, count: int, what: str) -> None:
    if not hasattr(group, "_set_first_point"):
        raise TreeisoError(
            f"group must be a PermutationGroup, not {type(group).__name__}. A ring of n sites is "
            "pt.PermutationGroup.cyclic(n)."
        )
    if count != (needed := len(group.generators)):
        raise TreeisoError(
            f"The group has {needed} generator{'s' * (needed != 1)}, and a character takes {what} "
            f"for each, but got {count}. group.generators has their order."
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
        "The group's characters list the phases that it allows."
    )
