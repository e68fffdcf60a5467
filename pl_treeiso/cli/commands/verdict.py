"""``treeiso verdict``."""

import json
from dataclasses import replace
from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.exits import VERDICTS
from pl_treeiso.cli.reports import report_classes, report_comparison, report_symmetrization
from pl_treeiso.cli.terms import most_terms
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import describe, read_text
from pl_treeiso.trees import Tree


@click.command(short_help="Work out a saved result again.")
@click.argument("file")
@options.as_json
@options.limit
def verdict(file: str, as_json: bool, limit: int | None) -> None:
    """Work out a result again from the counts that --output saved in FILE, without a device.

    The output and the exit code are those of the compare, classify or symmetrize that saved it.
    """
    from pl_treeiso.results.loading import parse_result

    text = read_text(file)
    result = parse_result(text, file)
    try:
        if isinstance(result, list):
            _classification(json.loads(text), result, as_json)
        elif isinstance(result, dict):
            _symmetrization(result, as_json, limit)
        else:
            report_comparison(result, as_json)
            click.get_current_context().exit(VERDICTS[result.isomorphic])
    except (KeyError, TypeError, IndexError, AttributeError):
        raise TreeisoError(
            f"Cannot read {describe(file)} as a saved result: an entry is missing or damaged. "
            "Give a file that --output wrote, unchanged."
        ) from None


def _classification(saved: dict[str, Any], classes: list[list[int]], as_json: bool) -> None:
    trees = [
        replace(Tree.parse(shape), name=saved["names"][index] or f"#{index + 1}")
        for index, shape in enumerate(saved["trees"])
    ]
    report_classes(trees, classes, saved["settings"], as_json)


def _symmetrization(saved: dict[str, Any], as_json: bool, limit: int | None) -> None:
    if (result := saved["result"]) is None:
        jobs = ", ".join(saved["job_ids"])
        way_out = f"Fetch it from the provider: {jobs}." if jobs else "Run it again."
        raise InconclusiveError(f"The saved run ended without a result. {way_out}")
    most = most_terms(limit, as_json, result["qubits_built"])
    report_symmetrization(result | {"terms": result["terms"][:most]}, as_json)
