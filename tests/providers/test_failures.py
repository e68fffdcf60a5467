import json
import socket
from urllib.parse import quote

import pytest

from pl_treeiso.providers.failures import describe_error, is_transient, was_refused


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


@pytest.mark.parametrize("gap", ["\n", "\r\n", "\t", " \n  ", "\u2028", "\x1b"])
@pytest.mark.parametrize(
    "form",
    [str, repr, ascii, json.dumps, quote, lambda key: repr(repr(key.encode())), str.split],
)
def test_a_key_with_a_break_inside_is_blanked_out_in_every_form(monkeypatch, gap, form):
    key = f"correct{gap}horsebattery"
    by_argument = describe_error(ValueError(f"Bad: {form(key)}"), [key])
    monkeypatch.setenv("IONQ_API_KEY", key)
    for text in (by_argument, describe_error(ValueError(f"Bad: {form(key)}"))):
        assert "***" in text
        assert "correct" not in text
        assert "horse" not in text


def test_a_closed_port_passes_and_has_made_no_job():
    requests = pytest.importorskip("requests")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(requests.ConnectionError) as caught:
            requests.post(f"http://127.0.0.1:{ours.getsockname()[1]}", timeout=5)
    assert is_transient(caught.value)
    assert was_refused(caught.value)


@pytest.mark.parametrize(
    ("status", "code", "retries", "passing", "refused"),
    [
        (403, "AccessDeniedException", 0, False, True),
        (400, "ThrottlingException", 0, True, True),
        (400, "ThrottlingException", 4, True, False),
        (500, "InternalServiceException", 0, True, False),
    ],
)
def test_amazons_errors(status, code, retries, passing, refused):
    facts = {"HTTPStatusCode": status, "RetryAttempts": retries}
    reply = {"Error": {"Code": code}, "ResponseMetadata": facts}
    error = pytest.importorskip("botocore.exceptions").ClientError(reply, "CreateQuantumTask")
    assert (is_transient(error), was_refused(error)) == (passing, refused)
