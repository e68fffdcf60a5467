import pickle

import pytest
from rdkit import Chem

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import SkippedRecords, parse_trees


@pytest.mark.parametrize(
    "text",
    [
        "CCO ethyl alcohol\nC#N",
        "# SMILES of two molecules\n\nCCO\tethyl alcohol\t46.07\n  C#N  \n",
        "SMILES Name\nCCO ethyl alcohol\nSMILES Name\nC#N",
        'CCO,"ethyl alcohol",46\nC#N,,27',
        "CCO |$;;$| ethyl alcohol\nC#N",
        'Made today\nmass;Name;canonical_smiles\n46,07;ethyl alcohol;"CCO"\n;;\n27;;C#N',
        "#id\tsmiles\nethyl alcohol\tCCO\n\tC#N",
    ],
)
def test_layouts_of_a_smiles_file(text):
    trees = parse_trees(text, format="smiles")
    assert [(tree.number, tree.name, tree.num_nodes) for tree in trees] == [
        (1, "ethyl alcohol", 3),
        (2, "C#N", 2),
    ]


def test_unfit_records_are_skipped_with_one_warning():
    with pytest.warns(SkippedRecords) as caught:
        trees = parse_trees("junk\nCC\n\nC1CC1\nC.C\nC1CC1\nCO", source="a.smi")
    [warning] = [pickle.loads(pickle.dumps(each.message)) for each in caught]
    assert [tree.number for tree in trees] == [2, 6]
    assert [record[:2] for record in warning.records] == [(1, 1), (3, 4), (4, 5), (5, 6)]
    assert (warning.source, "salt" in warning.records[2].cause) == ("a.smi", True)
    assert str(warning).startswith("Skipped 4 records of a.smi. Line 1: 'junk' is not valid")


def test_a_database_without_a_tree_is_an_error():
    with pytest.raises(TreeisoError, match=r"none of its 2 records.*Line 1: .*ring.*Line 2"):
        parse_trees("C1CC1\nC.C", format="smiles")


def block(smiles, title="", **options):
    molecule = Chem.MolFromSmiles(smiles)
    molecule.SetProp("_Name", title)
    return Chem.MolToMolBlock(molecule, **options)


@pytest.mark.parametrize("between", ["", "$$$$\n", "> <note>\nC1CC1\n\n$$$$\n\n"])
def test_sd_files(between):
    text = between.join([block("OCC"), block("C[13CH2][O-]", "é", forceV3000=True), ""])
    for variant in (text, text.lstrip("\n")):
        assert [(tree.name, tree.names) for tree in parse_trees(variant)] == [
            ("CCO", ("OH", "CH2", "CH3")),
            ("é", ("CH3", "13CH2", "O-")),
        ]


def test_faults_in_an_sd_file(capfd):
    records = [block("C"), block("C1CC1"), block("CO").replace(" O ", " Zz"), block("CC")[:-9]]
    with pytest.warns(SkippedRecords) as caught:
        assert len(parse_trees("$$$$\n".join(records))) == 1
    assert [(number, line, cause[:12]) for number, line, cause in caught[0].message.records] == [
        (2, 8, "it has a rin"),
        (3, 20, "its table of"),
        (4, 29, "it has no 'M"),
    ]
    assert capfd.readouterr() == ("", "")
