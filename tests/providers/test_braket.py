import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, ProviderError, TreeisoError
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from tests.devices.circuits import CONFIGS, exact, flip, frequencies, lopsided, opened
from tests.providers.aws_mock import ARN, aws_mock

circuits = pytest.importorskip("braket.circuits")

MACHINE = {
    "device": "braket.aws.qubit",
    "options": {
        "device_arn": ARN,
        "s3_destination_folder": ["bucket", "folder"],
    },
}


@pytest.mark.slow
def test_the_local_config_runs():
    backend = opened(CONFIGS / "braket-local.toml")
    [counts] = backend.run([QuantumScript(lopsided(), [qp.counts(wires=[2, 1])], shots=4000)])
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs([2, 1])), abs=0.06)
    assert backend.job_ids == ()
    assert backend.keeps_barriers


@pytest.mark.filterwarnings("ignore:You are running a noise-free circuit")
@pytest.mark.parametrize("simulator", ["braket_sv", "braket_dm"])
@pytest.mark.slow
def test_local_results_are_exact_without_shots(simulator):
    backend = opened(device="braket.local.qubit", options={"backend": simulator})
    measurement = qp.probs(wires=[2, 0, 1])
    [result] = backend.run([QuantumScript(lopsided(), [measurement])])
    assert result == pytest.approx(exact(lopsided(), measurement))


@pytest.mark.parametrize("wires", [[2, 0, 1], [1, 2, 0], [2, 1]])
@pytest.mark.slow
def test_a_qnode_gives_exact_probabilities_in_any_order(wires):
    backend = opened(device=qp.device("braket.local.qubit", wires=["c", 0, "a"]))

    def circuit(with_expval):
        lopsided()
        return (qp.expval(qp.Z(0)), qp.probs(wires)) if with_expval else qp.probs(wires)

    qnode = backend.adapt(qp.QNode(circuit, backend.device))
    expected = pytest.approx(exact(lopsided(), qp.probs(wires)))
    assert qnode(with_expval=False) == expected
    assert qnode(with_expval=True) == (pytest.approx(-1), expected)


@pytest.mark.slow
def test_a_noise_model_is_applied_and_noticed():
    model = circuits.noise_model.NoiseModel()
    model.add_noise(
        circuits.noises.BitFlip(0.5), circuits.noise_model.GateCriteria(circuits.Gate.X)
    )
    settings = Settings(
        "braket.local.qubit", options={"backend": "braket_dm", "noise_model": model}
    )
    [result] = opened(settings).run([QuantumScript([qp.X(0)], [qp.probs(wires=[0])])])
    assert Target.of(settings).noisy
    assert result == pytest.approx([0.5, 0.5])


def test_a_mistyped_simulator_gets_the_nearest_name():
    with pytest.raises(TreeisoError, match="Did you mean 'braket_dm'"):
        opened(device="braket.local.qubit", options={"backend": "braket-dm"})


@pytest.fixture
def aws():
    with aws_mock() as mock:
        yield mock


def test_the_aws_config_sends_a_task_for_each_circuit(aws):
    backend = opened(CONFIGS / "braket-aws.toml")
    assert backend.run([flip(0), flip(2, shots=20)]) == [{"100": 10}, {"001": 20}]
    assert backend.job_ids == ("job-1", "job-2")
    assert [len(job["outcomes"]) for job in aws.jobs] == [10, 20]
    assert not Target.of(backend.settings).noisy


def test_a_machine_is_noisy_and_gets_its_options(aws):
    backend = opened(MACHINE)
    assert backend.run([flip(1, shots=None)]) == [{"010": 4000}]
    assert aws.jobs[0]["folder"] == ("bucket", "folder")
    assert Target.of(backend.settings).noisy


@pytest.mark.parametrize("accepted", [False, True])
def test_barriers_go_only_to_a_machine_that_accepts_them(aws, accepted):
    action = aws.properties.action["braket.ir.openqasm.program"]
    action.supportedOperations = ["x", "rz"] + ["barrier"] * accepted
    backend = opened(MACHINE)
    tape = QuantumScript([qp.X(0), qp.Barrier([0]), qp.X(0)], [qp.counts(wires=[0])], shots=5)
    assert backend.run([tape]) == [{"0": 5}]
    assert backend.keeps_barriers == ("Barrier" in aws.jobs[0]["gates"]) == accepted


def test_a_machine_has_a_width(aws):
    qubits = aws.properties.paradigm.qubitCount
    with pytest.raises(LimitError, match=f"Model-1 has {qubits}"):
        opened(MACHINE, wires=qubits + 1)


@pytest.mark.parametrize(
    ("state", "timeout", "message"),
    [("failed", 60, "The fridge is warm"), ("queued", 1, "did not finish")],
)
@pytest.mark.slow
def test_one_bad_task_does_not_lose_the_others(aws, state, timeout, message):
    aws.statuses["job-1"] = state
    with pytest.raises(ProviderError, match=f"{message}.*job-1, job-2") as caught:
        opened(MACHINE, timeout=timeout).run([flip(0), flip(1)])
    assert caught.value.results == (None, {"010": 10})


@pytest.mark.parametrize(("shots", "limit"), [(4000, "at most 2,000"), (9, "at least 10")])
def test_a_machines_shot_limits_are_checked_before_anything_is_sent(aws, shots, limit):
    aws.properties.service.shotsRange = (10, 2000)
    with pytest.raises(
        LimitError, match=f"Model-1 takes {limit} shots for a circuit, not {shots:,}"
    ):
        opened(MACHINE).run([flip(0), flip(1, shots=shots)])
    assert aws.jobs == []


def test_the_users_own_tags_are_kept(aws):
    device = qp.device("braket.aws.qubit", wires=3, device_arn=ARN, tags={"lab": "7"})
    backend = opened(device=device)
    backend.run([flip(0)])
    assert aws.jobs[0]["tags"] == {"lab": "7", "treeiso": f"treeiso-{backend.journal.run}-1"}
    assert device._run_kwargs == {"tags": {"lab": "7"}}


def test_a_user_who_may_not_tag_can_still_run(aws):
    aws.allows_tags = False
    backend = opened(MACHINE)
    assert backend.run([flip(0)]) == [{"100": 10}]
    assert [(entry.tag, entry.id) for entry in backend.journal.entries] == [(None, "job-1")]
