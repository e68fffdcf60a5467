"""The inputs of a classification or a search, one at a time. Does not import PennyLane."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pl_treeiso.formats.messages import warn
from pl_treeiso.graphs.notes import warn_of
from pl_treeiso.graphs.records import InputRecord
from pl_treeiso.graphs.rules import Item
from pl_treeiso.results.collection import CollectionResult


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


def inputs_of(records: Iterable[InputRecord], source: str) -> Iterator[Input]:
    """The records of a list or a file, each with its place there as its index."""
    for value, number, line, title, skip in records:
        if value is not None:
            yield Input(value, number - 1, value.name, title)
        elif skip is not None:
            place = {"source": source, "number": number, "line": line, "title": title}
            yield Input(None, number - 1, skip=place | skip._asdict())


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
        where = f"line {first['line']}" if first["line"] else f"trees[{first['number'] - 1}]"
        kinds = ", ".join(f"{kind}: {n:,}" for kind, n in result.skipped_by_kind.most_common())
        warn(
            f"Skipped {count:,} of {count + result.total:,} {result.noun}s ({kinds}). The "
            f"first is {where}: {first['cause']}"
        )
    warn_of(result.doubts)
