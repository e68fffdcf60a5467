"""Keeping paid results safe on disk: what may replace a file, and who may write to it."""

import errno
import json
import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import PathLike, describe, write_atomically
from pl_treeiso.providers.journal import log
from pl_treeiso.results.runs import run_of

FORMAT = "pl_treeiso result"


class BusyError(TreeisoError):
    """Another process holds the record."""


class SavedContents(NamedTuple):
    """What a result has.

    Attributes:
        measured: whether any circuit has given an outcome.
        paid: whether a provider's has.
        live: whether a provider may hold more for it, or a rerun would buy its counts again.
    """

    job_ids: frozenset[str] = frozenset()
    measured: bool = False
    paid: bool = False
    live: bool = False

    @classmethod
    def of(cls, saved: Mapping[str, Any]) -> "SavedContents":
        parts = [saved, *saved.get("tests", ())]
        ids = frozenset(each for part in parts for each in part.get("job_ids", ()))
        done = [
            reading["counts"] is not None or reading["chance"] is not None
            for part in parts
            for reading in part.get("readings", ())
            if reading["qubits"]
        ]
        if "result" in saved:
            done.append(saved["result"] is not None)
        if (run := run_of(saved)) is None:
            return cls(ids, any(done), bool(ids) and any(done), bool(ids) and not all(done))
        failed = any(entry.state == "failed" for entry in run.journal.current.values())
        halfway = run.has_counts and not (run.ended or run.cancelled or failed)
        ids, paid = frozenset(run.journal.job_ids), run.has_counts
        return cls(ids, any(done) or paid, paid, bool(run.open_jobs) or halfway)

    @classmethod
    def at(cls, path: PathLike) -> "SavedContents":
        """Those of a file. A result that cannot be read is taken to be worth keeping."""
        try:
            if not os.path.isfile(path):
                return cls()
            with open(path, "rb") as stream:
                text = stream.read()
        except OSError:
            return cls()
        if f'"{FORMAT}"'.encode() not in text:
            return cls()
        try:
            return cls.of(json.loads(text))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return cls(paid=b'"fingerprint"' in text)


def resume_command(path: PathLike) -> str:
    return f"treeiso resume {shlex.quote(os.fsdecode(path))}"


def check_replaceable(path: PathLike, paid: bool = False) -> bool:
    """Refuse to put less in place of a provider's results or jobs. Says if the file is paid for."""
    held = SavedContents.at(path)
    if held.live:
        raise TreeisoError(
            f"{describe(path)} is the record of a paid run that has not ended, and a new run would "
            f"pay again. Choose another path, or continue it with: {resume_command(path)}"
        )
    if held.paid and not paid:
        raise TreeisoError(
            f"{describe(path)} holds results that were paid for. Choose another path, or move it."
        )
    return held.paid


def keep_a_copy(path: PathLike) -> None:
    """Copy run.json to the first free one of run.1.json, run.2.json, ..."""
    old = Path(path)
    names = (old.with_name(f"{old.stem}.{number}{old.suffix}") for number in count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    write_atomically(copy, old.read_bytes())
    log(f"The earlier results of {os.fsdecode(path)} are kept as {copy}")


def state_folder() -> Path:
    """Where records go that the user has given no path."""
    from platformdirs import user_state_path

    # platformdirs would ignore the variable on Windows.
    home = os.getenv("XDG_STATE_HOME")
    return Path(home, "pl_treeiso") if home else user_state_path("pl_treeiso", appauthor=False)


@contextmanager
def lock_record(path: PathLike) -> Iterator[None]:
    """Be the one process that works on a record. The system ends the claim with the process.

    The lock is a file of its own, because each write replaces the record's.
    """
    record = Path(os.path.realpath(path))
    lock = record.with_name(f".{record.name[-200:]}.lock")
    while True:
        try:
            descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise TreeisoError(
                f"Cannot write beside {describe(path)}: {str(error.strerror).lower()}. Use a "
                "folder that you can write to."
            ) from None
        if not _lock(descriptor):
            os.close(descriptor)
            raise BusyError(
                f"Another process is working on {describe(path)}. Let it finish, or stop it. "
                f"For the status, run: {resume_command(path)} --no-wait"
            )
        # The last holder may have removed the file between the opening and the locking.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), lock.stat()):
                break
        os.close(descriptor)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)


def _lock(descriptor: int) -> bool:
    """False if another process has the lock. Some network file systems have no locks at all."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True
