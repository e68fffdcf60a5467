import io
from pathlib import Path

import networkx as nx
import pytest

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree, as_tree, load_tree, load_trees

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


def test_standard_input_is_decoded_and_read_once(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("(é,b);".encode("utf-16"))))
    assert load_tree("-") == CHERRY
    with pytest.raises(TreeisoError, match="only once"):
        load_tree("-")
