"""``treeiso verdict``."""

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.saved_results import report_saved


@click.command(short_help="Work out a saved result again.")
@click.argument("file")
@options.as_json
@options.limit
def verdict(file: str, as_json: bool, limit: int | None) -> None:
    """Work out a result again from the counts that --output saved in FILE, without a device.

    The output and the exit code are those of the command that saved it.
    """
    from pl_treeiso.results.loading import open_result

    report_saved(open_result(file), file, as_json, limit)
