"""``treeiso benchmark``."""

import re
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.benchmark_report import report_benchmark, simulation_progress
from pl_treeiso.cli.reports import report_plan
from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe

if TYPE_CHECKING:
    from pl_treeiso.results.benchmark import Benchmark

_SETTINGS = ["device", "shots", "seed", "test", "optimize"]


def _widths(_: click.Context, __: click.Parameter, text: str | None) -> list[int] | None:
    if text is None:
        return None
    if not re.fullmatch(r"\s*[0-9]{1,9}([\s,]+[0-9]{1,9})*\s*", text):
        raise click.BadParameter("give whole numbers with commas between, such as 5,9,13.")
    return list(map(int, re.findall("[0-9]+", text)))


@click.command(short_help="Find how large a comparison a device still decides.")
@click.option(
    "--qubits",
    metavar="LIST",
    callback=_widths,
    help="The widths of the circuits. By default 5,9,13 for the overlap test.",
)
@click.option(
    "--family",
    type=click.Choice(["trees", "graphs"], case_sensitive=False),
    default="trees",
    help="Compare trees, or graphs with a ring.",
)
@options.device
@options.sampling
@options.test
@options.optimize
@options.as_json
@options.output
@options.plot
@click.option("--overlay", metavar="FILE", multiple=True, help="Add a saved benchmark to the plot.")
@click.option("--saved", metavar="FILE", help="Show a saved benchmark, and run nothing.")
@options.dry_run
def benchmark(
    qubits: list[int] | None,
    family: Any,
    config: str | None,
    as_json: bool,
    output: str | None,
    plot: str | None,
    overlay: tuple[str, ...],
    saved: str | None,
    dry_run: bool,
    **given: Any,
) -> None:
    """Run pairs with known answers, and report the largest size that the device decides rightly.

    Each size has an isomorphic pair and a different one, with their controls. A run on IBM, AWS or
    IonQ is paid for, recorded and resumed like any other, so look at --dry-run first.
    """
    if plot is None:
        options.reject_if_given(["overlay"], "needs --plot")
    if saved is not None:
        running = ["qubits", "family", "config", "output", "dry_run", *_SETTINGS]
        options.reject_if_given(running, "cannot go with --saved")
    options.check_outputs([config, saved, *overlay], output, plot)
    options.settings_from(
        given | {"config": config}
    )  # A wrong one is refused before PennyLane loads.
    others = list(map(_load, overlay))
    if saved is not None:
        result = _load(saved)
    else:
        from pl_treeiso.workflows.benchmark import choose_pairs, plan_benchmark, run_benchmark
        from pl_treeiso.workflows.dry_run import plan_circuits

        pairs, target = choose_pairs(qubits, family, config, given)
        if dry_run:
            circuits, jobs = plan_benchmark(pairs, target)
            report_plan(plan_circuits(circuits, target), target, as_json, jobs=jobs)
            return
        with simulation_progress(target.traits) as progress:
            result = run_benchmark(family, pairs, target, output, progress)
    try:
        if plot is not None:
            from pl_treeiso.cli.pictures.benchmark import plot_benchmarks

            plot_benchmarks(plot, [result, *others])
    finally:
        code = report_benchmark(result, as_json)
    click.get_current_context().exit(code)


def _load(path: str) -> "Benchmark":
    from pl_treeiso.results.benchmark import Benchmark
    from pl_treeiso.results.loading import open_result

    if not isinstance(result := open_result(path), Benchmark):
        raise TreeisoError(
            f"{describe(path)} holds no benchmark. Give the --output of treeiso benchmark."
        )
    return result
