import random

import pandas as pd
import pytest
from rdkit import Chem

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.smiles_plain import read_plain_smiles
from pl_treeiso.graphs.arguments import as_graph
from pl_treeiso.graphs.records import ReadOptions, file_records
from pl_treeiso.trees import as_tree
from tests.graphs.support import to_smiles

ETHANOL = "InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3"
BENZENE = "InChI=1S/C6H6/c1-2-4-6-5-3-1/h1-6H"
BOTH = [("a", "CCO"), ("b", "c1ccccc1")]


@pytest.fixture
def read(tmp_path):
    def read(text, name="table.txt", **options):
        (tmp_path / name).write_text(text)
        records = file_records(tmp_path / name, ReadOptions(**options))
        found = [(r.title, r.skip.kind if r.skip else to_smiles(r.value)) for r in records]
        return found, " ".join(records.notes)

    return read


@pytest.mark.parametrize("name", ["table.csv", "table.txt", "table.smi"])
@pytest.mark.parametrize(
    "text",
    [
        "name,smiles,logS\na,OCC,1\nb,C1=CC=CC=C1,2",
        "smiles,active,id\nOCC,1,a\nc1ccccc1,0,b",
        'name,note,smiles\na,"dry,\n\n# ""cold""",CCO\nb,5" tube,c1ccccc1',
        "List of SMILES\nCompound\tCanonical SMILES\na\tCCO\n# no row\nb\tc1ccccc1\n",
        "sep=;\nNO;Name;SMILES\n1;a;CCO\nNO;Name;SMILES\n2;b;c1ccccc1",
        "mol,CID,Class\nCCO,a,1\nc1ccccc1,b,0",
        "id,Molecule Name,smiles\n1,a,CCO\nb,,c1ccccc1",
        "x,y\na,CCO\nb,c1ccccc1",
        "a\tCCO\nb\tc1ccccc1",
        "a CCO\nb c1ccccc1",
        "CCO,a\nc1ccccc1,b",
        "id|smiles\na|CCO\nb|c1ccccc1",
        '"name" "smiles"\n"1" "a" "CCO"\n"2" "b" "c1ccccc1"',
        "name,source,target,smiles\na,x,y,CCO\nb,x,z,c1ccccc1",
        "name,smiles_ok,smiles\na,N,CCO\nb,N,c1ccccc1",
        f'id,InChIKey,standard_inchi\na,X,"{ETHANOL}"\nb,Y,{BENZENE}',
        f"a\t{ETHANOL}\nb\t{BENZENE}",
        f"{ETHANOL} a\n{BENZENE} b",
    ],
)
def test_layouts_of_a_table(read, text, name):
    assert read(text, name)[0] == BOTH


@pytest.mark.parametrize("header", ["", "SMILES Name\n"])
@pytest.mark.parametrize("title", ["1,2-diol", "smiles of x, y", "a;b"])
def test_a_title_does_not_make_its_line_a_header(read, header, title):
    assert read(f"{header}CCO {title}\nCC x,y", "a.smi")[0] == [(title, "CCO"), ("x,y", "CC")]


def test_a_lone_column_whose_name_has_a_space(read):
    assert read("canonical smiles\nCCO\nCC")[0] == [(None, "CCO"), (None, "CC")]


def test_the_isomeric_column_is_taken_and_another_can_be_chosen(read):
    text = "CID,CanonicalSMILES,IsomericSMILES,x\n7,CC,C[13CH3],O"
    found, note = read(text)
    assert found == [("7", "C[13CH3]")]
    assert "column 'IsomericSMILES'. To read 'CanonicalSMILES', use --column" in note
    for column in ("canonicalsmiles", 2, "2"):
        assert read(text, column=column) == ([("7", "CC")], "")
    assert read(text, column="x")[0] == [("7", "O")]
    assert "'SMILES'. To" in read("ConnectivitySMILES,SMILES\nCC,CC")[1]
    with pytest.raises(TreeisoError, match=r"no column 'y'.*'CID'.*from 1 to 4"):
        read(text, column="y")


@pytest.mark.parametrize("gap", ["", "NA", "nan", "<NA>", "NULL"])
@pytest.mark.parametrize("separator", ",;\t")
def test_what_pandas_writes(read, gap, separator):
    frame = pd.DataFrame({"name": ["a,\n;b", "c", None], "smiles": ["CCO", None, "C("]})
    assert read(frame.to_csv(sep=separator, na_rep=gap))[0] == [
        ("a,\n;b", "CCO"),
        ("c", "missing value"),
        (None, "invalid SMILES"),
    ]


def test_a_row_whose_cells_have_shifted_is_skipped(read):
    text = f"name,flag,smiles\na,Y,CCO\nN,N-x,N,CC\nc,Y,{ETHANOL}\n#REF!,Y,CC,extra"
    assert [found for _, found in read(text)[0]] == ["CCO", *["too many cells"] * 2, "CC"]


def test_a_compound_table_is_no_edge_list_unless_that_is_asked_for(tmp_path):
    (path := tmp_path / "a.csv").write_text("smiles,active\nCCO,1\nCCN,1")
    assert all(r.value.is_molecule for r in file_records(path, ReadOptions("csv")))
    with pytest.warns(UserWarning, match="may be a table of something else"):
        assert as_tree(path, "edgelist").names == ("1", "CCO", "CCN")


@pytest.mark.parametrize(
    "text",
    ["C,N\nC,O", "CCO,CC=O\nCC=O,CC(=O)O", "source,target\nCCO,CCN\nCCO,CCC", "x smiles\nx y"],
)
def test_nodes_that_look_like_molecules_stay_nodes(text):
    assert not as_graph(text).is_molecule


def test_an_sd_file_keeps_its_format_and_takes_titles_from_a_field(read):
    block = Chem.MolToMolBlock(Chem.MolFromSmiles("CCO"))
    text = block + "> <TOXIC>\nN\n\n>  <Compound_ID>  (1)\nc-1\n\n$$$$\n"
    for format in ("smiles", "csv"):
        assert read(text, format=format)[0] == [("c-1", "CCO")]
    assert read("name,smiles\na,CCO", "a.csv", format="sdf")[0] == [("a", "CCO")]


@pytest.mark.parametrize(("alias", "read_as"), [("COOH", None), ("D", None), ("H3C", "CCC")])
def test_an_alias_on_a_real_atom(alias, read_as):
    block = Chem.MolToMolBlock(Chem.MolFromSmiles("CCC")).replace(
        "M  END", f"A    3\n{alias}\nM  END"
    )
    for value in (block, Chem.MolFromMolBlock(block), f"CCC |$;;{alias}$|"):
        if read_as:
            assert to_smiles(as_graph(value)) == read_as
        else:
            with pytest.raises(TreeisoError, match=f"atom 3 is C, but has the alias '{alias}'"):
                as_graph(value)


def test_the_fast_path_agrees_with_rdkit():
    generator = random.Random(0)
    atoms = [*"CCCCNOPSBFI", "Cl", "Br", "[CH]", "[N+]", "[O-]", "[S+]", "[Si]", "[P]", "[NH2]"]
    taken = 0
    for _ in range(6000):
        smiles = generator.choice(atoms)
        for _ in range(generator.randrange(5)):
            piece = generator.choice(["", "", "", "=", "=", "#", "-"]) + generator.choice(atoms)
            smiles += generator.choice(["{}", "({})", "({})", "({})", "({}", "{})"]).format(piece)
        if found := read_plain_smiles(smiles):
            tree = as_tree(Chem.MolFromSmiles(smiles))
            assert found == (tree.parents, tree.names, tree.bonds), smiles
            taken += 1
    assert taken > 800
