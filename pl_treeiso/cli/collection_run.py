"""What ``classify`` and ``search`` share: workers, a progress bar and the dry run."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, Literal

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import all_trees
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.cli.terminal import counted

if TYPE_CHECKING:
    from pl_treeiso.results.collection import CollectionResult


def run_on_files(
    files: tuple[str, ...], given: dict[str, Any], query: str | None = None
) -> "CollectionResult":
    """Classify the trees of some files, or search them. A dry run ends the command here."""
    if given["dask"] is not None:
        options.reject_if_given(["jobs"], "has no effect with --dask")
    settings = options.tree_settings(given)
    options.check_outputs([query, *files, given["config"]], given["output"], given.get("plot"))
    trees, titles, skipped = all_trees(files, given, query)
    kind: Literal["classification", "search"] = "classification" if query is None else "search"
    first = 0 if query is None else -1

    workers = nullcontext() if given["dry_run"] else _executor(given["jobs"], given["dask"])
    with workers as executor:
        from pl_treeiso.execution.requests import Request
        from pl_treeiso.workflows.dry_run import plan_survey
        from pl_treeiso.workflows.many.run import new_result, run_collection

        request = Request.of(trees, not given["unrooted"], settings)
        result = new_result(kind, request, range(first, first + len(trees)))
        result.titles, result.skipped = titles, skipped
        if given["dry_run"]:
            plan, pairs = plan_survey(result, request)
            report_plan(plan, request.target, given["as_json"], **pairs)
            click.get_current_context().exit()
        with _progress_bar(len(trees)) as progress:
            run_collection(result, request, executor, progress, given["output"])
    return result


def _executor(jobs: int | None, dask: str | None) -> AbstractContextManager[Executor | None]:
    if dask is None and (jobs or 1) == 1:
        return nullcontext()
    from pl_treeiso.cli.workers import dask_cluster, local_processes

    return local_processes(jobs or 1) if dask is None else dask_cluster(dask)


@contextmanager
def _progress_bar(num_trees: int) -> Iterator[Callable[[int, int], None] | None]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    bar: Any = click.progressbar(
        length=num_trees,
        label="Trees placed",
        show_eta=False,
        show_pos=True,
        item_show_func=lambda tested: tested and f"{counted(tested, 'pair')} tested",
        width=24,
        file=sys.stderr,
        update_min_steps=0,
    )
    with bar:
        yield lambda placed, tested: bar.update(placed - bar.pos, tested)
