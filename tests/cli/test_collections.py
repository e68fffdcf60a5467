"""Compound tables and samples of trees: the input options, the listing and ``--table``."""

import csv
import io
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso.cli import workers
from pl_treeiso.cli.progress import ProgressLine
from pl_treeiso.cli.terminal import truncated_list
from pl_treeiso.execution.inputs import Input
from pl_treeiso.trees import Tree
from tests.cli.support import OTHER, SAME, A, as_json, printed, refusal, run
from tests.data import DATA, PROJECT, needs

COMPOUNDS = """\
id,name,smiles
1,toluene,Cc1ccccc1
2,phenol,Oc1ccccc1
3,broken,C1CC
4,=carbolic acid,C1=CC=C(O)C=C1
5,absent,
6,"benzenol, pure",c1ccccc1O
"""
SAMPLE = "((w,z),x,y);\n((w,x),y,z);\n((w,y),x,z);\n((y,w),z,x);\n"
LEAVES = "--labels", "leaves"


@pytest.fixture(autouse=True)
def _files():
    Path("c.csv").write_text(COMPOUNDS)
    Path("s.nwk").write_text(SAMPLE)


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def table(*arguments):
    printed(*arguments, "--table", "t.csv")
    with open("t.csv", newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_the_largest_class_comes_first_in_text_and_not_in_json():
    lines = words(printed("classify", "c.csv"))
    assert lines[:2] == [
        "4 molecules in 2 classes, and 2 records skipped",
        "class count share members SMILES",
    ]
    assert lines[2].startswith("2 3 75.0% phenol, =carbolic acid")
    assert lines[3] == "1 1 25.0% toluene Cc1ccccc1"
    assert "Skipped 1: missing value (c.csv#5, line 6)." in lines
    result = as_json("classify", "c.csv")
    assert [(c["class"], c["indices"], c["share"], c["smiles"]) for c in result["classes"]] == [
        (1, [0], 0.25, "Cc1ccccc1"),
        (2, [1, 2, 3], 0.75, "Oc1ccccc1"),
    ]
    assert result["skipped_by_kind"] == {"invalid SMILES": 1, "missing value": 1}


def test_members_go_by_title_or_by_file_and_number():
    for folder in ("one", "two"):
        Path(folder).mkdir()
        Path(folder, "m.smi").write_text("CO\nOC\nCC gas\nCC gas\n")
    assert words(printed("classify", "one/m.smi"))[2:4] == [
        "1 2 50.0% m.smi#1, #2 CO",
        "2 2 50.0% gas (2 times) CC",
    ]
    assert "one/m.smi#1, #2, two/m.smi#1, #2" in printed("classify", "one/m.smi", "two/m.smi")


def test_duplicates():
    text = printed("classify", "c.csv", "--duplicates")
    assert "Duplicates: 3 molecules in 1 class of two or more." in text
    assert "toluene" not in text
    assert [c["class"] for c in as_json("classify", "c.csv", "--duplicates")["classes"]] == [2]
    assert "Duplicates: none." in printed("classify", A, OTHER, "--duplicates", "--plot", "p.png")


def test_the_table_has_a_row_for_each_record():
    head, *rows = table("classify", "c.csv", "--duplicates", "--output", "r.json")
    assert head == ["record", "title", "class", "class_size", "skipped"]
    assert [(*row[:4], bool(row[4])) for row in rows] == [
        ("c.csv#1", "toluene", "1", "1", False),
        ("c.csv#2", "phenol", "2", "3", False),
        ("c.csv#3", "broken", "", "", True),
        ("c.csv#4", "'=carbolic acid", "2", "3", False),
        ("c.csv#5", "absent", "", "", True),
        ("c.csv#6", "benzenol, pure", "2", "3", False),
    ]
    assert table("verdict", "r.json") == [head, *rows]
    assert printed("verdict", "r.json") == printed("classify", "c.csv")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["c.csv", "--table", "c.csv"], "uses that file for something else"),
        (["c.csv", "--table", "absent/t.csv"], "folder does not exist"),
        (["c.csv", "absent.csv"], "no such file"),
        (["s.nwk", "(a,b;"], "column"),
        (["c.csv", "--column", "smyles"], "smyles"),
        (["s.nwk", "--burnin", "1.5"], "a fraction below 1"),
        (["s.nwk", "--burnin", "nan"], "a fraction below 1"),
        (["s.nwk", "--burnin", "4"], "burn"),
        (["s.nwk", "--collapse", "-1"], "collapse"),
        (["s.nwk", "s.nwk", *["--format", "newick"] * 3], "once for each argument"),
    ],
)
def test_refusals(arguments, message):
    assert message in refusal("classify", *arguments)


def test_the_table_does_not_replace_a_paid_run():
    saved = next((PROJECT / "tests" / "results" / "saved").rglob("waiting-on-ionq.json"))
    Path("run.json").write_bytes(saved.read_bytes())
    assert "paid run" in refusal("classify", "c.csv", "--table", "run.json")


def test_the_options_of_a_classification_are_refused_for_other_results():
    printed("compare", A, "()", "--output", "r.json", code=1)
    assert "result of classify only" in refusal("verdict", "r.json", "--table", "t.csv")


def test_one_bad_file_among_many_is_skipped_and_counted():
    Path("bad.nwk").write_text("((a,b;")
    result = run("classify", "bad.nwk", "s.nwk")
    assert result.stdout.startswith("4 trees in 1 class, and 1 file skipped\n")
    assert "Skipped a file. Cannot read 'bad.nwk'" in result.stderr
    assert table("classify", "bad.nwk", "s.nwk")[1][:4] == ["bad.nwk", "", "", ""]
    assert as_json("search", "s.nwk#1", "s.nwk", "bad.nwk")["num_skipped"] == 1
    assert "Cannot read 'bad.nwk'" in refusal("classify", "bad.nwk")
    assert "No file has a record" in refusal("classify", "bad.nwk", "bad.nwk")


def test_an_edge_list_without_a_stated_direction_is_named():
    Path("ring.txt").write_text("a b\nb c\nc a\n")
    assert "Cannot use 'ring.txt'" in refusal("compare", A, "ring.txt")
    result = run("classify", "s.nwk", "ring.txt")
    assert "1 file skipped" in result.stdout
    assert "Cannot use 'ring.txt'" in result.stderr
    assert "--undirected" in result.stderr


def test_each_argument_may_have_its_own_format():
    Path("query").write_text("CO\n")
    Path("list").write_text("OC\nCC\n")
    assert printed("search", "query", "list", "--format", "smiles").startswith("list#1")
    formats = "--format", "graph6", "--format", "auto"
    assert as_json("compare", "Bw", "a b\nb c\nc a", *formats, "--undirected")["isomorphic"]


def test_column_normalize_and_parent():
    Path("two.csv").write_text("reactant_smiles,product_smiles\nCCO,CC=O\nOCC,CC(=O)O\n")
    for column, classes in (("reactant_smiles", 1), ("product_smiles", 2), (2, 2)):
        assert as_json("classify", "two.csv", "--column", column)["num_classes"] == classes
    Path("forms.smi").write_text("CCS(C)=O\nCC[S+](C)[O-]\nCC(=O)[O-].[Na+]\nCC(=O)O\n")
    for flags, classes in (([], 4), (["--normalize"], 3), (["--parent"], 2)):
        assert as_json("classify", "forms.smi", *flags)["num_classes"] == classes
    assert as_json("search", "CC([O-])=O.[K+]", "forms.smi", "--parent")["num_matches"] == 2


@pytest.mark.parametrize("burnin", ["2", "0.5", "50%"])
def test_the_burnin_is_dropped_from_each_file_and_not_from_a_query(burnin):
    [found] = as_json("classify", "s.nwk", "s.nwk", *LEAVES, "--burnin", burnin)["classes"]
    assert found["members"] == ["s.nwk#3", "s.nwk#4"] * 2
    assert as_json("search", "((w,y),x,z);", "s.nwk", *LEAVES, "--burnin", burnin)["num_trees"] == 2


def test_weights_order_the_classes():
    trees = "tree a = [&W 1] ((w,x),y);\ntree b = [&W 1] ((x,w),y);\ntree c = [&W 6] ((w,y),x);"
    Path("w.nex").write_text(f"#NEXUS\nbegin trees;\n{trees}\nend;\n")
    assert words(printed("classify", "w.nex", *LEAVES))[2:4] == [
        "2 1 75.0% c ((w,y),x);",
        "1 2 25.0% a, b ((w,x),y);",
    ]


def test_collapse_and_shared_taxa():
    pair = "(((a:1,b:1):1e-9,c:1):1,d:1);", "((a:1,b:1,c:1):1,d:1);"
    assert not as_json("compare", *pair, *LEAVES, code=1)["isomorphic"]
    assert as_json("compare", *pair, *LEAVES, "--collapse", 1e-6)["isomorphic"]
    query = "(((w,v),y),x,z);"
    assert as_json("compare", query, "s.nwk#3", *LEAVES, "--shared-taxa")["isomorphic"]
    assert printed("search", query, "s.nwk", *LEAVES, "--shared-taxa") == "s.nwk#3\ns.nwk#4\n"
    assert "--shared-taxa" in run("search", query, "s.nwk", *LEAVES).stderr


def test_many_or_long_classes_fit_a_screen():
    Path("stars.txt").write_text("\n".join(f"({'()' * leaves})" for leaves in range(60)))
    lines = printed("classify", "stars.txt").splitlines()
    assert len(lines) <= 24
    assert "... and 45 more classes with 45 trees." in lines[17]
    assert printed("classify", "stars.txt", "--limit", 0).count("1.7%") == 60
    assert printed("classify", "stars.txt", "--limit", 2).count("1.7%") == 2
    assert [c["class"] for c in as_json("classify", "c.csv", "--limit", 1)["classes"]] == [2]
    Path("long.txt").write_text("\n".join(f"({'()' * leaves})" for leaves in range(900, 920)))
    assert len(printed("classify", "long.txt")) < 30 * 100
    assert f"({',' * 899});" in printed("classify", "long.txt", "--limit", 1)


@given(st.lists(st.text("ab", min_size=1, max_size=9), min_size=1), st.integers(0, 50))
def test_a_truncated_list_accounts_for_every_item(items, unseen):
    text = truncated_list(items, 30, len(items) + unseen)
    shown, _, more = text.removesuffix(" more").partition(", and ")
    assert len(shown.split(", ")) + int(more or 0) == len(items) + unseen
    assert len(text) <= 30


def test_no_shots_are_claimed_where_no_circuit_ran():
    trees, sampled = ["((a,b),c);", "(c,(a,b));", "(a,b);"], ["--fold", "--shots", 100]
    result = as_json("classify", *trees, *sampled)
    assert (result["shots"], result["circuits"]) == (None, 0)
    assert [result["decided"][by] for by in ("counting", "folding", "device")] == [1, 2, 0]
    for command in (["classify", *trees], ["search", *trees], ["compare", *trees[:2]]):
        output = run(*command, *sampled).output
        assert "folding" in output
        assert "per circuit" not in output + printed(*command, *sampled, "--dry-run")
    assert "per circuit" not in printed("state", trees[0], *sampled)
    assert as_json("classify", A, SAME, *sampled)["shots"] == 100


@pytest.mark.parametrize(
    ("arguments", "code", "decided"),
    [
        ([A, "()"], 1, "decided by counting"),
        (["(a,b);", "(a,b);", "--fold"], 0, "decided by folding"),
        ([A, SAME, "--fold"], 0, "decided by a device"),
    ],
)
def test_a_comparison_says_what_decided(arguments, code, decided):
    assert decided in words(printed("compare", *arguments, code=code))


def test_compare_refuses_a_long_file_before_it_reads_the_rest():
    Path("long.nwk").write_text("(a,b);\n" * 50_000 + "(never read")
    assert "'long.nwk#1'" in refusal("compare", "long.nwk", A)


def test_the_progress_line_is_overwritten_and_erased(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    monkeypatch.setattr("pl_treeiso.cli.progress._SECONDS_BETWEEN_UPDATES", 0)
    line = ProgressLine()
    assert len(list(line.counting([Input(Tree.parse(A), 0), Input(None, 1)]))) == 2
    line(1, 2)
    line.write("")
    *_, last, blank, _ = sys.stderr.getvalue().split("\r")
    assert (last, blank) == ("Working: placed 1/1, 2 pairs tested", " " * len(last))


def test_windows_takes_at_most_61_jobs(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(workers, "sys", type("sys", (), {"platform": "win32"}))
        with workers.local_processes(100) as pool:
            assert pool._max_workers == 61


@pytest.mark.slow
@needs("molecules")
@pytest.mark.parametrize(
    ("name", "flags", "classes"),
    [
        ("esol.csv", [], 1115),
        ("esol.csv", ["--stereo"], 1117),
        ("stereoisomers.tsv", [], 8),
        ("stereoisomers.tsv", ["--stereo"], 44),
    ],
)
def test_real_tables(name, flags, classes):
    assert f" in {classes:,} classes\n" in printed("classify", DATA / "molecules" / name, *flags)
