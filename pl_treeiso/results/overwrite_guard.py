"""Keeping paid results safe on disk: what may replace a file, and who may write to it."""

import errno
import json
import os
import re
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

# What is left of a job, or of its id, in a record that is no longer JSON.
_JOB_TRACE = re.compile(rb'"(job_ids"\s*:\s*\[\s*"|job"\s*:\s*"|run"\s*:\s*\{|fingerprint")')


class BusyError(TreeisoError):
    """Another process holds the record."""


class SavedContents(NamedTuple):
    """What a saved result would cost to lose.

    Attributes:
        measured: whether any circuit has given an outcome.
        paid: whether a provider has given one.
        live: whether a provider may hold more for it, or a rerun would buy its counts again.
        damaged: whether it cannot be read, and still names a job.
    """

    job_ids: frozenset[str] = frozenset()
    measured: bool = False
    paid: bool = False
    live: bool = False
    damaged: bool = False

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
        """Those of the file at a path, if there is one."""
        try:
            if not os.path.isfile(path):
                return cls()
            with open(path, "rb") as stream:
                text = stream.read()
        except OSError:
            return cls()
        # An editor may have saved it as UTF-16.
        plain = text.replace(b"\0", b"")
        if f'"{FORMAT}"'.encode() not in plain:
            return cls()
        try:
            return cls.of(json.loads(text))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            return cls(damaged=bool(_JOB_TRACE.search(plain)))


def resume_command(path: PathLike) -> str:
    """The command that continues a run, quoted for the shell of this system."""
    name = os.fsdecode(path)
    if name.startswith("-"):
        name = os.path.join(os.curdir, name)
    if sys.platform != "win32":
        return f"treeiso resume {shlex.quote(name)}"
    if re.fullmatch(r"[\w.:/\\-]+", name):
        return f"treeiso resume {name}"
    # Double quotes suit both cmd and PowerShell, but PowerShell expands $ and ` inside them.
    if re.search("[$`]", name):
        return "treeiso resume '" + name.replace("'", "''") + "'"
    return f'treeiso resume "{name}"'


def check_replaceable(path: PathLike, paid: bool = False) -> bool:
    """Refuse to overwrite open jobs, or paid results unless the new ones are ``paid`` too.

    Returns whether the file holds paid results, which the caller then has to keep a copy of.
    """
    held = SavedContents.at(path)
    if held.damaged:
        raise TreeisoError(
            f"{describe(path)} is the damaged record of a paid run, and may be all that names its "
            "jobs. Choose another path, or move it."
        )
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
    """Be the one process that works on a record. The system frees the lock if the process dies.

    The lock is a file of its own, because each write replaces the record's. The package filelock
    (4.7) would leave that file beside every record and take 0.09 s to import. And where a file
    system has no locks, it falls back on a marker file, which after a crash blocks `resume`.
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
