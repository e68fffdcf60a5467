"""Sorting many trees into isomorphism classes, in batches that any executor can run."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple
from warnings import warn

import numpy as np

from pl_treeiso.devices.config import Config, Settings, load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import ProviderError, TreeisoError
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.results.records import Record
from pl_treeiso.results.saving import save_classification
from pl_treeiso.results.verdicts import same_class
from pl_treeiso.templates.tree_state import as_rooted_tree
from pl_treeiso.trees import Tree, as_tree
from pl_treeiso.workflows.experiment import Experiment
from pl_treeiso.workflows.preparations import Preparation

BATCH_PAIRS = 16
BATCH_NODES = 4000

# Keyed on a tree as it was written. Each process builds a tree's circuit once for all its batches.
_prepare = lru_cache(maxsize=4096)(Preparation.of_tree)


class _Batch(NamedTuple):
    places: list[tuple[int, int]]
    pairs: list[tuple[Tree, Tree]]
    rooted: bool
    settings: Settings


_Outcome = tuple[list[Record], ProviderError | None]


def classify(
    trees: Iterable[Any],
    rooted: bool = True,
    config: Config = None,
    executor: Executor | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    output: PathLike | None = None,
    **settings: Any,
) -> list[list[int]]:
    """The isomorphism classes of some trees, as lists of indices in order of first appearance.

    Each round compares the first unplaced tree of each size with the others of that size. So n
    trees in k classes take at most n·k tests, and a tree of a size of its own takes none.

    Args:
        trees, rooted, config, settings: as in :func:`~pl_treeiso.compare`.
        executor: runs the batches. The result does not depend on it, and if its workers die, the
            remaining batches run in this process.
        progress: is called with the numbers of trees placed and of pairs tested so far.
        output: a file for the counts of every test. It is written even if the run ends early.

    Raises:
        InconclusiveError: if a noisy device could not decide some pair.

    >>> pt.classify(["((a,b),c);", "(a,b,c,d);", "(a,(b,c));", "(a,b);"])
    [[0, 2], [1], [3]]
    """
    chosen = Target.of(load_settings(config, **settings)).seeded().settings
    if isinstance(trees, str | Tree) or not isinstance(trees, Iterable):
        raise TreeisoError("classify takes a list of trees. For a file, use pt.read_trees(path).")
    if executor is not None and not isinstance(executor, Executor):
        raise TreeisoError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
            "For Dask, pass client.get_executor()."
        )
    given = [as_rooted_tree(tree) if rooted else as_tree(tree) for tree in trees]
    if output is not None:
        check_writable(output)
    run = _Classification(given, bool(rooted), chosen, keep_records=output is not None)
    try:
        return run.finish(executor, progress or (lambda placed, tested: None))
    finally:
        _prepare.cache_clear()
        if output is not None:
            save_classification(output, given, chosen.as_dict(), run.records)


class _Classification:
    def __init__(
        self, trees: Sequence[Tree], rooted: bool, settings: Settings, keep_records: bool
    ) -> None:
        self.trees, self.rooted, self.settings = trees, rooted, settings
        self.keep_records, self.warned = keep_records, False
        self.records: dict[tuple[int, int], Record] = {}

    def finish(
        self, executor: Executor | None, progress: Callable[[int, int], None]
    ) -> list[list[int]]:
        classes: dict[int, list[int]] = {}
        unplaced = set(range(len(self.trees)))
        tested = 0
        while unplaced:
            by_size = defaultdict(list)
            for index in sorted(unplaced):
                by_size[self.trees[index].num_nodes].append(index)
            batches: list[_Batch] = []
            for first, *others in by_size.values():
                classes[first] = [first]
                unplaced.remove(first)
                batches += self._batches(first, others)
            with closing(self._outcomes(batches, executor)) as outcomes:
                for batch, (records, failure) in zip(batches, outcomes, strict=True):
                    if failure:
                        raise failure
                    for (first, other), record in zip(batch.places, records, strict=True):
                        if same_class(first, other, record):
                            classes[first].append(other)
                            unplaced.remove(other)
                    tested += len(records)
                    progress(len(self.trees) - len(unplaced), tested)
        progress(len(self.trees), tested)
        return sorted(classes.values())

    def _batches(self, first: int, others: Sequence[int]) -> Iterator[_Batch]:
        size = max(1, min(BATCH_PAIRS, BATCH_NODES // self.trees[first].num_nodes))
        for start in range(0, len(others), size):
            some, settings = others[start : start + size], self.settings
            if settings.seed is not None:
                # A batch's seed follows from its place, not from who runs it or when.
                [seed] = np.random.SeedSequence([settings.seed, first, start]).generate_state(1)
                settings = replace(settings, seed=int(seed))
            pairs = [(self.trees[first], self.trees[other]) for other in some]
            yield _Batch([(first, other) for other in some], pairs, self.rooted, settings)

    def _outcomes(
        self, batches: Sequence[_Batch], executor: Executor | None
    ) -> Generator[_Outcome, None, None]:
        """The outcome of each batch, in order. One that a worker has finished never runs again."""
        futures: dict[int, Future[_Outcome]] = {}
        try:
            with suppress(BrokenExecutor):
                if executor is not None:
                    futures.update((i, executor.submit(_run, b)) for i, b in enumerate(batches))
            for i, batch in enumerate(batches):
                outcome = None
                with suppress(BrokenExecutor):
                    outcome = futures.pop(i).result() if i in futures else None
                if outcome is None and executor is not None and not self.warned:
                    warn(
                        "A worker died, so the remaining batches run in this process.", stacklevel=4
                    )
                    self.warned = True
                yield self._keep(batch, outcome or _run(batch))
        finally:
            for i, future in futures.items():
                if not future.done():
                    future.cancel()
                elif not future.cancelled() and future.exception() is None:
                    self._keep(batches[i], future.result())

    def _keep(self, batch: _Batch, outcome: _Outcome) -> _Outcome:
        if self.keep_records:
            self.records.update(zip(batch.places, outcome[0], strict=True))
        return outcome


def _run(batch: _Batch) -> _Outcome:
    experiment = Experiment(batch.pairs, batch.rooted, Target.of(batch.settings), _prepare)
    return experiment.run(), experiment.failure
