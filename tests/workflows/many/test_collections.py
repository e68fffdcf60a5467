"""Collections as users hold them: files, Series, weights, and taxa that differ."""

import random
import warnings
import weakref

import dendropy
import pandas as pd
import pytest
from dendropy.calculate.treecompare import symmetric_difference
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.workflows.many import scan
from tests import labelled

SPECIES = "(((w,x),y),(z,v));"
GENES = [SPECIES, "((w,x),(z,v));", "(((w,x),y),z);", "(((w,y),x),(z,v));", "(w,x,q);"]


@pytest.fixture
def written(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return write


@pytest.mark.parametrize("dtype", [object, "string"])
def test_a_series_is_read_by_position_and_may_have_gaps(dtype):
    series = pd.Series(["CCO", None, "OCC", "c1ccccc1", "C("], list("vwxyz"), dtype)
    with pytest.warns(UserWarning, match=r"Skipped 2 of 5 molecules.*trees\[1\]"):
        classes = pt.classify(series, format="smiles")
    assert (classes, sum(classes.skipped.values())) == ([[0, 2], [3]], 2)
    assert pt.search("C(O)C", series.dropna()[:3], format="smiles") == [0, 1]


def test_a_table_and_its_columns(written):
    table = written("t.csv", "name,smiles,parent_smiles", "a,CCO,CC", "b,OCC,C", "c,COC,CC")
    assert pt.classify(table, column="smiles") == [[0, 1], [2]]
    assert pt.classify(table, column="parent_smiles") == [[0, 2], [1]]
    assert pt.search("CC", table, format="smiles", column="parent_smiles") == [0, 2]


def test_standardizing_is_off_by_default():
    texts = ["CS(C)=O", "C[S+](C)[O-]", "CC(=O)O", "CC(=O)[O-].[Na+]"]
    assert len(pt.classify(texts, format="smiles")) == 4
    assert pt.classify(texts, format="smiles", normalize=True) == [[0, 1], [2], [3]]
    assert pt.classify(texts, format="smiles", parent=True) == [[0, 1], [2, 3]]
    assert pt.search(texts[3], texts, format="smiles", parent=True) == [2, 3]
    assert pt.compare(*texts[:2], format="smiles", normalize=True)


@pytest.mark.parametrize("burnin", [2, 0.4])
def test_burnin_keeps_the_indices_of_the_file(burnin, written):
    trees = ["((a,c),b);", "((b,c),a);", "((a,b),c);", "(c,(b,a));", "((a,c),b);"]
    for given_ in (trees, written("run.nwk", *trees)):
        classes = pt.classify(given_, labels="leaves", burnin=burnin)
        assert (classes, classes.shares) == ([[2, 3], [4]], pytest.approx([2 / 3, 1 / 3]))
        assert pt.search(trees[0], given_, labels="leaves", burnin=burnin) == [4]


def test_several_files_are_one_collection_with_a_burnin_each(written):
    runs = [written(name, "((a,c),b);", "((a,b),c);", "(c,(b,a));") for name in ("1.nwk", "2.nwk")]
    assert pt.classify(runs, labels="leaves") == [[0, 3], [1, 2, 4, 5]]
    assert pt.classify(runs, labels="leaves", burnin=2) == [[2, 5]]
    assert pt.search("((a,c),b);", runs, labels="leaves") == [0, 3]
    with pytest.warns(UserWarning, match=r"Skipped 1 of 3 molecules.*b.smi', line 2"):
        assert pt.classify([written("a.smi", "CO"), written("b.smi", "OC", "C(")]) == [[0, 1]]


def test_an_output_never_replaces_an_input(written):
    path = written("tree.nwk", "(a,b);")
    for call, arguments in [
        (pt.classify, [path]),
        (pt.search, ["(a,b);", [path]]),
        (pt.search, [path, ["(a,b);"]]),
        (pt.compare, ["(a,b);", path]),
    ]:
        with pytest.raises(pt.TreeisoError, match="is an input"):
            call(*arguments, output=str(path))
    assert path.read_text() == "(a,b);\n"


def test_short_branches_collapse():
    trees = ["((a:1,b:1):1e-9,c:1,d:1);", "((a:1,c:1):0,b:1,d:1);"]
    assert pt.classify(trees, labels="leaves") == [[0], [1]]
    assert pt.classify(trees, labels="leaves", collapse=1e-6) == [[0, 1]]
    assert pt.compare(*trees, labels="leaves", collapse=1e-6, config="sparse")


def test_shares_follow_weights(tmp_path):
    trees = ["[&W 0.7] ((a,b),c);", "[&W 0.1] ((a,c),b);", "[&W 0.2] (b,(c,a));"]
    classes = pt.classify(trees, labels="leaves", output=tmp_path / "r.json")
    for each in (classes, pt.load_result(tmp_path / "r.json")):
        assert (each, each.shares) == ([[0], [1, 2]], pytest.approx([0.7, 0.3]))
        assert "[&W]" in each.notes[-1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.classify(["[&U] (a,b,c);"] * 2), "2 trees are marked unrooted.*--unrooted"),
        (lambda: pt.compare("[&U] (a,b);", "(a,b);"), "1 tree is marked unrooted.*--unrooted"),
        (lambda: pt.search("(a,b);", ["[&U] (a,b);"]), "1 tree is marked unrooted"),
        (lambda: pt.classify(GENES, labels="leaves"), "3 trees have other taxa"),
        (lambda: pt.search(SPECIES, GENES, labels="leaves"), "3 trees have other.*--shared-taxa"),
        (lambda: pt.search("(W,X);", GENES, labels="leaves"), "No leaf name is shared.*'W'"),
        (lambda: pt.search("(W,X);", GENES, labels="all"), "No name is shared"),
        (lambda: pt.search(SPECIES, GENES, shared_taxa=True), "1 tree shares fewer than 3 taxa"),
    ],
)
def test_an_answer_that_is_probably_not_meant_warns_and_has_a_note(call, message):
    with pytest.warns(UserWarning, match=message) as caught:
        result = call()
    assert [str(each.message) for each in caught] == [result.notes[-1]]
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_an_ordinary_answer_is_silent():
    assert pt.classify(["[&U] (a,b,c);", "[&U] (c,b,a);"], False, labels="leaves") == [[0, 1]]
    assert pt.search(SPECIES, GENES[::3], labels="leaves") == [0]
    assert pt.search("CCO", ["c1ccccc1", "N"], format="smiles") == []


def test_shared_taxa(tmp_path):
    found = pt.search(SPECIES, GENES[:4], shared_taxa=True, output=tmp_path / "r.json")
    assert found == pt.load_result(tmp_path / "r.json") == [0, 1, 2]
    assert found.notes[-1] == "2 trees were compared on the taxa shared with the query."
    assert "--shared-taxa" in pt.compare(*GENES[:2], labels="leaves").notes[-1]
    assert "No leaf name is shared" in pt.compare("(a,b);", "(c,d);", labels="leaves").notes[-1]
    assert "the 3 taxa that they share" in pt.compare(*GENES[1:3], shared_taxa=True).notes[-1]
    with pytest.raises(pt.TreeisoError, match="share 2 of their taxa"):
        pt.compare(SPECIES, GENES[-1], shared_taxa=True)
    with pytest.raises(pt.TreeisoError, match="prunes phylogenies"):
        pt.compare("CC", "CC", format="smiles", shared_taxa=True)


@settings(max_examples=15)
@given(st.integers(0, 999), st.booleans())
def test_shared_taxa_agree_with_dendropy(seed, rooted):
    def same(a, b):
        rooting = "force-rooted" if rooted else "force-unrooted"
        read = {"schema": "newick", "taxon_namespace": dendropy.TaxonNamespace()}
        pair = [dendropy.Tree.get(data=text, rooting=rooting, **read) for text in (a, b)]
        first, second = ({leaf.taxon for leaf in tree.leaf_node_iter()} for tree in pair)
        for tree in pair:
            tree.retain_taxa(first & second)
            tree.suppress_unifurcations()
        return not symmetric_difference(*pair)

    rng = random.Random(seed)
    query = labelled.random_phylogeny(list("abcde"), rng)
    taxa = (rng.sample("abcde", rng.choice([4, 4, 5])) + ["x"] * (i % 2) for i in range(12))
    trees = [labelled.random_phylogeny(each, rng) for each in taxa]
    expected = [i for i, tree in enumerate(trees) if same(query, tree)]
    assert pt.search(query, trees, rooted, shared_taxa=True) == expected
    result = pt.compare(query, trees[0], rooted, "sparse", shared_taxa=True)
    assert result.isomorphic == (0 in expected)


@pytest.mark.parametrize("options", [{}, {"shots": 30, "seed": 1}, {"shared_taxa": True}])
def test_a_search_in_parts_is_the_same_search(options, monkeypatch, tmp_path):
    trees = GENES[:4] * 5
    with warnings.catch_warnings(action="ignore"):
        whole = pt.search(SPECIES, trees, labels="leaves", output=tmp_path / "r.json", **options)
        monkeypatch.setattr(scan, "PART_SIZE", 3)
        parts = pt.search(SPECIES, iter(trees), labels="leaves", **options)
    assert (parts, parts.decided, parts.notes) == (whole, whole.decided, whole.notes)
    assert sum(parts.decided[:3]) == len(trees)


def test_a_search_lets_go_of_what_does_not_match(monkeypatch):
    made = []

    def trees():
        for i in range(300):
            assert sum(tree() is not None for tree in made) <= 40
            made.append(weakref.ref(tree := pt.Tree.parse("((a,c),b);" if i % 2 else "(a,b,c);")))
            yield tree

    monkeypatch.setattr(scan, "PART_SIZE", 10)
    assert pt.search("((a,b),c);", trees(), labels="leaves").decided[:3] == (150, 0, 150)
