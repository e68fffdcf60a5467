import random

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import oracles
from tests.builders import execute, tree_state

SEVEN = "(((()))(()()))"


def check_state(tree):
    oracles.assert_same_terms(pt.amplitudes(*tree_state(tree)), oracles.compact_state(tree))


def gates(operator):
    """The number of PennyLane gates, found by decomposing."""
    return sum(gates(part) if hasattr(part, "block") else 1 for part in operator.decomposition())


@pytest.mark.parametrize(
    ("text", "strings"),
    [
        ("()", [""]),
        ("(())", [""]),
        ("(()())", ["01"]),
        ("((()))", ["10"]),
        (SEVEN, ["1010011100", "1100011010"]),
    ],
)
def test_small_states(text, strings):
    expected = dict.fromkeys(strings, len(strings) ** -0.5)
    oracles.assert_same_terms(pt.amplitudes(*tree_state(text)), expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("num_nodes", "count"), list(enumerate([1, 1, 2, 4, 9, 20, 48, 115, 286, 719], 1))
)
def test_every_tree_up_to_ten_nodes(num_nodes, count):
    trees = oracles.rooted_trees(num_nodes)
    assert len(trees) == count
    for seed, tree in enumerate(trees):
        check_state(oracles.shuffled(tree, seed))


@given(st.integers(3, 5), st.integers(3, 6), st.randoms(use_true_random=False))
def test_classes_of_three_to_five(count, size, rng):
    shapes = rng.sample(oracles.rooted_trees(size), 2 if size == 3 else 3)
    children = "".join(str(rng.choice(shapes)) for _ in range(count))
    check_state(oracles.shuffled(pt.Tree.parse(f"({children}()(()))"), rng.random()))


@pytest.mark.parametrize("seed", range(25))
def test_classes_inside_classes(seed):
    rng = random.Random(seed)

    def parent(children, count):
        return "(" + "".join(rng.choices(children, k=count)) + ")"

    inner = rng.choice([2, 3])
    children = [parent(["((()))", "(()())"], inner) for _ in range(3)]
    children.append(str(oracles.random_tree(3 * inner + 1, seed)))
    tree = parent(children, rng.choice([2, 3, 4]))
    check_state(oracles.shuffled(pt.Tree.parse(tree), seed))


def test_three_levels_of_classes():
    a, b = "((()))", "(()())"
    mixed, same = f"({a}{b})", f"({a}{a})"
    check_state(pt.Tree.parse(f"(({mixed}{same})({same}{mixed})({mixed}{mixed}))"))


@pytest.mark.parametrize("name", ["lightning.qubit", "default.qubit"])
@pytest.mark.parametrize("text", [SEVEN, "((()())(()()))", "((((())))((()())))"])
def test_dense_simulators_prepare_the_same_state(name, text):
    operator, data = tree_state(text)
    state = execute(qp.device(name, wires=len(operator.wires)), [operator], qp.state())
    expected = oracles.dense(oracles.compact_state(pt.Tree.parse(text)))
    np.testing.assert_allclose(state.reshape(2 ** len(data), -1)[:, 0], expected, atol=1e-12)


def test_a_long_path_meets_no_recursion_limit():
    path = pt.Tree.from_networkx(nx.path_graph(5000), root=0)
    assert pt.amplitudes(*tree_state(path)) == {"1" * 4998 + "0" * 4998: 1}


def test_cost_of_complete_binary_trees():
    small, large = (gates(tree_state(oracles.binary_tree(n))[0]) for n in (63, 127))
    assert large <= 8000
    assert large <= 4.6 * small


def test_isomorphic_siblings_get_no_cheaper_circuit():
    """The two trees have the same subtree sizes at the root, so they get the same insertion."""
    twins, strangers = tree_state("(((()))((())))")[0], tree_state(SEVEN)[0]
    assert gates(twins) == gates(strangers)


def test_labels_of_edges_are_ignored_with_a_warning():
    plain, graph = nx.DiGraph([(0, 1), (0, 2)]), nx.DiGraph([(0, 1, {"label": "x"}), (0, 2)])
    with pytest.warns(UserWarning, match="use GraphState"):
        found = tree_state(graph, labels="all")
    assert pt.amplitudes(*found) == pt.amplitudes(*tree_state(plain, labels="all"))


def test_spare_work_wires_stay_idle():
    operator = pt.TreeState(SEVEN, range(10), range(10, 15))
    assert len(operator.wires) == 15
    assert len(pt.amplitudes(operator, range(10))) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SEVEN, range(9), [10]), "needs 10 wires in wires, but got 9"),
        ((SEVEN, range(10)), "needs 1 work wire here, but got 0"),
        ((SEVEN, range(10), [3]), "Wire 3 is in both wires and work_wires"),
        ((SEVEN, [0] * 10, [10]), "distinct"),
        ((SEVEN, range(10), [10], "papre"), "Did you mean 'paper'"),
        ((nx.path_graph(3), range(2)), "which node is the root"),
        ((5, range(2)), "Expected a tree"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.TreeState(*arguments)


@pytest.mark.slow
def test_a_circuit_too_large_to_count_is_refused_with_a_lower_bound():
    operator, _ = tree_state(oracles.binary_tree(2**16 - 1))
    with pytest.raises(pt.LimitError, match=r"has more than [\d,]+ gates"):
        pt.amplitudes(operator)


def test_the_node_limit():
    with pytest.raises(pt.LimitError, match=r"200,001 nodes.*limit.*200,000"):
        pt.TreeState.wire_counts(oracles.star(200_000))


@pytest.mark.slow
def test_a_huge_circuit_is_refused_with_its_count():
    operator, _ = tree_state("(" + "(()())" * 3000 + ")")
    with pytest.raises(pt.LimitError, match=r"has [\d,]+ gates, and the limit"):
        pt.amplitudes(operator)
