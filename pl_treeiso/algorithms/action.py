"""How a permutation acts on registers: by swaps, a character's phase, and the signs of fermions."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from pl_treeiso.circuits.circuit import Condition, Register, Steps, within
from pl_treeiso.circuits.logic import flip, is_one, negate, permute, shift_phase
from pl_treeiso.groups import Character


class Action(NamedTuple):
    """The map from a permutation π to the gates of χ(π)* π.

    Attributes:
        character: of dimension one, or ``None`` for no phase.
        fermionic: whether the wires, register after register, are Jordan–Wigner occupations.
    """

    registers: Sequence[Register]
    character: Character | None = None
    fermionic: bool = False

    def apply(self, element: Sequence[int], when: Condition) -> Steps:
        if self.fermionic:
            wires = [wire for register in self.registers for wire in register]
            yield from _exchange_signs(wires, on_wires(element, len(self.registers[0])), when)
        yield from permute(self.registers, element, when)
        yield from shift_phase(
            self.character.turns(element) if self.character else Fraction(), when
        )


def on_wires(element: Sequence[int], width: int) -> list[int]:
    """A permutation of registers, as one of their wires."""
    return [image * width + place for image in element for place in range(width)]


def _exchange_signs(wires: Register, images: Sequence[int], when: Condition) -> Steps:
    """A sign for each pair of occupied wires that the permutation puts out of order.

    That is a quadratic form in the bits. With the parities A and B of the wires that cross j and i,
    its terms in two crossing wires are (x_i + A)(x_j + B) + AB. So a shift along a ring takes one
    Toffoli, and no permutation more than one for every two wires.
    """
    crossing = [0] * len(wires)
    landed = 0
    for i in sorted(range(len(wires)), key=images.__getitem__):
        crossing[i] = landed ^ ((1 << i) - 1)
        landed |= 1 << i
    alone = 0
    for i in range(len(wires)):
        if not crossing[i]:
            continue
        j = next(_bits(crossing[i]))
        pair = 1 << i | 1 << j
        a, b = crossing[j] & ~pair, crossing[i] & ~pair
        parities = [flip(wires[i], when=is_one(wires[k])) for k in _bits(a)]
        parities += [flip(wires[j], when=is_one(wires[k])) for k in _bits(b)]
        yield from within(parities, negate(wires[j], when + is_one(wires[i])))
        crossing[i] = crossing[j] = 0
        for k in _bits(a):
            crossing[k] ^= b | 1 << j
        for k in _bits(b):
            crossing[k] ^= a | 1 << i
        alone ^= a & b
    yield from (negate(wires[k], when) for k in _bits(alone))


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1
