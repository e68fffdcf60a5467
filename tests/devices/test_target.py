"""Device choice and limits, and the behaviour that every backend shares."""

import sys
import threading
from contextlib import nullcontext
from unittest.mock import Mock

import jax
import numpy as np
import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, ProviderError, TreeisoError
from pl_treeiso.devices import target as target_module
from pl_treeiso.devices.config import Settings, load_settings
from pl_treeiso.devices.target import Target
from tests.devices.circuits import CONFIGS, exact, flip, frequencies, lopsided, opened
from tests.providers.ionq_mock import ionq_mock

PLUGINS = {
    "qiskit.aer": "pennylane_qiskit",
    "braket.local.qubit": "braket.pennylane_plugin",
    "ionq.simulator": "pennylane_ionq",
}


@pytest.fixture(params=["lightning.qubit", "treeiso.sparse", "default.mixed", *PLUGINS])
def name(request):
    """The name of each kind of noiseless device."""
    pytest.importorskip(PLUGINS.get(request.param, "pennylane"))
    with ionq_mock() if request.param.startswith("ionq") else nullcontext():
        yield request.param


@pytest.fixture
def one_gibibyte(monkeypatch):
    monkeypatch.setattr(target_module, "free_memory", lambda: 2**30)


@pytest.mark.slow
def test_a_mixed_batch_comes_back_in_order(name):
    counts, probs, expval = qp.counts(wires=[2, 0, 1]), qp.probs(wires=[1, 0]), qp.expval(qp.Y(2))
    tapes = [QuantumScript(lopsided(), [each], shots=4000) for each in (counts, probs, expval)]
    empty = QuantumScript([], [qp.counts(wires=[1])], shots=3)
    results = opened(device=name, seed=1).run([flip(0), *tapes, empty])
    assert results[0] == {"100": 10}
    assert sum(results[1].values()) == 4000
    expected = exact(lopsided(), qp.probs(wires=[2, 0, 1]))
    assert frequencies(results[1]) == pytest.approx(expected, abs=0.03)
    assert results[2] == pytest.approx(exact(lopsided(), probs), abs=0.03)
    assert results[3] == pytest.approx(exact(lopsided(), expval), abs=0.06)
    assert results[4] == {"0": 3}


@pytest.mark.slow
def test_a_seed_repeats_a_run_but_not_a_circuit(name):
    tape = QuantumScript([qp.H(wire) for wire in range(3)], [qp.counts(wires=range(3))], shots=500)

    def three_results(seed):
        backend = opened(device=name, seed=seed)
        return backend.run([tape, tape]) + backend.run([tape])

    first = three_results(1)
    assert first == three_results(1) != three_results(2)
    assert first[0] != first[1] != first[2] != first[0]


@pytest.mark.slow
def test_a_device_object_may_have_any_labels_and_spare_wires(name):
    backend = opened(device=qp.device(name, wires=[2, "a", 0, "spare"]))
    assert backend.name == name
    assert backend.run([flip(0), flip(2, measured=[2, 1])]) == [{"100": 10}, {"10": 10}]


def test_no_measured_wires_means_all_that_were_opened(name):
    tape = QuantumScript([qp.X(1)], [qp.counts()], shots=5)
    assert opened(device=name).run([tape]) == [{"010": 5}]
    assert opened(device=qp.device(name, wires=list("abcd"))).run([tape]) == [{"010": 5}]


@pytest.mark.slow
def test_an_adapted_qnode_gives_values_and_gradients(name):
    backend = opened(device=name, seed=1)

    def circuit(angle):
        qp.X(0)
        qp.RY(angle, 1)
        qp.Barrier([0, 1])
        qp.CRY(2 * angle, [0, 1])
        return qp.expval(qp.Z(1) @ qp.Z(0))

    qnode = qp.QNode(circuit, backend.device, diff_method="parameter-shift", shots=20_000)
    value, slope = jax.value_and_grad(backend.adapt(qnode))(0.3)
    assert value == pytest.approx(-np.cos(0.9), abs=0.04)
    assert slope == pytest.approx(3 * np.sin(0.9), abs=0.1)


def test_an_empty_batch_and_a_stray_wire(name):
    backend = opened(device=name)
    assert backend.run([]) == []
    with pytest.raises(TreeisoError, match="opened for wires 0 to 2, and the circuit uses wire 3"):
        backend.run([flip(3)])


def test_noiseless_devices_are_known(name):
    assert not Target.of(Settings(name)).noisy
    assert not Target.of(Settings(qp.device(name, wires=2))).noisy
    assert Target.of(Settings(name, noisy=True)).noisy


@pytest.mark.parametrize("config", ["lightning", "sparse"])
def test_the_simulator_configs_are_exact(config):
    backend = opened(CONFIGS / f"{config}.toml")
    [result] = backend.run([QuantumScript(lopsided(), [qp.probs()], shots=backend.shots)])
    assert result == pytest.approx(exact(lopsided(), qp.probs()))


def test_a_seed_leaves_the_users_device_alone():
    tape = QuantumScript([qp.H(0)], [qp.counts(wires=[0])], shots=10_000)
    device, twin = (qp.device("lightning.qubit", wires=3, seed=5) for _ in range(2))
    assert opened(device=device, seed=1).run([tape]) == opened(device=device, seed=1).run([tape])
    assert device.execute(tape) == twin.execute(tape)


@pytest.mark.parametrize("config", ["ibm", "ionq"])
def test_hardware_is_noisy_and_sampled(config):
    settings = load_settings(CONFIGS / f"{config}.toml")
    assert Target.of(settings).noisy
    assert Target.of(Settings(settings.device, options=settings.options)).shots == 4000


def test_a_wrapped_device_is_not_trusted_and_keeps_its_noise():
    device = qp.noise.insert(qp.device("default.mixed", wires=3), qp.BitFlip, 1.0, position="end")
    assert Target.of(Settings(device)).noisy
    assert opened(device=device).run([flip(0)]) == [{"011": 10}]


@pytest.mark.usefixtures("one_gibibyte")
@pytest.mark.parametrize(
    ("settings", "widest"),
    [
        (Settings("lightning.qubit"), 25),
        (Settings("lightning.qubit", options={"c_dtype": "complex64"}), 26),
        (Settings("lightning.kokkos"), 25),
        (Settings("lightning.gpu", options={"mpi": True}), 63),
        (Settings("default.qubit"), 24),
        (Settings("default.mixed"), 12),
        (Settings("qiskit.aer"), 26),
        (Settings("qiskit.aer", options={"method": "density_matrix"}), 13),
        (Settings("braket.local.qubit"), 24),
        (Settings("braket.local.qubit", options={"backend": "braket_dm"}), 12),
    ],
)
def test_width_is_refused_before_the_device_is_opened(settings, widest):
    Target.of(settings).check_fits(widest)
    for wires in (widest + 1, 11_000):
        with pytest.raises(LimitError, match=rf'needs {wires:,} qubits.*"treeiso.sparse"'):
            opened(settings, wires)


@pytest.mark.usefixtures("one_gibibyte")
def test_a_device_object_must_be_neither_too_narrow_nor_too_wide():
    with pytest.raises(LimitError, match=r"needs 3 qubits, and lightning.qubit has 2"):
        opened(device=qp.device("lightning.qubit", wires=2))
    with pytest.raises(LimitError, match=r"simulates all of its 64 qubits.*Give it 3 wires"):
        opened(device=qp.device("lightning.qubit", wires=64))


def test_the_default_takes_any_width():
    backend = opened(wires=5000)
    assert backend.name == "treeiso.sparse"
    assert backend.run([flip(4999, measured=[0, 4999])]) == [{"01": 10}]


@pytest.mark.parametrize(("device", "module"), PLUGINS.items())
def test_a_missing_plugin_gets_its_install_command(device, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    extra = device.split(".")[0]
    with pytest.raises(TreeisoError, match=rf'pip install "\.\[{extra}\]"'):
        opened(device=device)


@pytest.mark.parametrize("build", ["kokkos", "gpu"])
def test_a_missing_lightning_build_gets_its_install_command(build, monkeypatch):
    monkeypatch.setattr(qp, "plugin_devices", {})
    with pytest.raises(TreeisoError, match=f'pip install "pennylane-lightning-{build}=='):
        opened(CONFIGS / f"lightning-{build}.toml")


def test_options_are_checked_against_the_constructor_and_passed_on():
    backend = opened(device="lightning.qubit", options={"c_dtype": "complex64"})
    assert backend.device.c_dtype is np.complex64
    with pytest.raises(TreeisoError, match="Did you mean 'c_dtype'"):
        opened(device="lightning.qubit", options={"dtype": "complex64"})
    with pytest.raises(TreeisoError, match="Did you mean 'complex64'"):
        opened(device="lightning.qubit", options={"c_dtype": "complex46"})
    with pytest.raises(ProviderError, match=r"Could not open default.mixed.*Check its options"):
        opened(device="default.mixed", options={"readout_prob": 7})


def test_mpi_options_reach_the_plugin(monkeypatch):
    def without_mpi(wires, mpi=False, mpi_buf_size=0):
        raise RuntimeError(f"got {wires}, {mpi} and {mpi_buf_size}")

    monkeypatch.setattr(qp, "plugin_devices", {"lightning.gpu": Mock(load=lambda: without_mpi)})
    monkeypatch.setattr(qp, "device", lambda name, **keywords: without_mpi(**keywords))
    with pytest.raises(ProviderError, match=r"got 40, True and 64.*build of the plugin with MPI"):
        opened(device="lightning.gpu", options={"mpi": True, "mpi_buf_size": 64}, wires=40)


class Foreign(qp.devices.Device):
    """A device of some other plugin, which does what it is given instead of a batch."""

    def __init__(self, act):
        super().__init__(wires=3)
        self.act = act

    def execute(self, circuits, execution_config=None):
        return self.act(circuits)


def test_a_foreign_device_is_presumed_noisy_and_gets_basic_gates():
    device = Foreign(lambda tapes: [{op.name for op in tape.operations} for tape in tapes])
    tape = QuantumScript([qp.Toffoli([0, 1, 2])], [qp.probs(wires=[0])])
    assert Target.of(Settings(device)).noisy
    assert opened(device=device).run([tape]) == [{"Hadamard", "RZ", "CNOT"}]


def test_a_device_that_hangs_is_left_behind():
    release = threading.Event()
    with pytest.raises(ProviderError, match=r"did not finish within 0.05 s. Raise timeout"):
        opened(device=Foreign(lambda _: release.wait()), timeout=0.05).run([flip(0)])
    release.set()
