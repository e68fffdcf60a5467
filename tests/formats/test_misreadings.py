"""Files that could pass for another graph than the one they hold."""

import json

import networkx as nx
import pytest

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs.arguments import as_graph, read_graphs


@pytest.fixture
def read(tmp_path):
    def read(text, name="graph.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_graphs(tmp_path / name)

    return read


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("%%MatrixMarket matrix coordinate integer general\n5 5 1\n5 3 1\n", "Matrix Market"),
        ("1 a\n2 b\n3 c\n#\n1 2\n2 3\n3 1\n", "Trivial Graph Format"),
        ("% bip unweighted\n1 1\n1 2\n2 1\n", "bipartite"),
        ("#save.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1 0\n1\n", "adjacency list"),
        ("0 3 0\n1\n2\n3\n", "adjacency list"),
        (",0,1\n0,1,4\n1,4,0\n", "adjacency matrix"),
        (",0,1,2\n0,2,0,1\n1,2,0,1\n2,1,1,0\n", "adjacency matrix"),
        ("1 0 2\n0 0 0\n0 1 0\n", "adjacency matrix"),
        ("a -> b\nb -- c\nc -> a\n", "another separator"),
        ("a,b\nb c\nc,a\n", "another separator"),
        ("source,target\na,b\nb;c\nc,a\n", "another separator"),
        ("a b\nc d\nd e\ne c\n", "If it is an edge, put a header"),
    ],
)
def test_other_notations_are_not_read_as_edge_lists(read, text, cause):
    with pytest.raises(TreeisoError, match=cause):
        read(text)


def test_a_quoted_lone_node_may_hold_the_name_of_another(read):
    assert read('York,Bath\nBath,Ely\n"New York"\n')[0].names[-1] == "New York"


def test_words_in_a_third_column_are_labels_and_numbers_are_not(read):
    assert read("a b x\nb c x\nc a y\n")[0].edge_labels == ("x", "x", "y")
    assert not read("a b 2\nb c 2\nc a 5\n")[0].has_edge_labels


def test_edges_that_are_all_listed_both_ways_give_a_warning(read):
    with pytest.warns(UserWarning, match="both directions"):
        assert len(read("a b\nb a\nb c\nc b\n")[0].edges) == 4


def test_a_node_called_like_a_missing_value_gives_a_warning(read):
    with pytest.warns(UserWarning, match="'NA' was read as a node"):
        read("from,to\na,b\nc,NA\nd,NA\n")


def test_json_that_denies_its_parallel_edges_is_refused(read):
    data = nx.node_link_data(nx.MultiGraph([(0, 1), (1, 0)]), edges="edges")
    assert len(read(json.dumps(data))[0].edges) == 2
    with pytest.raises(TreeisoError, match="'multigraph' is false"):
        read(json.dumps(data | {"multigraph": False}))


def test_nan_is_no_label():
    assert not as_graph(nx.Graph([(0, 1, {"label": float("nan")})])).has_edge_labels


@pytest.mark.parametrize("tags", ["#h1 #H1", "#H1 #H01", "#Hyb #Hyb", "#H1a #H1a", "#H0 #H00"])
def test_spellings_of_a_hybrid(tags):
    assert as_graph("((a,(b){}),({},c));".format(*tags.split())) == as_graph(
        "((a,(b)#H1),(#H1,c));"
    )


def test_leaves_that_end_in_one_word_are_no_hybrid():
    assert as_graph("(a#x,a#x,b#H1a,c#H1a);").names == ("", "a#x", "a#x", "b#H1a", "c#H1a")


def test_a_hybrid_without_its_partner_gives_a_warning():
    with pytest.warns(UserWarning, match="'#H2' was read as the name of a leaf"):
        as_graph("((a,(b)#H1),(#H2,c));")


@pytest.mark.parametrize("comment", ["[&U &W 1/4]", "[&W 0.25 &U]", "[&U,W=0.25]"])
def test_a_weight_and_a_rooting_in_one_comment(read, comment):
    [tree] = read(comment + " (a,b,c);")
    assert (tree.weight, tree.marked_unrooted) == (0.25, True)


class TestMolecules:
    @pytest.fixture(autouse=True)
    def chem(self):
        return pytest.importorskip("rdkit.Chem.AllChem")

    def test_scaffolds_are_not_taken_for_the_molecules(self, read):
        with pytest.warns(UserWarning, match="from the column 'mol'"):
            [toluene] = read("name,scaffold_smiles,mol\na,c1ccccc1,Cc1ccccc1\n", "a.csv")
        assert len(toluene.names) == 7

    def test_the_header_of_an_unnamed_series_is_no_record(self, read):
        with pytest.warns(UserWarning, match="from the column") as caught:
            assert [each.number for each in read(",0\n0,CCO\n1,CCN\n", "a.csv")] == [1, 2]
        assert len(caught) == 1

    @pytest.mark.parametrize("smiles", ["C[P@](CC)C=C", "C1C[N@]2CC=C[N@@]1C2", "C1CN2CCC1CC2"])
    def test_pyramidal_centres_from_coordinates(self, chem, read, smiles):
        from pl_treeiso.graphs.molecules import to_rdkit

        molecule = chem.AddHs(chem.MolFromSmiles(smiles))
        chem.EmbedMolecule(molecule, randomSeed=1)
        conformer, found = molecule.GetConformer(), set()
        chem.RemoveStereochemistry(molecule)
        for _ in range(2):
            conformer.SetPositions(-conformer.GetPositions())
            [graph] = read(chem.MolToMolBlock(molecule), "a.mol")
            found.add(chem.MolToSmiles(to_rdkit(graph)))
        assert len(found) == 1 + ("@" in smiles)

    @pytest.mark.parametrize("mark", ["@", "@@"])
    def test_a_phosphine_has_the_same_hand_in_3d_as_in_smiles(self, chem, read, mark):
        from pl_treeiso.graphs.molecules import to_rdkit

        # The lone pair of a phosphine lies where its oxide has the oxygen.
        oxide = chem.AddHs(chem.MolFromSmiles(f"C[P{mark}](=O)(CC)C=C"))
        chem.EmbedMolecule(oxide, randomSeed=1)
        phosphine = chem.RWMol(oxide)
        phosphine.GetAtomWithIdx(1).SetNoImplicit(False)
        phosphine.RemoveAtom(2)
        chem.SanitizeMol(phosphine)
        chem.RemoveStereochemistry(phosphine)
        [graph] = read(chem.MolToMolBlock(phosphine), "a.mol")
        assert chem.MolToSmiles(to_rdkit(graph)) == chem.CanonSmiles(f"C[P{mark}](CC)C=C")

    def test_an_allene_in_3d_has_marks_that_cannot_be_compared(self, chem, read):
        molecule = chem.AddHs(chem.MolFromSmiles("CC=C=CC"))
        chem.EmbedMolecule(molecule, randomSeed=1)
        assert read(chem.MolToMolBlock(molecule), "a.mol")[0].unsupported_stereo == ("axial",)
