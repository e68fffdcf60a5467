"""Verdicts under noise: on made-up counts, and through the real plugins."""

import json
import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.devices.config import Settings, load_settings
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.requests import Request
from pl_treeiso.results.readout import Readout
from pl_treeiso.results.records import CircuitResult, ComparisonRecord
from pl_treeiso.results.verdicts import judge
from tests import oracles
from tests.data import PROJECT
from tests.providers.ionq_mock import API_KEY, ionq_mock

CONFIGS = PROJECT / "configs"
A, SAME, OTHER = "(((()))(()()))", "((()())((())))", "((()())(()()))"


def judged(pair, reference, floor, shots=4000, test="overlap", keeps_barriers=True):
    """The verdict on circuits that passed the given shares of their shots."""
    readings = []
    for role, share in [("pair", pair), ("reference", reference), ("floor", floor)]:
        passed = round(share * shots)
        counts = {"0": passed, "1": shots - passed}
        readings.append(CircuitResult(role, 0, 5, 5, 9, Readout("none", ((0,),)), counts))
    settings = Settings(test=test).as_dict()
    return judge(
        ComparisonRecord((A, A), True, settings, "machine", True, keeps_barriers, tuple(readings))
    )


@pytest.mark.parametrize(
    ("shares", "verdict"),
    [
        ((0.41, 0.43, 0.03), True),
        ((0.006, 0.43, 0.03), False),
        ((0.18, 0.43, 0.03), None),
        ((0.04, 0.05, 0.03), None),
        ((0.99, 0.99, 0.97), None),
    ],
    ids=["equal", "orthogonal", "in between", "all noise", "everything passes"],
)
def test_the_pair_is_judged_against_its_references(shares, verdict):
    assert judged(*shares).isomorphic is verdict


def test_an_inconclusive_result_says_what_would_help():
    result = judged(0.6, 0.6, 0.5, shots=200, test="swap")
    assert (result.isomorphic, result.error_bound) == (None, None)
    assert 'Try more shots, or test = "overlap", or fold = true' in result.reason
    assert "more shots" not in judged(0.03, 0.03, 0.03).reason


def test_a_reference_that_may_have_been_cancelled_convicts_no_pair():
    assert judged(0.1, 0.99, 0.03, keeps_barriers=False).isomorphic is None
    assert judged(0.9, 0.99, 0.03, keeps_barriers=False).isomorphic is True


def test_the_interval_is_clopper_pearson():
    from scipy.stats import binomtest

    assert judged(0.41, 0.43, 0.03).interval == pytest.approx(
        binomtest(1640, 4000).proportion_ci(0.99)
    )


@given(st.floats(0, 1), st.floats(0, 1), st.integers(1, 3000), st.booleans(), st.integers(0, 999))
def test_sampling_alone_gives_no_wrong_verdict(reference, floor, shots, equal, seed):
    chances = [reference if equal else floor, reference, floor]
    shares = np.random.default_rng(seed).binomial(shots, chances) / shots
    assert judged(*shares, shots=shots).isomorphic in (None, equal)


@pytest.mark.slow
@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
@pytest.mark.parametrize("encoding", ["compact", "paper"])
def test_without_noise_references_read_one_and_floors_zero(encoding, test, fold):
    trees = oracles.rooted_trees(3 if encoding == "paper" else 4)
    trees += [pt.Tree.parse(text) for text in (A, SAME, OTHER) if encoding == "compact"]
    settings = {"device": "treeiso.sparse", "noisy": True, "test": test, "fold": fold}
    for a in [*trees, pt.Tree.parse("(())")]:
        for b in [a, *trees]:
            result = pt.compare(a, b, encoding=encoding, **settings)
            assert result.isomorphic is oracles.isomorphic(a, b)
            assert (result.reference, result.floor) in [(1, 0), (None, None)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("a", "b", "verdict"),
    [
        (A, SAME, True),
        (A, OTHER, False),
        ("(((()))(()())())", "(()(()())((())))", True),
        ("(((()))(()())())", "((()())(()())())", False),
    ],
)
@pytest.mark.parametrize(("optimize", "most"), [(False, 0.8), (True, 0.94)])
def test_conclusive_verdicts_on_the_fake_ibm_machine(a, b, verdict, optimize, most):
    pytest.importorskip("pennylane_qiskit")
    result = pt.compare(a, b, config=CONFIGS / "ibm-fake.toml", seed=1, optimize=optimize)
    assert result.isomorphic is verdict
    assert result.circuits >= 4
    # Had the compiler cancelled the two halves, the reference would be near 1.
    assert result.floor < 0.15 < result.reference < most


@pytest.mark.parametrize(("optimize", "least"), [(False, 10), (True, 4)])
def test_the_compiler_cannot_cancel_a_reference(optimize, least):
    qasm2 = pytest.importorskip("qiskit.qasm2")
    from qiskit import transpile

    from pl_treeiso.circuits.qasm import to_qasm

    tree = pt.Tree.parse(A)
    request = Request.of([tree, tree], True, load_settings("ibm-fake", optimize=optimize))
    experiment = Experiment([request.prepared], True, request.target)
    circuit = qasm2.loads(to_qasm(experiment.tape(experiment.circuits[0])))
    compiled = transpile(circuit, basis_gates=["cx", "u"], optimization_level=3)
    assert compiled.count_ops()["cx"] >= 0.8 * circuit.count_ops()["cx"] > least


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["depolarizing", "damping", "readout", "coherent"])
def test_a_few_runs_of_the_noise_study(kind):
    pytest.importorskip("pennylane_qiskit")
    outcome = runpy.run_path(str(PROJECT / "scripts" / "benchmarks" / "noise_study.py"))["outcome"]
    for pair in ("7 nodes, isomorphic", "7 nodes, different"):
        assert outcome(pair, "overlap", kind, 0.003, seed=1) == "right"
        assert outcome(pair, "overlap", kind, 0.9, seed=2) != "wrong"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("config", "plugin"), [("aer", "pennylane_qiskit"), ("braket-local", "braket")]
)
@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
def test_changing_the_config_moves_a_comparison(config, plugin, test):
    pytest.importorskip(plugin)
    settings = {"config": CONFIGS / f"{config}.toml", "test": test, "fold": True, "seed": 0}
    assert [pt.compare(A, b, **settings).isomorphic for b in (SAME, OTHER)] == [True, False]


def test_ionq_gets_the_pair_and_its_references_in_one_job(tmp_path):
    pytest.importorskip("pennylane_ionq")
    with ionq_mock(noise=0.4) as server:
        same = pt.compare(A, SAME, config=CONFIGS / "ionq.toml", output=tmp_path / "result.json")
        other = pt.compare(A, OTHER, config=CONFIGS / "ionq.toml")
    assert (same.isomorphic, other.isomorphic) == (True, False)
    assert same.as_dict()["job_ids"] == ["job-1"]
    assert len(server.jobs[0]["input"]["circuits"]) == same.circuits == 5
    assert API_KEY not in (tmp_path / "result.json").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(("status", "message"), [("failed", "ions escaped"), ("running", "within")])
def test_a_failed_or_late_job_leaves_its_id_in_the_error_and_the_file(status, message, tmp_path):
    pytest.importorskip("pennylane_ionq")
    path = tmp_path / "result.json"
    with (
        ionq_mock(statuses={"job-1": status}),
        pytest.raises(pt.ProviderError, match=message) as caught,
    ):
        pt.compare(A, SAME, config=CONFIGS / "ionq.toml", timeout=2, output=path)
    assert "job-1" in str(caught.value)
    assert json.loads(path.read_text())["job_ids"] == ["job-1"]
    assert pt.load_result(path).isomorphic is None
