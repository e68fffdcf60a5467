import signal
import threading

import pytest

from pl_treeiso import ProviderError
from pl_treeiso.devices.providers.jobs import AbandonedError, Batch, describe_error


@pytest.mark.parametrize(
    "text",
    [
        "Authorization: Bearer hunter2",
        "header 'apiKey hunter2' is invalid",
        '{"access_token": "hunter2"}',
        "GET /jobs?X-Amz-Signature=hunter2&page=1",
        "cannot reach http://me:hunter2@127.0.0.1",
        "password = hunter2",
    ],
)
def test_labelled_secrets_are_blanked_out(text):
    assert describe_error(OSError(text)).count("***") == 1
    assert "hunter2" not in describe_error(OSError(text))


def test_secrets_from_the_environment_are_blanked_out(monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", "correct-horse\n")
    error = ValueError(r"Invalid header b'correct-horse\n'")
    assert describe_error(error) == r"Invalid header b'***\n'."


def test_the_working_directory_is_no_password(monkeypatch):
    monkeypatch.setenv("PWD", "/home/someone")
    assert describe_error(OSError("/home/someone/a.nwk")) == "/home/someone/a.nwk."


def test_an_error_becomes_one_short_sentence():
    assert describe_error(TimeoutError()) == "TimeoutError."
    assert describe_error(OSError("API key must\n  be provided.")) == "API key must be provided."
    assert len(describe_error(OSError("x" * 10_000))) == 601


def test_an_interrupt_keeps_the_ids_and_stops_further_jobs():
    batch = Batch(2)
    release = threading.Event()

    def work():
        batch.job_ids.append("paid-for")
        batch.results[0] = {"0": 1}
        signal.raise_signal(signal.SIGINT)
        release.wait()

    try:
        with pytest.raises(ProviderError, match=r"Interrupted.*Job id: paid-for") as caught:
            batch.supervise(work, "a device", timeout=60)
    finally:
        release.set()
    assert caught.value.results == ({"0": 1}, None)
    with pytest.raises(AbandonedError):
        batch.check_wanted()
