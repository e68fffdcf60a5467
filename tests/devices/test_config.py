import json
import subprocess
import sys

import numpy as np
import pennylane as qp
import pytest

from pl_treeiso import TreeisoError
from pl_treeiso.devices.config import Settings, load_settings
from tests.devices.circuits import CONFIGS

SIMULATORS = {
    "lightning": "lightning.qubit",
    "sparse": "treeiso.sparse",
    "aer": "qiskit.aer",
    "braket-local": "braket.local.qubit",
    "lightning-kokkos": "lightning.kokkos",
    "lightning-gpu": "lightning.gpu",
}
HARDWARE = {
    "ibm-fake": "qiskit.remote",
    "ibm": "qiskit.remote",
    "braket-aws": "braket.aws.qubit",
    "ionq": "ionq.qpu",
}


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "my.toml"
        path.write_text(text)
        return load_settings(path)

    return load


def test_every_shipped_config_loads():
    devices = {path.stem: load_settings(path).device for path in CONFIGS.iterdir()}
    assert devices == SIMULATORS | HARDWARE


@pytest.mark.parametrize("name", HARDWARE)
def test_hardware_configs_ask_for_small_circuits(name):
    settings = load_settings(CONFIGS / f"{name}.toml")
    test = "overlap" if name.startswith("ibm") else "destructive"
    assert (settings.test, settings.fold, settings.shots) == (test, True, 4000)


@pytest.mark.parametrize("name", SIMULATORS | HARDWARE)
def test_the_lines_that_a_config_suggests_load_too(name, load):
    lines = (CONFIGS / f"{name}.toml").read_text().splitlines()
    text = "\n".join(line.removeprefix("# ") if " = " in line else line for line in lines)
    assert load(text).device == (SIMULATORS | HARDWARE)[name]


def test_loading_a_config_imports_no_framework():
    code = (
        "import sys; from pl_treeiso.devices.config import load_settings; "
        "load_settings(sys.argv[1]); print({'pennylane', 'jax', 'qiskit'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, CONFIGS / "ibm-fake.toml"]
    assert subprocess.check_output(command, text=True).strip() == "set()"


def test_keywords_override_the_config_unless_they_are_none():
    settings = load_settings(CONFIGS / "ibm-fake.toml", shots=np.int64(7), fold=False, test=None)
    assert (settings.shots, settings.fold, settings.test) == (7, False, "overlap")
    assert type(settings.shots) is int


def test_options_go_with_their_device():
    fake = load_settings(CONFIGS / "ibm-fake.toml")
    assert load_settings(fake, device="qiskit.remote").options == {"backend": "FakeGuadalupeV2"}
    assert load_settings(fake, device="lightning.qubit").options == {}
    assert load_settings(fake, device="auto").device is None


def test_settings_survive_json():
    settings = load_settings(CONFIGS / "ibm.toml", seed=3)
    assert load_settings(json.loads(json.dumps(settings.as_dict()))) == settings
    assert Settings(qp.device("default.qubit")).as_dict()["device"] == "default.qubit"


@pytest.mark.parametrize(
    ("text", "nearest"),
    [
        ("shot = 5", "shots"),
        ('devise = "lightning.qubit"', "device"),
        ('device = "lightning.qbit"', "lightning.qubit"),
        ('device = "sparse"', "treeiso.sparse"),
        ('device = "Qiskit.Aer"', "qiskit.aer"),
        ('test = "overlapp"', "overlap"),
        ('encoding = "compcat"', "compact"),
        ('device = "qiskit.remote"\noptions.backnd = "x"', "backend"),
        ('device = "ionq.qpu"\noptions.sharpn = true', "sharpen"),
    ],
)
def test_a_typo_gets_the_nearest_name(load, text, nearest):
    with pytest.raises(TreeisoError, match=f"my.toml: Unknown .* Did you mean '{nearest}'"):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("device = lightning", "not valid TOML"),
        ("a = " + "[" * 5000, "nested too deeply"),
        ("version = 2", "Upgrade pl_treeiso"),
        ('device = "aer"', r"The choices are: qiskit\.aer\."),
        ("device = 3", "its name in quotes"),
        ("shots = 0", "at least 1"),
        ("shots = true", "whole number"),
        ("shots = 1.5", "whole number"),
        ("shots = 100_000_000", "limited to 10,000,000"),
        ("seed = -1", "at least 0"),
        ('fold = "yes"', "true or false"),
        ("confidence = 99", "below 1"),
        ("timeout = nan", "in seconds"),
        ("test = []", "Unknown test"),
        ("options = 3", "must be a table"),
        ("options.mpi = true", "Set device"),
        ('device = "qiskit.aer"\n[options]\nshots = 5', r"Move it above \[options\]"),
        ('device = "qiskit.aer"\noptions.wires = 5', "The circuit decides the wires"),
        ('device = "qiskit.aer"\noptions.method = 5', "must be text, not 5"),
        ('device = "qiskit.aer"\noptions.optimization_level = true', "must be a whole number"),
        ('device = "qiskit.aer"\noptions.noise_model = "loud"', "an object made in Python"),
        ('device = "qiskit.remote"', "needs the option 'backend'"),
        ('device = "qiskit.remote"\noptions.backend = 5', "must be text or an object"),
        ('device = "braket.aws.qubit"\noptions.device_arn = "sv1"', "must look like"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_value_gets_the_way_out(load, text, message):
    with pytest.raises(TreeisoError, match=message):
        load(text)


def test_a_device_is_not_a_config():
    with pytest.raises(TreeisoError, match=r"Pass a device as device="):
        load_settings(qp.device("default.qubit"))


@pytest.mark.parametrize(
    "line",
    [
        'token = "hunter2"',
        'options.api_key = "hunter2"',
        'options.aws_secret_access_key = "hunter2"',
        'options.metadata = { list = [{ Password = "hunter2" }] }',
        'options.base_url = "hunter2"',
        'options.job_name = "http://me:hunter2@127.0.0.1"',
    ],
)
def test_credentials_and_addresses_are_refused_and_not_repeated(load, line):
    with pytest.raises(TreeisoError, match=r"credential.*Remove it") as caught:
        load(f'device = "ionq.qpu"\n{line}')
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("name", ["planted", "planted.Device", "planted:Device"])
def test_a_config_cannot_name_code_to_import(load, name, tmp_path, monkeypatch):
    (tmp_path / "planted.py").write_text("class Device: ...")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(TreeisoError, match="Unknown device"):
        load(f'device = "{name}"')
    assert "planted" not in sys.modules


def test_a_shipped_config_is_found_by_name_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sparse").mkdir()
    assert load_settings("sparse").device == "treeiso.sparse"
    assert load_settings("ibm-fake").options == {"backend": "FakeGuadalupeV2"}
    (tmp_path / "ibm-fake").write_text("shots = 7")
    assert load_settings("ibm-fake") == Settings(shots=7)
    with pytest.raises(TreeisoError, match=r"no file 'ibm-fak'.*Did you mean 'ibm-fake'"):
        load_settings("ibm-fak")
    with pytest.raises(TreeisoError, match="no such file"):
        load_settings("ibm.toml")
