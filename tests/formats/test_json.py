import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.json_values import json_documents
from pl_treeiso.formats.source import Chunk
from pl_treeiso.trees import Tree, parse_trees
from tests.trees.strategies import directed_trees

NESTED = {"name": "r", "children": [{"name": "a", "children": []}, {"name": "b"}]}


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (json.dumps({"version": "v2", "meta": {}, "tree": NESTED}), 1),
        (json.dumps({"meta": {}, "tree": [NESTED, NESTED]}), 2),
        (json.dumps(NESTED).replace("name", "strain"), 1),
        (json.dumps([NESTED] * 2, indent=1), 2),
        (f"{json.dumps(NESTED)}\n" * 3, 3),
        ('{"id": 5, "name": "r", "children": ["a", "b"]}', 1),
        (
            '{"nodes": [{"name": "r"}, {"name": "a"}, {"name": "b"}],'
            '"links": [{"source": 0, "target": 1}, {"source": 0, "target": 2}]}',
            1,
        ),
    ],
)
def test_spellings_of_one_tree(text, count):
    assert [tree.to_newick() for tree in parse_trees(text)] == ["(a,b)r;"] * count


@given(directed_trees(), st.sampled_from([int, str, lambda node: (node, "x")]))
def test_what_networkx_writes(graph, naming):
    graph = nx.relabel_nodes(graph, naming)
    expected = Tree.from_networkx(graph).to_newick()
    for data, root in [
        (nx.tree_data(graph, naming(0)), None),
        (nx.node_link_data(graph, edges="edges"), None),
        (nx.node_link_data(nx.Graph(graph), edges="links"), naming(0)),
    ]:
        assert parse_trees(json.dumps(data), root=root)[0].to_newick() == expected


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text('a"\\]}', max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("a:,"), inner, max_size=3),
)


@pytest.mark.slow
@given(VALUES, st.sampled_from([None, 1]))
def test_deep_values_agree_with_the_standard_library(value, indent):
    [found] = json_documents(Chunk("[" * 2001 + json.dumps(value, indent=indent) + "]" * 2001, "x"))
    for _ in range(2000):
        [found] = found
    assert found == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "package", "version": "1"}', "keys 'name', 'version'"),
        ('{"tree": "(a,b);"}', "keys 'tree'"),
        ("[[0, 1], [0, 2]]", "list of plain values"),
        ('{"name": "r", "children": {"a": {}}}', "children of 'r' must be a list"),
        ('{"children": [null]}', "a child is a list or null"),
        ('{"name": {}, "children": []}', "a name or an id is an object"),
        ('{"children": [\n{},]}', "line 2, column .: the JSON is malformed"),
        pytest.param('{"children": [' * 2000 + "{} {}", "Expecting ','", id="deep"),
        pytest.param('{"children": [' * 2000, "Expecting value", id="deep and cut"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "edges": []}', "two nodes have the id '1'"),
        ('{"nodes": [{"id": 1}], "edges": [{"source": 1}]}', "needs a 'source' and a 'target'"),
        ('{"nodes": [1], "edges": []}', "list of objects"),
    ],
)
def test_refused_files(text, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees(text)


def test_a_nested_tree_takes_no_root():
    with pytest.raises(TreeisoError, match="Leave the root out"):
        parse_trees(json.dumps(NESTED), root="a")
