"""``treeiso compare``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.exits import VERDICTS
from pl_treeiso.cli.inputs import one_tree_each
from pl_treeiso.cli.reports import report_comparison, report_plan


@click.command(short_help="Decide whether two trees are isomorphic.")
@click.argument("a")
@click.argument("b")
@options.unrooted
@options.reading
@options.device
@options.sampling
@options.encoding
@options.test
@options.fold
@options.as_json
@options.output
@options.plot
@options.dry_run
def compare(
    a: str, b: str, as_json: bool, output: str | None, plot: str | None, dry_run: bool, **given: Any
) -> None:
    """Decide whether two trees are isomorphic, from the fidelity of their quantum states.

    A and B are each a file, FILE#3 or FILE#name for one tree of a file, - for standard input, or
    tree text such as "((a,b),c);" or "(()())".

    Exit codes: 0 isomorphic, 1 not isomorphic, 2 error, 3 inconclusive.
    """
    settings, rooted = options.settings_from(given), not given["unrooted"]
    options.check_outputs([a, b, given["config"]], output, plot)
    first, second = one_tree_each([a, b], given)
    if dry_run:
        from pl_treeiso.workflows.plans import plan_pairs

        target = options.target_of(settings)
        report_plan(plan_pairs([(first, second)], rooted, target), target, as_json)
        return

    from pl_treeiso.workflows import comparison

    result = comparison.compare(first, second, rooted, settings, output=output)
    report_comparison(result, as_json)
    if plot is not None:
        from pl_treeiso.cli.pictures.comparison import plot_comparison

        plot_comparison(plot, result, (a, b))
    click.get_current_context().exit(VERDICTS[result.isomorphic])
