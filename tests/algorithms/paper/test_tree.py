"""Section 2 as a whole: the state of a tree, and the swap test."""

from itertools import combinations_with_replacement
from math import ceil, log2

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.circuits.circuit import flatten
from tests import oracles
from tests.builders import tree_state


def check(tree, **options):
    """Leaving the work wires out of ``amplitudes`` asserts that they are back at zero."""
    operator, wires = tree_state(tree, "paper", **options)
    oracles.assert_same_terms(pt.amplitudes(operator, wires), oracles.paper_state(tree, **options))
    return len(wires)


def swap_test(a, b):
    options = {"encoding": "paper", "branching": max(a.max_branching, b.max_branching)}
    (data, work), (_, other) = (pt.TreeState.wire_counts(tree, **options) for tree in (a, b))
    layout = pt.paper.Layout({"control": 1, "a": data, "b": data, "work": max(work, other)})
    operations = [
        pt.TreeState(a, layout["a"], layout["work"], **options),
        pt.TreeState(b, layout["b"], layout["work"], **options),
        pt.SwapTest(0, layout["a"], layout["b"]),
    ]
    return qp.tape.QuantumScript(operations, [qp.expval(qp.Z(0))])


def fidelities(tapes):
    return list(qp.execute(tapes, qp.device("treeiso.sparse")))


@pytest.mark.parametrize(
    ("text", "strings"),
    [
        ("()", ["αβ"]),
        ("((()))", ["αααβββ"]),
        ("(()())", ["ααβ0αβ1β", "ααβ1αβ0β"]),
        ("(()(()))", ["αααβ0β0αβ0β", "ααβ0ααβ0β0β"]),
    ],
)
def test_known_states(text, strings):
    expected = {each.translate(oracles.QUDITS): len(strings) ** -0.5 for each in strings}
    oracles.assert_same_terms(pt.amplitudes(*tree_state(text, "paper")), expected)


@pytest.mark.parametrize("n", range(1, 8))
def test_every_small_tree_has_the_papers_state(n):
    for seed, tree in enumerate(oracles.rooted_trees(n)):
        label = ceil(log2(max(tree.max_branching, 1)))
        assert check(oracles.shuffled(tree, seed)) == 2 * (2 * n + label * (n - 1))


@pytest.mark.parametrize(
    "text",
    [
        "((()())((()))(()()))",
        "((()(()))()((())())(()))",
        "(((()()))()(()()())((())()))",
        "((((())()))(())(((((())))))()(()()))",
    ],
)
def test_equal_and_unequal_siblings_together(text):
    assert check(pt.Tree.parse(text)) > 0


@pytest.mark.parametrize("branching", [3, 5, 9])
def test_a_larger_branching_factor_widens_the_labels(branching):
    width = check(pt.Tree.parse("(()(()())())"), branching=branching)
    assert width == 2 * (12 + 5 * ceil(log2(branching)))


@pytest.mark.parametrize("n", range(1, 7))
def test_the_swap_test_on_all_pairs(n):
    pairs = list(combinations_with_replacement(oracles.rooted_trees(n), 2))
    tapes = [swap_test(a, oracles.shuffled(b, seed)) for seed, (a, b) in enumerate(pairs)]
    expected = [float(oracles.isomorphic(a, b)) for a, b in pairs]
    assert fidelities(tapes) == pytest.approx(expected, abs=1e-9)


def test_the_swap_test_gate_by_gate():
    """The device has a shortcut for a final SwapTest, which its decomposition does not take."""
    a, b, c = map(pt.Tree.parse, ["(()(()))", "((())())", "((()()))"])
    tapes = [
        tape.copy(operations=[*tape.operations[:2], *tape.operations[2].decomposition()])
        for tape in (swap_test(a, b), swap_test(a, c))
    ]
    assert fidelities(tapes) == pytest.approx([1, 0], abs=1e-9)


def test_the_complete_binary_tree_of_15_nodes():
    tree = oracles.binary_tree(15)
    other = pt.Tree.parse("(((()())(()()))((()())((()))))")
    assert check(tree) == 88
    found = fidelities([swap_test(tree, tree), swap_test(tree, other)])
    assert found == pytest.approx([1, 0], abs=1e-9)


def test_a_star_with_20_leaves_builds():
    operator, wires = tree_state(oracles.star(20), "paper")
    gates = flatten([operator.as_call(range(len(operator.wires)))])
    assert len(wires) == 2 * (42 + 5 * 20)
    assert sum(len(gate.targets) for gate in gates) == pt.resources(operator).gates


def test_a_long_path_meets_no_recursion_limit():
    [bits] = pt.amplitudes(*tree_state("(" * 3000 + ")" * 3000, "paper"))
    assert bits == "10" * 3000 + "11" * 3000


def test_a_run_that_is_too_large_is_refused_with_its_count():
    tree = oracles.binary_tree(127)
    gates = pt.resources(tree, encoding="paper").gates
    with pytest.raises(pt.LimitError, match=f"has {gates:,} gates"):
        pt.amplitudes(*tree_state(tree, "paper"))
