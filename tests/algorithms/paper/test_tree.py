"""Section 2 as a whole: the state of a tree, and the swap test."""

from itertools import combinations_with_replacement, product
from math import ceil, log2

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.paper.polynomial import polynomial_circuit
from pl_treeiso.algorithms.paper.tree import paper_circuit
from pl_treeiso.circuits.circuit import flatten
from tests import oracles
from tests.algorithms.paper.support import build, check, gates, random_ranks

both_circuits = pytest.mark.parametrize("circuit", [paper_circuit, polynomial_circuit])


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


@both_circuits
@pytest.mark.parametrize(
    ("text", "ranks", "strings"),
    [
        ("()", [], ["αβ"]),
        ("((()))", [], ["αααβββ"]),
        ("(()())", [], ["ααβ0αβ1β", "ααβ1αβ0β"]),
        ("(()(()))", [], ["αααβ0β0αβ0β", "ααβ0ααβ0β0β"]),
        ("(())", [1, 2], ["α01α10ββ"]),
        ("(()())", [0, 1, 1], ["α0α1β0α1β1β", "α0α1β1α1β0β"]),
        ("(()())", [0, 0, 1], ["α0α0β0α1β0β", "α0α1β0α0β0β"]),
    ],
)
def test_known_states(circuit, text, ranks, strings):
    expected = {each.translate(oracles.QUDITS): len(strings) ** -0.5 for each in strings}
    oracles.assert_same_terms(pt.amplitudes(*build(circuit, text, ranks)), expected)


@both_circuits
@pytest.mark.parametrize("n", range(1, 8))
def test_every_small_tree_has_the_papers_state(circuit, n):
    for seed, tree in enumerate(oracles.rooted_trees(n)):
        operator, wires = build(circuit, oracles.shuffled(tree, seed))
        oracles.assert_same_terms(pt.amplitudes(operator, wires), oracles.paper_state(tree))
        assert len(wires) == 2 * (2 * n + ceil(log2(max(tree.max_branching, 1))) * (n - 1))


@both_circuits
@pytest.mark.parametrize("n", range(1, 6))
def test_every_small_tree_with_every_choice_of_two_ranks(circuit, n):
    for tree in oracles.rooted_trees(n):
        for ranks in product(range(2), repeat=n):
            check(circuit, tree, ranks)


@both_circuits
@pytest.mark.parametrize("n", [6, 7])
def test_small_trees_with_random_ranks(circuit, n):
    for seed, tree in enumerate(oracles.rooted_trees(n)):
        check(circuit, oracles.shuffled(tree, seed), random_ranks(tree, 2 + seed % 4, seed))


@both_circuits
@pytest.mark.parametrize(
    "text",
    [
        "((()())((()))(()()))",
        "((()(()))()((())())(()))",
        "(((()()))()(()()())((())()))",
        "((((())()))(())(((((())))))()(()()))",
    ],
)
def test_equal_and_unequal_siblings_together(circuit, text):
    check(circuit, pt.Tree.parse(text))


@both_circuits
@pytest.mark.parametrize("branching", [3, 5, 9])
def test_a_larger_branching_factor_widens_the_labels(circuit, branching):
    tree = pt.Tree.parse("(()(()())())")
    check(circuit, tree, branching=branching)
    assert len(build(circuit, tree, branching=branching)[1]) == 2 * (12 + 5 * ceil(log2(branching)))


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_the_work_wires_of_the_printed_circuit_serve_both_methods(method):
    tree = pt.Tree.parse("((()())()((()))(()))")
    data, work = pt.TreeState.wire_counts(tree, "paper", method="paper")
    state = pt.TreeState(tree, range(data), range(data, data + work), "paper", method=method)
    oracles.assert_same_terms(pt.amplitudes(state, range(data)), oracles.paper_state(tree))
    circuit = paper_circuit if method == "paper" else polynomial_circuit
    assert pt.resources(state).gates == gates(circuit, tree)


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
    check(paper_circuit, tree)
    check(polynomial_circuit, tree)
    found = fidelities([swap_test(tree, tree), swap_test(tree, other)])
    assert found == pytest.approx([1, 0], abs=1e-9)


@both_circuits
def test_a_star_with_20_leaves_builds(circuit):
    operator, wires = build(circuit, oracles.star(20))
    listed = flatten([operator.as_call(range(len(operator.wires)))])
    assert len(wires) == 2 * (42 + 5 * 20)
    assert sum(len(gate.targets) for gate in listed) == pt.resources(operator).gates


@both_circuits
def test_a_long_path_meets_no_recursion_limit(circuit):
    [bits] = pt.amplitudes(*build(circuit, "(" * 3000 + ")" * 3000))
    assert bits == "10" * 3000 + "11" * 3000


def test_the_printed_circuit_keeps_its_count_and_is_refused_with_it():
    tree = oracles.binary_tree(127)
    assert gates(paper_circuit, tree) == 223_580_304
    with pytest.raises(pt.LimitError, match="has 223,580,304 gates"):
        pt.amplitudes(*build(paper_circuit, tree))
