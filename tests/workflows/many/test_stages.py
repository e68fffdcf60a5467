"""Wide trees, decided in stages."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.sparse import SparseDevice
from pl_treeiso.workflows.many import stages, tree_stages
from tests import labelled, oracles
from tests.data import DATA, needs


def bush(seeds, size=6):
    return pt.Tree.parse(f"({''.join(str(oracles.random_tree(size, seed)) for seed in seeds)})")


WIDE, OTHER = bush(range(30)), bush([0] * 2 + list(range(2, 30)))


@pytest.mark.slow
@pytest.mark.parametrize("rooted", [True, False])
def test_many_siblings_of_one_size(rooted, tmp_path):
    result = pt.compare(WIDE, oracles.shuffled(WIDE), rooted, output=tmp_path / "r.json")
    assert (result.isomorphic, result.staged, result.device) == (True, True, "treeiso.sparse")
    assert result.record.stages[0].subtrees == 60
    assert result.circuits == result.record.stages[0].effort.circuits + 1 > 20
    assert pt.load_result(tmp_path / "r.json") == result

    result = pt.compare(WIDE, OTHER, rooted, output=tmp_path / "r.json")
    assert (result.isomorphic, result.staged) == (oracles.isomorphic(WIDE, OTHER), True)
    assert "do not pair up" in result.reason
    assert pt.load_result(tmp_path / "r.json") == result


def test_a_balanced_tree_of_named_leaves():
    names = [f"t{i}" for i in range(128)]
    tree = labelled.balanced(names)
    result = pt.compare(tree, labelled.shuffled(tree), labels="leaves", shots=30)
    assert (result.isomorphic, result.staged, result.shots) == (True, True, 30)
    assert pt.compare(tree, labelled.balanced([names[1], names[0], *names[2:]]), labels="leaves")
    for i in (2, 17, 127):
        swapped = [names[i], *names[1:i], names[0], *names[i + 1 :]]
        assert not pt.compare(tree, labelled.balanced(swapped), labels="leaves")


def test_stages_say_that_they_were_exact():
    result = pt.compare(WIDE, OTHER, shots=30)
    assert (result.decided_by, result.shots) == ("device", None)
    assert "stages ran exactly" in result.notes[-1]
    classes = pt.classify([WIDE, OTHER], shots=30)
    assert (classes.decided.device, classes.shots) == (2, None)
    assert "stages ran exactly" in classes.notes[-1]
    assert "stages" not in pt.compare(WIDE, OTHER).notes[-1]


@pytest.mark.parametrize("by_name", [True, False])
def test_stages_keep_to_the_users_memory_limit(by_name):
    limb = "({})".format("".join(map(str, oracles.rooted_trees(5)[:6])))
    tree, options = f"({limb * 40})", {"max_memory": 2048}
    assert pt.compare(tree, tree).staged
    device = {"device": "treeiso.sparse", "options": options}
    with pytest.raises(pt.LimitError, match="2 KiB"):
        pt.compare(tree, tree, **device if by_name else {"device": SparseDevice(**options)})


def test_a_tree_that_fits_is_taken_whole():
    assert not pt.compare(*[oracles.binary_tree(127)] * 2).staged


def test_classifying_and_searching_wide_trees(tmp_path):
    trees = [WIDE, OTHER, "(())", oracles.shuffled(OTHER), oracles.shuffled(WIDE)]
    assert pt.classify(trees, output=tmp_path / "r.json") == [[0, 4], [1, 3], [2]]
    assert pt.load_result(tmp_path / "r.json") == [[0, 4], [1, 3], [2]]
    assert pt.search(OTHER, trees, output=tmp_path / "r.json") == [1, 3]
    assert pt.load_result(tmp_path / "r.json") == [1, 3]


@settings(max_examples=20)
@given(st.randoms(use_true_random=False), st.booleans(), st.sampled_from([1, 3]))
def test_stages_change_no_verdict(rng, rooted, most):
    """With the lowest thresholds, every tie is staged, over several rounds."""

    def limb():
        return "(" + "".join(str(oracles.random_tree(3, rng.randrange(9))) for _ in "ab") + ")"

    shape = pt.Tree.parse(f"(({limb()}{limb()})({limb()}{limb()}))")
    names = ["x" if rng.random() < 0.1 else "" for _ in shape.parents]
    trees = [replace(shape, names=names), replace(oracles.shuffled(shape, 1), names=names)]
    trees += map(labelled.shuffled, trees[:])
    forms = [
        {labelled.canonical(each) for each in ([t] if rooted else t.at_centres())} for t in trees
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree_stages, "MAX_TERMS", most)
        patch.setattr(stages, "TRIAL_GATES", 0)
        results = [pt.compare(trees[0], tree, rooted, labels="all") for tree in trees[1:]]
    assert [each.isomorphic for each in results] == [forms[0] == form for form in forms[1:]]
    assert most > 1 or all(each.staged for each in results)


@needs("trees")
def test_a_large_phylogeny_with_its_names():
    [tree] = pt.read_trees(DATA / "trees" / "dendropy_APG_Angiosperms.newick")
    assert pt.compare(tree, labelled.shuffled(tree), labels="leaves")
    names = list(tree.names)
    first, *_, last = (node for node, below in enumerate(tree.children) if not below)
    names[first], names[last] = names[last], names[first]
    result = pt.compare(tree, replace(tree, names=names), labels="leaves")
    assert (result.isomorphic, result.circuits > 0) == (False, True)
