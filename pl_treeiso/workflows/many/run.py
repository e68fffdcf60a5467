"""The run over many items that a classification and a search share."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from pl_treeiso.devices.target import Target
from pl_treeiso.execution.batches import BatchRunner
from pl_treeiso.garbage_collection import rare_garbage_collection
from pl_treeiso.graphs.counts import grouped, item_counts
from pl_treeiso.graphs.rules import Prepared, prepare_together
from pl_treeiso.results.collection import CollectionResult, Progress
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.results.records import CircuitCost
from pl_treeiso.workflows.many.sorting import Groups, Sorter, by_counts
from pl_treeiso.workflows.many.stages import in_stages, with_stage_note

WAVE, WAVE_FOR_WORKERS = 2048, 65_536
"""A run that keeps no records takes groups in turn, about this many items at a time."""


def saved_settings(target: Target) -> dict[str, object]:
    return replace(target.settings, shots=target.shots).as_dict()


def run_collection(
    result: CollectionResult,
    target: Target,
    executor: Executor | None,
    progress: Progress | None,
    output: Output,
) -> CollectionResult:
    """Find the classes of a result's items. It is saved even if the run ends early."""
    recorder = Recorder.of(target.preferring_sparse(), output)
    sorter = Sorter(BatchRunner(result, recorder.target, executor, recorder.saves), progress)
    with recorder.keeping(result.kind, result.to_json, partial(result.to_json, False)):
        find_classes(sorter)
        sorter.placed = result.total
        sorter.report()
    return result


def rerun(saved: CollectionResult, recorder: Recorder) -> CollectionResult:
    """Start a saved run again from its beginning. The recorder answers for finished jobs."""
    result = replace(saved, cost=CircuitCost(), by_folding=0, by_device=0, single_term=0)
    return run_collection(result, recorder.target, None, None, recorder)


@rare_garbage_collection()
def find_classes(sorter: Sorter) -> None:
    runner, result = sorter.runner, sorter.runner.result
    classes: Groups = []
    for wave in _waves(equal_counts(result), runner):
        try:
            prepared, groups = prepared_groups(result, wave)
            groups = [part for group in groups for part in _staged(prepared, group, sorter)]
            classes += sorter.sort(prepared, _wanted(result, groups))
        finally:
            sorter.add_counts()
            runner.forget()
    result.classes = sorted(classes)
    result.notes = with_stage_note(result.notes, result.stages, runner.target)


def equal_counts(result: CollectionResult) -> Groups:
    """The positions of the items that counting cannot tell apart."""
    return _wanted(result, grouped(range(len(result.items)), map(item_counts, result.items)))


def prepared_groups(result: CollectionResult, groups: Groups) -> tuple[dict[int, Prepared], Groups]:
    """The forms of the items that need circuits, and the groups as the forms' counts split them."""
    prepared: dict[int, Prepared] = {}
    narrower = []
    for group in groups:
        if len(group) == 1:
            narrower.append(group)
            continue
        items = [result.items[i] for i in group]
        prepared.update(zip(group, prepare_together(items, result.rooted), strict=True))
        narrower += by_counts(prepared, group)
    return prepared, sorted(_wanted(result, narrower))


def _wanted(result: CollectionResult, groups: Groups) -> Groups:
    """In a search, only the query's groups matter."""
    if result.kind == "search":
        return [group for group in groups if result.indices[group[0]] < 0]
    return groups


def _waves(groups: Groups, runner: BatchRunner) -> Iterator[Groups]:
    """Some groups at a time, so that the states of a wave are still at hand for its tests."""
    most = WAVE if runner.executor is None else WAVE_FOR_WORKERS
    wave: Groups = []
    size = 0
    for group in groups:
        if runner.direct and size >= most:
            yield wave
            wave, size = [], 0
        wave.append(group)
        size += len(group)
    yield wave


def _staged(prepared: dict[int, Prepared], group: Sequence[int], sorter: Sorter) -> Groups:
    """Shrink the items of a group if their states are too large, and split it by their counts."""
    if len(group) == 1:
        return [list(group)]
    smaller, stages = in_stages([prepared[i] for i in group], sorter.runner.target)
    if not stages:
        return [list(group)]
    result = sorter.runner.result
    prepared.update(zip(group, smaller, strict=True))
    result.stages += stages
    result.cost = sum((stage.cost for stage in stages), result.cost)
    ran = any(stage.cost.circuits for stage in stages)
    sorter.note(group, "device" if ran else "counting", single_term=False)
    return by_counts(prepared, group)
