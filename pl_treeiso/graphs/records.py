"""Lazy streams of the trees and graphs in a file, a command-line argument or an iterable."""

import os
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.files import PathLike
from pl_treeiso.formats.arguments import (
    STANDARD_INPUT,
    argument_source,
    exists,
    is_networkx,
    pick,
    with_bare_smiles,
)
from pl_treeiso.formats.detection import check_format, read_source
from pl_treeiso.formats.molecules import chem
from pl_treeiso.formats.options import DEFAULT_OPTIONS, ReadOptions
from pl_treeiso.formats.source import Source
from pl_treeiso.graphs.conversion import (
    InputRecord,
    Skip,
    after_burnin,
    burnin_count,
    input_records,
    source_records,
)
from pl_treeiso.graphs.values import value_record

__all__ = [
    "InputRecord",
    "ReadOptions",
    "Records",
    "Skip",
    "argument_records",
    "file_records",
    "value_records",
]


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
        return Records(input_records([(number, record)], source), source, is_file)
    return Records(source_records(source, is_file), source, is_file)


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
        burnin = burnin_count(burnin, len(values))
    first_skip, has_value = None, False
    is_chemical = source.options.format in ("smiles", "inchi", "sdf")
    for number, value in after_burnin(enumerate(values, 1), int(burnin), source):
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
