import traceback

import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, ProviderError, TreeisoError
from pl_treeiso.devices.target import Target
from pl_treeiso.providers import ionq
from tests.devices.circuits import CONFIGS, exact, flip, frequencies, lopsided, opened
from tests.providers.ionq_mock import ionq_mock

pytest.importorskip("pennylane_ionq")

CONFIG = CONFIGS / "ionq.toml"
THREE_JOBS = [flip(0, shots=1), flip(1, shots=2), flip(2, shots=3)]


@pytest.fixture(autouse=True)
def server():
    with ionq_mock() as mock:
        yield mock


def test_the_shipped_config_sends_one_job(server):
    backend = opened(CONFIG)
    tape = QuantumScript(lopsided(), [qp.counts(wires=[0, 1, 2])])
    counts, flipped = backend.run([tape, flip(2, shots=4000)])
    assert frequencies(counts) == pytest.approx(exact(lopsided(), qp.probs()), abs=0.03)
    assert flipped == {"001": 4000}
    assert backend.job_ids == ("job-1",)
    [job] = server.jobs
    assert (job["backend"], job["shots"]) == ("qpu.forte-1", 4000)
    assert job["settings"]["error_mitigation"] == {"debiasing": False}


FORMS = [f"{kind}.json.v{n}" for kind in ("probabilities", "histogram") for n in (1, 2)]


@pytest.mark.parametrize("form", ["legacy", *FORMS])
def test_results_are_read_in_every_form_and_in_the_right_bit_order(server, form):
    server.form, backend = form, opened(CONFIG)
    assert backend.run([flip(0)]) == [{"100": 10}]
    # As a decimal number, "010" would be the state 1010.
    assert backend.run([flip(1), flip(2), flip(0)]) == [{"010": 10}, {"001": 10}, {"100": 10}]


@pytest.mark.parametrize("bits", [{"12": 1}, {"1": 0.5, "10": 0.5}, {}, {"100": 7}])
def test_a_register_of_anything_but_probabilities_of_bits_is_not_data(server, bits):
    server.form = "probabilities.json.v2"
    server.answer = {"probabilities": {"registers": {"output_all": bits}}}
    with pytest.raises(ProviderError, match="its results are not there"):
        opened(CONFIG).run([flip(0)])


def test_the_machine_is_always_named_and_debiasing_is_not_paid_for_in_silence(server, capsys):
    for config, shots in (
        ({"device": "ionq.qpu"}, 499),
        (CONFIG, 500),
        ({"device": "ionq.qpu"}, 500),
    ):
        assert "debias" not in capsys.readouterr().err
        opened(config).run([flip(0, shots=shots)])
    assert "raises its minimum price" in capsys.readouterr().err
    assert [job["backend"] for job in server.jobs] == ["qpu.forte-1"] * 3


@pytest.mark.parametrize(
    ("device", "options", "qubits"),
    [
        ("ionq.qpu", {}, 36),
        ("ionq.qpu", {"backend": "known-only-to-the-api"}, 2),
        ("ionq.simulator", {}, 29),
        ("ionq.simulator", {"noise_model": "aria-1"}, 25),
    ],
)
def test_the_width_is_checked_before_paying(server, device, options, qubits):
    backend = opened(device=device, options=options, wires=qubits + 1)
    with pytest.raises(LimitError, match=f"needs {qubits + 1} qubits, and .* has {qubits}"):
        backend.run([flip(0, measured=[0], shots=1), flip(qubits, measured=[0])])
    assert server.jobs == []


def test_gates_are_spread_over_jobs_that_fit_or_refused_before_paying(server, monkeypatch):
    monkeypatch.setattr(ionq, "JOB_LIMITS", ionq.JOB_LIMITS._replace(gates=6))
    tapes = [QuantumScript([qp.X(0)] * n, [qp.counts(wires=[0])], shots=5) for n in (3, 2, 5, 7)]
    with pytest.raises(LimitError, match=r"has 7 gates, and qpu.forte-1 takes 6 in a job"):
        opened(CONFIG).run(tapes)
    assert server.jobs == []
    assert opened(CONFIG).run(tapes[:3]) == [{"1": 5}, {"0": 5}, {"1": 5}]
    assert [job["type"] for job in server.jobs] == ["ionq.multi-circuit.v1", "ionq.circuit.v1"]


def test_a_machines_shots_are_not_sampled_again(server):
    server.noise = 0.5
    [counts] = opened(CONFIG).run([flip(0, shots=1000)])
    _, table = server.results("job-1")
    assert counts == {f"{int(state):03b}"[::-1]: round(p * 1000) for state, p in table.items()}


def test_the_compiler_is_asked_to_leave_a_circuit_with_a_barrier_alone(server):
    tape = QuantumScript(lopsided(), [qp.counts(wires=[0])], shots=5)
    for device in ("ionq.qpu", qp.device("ionq.qpu", wires=3)):
        backend = opened(device=device)
        backend.run([tape])
        assert not backend.keeps_barriers
    assert [job["settings"] for job in server.jobs] == [{"compilation": {"opt": 0}}] * 2


def test_a_noise_model_gets_a_new_repeatable_seed_for_each_job(server):
    for _ in range(2):
        backend = opened(device="ionq.simulator", seed=1, options={"noise_model": "aria-1"})
        backend.run(THREE_JOBS)
    seeds = [job["noise"]["seed"] for job in server.jobs]
    assert Target.of(backend.settings).noisy
    assert seeds[:3] == seeds[3:]
    assert len(set(seeds)) == 3


@pytest.mark.parametrize(
    ("status", "message"), [("failed", "The ions escaped"), ("canceled", "ended as canceled")]
)
def test_one_failed_job_does_not_lose_the_others(server, status, message):
    server.statuses["job-2"] = status
    backend = opened(CONFIG)
    with pytest.raises(ProviderError, match=f"{message}.*2 of 3.*job-1, job-2, job-3") as caught:
        backend.run(THREE_JOBS)
    assert caught.value.results == ({"100": 1}, None, {"001": 3})
    assert caught.value.job_ids == backend.job_ids == ("job-1", "job-2", "job-3")


def test_a_refused_job_does_not_lose_the_earlier_ones(server):
    server.accepts = 1
    with pytest.raises(ProviderError, match=r"out of credit.*Job id: job-1") as caught:
        opened(CONFIG).run(THREE_JOBS)
    assert caught.value.results == ({"100": 1}, None, None)


@pytest.mark.slow
def test_a_job_stuck_in_the_queue_does_not_lose_those_behind_it(server):
    server.statuses["job-1"] = "queued"
    with pytest.raises(ProviderError, match=r"within 2 s.*not cancelled.*job-1") as caught:
        opened(CONFIG, timeout=2).run(THREE_JOBS)
    assert caught.value.job_ids == ("job-1", "job-2", "job-3")
    assert caught.value.results == (None, {"010": 2}, {"001": 3})


def test_a_job_is_found_by_its_tag_after_a_dropped_connection(server):
    server.drops_replies = True
    assert opened(CONFIG).run([flip(0)]) == [{"100": 10}]
    assert len(server.jobs) == 1


@pytest.mark.parametrize("keys", [1, 10])
def test_the_tag_joins_the_users_metadata_if_there_is_room(server, keys):
    metadata = {str(key): "mine" for key in range(keys)}
    backend = opened(device="ionq.qpu", options={"metadata": metadata})
    backend.run([flip(0)])
    [entry] = backend.journal.entries
    assert server.jobs[0]["metadata"] == metadata | ({"treeiso": entry.tag} if keys < 10 else {})
    assert (entry.tag is None) == (keys == 10)


@pytest.mark.parametrize("circuits", [1, 2])
@pytest.mark.parametrize(
    "body", [{"error": {"code": 7}}, {"statusCode": 500}, {"0": "x"}, {"0": 0}]
)
def test_an_error_from_the_results_url_is_not_data(server, body, circuits):
    server.answer = body
    backend = opened(CONFIG)
    with pytest.raises(ProviderError, match="job-1 is complete, but its results are not there"):
        backend.run([flip(0)] * circuits)
    assert backend.journal.entries[0].state == "submitted"


def test_the_shot_limit_is_checked(server):
    with pytest.raises(LimitError, match="forte-1 takes at most 1,000,000 shots"):
        opened(CONFIG).run([flip(0, shots=1_000_001)])
    assert server.jobs == []


def test_sharpen_warns_and_reaches_the_results_url(server):
    with pytest.warns(UserWarning, match="votes, not shots"):
        backend = opened(device="ionq.qpu", options={"sharpen": True})
    backend.run([flip(0)])
    assert server.queries[-1] == "sharpen=True"


def test_a_wrapped_device_is_on_record_without_an_id(server):
    @qp.transform
    def flipped(tape):
        return [tape.copy(operations=[*tape.operations, qp.X(2)])], lambda results: results[0]

    backend = opened(device=flipped(qp.device("ionq.qpu", wires=3)))
    assert backend.run([flip(0)]) == [{"101": 10}]
    [entry] = backend.journal.entries
    assert (entry.id, entry.tag, entry.counts) == (None, None, [{"101": 10}])


@pytest.mark.parametrize("key", ["wrong-horse", "wrong-horse\n", "wrong\r\nhorse", "wrong horsé"])
@pytest.mark.parametrize("on_device", [False, True])
def test_a_bad_key_is_never_shown(key, on_device):
    with pytest.MonkeyPatch.context() as patch:
        if not on_device:
            patch.setenv("IONQ_API_KEY", key)
        device = qp.device("ionq.qpu", wires=3, api_key=key if on_device else None)
        with pytest.raises(ProviderError, match=r"\*\*\*") as caught:
            opened(device=device).run([flip(0)])
    assert "hors" not in "".join(traceback.format_exception(caught.value))


def test_a_missing_key_names_the_variable(server):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("IONQ_API_KEY")
        with pytest.raises(TreeisoError, match="Set the environment variable IONQ_API_KEY"):
            opened(CONFIG).run([flip(0)])
    assert server.jobs == []


def test_a_tape_with_two_measurements_is_refused_before_anything_is_sent(server):
    tape = QuantumScript([qp.X(0)], [qp.probs(wires=[0]), qp.probs(wires=[1])])
    with pytest.raises(TreeisoError, match="needs one measurement"):
        opened(CONFIG).run([flip(0), tape])
    assert server.jobs == []
