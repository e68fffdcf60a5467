"""``treeiso search``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.collection_reports import report_matches
from pl_treeiso.cli.collection_run import run_on_files
from pl_treeiso.cli.exits import EXIT_CODES


@click.command(short_help="Find a tree, a molecule or a graph in some files.")
@click.argument("query")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.shared_taxa
@options.burnin
@options.comparing
@options.workers
@options.as_json
@options.output
@options.dry_run
def search(query: str, files: tuple[str, ...], **given: Any) -> None:
    """List the records of some files that are isomorphic to QUERY, one a line.

    \b
      treeiso search "OC(=O)c1ccccc1OC(C)=O" compounds.csv
      treeiso search species.nwk genes.nwk --labels leaves --shared-taxa

    QUERY and each FILE are as in compare. The files may be of any length.

    Exit codes: 0 found, 1 not found, 2 error, 3 inconclusive.
    """
    found = report_matches(run_on_files(files, given, query), given["as_json"])
    click.get_current_context().exit(EXIT_CODES[found])
