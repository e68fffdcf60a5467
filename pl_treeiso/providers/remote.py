"""The base of the cloud providers, whose jobs cost money and outlive this process."""

from __future__ import annotations

import hashlib
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any

from pl_treeiso.errors import LimitError, ProviderError, TreeisoError
from pl_treeiso.providers.device import execute
from pl_treeiso.providers.dispatch import Dispatcher, Send
from pl_treeiso.providers.failures import UntaggableError
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.journal import Entry, Machine, Routing
from pl_treeiso.providers.lazy import qp
from pl_treeiso.providers.sampling import BasicCircuit, JobRequest, SamplingBackend

#: The deadline for asking once about a run's jobs, or for cancelling them.
POLL_SECONDS = 60.0


class RemoteBackend(SamplingBackend):
    """A device in the cloud. A resumed run opens it only if there is something left to send."""

    _numbers: Sequence[tuple[int, int]] = ()

    @abstractmethod
    def site(self) -> Machine:
        """Where the next job would go."""

    @abstractmethod
    def shot_range(self) -> tuple[int, int | None]:
        """The fewest and the most shots that the machine takes for a circuit."""

    def is_idempotent(self) -> bool:
        """Whether the provider makes one job of a tag, however often that is sent."""
        return False

    @abstractmethod
    def prepare(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        """Do all the work on a job that comes before sending it."""

    @abstractmethod
    def attach(self, entry: Entry) -> Job:
        """The job of an entry that has an id. Nothing is contacted until the job is used."""

    @abstractmethod
    def find(self, entry: Entry, since: datetime) -> str | None:
        """The id of the job with the entry's tag, or None if the provider lists none."""

    @property
    def sources(self) -> list[tuple[Entry | None, int]]:
        entries = self.journal.current
        return [(entries.get(number), place) for number, place in self._numbers]

    @property
    def routing(self) -> list[Routing | None]:
        return [
            entry.routing[place] if entry and entry.routing else unrouted
            for (entry, place), unrouted in zip(self.sources, self._routing, strict=False)
        ]

    @property
    def keeps_barriers(self) -> bool:
        sent = [entry for entry, _ in self.sources if entry is not None]
        return (sent[0].site if sent else self.site()).keeps_barriers

    def run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        return self._run_as_jobs(tapes)

    def _jobs(
        self, requests: Sequence[JobRequest], batch: Batch
    ) -> Iterator[tuple[JobRequest, Job]]:
        dispatcher = Dispatcher(self, self.journal, batch, self.settings.timeout)
        asked = [self.journal.ask(_fingerprint(request)) for request in requests]
        places = {
            index: (number, place)
            for request, (number, _) in zip(requests, asked, strict=True)
            for place, index in enumerate(request.indices)
        }
        self._numbers = [places[index] for index in sorted(places)]
        for request in requests:
            for index, circuit in zip(request.indices, request.circuits, strict=True):
                self._routing[index] = circuit.unrouted()
        for request, (number, entry) in zip(requests, asked, strict=True):
            # Drawn for every job, so that a resumed run gives the later ones the same seeds.
            seed = int(self._job_seeds.integers(1, 2**31))
            if not (job := entry and dispatcher.restore(entry)):
                dispatcher.check_may_send()
                self._check_limits(requests)
                entry = self._entry(request, number, seed)
                send = self.prepare if self.traits.stock else self._through_the_plugin
                job = dispatcher.send(entry, send(request.circuits, entry))
            if self.journal.waits or job.id is None:
                yield request, job

    def _split(self, circuits: Sequence[BasicCircuit], shots: int) -> list[list[int]]:
        # A job on record stays whole, whatever the limits were when it was sent.
        entry = self.journal.current.get(self.journal.asked + 1)
        if entry and (len(entry.measured), entry.shots) == (len(circuits), shots):
            return [list(range(len(circuits)))]
        return super()._split(circuits, shots)

    @cached_property
    def _job_seeds(self) -> Any:
        return self.rng.spawn(1)[0]

    def _entry(self, request: JobRequest, number: int, seed: int) -> Entry:
        site = self.site()
        for other, _ in self.sources:
            # A pair is judged by its controls, which have to suffer the same noise.
            if other and other.number != number and other.site.machine != site.machine:
                raise TreeisoError(
                    f"Part of this batch went to {other.site.machine}, so the rest cannot go to "
                    f"{site.machine}. Use the same machine."
                )
        measured = [list(circuit.measured) for circuit in request.circuits]
        tag = self.journal.tag(number) if self.traits.stock else None
        assert request.shots is not None
        return Entry(number, tag, _fingerprint(request), request.shots, measured, seed, site)

    def _check_limits(self, requests: Sequence[JobRequest]) -> None:
        """Refuse a whole batch before any of it is paid for."""
        gates = max(len(circuit.gates) for request in requests for circuit in request.circuits)
        if gates > (most_gates := self.traits.job_limits.gates):
            raise LimitError(
                f"A circuit has {gates:,} gates, and {self.site().machine} takes {most_gates:,} in "
                "a job. Set fold = true and optimize = true, or use a smaller input."
            )
        fewest, most = self.shot_range()
        for shots in filter(None, (request.shots for request in requests)):
            if shots < fewest or (most and shots > most):
                limit = f"at least {fewest:,}" if shots < fewest else f"at most {most:,}"
                raise LimitError(
                    f"{self.site().machine} takes {limit} shots for a circuit, not {shots:,}. "
                    f"Set shots to {limit}."
                )

    def _through_the_plugin(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        """A wrapper or subclass cannot be bypassed, and its plugin gives neither id nor tag."""
        tapes = [
            self._adapt(
                qp.tape.QuantumScript(each.gates, [qp.counts(wires=each.measured)], entry.shots)
            )
            for each in circuits
        ]
        return untraceable(lambda: execute(tapes, self.device))

    def poll(self, cancel: bool = False) -> dict[int, str]:
        """Ask once about each open job, and keep the results that are ready. Nothing is sent.

        Gives the provider's status of each job that is still open, by its number.
        """
        batch, statuses = self._batch(0), {}
        dispatcher = Dispatcher(self, self.journal, batch, self.settings.timeout)

        def ask(entry: Entry, job: Job) -> None:
            if job.finished():
                with suppress(ProviderError):
                    job.fetch()
            else:
                statuses[entry.number] = job.status().lower()

        def visit(entry: Entry) -> None:
            if entry.state == "unconfirmed":
                dispatcher.trace(entry, wait_for_listing=cancel)
            if entry.state != "submitted":
                return
            job = dispatcher.job(entry)
            batch.retry(lambda: ask(entry, job))
            if cancel and entry.is_open:
                try:
                    batch.retry(job.cancel)
                except Exception:
                    # A provider refuses to cancel a job that has just ended.
                    if not batch.retry(job.finished):
                        raise
                batch.retry(lambda: ask(entry, job))

        def work() -> None:
            errors = []
            for entry in self.journal.current.values():
                try:
                    visit(entry)
                except Exception as error:
                    errors.append(error)
            if errors:
                raise errors[0]

        batch.supervise(work, min(self.settings.timeout, POLL_SECONDS + len(self.journal.entries)))
        return statuses


def untraceable(run: Callable[[], Sequence[Histogram]]) -> Send:
    """A job that gives no id: ``run`` submits it, waits, and returns its histograms."""

    def send(tag: str | None) -> Job:
        if tag is not None:
            raise UntaggableError
        try:
            histograms = run()
        except Exception as error:
            # Its status may belong to a poll, and so cannot show that there is no job.
            text = str(error) or type(error).__name__
        else:
            return Job(lambda: histograms)
        raise RuntimeError(text)

    return send


def _fingerprint(request: JobRequest) -> str:
    """The same for the same circuits and shots, on any computer."""
    digest = hashlib.sha256(str(request.shots).encode())
    for circuit in request.circuits:
        for gate in circuit.gates:
            angles = [round(float(angle), 8) + 0.0 for angle in gate.data]
            digest.update(f"{gate.name}{[int(wire) for wire in gate.wires]}{angles}".encode())
        digest.update(f"measure{[int(wire) for wire in circuit.measured]}".encode())
    return digest.hexdigest()[:24]
