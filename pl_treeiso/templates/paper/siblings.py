"""Algorithms 1 and 2 as operators, with the children's circuits U_i as black boxes."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.paper.permutations import row_widths
from pl_treeiso.algorithms.paper.siblings import count_isomorphic, uncompute_row
from pl_treeiso.algorithms.paper.tree import label_qudits, paper_circuit, paper_width
from pl_treeiso.circuits.circuit import Block
from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.paper.arguments import Registers, WireCounts, as_list
from pl_treeiso.templates.states import read_states
from pl_treeiso.templates.tree_state import as_rooted_tree
from pl_treeiso.templates.wiring import Wiring


class _Children:
    """The circuits U_i, each on the wires of its state and then on shared work wires."""

    def __init__(self, children: Any, lengths: Any, own_work: Any, branching: Any) -> None:
        children, own_work = as_list("children", children), checked_int("own_work", own_work, 0)
        trees = {i: as_rooted_tree(each) for i, each in enumerate(children) if not callable(each)}
        least = max([len(children), *(tree.max_branching for tree in trees.values())])
        self.label = label_qudits(
            least if branching is None else checked_int("branching", branching, least)
        )
        known = {i: paper_width(tree.num_nodes, self.label) for i, tree in trees.items()}
        self.lengths = _checked_lengths(lengths, known, len(children))

        # Each function gets a wrapper of its own, since one function may serve several lengths.
        functions = {i: partial(each) for i, each in enumerate(children) if i not in trees}
        homes = [range(self.lengths[i] + own_work) for i in functions]
        recorded, self.angles = read_states(list(functions.values()), homes)
        blocks: dict[int, Block] = {i: paper_circuit(tree, self.label) for i, tree in trees.items()}
        blocks.update(zip(functions, (state.circuit for state in recorded), strict=True))
        self.circuits = tuple(blocks[i] for i in range(len(children)))
        self.work = max(blocks[i].num_wires - length for i, length in enumerate(self.lengths))

    def counting_wires(self) -> WireCounts:
        return {
            "tree_wires": list(self.lengths),
            "label_wires": [self.label] * len(self.lengths),
            "work_wires": self.work,
        }

    def uncomputing_wires(self) -> WireCounts:
        k, kinds = len(self.lengths), len(set(self.lengths))
        return {
            "row_wires": row_widths(k),
            "slot_wires": [max(self.lengths) + 2 * self.label + (kinds if kinds > 1 else 0)] * k,
            "label_wires": [self.label] * k,
            "work_wires": 1 + self.work,
        }


def _checked_lengths(lengths: Any, of_trees: dict[int, int], count: int) -> tuple[int, ...]:
    if lengths is None:
        if len(of_trees) < count:
            raise TreeisoError("A function does not say how many wires it prepares. Give lengths.")
        return tuple(of_trees.values())
    lengths = tuple(
        checked_int("The length of a state", each) for each in as_list("lengths", lengths)
    )
    if len(lengths) != count:
        raise TreeisoError(f"There are {count} children but {len(lengths)} lengths. Give one each.")
    for i, length in of_trees.items():
        if lengths[i] != length:
            raise TreeisoError(
                f"lengths[{i}] is {lengths[i]}, but the state of that tree has {length} wires. "
                f"Give {length}."
            )
    return lengths


class CountIsomorphic(Subcircuit):
    """Algorithm 1: |T_1>...|T_k>|0>...|0> to |T_1>...|T_k>|m(1)>...|m(k)>.

    m(i) is the number of j < i with |T_j> = |T_i>. States of one length must be equal or
    orthogonal, which is not checked. For each such pair it runs U_i backwards on register j, tests
    that register and U_i's work wires for zero, and runs U_i again: c(c - 1) calls for c states of
    one length, and O(c² log ℓ) other gates.

    Args:
        children: U_1 to U_k. Each is a tree, which stands for the paper's circuit of its shape as
            printed, or a function ``f(wires)`` that prepares a state from zero.
        tree_wires: the registers T_1 to T_k.
        label_wires: the registers M_1 to M_k, each of ⌈log2 ℓ⌉ wires.
        work_wires: wires in |0> that return to |0>, which the U_i share.
        lengths: the number of wires of each state. It is needed if a child is a function.
        own_work: how many work wires follow the state's in what each function is given.
        branching: ℓ. By default the least that serves k children and the trees among them.

    >>> trees = ["(()())", "((()))", "(()())"]
    >>> layout = pt.paper.Layout(pt.paper.CountIsomorphic.wire_counts(trees))
    >>> def circuit():
    ...     for tree, wires in zip(trees, layout["tree_wires"]):
    ...         pt.TreeState(tree, wires, layout["work_wires"], "paper", branching=3)
    ...     pt.paper.CountIsomorphic(trees, **layout)
    >>> {tuple(layout.read(bits)["label_wires"]) for bits in pt.amplitudes(circuit, layout.wires)}
    {(0, 0, 1)}
    """

    def __init__(
        self,
        children: Sequence[Any],
        tree_wires: Registers,
        label_wires: Registers,
        work_wires: WiresLike = (),
        *,
        lengths: Sequence[int] | None = None,
        own_work: int = 0,
        branching: int | None = None,
    ) -> None:
        given = _Children(children, lengths, own_work, branching)
        wiring, counts = Wiring("CountIsomorphic"), given.counting_wires()
        trees = wiring.registers("tree_wires", tree_wires, counts["tree_wires"])
        labels = wiring.registers("label_wires", label_wires, counts["label_wires"])
        work = wiring.work(work_wires, given.work)[: given.work]
        call = count_isomorphic(trees, labels, work, circuits=given.circuits)
        self._init_from(call, wiring.labels, given.angles)

    @staticmethod
    def wire_counts(
        children: Sequence[Any],
        *,
        lengths: Sequence[int] | None = None,
        own_work: int = 0,
        branching: int | None = None,
    ) -> WireCounts:
        """The wires of each argument."""
        return _Children(children, lengths, own_work, branching).counting_wires()


class UncomputeRow(Subcircuit):
    """Algorithm 2: |σ(1)>...|σ(k)>|τ_σ(1)>...|τ_σ(k)>|N> to |0>...|0>|τ_σ(1)>...|τ_σ(k)>|N>.

    Here τ_i is |T_i>|m(i)>, and N_i holds m(i). As printed, it calls U_i backwards and forwards on
    all k slots, for each child that shares its length: at most 2k² controlled calls, and
    O(k² log ℓ) other gates.

    A slot holds |T_i>, then m(i) as qudits (0 is ``00`` and 1 is ``01``), then zeros. If the
    lengths differ, it ends with a tag of one wire per distinct length, shortest first, which is 1
    for the length of the tree in the slot.

    Args:
        children: U_1 to U_k. This and the keyword arguments are as in :class:`CountIsomorphic`.
        row_wires: the registers P_1 to P_k, each of ⌈log2(k + 1)⌉ wires.
        slot_wires: k slots of one width, which stand for the paper's registers T'_1 to T'_k.
        label_wires: the registers N_1 to N_k, each of ⌈log2 ℓ⌉ wires.
        work_wires: wires in |0> that return to |0>: the paper's B, and those that the U_i share.

    Two leaves, αβ with the labels 0 and 1, have changed places:

    >>> leaves = ["()", "()"]
    >>> layout = pt.paper.Layout(pt.paper.UncomputeRow.wire_counts(leaves))
    >>> slots = [0b1011_01, 0b1011_00]
    >>> start = layout.write(row_wires=[2, 1], slot_wires=slots, label_wires=[0, 1])
    >>> [bits] = pt.amplitudes([*start, pt.paper.UncomputeRow(leaves, **layout)], layout.wires)
    >>> layout.read(bits)["row_wires"]
    [0, 0]
    """

    def __init__(
        self,
        children: Sequence[Any],
        row_wires: Registers,
        slot_wires: Registers,
        label_wires: Registers,
        work_wires: WiresLike,
        *,
        lengths: Sequence[int] | None = None,
        own_work: int = 0,
        branching: int | None = None,
    ) -> None:
        given = _Children(children, lengths, own_work, branching)
        wiring, counts = Wiring("UncomputeRow"), given.uncomputing_wires()
        row = wiring.registers("row_wires", row_wires, counts["row_wires"])
        slots = wiring.registers("slot_wires", slot_wires, counts["slot_wires"])
        labels = wiring.registers("label_wires", label_wires, counts["label_wires"])
        work = wiring.work(work_wires, counts["work_wires"])[: counts["work_wires"]]
        end = max(given.lengths) + 2 * given.label
        contents = [slot[:end] for slot in slots]
        tags = [slot[end:] for slot in slots if len(slot) > end]
        settings = {"lengths": given.lengths, "circuits": given.circuits}
        call = uncompute_row(row, contents, tags, labels, work[0], work[1:], **settings)
        self._init_from(call, wiring.labels, given.angles)

    @staticmethod
    def wire_counts(
        children: Sequence[Any],
        *,
        lengths: Sequence[int] | None = None,
        own_work: int = 0,
        branching: int | None = None,
    ) -> WireCounts:
        """The wires of each argument."""
        return _Children(children, lengths, own_work, branching).uncomputing_wires()
