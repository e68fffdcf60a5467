"""``treeiso classify``."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.inputs import all_trees
from pl_treeiso.cli.reports import report_classes, report_plan
from pl_treeiso.cli.terminal import counted


@click.command(short_help="Sort many trees into isomorphism classes.")
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@options.unrooted
@options.reading
@options.device
@options.sampling
@options.encoding
@options.test
@options.fold
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Run in N processes.")
@click.option("--dask", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@options.as_json
@options.output
@options.plot
@options.dry_run
def classify(
    files: tuple[str, ...],
    jobs: int | None,
    dask: str | None,
    as_json: bool,
    output: str | None,
    plot: str | None,
    dry_run: bool,
    **given: Any,
) -> None:
    """Sort all the trees of some files into isomorphism classes.

    Each FILE is as in compare, and may hold many trees. The members of a class are named FILE#n.
    """
    if dask is not None:
        options.refuse(["jobs"], "has no effect with --dask")
    settings, rooted = options.settings_from(given), not given["unrooted"]
    options.check_outputs([*files, given["config"]], output, plot)
    trees = all_trees(files, given)
    if dry_run:
        from pl_treeiso.workflows.plans import classification_pairs, plan_pairs

        pairs, most = classification_pairs(trees)
        target = options.target_of(settings)
        report_plan(
            plan_pairs(pairs, rooted, target), target, as_json, pairs=len(pairs), most_pairs=most
        )
        return

    with _executor(jobs, dask) as executor, _progress_bar(len(trees)) as progress:
        from pl_treeiso.workflows import classification

        target = options.target_of(settings).seeded()
        settings = replace(target.settings, shots=target.shots)
        classes = classification.classify(
            trees, rooted, settings, executor, progress=progress, output=output
        )
    report_classes(trees, classes, settings.as_dict(), as_json)
    if plot is not None:
        from pl_treeiso.cli.pictures.classes import plot_classes

        plot_classes(plot, trees, classes, rooted)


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
