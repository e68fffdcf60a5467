from types import SimpleNamespace

import jax
import numpy as np
import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, ProviderError, TreeisoError
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.providers.qiskit_noise import NoisyMachine
from tests.devices.circuits import (
    CONFIGS,
    exact,
    flip,
    frequencies,
    lopsided,
    opened,
    there_and_back,
)
from tests.providers.ibm_mock import ibm_mock
from tests.providers.ionq_mock import ionq_mock

pytest.importorskip("pennylane_qiskit")
aer = pytest.importorskip("qiskit_aer")
runtime = pytest.importorskip("qiskit_ibm_runtime")
fakes = pytest.importorskip("qiskit_ibm_runtime.fake_provider")

SMALL_FAKE = {"device": "qiskit.remote", "options": {"backend": "fake_manila"}}
LOPSIDED = QuantumScript(lopsided(), [qp.counts(wires=[0, 1, 2])])


def run_as_qnode(backend, tape):
    def circuit():
        for operation in tape.operations:
            qp.apply(operation)
        return qp.apply(tape.measurements[0])

    return backend.adapt(qp.QNode(circuit, backend.device))()


def run_as_batch(backend, tape):
    return backend.run([tape])[0]


BOTH_WAYS = pytest.mark.parametrize("run", [run_as_batch, run_as_qnode])


@pytest.fixture
def simulated(monkeypatch):
    """The compiled circuits that reach Aer, also from inside a fake backend."""
    circuits = []
    run = aer.AerSimulator.run

    def spy(self, batch, **options):
        circuits.extend(batch)
        return run(self, batch, **options)

    monkeypatch.setattr(aer.AerSimulator, "run", spy)
    return circuits


@pytest.mark.parametrize(("config", "noisy"), [("aer", False), ("ibm-fake", True)])
@pytest.mark.slow
def test_the_shipped_configs_run(config, noisy):
    backend = opened(CONFIGS / f"{config}.toml", seed=1)
    [counts] = backend.run([LOPSIDED])
    assert sum(counts.values()) == 4000
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs()), abs=0.08)
    assert Target.of(backend.settings).noisy == noisy == any(bits[0] == "0" for bits in counts)
    assert backend.job_ids == ()


@BOTH_WAYS
@pytest.mark.parametrize("labels", [[0, 1, 2], [2, 0, 1], ["b", 7, "a", "spare"]])
@pytest.mark.slow
def test_a_fake_backend_object_may_have_any_labels(run, labels):
    device = qp.device("qiskit.remote", wires=labels, backend=fakes.FakeManilaV2())
    counts = run(opened(device=device), LOPSIDED)
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs()), abs=0.2)
    assert list(device.wires) == labels


@BOTH_WAYS
@pytest.mark.slow
def test_a_seed_repeats_on_a_fake_backend(run):
    first, again, other = (run(opened(SMALL_FAKE, seed=seed), LOPSIDED) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
def test_equal_circuits_get_independent_shots_on_a_fake_backend():
    backend = opened(SMALL_FAKE, seed=1)
    first, second, third = backend.run([LOPSIDED, LOPSIDED]) + backend.run([LOPSIDED])
    assert first != second != third != first


@BOTH_WAYS
@pytest.mark.parametrize("config", [SMALL_FAKE, {"device": "qiskit.aer"}], ids=["fake", "aer"])
@pytest.mark.slow
def test_a_barrier_stops_the_transpiler_from_cancelling(run, config, simulated):
    backend = opened(config, wires=4, seed=1, shots=10)
    gates = there_and_back()
    for circuit in (gates, [gate for gate in gates if gate.name != "Barrier"]):
        run(backend, QuantumScript(circuit, [qp.counts(wires=[0, 1, 2])]))
    assert backend.keeps_barriers
    assert [circuit.count_ops().get("cx", 0) for circuit in simulated] == [6, 0]


@pytest.mark.slow
def test_gradients_pass_a_barrier_on_a_fake_backend():
    backend = opened(SMALL_FAKE, wires=2, seed=1)

    @backend.adapt
    @qp.qnode(backend.device, diff_method="parameter-shift")
    def circuit(angle):
        qp.X(0)
        qp.Barrier([0, 1])
        qp.RY(angle, 1)
        return qp.expval(qp.Z(1))

    assert jax.grad(circuit)(1.0) == pytest.approx(-np.sin(1.0), abs=0.15)


@BOTH_WAYS
@pytest.mark.parametrize(
    "options",
    [
        {"method": "matrix_product_state"},
        {"method": "statevector", "max_parallel_threads": 1},
        {"optimization_level": 0, "layout_method": "trivial"},
    ],
)
@pytest.mark.slow
def test_aer_takes_its_options(run, options):
    counts = run(opened(device="qiskit.aer", options=options, seed=1), LOPSIDED)
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs()), abs=0.04)


def test_a_noise_model_is_applied_and_noticed():
    model = aer.noise.NoiseModel()
    model.add_all_qubit_readout_error([[0, 1], [1, 0]])
    by_name = Settings("qiskit.aer", options={"noise_model": model})
    by_object = Settings(qp.device("qiskit.aer", wires=3, noise_model=model))
    for settings in (by_name, by_object):
        assert Target.of(settings).noisy
        assert opened(settings).run([flip(0)]) == [{"011": 10}]
    assert opened(device="qiskit.aer").run([flip(0)]) == [{"100": 10}]


def test_a_fake_backend_has_a_name_and_a_width():
    with pytest.raises(TreeisoError, match="Did you mean 'FakeGuadalupeV2'"):
        opened(device="qiskit.remote", options={"backend": "FakeGuadelupe"})
    with pytest.raises(LimitError, match=r"needs 17 qubits, and qiskit.remote has 16"):
        opened(CONFIGS / "ibm-fake.toml", wires=17)


@pytest.fixture
def cloud():
    with ibm_mock() as mock:
        yield mock


def test_the_ibm_config_gives_results_and_a_job_id(cloud):
    backend = opened(CONFIGS / "ibm.toml", seed=1)
    assert backend.run([flip(0), flip(2)]) == [{"100": 10}, {"001": 10}]
    assert backend.job_ids == ("job-1",)
    assert not cloud.options[0].simulator.seed_simulator


def test_ibm_options_reach_the_service_and_the_sampler(cloud):
    options = {"backend": "ibm_x", "account": "lab", "dynamical_decoupling": {"enable": True}}
    opened(device="qiskit.remote", options=options).run([flip(0)])
    assert cloud.logins == [("lab", None)]
    assert cloud.options[0].dynamical_decoupling.enable is True
    with pytest.raises(LimitError, match="needs 8 qubits, and ibm_x has 7"):
        opened(device="qiskit.remote", options=options, wires=8)


@pytest.mark.parametrize(("given", "billed"), [({}, "crn:paid"), ({"instance": "open"}, "open")])
def test_the_machine_and_the_instance_are_recorded_and_printed(cloud, capsys, given, billed):
    backend = opened(device="qiskit.remote", options={"backend": "least_busy", **given})
    backend.run([flip(0)])
    [entry] = backend.journal.entries
    assert cloud.logins == [(None, given.get("instance"))]
    assert (entry.site.machine, entry.site.instance) == ("fake_lagos", billed)
    assert f"Sending to fake_lagos, instance {billed}." in capsys.readouterr().err
    assert cloud.jobs[0]["tags"] == [f"treeiso-{backend.journal.run}", entry.tag]


def test_a_batch_is_split_to_fit_ibms_limit_on_executions(cloud):
    shots = 4_000_000
    assert shots > fakes.FakeLagosV2().configuration().max_shots
    results = opened(CONFIGS / "ibm.toml").run([flip(wire, shots=shots) for wire in range(3)])
    assert results == [{"100": shots}, {"010": shots}, {"001": shots}]
    assert [len(job["counts"]) for job in cloud.jobs] == [2, 1]


def test_a_circuit_past_ibms_limit_stops_its_whole_batch(cloud):
    with pytest.raises(LimitError, match="fake_lagos takes at most 10,000,000 shots"):
        opened(CONFIGS / "ibm.toml").run([flip(0), flip(0, shots=10_000_001)])
    assert cloud.jobs == []


@pytest.mark.slow
def test_the_routing_is_known_on_a_machine_and_on_its_fake(cloud):
    triangle = [qp.H(0), qp.CNOT([0, 1]), qp.CRY(0.3, [1, 2]), qp.CRX(0.4, [2, 0])]
    for config in (CONFIGS / "ibm.toml", SMALL_FAKE):
        backend = opened(config, seed=1)
        backend.run([QuantumScript(triangle, [qp.counts(wires=range(3))], shots=5)])
        [routing] = backend.routing
        assert routing["two_qubit_gates"] == 5 < routing["routed_two_qubit_gates"]
        assert routing["routed_two_qubit_gates"] < routing["depth"]
        assert len(set(routing["layout"])) == 3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["FakeLagosV2", "FakeManilaV2"])
def test_a_contraction_gives_the_noisy_probabilities_that_aer_samples(name):
    from qiskit import ClassicalRegister, transpile
    from qiskit.circuit.random import random_circuit

    machine, circuit = getattr(fakes, name)(), random_circuit(4, 4, max_operands=2, seed=5)
    circuit.add_register(ClassicalRegister(3))
    circuit.measure([2, 0, 3], range(3))
    compiled, shots = transpile(circuit, machine, seed_transpiler=1), 200_000
    counts = machine.run(compiled, shots=shots, seed_simulator=1).result().get_counts()
    sampled = frequencies({bits[::-1]: count for bits, count in counts.items()})
    assert NoisyMachine(machine.properties()).probabilities(compiled) == pytest.approx(
        sampled, abs=0.004
    )


@pytest.mark.slow
def test_a_wide_shallow_circuit_needs_no_shot_of_aer(simulated):
    line = [qp.X(0), qp.H(1), *(qp.CNOT([wire, wire + 1]) for wire in range(1, 12))]
    tape = QuantumScript(line, [qp.counts(wires=range(13))], shots=4000)
    [counts] = opened(CONFIGS / "ibm-fake.toml", wires=13, seed=1).run([tape])
    assert 2000 < counts["1" * 13] + counts["1" + "0" * 12] < 3600
    assert simulated == []


def test_a_simulation_shot_by_shot_says_how_long_it_takes(monkeypatch, capsys):
    monkeypatch.setattr("pl_treeiso.providers.qiskit.REPORT_SECONDS", 0)
    model = aer.noise.NoiseModel()
    model.add_all_qubit_quantum_error(aer.noise.pauli_error([("X", 0.5), ("I", 0.5)]), "x")
    backend = opened(device="qiskit.aer", options={"noise_model": model}, wires=10, seed=1)
    [counts] = backend.run([flip(9, measured=[9], shots=120)])
    assert counts["0"] + counts["1"] == 120
    assert "100 of 120 are done, and about" in capsys.readouterr().err


@pytest.mark.slow
def test_ibms_client_is_kept_from_repeating_a_submission():
    from qiskit_ibm_runtime.api.session import RetrySession

    from pl_treeiso.providers.ibm import _posting_once

    job = {"type": "ionq.circuit.v1", "input": {"circuit": ["x"]}}
    with ionq_mock() as server:
        from pennylane_ionq.api_client import APIClient

        session, headers = RetrySession(APIClient.BASE_URL), APIClient().HEADERS
        service = SimpleNamespace(_active_api_client=SimpleNamespace(_session=session))
        server.faults["reply"] = [504, 504]
        with _posting_once(service), pytest.raises(Exception, match="504"):
            session.post("/jobs", json=job, headers=headers)
        assert len(server.jobs) == 1
        session.post("/jobs", json=job, headers=headers)
        assert len(server.jobs) == 3


def test_a_failed_ibm_job_is_named(cloud):
    cloud.statuses["job-1"] = "failed"
    with pytest.raises(ProviderError, match=r"Error 1517 with token=\*\*\*.*Job id: job-1"):
        opened(CONFIGS / "ibm.toml").run([flip(0)])


@pytest.mark.slow
def test_a_late_ibm_job_is_named(cloud):
    cloud.statuses["job-1"] = "queued"
    with pytest.raises(ProviderError, match=r"did not finish.*Job id: job-1"):
        opened(CONFIGS / "ibm.toml", timeout=2).run([flip(0)])


def test_a_missing_ibm_account_points_to_the_credentials(monkeypatch):
    def refuse(name):
        raise LookupError("Unable to find account.")

    monkeypatch.setattr(runtime, "QiskitRuntimeService", refuse)
    with pytest.raises(ProviderError, match=r"Unable to find account.*credentials"):
        opened(CONFIGS / "ibm.toml")


@pytest.mark.slow
def test_a_narrow_circuit_is_counted_rightly_beside_a_wide_one():
    wide = [qp.H(0), *(qp.CNOT([wire, wire + 1]) for wire in range(8))]
    tapes = [
        QuantumScript(gates, [qp.counts(wires=[0, 1])], shots=100) for gates in (wide, wide[:2])
    ]
    _, narrow = opened(CONFIGS / "ibm-fake.toml", wires=9, seed=1).run(tapes)
    assert min(narrow["00"], narrow["11"]) > 30
