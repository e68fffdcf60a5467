"""The jobs that a run has sent to a provider and their results, from which it can be resumed.

A resumed run is a replay. The workflow asks for the same jobs in the same order, and the journal
answers for those that it has.
"""

import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal

from pl_treeiso.errors import TreeisoError

State = Literal["unconfirmed", "submitted", "finished", "failed"]

Routing = dict[str, Any]
"""A circuit's ``two_qubit_gates`` and ``routed_two_qubit_gates``, its ``depth`` and its ``layout``.

Where the provider routes out of sight, the routed count and the layout are None, and the depth is
that before routing.
"""


class CircuitsChangedError(TreeisoError):
    """A replay asks for other circuits than the run did."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def log(text: str) -> None:
    """Print a line on standard error. A terminal that has gone away must not end a paid run."""
    line = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(line + "\n")
        sys.stderr.flush()


@dataclass(frozen=True)
class Machine:
    """Where a job ran, and how its results are to be read.

    Attributes:
        instance, account: who is billed, as far as the provider says.
        independent_shots: false if the provider post-processes its results, as by a vote.
        ideal: whether the provider gives exact probabilities, from which shots are drawn here.
        details: whatever else the provider's module needs to read the results.
    """

    machine: str
    instance: str | None = None
    account: str | None = None
    keeps_barriers: bool = True
    independent_shots: bool = True
    ideal: bool = False
    details: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.machine + (f", instance {self.instance}" if self.instance else "")


@dataclass
class Entry:
    """One job. It is entered before it is sent, so one without an id may exist or not.

    Attributes:
        number: its place among the run's jobs. A job that is sent in place of another has its
            number.
        tag: what the provider can find it by, or None where it takes no tag.
        fingerprint: of its circuits and shots. A record of format version 1 had none.
        measured: for each circuit, the qubits that give its bits.
        seed: for compiling it, and for shots that are drawn here.
        counts: for each circuit, once they have come back.
        failure: why it ended without a result.
        routing: for each circuit, if it was routed here.
    """

    number: int
    tag: str | None
    fingerprint: str | None
    shots: int
    measured: list[list[int]]
    seed: int
    site: Machine
    time: str = field(default_factory=now)
    id: str | None = None
    counts: list[dict[str, int]] | None = None
    failure: str | None = None
    routing: list[Routing] | None = None

    @property
    def state(self) -> State:
        if self.counts is not None:
            return "finished"
        if self.failure is not None:
            return "failed"
        return "unconfirmed" if self.id is None else "submitted"

    @property
    def is_open(self) -> bool:
        return self.state in ("unconfirmed", "submitted")

    @property
    def may_exist_message(self) -> str:
        """What to tell the user while it is unconfirmed."""
        sign = f"with the tag {self.tag}" if self.tag else f"from about {self.time}"
        return f"A job may exist whose id never arrived: one on {self.site} {sign}."


@dataclass(eq=False)
class Journal:
    """The jobs of one run, in the order in which they were entered.

    Attributes:
        run: the run's id, which is part of each tag.
        save: puts the journal on disk, or raises ``TreeisoError``.
        resumed: whether an earlier process began the run.
        resubmit: whether the user agrees to pay again for jobs that failed or cannot be traced.
        stop_reason: why nothing more may be sent, if that is so.
        waits: false while batches are only sent.
        asked: how many jobs the workflow has asked for.
    """

    run: str = field(default_factory=lambda: secrets.token_hex(6))
    started: str = field(default_factory=now)
    entries: list[Entry] = field(default_factory=list)
    save: Callable[[], None] = lambda: None
    resumed: bool = False
    resubmit: bool = False
    stop_reason: str | None = None
    waits: bool = True
    asked: int = 0

    @property
    def current(self) -> dict[int, Entry]:
        """The entries by number, without those that another has replaced."""
        return {entry.number: entry for entry in self.entries}

    @property
    def job_ids(self) -> list[str]:
        return [entry.id for entry in self.entries if entry.id is not None]

    def ask(self, fingerprint: str) -> tuple[int, Entry | None]:
        """The number of the run's next job, and its entry if it has one."""
        entry = self.current.get(self.asked + 1)
        if entry is not None and entry.fingerprint not in (None, fingerprint):
            raise CircuitsChangedError(
                f"The circuits of job {entry.id or entry.number} are not those that would be built "
                "now, so nothing more was sent. Restore the record if it was edited, or install "
                'the packages that it lists under "versions". --no-wait fetches counts regardless.'
            )
        self.asked += 1
        return self.asked, entry

    @contextmanager
    def sending_ahead(self) -> Iterator[None]:
        """Submit batches without waiting. Running them again afterwards collects their results."""
        asked, self.waits = self.asked, False
        try:
            yield
        finally:
            self.asked, self.waits = asked, True

    def tag(self, number: int) -> str:
        """A tag that no job of this journal has had."""
        earlier = sum(entry.number == number for entry in self.entries)
        return f"treeiso-{self.run}-{number}" + f"-{earlier}" * bool(earlier)

    def enter(self, entry: Entry) -> None:
        """Put a job on record. If that fails, it must not be sent."""
        self.entries.append(entry)
        try:
            self.save()
        except BaseException:
            self.entries.pop()
            raise

    def withdraw(self, entry: Entry) -> None:
        """Forget a job that is known not to exist."""
        self.entries.remove(entry)
        self.save_or_warn()

    def update(self, entry: Entry, **changes: Any) -> None:
        vars(entry).update(changes)
        self.save_or_warn()

    def save_or_warn(self) -> None:
        """The jobs are paid for, so a full disk is no reason to stop waiting for them."""
        try:
            self.save()
        except TreeisoError as error:
            log(f"Warning: The record is not up to date. {error}")
