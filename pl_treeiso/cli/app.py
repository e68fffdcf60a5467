"""The command and its subcommands."""

from typing import Any

import click

from pl_treeiso.cli.commands.benchmark import benchmark
from pl_treeiso.cli.commands.classify import classify
from pl_treeiso.cli.commands.compare import compare
from pl_treeiso.cli.commands.draw import draw
from pl_treeiso.cli.commands.export import export
from pl_treeiso.cli.commands.group import group
from pl_treeiso.cli.commands.resources import resources
from pl_treeiso.cli.commands.resume import resume
from pl_treeiso.cli.commands.search import search
from pl_treeiso.cli.commands.state import state
from pl_treeiso.cli.commands.symmetrize import symmetrize
from pl_treeiso.cli.commands.verdict import verdict
from pl_treeiso.cli.exits import errors_as_exit_codes
from pl_treeiso.version import __version__


class _Commands(click.Group):
    """Click exits with 1 on Ctrl-C or a broken pipe, and here 1 means "not isomorphic"."""

    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with errors_as_exit_codes():
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with errors_as_exit_codes():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[
        compare,
        classify,
        search,
        state,
        group,
        symmetrize,
        benchmark,
        verdict,
        resume,
        resources,
        export,
        draw,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="treeiso %(version)s")
def treeiso() -> None:
    """Quantum tree and graph isomorphism, and state symmetrization, on PennyLane.

    \b
      treeiso compare "((a,b),c);" "(x,(y,z));"
      treeiso search "OC(=O)c1ccccc1OC(C)=O" drugs.smi
      treeiso classify compounds.csv --duplicates
      treeiso symmetrize S3 --sign

    Exit codes: 0 isomorphic, found or done, 1 not isomorphic or not found, 2 error, 3 inconclusive.
    """
