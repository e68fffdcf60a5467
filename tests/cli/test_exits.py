"""Nothing but a verdict may exit with 0 or 1."""

import os
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest

from pl_treeiso import __version__
from pl_treeiso.cli.app import treeiso
from pl_treeiso.errors import InconclusiveError, ProviderError
from pl_treeiso.providers.jobs import Batch
from pl_treeiso.workflows import comparison
from tests.cli.support import SPARSE, A, in_process_of_its_own, printed, run

WATCH_IMPORTS = """
import sys
from pl_treeiso.cli.app import treeiso

watched = set(sys.argv[1].split())
for line in sys.argv[2:]:
    try:
        treeiso(line.split())
    except SystemExit as end:
        print("exit", end.code, *watched & set(sys.modules))
"""


def watching(modules, *lines):
    """The commands' output, with a line after each: its exit code, and which modules are loaded."""
    command = [sys.executable, "-c", WATCH_IMPORTS, modules, *lines]
    return subprocess.check_output(command, text=True)


def compare_with(monkeypatch, action):
    monkeypatch.setattr(comparison, "decide", lambda *_, **__: action())
    return run("compare", A, A)


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (RuntimeError("token=abc123"), 2, "Unexpected RuntimeError: token=***"),
        (SystemExit(1), 2, "Unexpected SystemExit"),
        (EOFError(), 2, "Unexpected EOFError"),
        (MemoryError(), 2, "Memory ran out"),
        (ProviderError("It failed.\x1b[2J Job id: 7."), 2, "It failed.\\x1b[2J Job id: 7."),
        (InconclusiveError("Use more shots."), 3, "Use more shots."),
        (KeyboardInterrupt(), 130, "Interrupted."),
        (BrokenPipeError(), 141, ""),
    ],
)
def test_failures(monkeypatch, error, code, message):
    def fail():
        raise error

    result = compare_with(monkeypatch, fail)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_ctrl_c_during_a_batch_names_the_jobs(monkeypatch):
    batch = Batch(1, "a device")

    def submit():
        batch.job_ids.append("job-17")
        os.kill(os.getpid(), signal.SIGINT)
        batch._abandoned.wait(60)

    result = compare_with(monkeypatch, lambda: batch.supervise(submit, 60))
    assert result.exit_code == 130
    assert "job-17" in result.stderr


def test_ctrl_c_in_a_callback_is_not_lost(monkeypatch):
    class Interrupting:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    waited = []

    def work():
        Interrupting()
        for _ in range(3000):
            time.sleep(0.01)
        waited.append(True)

    result = compare_with(monkeypatch, work)
    assert (result.exit_code, result.stderr, waited) == (130, "Interrupted.\n", [])


def test_a_warning_is_one_line(monkeypatch):
    verdict = comparison.compare(A, A, device=SPARSE[1])

    def warn():
        warnings.warn("Mind this.", stacklevel=1)
        return verdict

    result = compare_with(monkeypatch, warn)
    assert (result.exit_code, result.stderr) == (0, "Warning: Mind this.\n")


@pytest.mark.slow
def test_a_closed_pipe_is_no_verdict():
    printed("compare", A, "()", "--output", "r.json", code=1)
    reader, writer = os.pipe()
    os.close(reader)
    for arguments in (["verdict", "r.json"], ["--help"]):
        result = in_process_of_its_own(*arguments, stdout=writer)
        assert (result.returncode, result.stderr) == (141, "")
    assert in_process_of_its_own("compare", stderr=writer).returncode == 2
    os.close(writer)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.slow
def test_a_full_disk_is_no_verdict():
    printed("compare", A, "()", "--output", "r.json", code=1)
    with open("/dev/full", "w") as full:
        result = in_process_of_its_own("verdict", "r.json", stdout=full)
    assert result.returncode == 2
    assert result.stderr.startswith("Error: Cannot write to standard output")
    assert result.stderr.count("\n") == 1


@pytest.mark.slow
def test_help_and_bad_arguments_load_nothing_heavy():
    Path("typo.toml").write_text("shotz = 5")
    helpful = ["--help", "--version", *(f"{name} --help" for name in treeiso.commands)]
    bad = [
        "",
        "compar",
        "compare ()",
        "compare () () --shots many",
        "compare absent.nwk ()",
        "compare (a,b ()",
        "compare () () --config typo.toml",
        "compare () () --device lightning.qbit",
        "compare () () --plot p.docx",
        "classify () absent.nwk --jobs 2",
        "state () --encoding papr",
        "group Q8",
        "symmetrize S3 --states 0,1",
        "symmetrize (1,2",
        "verdict absent.json",
        "resources",
        "export () (())",
        "draw --group S3 --test swap",
    ]
    output = watching("pennylane jax matplotlib", *helpful, *bad)
    codes = [line for line in output.splitlines() if line.startswith("exit")]
    assert codes == ["exit 0"] * len(helpful) + ["exit 2"] * len(bad)
    assert f"treeiso {__version__}" in output


@pytest.mark.slow
def test_a_first_answer_does_not_wait_for_networkx():
    lines = [f"compare {A} {A}", f"compare {A} {A} --device treeiso.sparse"]
    output = watching("pennylane networkx", *lines)
    assert output.splitlines().count("exit 0 pennylane") == 2


@pytest.mark.parametrize("charset", ["ascii", "cp1252", "cp932"])
def test_output_survives_any_encoding(charset):
    Path("木é.nwk").write_text("(a,b);")
    assert "|0>|1>" in printed("symmetrize", "S2", charset=charset)
    assert "\\" not in printed("state", "(())", "--encoding", "paper", charset=charset)
    assert "\\u" not in printed("draw", "--group", "S3", charset=charset)
    assert ".nwk#1" in printed("classify", "木é.nwk", charset=charset)
