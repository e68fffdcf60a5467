"""``treeiso classify``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.collection_run import run_on_files
from pl_treeiso.cli.reports import report_classes


@click.command(short_help="Sort many trees into isomorphism classes.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.comparing
@options.workers
@options.as_json
@options.output
@options.plot
@options.dry_run
def classify(files: tuple[str, ...], **given: Any) -> None:
    """Sort all the trees or molecules of some files into isomorphism classes.

    Each FILE is as in compare, and may hold many trees. The members of a class are named FILE#n.
    """
    result = run_on_files(files, given)
    # Files come first, because a reader that has had enough ends the command.
    try:
        if given["plot"] is not None:
            from pl_treeiso.cli.pictures.classes import plot_classes

            plot_classes(given["plot"], result.trees, result.classes, result.rooted)
    finally:
        report_classes(result, given["as_json"])
