"""Opening a saved result of any release, and working its verdict out again."""

import json
from collections.abc import Mapping
from typing import Any

from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import InconclusiveError, TreeisoError
from pl_treeiso.files import PathLike, describe, read_text
from pl_treeiso.results.readout import Readout
from pl_treeiso.results.records import Reading, Record
from pl_treeiso.results.saving import FORMAT, FORMAT_VERSION
from pl_treeiso.results.verdicts import judge, same_class


def load_result(path: PathLike) -> Any:
    """Open a saved result, and work its verdict out again from the counts.

    Gives a :class:`~pl_treeiso.Comparison`, the classes of a classification, or the dictionary of
    a symmetrization.

    >>> path = getfixture("tmp_path") / "result.json"
    >>> result = pt.compare("(a,b);", "((a));", shots=100, output=path)
    >>> pt.load_result(path) == result
    True
    """
    return parse_result(read_text(path), path)


def parse_result(text: str, path: PathLike) -> Any:
    """What :func:`load_result` gives, from the text that was read at `path`."""
    try:
        saved = json.loads(text)
        if saved["format"] != FORMAT:
            raise ValueError("it is of another format")
        newer = saved["version"] > FORMAT_VERSION
        if not newer:
            return _OPENERS[saved["kind"]](saved)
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
    Settings(**{key: settings[key] for key in ("encoding", "test", "fold", "seed", "confidence")})
    first, second = saved["trees"]
    readings = tuple(map(_reading, saved["readings"]))
    if bool(readings) != (len(first) == len(second)):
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
    )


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


def _classes(saved: Mapping[str, Any]) -> list[list[int]]:
    tests = {tuple(test["pair"]): test for test in saved["tests"]}
    classes: list[list[int]] = []
    for index, tree in enumerate(saved["trees"]):
        for members in classes:
            pair = members[0], index
            if len(saved["trees"][members[0]]) != len(tree):
                continue
            if pair not in tests:
                raise InconclusiveError("The saved run ended before every tree was placed.")
            if same_class(*pair, _record(tests[pair])):
                members.append(index)
                break
        else:
            classes.append([index])
    return classes


_OPENERS: dict[str, Any] = {
    "comparison": lambda saved: judge(_record(saved)),
    "classification": _classes,
    "symmetrization": dict,
}
