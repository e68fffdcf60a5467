"""The operator that symmetrizes the lists that its registers already hold."""

from collections.abc import Sequence
from typing import Any, get_args

import pennylane as qp
from pennylane.wires import WiresLike

from pl_treeiso.algorithms.levels import choice_width, levels
from pl_treeiso.algorithms.sorted_chain import chain_work, unsort_by_chain
from pl_treeiso.algorithms.sorted_insertion import (
    sorted_insertion_work,
    unsort_by_insertion,
    unsort_with_repeats,
)
from pl_treeiso.algorithms.sorted_network import least_network_work, network_circuit, network_work
from pl_treeiso.choices import SortedMethod
from pl_treeiso.circuits.circuit import Allocator, Block
from pl_treeiso.circuits.gate_costs import total_cost
from pl_treeiso.errors import TreeisoError, checked_int, unknown_name
from pl_treeiso.groups import Character, PermutationGroup
from pl_treeiso.groups.character_argument import phase_character
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.templates.group_limits import (
    check_group_size,
    checked_flag,
    checked_group,
    has_all_orders,
)
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring


class SymmetrizeSorted(Subcircuit):
    """Map each list |x> in the registers to the normalized sum over a group of χ(π)* |πx>.

    The map is linear, so the registers may hold any superposition of lists. Each list must have
    distinct values, and be the lexicographically least of its orbit: increasing, for the full
    symmetric group. A unitary cannot refuse other lists. They give no symmetrized state, and as a
    rule leave the work wires dirty.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        registers: n lists of wires, all of one length. The first wire is the most significant.
        work_wires: wires in |0> that return to |0>. :meth:`wire_counts` says how many are needed.
            Up to ``width - 1`` more make each comparison cheaper.
        character: ``None``, ``"sign"`` for an antisymmetric state, a
            :class:`~pl_treeiso.Character` of dimension one, or a phase for each generator.
        method: ``"chain"`` for any group; ``"insertion"`` (few wires) or ``"network"`` (few gates,
            low depth) for the full symmetric group; or ``"auto"`` for the fewest T gates that the
            work wires allow.
        repeats: whether values may repeat, in non-decreasing lists. Each then maps to the
            normalized sum of its distinct orders. For the full symmetric group, without a sign.

    >>> def two_determinants():     # (|0, 1> + |2, 3>)/√2, antisymmetrized
    ...     qp.Hadamard(0), qp.CNOT([0, 2]), qp.X(3)
    ...     pt.SymmetrizeSorted(pt.PermutationGroup.symmetric(2), [[0, 1], [2, 3]], [4], "sign")
    >>> for bits, amplitude in pt.amplitudes(two_determinants, wires=range(4)).items():
    ...     print(bits[:2], bits[2:], f"{amplitude.real:+.2f}")
    00 01 +0.50
    01 00 -0.50
    10 11 +0.50
    11 10 -0.50
    """

    def __init__(
        self,
        group: PermutationGroup,
        registers: Sequence[WiresLike],
        work_wires: WiresLike = (),
        character: CharacterLike = None,
        method: SortedMethod = "auto",
        repeats: bool = False,
    ) -> None:
        wiring = Wiring("SymmetrizeSorted")
        data = wiring.equal_registers("registers", registers, checked_group(group).degree)
        chosen, width = phase_character(group, character), len(data[0])
        _, needed = self.wire_counts(group, width, method, repeats)
        if repeats and not chosen.is_trivial:
            raise TreeisoError(
                "Repeated values cannot be antisymmetrized. Leave out repeats, or the character."
            )
        work = wiring.work(work_wires, needed)
        if method == "chain" or not has_all_orders(group):
            block = _chain_circuit(group, width, len(work), chosen)
        else:
            block = all_orders_circuit(group.degree, width, len(work), chosen, method, repeats)
        self._init_from(block.apply(*data, work), wiring.labels)

    @staticmethod
    def wire_counts(
        group: PermutationGroup, width: int, method: SortedMethod = "auto", repeats: bool = False
    ) -> tuple[int, int]:
        """The numbers of data wires, in all registers together, and of work wires.

        For ``"auto"`` these are the fewest that serve. Those of ``"network"`` save most gates.

        >>> group = pt.PermutationGroup.symmetric(8)
        >>> [pt.SymmetrizeSorted.wire_counts(group, 12, method) for method in ("auto", "network")]
        [(96, 4), (96, 56)]
        """
        count, width = checked_group(group).degree, checked_int("width", width)
        _check_request(group, width, method, repeats)
        if method == "network":
            return count * width, network_work(count, width)
        if method == "chain" or not has_all_orders(group):
            return count * width, chain_work(max(group.orbit_sizes))
        return count * width, sorted_insertion_work(count, bool(repeats))


def _check_request(group: PermutationGroup, width: int, method: Any, repeats: Any) -> None:
    if not isinstance(method, str) or method not in get_args(SortedMethod):
        raise unknown_name("method", method, get_args(SortedMethod))
    checked_flag("repeats", repeats)
    if repeats and not has_all_orders(group):
        raise TreeisoError(
            "Repeated values need the full symmetric group: under other groups the task is in "
            "general as hard as graph isomorphism. pt.Symmetrize does it for one known list, and "
            "pt.SymmetryTest for any, with a success probability."
        )
    if method in ("insertion", "network") and not has_all_orders(group):
        raise TreeisoError(
            f"Method {method!r} serves only the full symmetric group. Use method 'chain' or 'auto'."
        )
    if repeats and method in ("chain", "network"):
        raise TreeisoError(
            f"Method {method!r} needs distinct values. With repeats, use 'insertion' or 'auto'."
        )
    if not repeats and width < choice_width(longest := max(group.orbit_sizes)):
        raise TreeisoError(
            f"{longest} distinct values do not fit in registers of width {width}. Use wider "
            "registers, or repeats=True for the full symmetric group."
        )


def _chain_circuit(
    group: PermutationGroup, width: int, offered: int, character: Character
) -> Block:
    check_group_size(group)
    wires, needed = Allocator(), chain_work(max(group.orbit_sizes))
    registers = wires.registers([width] * group.degree)
    # Cyclic factors can take a few more wires for their choice than the whole level.
    wider = [sum(each.width for each in parts) - level.width for level, parts in levels(group)]
    work = wires.register(min(offered, needed and needed + max([0, *wider]) + width - 1))
    return unsort_by_chain(registers, work, group=group, character=character).block


def all_orders_circuit(
    count: int,
    width: int,
    offered: int,
    character: Character,
    method: str = "auto",
    repeats: bool = False,
) -> Block:
    """The block on the registers and then the work wires that it uses, for the full group."""
    blocks = []
    if method != "network":
        wires, needed = Allocator(), sorted_insertion_work(count, repeats)
        registers = wires.registers([width] * count)
        work = wires.register(min(offered, needed and needed + width - 1))
        if repeats:
            return unsort_with_repeats(registers, work).block
        blocks.append(unsort_by_insertion(registers, work, character=character).block)
    if method != "insertion" and offered >= least_network_work(count):
        blocks.append(
            network_circuit(count, width, min(offered, network_work(count, width)), character)
        )
    with qp.QueuingManager.stop_recording():
        return min(blocks, key=lambda block: total_cost(block.tally).t_gates)
