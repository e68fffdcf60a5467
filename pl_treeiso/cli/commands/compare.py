"""``treeiso compare``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.exits import EXIT_CODES
from pl_treeiso.cli.inputs import one_item_each
from pl_treeiso.cli.reports import report_comparison, report_plan


@click.command(short_help="Decide whether two trees or graphs are isomorphic.")
@click.argument("a")
@click.argument("b")
@options.shared_taxa
@options.comparing
@options.as_json
@options.output
@options.plot
@options.dry_run
def compare(
    a: str, b: str, as_json: bool, output: str | None, plot: str | None, dry_run: bool, **given: Any
) -> None:
    """Decide whether two trees, molecules or graphs are isomorphic, from their states' fidelity.

    A and B are each a file, FILE#3 or FILE#name for one record of a file, - for standard input,
    or text such as "((a,b),c);", "(()())" or the SMILES "CC(=O)O".

    Exit codes: 0 isomorphic, 1 not isomorphic, 2 error, 3 inconclusive.
    """
    settings, rooted = options.tree_settings(given), not given["unrooted"]
    options.check_outputs([a, b, given["config"]], output, plot)
    items = one_item_each([a, b], given, settings)

    from pl_treeiso.execution.requests import Request
    from pl_treeiso.workflows import comparison

    request = Request.of(items, rooted, settings, given["shared_taxa"])
    if dry_run:
        from pl_treeiso.workflows.dry_run import plan_pairs

        report_plan(plan_pairs(request), request.target, as_json)
        return

    result = comparison.decide(request, output)
    # Write the file before printing, since a closed pipe ends the command.
    try:
        if plot is not None:
            from pl_treeiso.cli.pictures.comparison import plot_comparison

            plot_comparison(plot, result, (a, b))
    finally:
        report_comparison(result, as_json)
    click.get_current_context().exit(EXIT_CODES[result.isomorphic])
