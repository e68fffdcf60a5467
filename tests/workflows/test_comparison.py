import csv
from itertools import combinations_with_replacement, product

import networkx as nx
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import oracles
from tests.data import DATA, PROJECT, needs

A, SAME, OTHER = "(((()))(()()))", "((()())((())))", "((()())(()()))"
SPARSE = "treeiso.sparse"
TESTS = ["swap", "overlap", "destructive"]


def check_pairs(trees, rooted=True, **settings):
    for seed, (a, b) in enumerate(combinations_with_replacement(trees, 2)):
        b = oracles.shuffled(b, seed)
        result, expected = pt.compare(a, b, rooted, **settings), oracles.isomorphic(a, b, rooted)
        assert result.isomorphic is expected
        assert result.fidelity == pytest.approx(float(expected), abs=1e-9)


@pytest.mark.slow
def test_the_seven_node_pairs_on_lightning():
    same, other = pt.compare(A, SAME), pt.compare(A, OTHER)
    assert (same.isomorphic, same.fidelity, other.isomorphic, other.fidelity) == (True, 1, False, 0)
    assert (same.device, same.qubits, same.circuits, same.shots) == ("lightning.qubit", 22, 1, None)
    assert same.gates == 38
    assert same
    assert not other


def test_the_default_device_follows_the_width():
    eight = f"({A})"
    assert (pt.compare(eight, eight).device, pt.compare(eight, eight).qubits) == (SPARSE, 26)


@pytest.mark.slow
@pytest.mark.parametrize("num_nodes", range(1, 8))
def test_all_pairs_of_rooted_trees(num_nodes):
    check_pairs(oracles.rooted_trees(num_nodes), device=SPARSE if num_nodes > 5 else None)


@pytest.mark.slow
@pytest.mark.parametrize("num_nodes", range(1, 10))
def test_all_pairs_of_unrooted_trees(num_nodes):
    graphs = nx.nonisomorphic_trees(num_nodes) if num_nodes > 1 else [nx.empty_graph(1)]
    hung = [(graph, seed % num_nodes) for seed, graph in enumerate(graphs)]
    for (a, root), (b, _) in combinations_with_replacement(hung, 2):
        first = pt.Tree.from_networkx(a, root)
        second = oracles.shuffled(pt.Tree.from_networkx(b, num_nodes - 1))
        result = pt.compare(first, second, rooted=False, device=SPARSE if num_nodes > 5 else None)
        assert result.isomorphic is nx.is_isomorphic(a, b)
        assert result.circuits <= 2


@pytest.mark.parametrize(("test", "fold"), list(product(TESTS, [False, True])))
@pytest.mark.parametrize(
    ("device", "shots"), [("lightning.qubit", None), (SPARSE, None), (SPARSE, 64)]
)
def test_all_three_tests_agree_folded_or_not(test, fold, device, shots):
    settings = {"test": test, "fold": fold, "device": device, "shots": shots, "seed": 5}
    pairs = [("()", "()"), ("(())", "(())"), ("(()())", "((()))"), ("((())())", "(()(()))")]
    pairs += [(A, SAME), (A, OTHER), (OTHER, OTHER)] if fold or device == SPARSE else []
    for a, b in pairs:
        expected = oracles.isomorphic(pt.Tree.parse(a), pt.Tree.parse(b))
        assert pt.compare(a, b, **settings).isomorphic is expected


@given(st.integers(8, 60), st.integers(0, 10**6), st.sampled_from(["swap", "overlap"]))
def test_random_trees_against_copies_and_near_copies(num_nodes, seed, test):
    tree = oracles.random_tree(num_nodes, seed)
    graph, leaf = tree.to_networkx(), num_nodes - 1
    graph.remove_node(leaf)
    graph.add_edge(leaf, seed % leaf)
    for other in (oracles.shuffled(tree, seed), pt.Tree.from_networkx(graph)):
        result = pt.compare(tree, other, test=test, device=SPARSE)
        assert result.fidelity == oracles.isomorphic(tree, other)


@pytest.mark.slow
@pytest.mark.parametrize("num_nodes", range(1, 7))
def test_all_pairs_in_the_paper_encoding(num_nodes):
    check_pairs(oracles.rooted_trees(num_nodes), encoding="paper", device=SPARSE)


@pytest.mark.slow
@pytest.mark.parametrize("num_nodes", range(1, 11))
def test_folding_brings_every_tree_up_to_ten_nodes_to_lightning(num_nodes):
    for seed, tree in enumerate(oracles.rooted_trees(num_nodes)):
        a, b = oracles.shuffled(tree, seed), oracles.shuffled(tree, seed + 1)
        result = pt.compare(a, b, fold=True)
        assert (result.isomorphic, result.device) == (True, "lightning.qubit")
        assert result.qubits <= 19


def test_folding_brings_the_paper_encoding_to_lightning():
    check_pairs(oracles.rooted_trees(3), encoding="paper", fold=True, device="lightning.qubit")


def test_the_result_says_what_folding_did():
    folded = pt.compare(A, SAME, fold=True)
    assert (folded.qubits_built, folded.qubits) == (22, 10)
    trivial = pt.compare("((())())", "(()(()))", fold=True)
    assert (trivial.isomorphic, trivial.qubits, trivial.circuits) == (True, 0, 0)
    assert "nothing for the device to decide" in trivial.reason


def test_different_sizes_run_no_circuit():
    result = pt.compare("(a,b);", "(a,b,c);")
    assert (result.isomorphic, result.device, result.circuits) == (False, None, 0)
    assert result.reason == "The trees have 3 and 4 nodes, so no circuit was run."


def test_shots_give_an_error_bound_and_repeat_by_seed():
    same = pt.compare(A, SAME, shots=30, device=SPARSE)
    assert (same.isomorphic, same.shots, same.error_bound) == (True, 30, 2**-30)
    first, again, other = (
        pt.compare(A, OTHER, shots=500, device=SPARSE, seed=s) for s in (1, 1, 2)
    )
    assert (first.isomorphic, first.error_bound) == (False, 0)
    assert first.interval[0] == 0 < first.interval[1] < 0.25
    assert first == again
    assert first.record.readings != other.record.readings


def test_an_unseeded_run_names_the_seed_that_repeats_it():
    first = pt.compare("(()())", "((()))", shots=500)
    assert pt.compare("(()())", "((()))", shots=500, seed=first.as_dict()["seed"]) == first


def test_too_few_shots_are_inconclusive():
    result = pt.compare("(a,b);", "(a,b);", shots=3)
    assert result.isomorphic is None
    assert "Use at least 7 shots" in result.reason
    with pytest.raises(pt.InconclusiveError, match="at least 7"):
        bool(result)


def test_devices_by_object_name_and_file():
    device = qp.device("default.qubit", wires=list("abcdefg"))
    assert pt.compare("(()())", "(()())", device=device).device == "default.qubit"
    assert pt.compare("(()())", "((()))", device="default.mixed").isomorphic is False
    assert pt.compare(A, SAME, config=PROJECT / "configs" / "sparse.toml").device == SPARSE


def test_refusals():
    with pytest.raises(pt.LimitError, match=r'needs 237 qubits.*Use device "treeiso.sparse"'):
        pt.compare(oracles.star(60), oracles.star(60), device="lightning.qubit")
    with pytest.raises(pt.TreeisoError, match="Did you mean 'shots'"):
        pt.compare(A, A, shot=5)
    with pytest.raises(pt.TreeisoError, match="rooted=False"):
        pt.compare(nx.path_graph(3), nx.path_graph(4))
    small = {"device": SPARSE, "options": {"max_memory": 2**20}}
    with pytest.raises(pt.LimitError, match="too many branches"):
        pt.compare(oracles.star(9), oracles.star(9), config=small, encoding="paper")


@pytest.mark.slow
def test_large_trees():
    path = nx.path_graph(5000)
    assert pt.compare(path, path, rooted=False).isomorphic is True
    tree = oracles.random_tree(3000, seed=1)
    assert pt.compare(tree, oracles.shuffled(tree)).fidelity == 1
    assert pt.compare(tree, oracles.random_tree(3000, seed=2)).fidelity == 0


@needs("trees")
def test_real_trees_match_shuffled_copies():
    with open(DATA / "trees" / "SOURCES.tsv", encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["trees"] != "0"]
    assert len(rows) == 12
    for row in rows:
        for tree in pt.read_trees(DATA / "trees" / row["file"]):
            assert pt.compare(tree, oracles.shuffled(tree)).fidelity == 1
