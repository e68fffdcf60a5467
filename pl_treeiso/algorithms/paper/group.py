"""State symmetrization as in the paper's section 5, step by step.

Register G_i holds the position of g_i in its transversal, with 0 for the identity. A level whose
transversal is only the identity has no register.
"""

from collections.abc import Iterator, Sequence

from pl_treeiso.algorithms.chain import least_terms
from pl_treeiso.algorithms.insertion import SYMMETRIZED_GROWTH
from pl_treeiso.algorithms.paper.permutations import (
    invert_row,
    permute_by_tower,
    row_to_tower,
    row_widths,
    tower_widths,
    write_identity,
)
from pl_treeiso.circuits.circuit import (
    Allocator,
    Loop,
    Plan,
    Register,
    Steps,
    subroutine,
    undo,
    within,
)
from pl_treeiso.circuits.logic import equals, flip, is_one, permute, shift_phase, uniform, xor
from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.groups import Character, PermutationGroup

_Transversal = list[tuple[int, ...]]


def transversal_widths(group: PermutationGroup) -> list[int]:
    return [(size - 1).bit_length() for size in group.orbit_sizes if size > 1]


def paper_work(group: PermutationGroup) -> int:
    return 1 + sum(transversal_widths(group)) + 2 * sum(row_widths(group.degree))


def _levels(
    group: PermutationGroup, G: Sequence[Register]
) -> Iterator[tuple[int, _Transversal, Register]]:
    """Each level that has a register: its base point, its transversal and that register."""
    levels = [(i, level) for i, level in enumerate(group.transversals) if len(level) > 1]
    for (point, level), register in zip(levels, G, strict=True):
        yield point, list(level.values()), register


def _multiply(
    row: Sequence[Register], transversal: _Transversal, choice: Register, flag: int
) -> Steps:
    """Multiply a row form on the right by the element that ``choice`` names."""
    for position, element in enumerate(transversal[1:], 1):
        yield from within(
            [flip(flag, when=equals(choice, position))],
            *undo(permute(row, element, when=is_one(flag))),
        )


@subroutine("TransversalsToRow")
def transversals_to_row(
    G: Sequence[Register], row: Sequence[Register], flag: int, *, group: PermutationGroup
) -> Steps:
    """Algorithm 5: write the row form of g_1···g_n into a row that starts at zero."""
    yield from write_identity(row)
    for _, transversal, choice in _levels(group, G):
        yield from _multiply(row, transversal, choice, flag)


@subroutine("Sift")
def _sift(
    inverse: Sequence[Register], G: Sequence[Register], flag: int, *, group: PermutationGroup
) -> Steps:
    """Trade the row form of π⁻¹ for g_1..g_n. On the inverse, dividing by g_i only moves wires."""
    for point, transversal, choice in _levels(group, G):
        for position, element in enumerate(transversal):
            yield xor(choice, position, when=equals(inverse[element[point]], point + 1))
        yield from _multiply(inverse, transversal, choice, flag)
    yield from write_identity(inverse)


@subroutine("ClearTransversals")
def clear_transversals(
    G: Sequence[Register],
    row: Sequence[Register],
    spare_row: Sequence[Register],
    flag: int,
    *,
    group: PermutationGroup,
) -> Steps:
    """Clear the G_i, given the row form of their product, by sifting backwards."""
    yield _sift(spare_row, G, flag, group=group).inverse()
    yield invert_row(row, spare_row)


@subroutine("UncomputeStateRow")
def uncompute_state_row(
    row: Sequence[Register], registers: Sequence[Register], *, states: Sequence[StateCircuit]
) -> Plan:
    """Algorithm 6: XOR i into P_j where register j holds ψ_i."""
    for i, state in enumerate(states, 1):
        yield Loop(range(len(row)), _clear_entry, (i, state, row, registers))


def _clear_entry(
    j: int, i: int, state: StateCircuit, row: Sequence[Register], registers: Sequence[Register]
) -> Steps:
    unprepare, holds = state.test(registers[j])
    yield from within(unprepare, xor(row[j], i, when=holds))


@subroutine("Symmetrize", orders=least_terms, growth=SYMMETRIZED_GROWTH)
def symmetrize_as_in_paper(
    registers: Sequence[Register],
    work: Register,
    *,
    group: PermutationGroup,
    states: Sequence[StateCircuit],
    character: Character,
) -> Steps:
    wires, n = Allocator(work[0]), group.degree
    flag, G = wires.wire(), wires.registers(transversal_widths(group))
    P, Q = wires.registers(row_widths(n)), wires.registers(row_widths(n))

    # The sum over the group, first as products of transversal elements, then in row form.
    for _, transversal, choice in _levels(group, G):
        yield from uniform(choice, len(transversal))
        for position, element in enumerate(transversal):
            if phase := list(shift_phase(character.turns(element), is_one(flag))):
                yield from within([flip(flag, when=equals(choice, position))], *phase)
    yield transversals_to_row(G, P, flag, group=group)
    yield clear_transversals(G, P, Q, flag, group=group)

    # Permute the states by the row. It passes through tower form, which Q has room for.
    for state, register in zip(states, registers, strict=True):
        yield state.circuit.apply(register)
    tower = Allocator(Q[0].start).registers(tower_widths(n))
    yield from within([row_to_tower(P, tower, flag)], permute_by_tower(tower, registers, flag))

    # Algorithm 4, twice, leaves only the row form of π⁻¹, and Algorithm 6 clears that.
    yield invert_row(P, Q)
    yield invert_row(Q, P)
    yield uncompute_state_row(Q, registers, states=states)
