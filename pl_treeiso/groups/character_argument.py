"""The argument ``character`` of operators and workflows, in each of its forms."""

import reprlib

import numpy as np

from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups.characters import Character, CharacterLike, sign_character, trivial_character
from pl_treeiso.groups.permutations import integers
from pl_treeiso.groups.protocol import GroupProtocol
from pl_treeiso.user_warnings import warn


def as_character(group: GroupProtocol, character: CharacterLike) -> Character:
    """The character that an argument names, checked against the group."""
    if character is None:
        return trivial_character(group)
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
            warn(
                "Every permutation of this group is even, so the character 'sign' is 1 throughout, "
                "and gives the symmetric sector. Leave it out, or choose another character."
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
        warn(
            "Character.spin is the total spin of single qubits. On wider registers or fermions it "
            "is only the partition of their exchanges. If that is meant, use Character.partition."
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
