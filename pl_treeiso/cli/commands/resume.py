"""``treeiso resume``."""

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.saved_results import report_jobs, report_saved


@click.command(short_help="Finish a run on a remote device from its record.")
@click.argument("file")
@click.option("--no-wait", is_flag=True, help="Only ask about the jobs, and submit nothing.")
@click.option("--cancel", is_flag=True, help="Cancel the jobs that are still open.")
@click.option(
    "--resubmit",
    is_flag=True,
    help="Pay again for jobs that failed, were cancelled or cannot be traced.",
)
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="The wait for one batch, in place of the run's.",
)
@options.as_json
@options.limit
def resume(
    file: str,
    no_wait: bool,
    cancel: bool,
    resubmit: bool,
    timeout: float | None,
    as_json: bool,
    limit: int | None,
) -> None:
    """Finish a run on IBM, AWS or IonQ. FILE is its --output, or the record that it named.

    It fetches the jobs that were submitted, and submits only those that never were. The output and
    the exit code are those of an unbroken run. With --no-wait, a run that has not ended exits 3.
    """
    if cancel or no_wait:
        options.reject_if_given(
            ["resubmit"], f"cannot go with --{'cancel' if cancel else 'no-wait'}"
        )
    from pl_treeiso.results.loading import read_record

    read_record(file)  # A wrong file is refused before PennyLane loads.
    from pl_treeiso.workflows.resumption import UnfinishedError, cancel_run, finish

    if cancel:
        report_jobs(cancel_run(file, timeout=timeout), as_json)
        return
    try:
        result = finish(file, not no_wait, resubmit, timeout=timeout)
    except UnfinishedError as error:
        report_jobs(error.jobs, as_json)
        raise
    report_saved(result, file, as_json, limit)
