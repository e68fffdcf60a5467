"""``treeiso verdict``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.saved_results import report_saved


@click.command(short_help="Work out a saved result again.")
@click.argument("file")
@options.as_json
@options.limit
@options.class_output
def verdict(file: str, as_json: bool, limit: int | None, **class_output: Any) -> None:
    """Work out a result again from the counts that --output saved in FILE, without a device.

    The output and the exit code are those of the command that saved it. --duplicates, --table and
    --plot apply to the result of classify.
    """
    options.check_outputs([file], class_output["table"], class_output["plot"])

    from pl_treeiso.results.loading import open_result

    report_saved(open_result(file), file, as_json, limit, **class_output)
