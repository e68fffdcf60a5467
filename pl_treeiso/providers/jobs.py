"""Waiting for a provider: polling, transient errors, the deadline and Ctrl-C."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import thread as thread_pools
from dataclasses import dataclass
from typing import Any, TypeVar

from pl_treeiso.errors import ProviderError, TreeisoError
from pl_treeiso.providers.failures import describe_error, is_transient
from pl_treeiso.providers.journal import log

#: For one circuit, how often (or how likely) each string of its measured qubits came up.
Histogram = Mapping[str, float]

_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 5.0

_T = TypeVar("_T")


class AbandonedError(Exception):
    """Ends a worker whose batch nobody waits for any more."""


@dataclass(frozen=True)
class Job:
    """A submitted job.

    Attributes:
        fetch: gives one histogram for each of the job's circuits, or raises its failure.
        id: the provider's name for it. A local job has none.
        finished: whether it is time to fetch. A local job is fetched at once, which waits for it.
        status: the provider's name for its state.
    """

    fetch: Callable[[], Sequence[Histogram]]
    id: str | None = None
    finished: Callable[[], bool] = lambda: True
    status: Callable[[], str] = lambda: "running"
    cancel: Callable[[], object] = lambda: None


class Batch:
    """The progress of one batch, which a worker fills in as jobs go out and come back.

    Args:
        paid: whether a provider charges for it, so that running it again is bad advice.
        secrets: what no message may show, beside the credentials in the environment.
    """

    def __init__(
        self, size: int, device: str, paid: bool = False, secrets: Iterable[Any] = ()
    ) -> None:
        self.device, self.paid, self.secrets = device, paid, list(secrets)
        self.job_ids: list[str] = []
        self.results: list[Any] = [None] * size
        self._abandoned = threading.Event()
        self._last_error: str | None = None

    def check_active(self) -> None:
        """Call before each submission, so that nothing is paid for after the deadline."""
        if self._abandoned.is_set():
            raise AbandonedError

    def describe(self, error: BaseException) -> str:
        return describe_error(error, self.secrets)

    def attempts(self) -> Iterator[None]:
        """Yield again and again, with exponential backoff, until the batch is abandoned."""
        pause = _FIRST_PAUSE
        while True:
            self.check_active()
            yield
            self._abandoned.wait(pause)
            pause = min(1.5 * pause, _LONGEST_PAUSE)

    def retry(
        self, ask: Callable[[], _T], retryable: Callable[[Exception], bool] = is_transient
    ) -> _T:
        """The answer to a request, which is repeated after each transient error."""
        attempts = self.attempts()
        while True:
            next(attempts)
            try:
                answer = ask()
            except Exception as error:
                if not retryable(error):
                    raise
                self._log_error(error)
            else:
                self._last_error = None
                return answer

    def _log_error(self, error: Exception) -> None:
        if self._last_error is None:
            log(f"No answer from {self.device}: {self.describe(error)} Still trying.")
        self._last_error = self.describe(error)

    def collect(self, submissions: Iterable[tuple[Job, Callable[..., None]]]) -> None:
        """Submit every job, then fetch each as it finishes. A failed or stuck one loses no other.

        Drawing from the iterable submits a job, which comes with the receiver of its histograms.
        """
        pending = []
        errors = []
        try:
            for job, receive in submissions:
                pending.append((job, receive))
                if job.id is not None:
                    self.job_ids.append(job.id)
        except Exception as error:
            errors.append(error)
        attempts = self.attempts()
        while pending:
            next(attempts)
            asked, pending, failing = pending, [], False
            for job, receive in asked:
                self.check_active()
                try:
                    if job.finished():
                        receive(job.fetch())
                        continue
                except Exception as error:
                    if job.id is None or not is_transient(error):
                        errors.append(error)
                        continue
                    self._log_error(error)
                    failing = True
                pending.append((job, receive))
            if not failing:
                self._last_error = None
        if errors:
            raise errors[0]

    def supervise(self, work: Callable[[], None], timeout: float) -> None:
        """Do the work in a thread that can be left behind, since clients block without limit."""
        errors: list[Exception] = []
        done = threading.Event()

        def worker() -> None:
            try:
                work()
            except Exception as error:
                errors.append(error)
            finally:
                done.set()

        deadline = time.monotonic() + timeout
        try:
            threading.Thread(target=worker, name=f"treeiso {self.device}", daemon=True).start()
            # Short waits, because a long one cannot be interrupted on Windows.
            while not done.wait(max(0, min(0.2, deadline - time.monotonic()))):
                if time.monotonic() >= deadline:
                    raise self._abandon(self._timeout_message(timeout))
        except KeyboardInterrupt:
            raise self._abandon(f"Interrupted while waiting for {self.device}.") from None
        finally:
            self._abandoned.set()
        if not errors:
            return
        if not (self.paid and isinstance(errors[0], TreeisoError)):
            raise self._error(f"{self.device} failed: {self.describe(errors[0])}")
        if self.job_ids or isinstance(errors[0], ProviderError):
            raise self._error(str(errors[0]))
        raise errors[0]

    def _timeout_message(self, timeout: float) -> str:
        message = f"{self.device} did not finish within {timeout:g} s."
        if self._last_error:
            message += f" Its last answer was: {self._last_error}"
        return message if self.paid else f"{message} Raise timeout in the config to wait longer."

    def _abandon(self, message: str) -> ProviderError:
        self._abandoned.set()
        # Python joins pool threads at exit even if they are daemons, as those started by the
        # worker are. Qiskit simulates in such pools, and would hold up the exit until it is done.
        pool_threads: Any = getattr(thread_pools, "_threads_queues", {})
        for thread in [thread for thread in pool_threads if thread.daemon]:
            pool_threads.pop(thread, None)
        if self.job_ids:
            message += " Submitted jobs were not cancelled."
        return self._error(message)

    def _error(self, message: str) -> ProviderError:
        job_ids, results = list(self.job_ids), list(self.results)
        if finished := sum(result is not None for result in results):
            message += f" {finished} of {len(results)} circuits finished."
        if job_ids:
            message += f" Job id{'s' * (len(job_ids) > 1)}: {', '.join(job_ids)}."
        return ProviderError(message, job_ids, results)
