"""Trees from text and files in any of the formats."""

import os
import re
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from pl_treeiso.errors import TreeisoError, unknown_name
from pl_treeiso.files import PathLike, Text, describe, read_text
from pl_treeiso.formats.brackets import is_brackets, parse_brackets
from pl_treeiso.formats.detection import FORMATS, Format, detect, format_of_name
from pl_treeiso.formats.edgelist import parse_edges
from pl_treeiso.formats.gml import parse_gml
from pl_treeiso.formats.graph6 import parse_graph6
from pl_treeiso.formats.graphml import parse_graphml
from pl_treeiso.formats.json_trees import parse_json
from pl_treeiso.formats.newick import parse_newick
from pl_treeiso.formats.nexml import parse_nexml
from pl_treeiso.formats.nexus import parse_nexus
from pl_treeiso.formats.phyloxml import parse_phyloxml
from pl_treeiso.formats.sdf import parse_sdf
from pl_treeiso.formats.smiles import parse_smiles
from pl_treeiso.trees.problems import SkippedRecord, SkippedRecords, own_root, unreadable, warn
from pl_treeiso.trees.record import Fault, TreeRecord
from pl_treeiso.trees.tree import Tree

# Text that was copied from Markdown with its fence.
_FENCED = re.compile(r"\s*+```\w*+[ \t]*+\n((?:(?!```).*+\n)*+)```\s*+")
_READERS: dict[str, Callable[[str, str], Sequence[TreeRecord | Fault]]] = {
    "newick": parse_newick,
    "brackets": parse_brackets,
    "nexus": parse_nexus,
    "phyloxml": parse_phyloxml,
    "nexml": parse_nexml,
    "smiles": parse_smiles,
    "sdf": parse_sdf,
}
_GRAPH_READERS = {
    "graphml": parse_graphml,
    "gml": parse_gml,
    "graph6": parse_graph6,
    "sparse6": parse_graph6,
    "edgelist": parse_edges,
    "csv": parse_edges,
}


class Contents(NamedTuple):
    """The records of a file in their order, be they trees or not."""

    source: str
    records: list[Tree | Fault]

    def trees(self) -> list[Tree]:
        """At least one tree, with one warning about all the other records."""
        trees = [record for record in self.records if isinstance(record, Tree)]
        if len(trees) == len(self.records):
            return trees
        if len(self.records) == 1:
            return [self.tree(1)]
        faults = ((n, each) for n, each in enumerate(self.records, 1) if isinstance(each, Fault))
        skipped = SkippedRecords(
            self.source, (SkippedRecord(n, f.line, f.cause) for n, f in faults)
        )
        if not trees:
            cause = f"none of its {len(self.records):,} records is a tree. {skipped.causes()}"
            raise unreadable(self.source, cause)
        warn(skipped)
        return trees

    def tree(self, number: int) -> Tree:
        """The record at a place, counted from 1, or the error that says why it is no tree."""
        record = self.records[number - 1]
        if isinstance(record, Fault):
            raise unreadable(f"{self.source}, line {record.line}", record.cause)
        return record


def read_trees(
    path: PathLike, *, root: Hashable | None = None, format: Format | None = None
) -> list[Tree]:
    r"""All the trees of a file: at least one, or an error that gives the cause and the place.

    Molecules and networks that are no trees are skipped, with one `SkippedRecords` warning.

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
    return read_contents(path, root, format).trees()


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
    return parse_contents(text, source, root, format, format_of_name(source)).trees()


def read_contents(path: PathLike, root: Hashable | None, format: str | None) -> Contents:
    """The records of a file."""
    suggested = format_of_name(os.fsdecode(path))
    return parse_contents(read_text(path), describe(path), root, format, suggested)


def parse_contents(
    text: str, source: str, root: Hashable | None, format: str | None, suggested: str | None = None
) -> Contents:
    """The records of a text, in `format` or else in the one that it seems to have."""
    code_page = text.code_page if isinstance(text, Text) else None
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):
        text = "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1]
    chosen = None if format is None else str(format).lower()
    if chosen is not None and chosen not in FORMATS:
        raise unknown_name("format", format, FORMATS)
    if not text.strip():
        raise unreadable(source, "it is empty. A tree looks like '((a,b),c);' or '(()())'.")
    chosen = chosen or detect(text, source, suggested)
    if chosen == "newick" and is_brackets(text):
        chosen = "brackets"
    found: Sequence[TreeRecord | Fault]
    if chosen in _GRAPH_READERS:
        found = _GRAPH_READERS[chosen](text, source, root() if callable(root) else root)
    elif chosen == "json":
        found = parse_json(text, source, root)
    elif root is not None and not callable(root):
        raise own_root(source, root, chosen)
    else:
        found = _READERS[chosen](text, source)
    if not found:
        raise unreadable(source, "it holds no tree. A tree looks like '((a,b),c);' or '(()())'.")
    records = [
        record if isinstance(record, Fault) else Tree(*record, number, code_page)
        for number, record in enumerate(found, 1)
    ]
    return Contents(source, records)
