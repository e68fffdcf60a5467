import json
import pickle
import random

import networkx as nx
import pytest
from hypothesis import given

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs import Graph, read_graphs
from pl_treeiso.graphs.arguments import as_graph, as_tree_or_graph
from pl_treeiso.trees import Tree
from tests.trees.strategies import directed_trees

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)).replace("multigraph 1", ""),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
}


def random_graph(kind, generator):
    graph = nx.empty_graph([f"v{n}" for n in range(generator.randint(1, 5))], create_using=kind)
    for _ in range(generator.randrange(7)):
        graph.add_edge(*generator.choices(list(graph), k=2), label=generator.choice("xy"))
    return graph


def edges_of(graph):
    if isinstance(graph, Graph):
        named = ([graph.names[end] for end in edge] for edge in graph.edges)
        edges, directed = zip(named, graph.edge_labels, strict=True), graph.directed
    else:
        edges = (([a, b], label) for a, b, label in graph.edges(data="label", default=""))
        directed = graph.is_directed()
    return directed, sorted((ends if directed else sorted(ends), label) for ends, label in edges)


@pytest.mark.parametrize("kind", CLASSES)
def test_graphs_and_their_files_keep_vertices_edges_and_labels(kind, tmp_path):
    generator = random.Random(0)
    for _ in range(25):
        graph = random_graph(kind, generator)
        found = as_graph(graph)
        copies = [found, as_graph(found.to_networkx()), pickle.loads(pickle.dumps(found))]
        for write in WRITERS.values():
            (path := tmp_path / "graph").write_text(write(graph))
            copies += [*read_graphs(path), as_graph(path)]
        for copy in copies:
            assert (sorted(copy.names), copy.root) == (list(graph), None)
            assert edges_of(copy) == edges_of(graph)
        is_tree = nx.is_tree(nx.MultiGraph(list(graph.edges())) if graph.edges else graph)
        is_tree = is_tree and len(graph) == len(graph.edges) + 1
        assert isinstance(as_tree_or_graph(graph), Tree) == is_tree == (not found.why_no_tree())


def test_graph6_sparse6_and_digraph6(tmp_path):
    graphs = nx.graph_atlas_g()[1::7]
    multigraph = nx.MultiGraph([(0, 0), (0, 1), (0, 1), (2, 3)])
    lines = [*map(nx.to_graph6_bytes, graphs), *map(nx.to_sparse6_bytes, [*graphs, multigraph])]
    # The last line is the example in nauty's description of digraph6.
    (path := tmp_path / "all").write_bytes(b"".join(lines) + b"&DI?AO?\n")
    *found, directed = read_graphs(path)
    assert [(len(each.names), sorted(each.edges)) for each in found] == [
        (len(graph), sorted(graph.edges())) for graph in [*graphs, *graphs, multigraph]
    ]
    assert (directed.edges, directed.directed) == (((0, 2), (0, 4), (3, 1), (3, 4)), True)


def test_graphml_defaults():
    graph = as_graph(
        """<graphml><graph><node id="a"/><node id="b"><data key="n">O</data></node>
        <edge source="a" target="b"/><edge source="b" target="c"><data key="e">2</data></edge>
        </graph><key id="n" for="node" attr.name="label"><default>C</default></key>
        <key id="e" for="edge" attr.name="label"><default>1</default></key></graphml>"""
    )
    assert (graph.names, graph.edge_labels) == (("C", "O", "C"), ("1", "2"))


@pytest.mark.parametrize(
    ("text", "directed", "labels"),
    [
        ("0 1\n1 2\n2 0", None, ["", "", ""]),
        ("1 2 1\n2 3 1\n3 1 1", None, ["", "", ""]),
        ("a -- b\nb -- c\nc -- a", False, ["", "", ""]),
        ("source,label,target\na,x,b\nb,y,c\nc,,a", None, ["x", "y", ""]),
        ("a b {'label': 'x'}\nb c {'w': np.float64(1), 'label': 7}\nc a {}", None, ["x", "7", ""]),
    ],
)
def test_edge_lists_with_a_cycle(text, directed, labels):
    graph = as_graph(text)
    assert (graph.edges, graph.directed) == (((0, 1), (1, 2), (2, 0)), directed)
    assert list(graph.edge_labels) == labels


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 1\n1 0 1\n1 1 0", "adjacency matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0", "adjacency matrix"),
        ("0 1 3\n1 0 2\n2 1 3\n3 0 2", "adjacency list"),
        ("3 3\n0 1\n1 2\n2 0", "counts its nodes"),
        ("3 3\n1 2\n2 3\n3 1", "counts its nodes"),
        ("3 3 3\n1 2 0.5\n2 3 0.5\n3 1 0.5", "counts its nodes"),
        ("%%MatrixMarket\n3 3 3\n1 2 0.5\n2 3 0.5\n3 1 0.5", "Matrix Market"),
        ("x,y,z,w\n5,3,1,2\n4,7,1,2\n5,3,2,2", "table of data"),
        ("age,height\n31,1.72\n45,1.80\n27,1.65", "table of data"),
        ("name,city\nann,rome\nbob,oslo", "a title or a header"),
    ],
)
def test_other_tables_are_refused(text, message):
    with pytest.raises(TreeisoError, match=message):
        as_graph(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,active\nann,1\nbob,1", "may be a table of something else"),
        ("ann,1\nbob,1\ncy,0", "may be a table of something else"),
        ("wins,losses\n1,2\n2,1\n3,3", "'wins' and 'losses' were read as the ends"),
        ("0,1\n1,2\n2,0", "names that pandas gives"),
    ],
)
def test_a_doubtful_table_is_announced(text, message):
    with pytest.warns(UserWarning, match=message):
        as_graph(text)


def test_a_tree_remembers_the_graph_that_it_was():
    graph = nx.DiGraph([("a", "b", {"label": "x"}), ("c", "b"), ("c", "d")])
    tree = pickle.loads(pickle.dumps(Tree.from_networkx(graph)))
    assert (tree.rooted, tree.has_edge_labels) == (False, True)
    assert edges_of(Graph.from_tree(tree)) == edges_of(graph)
    hung = Graph.from_tree(tree.at_centres()[0])
    assert (hung.names[hung.root], edges_of(hung)) == ("b", edges_of(nx.Graph(graph)))


@given(directed_trees())
def test_suppression_agrees_with_that_of_trees(graph):
    tree = Tree.parse(Tree.from_networkx(graph).to_newick())
    for rooted in (True, False):
        expected = Graph.from_tree(tree.suppressed(rooted))
        found = Graph.from_tree(tree).suppressed(rooted)
        assert (edges_of(found), found.root) == (edges_of(expected), expected.root)


def test_suppression_keeps_hybrids():
    network = as_graph("((((a)x,(h#H1)y)u,(h#H1,c)v)r)top;")
    edges = sorted((list(edge), "") for edge in ("ru", "rv", "ua", "uh", "vh", "vc"))
    assert edges_of(network.suppressed()) == (True, edges)
    assert sorted(network.suppressed(rooted=False).names) == list("achuv")


def test_suppression_of_a_bare_cycle_does_not_depend_on_its_order():
    found = as_graph(nx.cycle_graph("abc")).suppressed()
    assert (found.names, found.edges) == (("",), ((0, 0),))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ab", ()), "not a str"),
        ((("a",), ((0, 1),)), "numbers of the 1 vertices"),
        ((("a", "b"), ("ab",)), "pairs"),
        ((("a",), ((0, 0),), ("x", "y")), "each of the 1 edges"),
        ((("a",), (), (), False, 1), "root must be"),
        ((nx.path_graph("ab"), ()), "not a Graph"),
    ],
)
def test_fields_are_checked(arguments, message):
    with pytest.raises(TreeisoError, match=message):
        Graph(*arguments)
