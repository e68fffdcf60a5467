"""Waiting for a provider: the deadline, Ctrl-C, and errors that give away no secret."""

import os
import re
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import thread as thread_pools
from dataclasses import dataclass
from typing import Any

from pl_treeiso.devices.options import CREDENTIAL
from pl_treeiso.errors import ProviderError

#: For one circuit, how often (or how likely) each string of its measured qubits came up.
Histogram = Mapping[str, float]

_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 5.0
_MAX_MESSAGE = 600
_LABELLED_SECRET = re.compile(
    r"""(\b(?:bearer|apikey)\s+(?=\S*\d)
    |(?:token|secret|password|api.?key|access.?key\w*|credential|signature)["']?\s*[=:]\s*["']?
    |://(?=[^\s/@]+@))[^\s"'&,@]+""",
    re.IGNORECASE | re.VERBOSE,
)


class AbandonedError(Exception):
    """Ends a worker whose batch nobody waits for any more."""


@dataclass(frozen=True)
class Job:
    """A submitted job.

    Attributes:
        fetch: gives one histogram for each of the job's circuits, or raises its failure.
        id: the provider's name for it. A local job has none.
        finished: whether it is time to fetch. A local job is fetched at once, which waits for it.
    """

    fetch: Callable[[], Sequence[Histogram]]
    id: str | None = None
    finished: Callable[[], bool] = lambda: True


class Batch:
    """The progress of one batch, which a worker fills in as jobs go out and come back."""

    def __init__(self, size: int) -> None:
        self.job_ids: list[str] = []
        self.results: list[Any] = [None] * size
        self._abandoned = threading.Event()

    def check_wanted(self) -> None:
        """Call before each submission, so that nothing is paid for after the deadline."""
        if self._abandoned.is_set():
            raise AbandonedError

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
        pause = _FIRST_PAUSE
        while pending:
            asked, pending = pending, []
            for job, receive in asked:
                self.check_wanted()
                try:
                    if job.finished():
                        receive(job.fetch())
                    else:
                        pending.append((job, receive))
                except Exception as error:
                    errors.append(error)
            if pending:
                self._abandoned.wait(pause)
                pause = min(1.5 * pause, _LONGEST_PAUSE)
        if errors:
            raise errors[0]

    def supervise(
        self, work: Callable[[], None], device: str, timeout: float, secrets: Iterable[Any] = ()
    ) -> None:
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
            threading.Thread(target=worker, name=f"treeiso {device}", daemon=True).start()
            # Short waits, because a long one cannot be interrupted on Windows.
            while not done.wait(max(0, min(0.2, deadline - time.monotonic()))):
                if time.monotonic() >= deadline:
                    raise self._abandon(
                        f"{device} did not finish within {timeout:g} s. "
                        "Raise timeout in the config to wait longer."
                    )
        except KeyboardInterrupt:
            raise self._abandon(f"Interrupted while waiting for {device}.") from None
        if errors:
            raise self._error(f"{device} failed: {describe_error(errors[0], secrets)}")

    def _abandon(self, message: str) -> ProviderError:
        self._abandoned.set()
        # Python joins pool threads at exit even if they are daemons, as those started by the
        # worker are. Qiskit simulates in such pools, and would hold up the exit until it is done.
        pool_threads: Any = getattr(thread_pools, "_threads_queues", {})
        for thread in [thread for thread in pool_threads if thread.daemon]:
            pool_threads.pop(thread, None)
        if self.job_ids:
            message += " Submitted jobs were not cancelled: fetch or cancel them at the provider."
        return self._error(message)

    def _error(self, message: str) -> ProviderError:
        job_ids, results = list(self.job_ids), list(self.results)
        if finished := sum(result is not None for result in results):
            message += f" {finished} of {len(results)} circuits finished."
        if job_ids:
            message += f" Job id{'s' * (len(job_ids) > 1)}: {', '.join(job_ids)}."
        return ProviderError(message, job_ids, results)


def describe_error(error: BaseException, secrets: Iterable[Any] = ()) -> str:
    """A provider's error as one sentence, with credentials blanked out.

    >>> describe_error(OSError("401 for token=abc123"))
    '401 for token=***.'
    """
    text = str(error) or type(error).__name__
    known = [value for key, value in os.environ.items() if CREDENTIAL.search(key) and key != "PWD"]
    # A short value is a switch such as "true", not a credential.
    known = [value for value in known if len(value) > 5] + [str(s) for s in secrets if s]
    for secret in sorted(known, key=len, reverse=True):
        # A stray line break in a key makes clients quote it in escaped form.
        text = text.replace(secret.strip() or secret, "***")
    text = " ".join(_LABELLED_SECRET.sub(r"\1***", text).split())
    return text[:_MAX_MESSAGE].rstrip(".") + "."
