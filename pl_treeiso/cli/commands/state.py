"""``treeiso state``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import item_for_state
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.cli.saved_results import run_and_report


@click.command(short_help="List the terms of the state of a tree or a graph.")
@click.argument("argument", metavar="INPUT")
@options.matching
@options.reading
@options.device
@options.sampling
@options.encoding
@options.tree_method
@options.fold
@options.as_json
@options.limit
@options.output
@options.dry_run
def state(
    argument: str, as_json: bool, limit: int | None, output: str | None, dry_run: bool, **given: Any
) -> None:
    """Run the circuit that prepares the state of a tree or a graph, and list its terms.

    INPUT is as in compare. Unless a device is named, it is treeiso.sparse.
    """
    settings = options.tree_settings(given)
    options.check_outputs([argument, given["config"]], output)
    item = item_for_state(argument, given, settings)

    from pl_treeiso.execution.requests import Request
    from pl_treeiso.workflows.dry_run import plan_circuits
    from pl_treeiso.workflows.terms import TermsRun

    run = TermsRun.of_state(Request.of([item], True, settings), None if dry_run else output)
    if dry_run:
        target = run.recorder.target
        report_plan(plan_circuits([run.circuit], target), target, as_json)
    else:
        run_and_report(run, as_json, limit)
