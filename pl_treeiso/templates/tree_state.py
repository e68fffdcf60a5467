"""The operator that prepares a tree's state."""

from collections.abc import Iterable, Sequence
from typing import get_args

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.compact import compact_circuit, compact_width
from pl_treeiso.algorithms.paper.polynomial import polynomial_circuit
from pl_treeiso.algorithms.paper.tree import label_qudits, paper_circuit, paper_width
from pl_treeiso.choices import Encoding, Labels, TreeMethod, check_choice
from pl_treeiso.circuits.circuit import Block
from pl_treeiso.errors import LimitError, TreeisoError, unknown_name
from pl_treeiso.graphs.notes import Reducer, warn_of
from pl_treeiso.graphs.rules import ComparisonRules
from pl_treeiso.sequences import is_graph
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring
from pl_treeiso.trees import Tree, TreeLike, as_tree
from pl_treeiso.trees.labels import (
    LabelledTree,
    alphabet_of,
    check_rooted,
    normalized_name,
    rank_bits,
    reduced_tree,
)

MAX_NODES = {"compact": 200_000, "paper": 10_000}
"""The largest tree of each encoding. Describing its circuit takes up to about 1 GiB."""

MAX_WIRES = 2_000_000
"""The widest state, which only labels can reach."""


def as_rooted_tree(value: TreeLike) -> Tree:
    return check_rooted(as_tree(value))


def tree_circuit(
    labelled: LabelledTree,
    encoding: str,
    branching: int | None = None,
    method: str = "auto",
    alphabet: Sequence[str] | None = None,
) -> tuple[Block, int]:
    """The block that prepares a tree's state, and how many of its leading wires hold the state."""
    check_choice("encoding", encoding)
    tree = labelled.tree
    if tree.num_nodes > MAX_NODES[encoding]:
        other = " or the compact encoding" * (tree.num_nodes <= MAX_NODES["compact"])
        raise LimitError(
            f"The tree has {tree.num_nodes:,} nodes, and the limit for a circuit in the {encoding} "
            f"encoding is {MAX_NODES[encoding]:,}. Use a smaller tree{other}."
        )
    alphabet = alphabet_of([labelled]) if alphabet is None else alphabet
    ranks, bits = labelled.ranks(alphabet), rank_bits(alphabet)
    if encoding == "compact":
        if (width := compact_width(tree.num_nodes, bits)) > MAX_WIRES:
            raise LimitError(
                f"With {len(alphabet):,} labels, the tree's state takes {width:,} qubits, and the "
                f"limit is {MAX_WIRES:,}. Use a smaller tree, or compare shapes alone."
            )
        return compact_circuit(tree, ranks, bits), width

    if branching is None:
        branching = tree.max_branching
    if not isinstance(branching, int) or branching < tree.max_branching:
        raise TreeisoError(
            f"branching is {branching!r}, but a node of this tree has {tree.max_branching} "
            "children. Give a whole number at least that large, or leave it out."
        )
    build = paper_circuit if method == "paper" else polynomial_circuit
    label = label_qudits(branching)
    return build(tree, label, ranks, bits), paper_width(tree.num_nodes, label, bits)


def requested_circuit(
    value: TreeLike,
    encoding: str,
    branching: int | None,
    method: str,
    labels: Labels | None,
    suppress: bool | None,
    alphabet: Iterable[str] | None,
) -> tuple[Block, int]:
    """:func:`tree_circuit` for the arguments of :class:`TreeState`."""
    tree = as_rooted_tree(value)
    if method not in get_args(TreeMethod):
        raise unknown_name("method for a tree", method, get_args(TreeMethod))
    if method == "paper" and encoding == "compact":
        raise TreeisoError(
            "Method 'paper' builds the paper's state. Add encoding='paper', or leave it out."
        )
    rules = ComparisonRules.of([tree], True, labels, suppress)
    if not isinstance(reduced := Reducer(rules)(tree), Tree):
        warn_of(["TreeState ignores the labels of edges. To count them, use GraphState."])
        reduced = reduced_tree(tree, True, rules.labels, rules.suppress)
    letters = None if alphabet is None else checked_alphabet(alphabet, rules.labels)
    return tree_circuit(LabelledTree.of(reduced), encoding, branching, method, letters)


def checked_alphabet(names: Iterable[str], labels: Labels) -> list[str]:
    """A user's alphabet, sorted and in the form in which names are compared."""
    if labels == "none":
        raise TreeisoError('An alphabet needs labels="leaves" or "all". Add that, or leave it out.')
    collection = isinstance(names, Iterable) and not (isinstance(names, str) or is_graph(names))
    listed = list(names) if collection else [None]
    if not all(isinstance(name, str) for name in listed):
        raise TreeisoError("alphabet must be a collection of names, such as ['a', 'b'].")
    inner = [""] * (labels == "leaves")
    return sorted({*map(normalized_name, map(str, listed)), *inner})


class TreeState(Subcircuit):
    """Take |0...0> to a state that is equal for isomorphic trees and orthogonal for all others.

    The circuit is built from subtree sizes, each node's own label and the input order. Which
    siblings are isomorphic is found while it runs.

    Args:
        tree: a rooted :class:`~pl_treeiso.Tree`, its text, or a directed networkx graph.
        wires: the wires that receive the state. :meth:`wire_counts` says how many.
        work_wires: wires in |0> that return to |0>. Spare ones stay idle.
        encoding: ``"compact"`` (2n - 4 wires), or ``"paper"`` for the state of the paper's
            section 2, with two wires per qudit.
        branching: the paper's ℓ, if larger than this tree's own. Two trees under comparison
            share the larger one. The compact encoding ignores it.
        method: for the paper's state, ``"auto"`` takes polynomially many gates, and ``"paper"`` is
            the circuit as printed.
        labels: whose names count: ``"none"``, ``"leaves"`` or ``"all"``. By default none, or all
            for a molecule.
        suppress: whether to drop the nodes that have one child. By default with ``"leaves"``.
        alphabet: the labels whose ranks the nodes carry, by default the tree's own. Two trees
            under comparison must share theirs.

    >>> tree = pt.Tree.parse("(((()))(()()))")
    >>> state = pt.TreeState(tree, wires=range(10), work_wires=[10])
    >>> for bits, amplitude in pt.amplitudes(state, wires=range(10)).items():
    ...     print(bits, f"{amplitude.real:.4f}")
    1010011100 0.7071
    1100011010 0.7071
    """

    def __init__(
        self,
        tree: TreeLike,
        wires: WiresLike,
        work_wires: WiresLike = (),
        encoding: Encoding = "compact",
        *,
        branching: int | None = None,
        method: TreeMethod = "auto",
        labels: Labels | None = None,
        suppress: bool | None = None,
        alphabet: Iterable[str] | None = None,
    ) -> None:
        block, width = requested_circuit(
            tree, encoding, branching, method, labels, suppress, alphabet
        )
        wiring = Wiring("TreeState")
        data = wiring.register("wires", wires, width)
        work = wiring.work(work_wires, block.num_wires - width)
        self._init_from(block.apply(data, work), wiring.labels)

    @staticmethod
    def wire_counts(
        tree: TreeLike,
        encoding: Encoding = "compact",
        *,
        branching: int | None = None,
        method: TreeMethod = "auto",
        labels: Labels | None = None,
        suppress: bool | None = None,
        alphabet: Iterable[str] | None = None,
    ) -> tuple[int, int]:
        """The numbers of data wires and of work wires.

        >>> pt.TreeState.wire_counts("(((()))(()()))")
        (10, 1)
        >>> pt.TreeState.wire_counts("((a,b),(c,d));", labels="leaves")
        (31, 1)
        """
        block, width = requested_circuit(
            tree, encoding, branching, method, labels, suppress, alphabet
        )
        return width, block.num_wires - width
