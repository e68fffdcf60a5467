"""Graphs from files, from whatever a caller passes, and from the command line."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TypeAlias, Union

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import PathLike
from pl_treeiso.formats.arguments import exists, is_networkx, is_rdkit
from pl_treeiso.formats.detection import check_format, read_source
from pl_treeiso.formats.messages import at_line, unreadable
from pl_treeiso.formats.networkx_graphs import record_of_networkx
from pl_treeiso.formats.options import DEFAULT_OPTIONS, ReadOptions
from pl_treeiso.formats.record import BadRecord, GraphRecord
from pl_treeiso.formats.registry import Format
from pl_treeiso.formats.source import Source
from pl_treeiso.graphs.conversion import one_record
from pl_treeiso.graphs.graph import Graph, graph_of_record
from pl_treeiso.graphs.records import argument_records
from pl_treeiso.graphs.values import value_record
from pl_treeiso.trees.arguments import TreeLike
from pl_treeiso.trees.reading import report_skips
from pl_treeiso.trees.skipped import SkippedRecord
from pl_treeiso.trees.tree import Tree, tree_of_record
from pl_treeiso.user_warnings import warn

GraphLike: TypeAlias = Union[Graph, TreeLike]  # noqa: UP007


def read_graphs(path: PathLike, *, format: Format | None = None) -> list[Graph]:
    r"""Every record of a file as a `Graph`: trees, networks, and molecules with rings or salts.

    Records that cannot be read are skipped, with one ``SkippedRecords`` warning.

    Args:
        path: a text file in any usual encoding, which may be gzip.
        format: as in :func:`~pl_treeiso.read_trees`.

    >>> path = getfixture("tmp_path") / "two.smi"
    >>> _ = path.write_text("c1ccccc1 benzene\n[Na+].[Cl-] salt\n")
    >>> read_graphs(path)
    [<Graph 'benzene', 6 atoms, 6 bonds>, <Graph 'salt', 2 atoms, 0 bonds>]
    """
    if not isinstance(path, str | os.PathLike):
        raise TreeisoError(f"read_graphs takes the path of a file, not {type(path).__name__}.")
    source = Source.of_file(path, ReadOptions(format, details=True))
    graphs, skipped = [], []
    for number, record in enumerate(read_source(source), 1):
        if isinstance(record, BadRecord):
            skipped.append(SkippedRecord(number, record.line or 1, record.cause))
        elif isinstance(record, GraphRecord):
            graphs.append(graph_of_record(record, number, source.code_page))
            if record.doubt:
                source.note(f"In {source.name}: {record.doubt}")
        else:
            graphs.append(Graph.from_tree(tree_of_record(record, number, source.code_page)))
    if len(skipped) == 1 and not graphs:
        raise unreadable(at_line(source.name, skipped[0].line), skipped[0].cause)
    report_skips(source, skipped, len(graphs) + len(skipped), "can be read")
    return graphs


def as_graph(value: GraphLike, format: Format | None = None) -> Graph:
    """A `Graph` from whatever `as_tree_or_graph` takes.

    >>> as_graph("C1CC1").edge_labels
    ('-', '-', '-')
    """
    if is_networkx(value):
        return graph_of_record(record_of_networkx(value, "the graph"))
    found = as_tree_or_graph(value, format)
    return Graph.from_tree(found) if isinstance(found, Tree) else found


def as_tree_or_graph(
    value: GraphLike, format: Format | None = None, *, options: ReadOptions | None = None
) -> Tree | Graph:
    """A `Tree` if the value is one, and else a `Graph`.

    The value is either of those, text, a networkx graph, an RDKit molecule, or the `Path` of a
    file. A ``str`` is always text. It is SMILES or InChI if it can be nothing else.

    >>> as_tree_or_graph("CCO"), as_tree_or_graph("c1ccccc1")
    (<Tree ((())), 3 nodes, unrooted>, <Graph 'c1ccccc1', 6 atoms, 6 bonds>)
    """
    options = options or DEFAULT_OPTIONS
    options = replace(options, format=format or options.format, details=True)
    check_format(options.format)
    name = (
        "the molecule" if is_rdkit(value) else "the text" if isinstance(value, str) else "the graph"
    )
    source = Source("", name, options)
    record = value_record(value, 1, source, options.format in ("smiles", "inchi"))
    if record.value is None:
        assert record.skip
        if value is None or isinstance(value, float):
            raise TreeisoError(
                f"Expected a tree or a graph, not {type(value).__name__}: {record.skip.cause}"
            )
        raise unreadable(name, record.skip.cause)
    for note in source.notes:
        warn(note)
    return record.value


def load_one(
    argument: str,
    options: ReadOptions = DEFAULT_OPTIONS,
    notes: list[str] | None = None,
    among_molecules: bool = False,
) -> Tree | Graph:
    """The one tree or graph of a command-line argument. Several are refused, with a way to pick.

    The reader's notes are added to `notes`, or else become warnings. `among_molecules` makes any
    text that names no file SMILES, however malformed.
    """
    is_file = argument == "-" or exists(argument) or exists(argument.rpartition("#")[0])
    if among_molecules and not is_file and not argument.lstrip().startswith("("):
        options = replace(options, format="smiles")
    records = argument_records(argument, replace(options, burnin=0, details=True))
    value = one_record(records, records.origin).value
    assert value is not None
    for note in records.notes:
        (warn if notes is None else notes.append)(note)
    return value
