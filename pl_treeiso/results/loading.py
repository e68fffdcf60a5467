"""Opening a saved result of any release, and working its verdict out again."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import PathLike, describe
from pl_treeiso.formats.source import read_text
from pl_treeiso.results.benchmark import Benchmark
from pl_treeiso.results.collection import CollectionResult, Pair
from pl_treeiso.results.migration import migrated
from pl_treeiso.results.overwrite_guard import FORMAT, SavedContents, resume_command
from pl_treeiso.results.records import CircuitResult, ComparisonRecord
from pl_treeiso.results.runs import check_counts, run_of
from pl_treeiso.results.saving import FORMAT_VERSION
from pl_treeiso.results.verdicts import Comparison, Verdict, judge

Result = Comparison | Benchmark | CollectionResult | dict[str, Any]
Answer = Comparison | Benchmark | list[list[int]] | list[int] | dict[str, Any]

_KINDS = ("comparison", "classification", "search", "symmetrization", "state", "benchmark")
_UNPLACED = "before every tree was placed"


def load_result(path: PathLike) -> Answer:
    """Open a saved result, and work its verdict out again from the counts.

    Gives a :class:`~pl_treeiso.Comparison`, the classes of a classification, the indices that a
    search found, a :class:`~pl_treeiso.Benchmark`, or the dictionary of a symmetrization or a
    state.

    >>> path = getfixture("tmp_path") / "result.json"
    >>> result = pt.compare("(a,b);", "((a));", shots=100, output=path)
    >>> pt.load_result(path) == result
    True
    """
    return answer_of(open_result(path))


def answer_of(result: Result) -> Answer:
    return result.answer if isinstance(result, CollectionResult) else result


def open_result(path: PathLike) -> Result:
    """All that a file holds, with its answer worked out."""
    saved = read_saved(path)
    with reading_of(path):
        match saved["kind"]:
            case "comparison":
                return judge(_with_fetched_counts(ComparisonRecord.from_json(saved), saved))
            case "benchmark":
                records = map(ComparisonRecord.from_json, saved["tests"])
                filled = [_with_fetched_counts(record, saved) for record in records]
                return Benchmark.of(saved["family"], filled)
            case "classification" | "search":
                result = CollectionResult.from_json(saved)
                return _with_classes(result, unfinished(_UNPLACED, saved, path))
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
    """`read_saved` for a run that is to be resumed, whose file must be a regular one."""
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise TreeisoError(f"Cannot resume from {describe(path)}: it is no file. Save it as one.")
    return read_saved(path)


@contextmanager
def reading_of(path: PathLike) -> Iterator[None]:
    """Report any error in the content of a saved result as a damaged file."""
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
    """The message for a saved run that has no answer."""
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

    def filled(circuit: CircuitResult) -> CircuitResult:
        if circuit.finished or circuit.place is None or not (job := counts.get(circuit.job or "")):
            return circuit
        check_counts(job[circuit.place], len(circuit.readout.wires))
        return replace(circuit, counts=job[circuit.place])

    return replace(record, readings=tuple(map(filled, record.readings)))


def _with_classes(result: CollectionResult, if_unfinished: str) -> CollectionResult:
    if result.candidates is None:
        raise InconclusiveError(if_unfinished)
    listed, everyone = sorted(chain(*result.candidates)), list(range(len(result.items)))
    if result.kind == "search":
        queries = [place for place in everyone if result.indices[place] < 0]
        fits = sorted(group[0] for group in result.candidates) == queries
        fits = fits and listed == sorted(set(listed).intersection(everyone))
    else:
        fits = listed == everyone and result.total == len(everyone)
    if not fits:
        raise ValueError("its candidates do not fit its trees")

    def look_up(pairs: list[Pair]) -> Iterator[tuple[Pair, Verdict]]:
        for pair in pairs:
            test = result.tests.get(pair)
            if test is None or not all(circuit.finished for circuit in test.readings):
                raise InconclusiveError(if_unfinished)
            yield pair, Verdict.of(test)

    result.classes = sorted(result.split(result.candidates, look_up))
    return result
