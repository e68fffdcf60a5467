"""Sending each job once: on record before it goes, and traced by its tag if the reply is lost."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Protocol

from pl_treeiso.errors import ProviderError
from pl_treeiso.providers.device import plain_counts
from pl_treeiso.providers.failures import (
    JobFailedError,
    UntaggableError,
    is_throttled,
    is_transient,
    was_refused,
)
from pl_treeiso.providers.jobs import AbandonedError, Batch, Histogram, Job
from pl_treeiso.providers.journal import Entry, Journal, log, now

#: How long a provider is given to list a job, before its absence counts.
SETTLE_SECONDS = 10.0
#: How far this computer's clock may be ahead of the provider's.
_CLOCK_ERROR = timedelta(days=1)

#: Submits one job, with a tag or without.
Send = Callable[[str | None], Job]

# The tags whose submission is under way, perhaps in a thread that a deadline has left behind.
_in_flight: set[str | None] = set()


class Service(Protocol):
    """What a dispatcher needs of a ``RemoteBackend``."""

    def attach(self, entry: Entry) -> Job: ...
    def find(self, entry: Entry, since: datetime) -> str | None: ...
    def is_idempotent(self) -> bool: ...


@dataclass
class Dispatcher:
    """Submits and finds the jobs of one batch, and enters each step in the journal."""

    service: Service
    journal: Journal
    batch: Batch
    timeout: float

    def restore(self, entry: Entry) -> Job | None:
        """The job of an entry from an earlier process, or None if it has to be sent."""
        if entry.state == "unconfirmed":
            self.trace(entry)
            if entry not in self.journal.entries:
                return None
        if entry.state in ("unconfirmed", "failed") and self.journal.resubmit:
            if entry.failure is None:
                self.journal.update(entry, failure="It could not be traced, and was given up.")
            return None
        if entry.state == "unconfirmed":
            raise ProviderError(f"{entry.may_exist_message} {_PAY_AGAIN}")
        return self.job(entry)

    def job(self, entry: Entry, live: Job | None = None) -> Job:
        """An entry's job, whose outcome goes into the journal as it is fetched."""
        job = (live or self.service.attach(entry)) if entry.is_open else Job(list, entry.id)

        def fetch() -> Sequence[Histogram]:
            if entry.is_open:
                try:
                    self.journal.update(entry, counts=_checked(job.fetch(), entry))
                except JobFailedError as error:
                    self.journal.update(entry, failure=self.batch.describe(error))
            if entry.counts is None:
                raise self._failure(entry)
            return entry.counts

        return replace(job, fetch=fetch)

    def check_may_send(self) -> None:
        if self.journal.stop_reason:
            raise ProviderError(self.journal.stop_reason)
        for entry in self.journal.current.values():
            # Without that job there is no verdict, so further ones would be bought in vain.
            if entry.state == "failed" and not self.journal.resubmit:
                raise self._failure(entry)

    def send(self, entry: Entry, send: Send) -> Job:
        """Submit a job that the journal does not have."""
        if self.journal.resumed and (found := self._find_earlier_submission(entry)):
            self.journal.enter(entry)
            self._confirm(entry, found)
            return self.job(entry)
        if entry.site not in (each.site for each in self.journal.entries):
            log(f"Sending to {entry.site}.")
        try:
            job = self._send(entry, send)
        except UntaggableError:
            job = None
        if job is None and entry.id is None:
            entry.tag = None
            job = self._send(entry, send)
        return self.job(entry, job)

    def _send(self, entry: Entry, send: Send) -> Job | None:
        """Submit an entry. Returns None if its reply was lost, and it was found by its tag."""
        self.batch.check_active()
        entry.time = now()
        self.journal.enter(entry)
        _in_flight.add(entry.tag)
        # An idempotent job may be sent again even after an error that could hide a job.
        safe = entry.tag is not None and self.service.is_idempotent()
        doubtful: list[Exception] = []

        def retryable(error: Exception) -> bool:
            if not (isinstance(error, UntaggableError) or was_refused(error)):
                doubtful.append(error)
            return is_throttled(error) or (safe and is_transient(error))

        try:
            job = self.batch.retry(partial(send, entry.tag), retryable)
        except Exception as error:
            failure = error
        else:
            self._confirm(entry, job.id, "Submitted")
            return job
        finally:
            _in_flight.discard(entry.tag)
        if not doubtful:
            self.journal.withdraw(entry)
            raise failure
        try:
            found = entry.tag and self._search(entry, self._listing_delay * is_transient(failure))
        except Exception:
            found = None
        if not found:
            cause = self.batch.describe(failure)
            raise ProviderError(f"{self.batch.device} failed: {cause} {entry.may_exist_message}")
        self._confirm(entry, found, "Submitted")
        return None

    def trace(self, entry: Entry, wait_for_listing: bool = True) -> None:
        """Give an unconfirmed entry its id, or withdraw it, as far as the provider can tell."""
        if entry.tag is None:
            return
        age = (datetime.now(UTC) - datetime.fromisoformat(entry.time)).total_seconds()
        delay = self._listing_delay - max(age, 0)
        for _ in self.batch.attempts():
            if entry.tag not in _in_flight:
                break
            delay = self._listing_delay
        try:
            found = self.batch.retry(lambda: self._search(entry, delay * wait_for_listing))
        except AbandonedError:
            raise
        except Exception as error:
            log(f"Could not search for the tag {entry.tag}: {self.batch.describe(error)}")
            return
        if found:
            self._confirm(entry, found)
        elif wait_for_listing or delay <= 0:
            self.journal.withdraw(entry)

    def _find_earlier_submission(self, entry: Entry) -> str | None:
        """The id of this job, if it was sent from a copy of the record or from a later state."""
        try:
            return entry.tag and self.batch.retry(lambda: self._search(entry, 0))
        except Exception:
            return None

    def _search(self, entry: Entry, seconds: float) -> str | None:
        """Look for a tag until it shows up, or for this long."""
        since = datetime.fromisoformat(self.journal.started) - _CLOCK_ERROR
        end, attempts = time.monotonic() + seconds, self.batch.attempts()
        while True:
            next(attempts)
            last = time.monotonic() >= end
            try:
                if (found := self.service.find(entry, since)) or last:
                    return found
            except Exception as error:
                if last or not is_transient(error):
                    raise

    @property
    def _listing_delay(self) -> float:
        return min(SETTLE_SECONDS, self.timeout / 4)

    def _confirm(self, entry: Entry, job_id: str | None, verb: str = "Found") -> None:
        if job_id is not None:
            self.journal.update(entry, id=job_id)
            log(f"{verb} job {job_id}")

    def _failure(self, entry: Entry) -> ProviderError:
        return ProviderError(f"{self.batch.device} failed: {entry.failure} {_PAY_AGAIN}")


_PAY_AGAIN = "It is sent again, and paid for again, only if you resume with --resubmit."


def _checked(histograms: Sequence[Histogram], entry: Entry) -> list[dict[str, int]]:
    counts = [plain_counts(histogram) for histogram in histograms]
    widths = [set(map(len, each)) for each in counts]
    if widths != [{len(qubits)} for qubits in entry.measured]:
        raise ValueError(f"the results of job {entry.id} do not fit its circuits")
    return counts
