"""Named taxa against DendroPy, and molecules against RDKit."""

import random
import unicodedata
from collections import defaultdict
from dataclasses import replace

import dendropy
import networkx as nx
import pytest
from dendropy.calculate.treecompare import symmetric_difference
from hypothesis import given
from hypothesis import strategies as st
from rdkit import Chem

import pl_treeiso as pt
from pl_treeiso.trees.labels import LabelledTree, rootings
from tests import labelled, oracles
from tests.data import DATA, needs

APES = "((human,chimp),gorilla);", "((human,gorilla),chimp);"


def robinson_foulds(a, b, rooted):
    options = {"schema": "newick", "taxon_namespace": dendropy.TaxonNamespace()}
    options["rooting"] = "force-rooted" if rooted else "force-unrooted"
    trees = [dendropy.Tree.get(data=text, **options) for text in (a, b)]
    for tree in trees:
        tree.suppress_unifurcations()
    return symmetric_difference(*trees)


@pytest.mark.slow
@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("taxa", ["abc", "abcd", "abcde"])
def test_verdicts_agree_with_the_robinson_foulds_distance(taxa, rooted):
    rng = random.Random(len(taxa))
    texts = [labelled.random_phylogeny(list(taxa), rng) for _ in range(25)]
    alike = {
        tuple(j for j, b in enumerate(texts) if not robinson_foulds(a, b, rooted)) for a in texts
    }
    classes = pt.classify(texts, rooted, labels="leaves")
    assert classes == sorted(map(list, alike))
    assert pt.search(texts[0], texts, rooted, labels="leaves") == classes[0]
    verdicts = [pt.compare(texts[0], b, rooted, "sparse", labels="leaves") for b in texts]
    assert [i for i, same in enumerate(verdicts) if same] == classes[0]


@pytest.mark.slow
@given(st.integers(0, 999), st.integers(6, 60))
def test_a_phylogeny_matches_itself_in_any_order_and_no_other(seed, taxa):
    tree = pt.Tree.parse(
        labelled.random_phylogeny([f"t{i}" for i in range(taxa)], random.Random(seed))
    )
    swap = {"t0": "t1", "t1": "t0"}
    other = replace(tree, names=[swap.get(name, name) for name in tree.names])
    assert pt.compare(tree, labelled.shuffled(tree, seed), labels="leaves", config="sparse")
    same = not robinson_foulds(tree.to_newick(), other.to_newick(), True)
    assert pt.compare(tree, other, labels="leaves", config="sparse").isomorphic == same


@pytest.mark.parametrize(
    "settings",
    [
        {"encoding": "paper"},
        {"encoding": "paper", "method": "paper"},
        {"test": "overlap", "fold": True, "device": "lightning.qubit"},
        {"test": "destructive", "fold": True, "device": "default.qubit"},
        {"test": "overlap", "fold": True, "config": "aer", "seed": 1},
        {"test": "overlap", "fold": True, "noisy": True, "shots": 200, "seed": 1},
    ],
)
def test_names_count_in_every_encoding_and_on_every_device(settings):
    a, same, other = "((a,b),(a,a));", "((a,a),(b,a));", "((a,a,a),(b));"
    found = [pt.compare(a, b, labels="leaves", suppress=False, **settings) for b in (same, other)]
    assert [each.isomorphic for each in found] == [True, False]
    assert found[0].circuits > 0


def test_defaults_keep_their_answers_and_name_the_setting_that_is_wanted():
    shape = pt.compare(*APES)
    assert shape.isomorphic
    assert "--labels leaves" in shape.notes[1]
    assert not pt.compare(*APES, labels="leaves")
    assert len(pt.compare(*APES, labels="none").notes) == len(pt.compare("(())", "(())").notes) == 1

    pair = "(a,b,(c,d));", "((a,b),(c,d));"
    kept = pt.compare(*pair, rooted=False)
    assert not kept
    assert "--suppress" in kept.notes[-1]
    assert pt.compare(*pair, rooted=False, suppress=True)
    assert pt.compare(*pair, rooted=False, labels="leaves")
    assert not pt.compare(*pair, labels="leaves")


def test_how_names_are_spelled():
    decomposed = unicodedata.normalize("NFD", "'é b'")
    assert pt.compare("(é_b,c);", f"(c,{decomposed});", labels="leaves")
    assert not pt.compare("(a,c);", "(A,c);", labels="leaves")
    assert pt.compare("((a,b)x,c);", "((a,b)y,c);", labels="leaves")
    assert not pt.compare("((a,b)x,c);", "((a,b)y,c);", labels="all")
    assert "No leaf has a name" in pt.compare("(()())", "(()())", labels="leaves").notes[0]


def test_taxa_that_only_one_tree_has_are_named():
    result = pt.compare("(a,b,c,c);", "(a,c,(d,e));", labels="leaves")
    assert (result.isomorphic, result.circuits) == (False, 0)
    assert result.unmatched == (["b", "c"], ["d", "e"])
    assert "more of 'b', 'c'. Only the second has 'd', 'e'." in result.reason


def test_a_graph_without_a_root_keeps_the_leaf_that_it_starts_at():
    graph = nx.Graph([("a", 0), (0, "b"), (0, 1), (1, "c"), (1, "d")])
    assert pt.compare(graph, "((a,b),(c,d));", rooted=False, labels="leaves")
    with pytest.warns(UserWarning, match="root 'a' has one child"):
        assert not pt.compare("((b,(c,d)))a;", graph, rooted=False, labels="leaves")


def test_a_guessed_code_page_is_reported_only_where_it_matters(tmp_path, recwarn):
    (path := tmp_path / "old.nwk").write_bytes("((Müller,b)Ärger,c);".encode("cp1252"))
    assert pt.compare(path, "((a,b),c);")
    assert not recwarn.list
    with pytest.warns(UserWarning, match="'Müller'.*code page"):
        assert pt.compare(path, "((b,Müller),c);", labels="leaves")


def by_canonical_smiles(molecules):
    classes = defaultdict(list)
    for index, molecule in enumerate(molecules):
        classes[Chem.MolToSmiles(molecule, isomericSmiles=False)].append(index)
    return list(classes.values())


def molecule_of(graph, elements=(), doubles=()):
    molecule = Chem.RWMol()
    for node in range(len(graph)):
        molecule.AddAtom(Chem.Atom(elements[node] if elements else "C"))
    for place, (a, b) in enumerate(graph.edges):
        molecule.AddBond(a, b, Chem.BondType.DOUBLE if place in doubles else Chem.BondType.SINGLE)
    return Chem.MolFromSmiles(Chem.MolToSmiles(molecule, canonical=False))


def test_decane_has_75_isomers():
    skeletons = [g for g in nx.nonisomorphic_trees(10) if max(dict(g.degree).values()) <= 4]
    texts = [
        text
        for graph in skeletons
        for text in Chem.MolToRandomSmilesVect(molecule_of(graph), 3, randomSeed=1)
    ]
    assert pt.classify(texts, format="smiles") == [[i, i + 1, i + 2] for i in range(0, 225, 3)]


def test_random_molecules_agree_with_canonical_smiles():
    rng = random.Random(0)
    drawn = (
        molecule_of(
            nx.random_labeled_tree(6, seed=seed),
            rng.sample("CCCCCN", 6),
            rng.sample(range(5), rng.randrange(3)),
        )
        for seed in range(500)
    )
    molecules = list(filter(None, drawn))
    assert pt.classify(molecules) == by_canonical_smiles(molecules)


@pytest.mark.parametrize(
    ("a", "b", "same"),
    [
        ("CCO", "OCC", True),
        ("C", "[CH4]", True),
        ("C/C=C/C", r"C/C=C\C", True),
        ("CCO", "COC", False),
        ("CC[O-]", "CC[O]", False),
        ("[13CH3]CO", "C[13CH2]O", False),
        ("C=CC=C", "[CH2]C=C[CH2]", False),
    ],
)
@pytest.mark.filterwarnings("ignore:.*stereo marks, which were ignored")
def test_molecules(a, b, same):
    result = pt.compare(a, b, format="smiles")
    assert result.isomorphic == same
    assert "Stereochemistry was ignored" in result.notes[0]


def test_a_database_skips_what_cannot_be_read_and_keeps_its_indices(tmp_path):
    texts = ["c1ccccc1", "OCC", "[Na+].[Cl-]", "COC", "C(", "C(C)O"]
    with pytest.warns(UserWarning, match=r"Skipped 1 of 6.*trees\[4\].*not valid SMILES"):
        assert pt.search("CCO", texts, format="smiles", output=tmp_path / "found.json") == [1, 5]
    assert pt.load_result(tmp_path / "found.json") == [1, 5]
    with pytest.warns(UserWarning, match="Skipped 1 of 6"):
        assert pt.classify(map(Chem.MolFromSmiles, texts)) == [[0], [1, 5], [2], [3]]
    with pytest.raises(pt.TreeisoError, match="not valid SMILES"):
        pt.search(texts[4], texts, format="smiles")
    with pytest.raises(pt.TreeisoError, match="Some of the trees are molecules"):
        pt.compare(Chem.MolFromSmiles("CCO"), "(a,b);")
    with pytest.raises(pt.TreeisoError, match="at_centres"):
        pt.TreeState.wire_counts(Chem.MolFromSmiles("CCO"))


@needs("labelled")
@pytest.mark.parametrize(
    ("name", "settings", "count"),
    [
        ("astral_primates_first100.tre", {"labels": "leaves"}, 62),
        ("astral_primates_first100.tre", {"labels": "leaves", "rooted": False}, 58),
        ("astral_primates_first100.tre", {"suppress": True, "rooted": False}, 18),
        ("dendropy_pythonidae.newick", {"labels": "leaves"}, 8),
        ("dendropy_pythonidae.newick", {"labels": "leaves", "rooted": False}, 8),
        ("nci_acyclic.smi", {}, 136),
    ],
)
def test_real_collections(name, settings, count):
    assert len(pt.classify(pt.read_trees(DATA / "labelled" / name), **settings)) == count


@given(st.integers(1, 40), st.integers(0, 999))
def test_the_forms_of_a_tree_without_a_root_are_its_trees_at_the_centres(size, seed):
    shape = oracles.random_tree(size, seed)
    bonds = ["", *random.Random(seed).choices("-=#", k=size - 1)]
    tree = replace(shape, names=list(map(str, range(size))), bonds=bonds)
    assert rootings(tree, False) == tuple(map(LabelledTree.of, tree.at_centres()))
