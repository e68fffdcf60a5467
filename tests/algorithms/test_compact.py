"""The compact encoding with labels, against the words that its definition lists."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import labelled, oracles
from tests.builders import tree_state


def terms(tree, encoding="compact", **options):
    return pt.amplitudes(*tree_state(tree, encoding, **options))


@pytest.mark.parametrize(
    ("nodes", "letters"), [(1, "abc"), (2, "abc"), (3, "abc"), (4, "abc"), (5, "ab"), (6, "ab")]
)
def test_every_small_labelled_tree(nodes, letters):
    for shape in oracles.rooted_trees(nodes):
        for tree in labelled.labellings(shape, letters):
            found = terms(tree, labels="all", alphabet=letters[::-1].replace("", " ").split())
            oracles.assert_same_terms(found, labelled.compact_state(tree, letters))


@given(st.lists(st.integers(0, 999), min_size=2, max_size=4), st.integers(2, 5), st.randoms())
def test_siblings_that_tie_at_several_depths(seeds, size, rng):
    shape = pt.Tree.parse(f"({''.join(str(oracles.random_tree(size, seed)) for seed in seeds)})")
    tree = replace(shape, names=rng.choices("ab", [4, 1], k=shape.num_nodes))
    expected = labelled.compact_state(tree, sorted(set(tree.names)))
    oracles.assert_same_terms(terms(labelled.shuffled(tree), labels="all"), expected)


def test_three_named_cherries_have_six_terms():
    assert len(terms("((a,b),(c,d),(e,f));", labels="leaves")) == 6
    assert len(terms("((a,b),(b,a),(e,f));", labels="leaves")) == 3
    assert len(terms("((a,b),(c,d),(e,f));")) == 1


@pytest.mark.parametrize(
    ("encoding", "method"), [("compact", "auto"), ("paper", "auto"), ("paper", "paper")]
)
def test_states_are_equal_or_orthogonal_under_a_shared_alphabet(encoding, method):
    texts = "((a,b),(c,d));", "((d,c),(b,a));", "((a,c),(b,d));", "((a,b),(c,e));"
    options = {"labels": "leaves", "alphabet": list("abcde"), "method": method}
    first, same, *others = (terms(text, encoding, **options) for text in texts)
    oracles.assert_same_terms(first, same)
    assert all(first.keys().isdisjoint(other) for other in others)
    settings = {"labels": "leaves", "encoding": encoding, "method": method, "config": "sparse"}
    fidelities = [pt.fidelity_qnode(texts[0], text, **settings)() for text in texts]
    np.testing.assert_allclose(fidelities, [1, 1, 0, 0], atol=1e-12)


def test_a_builder_does_not_read_the_labels_below_a_node():
    """Gates other than the X gates that write labels depend on the shape alone."""
    texts = "((a,b),(a,b));", "((a,b),(b,b));", "((a,a),(b,b));"
    counts = [pt.resources(text, labels="leaves").gate_counts for text in texts]
    assert counts[0]["CSWAP"] > 0
    assert all({**each, "X": 0} == {**counts[0], "X": 0} for each in counts)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"labels": "leaf"}, "Did you mean 'leaves'"),
        ({"labels": "leaves", "alphabet": ["a"]}, "alphabet lacks 'b'"),
        ({"labels": "all", "alphabet": ["a", "b"]}, "'' for a node that has no name"),
        ({"labels": "all", "alphabet": "ab"}, "collection of names"),
        ({"alphabet": ["a", "b"]}, "needs labels"),
        ({"suppress": "yes"}, "True or False"),
        ({"method": "paper"}, "encoding='paper'"),
        ({"method": "chain"}, "Unknown method for a tree"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(pt.TreeisoError, match=cause):
        pt.TreeState.wire_counts("(a,b);", **options)
