"""Printing a result that comes from a file, as the command that began it does."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.benchmark_report import report_benchmark
from pl_treeiso.cli.class_table import write_table
from pl_treeiso.cli.collection_reports import report_classes, report_matches
from pl_treeiso.cli.exits import EXIT_CODES
from pl_treeiso.cli.reports import (
    report_comparison,
    report_state,
    report_symmetrization,
)
from pl_treeiso.cli.terminal import print_json, print_line, print_table, printable
from pl_treeiso.cli.terms import most_terms
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import describe

if TYPE_CHECKING:
    from pl_treeiso.results.collection import CollectionResult
    from pl_treeiso.results.loading import Result
    from pl_treeiso.workflows.terms import TermsRun


def report_saved(
    result: "Result", file: str, as_json: bool, limit: int | None, **class_output: Any
) -> None:
    """Print any result, and exit with its code. Further keywords go to `output_classes`."""
    from pl_treeiso.results.benchmark import Benchmark
    from pl_treeiso.results.collection import CollectionResult
    from pl_treeiso.results.loading import unfinished

    if not isinstance(result, CollectionResult) or result.kind == "search":
        options.reject_if_given(list(class_output), "applies to the result of classify only")
    try:
        if isinstance(result, dict):
            if result["result"] is None:
                raise InconclusiveError(unfinished("without a result", result, file))
            _report_terms(result["kind"], result["result"], as_json, limit)
        elif isinstance(result, Benchmark):
            click.get_current_context().exit(report_benchmark(result, as_json))
        elif not isinstance(result, CollectionResult):
            report_comparison(result, as_json)
            click.get_current_context().exit(EXIT_CODES[result.isomorphic])
        elif result.kind == "search":
            click.get_current_context().exit(EXIT_CODES[report_matches(result, as_json)])
        else:
            output_classes(result, as_json, limit, **class_output)
    except (KeyError, TypeError, IndexError, AttributeError):
        raise TreeisoError(
            f"Cannot read {describe(file)} as a saved result: an entry is missing or damaged. "
            "Give a file that --output wrote, unchanged."
        ) from None


def output_classes(
    result: "CollectionResult",
    as_json: bool,
    limit: int | None,
    duplicates: bool = False,
    table: str | None = None,
    plot: str | None = None,
) -> None:
    """Write the files before printing, since a closed pipe ends the command."""
    try:
        if table is not None:
            write_table(table, result)
        if plot is not None:
            from pl_treeiso.cli.pictures.classes import plot_classes

            plot_classes(plot, result, duplicates)
    finally:
        report_classes(result, as_json, limit, duplicates)


def run_and_report(run: "TermsRun", as_json: bool, limit: int | None) -> None:
    """List a state. A file gets as many terms as JSON would, and no failure to save hides them."""
    qubits = run.circuit.qubits_built
    most = most_terms(limit, as_json, qubits)
    if most and run.recorder.saves:
        most = max(most, most_terms(None, True, qubits) or 0)
    try:
        run.run(most)
    finally:
        if run.result is not None:
            _report_terms(run.kind, run.result, as_json, limit)


def _report_terms(kind: str, result: dict[str, Any], as_json: bool, limit: int | None) -> None:
    most = most_terms(limit, as_json, result["qubits_built"])
    report = report_state if kind == "state" else report_symmetrization
    report(result | {"terms": result["terms"][:most]}, as_json)


def report_jobs(jobs: Sequence[Mapping[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json({"jobs": jobs})
        return
    if not jobs:
        print_line("No job has been submitted.")
        return
    rows = [("job", "machine", "circuits", "state")]
    for job in jobs:
        name = job["id"] or (f"tag {job['tag']}" if job["tag"] else "unknown")
        state = f"{job['state']} ({job['detail']})" if job["detail"] else job["state"]
        rows.append((name, job["machine"], str(job["circuits"]), state))
    print_table([list(map(printable, row)) for row in rows], "<<><")
