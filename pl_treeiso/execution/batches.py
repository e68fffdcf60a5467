"""Circuits for many trees, in batches that any executor can run."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import closing, suppress
from functools import lru_cache
from threading import Lock
from typing import Any, NamedTuple, TypeVar
from warnings import warn

import numpy as np
from cachetools import LRUCache, cached

from pl_treeiso.devices.target import Target
from pl_treeiso.errors import ProviderError, TreeisoError
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.providers.journal import log
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.results.records import CircuitCost, ComparisonRecord
from pl_treeiso.trees.labels import LabelledTree, PreparedTree

BATCH_SIZE = 16
BATCH_NODES = 4000

_GLANCE_SECONDS = 0.5

# Keyed on a tree as it was written. Each process builds a tree's circuit once for all its batches.
# The circuits that it keeps have up to a million wires in all.
_circuits: LRUCache = LRUCache(1_000_000, getsizeof=lambda state: state.block.num_wires + 1)
prepare = cached(_circuits, lock=Lock())(Preparation.of_tree)

_Item = TypeVar("_Item")


class _Batch(NamedTuple):
    items: Sequence[Any]
    rooted: bool
    target: Target


class _Outcome(NamedTuple):
    results: Sequence[Any]
    effort: CircuitCost
    failure: ProviderError | None = None


class BatchRunner:
    """Runs the circuits of a survey, and enters their effort and their records in it."""

    def __init__(
        self,
        survey: CollectionResult,
        target: Target,
        executor: Executor | None = None,
        keep: bool = False,
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise TreeisoError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
                "For Dask, pass client.get_executor()."
            )
        self.survey, self.target, self.executor, self.keep = survey, target, executor, keep
        self._warned = False
        # An executor runs a batch again if it loses a worker, and so would pay for it again.
        self._sends_ahead = executor is not None and target.journal is not None
        if executor is not None and target.traits.may_charge:
            self.executor = None
            log(f"{target.name} may charge for each batch, so this process sends them all.")

    def tests(
        self, pairs: dict[Pair, tuple[PreparedTree, PreparedTree]]
    ) -> Iterator[tuple[Pair, ComparisonRecord]]:
        """The record of each pair. Where results are exact, a circuit that recurs runs once."""
        alike: dict[Any, list[Pair]] = {}
        for place, pair in pairs.items():
            alike.setdefault(pair if self.target.exact else place, []).append(place)
        chunks = _chunks(list(alike.values()), lambda places: pairs[places[0]][0].tree.num_nodes)
        batches = [
            _Batch([pairs[p[0]] for p in chunk], self.survey.rooted, self._seeded(chunk[0][0]))
            for chunk in chunks
        ]

        def placed(index: int, outcome: _Outcome) -> list[tuple[Pair, ComparisonRecord]]:
            records = zip(chunks[index], outcome.results, strict=True)
            return [(place, record) for places, record in records for place in places]

        def keep(index: int, outcome: _Outcome) -> None:
            if self.keep:
                self.survey.tests.update(placed(index, outcome))

        if self._sends_ahead:
            self._send(batches)
        with closing(self._outcomes(_test, batches, keep)) as outcomes:
            for index, outcome in enumerate(outcomes):
                if outcome.failure:
                    raise outcome.failure
                yield from placed(index, outcome)

    def _send(self, batches: Sequence[_Batch]) -> None:
        """Put a whole round in the provider's queue, as workers would, without waiting for it."""
        journal = self.target.journal
        assert journal is not None
        with journal.sending_ahead():
            for batch in batches:
                if failure := _test(batch).failure:
                    raise failure

    def _result(self, future: "Future[_Outcome]") -> _Outcome:
        """Wait for a batch, unless nobody is there to run it for as long as the deadline."""
        timeout = self.target.settings.timeout
        # Dask never marks a future as running.
        workers = getattr(getattr(self.executor, "_client", None), "nthreads", future.running)
        deadline = time.monotonic() + timeout
        while not wait([future], _GLANCE_SECONDS).done:
            if future.cancelled():
                break
            if workers():
                deadline = time.monotonic() + timeout
            elif time.monotonic() > deadline:
                raise ProviderError(
                    f"No worker was there to run a batch for {timeout:g} s, which is the timeout. "
                    "Start workers, or run without them."
                )
        return future.result()

    def readings(self, trees: Sequence[LabelledTree]) -> Iterator[tuple[LabelledTree, float]]:
        """One number for each distinct tree, from one exact run. Equal states give equal ones."""
        chunks = _chunks(list(dict.fromkeys(trees)), lambda each: each.tree.num_nodes)
        batches = [_Batch(chunk, True, self.target) for chunk in chunks]
        with closing(self._outcomes(_read, batches, lambda *_: None)) as outcomes:
            for chunk, outcome in zip(chunks, outcomes, strict=True):
                yield from zip(chunk, outcome.results, strict=True)

    def _seeded(self, pair: Pair) -> Target:
        """A batch's seed follows from its place, not from who runs it or when."""
        if (seed := self.target.settings.seed) is None:
            return self.target
        return self.target.with_seed(
            int(np.random.SeedSequence([seed, *pair]).generate_state(1)[0])
        )

    def _outcomes(
        self,
        run: Callable[[_Batch], _Outcome],
        batches: Sequence[_Batch],
        keep: Callable[[int, _Outcome], None],
    ) -> Generator[_Outcome, None, None]:
        """The outcome of each batch, in order. One that a worker has finished never runs again."""

        def entered(index: int, outcome: _Outcome) -> _Outcome:
            self.survey.effort += outcome.effort
            keep(index, outcome)
            return outcome

        futures: dict[int, Future[_Outcome]] = {}
        try:
            with suppress(BrokenExecutor):
                if self.executor is not None:
                    futures.update((i, self.executor.submit(run, b)) for i, b in enumerate(batches))
            for i, batch in enumerate(batches):
                outcome = None
                with suppress(BrokenExecutor):
                    outcome = self._result(futures[i]) if i in futures else None
                futures.pop(i, None)
                if outcome is None and self.executor is not None and not self._warned:
                    warn(
                        "A worker died, so the remaining batches run in this process.", stacklevel=2
                    )
                    self._warned = True
                yield entered(i, outcome or run(batch))
        finally:
            for i, future in futures.items():
                if not future.done():
                    future.cancel()
                elif not future.cancelled() and future.exception() is None:
                    entered(i, future.result())


def _chunks(items: Sequence[_Item], nodes: Callable[[_Item], int]) -> list[list[_Item]]:
    chunks: list[list[_Item]] = []
    room = 0
    for item in items:
        room -= nodes(item)
        if room < 0 or len(chunks[-1]) == BATCH_SIZE:
            chunks.append([])
            room = BATCH_NODES - nodes(item)
        chunks[-1].append(item)
    return chunks


def _test(batch: _Batch) -> _Outcome:
    experiment = Experiment(batch.items, batch.rooted, batch.target, prepare)
    return _Outcome(experiment.run(), experiment.effort, experiment.failure)


def _read(batch: _Batch) -> _Outcome:
    settings, numbers, effort = batch.target.settings, [], CircuitCost()
    for tree in batch.items:
        run = StateRun(prepare(tree, settings.encoding, None, settings.method), batch.target)
        means = run.z_means()
        numbers.append(float(means @ _weights(len(means))))
        effort += CircuitCost(bool(run.qubits), run.gates, run.qubits)
    return _Outcome(numbers, effort)


@lru_cache(maxsize=64)
def _weights(count: int) -> np.ndarray:
    """Fixed and generic, so that different lists of ⟨Z⟩ hardly ever have the same weighted sum."""
    weights = np.random.default_rng(0).normal(size=count)
    return weights / np.linalg.norm(weights) if count else weights
