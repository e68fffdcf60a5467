import csv
from pathlib import Path

import pytest
from rdkit import Chem, RDConfig
from rdkit.Chem import AllChem

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs import Graph, read_graphs
from pl_treeiso.graphs.arguments import as_graph, as_tree_or_graph
from pl_treeiso.graphs.molecules import to_rdkit
from pl_treeiso.graphs.records import ReadOptions, file_records, value_records
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre
from pl_treeiso.trees import as_tree
from tests.data import DATA, needs
from tests.graphs.support import to_smiles


def key(value):
    return Chem.MolToInchiKey(to_rdkit(as_graph(value)))


def test_rings_and_salts():
    graph = as_graph("C1=CNC=C1.[Na+]")
    assert graph.names == ("CH", "CH", "NH", "CH", "CH", "Na+")
    assert (graph.edge_labels, graph.directed, graph.root) == ((":",) * 5, False, None)
    aromatic = as_graph("c1c[nH]cc1.[Na+]")
    assert (aromatic.names, aromatic.edge_labels) == (graph.names, graph.edge_labels)


@pytest.mark.parametrize(
    ("smiles", "centres", "double_bonds"),
    [
        ("F[C@](Cl)(Br)I", [StereoCentre(1, (0, 2, 3, 4))], []),
        ("F[C@@](Cl)(Br)I", [StereoCentre(1, (2, 0, 3, 4))], []),
        ("F[C@](Cl)(Br)[H]", [StereoCentre(1, (0, 2, 3))], []),
        ("F[C@H](Cl)Br", [StereoCentre(1, (0, 2, 3))], []),
        ("F[C@](Cl)([H])Br", [StereoCentre(1, (2, 0, 3))], []),
        ("F/C=C/F", [], [StereoBond((1, 2), (0, 3), False)]),
        ("F/C=C(/[H])F", [], [StereoBond((1, 2), (0, 3), True)]),
        ("C[C@H](C)O", [], []),
    ],
)
def test_marks_follow_their_definition(smiles, centres, double_bonds):
    graph = as_graph(smiles)
    assert (list(graph.centres), list(graph.double_bonds)) == (centres, double_bonds)
    assert as_tree(smiles, "smiles").has_stereo == bool(centres or double_bonds)


@pytest.mark.parametrize(
    "smiles",
    [
        "N[C@@H](C)C(=O)O",
        "C/C=C\\C=C\\[C@H](O)[2H]",
        "C[S@@](=O)c1ccccc1",
        "C[C@H]1CC[C@@H](C)CC1",
        "O[C@H]1[C@H](O)[C@@H](N)[C@H](O)[C@H](O)[C@H]1Cl",
        "C/C(c1ccncc1)=N/O",
    ],
)
def test_smiles_wedges_coordinates_and_inchi_agree(smiles):
    molecule = Chem.MolFromSmiles(smiles)
    explicit = Chem.AddHs(molecule)
    values = [
        *Chem.MolToRandomSmilesVect(explicit, 5, randomSeed=1),
        *(molecule, explicit, Chem.MolFromSmiles(smiles, sanitize=False)),
        *(Chem.MolToMolBlock(molecule), Chem.MolToV3KMolBlock(explicit), Chem.MolToInchi(molecule)),
    ]
    AllChem.EmbedMolecule(explicit, randomSeed=1)
    values += [Chem.MolToMolBlock(explicit), Chem.Mol(explicit.ToBinary())]
    assert {key(value) for value in values} == {Chem.MolToInchiKey(molecule)}


def test_a_tree_keeps_its_marks_under_another_root():
    smiles = "C/C=C\\CC[C@H](N)O"
    for tree in as_tree(smiles, "smiles").at_centres():
        assert (Graph.from_tree(tree).root, key(tree)) == (0, key(smiles))


@pytest.mark.parametrize(
    ("smiles", "kind"),
    [
        ("CC=[C@]=CC", "axial"),
        ("Cc1cccc(Cl)c1-c1c(C)cccc1Br |wU:7.7|", "axial"),
        ("C[C@H]1C[C@]2(C1)C[C@H](C)C2", "axial"),
        ("C/C=C1/CC[C@H](C)CC1", "axial"),
        ("C/C=C=C=C/C", "cumulene"),
        ("Cl[Pt@SP1](Cl)(N)N", "square planar"),
        ("F[S@OH1](F)(F)(F)(Cl)Br", "octahedral"),
        ("C[C@H](N)O |o1:1|", "enhanced stereo groups"),
        ("[H]/N=C(/C)CC", "the hydrogen of an imine"),
    ],
)
def test_marks_that_cannot_be_represented_are_named(smiles, kind):
    found = as_tree_or_graph(smiles)
    assert (found.unsupported_stereo, found.has_stereo) == ((kind,), True)


def test_an_odd_molecule_that_was_read_can_be_drawn():
    assert to_rdkit(as_graph("OC:C")).GetNumBonds() == 2


def test_dative_bonds_in_a_ring_keep_their_direction():
    for smiles in ("C1C[NH2]->[Cu]<-[NH2]1", "[Cu]1<-[Cl][Cu]<-[Cl]1", "C1[Pd]->[Pt]->[Ni]1"):
        assert to_smiles(as_graph(smiles)) == Chem.CanonSmiles(smiles)
    with pytest.raises(TreeisoError, match="one way round a ring"):
        as_graph("[Pd]1->[Pt]->[Ni]->1")


@pytest.mark.parametrize(
    ("first", "second", "option"),
    [
        ("CS(C)=O", "C[S+](C)[O-]", "normalize"),
        ("CP(C)(C)=O", "C[P+](C)(C)[O-]", "normalize"),
        ("CC(=O)O[Na]", "CC(=O)[O-].[Na+]", "normalize"),
        ("C[C@H](N)C(=O)[O-].[Na+]", "Cl.C[C@H]([NH3+])C(=O)O", "parent"),
    ],
)
def test_standardizing(first, second, option):
    values = [first, second, as_graph(first), Chem.MolFromSmiles(second)]
    for wanted, count in ((False, 2), (True, 1)):
        records = value_records(values, ReadOptions(**{option: wanted}))
        found = {to_smiles(record.value) for record in records}
        assert (len(found), "@" in min(found)) == (count, "@" in first)


@pytest.mark.slow
@needs("molecules")
def test_real_molecules_lose_nothing():
    graphs = read_graphs(DATA / "molecules" / "esol.csv")
    spelled = {to_smiles(graph): graph for graph in graphs}
    flat = {to_smiles(g, stereo=False) if g.has_stereo else text for text, g in spelled.items()}
    assert (len(graphs), len(flat), len(spelled)) == (1128, 1115, 1117)


@pytest.mark.slow
def test_every_molecule_that_rdkit_reads_is_read():
    path = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi")
    values = [record.value for record in file_records(path)]
    assert len(values) - values.count(None) == 4991
    for line, value in list(zip(path.read_text().splitlines(), values, strict=True))[::20]:
        assert value is None or to_smiles(value) == Chem.CanonSmiles(line.split()[0])


@needs("molecules")
def test_real_stereoisomers_keep_their_keys():
    path = DATA / "molecules" / "stereoisomers.tsv"
    rows = csv.DictReader(path.read_text().splitlines(), delimiter="\t")
    assert list(map(key, read_graphs(path))) == [row["inchikey"] for row in rows]
