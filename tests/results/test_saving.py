import json
import shutil
from pathlib import Path

import pytest

import pl_treeiso as pt

A, SAME, OTHER = "(((()))(()()))", "((()())((())))", "((()())(()()))"
VERSION_1 = Path(__file__).with_name("saved") / "version_1"


@pytest.fixture
def saved(tmp_path):
    pt.compare(A, SAME, shots=40, seed=9, fold=True, output=tmp_path / "result.json")
    return tmp_path / "result.json"


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize("b", [SAME, OTHER, "(a,b);"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"shots": 3},
        {"labels": "leaves", "rooted": False},
        {"shots": 200, "test": "destructive", "fold": True},
        {"shots": 200, "test": "overlap", "noisy": True, "rooted": False},
    ],
)
def test_a_saved_result_opens_as_it_was(b, settings, tmp_path):
    result = pt.compare(A, b, device="treeiso.sparse", **settings)
    result.save(tmp_path / "result.json")
    assert pt.load_result(tmp_path / "result.json") == result


def test_the_file_holds_counts_settings_seed_and_versions(saved):
    content = json.loads(saved.read_text())
    assert (content["format"], content["version"]) == ("pl_treeiso result", 3)
    assert (content["settings"]["seed"], content["settings"]["fold"]) == (9, True)
    assert content["readings"][0]["counts"] == {"0": 40}
    assert content["versions"]["pl_treeiso"] == pt.__version__
    assert content["versions"]["pennylane"].startswith("0.45")


def test_the_verdict_comes_from_the_counts(saved):
    edit(saved, lambda content: content["readings"][0].update(counts={"0": 21, "1": 19}))
    result = pt.load_result(saved)
    assert (result.isomorphic, result.fidelity) == (False, pytest.approx(0.05))


def test_files_of_version_1_still_open():
    result = pt.load_result(VERSION_1 / "comparison.json")
    assert (result.isomorphic, result.device, result.shots) == (True, "qiskit.remote", 4000)
    assert pt.load_result(VERSION_1 / "classification.json") == [[0, 2], [1]]


def test_files_of_version_2_still_open():
    names = ["comparison", "classification", "search", "state", "symmetrization", "waiting-on-ionq"]
    folder = VERSION_1.with_name("version_2")
    opened = {name: pt.load_result(folder / f"{name}.json") for name in names}
    assert (opened["comparison"].isomorphic, opened["comparison"].shots) == (True, 40)
    assert (opened["classification"], opened["search"]) == ([[0, 2], [1]], [1])
    assert opened["state"]["result"]["num_terms"] == 2
    terms = opened["symmetrization"]["result"]["terms"]
    assert sorted(term["registers"] for term in terms) == [[0, 1], [1, 0]]
    assert opened["waiting-on-ionq"].isomorphic is None
    assert opened["waiting-on-ionq"].record.job_ids == ("job-1",)


def test_files_of_version_2_say_what_decided():
    folder = VERSION_1.with_name("version_2")
    result = pt.load_result(folder / "comparison.json")
    assert (result.decided_by, result.as_dict()["stereo"]) == ("device", False)
    assert pt.load_result(folder / "classification.json").decided == (0, 0, 3, 0)
    assert pt.load_result(folder / "search.json").decided == (2, 0, 1, 0)


def test_files_of_version_3_still_open():
    folder = VERSION_1.with_name("version_3")
    result = pt.load_result(folder / "comparison.json")
    assert (result.isomorphic, result.is_graph, result.shots) == (True, True, 40)
    molecule = result.record.item(1)
    assert (len(molecule.centres), len(molecule.double_bonds), len(molecule.edges)) == (1, 1, 6)
    classes = pt.load_result(folder / "classification.json")
    assert (classes, classes.shares) == ([[0, 2], [1]], [0.75, 0.25])
    assert classes.decided[:3] == (1, 0, 2)
    assert pt.load_result(folder / "search.json") == [1]
    [term] = pt.load_result(folder / "state.json")["result"]["terms"]
    assert term["word"] == "CH,CH2,CH2,OH | 0-1 0-2 1-2 0-3"


def test_an_old_result_is_saved_again_in_the_latest_version(tmp_path):
    old = pt.load_result(VERSION_1 / "comparison.json")
    old.save(tmp_path / "again.json")
    assert pt.load_result(tmp_path / "again.json") == old


@pytest.mark.parametrize(
    "change",
    [
        {"edges": [[0, 99]] * 6},
        {"edge_labels": []},
        {"names": [1] * 6},
        {"root": -1},
        {"directed": None},
        {"centres": [[0, [3, 4, 5]]]},
        {"double_bonds": [[[0, 5], [1, 2], True]]},
    ],
)
def test_a_damaged_graph_is_refused(change, tmp_path):
    path = shutil.copy(VERSION_1.with_name("version_3") / "comparison.json", tmp_path / "r.json")
    edit(path, lambda content: content["graphs"][0].update(change))
    with pytest.raises(pt.TreeisoError, match="parts of a graph do not fit"):
        pt.load_result(path)


def test_sharpened_counts_of_version_1_lose_their_error_bound(tmp_path):
    path = shutil.copy(VERSION_1 / "comparison.json", tmp_path / "result.json")
    edit(path, lambda content: content["settings"].update(options={"sharpen": True}))
    assert (pt.load_result(path).interval, pt.load_result(path).error_bound) == (None, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content.update(version=4), "format version 4.*Upgrade"),
        (lambda content: content.update(format="other"), "another format"),
        (lambda content: content.update(kind="poem"), "'poem' is missing or unknown"),
        (lambda content: content.pop("readings"), "'readings' is missing"),
        (lambda content: content.update(readings=[]), "do not fit its trees"),
        (lambda content: content.update(noisy=True), "Give a file that --output wrote"),
        (lambda content: content["settings"].update(test="swop"), "Unknown test"),
        (lambda content: content["readings"][0].update(counts={"00": 4}), "impossible counts"),
        (lambda content: content["readings"][0].update(counts={"0": -4}), "impossible counts"),
        (lambda content: content["readings"][0].update(counts={}), "impossible outcome"),
        (lambda content: content["readings"][0].update(role="judge"), "unknown rule or role"),
    ],
)
def test_a_damaged_file_is_refused(saved, change, message):
    edit(saved, change)
    with pytest.raises(pt.TreeisoError, match=message):
        pt.load_result(saved)


@pytest.mark.parametrize("text", ["", "[]", "{", "null", "(a,b);", "[" * 100_000])
def test_other_files_are_refused(text, tmp_path):
    (tmp_path / "other.json").write_text(text)
    with pytest.raises(pt.TreeisoError, match="Cannot read"):
        pt.load_result(tmp_path / "other.json")


def test_an_unwritable_path_is_refused_before_any_circuit_is_built(tmp_path):
    with pytest.raises(pt.TreeisoError, match="folder does not exist"):
        pt.compare("not a tree", A, output=tmp_path / "absent" / "result.json")
