"""Opening a saved result of any release, and working its verdict out again."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import PathLike, describe, read_text
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.results.migration import migrated
from pl_treeiso.results.overwrite_guard import FORMAT, SavedContents, resume_command
from pl_treeiso.results.readout import Readout
from pl_treeiso.results.records import CircuitCost, CircuitResult, ComparisonRecord, Stage
from pl_treeiso.results.runs import check_counts, run_of
from pl_treeiso.results.saving import FORMAT_VERSION
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import Tree

Result = Comparison | CollectionResult | dict[str, Any]
Answer = Comparison | list[list[int]] | list[int] | dict[str, Any]

_KINDS = ("comparison", "classification", "search", "symmetrization", "state")
_UNPLACED = "before every tree was placed"


def load_result(path: PathLike) -> Answer:
    """Open a saved result, and work its verdict out again from the counts.

    Gives a :class:`~pl_treeiso.Comparison`, the classes of a classification, the indices that a
    search found, or the dictionary of a symmetrization or a state.

    >>> path = getfixture("tmp_path") / "result.json"
    >>> result = pt.compare("(a,b);", "((a));", shots=100, output=path)
    >>> pt.load_result(path) == result
    True
    """
    return answer_of(open_result(path))


def answer_of(result: Result) -> Answer:
    if not isinstance(result, CollectionResult):
        return result
    return result.answer[0][1:] if result.kind == "search" else result.answer


def open_result(path: PathLike) -> Result:
    """All that a file holds, with its answer worked out."""
    saved = read_saved(path)
    with reading_of(path):
        match saved["kind"]:
            case "comparison":
                return judge(_with_fetched_counts(record_of(saved), saved))
            case "classification" | "search":
                return _decided(survey_of(saved), unfinished(_UNPLACED, saved, path))
        return saved


def read_saved(path: PathLike) -> dict[str, Any]:
    """The JSON of a saved result, in today's format."""
    text = read_text(path)
    with reading_of(path):
        saved = json.loads(text)
        if saved["format"] != FORMAT:
            raise ValueError("it is of another format")
        if saved["version"] <= FORMAT_VERSION:
            if saved["kind"] not in _KINDS:
                raise KeyError(saved["kind"])
            return migrated(saved)
    raise TreeisoError(
        f"{describe(path)} has format version {saved['version']}, and this pl_treeiso reads up to "
        f"version {FORMAT_VERSION}. Upgrade pl_treeiso."
    )


def read_record(path: PathLike) -> dict[str, Any]:
    """The same for a run that is to go on, which has to write to its file."""
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise TreeisoError(f"Cannot resume from {describe(path)}: it is no file. Save it as one.")
    return read_saved(path)


@contextmanager
def reading_of(path: PathLike) -> Iterator[None]:
    """Blame the file for whatever goes wrong with its content."""
    try:
        yield
    except InconclusiveError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise TreeisoError(
            f"Cannot read {describe(path)} as a saved result: {str(cause).rstrip('.')}. "
            "Give a file that --output wrote, unchanged."
        ) from None


def unfinished(how: str, saved: Mapping[str, Any], path: PathLike) -> str:
    """What to say of a saved run that has no answer."""
    message = f"The saved run ended {how}."
    if "run" in saved:
        return f"{message} Continue it with: {resume_command(path)}"
    if jobs := ", ".join(sorted(SavedContents.of(saved).job_ids)):
        return f"{message} Its jobs at the provider are: {jobs}."
    return message


def _with_fetched_counts(record: ComparisonRecord, saved: Mapping[str, Any]) -> ComparisonRecord:
    """Counts that were fetched without building the circuits again are only in the journal."""
    run = run_of(saved)
    counts = {entry.id: entry.counts for entry in run.journal.entries if entry.id} if run else {}

    def filled(reading: CircuitResult) -> CircuitResult:
        if reading.finished or reading.place is None or not (job := counts.get(reading.job or "")):
            return reading
        check_counts(job[reading.place], len(reading.readout.wires))
        return replace(reading, counts=job[reading.place])

    return replace(record, readings=tuple(map(filled, record.readings)))


def record_of(saved: Mapping[str, Any]) -> ComparisonRecord:
    settings = saved["settings"]
    checked = ("encoding", "test", "fold", "seed", "confidence", "labels", "suppress")
    Settings(**{key: settings[key] for key in checked})
    first, second = saved["trees"]
    readings = tuple(map(_reading, saved["readings"]))
    if bool(readings) == bool(saved["untested"]) or (readings and len(first) != len(second)):
        raise ValueError("its readings do not fit its trees")
    return ComparisonRecord(
        (first, second),
        saved["rooted"],
        settings,
        saved["device"],
        saved["noisy"],
        saved["keeps_barriers"],
        readings,
        tuple(saved["job_ids"]),
        _tuples(saved["names"]),
        _tuples(saved["bonds"]),
        saved["untested"],
        tuple(map(_stage, saved["stages"])),
        tuple(saved["notes"]),
        saved["machine"],
        saved["instance"],
        saved["votes"],
    )


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _stage(saved: Mapping[str, Any]) -> Stage:
    return Stage(saved["subtrees"], saved["classes"], CircuitCost(**saved["effort"]))


def _reading(saved: Mapping[str, Any]) -> CircuitResult:
    rule, terms = saved["readout"]["rule"], saved["readout"]["terms"]
    reading = CircuitResult(**{**saved, "readout": Readout(rule, tuple(map(tuple, terms)))})
    if rule not in ("none", "even") or reading.role not in ("pair", "reference", "floor"):
        raise ValueError("a reading has an unknown rule or role")
    if not -1e-6 <= (reading.chance or 0) <= 1 + 1e-6:
        raise ValueError("a reading has an impossible outcome")
    if reading.counts is not None:
        check_counts(reading.counts, len(reading.readout.wires))
    return reading


def survey_of(saved: Mapping[str, Any]) -> CollectionResult:
    parts = zip(saved["trees"], saved["names"], saved["node_names"], saved["bonds"], strict=True)
    return CollectionResult(
        saved["kind"],
        [
            replace(Tree.parse(shape), name=name, names=tuple(names), bonds=bonds)
            for shape, name, names, bonds in parts
        ],
        saved["indices"],
        saved["rooted"],
        saved["settings"],
        tuple(saved["notes"]),
        saved["titles"],
        saved["skipped"],
        saved["candidates"],
        {tuple(test["pair"]): record_of(test) for test in saved["tests"]},
        list(map(_stage, saved["stages"])),
        CircuitCost(**saved["effort"]),
    )


def _decided(survey: CollectionResult, if_unfinished: str) -> CollectionResult:
    if survey.candidates is None:
        raise InconclusiveError(if_unfinished)
    listed, everyone = sorted(chain(*survey.candidates)), set(range(len(survey.trees)))
    if listed != sorted(everyone & {0, *listed} if survey.kind == "search" else everyone):
        raise ValueError("its candidates do not fit its trees")

    def look_up(pairs: list[Pair]) -> Iterator[tuple[Pair, ComparisonRecord]]:
        for pair in pairs:
            test = survey.tests.get(pair)
            if test is None or not all(reading.finished for reading in test.readings):
                raise InconclusiveError(if_unfinished)
            yield pair, test

    survey.decide(look_up)
    return survey
