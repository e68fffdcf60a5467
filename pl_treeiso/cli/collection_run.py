"""What ``classify`` and ``search`` share: reading the files, workers, progress and the dry run."""

from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import read_files
from pl_treeiso.cli.progress import progress_line
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.inputs import Input

if TYPE_CHECKING:
    from pl_treeiso.results.collection import CollectionResult


def run_on_files(
    files: tuple[str, ...], given: dict[str, Any], query: str | None = None
) -> "CollectionResult":
    """Classify the records of some files, or search them. A dry run ends the command here."""
    if given["dask"] is not None:
        options.reject_if_given(["jobs"], "has no effect with --dask")
    settings, rooted = options.tree_settings(given), not given["unrooted"]
    outputs = (given.get(name) for name in ("output", "plot", "table"))
    options.check_outputs([query, *files, given["config"]], *outputs)
    notes: list[str] = []
    wanted, inputs = read_files(files, given, settings, notes, query)
    if given["dry_run"]:
        _dry_run(wanted, inputs, settings, given)
        click.get_current_context().exit()

    with _executor(given["jobs"], given["dask"]) as executor, progress_line() as line:
        from pl_treeiso.workflows.many.classification import classify_inputs
        from pl_treeiso.workflows.many.search import search_inputs

        inputs = inputs if line is None else line.counting(inputs)
        run = {"executor": executor, "progress": line, "output": given["output"], "notes": notes}
        if wanted is None:
            return classify_inputs(inputs, rooted, settings, **run)
        shared_taxa = given["shared_taxa"]
        return search_inputs(wanted, inputs, rooted, settings, shared_taxa=shared_taxa, **run)


def _dry_run(
    query: Input | None, inputs: Iterable[Input], settings: Settings, given: dict[str, Any]
) -> None:
    from pl_treeiso.workflows.dry_run import plan_classify, plan_search

    rooted = not given["unrooted"]
    if query is None:
        plan, pairs, target = plan_classify(inputs, rooted, settings)
    else:
        plan, pairs, target = plan_search(query, inputs, rooted, settings, given["shared_taxa"])
    report_plan(plan, target, given["as_json"], **pairs)


def _executor(jobs: int | None, dask: str | None) -> AbstractContextManager[Executor | None]:
    if dask is None and (jobs or 1) == 1:
        return nullcontext()
    from pl_treeiso.cli.workers import dask_cluster, local_processes

    return local_processes(jobs or 1) if dask is None else dask_cluster(dask)
