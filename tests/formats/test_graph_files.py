import networkx as nx
import pytest
from hypothesis import given

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.trees import Tree, parse_trees
from tests.trees.strategies import brackets, directed_trees

MARKUP = [nx.generate_graphml, nx.generate_gml]


def graphml(body, default="directed"):
    return f'<graphml><graph edgedefault="{default}">{body}</graph></graphml>'


@pytest.mark.slow
@pytest.mark.parametrize("write", MARKUP)
@given(directed_trees())
def test_markup_written_by_networkx(write, graph):
    tree = Tree.parse(brackets(graph))
    assert parse_trees("\n".join(write(graph))) == [tree]
    assert parse_trees("\n".join(write(nx.Graph(graph))), root="0") == [tree]
    assert parse_trees("\n".join(write(tree.to_networkx()))) == [tree]


@pytest.mark.slow
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@given(directed_trees(max_nodes=70))
def test_graph6_written_by_networkx(write, graph):
    text = (write(nx.Graph(graph), header=False) + write(nx.Graph(graph))).decode()
    assert parse_trees(text, root="0") == [Tree.parse(brackets(graph))] * 2
    assert parse_trees(text)[0].rooted == (len(graph) == 1)


def test_a_graphml_root_goes_by_id_or_name():
    text = """
    <?xml version="1.0" encoding="UTF-16"?>
    <graphml><key id="k" attr.name="name" attr.type="int"/><graph edgedefault="undirected">
    <node id="n0"/><node id="n1"><data key="k">mid</data></node><node id="n2"/>
    <edge id="e" source="n0" target="n1"/><edge id="e" source="n1" target="n2"/></graph></graphml>
    """
    assert not parse_trees(text)[0].rooted
    assert parse_trees(text, root="mid") == parse_trees(text, root="n1") == [Tree.parse("(()())")]


def test_graphml_with_several_graphs_and_marked_edges():
    graph = '<graph><edge source="a" target="b" directed="true"/></graph>'
    assert parse_trees(f"<graphml>{graph * 2}</graphml>") == [Tree.parse("(())")] * 2


def test_a_gml_root_goes_by_label_or_id():
    text = """Creator "me"
    Graph [ Node [ id 1 label "a" ] node [ id 2 label "é" ] node [ id 3 label "c" ]
    edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"""
    assert parse_trees(text, root="é") == parse_trees(text, root="2") == [Tree.parse("(()())")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<graphml>\n<graph></graphml>", "line 2, column 10: .*mismatched tag"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "column 14: XML entities"),
        ("<gexf/>", "'gexf', not 'graphml'"),
        ("<graphml/>", "no tree"),
        pytest.param("<graphml>\udc80</graphml>", "no tree", id="undecodable argument"),
        (graphml(""), "no nodes"),
        (graphml('<edge source="a"/>'), "has no 'target'"),
        (graphml('<node id="a"><graph/></node>'), "nested graph"),
        (graphml("<hyperedge/>"), "hyperedges"),
        (graphml('<edge id="e" source="a" target="b"/>' * 2), "given twice"),
        (graphml('<node id="a"/><node id="b"/>'), "forest"),
        ("graph [\nnode [ id 0 ] ? ]", "line 2, column 15: the GML is malformed"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "undefined target 1"),
        ("graph [ node 3 ]", "GML is malformed"),
        pytest.param("graph [ " + "a [ " * 5000, "nest too deeply", id="deep GML"),
        ("Bg\nBw", "line 2: .*form a cycle"),
        ("Bg\nB?", "line 2: .*forest of 3"),
        (">>graph6<<Dh", "takes 2 characters after the count, not 1"),
        ("Bg\nB!", "line 2, column 2"),
        (">>sparse6<<:", "too few edges"),
        (":~}~~", "too few edges for its 258,047 nodes"),
    ],
)
def test_refused_files(text, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees(text)


@pytest.mark.parametrize("text", ["~~~~~~~~", ":~~~~~~~~", ">>sparse6<<:~~??C???"])
def test_a_huge_node_count_is_refused_from_the_header(text):
    with pytest.raises(LimitError, match="1,000,000 nodes"):
        parse_trees(text)


@pytest.mark.parametrize("write", MARKUP)
def test_names_and_bonds_survive_markup(write):
    named = Tree.parse("((a,),'é & b')top;")
    molecule = Tree((-1, 0, 1), rooted=False, names=("CH3", "C", "N"), bonds=("", "-", "#"))
    for tree in (named, molecule):
        [copy] = parse_trees("\n".join(write(tree.to_networkx())))
        assert (copy, copy.names, copy.bonds) == (tree, tree.names, tree.bonds)
    [tree] = parse_trees("\n".join(write(nx.DiGraph([("r", "a"), ("r", 7)]))))
    assert tree.names == ("r", "a", "7")


def test_names_from_yed_and_none_from_graph6():
    drawn = '<node id="n0"><data key="d"><y:Shape><y:NodeLabel>top</y:NodeLabel></y:Shape></data>'
    assert parse_trees(graphml(drawn + "</node>"))[0].names == ("top",)
    assert parse_trees("Bg")[0].names == ("", "", "")


@pytest.mark.parametrize(
    "entry", ["w -Inf", "w NaN", "w 1e-5", 'note "a ]\n# b\n c"', "_x TRUE", '# it is 5" long\n']
)
def test_gml_attributes_do_no_harm(entry):
    text = f"graph [ directed 1 node [ id 0 {entry} ] node [ id 1 label 007 ]\n"
    assert parse_trees(text + "edge [ source 0 target 1 ] ]")[0].names == ("0", "007")
