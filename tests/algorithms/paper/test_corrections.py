"""The five places where the circuits depart from the paper, or fill a gap in it."""

from itertools import pairwise, permutations

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.compact import compact_circuit
from pl_treeiso.algorithms.paper import siblings
from pl_treeiso.algorithms.paper.tree import paper_circuit
from pl_treeiso.circuits.logic import is_zero
from pl_treeiso.templates import paper
from tests import oracles
from tests.algorithms.paper.support import build, exponents, padded_pairs
from tests.templates.paper.support import run, towers


def algorithm_3_as_printed(row):
    P, G = [None, *row], []
    for i in range(len(row), 1, -1):
        G.append(P[i])
        P[i], P[G[-1]] = P[G[-1]], P[i]
    return G


def marked(wires):
    """Prepares |0>. Its RZ is the only one in a circuit, so it counts the calls."""
    qp.RZ(0.0, wires[0])


@pytest.mark.parametrize(("k", "failures"), [(2, 0), (3, 2), (4, 14)])
def test_algorithm_3_fails_as_printed(k, failures):
    assert sum(algorithm_3_as_printed(row) != tower for tower, row in towers(k)) == failures


def test_algorithm_3_exchanges_values_and_clears_the_row():
    layout = paper.Layout(paper.RowToTower.wire_counts(3))
    found = run(paper.RowToTower(**layout), layout, row_wires=[2, 3, 1])
    assert algorithm_3_as_printed([2, 3, 1]) == [1, 3]
    assert found == {"row_wires": [0, 0, 0], "tower_wires": [1, 1], "work_wires": 0}


@pytest.mark.parametrize("others", [0, 3, 10])
def test_algorithm_2_calls_a_child_on_every_register(others):
    children, lengths = [marked] * 2 + [lambda wires: None] * others, [2] * 2 + [1] * others
    layout = paper.Layout(paper.UncomputeRow.wire_counts(children, lengths=lengths))
    cost = pt.resources(paper.UncomputeRow(children, **layout, lengths=lengths))
    assert cost.gate_counts["CRZ"] == 2 * 2 * len(children)


@pytest.mark.slow
def test_the_polynomial_bound_fails():
    trees = [padded_pairs(depth) for depth in range(2, 6)]
    assert [tree.num_nodes for tree in trees] == [21, 85, 341, 1365]
    slopes = exponents(paper_circuit, trees)
    assert all(later > earlier + 0.7 for earlier, later in pairwise(slopes))
    assert max(exponents(lambda tree, *_: compact_circuit(tree), trees[1:])) < 2


def test_the_zero_test_covers_work_wires(monkeypatch):
    """SWAP prepares |0>, and undoing it on |1> leaves 0 in the register and 1 in the work wire."""
    children = [lambda wires: qp.X(wires[0]), qp.SWAP]
    options = {"lengths": [1, 1], "own_work": 1}

    def after(kind, **values):
        layout = paper.Layout(kind.wire_counts(children, **options))
        return run(kind(children, **layout, **options), layout, **values)

    def labels_and_row():
        return (
            after(paper.CountIsomorphic, tree_wires=[1, 0])["label_wires"],
            after(paper.UncomputeRow, row_wires=[1, 2], slot_wires=[0b100, 0])["row_wires"],
        )

    assert labels_and_row() == ([0, 0], [0, 0])
    monkeypatch.setattr(siblings, "_is_blank", lambda circuit, tree, work: is_zero(*tree))
    assert labels_and_row() == ([0, 1], [2, 0])


def test_undoing_one_tree_on_another_dirties_work_wires():
    cherry, wires = build(paper_circuit, "(()())")
    path, _ = build(paper_circuit, "((()))", branching=2)
    with pytest.raises(pt.TreeisoError, match="does not end in"):
        pt.amplitudes([path, cherry.adjoint()], wires)


def test_registers_of_different_lengths_are_packed_end_to_end():
    children = ["αβ00", "ααβ00β00", "αααβ00β00β00"]
    expected = {
        f"α{''.join(order)}β".translate(oracles.QUDITS): 6**-0.5 for order in permutations(children)
    }
    oracles.assert_same_terms(pt.amplitudes(*build(paper_circuit, "(()(())((())))")), expected)


def test_registers_of_different_lengths_take_polynomially_many_gates():
    """With paths of 1..k nodes as children, n is about k²/2 and there are k! layouts."""
    paths = ["(" * n + ")" * n for n in range(1, 65)]
    trees = [pt.Tree.parse(f"({''.join(paths[:k])})") for k in (8, 16, 32, 64)]
    assert max(exponents(paper_circuit, trees)) < 2.3


def test_algorithm_6_undoes_the_preparations():
    """No test in the computational basis tells |+> from |->."""
    states = [qp.Hadamard, lambda wires: [qp.X(wires), qp.Hadamard(wires)]]
    layout = paper.Layout(paper.UncomputeStateRow.wire_counts(states, width=1))
    operator = paper.UncomputeStateRow(states, **layout)
    minus_plus = [*layout.write(registers=[1, 0]), *map(qp.Hadamard, layout["registers"])]
    oracles.assert_same_terms(
        pt.amplitudes([*layout.write(row_wires=[2, 1]), *minus_plus, operator], layout.wires),
        pt.amplitudes(minus_plus, layout.wires),
    )
    assert pt.resources(operator).gate_counts["H"] == 2 * 2**2
