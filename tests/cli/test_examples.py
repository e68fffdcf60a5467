"""The ``$ treeiso`` lines in the console blocks of the README and the docs print what they show.

``...`` stands for any text, and ``$ echo $?`` shows the exit code of the line before.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from pl_treeiso.cli.app import treeiso
from tests.cli.support import run
from tests.data import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def examples(page):
    """Each treeiso command of a page, with the text below it."""
    blocks = re.findall(r"(?ms)^```console\n(.*?)^```", page.read_text(encoding="utf-8"))
    entries = (re.split(r"(?m)^\$ ", block.replace("\\\n", " "))[1:] for block in blocks)
    ours = re.compile(r"(\S*/)?treeiso\s|echo \$\?")
    return [entry.split("\n", 1) for block in entries for entry in block if ours.match(entry)]


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
@pytest.mark.slow
def test_examples(page):
    shutil.copytree(PROJECT / "configs", "configs")
    shutil.copytree(PROJECT / "examples", "examples")
    Path("docs/images").mkdir(parents=True)
    code = None
    for command, shown in examples(page):
        program, *arguments = shlex.split(command, comments=True)
        if [program, *arguments] == ["echo", "$?"]:
            output = f"{code}\n"
        else:
            result = run(*arguments)
            code, output = result.exit_code, result.output
            assert code != 2 or "Error" in shown, output
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, output, flags), f"$ {command}\n{output}"


def test_the_manual_names_every_command_and_option():
    manual = (PROJECT / "docs" / "command.md").read_text(encoding="utf-8")
    names = {f"treeiso {name}" for name in treeiso.commands}
    for command in treeiso.commands.values():
        names |= {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    assert sorted(name for name in names if name not in manual) == []
