"""``treeiso classify``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.collection_run import run_on_files
from pl_treeiso.cli.saved_results import output_classes


@click.command(short_help="Sort many trees, molecules or graphs into classes.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.class_output
@options.class_limit
@options.burnin
@options.comparing
@options.workers
@options.as_json
@options.output
@options.dry_run
def classify(files: tuple[str, ...], **given: Any) -> None:
    """Sort all the trees, molecules or graphs of some files into isomorphism classes.

    \b
      treeiso classify compounds.csv --duplicates
      treeiso classify run1.t run2.t --labels leaves --unrooted --burnin 0.25

    Each FILE is as in compare, and may hold many records. They are named FILE#n.
    """
    result = run_on_files(files, given)
    output_classes(result, *(given[k] for k in ("as_json", "limit", "duplicates", "table", "plot")))
