"""``treeiso symmetrize``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import read_group
from pl_treeiso.cli.reports import report_plan, report_symmetrization
from pl_treeiso.cli.subjects import symmetrization
from pl_treeiso.cli.terms import listed, most_terms, register_values
from pl_treeiso.errors import ProviderError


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

    from pl_treeiso.results.saving import save
    from pl_treeiso.workflows.plans import plan_circuits

    target = options.target_of(settings).seeded()
    settings = target.settings
    request = symmetrization(group, target, given)
    if dry_run:
        report_plan(plan_circuits([request.circuit()], target), target, as_json)
        request.check_terms()
        return
    request.check_terms()
    run, facts = request.circuit(), request.facts
    facts |= {"work_wires": run.qubits_built - len(run.known), "seed": settings.seed}

    def keep(result: dict[str, Any] | None, job_ids: tuple[str, ...]) -> None:
        if output is not None:
            content = {"settings": settings.as_dict(), "job_ids": job_ids, "result": result}
            save(output, "symmetrization", content)

    most = most_terms(limit, as_json, run.qubits_built)
    kept = most and max(most, most_terms(None, True, run.qubits_built) or 0) if output else most
    try:
        listing = run.run(kept)
    except ProviderError as error:
        keep(None, error.job_ids)
        raise
    result = facts | listed(
        listing, "registers", lambda bits: register_values(bits, facts["width"])
    )
    try:
        keep(result, listing.job_ids)
    finally:
        report_symmetrization(result | {"terms": result["terms"][:most]}, as_json)
