"""The operators of the paper's section 4."""

from collections.abc import Sequence

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.paper.permutations import (
    invert_row,
    permute_by_tower,
    row_to_tower,
    row_widths,
    tower_widths,
    uniform_tower,
)
from pl_treeiso.algorithms.paper.slots import permute_uneven, uneven_work
from pl_treeiso.errors import checked_int
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.paper.arguments import Registers, WireCounts, as_list
from pl_treeiso.templates.wiring import Wiring


class UniformTower(Subcircuit):
    """Section 4.1: take |0...0> to the uniform superposition of the k! tower forms |G_k>...|G_2>.

    The tower form of π = g_k···g_2 has j in G_i if g_i is the transposition (j, i), and i if g_i
    is the identity. It takes O(k log k) gates.

    Args:
        tower_wires: the registers G_k to G_2, where G_i has ⌈log2(i + 1)⌉ wires.
        work_wires: none are needed. Any that are given stay idle.

    >>> layout = pt.paper.Layout(pt.paper.UniformTower.wire_counts(3))
    >>> terms = pt.amplitudes(pt.paper.UniformTower(**layout), layout.wires)
    >>> [layout.read(bits)["tower_wires"] for bits in terms]
    [[1, 1], [1, 2], [2, 1], [2, 2], [3, 1], [3, 2]]
    """

    def __init__(self, tower_wires: Registers, work_wires: WiresLike = ()) -> None:
        wiring, listed = Wiring("UniformTower"), as_list("tower_wires", tower_wires, 0)
        tower = wiring.registers("tower_wires", listed, tower_widths(len(listed) + 1))
        wiring.work(work_wires, 0)
        self._init_from(uniform_tower(tower), wiring.labels)

    @staticmethod
    def wire_counts(k: int) -> WireCounts:
        """The wires of each argument, for permutations of k points."""
        return {"tower_wires": tower_widths(checked_int("k", k))}


class ConditionalPermutation(Subcircuit):
    """Section 4.2: |π>|x_1>...|x_k> to |π>|x_π⁻¹(1)>...|x_π⁻¹(k)>, with π in tower form.

    Registers of different lengths come out end to end in their new order, on the same wires, so
    their boundaries depend on π. Registers of w wires take O(k²w) gates. With d different lengths
    and w the longest, it is O(k²dw).

    Args:
        tower_wires: the registers G_k to G_2, as in :class:`UniformTower`.
        registers: k registers, of any lengths and content.
        work_wires: wires in |0> that return to |0>. One is enough if the lengths are equal.

    Swap ``1`` with ``011``. The wires then read ``0111``:

    >>> layout = pt.paper.Layout(pt.paper.ConditionalPermutation.wire_counts([1, 3]))
    >>> start = layout.write(tower_wires=[1], registers=[0b1, 0b011])
    >>> [bits] = pt.amplitudes([*start, pt.paper.ConditionalPermutation(**layout)], layout.wires)
    >>> layout.read(bits)
    {'tower_wires': [1], 'registers': [0, 7], 'work_wires': 0}
    """

    def __init__(self, tower_wires: Registers, registers: Registers, work_wires: WiresLike) -> None:
        wiring, listed = Wiring("ConditionalPermutation"), as_list("registers", registers)
        tower = wiring.registers("tower_wires", tower_wires, tower_widths(len(listed)))
        data = wiring.registers("registers", listed)
        lengths = tuple(map(len, data))
        work = wiring.work(work_wires, self.wire_counts(lengths)["work_wires"])
        if len(set(lengths)) == 1:
            call = permute_by_tower(tower, data, work[0])
        else:
            packed = range(data[0].start, data[-1].stop)
            call = permute_uneven(tower, packed, work[: uneven_work(lengths)], lengths=lengths)
        self._init_from(call, wiring.labels)

    @staticmethod
    def wire_counts(lengths: Sequence[int]) -> WireCounts:
        """The wires of each argument, for registers of these lengths."""
        lengths = [
            checked_int("The length of a register", each) for each in as_list("lengths", lengths)
        ]
        return {
            "tower_wires": tower_widths(len(lengths)),
            "registers": lengths,
            "work_wires": 1 if len(set(lengths)) == 1 else uneven_work(lengths),
        }


class RowToTower(Subcircuit):
    """Algorithm 3, corrected: |π(1)>...|π(k)>|0> to |0>...|0>|G_k>...|G_2>.

    It exchanges the values i and G_i, where the paper exchanges those positions, and it clears the
    row, which the paper discards. The adjoint turns tower form into row form. It takes
    O(k² log k) gates.

    Args:
        row_wires: the registers P_1 to P_k, each of ⌈log2(k + 1)⌉ wires.
        tower_wires: the registers G_k to G_2, as in :class:`UniformTower`.
        work_wires: one wire in |0> that returns to |0>.

    >>> layout = pt.paper.Layout(pt.paper.RowToTower.wire_counts(3))
    >>> start = layout.write(row_wires=[2, 3, 1])
    >>> [bits] = pt.amplitudes([*start, pt.paper.RowToTower(**layout)], layout.wires)
    >>> layout.read(bits)
    {'row_wires': [0, 0, 0], 'tower_wires': [1, 1], 'work_wires': 0}
    """

    def __init__(self, row_wires: Registers, tower_wires: Registers, work_wires: WiresLike) -> None:
        wiring, listed = Wiring("RowToTower"), as_list("row_wires", row_wires)
        row = wiring.registers("row_wires", listed, row_widths(len(listed)))
        tower = wiring.registers("tower_wires", tower_wires, tower_widths(len(row)))
        self._init_from(row_to_tower(row, tower, wiring.work(work_wires, 1)[0]), wiring.labels)

    @staticmethod
    def wire_counts(k: int) -> WireCounts:
        """The wires of each argument, for permutations of k points."""
        k = checked_int("k", k)
        return {"row_wires": row_widths(k), "tower_wires": tower_widths(k), "work_wires": 1}


class InvertRow(Subcircuit):
    """Algorithm 4: |π(1)>...|π(k)>|0> to |π(1)>...|π(k)>|π⁻¹(1)>...|π⁻¹(k)>.

    It XORs into the second row, so running it again with the rows exchanged clears the first.
    It takes O(k² log k) gates.

    Args:
        row_wires: the registers P_1 to P_k, each of ⌈log2(k + 1)⌉ wires.
        inverse_wires: the registers Q_1 to Q_k, as wide.
        work_wires: none are needed. Any that are given stay idle.

    >>> layout = pt.paper.Layout(pt.paper.InvertRow.wire_counts(3))
    >>> start = layout.write(row_wires=[2, 3, 1])
    >>> [bits] = pt.amplitudes([*start, pt.paper.InvertRow(**layout)], layout.wires)
    >>> layout.read(bits)
    {'row_wires': [2, 3, 1], 'inverse_wires': [3, 1, 2]}
    """

    def __init__(
        self, row_wires: Registers, inverse_wires: Registers, work_wires: WiresLike = ()
    ) -> None:
        wiring, listed = Wiring("InvertRow"), as_list("row_wires", row_wires)
        row = wiring.registers("row_wires", listed, row_widths(len(listed)))
        inverse = wiring.registers("inverse_wires", inverse_wires, row_widths(len(row)))
        wiring.work(work_wires, 0)
        self._init_from(invert_row(row, inverse), wiring.labels)

    @staticmethod
    def wire_counts(k: int) -> WireCounts:
        """The wires of each argument, for permutations of k points."""
        k = checked_int("k", k)
        return {"row_wires": row_widths(k), "inverse_wires": row_widths(k)}
