"""``treeiso resume``, and the record of each command on the stand-ins for the three providers."""

import copy
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import pl_treeiso as pt
from tests.cli.support import OTHER, SAME, A, as_json, printed, refusal, run
from tests.data import PROJECT
from tests.providers.clouds import write_config

ON_IONQ = pytest.mark.parametrize("provider", ["ionq"], indirect=True)
RECORD = Path("run.json")
SMALL = ["((a,b),c);", "(a,b,c,d);", "(a,(b,c));", "((a,b,c));"]
COMMANDS = {
    "compare": ["compare", "((a,b),c);", "((a,c),b);", "--labels", "leaves"],
    "classify": ["classify", *SMALL],
    "search": ["search", *SMALL[:3]],
    "symmetrize": ["symmetrize", "C2", "--sign"],
    "state": ["state", "((a,b),(c,d));", "--labels", "leaves", "--fold"],
}


def on(provider, **settings):
    settings = {"seed": 1, "shots": 200, "test": "overlap", "noisy": False} | settings
    return "--config", write_config(Path("config.toml"), provider.config, **settings)


def stuck(provider):
    """A comparison whose first job was still queued at the deadline."""
    provider.statuses["job-1"] = "queued"
    config = on(provider, fold=True, timeout=2)
    provider.faults["status"] = [401]
    return refusal("compare", A, SAME, *config, "--output", RECORD)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.slow
def test_a_process_that_is_killed_at_any_step_resumes_to_the_verdict(tmp_path):
    for plugin in ("pennylane_qiskit", "pennylane_ionq", "braket.pennylane_plugin"):
        pytest.importorskip(plugin)
    killer = [sys.executable, "-m", "tests.cli.killer", tmp_path]
    done = subprocess.run(killer, cwd=PROJECT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    for name, (*killed, unbroken) in json.loads(done.stdout).items():
        expected = unbroken["outcome"]
        assert (expected["code"], expected["jobs"]) == (0, 2 if name == "aws" else 1)
        assert expected["output"].startswith("Isomorphic")
        assert len(killed) >= 9
        assert [each["outcome"] for each in killed] == [expected] * len(killed), done.stderr


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_every_command_resumes_from_every_state_that_a_crash_can_leave(provider, command):
    if command in ("compare", "state") and provider.config["device"] == "qiskit.remote":
        provider.machine = "FakeGuadalupeV2"
    states = []

    def note(_):
        state = RECORD.read_text(), len(provider.jobs)
        states.extend([state] * (state not in states))

    provider.step = note
    unbroken = run(*COMMANDS[command], *on(provider), "--output", RECORD)
    note("end")
    provider.step, jobs = lambda _: None, copy.deepcopy(provider.jobs)
    assert unbroken.exit_code == (command == "compare")
    assert len(states) > 3
    for text, taken in states:
        RECORD.write_text(text)
        provider.jobs[:] = jobs[:taken]
        resumed = run("resume", RECORD)
        assert (resumed.exit_code, resumed.stdout) == (unbroken.exit_code, unbroken.stdout)
        assert json.dumps(provider.jobs) == json.dumps(jobs)
        assert run("verdict", RECORD).stdout == unbroken.stdout


@ON_IONQ
@pytest.mark.parametrize("command", COMMANDS)
def test_without_output_the_record_goes_to_the_state_folder(provider, command, state_folder):
    provider.faults["status"] = [401]
    message = refusal(*COMMANDS[command], *on(provider))
    [record] = state_folder.iterdir()
    assert f"The record of this run is {record} Submitted job job-1" in message
    assert message.endswith(f"Continue with: treeiso resume {record}")
    assert "treeiso resume" in run("verdict", record).output.replace("\n", " ")
    assert as_json("resume", record, code=command == "compare")


def test_the_status_alone_submits_nothing(provider):
    stuck(provider)
    assert "job-1" in printed("resume", RECORD, "--no-wait", code=3)
    [job] = as_json("resume", RECORD, "--no-wait", code=3)["jobs"]
    assert (job["id"], job["state"]) == ("job-1", "submitted")
    assert job["detail"] in ("queued", "ready")
    provider.statuses.clear()
    assert printed("resume", RECORD, "--no-wait").startswith("Isomorphic")
    assert len(provider.jobs) == 1


@ON_IONQ
def test_the_status_alone_leaves_later_rounds_unsent(provider):
    provider.faults["status"] = [None, 401]
    refusal(*COMMANDS["classify"], *on(provider), "--output", RECORD)
    assert "finished" in printed("resume", RECORD, "--no-wait", code=3)
    assert len(provider.jobs) == 1
    assert as_json("resume", RECORD)["num_classes"] == 3


def test_a_cancelled_run_stays_cancelled_until_the_user_pays_again(provider):
    stuck(provider)
    assert "job-1" in printed("resume", RECORD, "--cancel")
    assert provider.statuses == {"job-1": "cancelled"}
    assert "--resubmit" in refusal("resume", RECORD)
    assert len(provider.jobs) == 1
    assert as_json("resume", RECORD, "--resubmit")["job_ids"] == ["job-2"]


@ON_IONQ
def test_a_missed_deadline_points_to_resume_and_nowhere_else(provider):
    stuck(provider)
    message = refusal("resume", RECORD, "--timeout", 0.3)
    assert message.startswith("Waiting for job job-1 on qpu.forte-1.")
    assert "within 0.3 s" in message
    assert message.endswith("treeiso resume run.json")
    assert "Raise" not in message
    assert json.loads(RECORD.read_text())["settings"]["timeout"] == 2
    assert "again" not in message + printed("verdict", RECORD, code=3)


@ON_IONQ
def test_the_record_of_an_open_run_is_not_replaced(provider):
    stuck(provider)
    before = RECORD.read_text()
    for arguments in (["compare", A, SAME, *on(provider)], ["compare", A, OTHER], ["export", A]):
        assert "treeiso resume run.json" in refusal(*arguments, "--output", RECORD)
    assert (RECORD.read_text(), len(provider.jobs)) == (before, 1)


@pytest.mark.parametrize("provider", ["ibm"], indirect=True)
def test_the_machine_and_the_instance_are_in_the_report(provider):
    stuck(provider)
    provider.statuses.clear()
    result = as_json("resume", RECORD)
    assert (result["machine"], result["instance"]) == ("fake_lagos", "crn:paid")
    assert provider.logins == [(None, None), (None, "crn:paid")]
    assert "instance crn:paid" in " ".join(printed("verdict", RECORD).split())


def test_what_cannot_be_resumed_is_refused():
    assert "it is no file" in refusal("resume", os.devnull)
    assert "no such file" in refusal("resume", RECORD)
    pt.compare(A, "(a,b);", output=RECORD)
    assert printed("resume", RECORD, code=1).startswith("Not isomorphic")
    assert "no jobs at a provider" in refusal("resume", RECORD, "--cancel")
    assert "--resubmit cannot go with" in refusal("resume", RECORD, "--cancel", "--resubmit")
