"""Opening a saved result of any release, and working its verdict out again."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import PathLike, describe, read_text
from pl_treeiso.results.migration import migrated
from pl_treeiso.results.readout import Readout
from pl_treeiso.results.records import Effort, Reading, Record, Stage
from pl_treeiso.results.saving import FORMAT, FORMAT_VERSION
from pl_treeiso.results.surveys import Pair, Survey
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import Tree


def load_result(path: PathLike) -> Comparison | list[list[int]] | list[int] | dict[str, Any]:
    """Open a saved result, and work its verdict out again from the counts.

    Gives a :class:`~pl_treeiso.Comparison`, the classes of a classification, the indices that a
    search found, or the dictionary of a symmetrization.

    >>> path = getfixture("tmp_path") / "result.json"
    >>> result = pt.compare("(a,b);", "((a));", shots=100, output=path)
    >>> pt.load_result(path) == result
    True
    """
    result = open_result(path)
    if not isinstance(result, Survey):
        return result
    return result.answer[0][1:] if result.kind == "search" else result.answer


def open_result(path: PathLike) -> Comparison | Survey | dict[str, Any]:
    """All that a file holds, with its answer worked out."""
    text = read_text(path)
    try:
        saved = json.loads(text)
        if saved["format"] != FORMAT:
            raise ValueError("it is of another format")
        newer = saved["version"] > FORMAT_VERSION
        if not newer:
            return _OPENERS[saved["kind"]](migrated(saved))
    except InconclusiveError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, AttributeError, RecursionError) as error:
        cause = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
        raise TreeisoError(
            f"Cannot read {describe(path)} as a saved result: {str(cause).rstrip('.')}. "
            "Give a file that --output wrote, unchanged."
        ) from None
    raise TreeisoError(
        f"{describe(path)} has format version {saved['version']}, and this pl_treeiso reads up to "
        f"version {FORMAT_VERSION}. Upgrade pl_treeiso."
    )


def _record(saved: Mapping[str, Any]) -> Record:
    settings = saved["settings"]
    checked = ("encoding", "test", "fold", "seed", "confidence", "labels", "suppress")
    Settings(**{key: settings[key] for key in checked})
    first, second = saved["trees"]
    readings = tuple(map(_reading, saved["readings"]))
    if bool(readings) == bool(saved["untested"]) or (readings and len(first) != len(second)):
        raise ValueError("its readings do not fit its trees")
    return Record(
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
    )


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _stage(saved: Mapping[str, Any]) -> Stage:
    return Stage(saved["subtrees"], saved["classes"], Effort(**saved["effort"]))


def _reading(saved: Mapping[str, Any]) -> Reading:
    rule, terms = saved["readout"]["rule"], saved["readout"]["terms"]
    reading = Reading(**{**saved, "readout": Readout(rule, tuple(map(tuple, terms)))})
    if rule not in ("none", "even") or reading.role not in ("pair", "reference", "floor"):
        raise ValueError("a reading has an unknown rule or role")
    if not -1e-6 <= (reading.chance or 0) <= 1 + 1e-6 or reading.counts == {}:
        raise ValueError("a reading has an impossible outcome")
    width = len(reading.readout.wires)
    for outcome, count in (reading.counts or {}).items():
        if len(outcome) != width or outcome.strip("01") or type(count) is not int or count < 1:
            raise ValueError("a reading has impossible counts")
    return reading


def _survey(saved: Mapping[str, Any]) -> Survey:
    parts = zip(saved["trees"], saved["names"], saved["node_names"], saved["bonds"], strict=True)
    survey = Survey(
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
        {tuple(test["pair"]): _record(test) for test in saved["tests"]},
        list(map(_stage, saved["stages"])),
        Effort(**saved["effort"]),
    )
    unfinished = InconclusiveError("The saved run ended before every tree was placed.")
    if survey.candidates is None:
        raise unfinished
    listed, everyone = sorted(chain(*survey.candidates)), set(range(len(survey.trees)))
    if listed != sorted(everyone & {0, *listed} if survey.kind == "search" else everyone):
        raise ValueError("its candidates do not fit its trees")

    def look_up(pairs: list[Pair]) -> Iterator[tuple[Pair, Record]]:
        for pair in pairs:
            if pair not in survey.tests:
                raise unfinished
            yield pair, survey.tests[pair]

    survey.decide(look_up)
    return survey


_OPENERS: dict[str, Any] = {
    "comparison": lambda saved: judge(_record(saved)),
    "classification": _survey,
    "search": _survey,
    "symmetrization": dict,
}
