from types import SimpleNamespace

import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, ProviderError, TreeisoError
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from tests.devices.circuits import CONFIGS, exact, flip, frequencies, lopsided, opened

circuits = pytest.importorskip("braket.circuits")

MACHINE = {
    "device": "braket.aws.qubit",
    "options": {
        "device_arn": "arn:aws:braket:us-east-1::device/qpu/maker/Model-1",
        "s3_destination_folder": ["bucket", "folder"],
    },
}


def test_the_local_config_runs():
    backend = opened(CONFIGS / "braket-local.toml")
    [counts] = backend.run([QuantumScript(lopsided(), [qp.counts(wires=[2, 1])], shots=4000)])
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs([2, 1])), abs=0.06)
    assert backend.job_ids == ()
    assert backend.keeps_barriers


@pytest.mark.filterwarnings("ignore:You are running a noise-free circuit")
@pytest.mark.parametrize("simulator", ["braket_sv", "braket_dm"])
def test_local_results_are_exact_without_shots(simulator):
    backend = opened(device="braket.local.qubit", options={"backend": simulator})
    measurement = qp.probs(wires=[2, 0, 1])
    [result] = backend.run([QuantumScript(lopsided(), [measurement])])
    assert result == pytest.approx(exact(lopsided(), measurement))


@pytest.mark.parametrize("wires", [[2, 0, 1], [1, 2, 0], [2, 1]])
def test_a_qnode_gives_exact_probabilities_in_any_order(wires):
    backend = opened(device=qp.device("braket.local.qubit", wires=["c", 0, "a"]))

    def circuit(with_expval):
        lopsided()
        return (qp.expval(qp.Z(0)), qp.probs(wires)) if with_expval else qp.probs(wires)

    qnode = backend.adapt(qp.QNode(circuit, backend.device))
    expected = pytest.approx(exact(lopsided(), qp.probs(wires)))
    assert qnode(with_expval=False) == expected
    assert qnode(with_expval=True) == (pytest.approx(-1), expected)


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
def aws(monkeypatch):
    """Stands in for a device on AWS, with the local simulator behind it."""
    plugin = pytest.importorskip("braket.pennylane_plugin.braket_device")
    aws = SimpleNamespace(tasks=[], states={})

    class Device:
        name = "Model 1"
        type = plugin.AwsDeviceType.QPU
        aws_session = SimpleNamespace(add_braket_user_agent=lambda agent: None)
        properties = plugin.LocalSimulator().properties.copy(deep=True)

        def __init__(self, arn, aws_session):
            self.arn = arn

        def run(self, circuit, shots, **keywords):
            aws.tasks.append(SimpleNamespace(circuit=circuit, shots=shots, **keywords))
            name = f"task-{len(aws.tasks)}"
            state = aws.states.get(name, "COMPLETED")
            result = plugin.LocalSimulator().run(circuit, shots=shots).result()
            return SimpleNamespace(
                id=name,
                state=lambda: state,
                result=lambda: result if state == "COMPLETED" else None,
                metadata=lambda: {"failureReason": "The fridge is warm"},
            )

    monkeypatch.setattr(plugin, "AwsDevice", Device)
    aws.properties = Device.properties
    return aws


def test_the_aws_config_sends_a_task_for_each_circuit(aws):
    backend = opened(CONFIGS / "braket-aws.toml")
    assert backend.run([flip(0), flip(2, shots=20)]) == [{"100": 10}, {"001": 20}]
    assert backend.job_ids == ("task-1", "task-2")
    assert [task.shots for task in aws.tasks] == [10, 20]
    assert not Target.of(backend.settings).noisy


def test_a_machine_is_noisy_and_gets_its_options(aws):
    backend = opened(MACHINE)
    assert backend.run([flip(1, shots=None)]) == [{"010": 4000}]
    assert aws.tasks[0].s3_destination_folder == ("bucket", "folder")
    assert Target.of(backend.settings).noisy


@pytest.mark.parametrize("accepted", [False, True])
def test_barriers_go_only_to_a_machine_that_accepts_them(aws, accepted):
    action = aws.properties.action["braket.ir.openqasm.program"]
    action.supportedOperations = ["x", "rz"] + ["barrier"] * accepted
    backend = opened(MACHINE)
    tape = QuantumScript([qp.X(0), qp.Barrier([0]), qp.X(0)], [qp.counts(wires=[0])], shots=5)
    assert backend.run([tape]) == [{"0": 5}]
    sent = [step.operator.name for step in aws.tasks[0].circuit.instructions]
    assert backend.keeps_barriers == ("Barrier" in sent) == accepted


def test_a_machine_has_a_width(aws):
    qubits = aws.properties.paradigm.qubitCount
    with pytest.raises(LimitError, match=f"Model-1 has {qubits}"):
        opened(MACHINE, wires=qubits + 1)


@pytest.mark.parametrize(
    ("state", "timeout", "message"),
    [("FAILED", 60, "The fridge is warm"), ("QUEUED", 2, "did not finish")],
)
def test_one_bad_task_does_not_lose_the_others(aws, state, timeout, message):
    aws.states["task-1"] = state
    with pytest.raises(ProviderError, match=f"{message}.*task-1, task-2") as caught:
        opened(MACHINE, timeout=timeout).run([flip(0), flip(1)])
    assert caught.value.results == (None, {"010": 10})
