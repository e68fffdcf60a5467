import itertools
import random
from pathlib import Path

import dendropy
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from rdkit import Chem

from pl_treeiso.errors import TreeisoError
from pl_treeiso.graphs import Graph, read_graphs
from pl_treeiso.graphs.arguments import as_graph, as_tree_or_graph, load_one
from pl_treeiso.graphs.editing import collapsed, leaf_names, pruned
from pl_treeiso.graphs.records import ReadOptions, argument_records, file_records, value_records
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.trees import SkippedRecords, Tree
from tests.formats.test_oracles import random_newick


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run.nwk").write_text("(a,b);\n" * 100)


def kinds(values, **options):
    records = value_records(values, ReadOptions(**options))
    return [r.skip.kind if r.skip else type(r.value).__name__ for r in records]


def test_values_of_every_kind():
    values = ["(a,b);", nx.cycle_graph(3), "CCO", Chem.MolFromSmiles("C1CC1"), "InChI=1S/CH4/h1H4"]
    assert kinds(values) == ["Tree", "Graph", "Tree", "Graph", "Tree"]


@pytest.mark.parametrize("format", [None, "smiles"])
@pytest.mark.parametrize("dtype", [object, "str", "string"])
def test_gaps_and_faults_in_a_series_are_skipped(dtype, format):
    series = pd.Series([None, "CCO", np.nan, "C(", "FF(F)", "x y", ""], range(7, 14), dtype)
    assert kinds(series, format=format) == [
        *("missing value", "Tree", "missing value", "invalid SMILES", "impossible valence"),
        *("unreadable text", "missing value"),
    ]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ("(a,b);", "not str. For a file"),
        ({"x": "(a,b);"}, r"mapping.values\(\)"),
        ({"(a,b);"}, "in an order"),
        (nx.Graph([("C", "N")]), "not Graph"),
        (pd.DataFrame({"C": ["CC"]}), "one column"),
        (PermutationGroup([[1, 0]]), "not PermutationGroup"),
        (["(a,b);", "(a,b"], r"trees\[1\]: .*never closed"),
        (["(a,b);", 7], r"trees\[1\]: .*not int"),
        ([None, np.nan], r"None of the values.*trees\[0\]"),
    ],
)
def test_what_is_no_collection(values, message):
    with pytest.raises(TreeisoError, match=message):
        kinds(values)


def test_values_are_read_on_demand():
    assert next(iter(value_records(itertools.repeat("(a,b);")))).number == 1


@pytest.mark.parametrize(("burnin", "first"), [(0, 1), (1, 2), (99, 100), (0.29, 30), (0.999, 100)])
def test_burnin(burnin, first):
    options = ReadOptions(burnin=burnin)
    for records in (file_records("run.nwk", options), value_records(["(a,b);"] * 100, options)):
        assert [record.number for record in records] == list(range(first, 101))
        assert len(records.notes) == (first > 1)
    assert load_one("run.nwk#1", options).number == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"burnin": 100}, "leaves none of the 100 records"),
        ({"burnin": 1.0}, "a count such as"),
        ({"burnin": -1}, "a count such as"),
        ({"collapse": np.nan}, "at least 0"),
        ({"normalize": "no"}, "True or False"),
        ({"column": ["a"]}, "a name or a number"),
        ({"format": "newik"}, "Did you mean"),
    ],
)
def test_options_are_checked(options, message):
    with pytest.raises(TreeisoError, match=message):
        list(file_records("run.nwk", ReadOptions(**options)))


@pytest.mark.parametrize(
    "text",
    [
        "(((a:0,b:1):1e-9,c:1):1,d:1);",
        "((('a':0,b:1):0:95,c:1):1,d:1);",
        "i\tpsi\n0\t(((a:0,b:1)[&index=5]:0,c:1):1,d:1);",
        '{"children": [{"children": [{"length": 0, "children": ["a", "b"]}, "c"]}, "d"]}',
    ],
)
def test_short_branches_collapse(text):
    for value in (text, as_tree_or_graph(text)):
        [record] = value_records([value], ReadOptions(collapse=1e-6))
        assert record.value.to_newick() == "((a,b,c),d);"


def test_a_collapse_without_lengths_is_noted():
    records = file_records("run.nwk", ReadOptions(collapse=0))
    assert len(list(records)) == 100
    assert records.notes == [
        "No branch was collapsed in the trees without branch lengths of 'run.nwk'."
    ]


@pytest.mark.parametrize("seed", range(20))
def test_collapsing_and_pruning_agree_with_dendropy(seed):
    generator = random.Random(seed)
    text, kept = random_newick(generator, "abcdefghi"), generator.sample("abcdefghi", 4)

    def clades(tree):
        if isinstance(tree, Tree):
            tree = dendropy.Tree.get(data=tree.to_newick(), schema="newick")
        return sorted(sorted(leaf.taxon.label for leaf in node.leaf_iter()) for node in tree)

    oracle = dendropy.Tree.get(data=text, schema="newick")
    assert clades(pruned(Tree.parse(text), kept.__contains__)) == clades(
        oracle.extract_tree_with_taxa_labels(kept)
    )
    oracle.collapse_unweighted_edges(5)
    assert clades(collapsed(Tree.parse(text), 5)) == clades(oracle)


def test_pruning_networks_and_unrooted_trees():
    network = as_graph("((a,(b,x)#H1),(#H1,c));")
    assert leaf_names(pruned(network, "abc".__contains__)) == ["a", "b", "c"]
    assert pruned(network, "abc".__contains__) == Graph(
        ("", "", "a", "", "b", "", "c"),
        ((0, 1), (1, 2), (1, 3), (3, 4), (0, 5), (5, 3), (5, 6)),
        directed=True,
        root=0,
        number=1,
    )
    assert pruned(network, "ac".__contains__).names == ("", "a", "c")
    assert pruned(network, "z".__contains__) is None
    unrooted = Tree.from_networkx(nx.Graph(["au", "ub", "uv", "vc", "vd"]))
    assert sorted(pruned(unrooted, "bcd".__contains__).names) == list("bcdv")


def test_the_columns_of_a_revbayes_table():
    Path("a.log").write_text("# run 1\nIteration\tgene\tspecies\n0\t(a,b);\t(c,d);\n")
    notes = []
    assert load_one("a.log", notes=notes).names == ("", "a", "b")
    assert "column 'gene'. To read 'species'" in notes[0]
    assert load_one("a.log", ReadOptions(column="species")).names == ("", "c", "d")
    Path("a.log").write_text("Iteration\tpsi\n0\t(a,b);\n10\t(a,")
    with pytest.raises(TreeisoError, match="line 3: this row has no whole tree under 'psi'"):
        read_graphs("a.log")


def test_smiles_needs_no_format_where_it_can_be_nothing_else():
    Path("CO").write_text("(a,b);")
    assert [load_one(text).is_molecule for text in ("CCO", "c1ccccc1", "CO")] == [True, True, False]
    for name in ("cons", "C1", "data/CC", "CC.nwk"):
        with pytest.raises(TreeisoError, match="no such file"):
            argument_records(name)
    with pytest.raises(TreeisoError, match="not valid SMILES"):
        load_one("C1", among_molecules=True)


def test_read_graphs_skips_only_what_cannot_be_read():
    Path("a.smi").write_text("CCO\nC(\nC1CC1.O\n")
    with pytest.warns(SkippedRecords, match="Skipped 1 record.*Line 2") as caught:
        assert [(type(g), g.number) for g in read_graphs("a.smi")] == [(Graph, 1), (Graph, 3)]
    assert caught[0].filename == __file__
    Path("a.smi").write_text("C(\nC)\n")
    for read in (read_graphs, lambda path: list(file_records(path))):
        with pytest.raises(TreeisoError, match="none of its 2 records can be read"):
            read("a.smi")
