"""Circuits for many items, in batches that any executor can run."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, wait
from contextlib import closing, suppress
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import numpy as np

from pl_treeiso.devices.target import Target
from pl_treeiso.errors import ProviderError, TreeisoError
from pl_treeiso.execution import direct
from pl_treeiso.execution.direct import Fingerprint, KeptState
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.preparations import cached_preparation
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.garbage_collection import rare_garbage_collection
from pl_treeiso.graphs.counts import form_counts, grouped
from pl_treeiso.graphs.rules import Form, Prepared
from pl_treeiso.providers.journal import log
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.results.records import CircuitCost
from pl_treeiso.results.verdicts import Verdict
from pl_treeiso.user_warnings import warn

BATCH_SIZE, BATCH_NODES = 16, 4000
"""The most pairs or states in a batch, and the most nodes in the first of each."""

DIRECT_FACTOR = 32
"""How much larger a batch of direct runs is, so that sending it to a worker pays."""

MAX_KEPT_BYTES = 2**29
"""The most that the states between a fingerprint and a test may take. Others run again."""

_BATCHES_AHEAD = 256
"""The most batches that an executor holds at a time. It keeps a copy of each."""

_KEPT_ENTRY_BYTES = 200
_POLL_SECONDS = 0.5

_Value = TypeVar("_Value")


class _Task(NamedTuple):
    items: Sequence[Any]
    target: Target
    rooted: bool = True


class _Outcome(NamedTuple):
    results: Sequence[Any]
    cost: CircuitCost
    failure: ProviderError | None = None


class BatchRunner:
    """Runs the circuits of a collection, and adds their cost to its result.

    Attributes:
        keep: whether the result also gets the record of each test.
        direct: whether tests run on the simulator directly, and leave no record.
        offset: where the result is a part of a search, the number of candidates before it.
    """

    def __init__(
        self,
        result: CollectionResult,
        target: Target,
        executor: Executor | None = None,
        keep: bool = False,
    ) -> None:
        if executor is not None and not isinstance(executor, Executor):
            raise TreeisoError(
                f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}. "
                "For Dask, pass client.get_executor()."
            )
        self.result, self.target, self.executor, self.keep = result, target, executor, keep
        self.direct = direct.serves(target) and not keep
        self.offset = 0
        self._warned = False
        self._kept: dict[Form, KeptState] = {}
        self._kept_bytes = 0
        # An executor runs a batch again if it loses a worker, and so would pay for it again.
        self._sends_ahead = executor is not None and target.journal is not None
        if executor is not None and target.traits.may_charge:
            self.executor = None
            log(f"{target.name} may charge for each batch, so this process sends them all.")

    def forget(self) -> None:
        """Let go of the circuits and the states that were kept for tests."""
        cached_preparation.cache_clear()
        self._kept, self._kept_bytes = {}, 0

    def fingerprints(self, forms: Iterable[Form]) -> Iterator[tuple[Form, Fingerprint]]:
        """One number for each distinct form, from one exact run."""
        factor = DIRECT_FACTOR if direct.serves(self.target) else 1
        chunks = _chunks(dict.fromkeys(forms), lambda form: len(form.labels), factor)
        batches = [_Task(chunk, self.target) for chunk in chunks]
        with closing(self._outcomes(_fingerprints, batches)) as outcomes:
            for chunk, outcome in zip(chunks, outcomes, strict=True):
                for form, found in zip(chunk, outcome.results, strict=True):
                    if found.kept and self.direct and self._kept_bytes < MAX_KEPT_BYTES:
                        self._kept[form] = found.kept
                        self._kept_bytes += _KEPT_ENTRY_BYTES + len(found.kept[0])
                    yield form, Fingerprint(found.value, found.decided_by, found.single_term)

    def tests(
        self, pairs: Mapping[Pair, tuple[Prepared, Prepared]]
    ) -> Iterator[tuple[Pair, Verdict]]:
        """The verdict on each pair. Where results are exact, a circuit that recurs runs once."""
        return self._direct_tests(pairs) if self.direct else self._recorded_tests(pairs)

    def _direct_tests(
        self, pairs: Mapping[Pair, tuple[Prepared, Prepared]]
    ) -> Iterator[tuple[Pair, Verdict]]:
        places: dict[tuple[Form, Sequence[Form]], list[Pair]] = {}
        for place, (a, b) in pairs.items():
            places.setdefault((a.forms[0], b.forms), []).append(place)
        chunks = _chunks(places, lambda test: len(test[0].labels), DIRECT_FACTOR)
        batches = [_Task([self._sources(*test) for test in chunk], self.target) for chunk in chunks]
        with closing(self._outcomes(_test_directly, batches)) as outcomes:
            verdicts = (verdict for outcome in outcomes for verdict in outcome.results)
            for own, verdict in zip(places.values(), verdicts, strict=True):
                for place in own:
                    yield place, verdict

    def _sources(self, form: Form, others: Sequence[Form]) -> tuple[Any, list[Any]]:
        """A test with each state that was kept in place of its form."""
        if len(others) > 1:
            others = [other for other in others if form_counts(other) == form_counts(form)]
        return self._kept.get(form, form), [self._kept.get(other, other) for other in others]

    def _recorded_tests(
        self, pairs: Mapping[Pair, tuple[Prepared, Prepared]]
    ) -> Iterator[tuple[Pair, Verdict]]:
        alike = grouped(pairs, pairs.values() if self.target.exact else pairs)
        chunks = _chunks(alike, lambda places: len(pairs[places[0]][0].item.names))
        batches = [
            _Task([pairs[p[0]] for p in chunk], self._seeded(chunk[0][0]), self.result.rooted)
            for chunk in chunks
        ]

        def keep(index: int, outcome: _Outcome) -> None:
            for places, record in zip(chunks[index], outcome.results, strict=True):
                self.result.tests.update(dict.fromkeys(places, record))

        if self._sends_ahead:
            self._send(batches)
        with closing(self._outcomes(_test, batches, keep if self.keep else None)) as outcomes:
            for chunk, outcome in zip(chunks, outcomes, strict=True):
                if outcome.failure:
                    raise outcome.failure
                for places, record in zip(chunk, outcome.results, strict=True):
                    yield from dict.fromkeys(places, Verdict.of(record)).items()

    def _send(self, batches: Sequence[_Task]) -> None:
        """Put a whole round in the provider's queue, as workers would, without waiting for it."""
        journal = self.target.journal
        assert journal is not None
        with journal.sending_ahead():
            for batch in batches:
                if failure := _test(batch).failure:
                    raise failure

    def _seeded(self, pair: Pair) -> Target:
        """A batch's seed follows from its place, not from who runs it or when."""
        if (seed := self.target.settings.seed) is None:
            return self.target
        sequence = np.random.SeedSequence([seed, pair[0], pair[1] + self.offset])
        return self.target.with_seed(int(sequence.generate_state(1)[0]))

    def _outcomes(
        self,
        run: Callable[[_Task], _Outcome],
        batches: Sequence[_Task],
        keep: Callable[[int, _Outcome], None] | None = None,
    ) -> Generator[_Outcome, None, None]:
        """The outcome of each batch, in order. One that a worker has finished never runs again."""

        def recorded(index: int, outcome: _Outcome) -> _Outcome:
            self.result.cost += outcome.cost
            if keep:
                keep(index, outcome)
            return outcome

        futures: dict[int, Future[_Outcome]] = {}
        unsent = enumerate(batches)
        try:
            for i, batch in enumerate(batches):
                outcome = None
                with suppress(BrokenExecutor):
                    if self.executor is not None:
                        for place, each in islice(unsent, 1 if i else _BATCHES_AHEAD):
                            futures[place] = self.executor.submit(run, each)
                with suppress(BrokenExecutor):
                    outcome = self._wait_for(futures[i]) if i in futures else None
                futures.pop(i, None)
                if outcome is None and self.executor is not None and not self._warned:
                    warn("A worker died, so the remaining batches run in this process.")
                    self._warned = True
                yield recorded(i, outcome or run(batch))
        finally:
            for i, future in futures.items():
                if not future.done():
                    future.cancel()
                elif not future.cancelled() and future.exception() is None:
                    recorded(i, future.result())

    def _wait_for(self, future: "Future[_Outcome]") -> _Outcome:
        """Wait for a batch. Give up if there has been no worker for as long as the timeout."""
        timeout = self.target.settings.timeout
        # Dask never marks a future as running.
        workers = getattr(getattr(self.executor, "_client", None), "nthreads", future.running)
        deadline = time.monotonic() + timeout
        while not wait([future], _POLL_SECONDS).done:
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


def _chunks(
    values: Iterable[_Value], nodes: Callable[[_Value], int], factor: int = 1
) -> list[list[_Value]]:
    chunks: list[list[_Value]] = []
    room = -1
    for value in values:
        room -= (size := nodes(value))
        if room < 0 or len(chunks[-1]) == BATCH_SIZE * factor:
            chunks.append([])
            room = BATCH_NODES * factor - size
        chunks[-1].append(value)
    return chunks


def _test(batch: _Task) -> _Outcome:
    experiment = Experiment(batch.items, batch.rooted, batch.target, cached_preparation)
    return _Outcome(experiment.run(), experiment.cost, experiment.failure)


def _test_directly(batch: _Task) -> _Outcome:
    with rare_garbage_collection():
        return _Outcome(*direct.verdicts(batch.items, batch.target))


def _fingerprints(batch: _Task) -> _Outcome:
    if direct.serves(batch.target):
        with rare_garbage_collection():
            return _Outcome(*direct.fingerprints(batch.items, batch.target))
    found, cost = [], CircuitCost()
    for form in batch.items:
        state = cached_preparation(form, batch.target.settings)
        run = StateRun(state.narrowed(state.used), batch.target)
        found.append(Fingerprint(run.fingerprint(), run.decided_by, state.block.is_classical))
        cost += CircuitCost(int(run.qubits > 0), run.gates, run.qubits)
    return _Outcome(found, cost)
