"""``treeiso symmetrize``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.chosen_circuit import symmetrization
from pl_treeiso.cli.inputs import read_group
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.cli.saved_results import run_and_report


@click.command(short_help="Symmetrize basis states over a group.")
@click.argument("texts", nargs=-1, required=True, metavar="GROUP...")
@options.points
@options.registers
@options.method
@options.device
@options.sampling
@options.fold
@options.as_json
@options.limit
@options.output
@options.dry_run
def symmetrize(
    texts: tuple[str, ...],
    as_json: bool,
    limit: int | None,
    output: str | None,
    dry_run: bool,
    **given: Any,
) -> None:
    """Prepare the sum over a group of its permutations of some basis states, and list the terms.

    GROUP is a name such as S4, or generators, as in the command group.
    """
    settings = options.settings_from(given)
    options.check_outputs([given["config"]], output)
    group = read_group(texts, given)

    from pl_treeiso.workflows.dry_run import plan_circuits
    from pl_treeiso.workflows.terms import TermsRun

    target = options.target_of(settings).seeded()
    request = symmetrization(group, target, given)
    if dry_run:
        report_plan(plan_circuits([request.circuit()], target), target, as_json)
    request.check_terms()
    if not dry_run:
        run_and_report(TermsRun.of_group(request, output), as_json, limit)
