"""The irreducible characters of a permutation group, which name its symmetry sectors."""

import reprlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import factorial
from numbers import Real
from typing import Any, Literal, TypeAlias

import numpy as np

from pl_treeiso.errors import LimitError, TreeisoError, checked_int
from pl_treeiso.groups.abelianization import abelianization, all_commute
from pl_treeiso.groups.character_table import CharacterTable, check_table_order
from pl_treeiso.groups.limits import checked_degree
from pl_treeiso.groups.partitions import hook_dimension, partition_value, partitions
from pl_treeiso.groups.permutations import (
    ArrayLike,
    cycles,
    integers,
    is_odd,
)
from pl_treeiso.groups.phases import (
    TOLERANCE,
    checked_momenta,
    momenta_of_phases,
    phase_of,
    sign_momenta,
)
from pl_treeiso.groups.protocol import GroupProtocol
from pl_treeiso.groups.reading import PermutationLike, read_permutations
from pl_treeiso.sequences import unlike_a_list

MAX_LISTED_DEGREE = 45
"""The largest symmetric group whose characters are listed. It has 89,134."""

_NO_TURN = Fraction()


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
        momenta = integers(_listed(k, "k"))
        if momenta is None:
            raise TreeisoError(
                f"k must be whole numbers, not {reprlib.repr(k)}. On a ring of n sites, the "
                "integer k stands for the wave number 2πk/n."
            )
        return _PhaseCharacter(group, checked_momenta(group, momenta))

    @staticmethod
    def from_phases(group: GroupProtocol, phases: Sequence[complex] | ArrayLike) -> "Character":
        """The character of dimension one that has these values on the group's generators.

        >>> pt.Character.from_phases(pt.PermutationGroup.dihedral(4), [1, -1])("(1 3)")
        -1
        """
        return _PhaseCharacter(group, momenta_of_phases(group, _listed(phases, "phases")))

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
        return all(abs(self.value(each) - other.value(each)) < TOLERANCE for each in deciding)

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

    def __str__(self) -> str:
        return f"k={','.join(map(str, self.momenta))}" if self.momenta else "trivial"

    def value(self, member: Sequence[int]) -> complex:
        return phase_of(self.turns(member))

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
        return self.momenta == sign_momenta(self._group)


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


def trivial_character(group: GroupProtocol) -> Character:
    return _PhaseCharacter(group, (0,) * len(group.generators))


def sign_character(group: GroupProtocol) -> Character:
    return _PhaseCharacter(group, sign_momenta(group))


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
