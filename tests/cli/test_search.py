"""``treeiso search``, and names and molecules in the other commands."""

import subprocess
from pathlib import Path

import pytest
from matplotlib.image import imread
from rdkit import Chem

from tests.cli.support import COMMAND, as_json, printed, refusal, run

DATABASE = "c1ccccc broken\nOCC ethanol\nCOC ether\nC(C)O spirit\x7f\nFF(F)F unreal\nC#N\n"
NAMED = "((a,b),(c,d));", "((d,c),(b,a));", "((a,c),(b,d));"


@pytest.fixture(autouse=True)
def _files():
    Path("db.smi").write_text(DATABASE)
    Path("trees.nwk").write_text("\n".join(NAMED))


def test_matches_alone_go_to_standard_output():
    result = run("search", "CCO", "db.smi", "--output", "r.json")
    assert (result.exit_code, result.stdout) == (0, "db.smi#2  ethanol\ndb.smi#4  spirit\\x7f\n")
    assert "invalid SMILES (db.smi#1, line 1)" in result.stderr
    assert "Found 2 of 4 molecules with 2 circuits, and 2 records skipped." in result.stderr
    assert printed("verdict", "r.json") == result.stdout
    assert as_json("verdict", "r.json") == as_json("search", "CCO", "db.smi")


def test_the_exit_codes_are_those_of_grep():
    assert printed("search", "N#C", "db.smi") == "db.smi#6  C#N\n"
    assert printed("search", "CCC", "db.smi", "--output", "r.json", code=1) == ""
    assert printed("verdict", "r.json", code=1) == ""
    assert printed("search", "C1CC1", "db.smi", code=1) == ""
    assert "SMILES" in refusal("search", "C1CC", "db.smi")
    assert "no such file" in refusal("search", "CCO", "absent.smi")
    assert printed("search", "CCO", "db.smi", "--shots", 1, code=3) == ""


def test_json_and_other_kinds_of_query():
    found = as_json("search", "db.smi#2", "db.smi")
    assert found["matches"][1] == {"name": "db.smi#4", "title": "spirit\x7f", "index": 2}
    assert [(each["number"], each["line"]) for each in found["skipped"]] == [(1, 1), (5, 5)]
    Path("db.sdf").write_text(Chem.MolToMolBlock(Chem.MolFromSmiles("OCC")) + "$$$$\n")
    for options in ([], ["--format", "smiles"]):
        assert as_json("search", "CCO", "db.sdf", "db.smi", *options)["num_matches"] == 3
    assert as_json("search", NAMED[0], "trees.nwk")["num_matches"] == 3
    assert as_json("search", NAMED[0], "trees.nwk", "--labels", "leaves")["num_matches"] == 2
    assert as_json("search", NAMED[0], "trees.nwk", "--dry-run")["circuits"] == 3


@pytest.mark.slow
def test_molecules_need_no_flags():
    text = printed("classify", "db.smi", "--plot", "classes.png", "--output", "r.json")
    assert text.startswith("4 molecules in 3 classes, and 2 records skipped\n")
    assert "ethanol, spirit\\x7f" in text
    assert printed("verdict", "r.json") == text
    text = printed("compare", "CCO", "OCC", "--format", "smiles", "--plot", "pair.png")
    assert text.endswith("Stereochemistry was ignored.\n")
    assert all(imread(name).std() > 0 for name in ("classes.png", "pair.png"))
    assert as_json("state", "CC=O", "--format", "smiles")["terms"][0]["word"].count("CH") == 2
    assert "qreg" in printed("export", "CCO", "OCC", "--format", "smiles")


@pytest.mark.slow
def test_labels_reach_every_command():
    leaves = "--labels", "leaves"
    Path("leaves.toml").write_text('labels = "leaves"')
    assert "--labels leaves" in printed("compare", NAMED[0], NAMED[2])
    assert printed("compare", NAMED[0], NAMED[2], "--config", "leaves.toml", code=1)
    words = [term["word"] for term in as_json("state", NAMED[1], *leaves)["terms"]]
    assert words == ["((a,b),(c,d));", "((c,d),(a,b));"]
    assert as_json("resources", NAMED[0], *leaves)["compact"]["data_qubits"] == 31
    assert as_json("resources", "(((a)));", "--suppress")["compact"]["qubits"] == 0
    assert "qreg q[64];" in printed("export", *NAMED[:2], *leaves)
    assert "with the names of leaves: 32 qubits" in printed("draw", NAMED[0], *leaves)
    assert "Only the second has 'c'" in refusal("export", "(a,b);", "(a,c);", *leaves)
    assert "applies to trees" in refusal("draw", "--group", "S2", *leaves)


def test_the_printed_circuit_of_the_papers_state_is_a_method():
    paper = "state", NAMED[0], "--encoding", "paper"
    new, old = as_json(*paper), as_json(*paper, "--method", "paper")
    assert [t["word"] for t in new["terms"]] == [t["word"] for t in old["terms"]]
    counts = as_json("resources", NAMED[0])
    assert (counts["paper"]["gates"], counts["printed"]["gates"]) == (new["gates"], old["gates"])
    assert new["gates"] < old["gates"]
    assert "--encoding paper" in refusal("compare", *NAMED[:2], "--method", "paper")


@pytest.mark.parametrize("command", ["compare", "classify"])
@pytest.mark.slow
def test_files_are_written_though_nobody_reads_the_output(command):
    arguments = command, *NAMED[:2], "--config", "sparse", "--plot", "p.png", "--output", "r.json"
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 141
    assert imread("p.png").std() > 0
    assert printed("verdict", "r.json")
