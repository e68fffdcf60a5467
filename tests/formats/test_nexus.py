import pytest

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import parse_trees

FILE = """#nexus
[tree hidden = (a,b);]
begin data; matrix O'Brien AC(GT)[x] 'tree; x' ACG{AT}; end;
begin paup; tree ignored = (a); end;
Begin Trees;
    Translate 1 'a; b', 2 c;
    TREE * one [&lnP=-1] = [&U] (1,2,3);
    utree 'it''s two'=((1,2),3);
EndBlock;
begin trees; tree = (1);
"""


def test_trees_of_all_blocks_with_their_names():
    found = [(tree.name, str(tree)) for tree in parse_trees(FILE)]
    assert found == [("one", "(()()())"), ("it's two", "((()())())"), (None, "(())")]


def test_the_first_line_and_the_last_semicolon_may_be_missing():
    assert str(*parse_trees("begin trees;\ntree t = (a,b)")) == "(()())"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("begin taxa; end;", "has no tree"),
        ("begin trees;\ntree t (a,b);", "line 3, column 1: .*no '='"),
        ("begin trees;\ntree t = (a,b)(c);", "line 3, column 15"),
        ("begin trees;\ntree t = ;", "not a tree"),
        ("begin trees;\ntree t = ((a,b", "never closed"),
        ("begin trees;\ntree t = (a,b)\ntree u = (c,d);", "line 4, column 10"),
        ("begin trees; translate 1 a\ntree t = (1,2);\ntree u = (1);", "line 3.*statement above"),
        ("begin trees; tree t = (a);\n(a,b); end;", "line 3, column 1: .*not in a TREE"),
        ("begin trees\ntree t = (a);\ntree u = (a,b);", "line 3"),
    ],
)
def test_malformed_files(body, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees("#NEXUS\n" + body)


TAXA = "begin taxa; title one; taxlabels a 'b c' 1; end;"


@pytest.mark.parametrize(
    ("body", "leaves"),
    [
        (
            "begin trees; translate 1 'a; b', x Homo sapiens,; tree t = (x,1)1;",
            ["Homo sapiens", "a; b"],
        ),
        ("begin trees; translate 1 a 2 b; tree t = (2,1);", ["b", "a"]),
        ("begin trees; translate 1 a; end; begin trees; tree t = (1,2);", ["1", "2"]),
        (TAXA + "begin trees; tree t = (2,1,A);", ["b c", "1", "a"]),
        (TAXA + "begin trees; translate 2 a; tree t = (2,3);", ["a", "1"]),
        (TAXA + "begin taxa; taxlabels x y; end; begin trees; tree t = (2);", ["y"]),
        (
            TAXA + "begin taxa; taxlabels x y; end; begin trees; link taxa = One; tree t = (2);",
            ["b c"],
        ),
        (
            "begin data; dimensions ntax=2; matrix\np AC\nq GT\n\np AA\nq TT\n; end;"
            "begin trees; tree t = (2,1);",
            ["q", "p"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:The TRANSLATE table")
def test_what_the_names_in_a_tree_stand_for(body, leaves):
    assert parse_trees("#NEXUS\n" + body)[0].names == ("", *leaves)


@pytest.mark.parametrize(
    ("body", "leaves"),
    [
        ("translate a Homo, b Pan; tree t = (A,b);", ["Homo", "Pan"]),
        ("translate 2 Pan, 1 Homo; end; begin trees; tree t = (1,2);", ["Homo", "Pan"]),
        ("tree s = (Homo_x,b); tree t = ('homo X',B);", ["Homo_x", "b"]),
        ("tree s = (a,b); tree t = (a,A);", ["a", "A"]),
    ],
)
def test_letter_case_and_earlier_blocks(body, leaves):
    assert parse_trees("#NEXUS begin trees; " + body)[-1].names == ("", *leaves)
