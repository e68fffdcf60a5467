"""Trees from text and files in any of the formats."""

import os
from collections.abc import Hashable, Iterator

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import PathLike, describe
from pl_treeiso.formats.detection import read_source
from pl_treeiso.formats.messages import at_line, unreadable
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.record import BadRecord, FileRecord, GraphRecord
from pl_treeiso.formats.registry import Format
from pl_treeiso.formats.source import Source
from pl_treeiso.trees.from_graph import is_tree, no_tree_error, why_no_tree, with_root
from pl_treeiso.trees.skipped import SkippedRecord, SkippedRecords
from pl_treeiso.trees.tree import Tree, tree_of_record
from pl_treeiso.user_warnings import warn


def read_trees(
    path: PathLike, *, root: Hashable | None = None, format: Format | None = None
) -> list[Tree]:
    r"""All the trees of a file: at least one, or an error that gives the cause and the place.

    Molecules and networks that are no trees are skipped, with one `SkippedRecords` warning.
    :func:`~pl_treeiso.read_graphs` reads those too.

    Args:
        path: a text file in any usual encoding, which may be gzip.
        root: the name of the node from which to hang a graph. Other formats take none.
            A function that gives the name is called for a graph, and passed over otherwise.
        format: one of `FORMATS`. By default the content and the extension decide.

    >>> path = getfixture("tmp_path") / "family.csv"
    >>> _ = path.write_text("parent,child\nann,bob\nann,cy\n")
    >>> read_trees(path)
    [<Tree (()()), 3 nodes>]
    >>> read_trees(path, root="bob")
    [<Tree ((())), 3 nodes>]
    """
    if not isinstance(path, str | os.PathLike):
        raise TreeisoError(
            f"read_trees takes a path, not {type(path).__name__}. For text, use parse_trees."
        )
    if isinstance(path, str) and path.lstrip().startswith("(") and not os.path.exists(path):
        raise unreadable(describe(path), "no such file. For tree text, use Tree.parse.")
    return list(trees_of(Source.of_file(path, ReadOptions(format, root, details=True))))


def parse_trees(
    text: str,
    *,
    source: str = "the text",
    root: Hashable | None = None,
    format: Format | None = None,
) -> list[Tree]:
    """All the trees of a text, as `read_trees` gives them for a file.

    `source` names the text in errors. If it is a file name, its extension helps to tell the format.

    >>> parse_trees("(a,b); ((a,b),c);")
    [<Tree (()()), 3 nodes>, <Tree ((()())()), 5 nodes>]
    """
    if not isinstance(text, str):
        raise TreeisoError(
            f"parse_trees takes text, not {type(text).__name__}. For a file, use read_trees."
        )
    opened = Source.of_text(text, source, ReadOptions(format, root, details=True))
    opened.filename = source
    return list(trees_of(opened))


def trees_of(source: Source) -> Iterator[Tree]:
    """At least one tree, and then one warning about all the other records."""
    skipped, number = [], 0
    for number, record in enumerate(read_source(source), 1):
        if isinstance(record, BadRecord):
            skipped.append(SkippedRecord(number, record.line or 1, record.cause))
        elif isinstance(record, GraphRecord) and record.kind != "graph" and not is_tree(record):
            skipped.append(SkippedRecord(number, record.line or 1, why_no_tree(record)))
        else:
            yield one_tree(record, source, number)
    if number == len(skipped) == 1:
        one_tree(record, source, number)
    report_skips(source, skipped, number, "is a tree")


def one_tree(record: FileRecord, source: Source, number: int | None) -> Tree:
    """The tree of a record, or the error that says why it is none."""
    if isinstance(record, GraphRecord) and not is_tree(record):
        raise no_tree_error(record, source.name)
    record = with_root(record, source.options.root, source.name)
    if isinstance(record, BadRecord):
        raise unreadable(at_line(source.name, record.line), record.cause)
    return tree_of_record(record, number, source.code_page)


def report_skips(source: Source, skipped: list[SkippedRecord], count: int, verb: str) -> None:
    """Warn of skipped records and of the reader's choices, or refuse if nothing was read."""
    warning = SkippedRecords(source.name, skipped)
    if len(skipped) == count:
        raise unreadable(source.name, f"none of its {count:,} records {verb}. {warning.causes()}")
    for note in source.notes:
        warn(note)
    if skipped:
        warn(warning)
