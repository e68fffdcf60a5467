"""The journal of a paid run as JSON, under the key "run" of a saved result."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from pl_treeiso.providers.journal import Entry, Journal, Machine


@dataclass
class Run:
    """A run on a remote device.

    Attributes:
        shots, noisy: as they followed from the settings and the device.
        portable: whether the settings alone can make the device again. They cannot make an object.
        ended: whether the workflow has had all the counts that it wanted.
        cancelled: whether the user has asked for no more jobs.
    """

    journal: Journal
    shots: int
    noisy: bool
    portable: bool = True
    ended: bool = False
    cancelled: bool = False
    _lines: dict[int, tuple[Entry, str]] = field(default_factory=dict, repr=False)

    @property
    def open_jobs(self) -> list[Entry]:
        return [entry for entry in self.journal.entries if entry.is_open]

    @property
    def has_counts(self) -> bool:
        return any(entry.counts is not None for entry in self.journal.entries)

    def as_json(self) -> str:
        """One line for each job. A record is written often, so a closed job's line is kept."""
        facts = {key: getattr(self, key) for key in _FACTS}
        head = json.dumps({"id": self.journal.run, "started": self.journal.started, **facts})
        jobs = ",".join(map(self._line, self.journal.entries))
        return f'{head[:-1]}, "jobs": [{jobs}\n ]}}'

    def _line(self, entry: Entry) -> str:
        if id(entry) in self._lines:
            return self._lines[id(entry)][1]
        line = "\n  " + json.dumps(vars(entry) | {"site": asdict(entry.site)})
        if not entry.is_open:
            self._lines[id(entry)] = entry, line
        return line


_FACTS = {"shots": int, "noisy": bool, "portable": bool, "ended": bool, "cancelled": bool}


def run_of(saved: Mapping[str, Any]) -> Run | None:
    """The run of a saved result, if it has one. A damaged one raises what Python raises."""
    if (run := saved.get("run")) is None:
        return None
    if any(type(run[key]) is not kind for key, kind in (_FACTS | {"id": str}).items()):
        raise ValueError("its run has an entry of the wrong kind")
    journal = Journal(run["id"], _time(run["started"]), list(map(_entry, run["jobs"])))
    return Run(journal, **{key: run[key] for key in _FACTS})


def _entry(saved: Mapping[str, Any]) -> Entry:
    entry = Entry(**{**saved, "site": _machine(saved["site"]), "time": _time(saved["time"])})
    texts = (entry.id, entry.tag, entry.failure, entry.site.instance, entry.site.account)
    numbers = (entry.number, entry.shots, entry.seed, *(q for each in entry.measured for q in each))
    if not all(each is None or (each and isinstance(each, str)) for each in texts):
        raise ValueError("a job has an id or a name that is no text")
    if not all(type(each) is int and each >= 0 for each in numbers):
        raise ValueError("a job has an impossible number")
    if entry.routing is not None and len(entry.routing) != len(entry.measured):
        raise ValueError("a job's routing does not fit its circuits")
    if entry.counts is not None:
        for counts, qubits in zip(entry.counts, entry.measured, strict=True):
            check_counts(counts, len(qubits))
    return entry


def _machine(saved: Mapping[str, Any]) -> Machine:
    if "sharpen" not in saved:
        return Machine(**saved)
    # Format version 2 had one provider's option among the facts of every machine.
    facts = dict(saved)
    sharpen = facts.pop("sharpen")
    details = {} if sharpen is None else {"sharpen": sharpen}
    return Machine(**facts, independent_shots=not sharpen, details=details)


def _time(text: str) -> str:
    if datetime.fromisoformat(text).tzinfo is None:
        raise ValueError("a time lacks its zone")
    return text


def check_counts(counts: Mapping[str, int], width: int) -> None:
    if not counts:
        raise ValueError("a circuit has an impossible outcome")
    for outcome, count in counts.items():
        if len(outcome) != width or outcome.strip("01") or type(count) is not int or count < 1:
            raise ValueError("a circuit has impossible counts")
