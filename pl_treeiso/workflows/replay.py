"""From a record back to the workflow that wrote it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from pl_treeiso.devices.config import load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.requests import Request
from pl_treeiso.files import PathLike, describe
from pl_treeiso.providers.journal import Entry, Journal, Machine
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.results.loading import Result, reading_of
from pl_treeiso.results.overwrite_guard import SavedContents
from pl_treeiso.results.recorder import Recorder
from pl_treeiso.results.records import CircuitResult, ComparisonRecord
from pl_treeiso.results.runs import Run
from pl_treeiso.workflows.benchmark import run_benchmark
from pl_treeiso.workflows.comparison import decide
from pl_treeiso.workflows.many.run import rerun
from pl_treeiso.workflows.symmetrization import BasisSymmetrization
from pl_treeiso.workflows.terms import TermsRun


def replay_of(saved: Mapping[str, Any], recorder: Recorder) -> Callable[[], Result]:
    """The run of a record, ready to start again from its beginning."""
    target = recorder.target
    match saved["kind"]:
        case "comparison":
            return partial(decide, _comparison(ComparisonRecord.from_json(saved), target), recorder)
        case "classification" | "search":
            return partial(rerun, CollectionResult.from_json(saved), recorder)
        case "benchmark":
            records = list(map(ComparisonRecord.from_json, saved["tests"]))
            pairs = [(record.item(0), record.item(1)) for record in records]
            return partial(run_benchmark, saved["family"], pairs, target, recorder)
        case "symmetrization":
            run = TermsRun.of_group(
                BasisSymmetrization.from_facts(saved["request"], target), recorder
            )
        case _:
            run = TermsRun.restored(saved["request"], recorder)
    return run.run


def _comparison(record: ComparisonRecord, target: Target) -> Request:
    return Request.restored([record.item(0), record.item(1)], record.rooted, record.notes, target)


def run_from_ids(saved: Mapping[str, Any], path: PathLike) -> Run:
    """The run of a comparison that was saved with job ids but no journal, as version 1 was.

    Its circuits are built again. If they have the saved sizes, they give each reading its place.
    """
    with reading_of(path):
        ids = sorted(SavedContents.of(saved).job_ids)
    if not ids:
        raise TreeisoError(f"{describe(path)} has no jobs at a provider.")

    def refusal(cause: str) -> TreeisoError:
        return TreeisoError(
            f"Cannot resume {describe(path)}: it was saved without a list of its jobs' circuits, "
            f"and {cause}. Fetch or cancel its jobs at the provider: {', '.join(ids)}."
        )

    if saved["kind"] != "comparison":
        raise refusal(f"that of a {saved['kind']} cannot be worked out")
    with reading_of(path):
        record = ComparisonRecord.from_json(saved)
    try:
        target = Target.of(load_settings(record.settings, noisy=record.noisy))
    except TreeisoError:
        raise refusal("its device was an object") from None
    a, b = _comparison(record, target).prepared
    experiment = Experiment([(a, b)], record.rooted, target)
    [built], [trials] = experiment.records(), experiment.trials
    if list(map(_outline, built.readings)) != list(map(_outline, record.readings)):
        raise refusal("this release builds other circuits")

    counts = {t.circuit: each.counts for t, each in zip(trials, record.readings, strict=True)}
    options, circuits = target.settings.options, experiment.circuits
    singly = target.traits.job_limits.circuits == 1
    jobs = [[each] for each in circuits] if singly else [circuits]
    if len(record.job_ids) > len(jobs) or not target.shots:
        raise refusal("its jobs do not fit its circuits")
    site = Machine(
        record.machine or target.traits.machine or str(target.name),
        record.instance,
        options.get("account"),
        record.keeps_barriers,
        record.independent_shots,
        target.traits.ideal and not record.noisy,
        dict(options),
    )
    journal = Journal()
    # The reply to the submission after the last id may have been lost.
    for job_id, job in zip([*record.job_ids, None], jobs, strict=False):
        measured = [each.readout.wires for each in job]
        number, seed = len(journal.entries) + 1, target.settings.seed or 0
        entry = Entry(number, None, None, target.shots, measured, seed, site, id=job_id)
        if all(known := [counts[each] or {} for each in job]):
            entry.counts = known
        journal.entries.append(entry)
    return Run(journal, target.shots, record.noisy)


def _outline(reading: CircuitResult) -> CircuitResult:
    return replace(reading, counts=None, job=None, place=None, routing=None)
