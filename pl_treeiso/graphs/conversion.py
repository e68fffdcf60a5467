"""From what a reader yields to trees, graphs and skips, with burn-in and collapsing applied."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.detection import read_source
from pl_treeiso.formats.messages import at_line, unreadable
from pl_treeiso.formats.record import BadRecord, FileRecord, GraphRecord
from pl_treeiso.formats.source import Source
from pl_treeiso.graphs.editing import collapsed
from pl_treeiso.graphs.graph import Graph, graph_of_record
from pl_treeiso.trees.arguments import only
from pl_treeiso.trees.from_graph import is_molecule, is_tree, with_root
from pl_treeiso.trees.skipped import SkippedRecord, SkippedRecords
from pl_treeiso.trees.tree import Tree, tree_of_record
from pl_treeiso.user_warnings import warn


class Skip(NamedTuple):
    """Why a record was not read. Skips are counted by `kind`, a short phrase."""

    kind: str
    cause: str


class InputRecord(NamedTuple):
    """A tree, a graph that is no tree, or a `skip`. `number` counts from 1."""

    value: Tree | Graph | None
    number: int
    line: int | None = None
    title: str | None = None
    skip: Skip | None = None


def source_records(source: Source, with_burnin: bool = True) -> Iterator[InputRecord]:
    """The records of a source. A burn-in that is a fraction takes a first pass to count them."""
    numbered = enumerate(read_source(source), 1)
    burnin = source.options.burnin if with_burnin else 0
    if 0 < burnin < 1:
        burnin = burnin_count(burnin, sum(1 for _ in read_source(source)))
    yield from input_records(after_burnin(numbered, int(burnin), source), source)


def burnin_count(fraction: float, count: int) -> int:
    # 0.29 * 100 is a little below 29.
    return min(int(round(fraction * count, 6)), max(count - 1, 0))


def after_burnin(items: Iterator[Any], count: int, source: Source) -> Iterator[Any]:
    if count:
        dropped = sum(1 for _ in islice(items, min(count, sys.maxsize)))
        if (first := next(items, None)) is None:
            raise TreeisoError(
                f"A burn-in of {count:,} leaves none of the {dropped:,} records of {source.name}. "
                "Give a smaller count, or a fraction such as 0.25."
            )
        which = "record" if count == 1 else f"{count:,} records"
        source.note(f"Dropped the first {which} of {source.name} as burn-in.")
        yield first
    yield from items


def input_records(
    records: Iterable[tuple[int, FileRecord]], source: Source
) -> Iterator[InputRecord]:
    """Each numbered record, and then an error if all were skipped."""
    count, first_skips, has_value = 0, [], False
    for number, record in records:
        converted = input_record(record, number, source)
        if converted.skip is None:
            has_value = True
        elif not has_value and (count := count + 1) <= 3:
            first_skips.append(SkippedRecord(number, record.line or 1, converted.skip.cause))
        yield converted
    if has_value:
        return
    if count == 1:
        raise unreadable(at_line(source.name, record.line), first_skips[0].cause)
    causes = SkippedRecords(source.name, first_skips).causes()
    raise unreadable(source.name, f"none of its {count:,} records can be read. {causes}")


def input_record(
    record: FileRecord, number: int, source: Source, in_file: bool = True
) -> InputRecord:
    options = source.options
    if options.root is not None:
        record = with_root(record, options.root, source.name)
    if isinstance(record, BadRecord):
        return InputRecord(None, number, record.line, record.name, Skip(record.kind, record.cause))
    value: Tree | Graph
    if isinstance(record, GraphRecord) and not is_tree(record):
        if not record.names:
            skip = Skip("no nodes", "it has no nodes. A graph needs at least one.")
            return InputRecord(None, number, record.line, record.name, skip)
        if record.doubt:
            source.note(f"In {source.name}: {record.doubt}")
        value = graph_of_record(record, number if in_file else None, source.code_page)
    else:
        value = tree_of_record(record, number if in_file else None, source.code_page)
    if options.collapse is not None:
        value = collapsed_or_noted(value, options.collapse, source)
    if options.standardizes and not is_molecule(record):
        source.note(f"Only molecules are standardized, and {source.name} holds other records.")
    return InputRecord(value, number, record.line, record.name)


def collapsed_or_noted(value: Tree | Graph, length: float, source: Source) -> Tree | Graph:
    if isinstance(value, Tree) and value.lengths is not None:
        return collapsed(value, length)
    which = "trees without branch lengths" if isinstance(value, Tree) else "networks and graphs"
    source.note(f"No branch was collapsed in the {which} of {source.name}.")
    return value


def one_record(
    records: Iterable[InputRecord], source: Source, way: str | None = None
) -> InputRecord:
    """The one record that was read, with a warning if others were skipped."""
    read, skipped = [], []

    def values() -> Iterator[Tree | Graph]:
        for record in records:
            if record.value is not None:
                read.append(record)
                yield record.value
            elif record.skip:
                skipped.append(SkippedRecord(record.number, record.line or 1, record.skip.cause))

    only(values(), source, way)
    if skipped:
        warn(SkippedRecords(source.name, skipped))
    return read[0]
