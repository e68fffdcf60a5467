"""Every result says what decided it, and claims only what ran."""

import pytest

import pl_treeiso as pt
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.requests import Request
from pl_treeiso.workflows.terms import TermsRun
from tests import labelled, oracles
from tests.data import DATA, needs

SPARSE = "treeiso.sparse"
TIED, TIED_AGAIN = "(((()))(()()))", "((()())((())))"
PLAIN, PLAIN_AGAIN = "((())())", "(()(()))"
TREES = [TIED, TIED_AGAIN, PLAIN, PLAIN_AGAIN, "(()()()())"]


@pytest.mark.parametrize(
    ("a", "b", "fold", "decided_by", "single_term"),
    [
        (TIED, PLAIN, False, "counting", False),
        (TIED, TIED_AGAIN, False, "device", False),
        (TIED, TIED_AGAIN, True, "device", False),
        (PLAIN, PLAIN_AGAIN, False, "device", True),
        (PLAIN, PLAIN_AGAIN, True, "folding", True),
    ],
)
def test_a_comparison(a, b, fold, decided_by, single_term):
    result = pt.compare(a, b, fold=fold, shots=20, device=SPARSE)
    assert (result.decided_by, result.single_term) == (decided_by, single_term)
    assert ("single term" in result.reason) == single_term
    assert result.shots == (20 if decided_by == "device" else None)
    assert result.as_dict()["decided_by"] == decided_by


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("shots", [None, 20])
@pytest.mark.parametrize("fold", [False, True])
def test_a_classification(fold, shots, copies, tmp_path):
    trees = TREES[:4] * copies + TREES[4:]
    expected = (1, 2 * copies * fold, (4 - 2 * fold) * copies, 2 * copies)
    plain = pt.classify(trees, fold=fold, shots=shots)
    saved = pt.classify(trees, fold=fold, shots=shots, output=tmp_path / "r.json")
    for classes in (plain, saved, pt.load_result(tmp_path / "r.json")):
        assert (classes.decided, classes.shots) == (expected, shots)
        assert classes.circuits == plain.circuits > 0


def test_no_shots_are_claimed_where_folding_decided_everything(tmp_path):
    classes = pt.classify(TREES[2:], fold=True, shots=4000, noisy=True)
    assert (classes.decided, classes.shots, classes.circuits) == ((1, 2, 0, 2), None, 0)
    found = pt.search(PLAIN, TREES, fold=True, shots=4000, output=tmp_path / "r.json")
    for each in (found, pt.load_result(tmp_path / "r.json")):
        assert (each, each.decided, each.shots) == ([2, 3], (3, 2, 0, 2), None)
    request = Request.of([pt.Tree.parse(PLAIN)], True, Settings(fold=True, shots=4000))
    state = TermsRun.of_state(request, None).run()["result"]
    assert (state["decided_by"], state["shots"], state["values"]) == ("folding", None, "amplitudes")


@pytest.mark.parametrize("size", range(1, 8))
def test_a_single_term_is_claimed_only_of_states_that_have_one(size):
    for tree in oracles.rooted_trees(size):
        if pt.compare(tree, tree, device=SPARSE).single_term:
            assert len(oracles.compact_state(tree)) == 1


@needs("labelled")
def test_the_share_of_single_terms_in_real_gene_trees():
    trees = pt.read_trees(DATA / "labelled" / "astral_primates_first100.tre")
    classes = pt.classify([*trees, *map(labelled.shuffled, trees)], labels="leaves")
    assert classes.decided == (0, 0, 200, 2 * 97)
