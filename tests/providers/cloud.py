"""What the stand-ins for the three providers share: their jobs, and ways to misbehave."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Cloud:
    """A provider whose jobs are named job-1, job-2, ... and are queued when first asked about.

    Attributes:
        jobs: every submission, in order.
        statuses: for a job's name, "queued", "failed" or "cancelled" instead of "completed".
        faults: for "submit", "reply", "status", "result", "search" or "cancel", the HTTP statuses
            of the next such calls, with None for a success. "reply" comes after a job is taken.
        unlisted: the jobs that a search does not show yet.
        file: keeps the jobs for the next process.
        step: is called with the name of each call.
    """

    jobs: list[dict] = field(default_factory=list)
    statuses: dict[str, str] = field(default_factory=dict)
    faults: dict[str, list] = field(default_factory=lambda: defaultdict(list))
    unlisted: set[str] = field(default_factory=set)
    file: Path | None = None
    step: Callable[[str], None] = lambda name: None
    _polled: set[str] = field(default_factory=set)

    def __post_init__(self):
        if self.file and self.file.exists():
            self.jobs = json.loads(self.file.read_text())

    def error(self, status):
        raise NotImplementedError

    def call(self, name):
        self.step(name)
        if self.faults[name] and (status := self.faults[name].pop(0)):
            raise self.error(status)

    def accept(self, job):
        self.call("submit")
        self.jobs.append(job)
        if self.file:
            self.file.write_text(json.dumps(self.jobs))
        self.call("reply")
        return f"job-{len(self.jobs)}"

    def job(self, name):
        return self.jobs[int(name.removeprefix("job-")) - 1]

    def listed(self):
        named = ((f"job-{number}", job) for number, job in enumerate(self.jobs, 1))
        return [(name, job) for name, job in named if name not in self.unlisted]

    def poll(self, name):
        self.call("status")
        first = name not in self._polled
        self._polled.add(name)
        return "queued" if first else self.statuses.get(name, "completed")

    def cancel(self, name):
        self.call("cancel")
        self.statuses[name] = "cancelled"
        return {}
