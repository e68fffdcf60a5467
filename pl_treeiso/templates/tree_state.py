"""The operator that prepares a tree's state."""

from typing import Any

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.compact import compact_circuit, compact_width
from pl_treeiso.algorithms.paper.tree import label_qudits, paper_circuit, paper_width
from pl_treeiso.circuits.circuit import Block
from pl_treeiso.errors import LimitError, TreeisoError, unknown
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring
from pl_treeiso.trees import Tree, as_tree

MAX_NODES = {"compact": 200_000, "paper": 10_000}
"""The largest tree of each encoding. Describing its circuit takes up to about 1 GiB."""


def as_rooted_tree(value: Any) -> Tree:
    tree = as_tree(value)
    if not tree.rooted:
        raise TreeisoError(
            "This graph does not say which node is the root. Name one (--root NAME, or "
            "Tree.from_networkx(graph, root=...)), or compare without roots (--unrooted, or "
            "rooted=False)."
        )
    return tree


def tree_circuit(tree: Any, encoding: str, branching: int | None = None) -> tuple[Block, int]:
    """The block that prepares a tree's state, and how many of its leading wires hold the state."""
    tree = as_rooted_tree(tree)
    if encoding not in tuple(MAX_NODES):
        raise unknown("encoding", encoding, MAX_NODES)
    if tree.num_nodes > MAX_NODES[encoding]:
        other = " or the compact encoding" * (tree.num_nodes <= MAX_NODES["compact"])
        raise LimitError(
            f"The tree has {tree.num_nodes:,} nodes, and the limit for a circuit in the {encoding} "
            f"encoding is {MAX_NODES[encoding]:,}. Use a smaller tree{other}."
        )
    if encoding == "compact":
        return compact_circuit(tree), compact_width(tree.num_nodes)
    if branching is None:
        branching = tree.max_branching
    if not isinstance(branching, int) or branching < tree.max_branching:
        raise TreeisoError(
            f"branching is {branching!r}, but a node of this tree has {tree.max_branching} "
            "children. Give a whole number at least that large, or leave it out."
        )
    label = label_qudits(branching)
    return paper_circuit(tree, label), paper_width(tree.num_nodes, label)


class TreeState(Subcircuit):
    """Take |0...0> to a state that is equal for isomorphic trees and orthogonal for all others.

    The circuit is built from subtree sizes and the input order alone. Which siblings are
    isomorphic is found while it runs.

    Args:
        tree: a rooted :class:`~pl_treeiso.Tree`, its text, or a directed networkx graph.
        wires: the wires that receive the state. :meth:`wire_counts` says how many.
        work_wires: wires in |0> that return to |0>. Spare ones stay idle.
        encoding: ``"compact"`` (2n - 4 wires), or ``"paper"`` for the state of the paper's
            section 2, with two wires per qudit.
        branching: the paper's ℓ, if larger than this tree's own. Two trees under comparison
            share the larger one. The compact encoding ignores it.

    >>> tree = pt.Tree.parse("(((()))(()()))")
    >>> state = pt.TreeState(tree, wires=range(10), work_wires=[10])
    >>> for bits, amplitude in pt.amplitudes(state, wires=range(10)).items():
    ...     print(bits, f"{amplitude.real:.4f}")
    1010011100 0.7071
    1100011010 0.7071
    """

    def __init__(
        self,
        tree: Tree | str,
        wires: WiresLike,
        work_wires: WiresLike = (),
        encoding: str = "compact",
        *,
        branching: int | None = None,
    ) -> None:
        block, width = tree_circuit(tree, encoding, branching)
        wiring = Wiring("TreeState")
        data = wiring.register("wires", wires, width)
        work = wiring.work(work_wires, block.num_wires - width)
        self._init_from(block.apply(data, work), wiring.labels)

    @staticmethod
    def wire_counts(
        tree: Tree | str, encoding: str = "compact", *, branching: int | None = None
    ) -> tuple[int, int]:
        """The numbers of data wires and of work wires.

        >>> pt.TreeState.wire_counts("(((()))(()()))")
        (10, 1)
        """
        block, width = tree_circuit(tree, encoding, branching)
        return width, block.num_wires - width
