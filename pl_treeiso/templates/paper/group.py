"""The operators of the paper's section 5."""

from collections.abc import Sequence
from typing import Any

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.paper.group import (
    clear_transversals,
    transversal_widths,
    transversals_to_row,
    uncompute_state_row,
)
from pl_treeiso.algorithms.paper.permutations import row_widths
from pl_treeiso.circuits.circuit import Allocator
from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.templates.group_limits import check_group_size, checked_group
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.overlaps import checked_when_run, compare_states
from pl_treeiso.templates.paper.arguments import Registers, WireCounts, as_list
from pl_treeiso.templates.states import least_width, listed, read_states
from pl_treeiso.templates.wiring import Wiring


class TransversalsToRow(Subcircuit):
    """Algorithm 5: |g_1>...|g_n>|0> to |g_1>...|g_n>|π(1)>...|π(n)>, where π = g_1···g_n.

    It first writes the identity into the row, which the paper does just before. The row counts
    points from 1. It takes O(n³ log n) gates at worst, and O(n² log n) for S_n.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        transversal_wires: a register G_i for each level of ``group.transversals`` that has more
            than one element. It holds the position of g_i in that level, with 0 for the identity.
        row_wires: the registers P_1 to P_n, each of ⌈log2(n + 1)⌉ wires.
        work_wires: one wire in |0> that returns to |0>.

    >>> group = pt.PermutationGroup.symmetric(3)
    >>> layout = pt.paper.Layout(pt.paper.TransversalsToRow.wire_counts(group))
    >>> start = layout.write(transversal_wires=[1, 1])  # (1,2) and (2,3)
    >>> [bits] = pt.amplitudes([*start, pt.paper.TransversalsToRow(group, **layout)], layout.wires)
    >>> layout.read(bits)
    {'transversal_wires': [1, 1], 'row_wires': [2, 3, 1], 'work_wires': 0}
    """

    def __init__(
        self,
        group: PermutationGroup,
        transversal_wires: Registers,
        row_wires: Registers,
        work_wires: WiresLike,
    ) -> None:
        wiring, counts = Wiring("TransversalsToRow"), self.wire_counts(group)
        G = wiring.registers("transversal_wires", transversal_wires, counts["transversal_wires"])
        row = wiring.registers("row_wires", row_wires, counts["row_wires"])
        flag = wiring.work(work_wires, 1)[0]
        self._init_from(transversals_to_row(G, row, flag, group=group), wiring.labels)

    @staticmethod
    def wire_counts(group: PermutationGroup) -> WireCounts:
        """The wires of each argument."""
        check_group_size(checked_group(group))
        return {
            "transversal_wires": transversal_widths(group),
            "row_wires": row_widths(group.degree),
            "work_wires": 1,
        }


class ClearTransversals(Subcircuit):
    """The sifting circuit of section 5.1: |g_1>...|g_n>|π> to |0>|π>, where π = g_1···g_n.

    The adjoint sifts: it finds the factors of any element of the group from its row form. The
    arguments and the order of the cost are those of :class:`TransversalsToRow`, but the work wires
    also hold a second row.

    >>> group = pt.PermutationGroup.symmetric(3)
    >>> layout = pt.paper.Layout(pt.paper.ClearTransversals.wire_counts(group))
    >>> sift = qp.adjoint(pt.paper.ClearTransversals(group, **layout))
    >>> [bits] = pt.amplitudes([*layout.write(row_wires=[2, 3, 1]), sift], layout.wires)
    >>> layout.read(bits)
    {'transversal_wires': [1, 1], 'row_wires': [2, 3, 1], 'work_wires': 0}
    """

    def __init__(
        self,
        group: PermutationGroup,
        transversal_wires: Registers,
        row_wires: Registers,
        work_wires: WiresLike,
    ) -> None:
        wiring, counts = Wiring("ClearTransversals"), self.wire_counts(group)
        G = wiring.registers("transversal_wires", transversal_wires, counts["transversal_wires"])
        row = wiring.registers("row_wires", row_wires, counts["row_wires"])
        work = Allocator(wiring.work(work_wires, counts["work_wires"]).start)
        spare_row, flag = work.registers(counts["row_wires"]), work.wire()
        self._init_from(clear_transversals(G, row, spare_row, flag, group=group), wiring.labels)

    @staticmethod
    def wire_counts(group: PermutationGroup) -> WireCounts:
        """The wires of each argument."""
        counts = TransversalsToRow.wire_counts(group)
        return counts | {"work_wires": sum(counts["row_wires"]) + 1}


class UncomputeStateRow(Subcircuit):
    """Algorithm 6: |σ(1)>...|σ(n)>|ψ_σ(1)>...|ψ_σ(n)> to |0>...|0>|ψ_σ(1)>...|ψ_σ(n)>.

    It XORs i into P_j where register j holds ψ_i. To test that, it runs the circuit of ψ_i
    backwards and then forwards. It takes 2n² such calls, none for basis states, and O(n² log n)
    other gates.

    Args:
        states: ψ_1 to ψ_n, orthonormal, in any form that :class:`~pl_treeiso.Symmetrize` takes.
        row_wires: the registers P_1 to P_n, each of ⌈log2(n + 1)⌉ wires.
        registers: the registers B_1 to B_n, all of one length.
        work_wires: none are needed. Any that are given stay idle.

    >>> states = [5, 6, 7]
    >>> layout = pt.paper.Layout(pt.paper.UncomputeStateRow.wire_counts(states))
    >>> start = layout.write(row_wires=[2, 3, 1], registers=[6, 7, 5])
    >>> [bits] = pt.amplitudes([*start, pt.paper.UncomputeStateRow(states, **layout)], layout.wires)
    >>> layout.read(bits)
    {'row_wires': [0, 0, 0], 'registers': [6, 7, 5]}
    """

    def __init__(
        self,
        states: Sequence[Any],
        row_wires: Registers,
        registers: Registers,
        work_wires: WiresLike = (),
    ) -> None:
        wiring, states = Wiring("UncomputeStateRow"), as_list("states", listed(states))
        row = wiring.registers("row_wires", row_wires, row_widths(len(states)))
        data = wiring.equal_registers("registers", registers, len(states))
        wiring.work(work_wires, 0)
        labels = wiring.labels
        circuits, angles = read_states(states, [labels[each.start : each.stop] for each in data])
        together = [range(len(states))]
        if repeat := compare_states(circuits, angles, states, together).repeat:
            raise TreeisoError(
                "states[{}] and states[{}] are equal, so a register cannot tell which it holds. "
                "Give orthogonal states.".format(*repeat)
            )
        angles = checked_when_run(circuits, angles, states, together, may_repeat=False)
        self._init_from(uncompute_state_row(row, data, states=circuits), labels, angles)

    @staticmethod
    def wire_counts(states: Sequence[Any], *, width: int | None = None) -> WireCounts:
        """The wires of each argument. By default ``width`` is the least that holds the states."""
        states = as_list("states", listed(states))
        width = least_width(states) if width is None else checked_int("width", width)
        return {"row_wires": row_widths(len(states)), "registers": [width] * len(states)}
