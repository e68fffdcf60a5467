"""``state``, ``group``, ``symmetrize`` and ``resources``."""

import json
from itertools import permutations
from math import factorial
from pathlib import Path

import pytest

import pl_treeiso as pt
from pl_treeiso.errors import ProviderError
from pl_treeiso.groups import is_odd
from pl_treeiso.providers.device import DeviceBackend
from tests.cli.support import (
    SAME,
    A,
    as_json,
    config,
    in_process_of_its_own,
    printed,
    refusal,
    run,
    with_choices,
)

M24 = [
    "(1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23)",
    "(3,17,10,7,9)(4,13,14,19,5)(8,18,11,12,23)(15,20,22,21,16)",
    "(1,24)(2,23)(3,12)(4,16)(5,18)(6,10)(7,20)(8,14)(9,21)(11,17)(13,22)(15,19)",
]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["()"], {"()"}),
        (["(())"], {"(())"}),
        ([A], {A, SAME}),
        ([A, "--fold"], {A, SAME}),
        ([A, "--device", "lightning.qubit"], {A, SAME}),
        (["(()())", "--encoding", "paper"], {"ααβ0αβ1β", "ααβ1αβ0β"}),
    ],
)
def test_terms_of_a_tree(arguments, words):
    found = {term["word"]: term["amplitude"] for term in as_json("state", *arguments)["terms"]}
    assert found == {word: [pytest.approx(len(words) ** -0.5), 0] for word in words}
    assert words <= set(printed("state", *arguments).split())


def test_sampled_terms_repeat_by_the_printed_seed():
    first = as_json("state", A, "--shots", 1000)
    assert sum(term["count"] for term in first["terms"]) == 1000
    assert as_json("state", A, "--shots", 1000, "--seed", first["seed"]) == first


def test_a_huge_state_is_cut_to_distinct_lines():
    lines = printed("state", with_choices(100)).splitlines()
    assert len({line for line in lines if line.startswith("+")}) == 32
    assert max(map(len, lines)) <= 100
    assert "terms   2^100" in lines
    result = as_json("state", with_choices(100), "--limit", 2)
    assert result["num_terms"] == 2**100
    assert [len(term["word"]) for term in result["terms"]] == [1602, 1602]
    assert "terms" in refusal("state", with_choices(100), "--limit", 0)


def test_limit_0_lists_everything():
    assert printed("state", with_choices(6), "--limit", 0).count("+0.1250") == 64


def test_group():
    result = as_json("group", "(1,2,3,4)", "(1,3)", "--degree", 5)
    assert (result["order"], result["orbit_sizes"]) == (8, [4, 2, 1, 1, 1])
    assert result["transversals"][1] == {"1": [0, 1, 2, 3, 4], "3": [0, 3, 2, 1, 4]}
    assert as_json("group", "(1,2)", "--first-point", 0)["degree"] == 3
    assert "(), (2,4)" in printed("group", "(1,2,3,4), (1,3)")
    assert "generators  none" in printed("group", "C1")


def test_group_says_where_its_symmetrization_would_run(no_device):
    assert as_json("group", "S8", "--device", "auto")["device"] == "treeiso.sparse"
    assert "8 qubits on ionq.qpu" in printed("group", "S3", *config("ionq"))


@pytest.mark.slow
def test_the_compiled_chain_is_cached_quietly():
    for _ in range(2):
        result = in_process_of_its_own("group", "(1,2), (1,2,3,4)", "--json")
        assert (json.loads(result.stdout)["order"], result.stderr) == (24, "")
    assert list(Path("cache/pl_treeiso").glob("*"))


@pytest.mark.parametrize(
    "options", [[], ["--fold"], ["--method", "paper", *config("sparse")], ["--work-wires", 2]]
)
def test_a_slater_determinant(options):
    terms = as_json("symmetrize", "S3", "--sign", "--states", "3,0,1", *options)["terms"]
    assert {tuple(term["registers"]): term["amplitude"][0] for term in terms} == {
        tuple((3, 0, 1)[i] for i in order): pytest.approx((-1) ** is_odd(order) / 6**0.5)
        for order in permutations(range(3))
    }


def test_the_method_comes_from_the_config_unless_given():
    Path("c.toml").write_text('method = "insertion"')
    assert as_json("symmetrize", "S2", "--config", "c.toml")["method"] == "insertion"
    assert (
        as_json("symmetrize", "S2", "--config", "c.toml", "--method", "chain")["method"] == "chain"
    )


def test_repeated_states_count_once_against_the_memory_limit():
    result = as_json("symmetrize", "S13", "--states", "1" + ",0" * 12)
    assert (result["order"], result["num_terms"]) == (factorial(13), 13)


def test_a_direct_product_may_have_more_terms_than_memory_holds():
    assert as_json("symmetrize", "x".join(["S4"] * 8), "--limit", 1)["num_terms"] == 24**8


def test_the_memory_limit_comes_from_the_config(no_device):
    Path("small.toml").write_text('device = "treeiso.sparse"\noptions.max_memory = 100_000')
    assert "40,320 terms" in refusal("symmetrize", "S8", "--config", "small.toml")


@pytest.mark.slow
def test_a_group_that_cannot_fit_is_refused_with_its_count(no_device):
    assert "244,823,040 terms" in refusal("symmetrize", *M24)
    assert as_json("symmetrize", *M24, *config("ionq"), "--no-fold", "--dry-run")["qubits"] == 122


@pytest.mark.slow
def test_providers_get_two_work_wires_and_give_counts():
    pytest.importorskip("pennylane_qiskit")
    options = "--device", "qiskit.aer", "--seed", 1, "--limit", 2, "--output", "r.json"
    result = as_json("symmetrize", "S3", "--sign", *options)
    assert (result["work_wires"], result["values"], len(result["terms"])) == (2, "counts", 2)
    saved = as_json("verdict", "r.json")["terms"]
    assert {tuple(term["registers"]) for term in saved} == set(permutations(range(3)))
    assert sum(term["count"] for term in saved) == 4000


def test_a_device_without_amplitudes_gives_probabilities():
    assert "0.5  |1⟩|0⟩" in printed("symmetrize", "S2", "--device", "default.mixed")


def test_a_saved_symmetrization_prints_the_same():
    text = printed("symmetrize", "S5", "--output", "r.json")
    assert "and 88 more" in text
    assert printed("verdict", "r.json") == text
    assert len(as_json("verdict", "r.json")["terms"]) == 120


def test_a_failed_symmetrization_keeps_its_job_id(monkeypatch):
    def fail(*_):
        raise ProviderError("It failed. Job id: job-3.", ["job-3"], [None])

    monkeypatch.setattr(DeviceBackend, "run", fail)
    assert "job-3" in refusal("symmetrize", "S2", "--shots", 5, "--output", "r.json")
    result = run("verdict", "r.json")
    assert result.exit_code == 3
    assert "job-3" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["symmetrize", "S3", "--states", "0,1"], "one state for each point"),
        (["symmetrize", "S2", "--states", "0,-1"], "whole numbers from 0"),
        (["symmetrize", "S2", "--states", "1,1", "--sign"], "cannot be antisymmetrized"),
        (["symmetrize", "S2", "--states", "0,4", "--width", 2], "4"),
        (["symmetrize", "S3", "--work-wires", 0], "needs 1 work wire"),
        (["state", "a b\nc b\nc d"], "Name one with --root NODE."),
        (["resources", A, "--group", "S3"], "either a tree or --group"),
        (["resources", A, "--sign"], "--sign applies to --group only"),
        (["symmetrize", "C4", "--states", "0,0,0,0", "--sign"], "The sum vanishes"),
    ],
)
def test_refusals(arguments, message):
    assert message in refusal(*arguments)


def test_resources_side_by_side():
    counts = as_json("resources", A)
    assert counts["paper"] == pt.resources(A, encoding="paper").as_dict()
    assert counts["compact"]["gates"] == 13
    counts = as_json("resources", "--group", "S4", "--sign", "--work-wires", 2)
    assert (counts["chain"]["work_qubits"], counts["paper"]["method"]) == (2, "paper")
    assert counts["insertion"] is None
    assert "without a sign" in counts["refused"]["insertion"]
