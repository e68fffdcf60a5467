"""Kills a comparison at each of its steps on each stand-in, resumes it, and prints what happened.

Each command is a fork of this process, which has done the imports and nothing else.
"""

import json
import os
import signal
import sys
from importlib import import_module
from itertools import count, cycle
from pathlib import Path

import pytest

from pl_treeiso.cli.app import treeiso
from pl_treeiso.providers import dispatch
from tests.loopback import keep_to_loopback
from tests.providers.clouds import MACHINES, MOCKS, write_config

# Without roots, the second tree takes a test at each of two centres.
COMPARE = ["compare", "((a,b),c);", "(a,b,(c));", "--unrooted"]
SIGNALS = cycle([signal.SIGKILL, signal.SIGTERM, signal.SIGHUP])


def command(name, folder, arguments, fatal_step=None):
    """The exit code and the output. A step is a call to the provider, or a write of the record."""
    steps, ending = count(), next(SIGNALS)
    if child := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return code, (folder / "stdout").read_text()

    def step(_):
        if next(steps) == fatal_step:
            os.kill(os.getpid(), ending)
            signal.pause()

    def replace(source, target, replace=os.replace):
        replace(source, target)
        if Path(target).name == "r.json":
            step("write")

    code = 99
    try:
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.alarm(120)
        os.replace, sys.stdout = replace, open(folder / "stdout", "w")  # noqa: SIM115
        with MOCKS[name](file=folder / "jobs.json", step=step):
            treeiso(list(map(str, arguments)))
    except SystemExit as end:
        code = end.code
    finally:
        os._exit(code)


def trial(name, folder, fatal_step):
    folder.mkdir()
    settings = {"seed": 1, "shots": 50, "test": "overlap", "noisy": False}
    config, record = write_config(folder / "c.toml", MACHINES[name], **settings), folder / "r.json"
    arguments = [*COMPARE, "--config", config, "--output", record]
    code, output = command(name, folder, arguments, fatal_step)
    if killed := code < 0:
        code, output = command(name, folder, ["resume", record])
    jobs = len(json.loads((folder / "jobs.json").read_text()))
    return {"killed": killed, "outcome": {"code": code, "output": output, "jobs": jobs}}


def main(folder):
    keep_to_loopback(pytest.MonkeyPatch())
    dispatch.SETTLE_SECONDS = 0
    for module in ("workflows.resumption", "providers.ibm", "providers.aws"):
        import_module(f"pl_treeiso.{module}")
    for module in ("pennylane_qiskit", "pennylane_ionq", "braket.pennylane_plugin"):
        import_module(module)
    trials = {name: [] for name in MOCKS}
    for name, done in trials.items():
        with MOCKS[name]():
            while not done or done[-1]["killed"]:
                done.append(trial(name, folder / f"{name}-{len(done)}", len(done)))
    print(json.dumps(trials))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
