import sys
from collections import defaultdict

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdkit import Chem

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree, as_tree, read_trees
from tests.data import DATA, needs
from tests.trees.strategies import directed_trees


def canonical(tree):
    def below(rooted, node):
        children = sorted(below(rooted, child) for child in rooted.children[node])
        return rooted.bonds[node], rooted.names[node], tuple(children)

    return min(below(rooted, 0) for rooted in tree.at_centres())


def form(smiles):
    return canonical(as_tree(smiles, format="smiles"))


@pytest.mark.parametrize(
    ("smiles", "names", "bonds"),
    [
        ("C", "CH4", ""),
        ("[13CH3]C(=O)[O-]", "13CH3 C O O-", "- = -"),
        ("[H]OC#N", "OH C N", "- #"),
        ("[2H]O[H]", "2H OH", "-"),
        ("[H][H]", "HH", ""),
        ("[CH2]C", "CH2 CH3", "-"),
        ("[Fe+2]", "Fe+2", ""),
        ("[NH3]->[Pt]", "NH3> Pt", "dative"),
        ("*C[*:2]", "* CH2 *(2)", "- -"),
        ("*C |$R1;$|", "*(R1) CH3", "-"),
    ],
)
def test_atoms_and_bonds(smiles, names, bonds):
    tree = as_tree(smiles, format="smiles")
    assert (tree.names, tree.bonds) == (tuple(names.split()), ("", *bonds.split()))
    assert (tree.is_molecule, tree.rooted, tree.name) == (True, False, smiles)
    copy = Tree.from_networkx(tree.to_networkx())
    assert (copy, copy.names, copy.bonds) == (tree, tree.names, tree.bonds)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("F/C=C/F", "F/C=C\\F", True),
        ("N[C@H](C)O", "N[C@@H](C)O", True),
        ("[H]/N=C/C", "CC=N", True),
        ("CN(=O)=O", "C[N+]([O-])=O", True),
        ("[CH3:1][OH:2]", "OC", True),
        ("CC |^1:0|", "C[CH2]", True),
        ("N->[Pt]", "[Pt]<-N", True),
        ("[Pd]->[Pt]", "[Pd]<-[Pt]", False),
        ("[2H]OC", "OC[2H]", False),
        ("CC=O", "C=CO", False),
    ],
)
def test_spellings(first, second, same):
    assert (form(first) == form(second)) == same


@settings(max_examples=100)
@given(directed_trees(max_nodes=9), st.data())
@pytest.mark.slow
def test_any_spelling_of_a_molecule_gives_one_tree(graph, data):
    molecule = Chem.RWMol()
    for _ in graph:
        molecule.AddAtom(Chem.Atom(data.draw(st.sampled_from(["C", "C", "N", "S", "P"]))))
    for tail, head in graph.edges:
        molecule.AddBond(tail, head, Chem.BondType.values[data.draw(st.sampled_from([1, 1, 2]))])
    if Chem.DetectChemistryProblems(molecule):
        with pytest.raises(TreeisoError, match="valence"):
            as_tree(molecule)
        return
    expected = canonical(as_tree(molecule))
    Chem.SanitizeMol(molecule)
    explicit = Chem.AddHs(molecule)
    spellings = Chem.MolToRandomSmilesVect(explicit, 2, randomSeed=1)
    assert {form(smiles) for smiles in spellings} == {expected}
    assert canonical(as_tree(Chem.MolToMolBlock(explicit))) == expected


def test_decane_has_75_isomers():
    skeletons = [tree for tree in nx.nonisomorphic_trees(10) if max(dict(tree.degree).values()) < 5]
    # Bare brackets are nearly the SMILES of an alkane.
    shapes = [str(Tree.from_networkx(tree, root)) for tree in skeletons for root in (0, 9)]
    assert len({form(shape.replace("(", "(C")[1:-1]) for shape in shapes}) == 75


@needs("labelled")
def test_real_molecules_fall_into_the_classes_of_rdkit():
    path = DATA / "labelled" / "nci_acyclic.smi"
    classes = defaultdict(set)
    for line, tree in zip(path.read_text().splitlines(), read_trees(path), strict=True):
        molecule = Chem.MolFromSmiles(line.split()[0])
        classes[canonical(tree)].add(Chem.MolToSmiles(molecule, isomericSmiles=False))
    assert len(classes) == len(set.union(*classes.values())) == 136
    assert set(map(len, classes.values())) == {1}


def test_a_molecule_of_rdkit_is_named_and_left_alone():
    molecule = Chem.MolFromSmiles("CN(=O)=O", sanitize=False)
    assert as_tree(molecule).name == "C[N+](=O)[O-]"
    assert molecule.GetAtomWithIdx(1).GetFormalCharge() == 0
    molecule.SetProp("_Name", "nitromethane")
    assert as_tree(molecule).name == "nitromethane"
    with pytest.raises(TreeisoError, match="atom 1 is a search pattern"):
        as_tree(Chem.MolFromSmarts("[C,N]O"))


@pytest.mark.parametrize(
    ("smiles", "cause"),
    [
        ("c1ccccc1", "it has a ring"),
        ("C1CC1C1CC1.O", "it has 2 rings"),
        ("[Na+].[Cl-]", "it is a salt or mixture of 2"),
        ("C(C", "not valid SMILES: extra open parentheses"),
        ("CXC", "not valid SMILES: syntax error near character 2"),
        ("CCé", "it holds 'é'"),
        ("C(C)(C)(C)(C)C", "valence"),
        ("cc", "aromatic, but in no ring"),
        ("C~C", "search pattern"),
        ("*CC* |Sg:n:1,2::ht|", "polymer"),
    ],
)
def test_molecules_that_are_refused(smiles, cause, capfd):
    with pytest.raises(TreeisoError, match=f"the text, line 1: .*{cause}"):
        as_tree(smiles, format="smiles")
    assert capfd.readouterr() == ("", "")


def test_without_rdkit_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)
    with pytest.raises(TreeisoError, match=r'pip install "\.\[chem\]"'):
        as_tree("CCO", format="smiles")
