import dendropy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree, parse_trees


@pytest.mark.parametrize(
    "text",
    [
        "((a,b),c);",
        "((a,b),c)",
        "((,),);",
        " ( ( ()\n() ) () ) ",
        "\ufeff((a,b),c);\r\n\r\n",
        "(('a,(b);':1,'it''s [x'),\"c, d\");",
        "((O'Brien,D'Arcy),5'UTR);",
        "((‘a,b’,Rosa 'Peace'),Homo sapiens);",
        "[a [nested, (comment)] it's]((a,b)[x],c);[after]",
        "((a:1[&&NHX:S=x:E=1.1],b:[&r={1,2}]2e-3)95/100:-.5,c:1.)root:0.0;",
        "((lo\nng:0.1\n23,b\n)\n:1,c);",
        "  3  1\n\n((a #1,b:0.1 #2) $1,'c' #1);\n// end of file\n",
        "# made by hand\n((a,b),c);\nEND;\n",
        "((1:0.5,2:1),3:1);;",
    ],
)
def test_spellings_of_one_tree(text):
    assert [str(tree) for tree in parse_trees(text)] == ["((()())())"]
    assert str(Tree.parse(text)) == "((()())())"


@pytest.mark.parametrize(
    ("text", "shapes"),
    [
        ("a;", ["()"]),
        ("()", ["()"]),
        ("();", ["(())"]),
        ("(1:1,2:1,3:1);", ["(()()())"]),
        ("(a:1, 2, b:1, 3);", ["(()()()())"]),
        ("(a);(a,b);\n\n(a)", ["(())", "(()())", "(())"]),
        ("(())\n(()\n())", ["(())", "(()())"]),
    ],
)
def test_small_and_several_trees(text, shapes):
    assert [str(tree) for tree in parse_trees(text)] == shapes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(A,B)(C,D);", r"line 1, column 6: this '\(' follows a finished tree"),
        ("(A,B)\n(C,D)", "line 2, column 1: .*End each tree with ';'"),
        ("(A,\n (B,C;", r"line 2, column 2: this '\(' is never closed"),
        ("(A,B));", "column 6: .*closes nothing"),
        ("(A(B,C));", "column 3: .*between siblings"),
        ("(A,B),C;", "column 6: .*forest"),
        ("(A:1 B:2);", "column 3: a branch length must follow this ':', not '1 B'"),
        ("(1:1 2:2);", "column 7: .*second ':'"),
        ("(A:,B);", "column 3: a branch length"),
        ("(A:0,1,B:0,25);", "column 3: .*decimal commas"),
        ("('A,B);", "column 2: this quote is never closed"),
        ("('t Hooft,'s Jacob);", "column 12: 's' follows a quoted name"),
        ("(A 'B,C');", "column 4: .*Quote the whole name"),
        ("(A[x[y],B);", "column 3: this comment is never closed"),
        ("(A],B);", "column 3: .*closes no comment"),
        ("(A,B);junk", "column 7: 'junk' is not a tree"),
        ("((A)#H1,(#H1,B));", "column 10: .*network"),
        ("(()());", "drop the ';'"),
        ("# note\n((()))", "line 2, column 1: bare brackets cannot be mixed"),
        ("()()", "column 3: .*forest"),
        ("(()", "column 1: .*never closed"),
        ("())", "column 3: .*closes nothing"),
        (" \n", "empty|no tree"),
        (";", "no tree"),
        ("[only a comment]", "no tree"),
    ],
)
@pytest.mark.parametrize("parse", [Tree.parse, parse_trees])
def test_malformed_text(parse, text, message):
    with pytest.raises(TreeisoError, match=message):
        parse(text)


@pytest.mark.parametrize(
    ("value", "message"), [("(a);(b);", "2 trees"), ("a.nwk", "not a tree"), (b"()", "not bytes")]
)
def test_parse_takes_one_tree_as_text(value, message):
    with pytest.raises(TreeisoError, match=message):
        Tree.parse(value)


def test_errors_quote_text_safely():
    with pytest.raises(TreeisoError) as error:
        Tree.parse("(a:\x1b[2J]\x07\u202e" + "x" * 9999 + ",b);")
    assert str(error.value).isprintable()
    assert len(str(error.value)) < 250


LABELS = st.tuples(
    st.sampled_from(["a", "x_1", "'a, (b'", "'it''s'", "12"]),
    st.sampled_from(["", "[c,(]", "[a[b]c]", "\n"]),
    st.sampled_from(["", ":1.5", ":-2.0e-3"]),
).map("".join)
NEWICK = st.recursive(
    LABELS,
    lambda child: st.builds(
        lambda children, label: f"({','.join(children)}){label}",
        st.lists(child, min_size=1, max_size=4),
        LABELS | st.just(""),
    ),
    max_leaves=15,
)


@given(NEWICK)
def test_agrees_with_dendropy(text):
    oracle = dendropy.Tree.get(data=text + ";", schema="newick", suppress_leaf_node_taxa=True)
    nodes = [None, *oracle.preorder_node_iter()]
    expected = tuple(nodes.index(node.parent_node) - 1 for node in nodes[1:])
    assert Tree.parse(text + ";").parents == expected
