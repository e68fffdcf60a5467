"""From the occupation of each orbital to the sorted list of the occupied ones, with no work wire.

The registers are a queue. Each occupied orbital in turn joins it at the end, where its number then
tells that it was occupied. An empty register holds the number of the last orbital, which is safe:
when that orbital's turn comes, either it is occupied or the queue is full.
"""

from collections.abc import Sequence

from pl_treeiso.circuits.circuit import Block, Call, Loop, Plan, Register, Steps, subroutine
from pl_treeiso.circuits.logic import equals, is_one, mark, swap, xor


def orbital_width(orbitals: int) -> int:
    return max((orbitals - 1).bit_length(), 1)


@subroutine("FirstQuantize")
def first_quantize(
    occupations: Register, registers: Sequence[Register], work: Register, *, antisymmetrize: Block
) -> Steps:
    """List the orbitals, and antisymmetrize them with the cleared occupations as work wires."""
    yield _list_orbitals(occupations, registers)
    yield Call(antisymmetrize, (*registers, occupations, work))


@subroutine("ListOrbitals")
def _list_orbitals(occupations: Register, registers: Sequence[Register]) -> Plan:
    empty, end = len(occupations) - 1, len(registers) - 1
    for register in registers:
        yield xor(register, empty)
    for orbital, occupied in enumerate(occupations):
        yield Loop(range(max(end - orbital, 0), end), _move_up, (registers, occupied))
        yield xor(registers[end], empty ^ orbital, when=is_one(occupied))
        yield mark(occupied, equals(registers[end], orbital)).inverse()


def _move_up(place: int, registers: Sequence[Register], occupied: int) -> Steps:
    yield swap(registers[place], registers[place + 1], when=is_one(occupied))
