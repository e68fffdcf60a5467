import dendropy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree, parse_trees
from tests.trees.strategies import directed_trees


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
        "((a:1:90,b:1:0.8):1::0.5,c::100);",
        "first((a,b),c);",
        "'my tree' = ((a,b),c);",
        "ms 3 1 -T -t 2\n1 2 3\n\n//\n[9]((1:1,2:1):1,3:2);\nsegsites: 1\npositions: 0.1\n0\n1",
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
        ("(chr1:10:0.5,chr1:20:0.5);", "column 9: .*Quote names that hold ':'"),
        ("(A:1:x,B);", "column 5: only a support value"),
        ("(A:1:2:3:4,B);", "column 9: .*second ':'"),
        ("(A:1:0,9,B:1:0,8);", "decimal commas"),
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
    tree = Tree.parse(text + ";")
    assert tree.parents == expected
    labels = [node.label or "" for node in nodes[1:]]
    inner_numbers = {n for n, label in enumerate(labels) if label == "12" and tree.children[n]}
    assert [name.replace("_", " ") for name in tree.names] == [
        "" if node in inner_numbers else label for node, label in enumerate(labels)
    ]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(Homo sapiens,Pan_paniscus)apes;", ["apes", "Homo sapiens", "Pan_paniscus"]),
        ("('it''s (x)',\"b, c\",O'Brien);", ["", "it's (x)", "b, c", "O'Brien"]),
        ("(lo\nng,Homo \n sapiens,a[x]b,k=1);", ["", "long", "Homo sapiens", "ab", "k=1"]),
        ("(1,0.5,'95/100')7;", ["", "1", "0.5", "95/100"]),
        ("(a #1,b#2,c $1:1,d{3},'e'#1,f '#1',g\n#1);", ["", *"abcdefg"]),
        ("(a[&&NHX:S=x],b:1[&r={1,2}]{Test})x #1;", ["x", "a", "b"]),
        ("(s#1,s#2,'t #1');", ["", "s#1", "s#2", "t #1"]),
        ("(4821_3#17,b@2);", ["", "4821_3#17", "b@2"]),
        ("(a)'100:g__Homo';", ["g__Homo", "a"]),
        ("(a)Na;", ["Na", "a"]),
    ],
)
def test_names(text, names):
    assert list(Tree.parse(text).names) == names


@pytest.mark.parametrize(
    "label",
    [
        "95",
        "0.98",
        "1e-3",
        "95/100",
        "'95/100'",
        "'0.9'",
        "80%",
        "-/97",
        "#1",
        "'#1'",
        "95 $2",
        "{3}",
        "'[q1=0.9;q2=0.1]'",
    ],
)
def test_supports_and_marks_are_no_names(label):
    assert Tree.parse(f"((a,b){label}:0.1,c);").names == ("", "", "a", "b", "c")


def test_trees_keep_the_names_before_them():
    assert [tree.name for tree in parse_trees("one(a,b);\n(c);\n2 (d);")] == ["one", None, "2"]


AWKWARD = st.text("a1 _'\"‘(),:;[]#${}=/.\n\ré", max_size=5) | st.sampled_from(
    ["95", "0.5", "95/100", "#1", "a#1", "{3}", "end", "1:a", "#H1", "[name]", "-", "NA"]
)


@settings(max_examples=300)
@given(directed_trees(max_nodes=6), st.data())
@pytest.mark.slow
def test_any_names_survive_writing(graph, data):
    parents = Tree.from_networkx(graph).parents
    tree = Tree(parents, names=[data.draw(AWKWARD) for _ in parents])
    copy = Tree.parse(tree.to_newick())
    assert (copy, copy.names) == (tree, tree.names)


def test_dendropy_reads_what_is_written():
    tree = Tree((-1, 0, 0, 0), names=("7", "it's", "a, (b)", "c"))
    oracle = dendropy.Tree.get(data=tree.to_newick(), schema="newick", suppress_leaf_node_taxa=True)
    assert tuple(node.label for node in oracle.preorder_node_iter()) == tree.names


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*"(((),,))a7", ":1", ":0,5", ":2e-3", "[x]", "b-c"]), max_size=14))
@pytest.mark.slow
def test_the_fast_path_agrees_with_the_full_reader(pieces):
    def outcome(end):
        try:
            tree = Tree.parse(f"({''.join(pieces)}){end}")
        except TreeisoError as error:
            return str(error).partition(": ")[2][:20]
        return tree.parents, tree.names, str(tree.lengths)

    assert outcome(";") == outcome(" ;")
