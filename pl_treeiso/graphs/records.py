"""Lazy streams of the trees and graphs in a file, a command-line argument or an iterable."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.files import PathLike
from pl_treeiso.formats.arguments import (
    STANDARD_INPUT,
    argument_source,
    exists,
    is_networkx,
    is_rdkit,
    pick,
    text_source,
    with_bare_smiles,
)
from pl_treeiso.formats.detection import check_format, read_source
from pl_treeiso.formats.messages import at_line, unreadable, warn
from pl_treeiso.formats.molecules import chem, read_molecule
from pl_treeiso.formats.networkx_graphs import record_of_networkx
from pl_treeiso.formats.options import DEFAULT_OPTIONS, ReadOptions
from pl_treeiso.formats.record import BadRecord, FileRecord, GraphRecord
from pl_treeiso.formats.smiles import MISSING, is_structure, looks_like_smiles, read_structure
from pl_treeiso.formats.source import Source
from pl_treeiso.graphs.editing import collapsed
from pl_treeiso.graphs.graph import Graph, graph_of_record
from pl_treeiso.graphs.molecules import to_rdkit
from pl_treeiso.trees.arguments import only
from pl_treeiso.trees.from_graph import is_molecule, is_tree, with_root
from pl_treeiso.trees.skipped import SkippedRecord, SkippedRecords
from pl_treeiso.trees.tree import Tree, tree_of_record

__all__ = [
    "InputRecord",
    "ReadOptions",
    "Records",
    "Skip",
    "argument_records",
    "file_records",
    "value_records",
]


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


class Records:
    """Records that are read as they are asked for, and only once.

    Attributes:
        source: how messages name their origin.
        is_file: whether they are all those of a file or of standard input.
        notes: what the user should know about the reading. They are complete at the end.
    """

    def __init__(self, records: Iterator[InputRecord], source: Source, is_file: bool) -> None:
        self._records, self.origin, self.is_file = records, source, is_file
        self.source, self.notes = source.name, source.notes

    def __iter__(self) -> Iterator[InputRecord]:
        return self._records


def file_records(path: PathLike, options: ReadOptions = DEFAULT_OPTIONS) -> Records:
    """The records of a file. If none can be read, the stream ends with an error."""
    source = Source.of_file(path, options)
    return Records(source_records(source), source, is_file=True)


def argument_records(argument: str, options: ReadOptions = DEFAULT_OPTIONS) -> Records:
    """The records of ``-``, a file, ``FILE#3``, ``FILE#name``, tree text, SMILES or InChI.

    >>> [record.value for record in argument_records("(a,b); ((a)#H1,#H1);")]
    [<Tree (()()), 3 nodes>, <Graph, 3 vertices, 3 edges, directed>]
    """
    if not exists(argument):
        options = with_bare_smiles(argument, options)
    source, choice = argument_source(argument, options)
    is_file = choice is None and (bool(source.filename) or source.name == STANDARD_INPUT)
    if choice is not None:
        number, record = pick(read_source(source), choice, source.name)
        return Records(_converted([(number, record)], source), source, is_file)
    return Records(source_records(source, is_file), source, is_file)


def source_records(source: Source, with_burnin: bool = True) -> Iterator[InputRecord]:
    numbered = enumerate(read_source(source), 1)
    burnin = source.options.burnin if with_burnin else 0
    if 0 < burnin < 1:
        burnin = _share(burnin, sum(1 for _ in read_source(source)))
    yield from _converted(_after_burnin(numbered, int(burnin), source), source)


def _share(fraction: float, count: int) -> int:
    # 0.29 * 100 is a little below 29.
    return min(int(round(fraction * count, 6)), max(count - 1, 0))


def _after_burnin(items: Iterator[Any], count: int, source: Source) -> Iterator[Any]:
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


def _converted(records: Iterable[tuple[int, FileRecord]], source: Source) -> Iterator[InputRecord]:
    count, first_skips, has_value = 0, [], False
    for number, record in records:
        converted = _input_record(record, number, source)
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


def _input_record(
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
        value = _collapsed(value, options.collapse, source)
    if options.standardizes and not is_molecule(record):
        source.note(f"Only molecules are standardized, and {source.name} holds other records.")
    return InputRecord(value, number, record.line, record.name)


def _collapsed(value: Tree | Graph, length: float, source: Source) -> Tree | Graph:
    if isinstance(value, Tree) and value.lengths is not None:
        return collapsed(value, length)
    which = "trees without branch lengths" if isinstance(value, Tree) else "networks and graphs"
    source.note(f"No branch was collapsed in the {which} of {source.name}.")
    return value


def value_records(
    values: Iterable[Any] | PathLike,
    options: ReadOptions = DEFAULT_OPTIONS,
    caller: str = "classify",
) -> Records:
    """The records of a caller's trees, graphs, molecules and texts, or of the `Path` of a file.

    A missing value or a bad molecule is skipped. Any other fault is an error that gives its index.

    >>> [record.skip and record.skip.kind for record in value_records(["CCO", None, "C(C"])]
    [None, 'missing value', 'invalid SMILES']
    """
    if isinstance(values, os.PathLike):
        return file_records(values, options)
    check_format(options.format)
    if advice := _why_no_collection(values):
        raise TreeisoError(
            f"{caller} takes a list of trees, graphs or molecules, not {type(values).__name__}. "
            f"{advice}"
        )
    source = Source("", "the list", options)
    return Records(_value_records(values, source), source, is_file=False)


def _why_no_collection(values: object) -> str | None:
    if isinstance(values, str | bytes):
        return "For a file, pass pathlib.Path(name), or use pt.read_trees(path)."
    if isinstance(values, Mapping):
        return "Pass list(mapping.values()), since the answer gives indices."
    if isinstance(values, Set):
        return "The answer gives indices, so pass them in an order, as a list."
    if hasattr(values, "columns"):
        return "Pass one column, as in frame['smiles']."
    is_group = type(values).__module__.startswith("pl_treeiso.groups")
    if is_group or is_networkx(values) or not isinstance(values, Iterable):
        return "Put one in a list. For a file, use pt.read_trees(path)."
    return None if getattr(values, "ndim", 1) == 1 else "Pass an array of one dimension."


def _value_records(values: Iterable[Any], source: Source) -> Iterator[InputRecord]:
    burnin = source.options.burnin
    if 0 < burnin < 1:
        values = list(values)
        burnin = _share(burnin, len(values))
    first_skip, has_value = None, False
    is_chemical = source.options.format in ("smiles", "inchi", "sdf")
    for number, value in _after_burnin(enumerate(values, 1), int(burnin), source):
        try:
            record = value_record(value, number, source, is_chemical)
        except TreeisoError as error:
            if isinstance(error, LimitError) or not (is_chemical and isinstance(value, str)):
                raise type(error)(f"trees[{number - 1}]: {error}") from None
            chem()
            record = InputRecord(None, number, skip=Skip("unreadable text", str(error)))
        if record.value is not None:
            has_value, is_chemical = True, is_chemical or record.value.is_molecule
        elif record.skip and not first_skip:
            first_skip = f"trees[{number - 1}]: {record.skip.cause}"
        yield record
    if first_skip and not has_value:
        raise TreeisoError(f"None of the values can be read. {first_skip}")


def value_record(value: Any, number: int, source: Source, is_chemical: bool = False) -> InputRecord:
    """The record of one value. Among molecules, any word is taken for SMILES."""
    options = source.options
    if isinstance(value, Tree | Graph):
        return _edited(value, number, source)
    if isinstance(value, str):
        if _is_one_structure(text := value.strip(), options.format, is_chemical):
            chem()
            return _input_record(read_structure(text, options), number, source)
        inner = text_source(value, options)
    elif isinstance(value, os.PathLike):
        inner = Source.of_file(value, options)
    else:
        return _input_record(_object_record(value, options), number, source, in_file=False)
    inner.notes = source.notes
    way = "read_graphs(path)[0]" if inner.filename else "pl_treeiso.trees.parse_trees(text)[0]"
    return one_record(source_records(inner, with_burnin=False), inner, way)._replace(number=number)


def _is_one_structure(text: str, format: str | None, is_chemical: bool) -> bool:
    if format not in (None, "smiles", "inchi", "sdf") or text.startswith("("):
        return False
    if is_chemical:
        return text in MISSING or looks_like_smiles(text) or is_structure(text)
    return is_structure(text) or (text in MISSING and text != "")


def _object_record(value: object, options: ReadOptions) -> FileRecord:
    if is_rdkit(value):
        return read_molecule(value, options)
    if is_networkx(value):
        return record_of_networkx(value, "the graph", options.root)
    # RDKit gives None for what it cannot read, and pandas has three ways to mark a gap.
    is_nan = isinstance(value, Real) and value != value
    if value is None or is_nan or type(value).__name__ in ("NAType", "NaTType"):
        return BadRecord("missing value", f"it is {value}: missing, or RDKit could not read it.")
    kind = type(value).__name__
    if isinstance(value, list | tuple) and value and isinstance(value[0], Tree | Graph):
        raise TreeisoError(f"Expected one tree, not a {kind} of trees. Pick one, as in trees[0].")
    raise TreeisoError(
        f"Expected a tree or a graph, not {kind}. Pass a Tree, a Graph, Newick, bracket or SMILES "
        "text, a networkx graph, an RDKit molecule, or the pathlib.Path of a file."
    )


def _edited(value: Tree | Graph, number: int, source: Source) -> InputRecord:
    """A tree or a graph that was read before, with the options that can still apply."""
    options, title = source.options, value.name
    if options.standardizes and value.is_molecule:
        found = _input_record(read_molecule(to_rdkit(value), options), number, source)
        if found.value is None:
            return found
        value = replace(found.value, name=value.name, number=value.number)
    if options.collapse is not None:
        value = _collapsed(value, options.collapse, source)
    return InputRecord(value, number, None, title)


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
