import gzip
import io
import warnings
from pathlib import Path

import networkx as nx
import pytest

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import SkippedRecords, Tree, as_tree, load_tree, load_trees

CHERRY = Tree.parse("(()())")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("one.nwk").write_text("(a,b);")
    Path("odd#1").write_text("(a); (a,b);")
    Path("many.nex").write_text(
        "#NEXUS begin trees; tree x = (a); tree My_Tree = (a,b); tree x = (a); end;"
    )


@pytest.mark.parametrize(
    "value", [CHERRY, "(a,b);", "(a,b)", "(()())", Path("one.nwk"), nx.DiGraph([(0, 1), (0, 2)])]
)
def test_as_tree(value):
    assert as_tree(value) == CHERRY


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("one.nwk", "pathlib.Path"),
        ([CHERRY], r"list of trees.*trees\[0\]"),
        (Path("many.nex"), r"holds 3 trees.*read_trees\(path\)\[0\]"),
        ("(a);(b);", "holds 2 trees"),
        ("", "empty"),
        (None, "not NoneType"),
        (b"(a,b);", "not bytes"),
    ],
)
def test_as_tree_refuses(value, message):
    with pytest.raises(TreeisoError, match=message):
        as_tree(value)


@pytest.mark.parametrize(
    "argument",
    [
        "one.nwk",
        "one.nwk#1",
        "many.nex#2",
        "many.nex#My_Tree",
        "many.nex#my tree",
        "odd#1#2",
        "(a #1,b/c.nwk)",
        "[&R] (a,b):0.5",
        "r a\nr b",
        pytest.param(f"({'a' * 99_999},b)", id="long"),
    ],
)
def test_load_tree(argument):
    assert load_tree(argument) == CHERRY


def test_a_file_wins_over_a_pick():
    assert len(load_trees("odd#1")) == 2


def test_root_and_format_reach_the_reader():
    assert load_tree("Bg", root="1", format="graph6") == CHERRY


@pytest.mark.parametrize(
    "name", ["on.nwk", "tree", "Bg", "a b.csv", "a,b", "t(1).nwk", "(old) t.nwk", "(x)/t", "no#2"]
)
def test_a_mistyped_name_is_never_a_tree(name):
    with pytest.raises(TreeisoError, match="no such file"):
        load_trees(name)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("many.nex", "holds 3 trees.*'many.nex#1' to 'many.nex#3'.*'My_Tree'"),
        ("many.nex#0", "from 1 to 3"),
        ("many.nex#4", "from 1 to 3"),
        ("many.nex#y", "no tree 'y'.*'My_Tree'"),
        ("many.nex#x", "#1, #3"),
        ("(a);(b);", "holds 2 trees"),
        ("((a,b)", "never closed"),
        (".", "directory"),
        ("", "empty"),
    ],
)
def test_load_tree_refuses(argument, message):
    with pytest.raises(TreeisoError, match=message):
        load_tree(argument)


@pytest.mark.parametrize(
    ("text", "atoms"), [("CCO", 3), ("C#N", 2), ("F/C=C/F", 4), ("[NH3+]C(C)C", 4), ("CO a.b", 2)]
)
def test_smiles_text(text, atoms):
    Path("C").touch()
    assert load_tree(text, format="smiles").num_nodes == atoms
    assert as_tree(text, format="smiles").num_nodes == atoms


@pytest.mark.parametrize("name", ["x.smi", "C.smi#2", "data/C", "../C", "db.txt", "c.smi.gz"])
def test_a_missing_file_is_no_bad_smiles(name):
    with pytest.raises(TreeisoError, match="no such file"):
        load_tree(name, format="smiles")


@pytest.mark.parametrize("text", ["CCO", "CC(C)O", "[CH](C)O", "CCO\nCCN"])
@pytest.mark.parametrize("read", [as_tree, load_tree])
def test_smiles_without_its_format_points_to_it(read, text):
    with pytest.raises(TreeisoError, match="--format smiles"):
        read(text)


def test_numbers_match_the_file_despite_skips():
    Path("db.smi").write_text("smiles name\nC1CC1 ring\nCC two\n\nCCC three\n")
    with warnings.catch_warnings(action="error"):
        assert [load_tree(f"db.smi#{pick}").number for pick in (2, 3, "three")] == [2, 3, 3]
    for pick in (1, "ring"):
        with pytest.raises(TreeisoError, match="line 2: it has a ring"):
            load_tree(f"db.smi#{pick}")
    with pytest.warns(SkippedRecords), pytest.raises(TreeisoError, match=r"#2' to 'db\.smi#3'"):
        load_tree("db.smi")


def test_gzip_in_a_file_and_on_standard_input(monkeypatch):
    Path("db.SMI.gz").write_bytes(gzip.compress(b"CC\nCO"))
    assert load_tree("db.SMI.gz#2").names == ("CH3", "OH")
    packed = io.BytesIO(gzip.compress("(é,b);".encode("cp1252")))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(packed))
    tree = load_tree("-")
    assert (tree.names, tree.code_page, tree.number) == (("", "é", "b"), "cp1252", 1)


def test_standard_input_is_decoded_and_read_once(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("(é,b);".encode("utf-16"))))
    assert load_tree("-") == CHERRY
    with pytest.raises(TreeisoError, match="only once"):
        load_tree("-")
