import random
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import parse_trees, read_trees
from tests.data import DATA, needs
from tests.formats.writers import NAMINGS, WRITERS, random_tree
from tests.trees.strategies import brackets, directed_trees


@pytest.mark.parametrize(
    "text",
    [
        "r a\nr b\na c\na d",
        "a r\nb r\nc a\nd a",
        "r\ta\nr b\n\n  a   c # note\na\td\n",
        "r -> a;\nr->b;\na --> c\na -> d",
        "r: a\nr: b\na: c\na: d",
        "Source,Target\nr,a\nr,b\na,c\na,d",
        "My tree\nMade by me, today\n\nFROM;TO;W\nr;a;0,5\nr;b;1,5\n;;\na;c;1\na;d;2",
        "```csv\nr,,a\nr,,b\na,,c\na,,d\n```",
        "1.0,2\n1,3\n2,4.0\n2.0,5",
        "sep=|\nr|a\nr|b\na|c\na|d",
        ",,\n,r,a\n,r,b\n,a,c\n,a,d",
        '"r, x" , "a ""1"""\n"r, x",b\n"a ""1""","c\nd"\n"a ""1""",d',
        '"the root" a\n"the root" b\na c\na d',
        "the root\ta, x\nthe root\tb\na, x\tc\na, x\td",
        "weight,target,source\n1,a,r\n1,b,r\n1,c,a\n1,d,a",
        "# w src dst\n7 r a\n7 r b\n7 a c\n7 a d",
        "source,target\nr,a\nr,b\nsource,target\na,c\na,d",
        ",source,target\n0,r,a\n1,r,b\n2,a,c\n3,a,d",
        ",0,1\n0,r,a\n1,r,b\n2,a,c\n3,a,d",
        "child,parent\nr,NA\na,r\nb,r\nc,a\nd,a",
        "id,name,Parent ID\n1,r,\n2,a,1.0\n3,b,1.0\n4,c,2.0\n5,d,2.0",
        "id,name,parent\n1,r,\n2,a,r\n3,b,r\n4,c,a\n5,d,a",
        "node|parent\n1|1\n2|1\n3|1\n4|2\n5|2",
        "r,\na,r\nb,r\nc,a\nd,a",
        "boss,worker\n1,2\n1,3\n2,4\n2,5",
        "x,y,km\nr,a,1\nr,b,2\na,c,3\na,d,4",
        "u v\nr a\nr b\na c\na d",
        "parent child\nparent b\nchild c\nchild d",
        "r,a,left\nr,b,right\na,c,left\na,d,right",
        "0 1 {'w': 1, 'x': 2}\n0 2 {}\n1 3 {}\n1 4 {}",
        "5\n0 1\n0 2\n1 3\n1 4",
        "5 4\n1 2\n1 3\n2 4\n2 5",
        "r é\nr b\ne\u0301 c\né d",
        "(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}\n(0, 1) (1, 1) {}\n(0, 1) (2, 0) {}",
        "r,(1, 'x')\nr,b\n(1, 'x'),c\n(1, 'x'),d",
        "r,0 a,1 {}\nr,0 b,1 {}\na,1 c,2 {}\na,1 d,2 {}",
        '"from" "to"\n"1" "r" "a"\n"2" "r" "b"\n"3" "a" "c"\n"4" "a" "d"',
        '"V1" "V2"\n"3" 7 8\n"5" 7 9\n"6" 8 1\n"9" 8 2',
        "V1 V2\n1 r a\n2 r b\n3 a c\n4 a d",
        '"child" "parent"\n"a" "r" 1\n"b" "r" 2\n"c" "a" 3\n"d" "a" 4',
        "0,1\nr,a\nr,b\na,c\na,d",
        "r,\na,r,1\nb,r,2\nc,a,3\nd,a,4",
        'r "#a"\nr b\n"#a" c\n"#a" d',
        "r a\nr b\n#b e\n# a e\na c\na d",
        "1 2\n1 3\n#9 3\n2 4\n2 5",
        "r,f(x)\nr,b\nf(x),c\nf(x),g(y)",
    ],
)
def test_spellings_of_one_tree(text):
    [tree] = parse_trees(text)
    assert (str(tree), tree.rooted) == ("((()())())", True)


@pytest.mark.filterwarnings("ignore:.*read as an edge")
@given(directed_trees(min_nodes=2), st.sampled_from([" ", "\t", ",", ";", "|", ", "]), st.data())
def test_any_separator_header_and_direction(graph, separator, data):
    step = data.draw(st.sampled_from([1, -1]))
    header = data.draw(st.sampled_from([[], [("Source", "TARGET")], [("parent", "child")]]))
    rows = [separator.join(map(str, row[::step])) for row in [*header, *graph.edges]]
    [tree] = parse_trees("\n".join(rows))
    assert (str(tree), tree.rooted) == (brackets(graph), True)


@pytest.mark.parametrize("text", ["a b\nc b\nc d", "a -- b\nb -- c\nc -- d"])
def test_edges_without_a_direction_need_a_root(text):
    assert not parse_trees(text)[0].rooted
    assert str(*parse_trees(text, root="b")) == "(()(()))"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\nb c\n\nc a", "line 4: .*'c', 'b', 'a' form a cycle"),
        ("a b\nb a", "line 2: .*given twice"),
        ("a b\nb b", "line 2: .*to itself"),
        ("a b\na c\nx y", "forest of 2 parts.*'a', 'x'"),
        ("1 2\n3 4", "forest of 2 parts"),
        ("boss,worker\nr,a\nr,b", "line 1: .*forest.*a header, start it with '#'"),
        ("r,1\n2,3\n2,4", "line 1: .*forest"),
        ("node,left,right\n1,2,3\n2,4,5", "line 1: .*a column for each child"),
        ("source,target\n", "no edges"),
        ("# nothing\n", "no tree"),
        ("hello world!\nwhat", "line 1"),
        ("tree.nwk", "neither a tree nor an edge"),
        ("r,NA\na,r\nb,r", "line 1: 'NA' could be a node"),
        ("r a b\na c d", "line 1: it is unclear whether 'b' is a node"),
        ("0 1 2\n1 3", "line 1: it is unclear whether '2' is a node"),
        ("5 4\n0 1\n0 2\n1 3\n1 4", "line 1: '5' and '4' could be an edge"),
        ("r,a\nr,b\nr,", "line 3: .*lacks one end"),
        ("from to\nr Homo sapiens", "line 2: this row has 3 cells"),
        ("from to\n1 0 5\n2 0 7", "line 2: this row has 3 cells"),
        ("0 1 2\n1\n2 3\n3", "line 1: .*adjacency list"),
        ("0 1 2\n1 3 4", "adjacency list"),
        ("5: 6 7", "adjacency list"),
        ("source target\n1 2 3\n3 4 5", "adjacency list"),
        ("r a;r b", "several edges on one line"),
        ("0 1 0.5 1 2 0.7\n1 3 0.1 3 4 0.3", "several edges on one line"),
        (",a,b\nc", "lacks one end|forest"),
        ("30 31 30 32", "several edges on one line"),
        ("r a r b\nr c r d", "several edges on one line"),
        ("0 1 {'w': 1} 0 2 {'w': 2}", "one edge a line"),
        ("0,2,0\n1,2,1", "first column numbers the rows"),
        ("1 -> 2 -> 7\n2 -> 4 -> 7", "whether '7' is a node"),
        ("r a\nr #b\n#b c", "line 3: lines that start with '#'.*'#b'"),
        ("%r a\na b", "line 1: lines that start with '%'"),
        ("#r,#a\n#r,#b", "lines that start with '#'"),
        ("0,1\n0,1\n0,2", "line 1: .*names that pandas gives"),
        ("v1 v2\nv3 v4", "forest"),
        ("id,parent\n1,\n2,1\nTotal,1", "line 4: .*add up"),
        ('r,a\nr,"b\nr,c', "line 2: a cell is malformed"),
    ],
)
def test_refused_lists(text, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees(text)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("child,parent\nHomo sapiens,007\n007,NA", ("007", "Homo sapiens")),
        ("id,name,parent\n1,apes,\n2,Pan,1\n3,,1", ("apes", "Pan", "")),
        ("id,name,parent\n1,,\n2,,1", ("1", "2")),
        ('"parent","node","label"\n3,1,"a"\n3,2,"b"\n3,3,NA', ("", "a", "b")),
        ("(0, 0) (0, 1) {}", ("(0, 0)", "(0, 1)")),
        ("('r', 'a')\n('r', 'b')", ("r", "a", "b")),
        ("1 2 1\n2 3 1", ("1", "2", "3")),
    ],
)
def test_names(text, names):
    assert parse_trees(text, format="edgelist")[0].names == names


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("0,1\n1,2\n1,3", "line 1, the first row was read as an edge", 4),
        ("10 20 30\n20 40 50", "read as weights, but this could be an adjacency list", 3),
    ],
)
def test_a_doubtful_reading_is_announced(text, message, count):
    with pytest.warns(UserWarning, match=message) as caught:
        assert parse_trees(text)[0].num_nodes == count
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.slow
@pytest.mark.parametrize("write", WRITERS)
def test_what_programs_write_is_read_right_or_not_in_silence(write):
    generator = random.Random(5)
    for naming in list(NAMINGS) * 40:
        graph = random_tree(generator, naming)
        text = write(graph, generator)
        try:
            with warnings.catch_warnings(action="error"):
                [tree] = parse_trees(text, format="edgelist")
        except (TreeisoError, UserWarning):
            assert naming != "words" or write.__name__ not in ("networkx_edges", "r_table"), text
            continue
        found = {frozenset((tree.names[a], tree.names[b])) for a, b in tree.to_networkx().edges}
        assert found == {frozenset(map(str, edge)) for edge in graph.edges}, text


@needs("inputs")
@pytest.mark.filterwarnings("ignore:.*read as an edge")
@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("tuple_nodes.edgelist", [5]),
        ("numbered_header.csv", [6]),
        ("row_names.txt", [5]),
        ("named_trees.tre", [5, 4]),
        ("length_and_support.nwk", [5]),
        ("ms_output.tre", [5, 5]),
        ("long_string.gml", [3]),
        ("infinite_weight.gml", [3]),
    ],
)
def test_files_from_other_programs(name, sizes):
    assert [tree.num_nodes for tree in read_trees(DATA / "inputs" / name)] == sizes
