"""Resuming a run on a remote device, from its record."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

from pl_treeiso.devices.config import Settings, load_settings, name_of
from pl_treeiso.devices.target import Target
from pl_treeiso.errors import InconclusiveError, ProviderError, TreeisoError
from pl_treeiso.files import PathLike, check_writable, describe
from pl_treeiso.providers import backend_of
from pl_treeiso.providers.journal import CircuitsChangedError, Entry, log
from pl_treeiso.providers.remote import RemoteBackend
from pl_treeiso.results.loading import (
    Answer,
    Result,
    answer_of,
    open_result,
    read_record,
    reading_of,
)
from pl_treeiso.results.overwrite_guard import BusyError, SavedContents, lock_record, resume_command
from pl_treeiso.results.recorder import RemoteRecorder
from pl_treeiso.results.runs import Run, run_of
from pl_treeiso.results.saving import as_text, with_run
from pl_treeiso.workflows.replay import replay_of, run_from_ids

if TYPE_CHECKING:
    from pennylane.devices import Device

Status = list[dict[str, Any]]

_CANCELLED = "The run was cancelled. To take it up again, and pay for the rest, use --resubmit."
_NEEDS_OBJECT = (
    "What is left cannot be sent, because a record cannot hold the object that the run was given. "
    "Make the device again, and call pt.resume(path, device=...)."
)


class UnfinishedError(InconclusiveError):
    """A run that was not waited for has no answer yet."""

    def __init__(self, message: str, jobs: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.jobs = list(jobs)


@overload
def resume(
    path: PathLike,
    *,
    wait: bool = True,
    cancel: Literal[False] = False,
    resubmit: bool = False,
    device: "Device | None" = None,
    timeout: float | None = None,
) -> Answer: ...


@overload
def resume(
    path: PathLike,
    *,
    cancel: Literal[True],
    device: "Device | None" = None,
    timeout: float | None = None,
) -> Status: ...


def resume(
    path: PathLike,
    *,
    wait: bool = True,
    cancel: bool = False,
    resubmit: bool = False,
    device: "Device | None" = None,
    timeout: float | None = None,
) -> Answer | Status:
    """Finish a run on IBM, AWS or IonQ from its record, and give what `load_result` then would.

    It fetches the jobs that were submitted, and submits only those that never were.

    Args:
        path: the run's ``output``, or the path that it printed.
        wait: if false, only ask about the jobs, and keep the results that are ready.
        cancel: cancel the open jobs instead, and give a dictionary of facts for each job.
        resubmit: pay again for jobs that failed, were cancelled or cannot be traced.
        device: the device object again, if the run was given one.
        timeout: seconds for one batch, in place of the run's.

    Raises:
        InconclusiveError: if ``wait`` is false and there is no answer yet. Its ``jobs`` says why.

    >>> path = getfixture("tmp_path") / "run.json"
    >>> result = pt.compare("(a,b);", "((a));", output=path)
    >>> pt.resume(path) == result
    True
    """
    if cancel and resubmit:
        raise TreeisoError("Either cancel a run or resubmit its jobs, not both.")
    if resubmit and not wait:
        raise TreeisoError("Without waiting, nothing is submitted. Leave out one of the two.")
    if cancel:
        return cancel_run(path, device, timeout)
    return answer_of(finish(path, wait, resubmit, device, timeout))


def finish(
    path: PathLike,
    wait: bool = True,
    resubmit: bool = False,
    device: Any = None,
    timeout: float | None = None,
) -> Result:
    """Bring a run to its end, or without ``wait`` as far as its ready results go."""
    saved = read_record(path)
    with reading_of(path):
        run = run_of(saved)
        over = run.ended if run else not SavedContents.of(saved).live
    if over:
        return open_result(path)
    with _Resumed.at(path, device, timeout, needs_lock=wait) as resumed:
        journal = resumed.run.journal
        if not wait:
            jobs = resumed.poll()
            if resumed.locked and jobs and all(job["state"] == "finished" for job in jobs):
                journal.stop_reason = "Nothing is sent without waiting."
                try:
                    return resumed.replay()
                except CircuitsChangedError:
                    # A comparison's readings know their places, and need no circuits.
                    if saved["kind"] not in ("comparison", "benchmark"):
                        raise
                    return open_result(path)
                except ProviderError:
                    pass
            raise UnfinishedError(_summary(jobs, path), jobs)
        if resubmit:
            # Failures that the record does not know of yet count too.
            resumed.poll()
            resumed.run.cancelled, journal.resubmit = False, True
        if resumed.run.cancelled:
            journal.stop_reason = _CANCELLED
        return resumed.replay()


def cancel_run(path: PathLike, device: Any = None, timeout: float | None = None) -> Status:
    """Cancel the open jobs. Results that are ready are kept."""
    with _Resumed.at(path, device, timeout, needs_lock=False) as resumed:
        if not resumed.locked:
            log("Another process is working on this run. Stop it too, or it may send more jobs.")
        resumed.run.cancelled = not resumed.run.ended
        resumed.run.journal.save_or_warn()
        return resumed.poll(cancel=True)


class _Resumed:
    """A record that is being resumed. It is written to only if this process has ``locked`` it."""

    def __init__(self, path: PathLike, device: Any, timeout: float | None, locked: bool) -> None:
        self.path, self.locked, self.saved = path, locked, read_record(path)
        with reading_of(path):
            run = run_of(self.saved)
        self.run = run or run_from_ids(self.saved, path)
        journal = self.run.journal
        journal.resumed = True
        if not (self.run.portable or device):
            journal.stop_reason = _NEEDS_OBJECT
        with reading_of(path):
            settings = _settings(self.saved["settings"], self.run)
        if device is not None:
            given = load_settings(settings, device=device)
            if given.by_name or name_of(device) != settings.device:
                raise TreeisoError(
                    f"The run is on {settings.device}. Give a device object of that kind, or none."
                )
            settings = given
        target = Target.of(load_settings(settings, timeout=timeout))
        if not target.traits.remote:
            raise TreeisoError(f"The jobs of {describe(path)} are not on this {target.name}.")
        target = replace(target, shots=self.run.shots, noisy=self.run.noisy)
        with reading_of(path):
            self.recorder = RemoteRecorder(target, path, self.run, self.saved)
        if not locked:
            journal.save = lambda: None

    @classmethod
    @contextmanager
    def at(
        cls, path: PathLike, device: Any, timeout: float | None, needs_lock: bool
    ) -> Iterator["_Resumed"]:
        """Open and lock a record. If the lock is taken and not required, open it read-only."""
        with ExitStack() as locks:
            try:
                check_writable(path)
                locks.enter_context(lock_record(path))
                locked = True
            except TreeisoError as error:
                if needs_lock:
                    raise
                locked = False
                if not isinstance(error, BusyError):
                    log(f"Warning: The record stays as it is. {error}")
            resumed = cls(path, device, timeout, locked)
            locks.callback(resumed.recorder.close)
            yield resumed

    def poll(self, cancel: bool = False) -> Status:
        statuses = {}
        if self.run.open_jobs:
            backend = self.recorder.target.open(1)
            assert isinstance(backend, RemoteBackend)
            statuses = backend.poll(cancel)
        jobs = self.run.journal.current.values()
        return [_status(entry, statuses.get(entry.number)) for entry in jobs]

    def replay(self) -> Result:
        with reading_of(self.path):
            again = replay_of(self.saved, self.recorder)
        for entry in self.run.open_jobs:
            if entry.id is not None:
                log(f"Waiting for job {entry.id} on {entry.site}.")
        result = again()
        if isinstance(result, dict):
            text = as_text(self.saved["kind"], self.recorder.as_begun(result))
            return dict(json.loads(with_run(text, self.run)))
        return result


def _settings(saved: Mapping[str, Any], run: Run) -> Settings:
    """The run's settings. In place of an object, the name of its device is enough for fetching."""
    if run.portable:
        return load_settings(saved)
    entries = run.journal.entries
    options = backend_of(saved["device"]).options_for(entries[-1].site.machine if entries else None)
    return load_settings({**saved, "options": options})


def _status(entry: Entry, status: str | None) -> dict[str, Any]:
    return {
        "id": entry.id,
        "tag": entry.tag,
        "state": entry.state,
        "detail": entry.failure or (status if entry.is_open else None),
        "circuits": len(entry.measured),
        "machine": entry.site.machine,
        "instance": entry.site.instance,
    }


def _summary(jobs: Status, path: PathLike) -> str:
    finished = sum(job["state"] == "finished" for job in jobs)
    return (
        f"The run has not ended. Jobs that have finished: {finished:,} of {len(jobs):,} so far. "
        f"Continue with: {resume_command(path)}"
    )
