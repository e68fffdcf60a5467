"""Sorting trees into classes with as few circuits as the device allows."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from pl_treeiso.execution.batches import BatchRunner
from pl_treeiso.results.collection import Pair, Progress, grouped
from pl_treeiso.results.records import ComparisonRecord
from pl_treeiso.trees.labels import LabelledTree, PreparedTree

MOST_UNREAD = 3
"""Up to this many candidates, testing them all takes no more circuits than reading them."""


def by_label_counts(specimens: Sequence[PreparedTree], indices: Sequence[int]) -> list[list[int]]:
    return grouped(indices, [specimens[index].label_counts for index in indices])


def worth_reading(groups: Sequence[list[int]]) -> list[int]:
    return [index for group in groups if len(group) > MOST_UNREAD for index in group]


def sort_candidates(
    specimens: Sequence[PreparedTree],
    groups: list[list[int]],
    runner: BatchRunner,
    progress: Progress | None = None,
) -> None:
    """Find the survey's classes, which lie within the groups.

    An exact simulator first runs each tree once. Only trees whose readings agree need a test.
    """
    survey, readings = runner.survey, dict[LabelledTree, float]()
    # Equal states differ by rounding at most. A wider margin only costs tests.
    margin = 1e-8 if runner.target.traits.amplitude_bytes == 16 else 1e-4
    if runner.target.exact and survey.kind == "classification":
        trees = [each for i in worth_reading(groups) for each in specimens[i].rootings]
        for tree, reading in runner.readings(trees):
            readings[tree] = reading
            if progress:
                progress(0, 0)
        groups = [run for group in groups for run in _agreeing(specimens, group, readings, margin)]

    def pair(first: int, second: int) -> tuple[PreparedTree, PreparedTree]:
        a, b = specimens[first], specimens[second]
        if (wanted := readings.get(a.rootings[0])) is None or len(b.rootings) == 1:
            return a, b
        near = [each for each in b.rootings if abs(readings[each] - wanted) <= margin]
        return a, b._replace(rootings=tuple(near) or b.rootings)

    def test(places: list[Pair]) -> Iterator[tuple[Pair, ComparisonRecord]]:
        return runner.tests({place: pair(*place) for place in places})

    survey.candidates = groups
    survey.decide(test, progress)


def _agreeing(
    specimens: Sequence[PreparedTree],
    group: list[int],
    readings: dict[LabelledTree, float],
    margin: float,
) -> list[list[int]]:
    """Cut a group wherever its sorted readings leave a gap. Rounding would cut between equals."""
    if len(group) <= MOST_UNREAD:
        return [group]
    totals = sorted((sum(map(readings.__getitem__, specimens[i].rootings)), i) for i in group)
    runs = [[totals[0][1]]]
    for (low, _), (high, index) in pairwise(totals):
        if high - low > margin:
            runs.append([])
        runs[-1].append(index)
    return sorted(map(sorted, runs))
