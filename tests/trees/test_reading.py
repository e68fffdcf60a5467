import csv

import dendropy
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdkit import Chem

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.formats import record
from pl_treeiso.trees import FORMATS, MAX_NODES, Tree, parse_trees, read_trees
from tests.data import DATA, needs

# InChI has a limit of its own, far below ours.
FORMATS = [format for format in FORMATS if format != "inchi"]
OWN_ROOT = ("revbayes", "newick", "brackets", "nexus", "phyloxml", "nexml", "json")
MOLECULES = ("smiles", "sdf")


def dense_path(count):
    """graph6 for a path. The writer of networkx takes many seconds for thousands of nodes."""
    body = bytearray(b"?" * ((count * (count - 1) // 2 + 5) // 6))
    for node in range(1, count):
        pair = node * (node + 1) // 2 - 1
        body[pair // 6] += 32 >> pair % 6
    size = [count] if count < 63 else [63, count >> 12, count >> 6 & 63, count & 63]
    return "".join(chr(63 + part) for part in size) + body.decode()


def directed_path(count):
    body = bytearray(b"?" * ((count * count + 5) // 6))
    for node in range(1, count):
        pair = (node - 1) * count + node
        body[pair // 6] += 32 >> pair % 6
    return "&" + dense_path(count)[: 1 if count < 63 else 4] + body.decode()


def chain_block(count):
    chain = Chem.MolFromSmiles("C" * count)
    # Without coordinates of its own, RDKit would spend minutes on a drawing.
    chain.AddConformer(Chem.Conformer(count))
    return Chem.MolToMolBlock(chain, includeStereo=False)


def path_text(format, count):
    graph = nx.path_graph(count)
    newick = "(" * (count - 1) + "é" + ")" * (count - 1) + ";"
    return {
        "newick": lambda: newick,
        "brackets": lambda: "(" * count + ")" * count,
        "nexus": lambda: f"#NEXUS\nbegin trees;\ntree t = {newick}\nend;",
        "graphml": lambda: "\n".join(nx.generate_graphml(graph)),
        "gml": lambda: "\n".join(nx.generate_gml(graph)),
        "graph6": lambda: dense_path(count),
        "digraph6": lambda: directed_path(count),
        "revbayes": lambda: f"Iteration\tpsi\n0\t{newick}",
        "sparse6": lambda: nx.to_sparse6_bytes(graph, header=False).decode(),
        "edgelist": lambda: "\n".join(nx.generate_edgelist(graph)),
        "csv": lambda: "source,target\n" + "\n".join(f"{a},{b}" for a, b in graph.edges),
        "phyloxml": lambda: (
            f"<phyloxml><phylogeny>{'<clade>' * count}{'</clade>' * count}</phylogeny></phyloxml>"
        ),
        "nexml": lambda: (
            "<nexml><trees><tree>"
            + "".join(f'<node id="{node}"/>' for node in graph)
            + "".join(f'<edge source="{a}" target="{b}"/>' for a, b in graph.edges)
            + "</tree></trees></nexml>"
        ),
        "json": lambda: '{"children": [' * count + "]}" * count,
        "smiles": lambda: "C" * count,
        "sdf": lambda: chain_block(count),
    }[format]()


def root_for(format):
    return None if format in OWN_ROOT + MOLECULES else "0"


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.slow
def test_a_path_of_5000_nodes(format):
    trees = parse_trees(
        path_text(format, 5000), source="a.smi" * (format == "smiles"), root=root_for(format)
    )
    assert trees == [Tree((-1, *range(4999)), rooted=format not in MOLECULES)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("format", FORMATS)
def test_windows_files_under_any_name(tmp_path, format, encoding):
    text = f"\n{path_text(format, 4)}\n\n".replace("\n", "\r\n")
    names = ["a.SMI"] if format == "smiles" else ["tree", "tree.TRE"]
    for name, given_format in [*((name, None) for name in names), ("a.csv", format.upper())]:
        (tmp_path / name).write_bytes(text.encode(encoding))
        trees = read_trees(tmp_path / name, root=root_for(format), format=given_format)
        assert trees == [Tree((-1, 0, 1, 2), rooted=format not in MOLECULES)]


def test_the_extension_settles_what_the_content_leaves_open(tmp_path):
    (tmp_path / "a.CSV").write_text("(a),(b)\n(a),(c)")
    assert str(*read_trees(tmp_path / "a.CSV")) == "(()())"
    (tmp_path / "a.G6").write_text("Dh")
    with pytest.raises(TreeisoError, match=r"a\.G6', line 1: graph6 for 5 nodes"):
        read_trees(tmp_path / "a.G6")


@pytest.mark.parametrize("format", FORMATS)
def test_the_node_limit_holds_in_every_format(format, monkeypatch):
    monkeypatch.setattr(record, "MAX_NODES", 20)
    assert parse_trees(path_text(format, 20), format=format)[0].num_nodes == 20
    with pytest.raises(LimitError, match="limit of 20 nodes"):
        parse_trees(path_text(format, 21), format=format)


@pytest.mark.slow
def test_reading_stops_at_the_limit():
    with pytest.raises(LimitError, match="1,000,000 nodes"):
        parse_trees("(" * 5 * MAX_NODES)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("(a,b);", {"root": "a"}, "only in a graph.*Leave the root out"),
        ("a b", {"root": "c"}, "'c' is not a node of the text.*'a', 'b'"),
        ("(a,b);", {"format": "newik"}, "Did you mean 'newick'"),
        ("(a,b);", {"format": "brackets"}, "column 2: bare brackets cannot hold 'a'"),
        ("", {"source": "my input"}, "my input: it is empty"),
        ('{"nodes": [1, 2]}', {}, "JSON, but holds an object with the keys 'nodes'"),
        ("digraph G {\na -> b\n}", {}, "looks like Graphviz DOT"),
        ("My tree\n(a,b);", {}, r"line 2, column 1: .*title in \[square brackets\]"),
        (b"(a,b);", {}, "not bytes"),
    ],
)
def test_refused_requests(text, options, message):
    with pytest.raises(TreeisoError, match=message):
        parse_trees(text, **options)


@pytest.mark.parametrize(("path", "message"), [("(a,b);", "use Tree.parse"), (0, "not int")])
def test_read_trees_takes_a_path(path, message):
    with pytest.raises(TreeisoError, match=message):
        read_trees(path)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300)
@given(st.sampled_from(FORMATS), st.integers(0, 400), st.text("(),;:[]'\"\n\t #<>a1~", max_size=3))
@pytest.mark.slow
def test_damaged_text_gives_trees_or_a_printable_error(format, place, damage):
    text = path_text(format, 4)
    place %= len(text)
    try:
        outcome = repr(parse_trees(text[:place] + damage + text[place + 1 :]))
    except TreeisoError as error:
        outcome = str(error)
    assert outcome.startswith(("[<Tree", "Cannot read the text"))
    assert outcome.isprintable()


def sources():
    if not (DATA / "trees").exists():
        return []
    with open(DATA / "trees" / "SOURCES.tsv", encoding="utf-8") as table:
        return [row for row in csv.DictReader(table, delimiter="\t") if row["trees"] != "0"]


@needs("trees")
@pytest.mark.parametrize("row", sources(), ids=lambda row: row["file"])
def test_real_files(row):
    trees = read_trees(DATA / "trees" / row["file"])
    assert (len(trees), trees[0].num_nodes) == (int(row["trees"]), int(row["nodes_in_first_tree"]))


@needs("trees")
@needs("labelled")
@pytest.mark.parametrize(
    ("name", "schema"),
    [
        ("trees/dendropy_APG_Angiosperms.newick", "newick"),
        ("trees/biopython_horses.tree", "newick"),
        ("trees/dendropy_primates.beast.mcct.meanh.tre", "nexus"),
        ("trees/dendropy_bird_orders.nex", "nexus"),
        ("trees/dendropy_multitreeblocks.nex", "nexus"),
        ("labelled/dendropy_pythonidae.newick", "newick"),
    ],
)
def test_real_files_agree_with_dendropy(name, schema):
    oracles = dendropy.TreeList.get(path=DATA / name, schema=schema, preserve_underscores=True)
    for tree, oracle in zip(read_trees(DATA / name), oracles, strict=True):
        assert list(zip(map(len, tree.children), tree.names, strict=True)) == [
            (len(node.child_nodes()), (node.taxon or node).label or "")
            for node in oracle.preorder_node_iter()
        ]


@needs("labelled")
@pytest.mark.filterwarnings("ignore:Skipped 1 record.*network")
@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("biopython_phyloxml.xml", (1, 5, 3)),
        ("biopython_nexml.xml", (2, 9, 5)),
        ("treeio_nextstrain.json", (1, 56, 31)),
    ],
)
def test_real_xml_and_json(name, counts):
    trees = read_trees(DATA / "labelled" / name)
    assert (len(trees), trees[0].num_nodes, trees[0].children.count(())) == counts


@pytest.mark.parametrize("format", sorted(set(FORMATS) - {"smiles"}))
def test_a_markdown_fence_is_passed_over(format):
    assert parse_trees(f"```text\n{path_text(format, 4)}\n```\n")[0].num_nodes == 4


@needs("trees")
def test_the_real_edge_list_is_no_tree():
    with pytest.raises(TreeisoError, match=r"line 101: it is not a tree.*form a cycle"):
        read_trees(DATA / "trees" / "networkx_lanl_routes.edgelist")
