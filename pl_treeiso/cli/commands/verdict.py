"""``treeiso verdict``."""

from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.exits import VERDICTS
from pl_treeiso.cli.reports import (
    report_classes,
    report_comparison,
    report_matches,
    report_symmetrization,
)
from pl_treeiso.cli.terms import most_terms
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import describe


@click.command(short_help="Work out a saved result again.")
@click.argument("file")
@options.as_json
@options.limit
def verdict(file: str, as_json: bool, limit: int | None) -> None:
    """Work out a result again from the counts that --output saved in FILE, without a device.

    The output and the exit code are those of the command that saved it.
    """
    from pl_treeiso.results.loading import open_result
    from pl_treeiso.results.surveys import Survey

    result = open_result(file)
    try:
        if isinstance(result, dict):
            _symmetrization(result, as_json, limit)
        elif not isinstance(result, Survey):
            report_comparison(result, as_json)
            click.get_current_context().exit(VERDICTS[result.isomorphic])
        elif result.kind == "search":
            click.get_current_context().exit(VERDICTS[report_matches(result, as_json)])
        else:
            report_classes(result, as_json)
    except (KeyError, TypeError, IndexError, AttributeError):
        raise TreeisoError(
            f"Cannot read {describe(file)} as a saved result: an entry is missing or damaged. "
            "Give a file that --output wrote, unchanged."
        ) from None


def _symmetrization(saved: dict[str, Any], as_json: bool, limit: int | None) -> None:
    if (result := saved["result"]) is None:
        jobs = ", ".join(saved["job_ids"])
        way_out = f"Fetch it from the provider: {jobs}." if jobs else "Run it again."
        raise InconclusiveError(f"The saved run ended without a result. {way_out}")
    most = most_terms(limit, as_json, result["qubits_built"])
    report_symmetrization(result | {"terms": result["terms"][:most]}, as_json)
