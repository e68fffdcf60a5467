"""Running the command, in this process or in one of its own."""

import json
import subprocess
import sys

from click.testing import CliRunner

from pl_treeiso.cli.app import treeiso
from tests.data import PROJECT

A, SAME, OTHER = "(((()))(()()))", "((()())((())))", "((()())(()()))"
SPARSE = ("--device", "treeiso.sparse")
COMMAND = [sys.executable, "-m", "pl_treeiso"]


def run(*arguments, stdin=None, charset="utf-8"):
    runner = CliRunner(charset=charset)
    return runner.invoke(treeiso, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def printed(*arguments, code=0, **keywords):
    result = run(*arguments, **keywords)
    assert result.exit_code == code, result.output
    return result.stdout


def as_json(*arguments, **keywords):
    return json.loads(printed(*arguments, "--json", **keywords))


def refusal(*arguments, **keywords):
    """The message of a command that fails on purpose, and prints nothing else."""
    result = run(*arguments, **keywords)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Unexpected" not in result.stderr
    return " ".join(result.stderr.split())


def in_process_of_its_own(*arguments, **keywords):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | keywords
    return subprocess.run([*COMMAND, *arguments], timeout=300, **streams)


def config(name):
    return "--config", PROJECT / "configs" / f"{name}.toml"


def with_choices(count):
    """A tree whose state has 2^count terms."""
    return "(" * count + "()" + f"{A})" * count
