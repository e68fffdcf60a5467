"""Registers whose lengths differ from branch to branch.

While they are permuted, the registers lie in slots of one width, each with a tag of one wire per
distinct length. Afterwards they are packed end to end again.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pl_treeiso.algorithms.paper.permutations import permute_by_tower
from pl_treeiso.circuits.circuit import (
    Allocator,
    Block,
    Gate,
    Loop,
    Plan,
    Register,
    Steps,
    subroutine,
    undo,
)
from pl_treeiso.circuits.logic import equals, flip, increment, is_one, is_zero, swap

ALPHA, BETA = 0b10, 0b11
"""The qudit values that open and close a tree."""


class Slots(NamedTuple):
    """Equal-width homes for registers of the given ``lengths``, in their first order."""

    lengths: tuple[int, ...]
    kinds: tuple[int, ...]
    wires: tuple[Register, ...]

    @classmethod
    def allocate(cls, lengths: Sequence[int], work: Allocator) -> "Slots":
        kinds = tuple(sorted(set(lengths)))
        return cls(tuple(lengths), kinds, work.registers([kinds[-1] + len(kinds)] * len(lengths)))

    @property
    def contents(self) -> list[Register]:
        return [slot[: self.kinds[-1]] for slot in self.wires]

    @property
    def tags(self) -> list[Register]:
        return [slot[self.kinds[-1] :] for slot in self.wires]

    def load(self, packed: Register) -> Steps:
        """Move the registers, still in their first order, into the slots."""
        start = 0
        for slot, length in zip(self.wires, self.lengths, strict=True):
            yield swap(packed[start : start + length], slot[:length])
            start += length
        yield self.write_tags()

    def write_tags(self) -> Gate:
        place = {length: self.kinds[-1] + kind for kind, length in enumerate(self.kinds)}
        return flip(*(slot[place[n]] for slot, n in zip(self.wires, self.lengths, strict=True)))


def _prepend(j: int, packed: Register, slots: Slots) -> Steps:
    """Shift the packed wires right, and move slot j's content into the gap."""
    slot = slots.wires[j]
    for length, tag in zip(slots.kinds, slot[slots.kinds[-1] :], strict=True):
        yield swap(packed[:-length][::-1], packed[length:][::-1], when=is_one(tag))
        yield swap(slot[:length], packed[:length], when=is_one(tag))


def uneven_work(lengths: Sequence[int]) -> int:
    """The work wires of :func:`permute_uneven`."""
    work = Allocator(1)
    Slots.allocate(lengths, work)
    return work.end


@subroutine("ConditionalPermutation")
def permute_uneven(
    tower: Sequence[Register], packed: Register, work: Register, *, lengths: Sequence[int]
) -> Plan:
    """Permute registers of any content that lie end to end. The tower form clears the tags."""
    flag, slots = work[0], Slots.allocate(lengths, Allocator(work[1]))
    yield from slots.load(packed)
    yield permute_by_tower(tower, slots.wires, flag)
    yield Loop(range(len(lengths))[::-1], _prepend, (packed, slots))
    yield permute_by_tower(tower, slots.tags, flag).inverse()
    yield slots.write_tags()


def depth_width(tree_lengths: Sequence[int]) -> int:
    """The wires of the bracket counter, which never reads past the second longest tree."""
    return (sorted(set(tree_lengths))[-2] // 2).bit_length()


def pack_trees(packed: Register, slots: Slots, depth: Register, label_wires: int) -> Loop:
    """Pack labelled trees when the permutation is gone. Their brackets clear the tags."""
    ends = tuple((length - label_wires) // 2 for length in slots.kinds)
    reader = _read_length(packed[: 2 * ends[-2]], slots.tags[0], depth, ends=ends).block

    return Loop(range(len(slots.wires))[::-1], _pack_tree, (packed, slots, depth, reader, ends[-2]))


def _pack_tree(
    j: int, packed: Register, slots: Slots, depth: Register, reader: Block, qudits: int
) -> Steps:
    yield from _prepend(j, packed, slots)
    yield reader.undo(packed[: 2 * qudits], slots.wires[j][slots.kinds[-1] :], depth)


@subroutine("ReadLength")
def _read_length(packed: Register, tag: Register, depth: Register, *, ends: Sequence[int]) -> Plan:
    """Tag the first of the possible ``ends`` at which the brackets balance."""
    start = 0
    for kind, end in enumerate(ends[:-1]):
        yield Loop(range(start, end), _count_bracket, (packed, depth, ALPHA, BETA))
        yield flip(tag[kind], when=is_zero(*depth, *tag[:kind]))
        start = end
    yield flip(tag[-1], when=is_zero(*tag[:-1]))
    yield Loop(range(start), _count_bracket, (packed, depth, BETA, ALPHA))


def _count_bracket(place: int, packed: Register, depth: Register, up: int, down: int) -> Steps:
    qudit = packed[2 * place : 2 * place + 2]
    yield from increment(depth, when=equals(qudit, up))
    yield from undo(increment(depth, when=equals(qudit, down)))
