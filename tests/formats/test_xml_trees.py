import dendropy
import pytest
from hypothesis import given

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees import SkippedRecords, Tree, parse_trees
from tests.trees.strategies import directed_trees


def test_phyloxml():
    text = """<?xml version="1.0"?><!-- <graphml> --><p:phyloxml xmlns:p="http://www.phyloxml.org">
    <p:phylogeny rooted="false"><p:name>apes</p:name><p:clade><p:confidence>95</p:confidence>
      <p:clade><p:name> a &amp; b </p:name><p:taxonomy><p:code>X</p:code></p:taxonomy></p:clade>
      <p:clade><p:taxonomy><p:scientific_name>Pan</p:scientific_name></p:taxonomy></p:clade>
      <p:clade><p:sequence><p:name>BCL2</p:name></p:sequence></p:clade>
    </p:clade></p:phylogeny>
    <p:phylogeny/>
    <p:phylogeny><p:clade/><p:clade_relation type="network_connection"/></p:phylogeny>
    </p:phyloxml>"""
    with pytest.warns(SkippedRecords, match="Line 7: .*0 clades.*Line 8: it is a network"):
        [tree] = parse_trees(text)
    assert (tree.name, tree.rooted, tree.names) == ("apes", True, ("", "a & b", "Pan", "BCL2"))


@given(directed_trees(min_nodes=2))
def test_nexml_written_by_dendropy(graph):
    tree = Tree.from_networkx(graph)
    oracle = dendropy.Tree.get(data=tree.to_newick().replace("'[name]", "'"), schema="newick")
    [copy] = parse_trees(oracle.as_string("nexml"))
    leaves = tuple("" if tree.children[node] else name for node, name in enumerate(tree.names))
    assert (copy, copy.names) == (tree, leaves)


def nexml(*graphs):
    return "<nexml><trees>\n" + "\n".join(graphs) + "</trees></nexml>"


def element(tag, *edges):
    nodes = "".join(f'<node id="{node}" otu="{node}"/>' for node in "abc")
    links = "".join(f'<edge source="{tail}" target="{head}"/>' for tail, head in edges)
    return f"<{tag}>{nodes}{links}</{tag}>"


def test_a_network_is_reported():
    with pytest.warns(SkippedRecords, match="Line 2: it is a network"):
        [tree] = parse_trees(
            nexml(element("network", "ab", "ac", "bc"), element("tree", "ba", "bc"))
        )
    assert (tree.number, tree.names) == (2, ("b", "a", "c"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nexml(element("network", "ab", "ac", "bc")), "line 2: it is a network"),
        (nexml(element("tree", "ab")), "line 2: .*forest"),
        (nexml(element("tree", "ab", "ac", "ax")), "'x', which is not declared"),
        (nexml(), "no tree"),
        ('<!DOCTYPE p [<!ENTITY a "b">]><phyloxml>&a;</phyloxml>', "XML entities"),
        ('<!DOCTYPE nexml SYSTEM "absent.dtd"><nexml>&a;</nexml>', "entity 'a' is not defined"),
        ("<phyloxml><phylogeny>", "line 1, column 22: the XML is malformed"),
    ],
)
def test_refused_files(text, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees(text)
