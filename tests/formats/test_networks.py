import random

import networkx as nx
import pytest

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs import Graph
from pl_treeiso.graphs.arguments import as_graph, as_tree_or_graph
from pl_treeiso.trees import SkippedRecords, Tree, parse_trees

EDGES = ((0, 1), (1, 2), (1, 3), (3, 4), (0, 5), (5, 3), (5, 6))


@pytest.mark.parametrize(
    ("first", "second", "name"),
    [
        ("#H1", "#H1", ""),
        ("#0", "#0", ""),
        ("'#H1'", "'#H1'", ""),
        ("#H1", "'#H1'", ""),
        ("#LGT12", "##LGT12", ""),
        ("#h_1", "#h_1", ""),
        ("x#H1", "#H1", "x"),
        ("#R2", "x#R2", "x"),
        ("x#1", "x#1", "x"),
        ("'x y'#H1", "'x y'#H1", "x y"),
        ("95#H1:1.5::0.7", "#H1:0.5::0.3", ""),
        ("#0[&conv=0]:1", "#0[&conv=0]:1", ""),
    ],
)
def test_spellings_of_a_hybrid(first, second, name):
    text = f"((a,(b){first}),({second},c));"
    for wrapped in (text, f"#NEXUS begin trees; tree t = {text} end;"):
        network = as_tree_or_graph(wrapped)
        assert (network.edges, network.directed, network.root) == (EDGES, True, 0)
        assert network.names == ("", "", "a", name, "b", "", "c")
        with pytest.raises(TreeisoError, match="it is a network"):
            parse_trees(wrapped)


@pytest.mark.parametrize(
    "text",
    ["((a,b)#1,(c,d)#1);", "((a#1,b#1)#1,c #1,d);", "((a #1,a #1),c);", "(a#B2,b#B2);", "(a)#H1;"],
)
def test_marks_on_branches_make_no_network(text):
    assert isinstance(as_tree_or_graph(text), Tree)


@pytest.mark.parametrize(
    ("text", "message"),
    [("((a)x#H1,y#H1);", "names 'x', 'y'"), ("((a)#H1,(b)#H1);", "children in two places")],
)
def test_hybrids_that_contradict_themselves(text, message):
    with pytest.raises(TreeisoError, match=message):
        as_graph(text)


def test_read_trees_leaves_a_network_out():
    with pytest.warns(SkippedRecords, match="Line 2: it is a network"):
        assert [tree.number for tree in parse_trees("(a,b);\n((a)#H1,#H1);\n(c);")] == [1, 3]


def random_network(generator):
    graph = nx.MultiDiGraph([(0, 1), (0, 2), (1, 2)])
    for node in range(3, generator.randint(3, 12)):
        graph.add_edges_from(
            (generator.randrange(node), node) for _ in range(generator.randint(1, 2))
        )
    return nx.relabel_nodes(graph, "n{}".format)


def extended_newick(graph, generator, node="n0", seen=None):
    seen = set() if seen is None else seen
    label = node + f"#H{node[1:]}" * (graph.in_degree(node) > 1)
    children = [] if node in seen else [head for _, head in graph.out_edges(node)]
    seen.add(node)
    generator.shuffle(children)
    below = ",".join(extended_newick(graph, generator, child, seen) for child in children)
    return f"({below}){label}" if children else label


def test_generated_networks_keep_their_edges():
    generator = random.Random(0)
    for _ in range(50):
        graph = random_network(generator)
        nodes = "".join(f'<node id="{node}" label="{node}"/>' for node in graph)
        edges = "".join(f'<edge source="{a}" target="{b}"/>' for a, b in graph.edges())
        nexml = f"<nexml><trees><network>{nodes}{edges}</network></trees></nexml>"
        for text in (extended_newick(graph, generator) + ";", nexml):
            found = as_tree_or_graph(text)
            assert (type(found), found.directed, found.names[found.root]) == (Graph, True, "n0")
            named = [(found.names[tail], found.names[head]) for tail, head in found.edges]
            assert sorted(named) == sorted(graph.edges())
