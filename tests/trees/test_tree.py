import dataclasses
import pickle
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import Tree
from tests.trees.strategies import brackets, directed_trees


def test_structure():
    tree = Tree.parse("(a,(b,c,d),(e));")
    assert tree.parents == (-1, 0, 0, 2, 2, 2, 0, 6)
    assert tree.children == ((1, 2, 6), (), (3, 4, 5), (), (), (), (7,), ())
    assert tree.sizes == (8, 1, 4, 1, 1, 1, 2, 1)
    assert (tree.num_nodes, tree.max_branching, tree.rooted, tree.name) == (8, 3, True, None)
    assert str(tree) == "(()(()()())(()))"


def test_one_node():
    tree = Tree.parse("()")
    assert (tree.sizes, tree.max_branching, tree.at_centres()) == ((1,), 0, [tree])
    assert Tree.from_networkx(nx.empty_graph(1)) == tree


def test_equality_is_of_the_written_shape_and_rootedness():
    tree = Tree((-1, 0, 1, 0))
    assert len({tree, Tree([-1, 0, 1, 0], name="x"), Tree.parse("((a),b);")}) == 1
    assert tree != Tree.parse("(b,(a));")
    assert tree != Tree(tree.parents, rooted=False)
    assert tree != tree.brackets()


def test_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Tree.parse("()").rooted = False


@pytest.mark.parametrize("parents", [(), (0,), (-1, -1), (-1, 0, 0, 1), (-1, 2, 0), "(())", None])
def test_parents_must_be_in_preorder(parents):
    with pytest.raises(TreeisoError, match="preorder"):
        Tree(parents)


def test_a_deep_path():
    tree = Tree((-1, *range(4999)), rooted=False, name="path")
    copy = pickle.loads(pickle.dumps(tree))
    assert (copy, copy.name, copy.sizes[0]) == (tree, "path", 5000)
    assert str(tree) == "(" * 5000 + ")" * 5000
    assert repr(tree) == f"<Tree {'(' * 37}..., 5,000 nodes, unrooted>"
    assert Tree.from_networkx(tree.to_networkx()) == tree
    assert Tree.parse(tree.to_newick()).parents == tree.parents
    assert tree.suppressed().parents == (-1, 0)
    halves = [[half.sizes[child] for child in half.children[0]] for half in tree.at_centres()]
    assert halves == [[2499, 2500], [2500, 2499]]


@given(directed_trees())
def test_graphs_give_their_root_and_order(graph):
    tree = Tree.from_networkx(graph)
    assert (str(tree), tree.rooted) == (brackets(graph), True)
    assert Tree.from_networkx(graph.reverse()) == tree
    assert Tree.from_networkx(nx.Graph(graph), root=0) == tree
    assert Tree.from_networkx(tree.to_networkx()) == tree
    assert Tree.from_networkx(nx.Graph(graph)).rooted == (len(graph) == 1)


@given(directed_trees())
def test_centres_agree_with_networkx(graph):
    tree = Tree.from_networkx(graph)
    plain = tree.to_networkx()
    assert tree.at_centres() == [Tree.from_networkx(plain, c) for c in sorted(nx.center(plain))]


def test_every_field_survives_copies():
    tree = Tree((-1, 0, 1, 2), False, "x", ["C", "N", "O", "S"], ("", "-", "=", "#"), 3, "cp1252")
    for copy in (pickle.loads(pickle.dumps(tree)), dataclasses.replace(tree)):
        assert dataclasses.astuple(copy) == dataclasses.astuple(tree)
    assert [dataclasses.astuple(each)[1:] for each in tree.at_centres()] == [
        (True, "x", ("N", "C", "O", "S"), ("", "-", "=", "#"), 3, "cp1252"),
        (True, "x", ("O", "N", "C", "S"), ("", "=", "-", "#"), 3, "cp1252"),
    ]
    assert (Tree((-1, 0)).names, Tree((-1, 0)).is_molecule) == (("", ""), False)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"names": "ab"}, "not a str"),
        ({"names": {0: "a", 1: "b"}}, "not a dict"),
        ({"names": ["a"]}, "each of the 2 nodes.*has 1"),
        ({"names": ["a", None]}, "NoneType"),
        ({"bonds": ["-", "-"]}, "the first is ''"),
        ({"bonds": ["", ""]}, "no other"),
        ({"number": 0}, "at least 1"),
    ],
)
def test_fields_are_checked(fields, message):
    with pytest.raises(TreeisoError, match=message):
        Tree((-1, 0), **fields)


def test_names_of_a_graph():
    graph = nx.DiGraph([(0, 1), (0, "x"), (0, 2)])
    assert Tree.from_networkx(graph).names == ("0", "1", "x", "2")
    graph.nodes[1]["label"], graph.nodes[2]["name"] = "a", "b"
    assert Tree.from_networkx(graph).names == ("", "a", "x", "b")
    assert Tree.from_networkx(graph, root="a").names == ("a", "", "x", "b")
    tree = Tree.parse("((a,),a)r;")
    assert Tree.from_networkx(tree.to_networkx()).names == tree.names


def named_edges(tree):
    return {
        frozenset((tree.names[node], tree.names[parent])): tree.bonds[node]
        for node, parent in enumerate(tree.parents)
        if node
    }


@settings(max_examples=200)
@given(directed_trees(), st.booleans(), st.booleans(), st.data())
@pytest.mark.slow
def test_suppression_agrees_with_contracting_a_graph(graph, has_root, rooted, data):
    parents = Tree.from_networkx(graph).parents
    bonds = ["", *(data.draw(st.sampled_from("-=#")) for _ in parents[1:])]
    tree = Tree(parents, has_root, "x", list(map(str, range(len(parents)))), bonds)
    plain, root = tree.to_networkx(), 0
    while has_root and plain.degree(root) == 1:
        plain.remove_node(root)
        root += 1
    for node in list(plain):
        if plain.degree(node) == 2 and not (node == root and has_root and rooted):
            bond = max((edge["bond"] for edge in plain[node].values()), key="-=#".index)
            plain.add_edge(*plain[node], bond=bond)
            plain.remove_node(node)
    found = tree.suppressed(rooted)
    assert named_edges(found) == {
        frozenset((str(a), str(b))): bond for a, b, bond in plain.edges(data="bond")
    }
    assert (found.rooted, found.name) == (has_root and rooted, "x")
    assert found.names[0] == str(root) or root not in plain
    assert found.suppressed(rooted).names == found.names


def test_mixed_directions_give_no_root():
    assert not Tree.from_networkx(nx.DiGraph([(0, 1), (2, 1), (2, 3)])).rooted


@pytest.mark.parametrize(
    ("graph", "root", "message"),
    [
        (nx.Graph(), None, "no nodes"),
        (nx.cycle_graph(3), None, "'1', '0', '2' form a cycle"),
        (nx.cycle_graph(5000), None, r"\(4,992 more\) form a cycle"),
        (nx.Graph([(0, 1), (2, 3)]), None, "forest of 2 parts.*'0', '2'"),
        (nx.Graph([(0, 0)]), None, "from '0' to itself"),
        (nx.MultiGraph([(0, 1), (0, 1)]), None, "given twice"),
        (nx.Graph([("alpha", "b")]), "alpa", "Did you mean 'alpha'"),
        (nx.path_graph(2), [0], "is not a node"),
        ([(0, 1)], None, "not list"),
    ],
)
def test_graphs_that_are_refused(graph, root, message):
    with pytest.raises(TreeisoError, match=message):
        Tree.from_networkx(graph, root)


@pytest.mark.slow
def test_reading_text_imports_no_heavy_library():
    code = (
        "import sys; from pl_treeiso.trees import load_tree; load_tree('(a,b);');"
        "print({'networkx', 'dendropy', 'numpy', 'jax', 'pennylane', 'rdkit'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_replacing_the_parents_drops_what_no_longer_fits():
    tree = Tree.parse("[&W 2] ((a:1,b),c);")
    cherry = dataclasses.replace(tree, parents=(-1, 0, 0))
    assert (cherry, cherry.names, cherry.lengths) == (Tree.parse("(,);"), ("",) * 3, None)
    assert dataclasses.replace(tree, parents=(-1, 0), names=("x", "y")).names == ("x", "y")
    renamed = dataclasses.replace(tree, name="x")
    assert (renamed.names, renamed.lengths[2], renamed.weight) == (tree.names, 1, 2)
    with pytest.raises(TreeisoError, match="each of the 3 nodes"):
        Tree((-1, 0, 0), names=tree.names)


@pytest.mark.parametrize("parents", [{-1: 0}, {-1}, nx.path_graph([-1, 0])])
def test_other_iterables_are_no_parents(parents):
    with pytest.raises(TreeisoError, match="preorder"):
        Tree(parents)
