"""The run over many trees that a classification and a search share."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Literal

from pl_treeiso.execution.batches import BatchRunner, prepare
from pl_treeiso.execution.requests import Request
from pl_treeiso.results.collection import CollectionResult, Progress
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.workflows.many.candidates import by_label_counts, sort_candidates
from pl_treeiso.workflows.many.stages import in_stages


def new_result(
    kind: Literal["classification", "search"], request: Request, indices: Iterable[int]
) -> CollectionResult:
    specimens, matching, target = request
    settings = replace(target.settings, shots=target.shots).as_dict()
    return CollectionResult(
        kind,
        [each.tree for each in specimens],
        list(indices),
        matching.rooted,
        settings,
        matching.notes,
    )


def first_groups(survey: CollectionResult, request: Request) -> list[list[int]]:
    """The trees that have the same labels. In a search, only the query's group matters."""
    groups = by_label_counts(request.specimens, range(len(request.specimens)))
    return groups[:1] if survey.kind == "search" else groups


def run_collection(
    survey: CollectionResult,
    request: Request,
    executor: Executor | None,
    progress: Progress | None,
    output: Output,
) -> None:
    """Fill the survey in. It is saved even if the run ends early."""
    recorder = Recorder.of(request.target.preferring_sparse(), output)
    runner = BatchRunner(survey, recorder.target, executor, keep=recorder.saves)
    try:
        with recorder.keeping(survey.kind, survey.as_saved, partial(survey.as_saved, False)):
            _fill_in(survey, request, runner, progress)
    finally:
        prepare.cache_clear()


def _fill_in(
    survey: CollectionResult, request: Request, runner: BatchRunner, progress: Progress | None
) -> None:
    specimens, groups = list(request.specimens), []
    for group in first_groups(survey, request):
        if len(group) == 1:
            groups.append(group)
            continue
        smaller, stages = in_stages([specimens[index] for index in group], runner.target)
        for index, specimen in zip(group, smaller, strict=True):
            specimens[index] = specimen
        survey.stages += stages
        survey.effort = sum((stage.effort for stage in stages), survey.effort)
        groups += by_label_counts(specimens, group) if stages else [group]
    sort_candidates(specimens, groups[:1] if survey.kind == "search" else groups, runner, progress)
