import json
from pathlib import Path

import pytest

import pl_treeiso as pt
from tests.cli.support import OTHER, SAME, SPARSE, A, as_json, config, printed, refusal
from tests.data import DATA, needs

ZIGZAG = "a b\nc b\nc d\n"


@pytest.mark.slow
def test_isomorphic_trees_exit_with_0_on_lightning():
    result = as_json("compare", A, SAME)
    keys = "isomorphic", "fidelity", "device", "qubits", "gates"
    assert [result[key] for key in keys] == [True, 1.0, "lightning.qubit", 22, 38]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        ([A, OTHER], 1, ["Not isomorphic", "0.0000", "names and branch lengths were ignored"]),
        ([A, "(a,b);"], 1, ["7 and 3 nodes, so no circuit was run"]),
        ([A, SAME, "--shots", 2], 3, ["Inconclusive", "Use at least 7 shots"]),
        ([A, SAME, "--shots", 10, "--seed", 5], 0, ["99% interval", "0.000977", "seed 5"]),
        ([A, SAME, "--fold"], 0, ["22 as built, 10 as run"]),
        (["(a,b);", "(c,d);", "--fold"], 0, ["left nothing for the device to decide"]),
        (["(a,b);", "((a));", "--unrooted"], 0, ["Isomorphic as unrooted trees"]),
        (["(a,b);", "((a));", "--encoding", "paper", "--test", "overlap"], 1, ["overlap, paper"]),
    ],
)
def test_verdicts(arguments, code, words):
    text = printed("compare", *arguments, *SPARSE, code=code)
    assert [word for word in words if word not in " ".join(text.split())] == []


def test_json_is_the_comparison():
    expected = pt.compare(A, OTHER, shots=50, seed=3, fold=True).as_dict()
    assert as_json("compare", A, OTHER, "--shots", 50, "--seed", 3, "--fold", code=1) == expected


def test_options_override_the_config():
    Path("c.toml").write_text('device = "default.qubit"\nfold = true\ntest = "overlap"')
    result = as_json("compare", A, SAME, "--config", "c.toml", "--no-fold")
    assert (result["device"], result["test"], result["fold"]) == ("default.qubit", "overlap", False)


@pytest.mark.slow
def test_a_noisy_run_shows_its_references_and_can_be_judged_again():
    pytest.importorskip("pennylane_qiskit")
    options = *config("ibm-fake"), "--shots", 1000, "--seed", 1, "--plot", "noisy.svg"
    text = printed("compare", A, SAME, *options, "--output", "saved.json")
    assert "for a tree against itself" in text
    assert "for orthogonal states" in text
    assert printed("verdict", "saved.json") == text
    assert "reference 0." in Path("noisy.svg").read_text()


@pytest.mark.parametrize(("second", "shots", "code"), [(SAME, 20, 0), (OTHER, 20, 1), (SAME, 2, 3)])
def test_a_saved_comparison_gives_the_same_output_and_code(second, shots, code):
    text = printed("compare", A, second, *SPARSE, "--shots", shots, "--output", "r", code=code)
    assert printed("verdict", "r", code=code) == text


def test_verdict_refuses_other_files():
    Path("other.json").write_text("[]")
    assert "as a saved result" in refusal("verdict", "other.json")
    printed("symmetrize", "S2", "--output", "r.json")
    saved = json.loads(Path("r.json").read_text())
    del saved["result"]["terms"]
    Path("r.json").write_text(json.dumps(saved))
    assert "as a saved result" in refusal("verdict", "r.json")


def test_one_root_goes_to_the_graphs_only():
    Path("graph.txt").write_text(ZIGZAG)
    assert as_json("compare", "-", "graph.txt", "--root", "b", stdin="((a),b);")["isomorphic"]
    assert as_json("compare", "-", "((a),b);", "--root", "b", stdin=ZIGZAG)["isomorphic"]
    assert as_json("compare", "graph.txt", "graph.txt", "--root", "b")["isomorphic"]


def test_each_tree_may_have_its_own_root():
    Path("graph.txt").write_text(ZIGZAG)
    both = "compare", "graph.txt", "graph.txt"
    assert as_json(*both, "--root", "b", "--root", "c")["isomorphic"]
    assert not as_json(*both, "--root", "b", "--root", "a", code=1)["isomorphic"]
    assert as_json("compare", "x y\ny z\nz w", "graph.txt", "--root", "", "--root", "a")[
        "isomorphic"
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([ZIGZAG, A], "--root NODE, or compare without roots with --unrooted"),
        ([A, A, "--root", "x"], "rooted as written"),
        ([A, ZIGZAG, "--root", "x", "--root", "b"], "format has its own"),
        ([ZIGZAG, A, "--root", "b", "--unrooted"], "no effect with --unrooted"),
        ([A, A, *["--root", "x"] * 3], "once for each argument"),
        (["-", "-"], "only once"),
        (["absent.nwk", A], "no such file"),
        (["(A,B)(C,D);", A], "line 1, column 6"),
        ([A, A, "--format", "nexsus"], "Did you mean 'nexus'?"),
        ([A, A, "--device", "lightning.qbit"], "Did you mean 'lightning.qubit'?"),
        ([A, A, "--shots", 0], "at least 1"),
        ([A, A, "--output", "absent/r.json"], "folder does not exist"),
        ([A, A, "--plot", "absent/p.png"], "folder does not exist"),
        ([A, A, "--plot", "p.docx"], ".png, .svg, .pdf or .jpg"),
        ([A, A, "--plot", "p.png", "--output", "p.png"], "uses that file for something else"),
        ([A, A, "--encoding", "paper", "--device", "lightning.qubit"], "treeiso.sparse"),
    ],
)
def test_refusals(arguments, message, no_device):
    assert message in refusal("compare", *arguments)


def test_an_input_is_never_overwritten():
    Path("a.nwk").write_text("(a,b);")
    assert "Cannot write" in refusal("compare", "a.nwk#1", A, "--output", "./a.nwk")
    assert Path("a.nwk").read_text() == "(a,b);"


@pytest.mark.parametrize("name", ["ibm", "ionq", "braket-aws"])
def test_a_dry_run_opens_no_provider_and_writes_nothing(name, no_device):
    options = "--test", "overlap", "--fold", "--no-optimize", "--shots", 100, "--output", "r.json"
    plan = as_json("compare", A, SAME, *config(name), *options, "--dry-run")
    assert (plan["qubits"], plan["shots"]) == (5, 100)
    assert plan["total_shots"] == 100 * plan["circuits"] > 0
    assert plan["two_qubit_gates"] > 0
    assert not Path("r.json").exists()


def test_a_dry_run_fails_where_the_run_would():
    options = "--encoding", "paper", "--device", "lightning.qubit", "--dry-run"
    assert "two-qubit gates" in printed("compare", A, SAME, *options, code=2)


@needs("trees")
def test_real_files_in_two_formats():
    birds = DATA / "trees" / "dendropy_bird_orders"
    assert as_json("compare", f"{birds}.newick", f"{birds}.nex")["nodes"] == [45, 45]
