"""The inputs of a classification or a search, one at a time. Does not import PennyLane."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import PathLike, describe
from pl_treeiso.formats.messages import at_line
from pl_treeiso.graphs.notes import warn_of
from pl_treeiso.graphs.records import ReadOptions, Records, file_records, value_records
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.user_warnings import warn


class Input(NamedTuple):
    """A tree or a graph, or else a record that could not be read.

    Attributes:
        index: its place in the user's list.
        name: what the command calls it, such as FILE#3.
        skip: for a record that could not be read, its ``source``, ``number``, ``line``, ``title``,
            ``cause`` and ``kind`` of cause.
    """

    value: Item | None
    index: int  # type: ignore[assignment]
    name: str | None = None
    title: str | None = None
    skip: dict[str, Any] | None = None


def python_inputs(
    values: Any, options: ReadOptions, caller: str, output: PathLike | None = None
) -> tuple[Iterator[Input], list[str]]:
    """The inputs of an iterable, a file or a list of files, and the notes that reading them adds.

    An index is a place in the iterable, or among the records of all the files.
    """
    paths = [values] if isinstance(values, os.PathLike) else values
    if not (isinstance(paths, list | tuple) and paths and all(map(_is_path, paths))):
        records = value_records(values, options, caller)
        return _inputs(records), records.notes
    check_not_an_input(output, paths)
    notes: list[str] = []

    def from_files() -> Iterator[Input]:
        start = 0
        for path in paths:
            for each in _inputs(records := file_records(path, options), start):
                yield each
            start = each.index + 1
            notes.extend(records.notes)

    return from_files(), notes


def check_not_an_input(output: PathLike | None, values: Iterable[Any]) -> None:
    """Refuse an output that would replace one of the files among some values."""
    for path in filter(_is_path, values) if output is not None else ():
        with suppress(OSError):
            if os.path.samefile(path, output or ""):
                raise TreeisoError(
                    f"{describe(path)} is an input, and the output would replace it. Choose "
                    "another path."
                )


def _is_path(value: Any) -> bool:
    return isinstance(value, os.PathLike)


def _inputs(records: Records, start: int = 0) -> Iterator[Input]:
    for value, number, line, title, skip in records:
        if value is not None:
            yield Input(value, start + number - 1, value.name, title)
        elif skip is not None:
            place = {"source": records.source, "number": number, "line": line, "title": title}
            yield Input(None, start + number - 1, skip=place | skip._asdict())


def readable(
    inputs: Iterable[Input], result: CollectionResult, most_listed: int | None = None
) -> Iterator[tuple[Item, Input]]:
    """The inputs that hold an item. They are counted in the result, and the others listed there."""
    for each in inputs:
        if each.value is not None:
            result.total += 1
            yield each.value, each
        elif each.skip is not None:
            result.skipped_by_kind[each.skip["kind"]] += 1
            if most_listed is None or len(result.skipped) < most_listed:
                result.skipped.append(each.skip | {"position": result.total})


def warn_of_inputs(result: CollectionResult) -> None:
    """Warn a caller in Python of what the command would print, once all inputs are read."""
    if result.skipped:
        first, count = result.skipped[0], result.skipped_by_kind.total()
        where = at_line(first["source"], first["line"])
        where = f"trees[{first['number'] - 1}]" if where.startswith("the list") else where
        kinds = ", ".join(f"{kind}: {n:,}" for kind, n in result.skipped_by_kind.most_common())
        warn(
            f"Skipped {count:,} of {count + result.total:,} {result.noun}s ({kinds}). The "
            f"first is {where}: {first['cause']}"
        )
    warn_of(result.doubts)
