"""The table of formats. A new one is a reader, a row here, and its name in `Format`."""

from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Literal, NamedTuple, get_args

from pl_treeiso.formats import (
    brackets,
    compounds,
    edgelist,
    gml,
    graph6,
    graphml,
    json_trees,
    newick,
    nexml,
    nexus,
    phyloxml,
    revbayes,
    sdf,
)
from pl_treeiso.formats.record import FileRecord
from pl_treeiso.formats.source import Source

Format = Literal[
    "newick", "brackets", "nexus", "graphml", "gml", "graph6", "sparse6", "edgelist", "csv",
    "phyloxml", "nexml", "json", "smiles", "sdf", "digraph6", "inchi", "revbayes",
]  # fmt: skip
FORMATS: tuple[Format, ...] = get_args(Format)


class FileFormat(NamedTuple):
    """How to read a format. A text that starts with a match of `signature` has that format."""

    read: Callable[[Source], Iterator[FileRecord]]
    extensions: str = ""
    signature: str | None = None


# Signatures are tried in this order, in any letter case.
READERS: dict[str, FileFormat] = {
    "nexus": FileFormat(nexus.read, ".nex .nexus .nxs", nexus.SIGNATURE),
    "phyloxml": FileFormat(phyloxml.read, ".phyloxml", phyloxml.SIGNATURE),
    "nexml": FileFormat(nexml.read, ".nexml", nexml.SIGNATURE),
    "graphml": FileFormat(graphml.read, ".graphml", graphml.SIGNATURE),
    "gml": FileFormat(gml.read, ".gml", gml.SIGNATURE),
    "sdf": FileFormat(sdf.read, ".sdf .sd .mol", sdf.SIGNATURE),
    "json": FileFormat(json_trees.read, ".json .jsonl", json_trees.SIGNATURE),
    "brackets": FileFormat(brackets.read, "", brackets.SIGNATURE),
    "revbayes": FileFormat(revbayes.read, "", revbayes.SIGNATURE),
    "inchi": FileFormat(compounds.read, ".inchi", compounds.INCHI_SIGNATURE),
    "smiles": FileFormat(compounds.read, ".smi .smiles .cxsmiles .ism .can"),
    "newick": FileFormat(newick.read, ".nwk .newick .nw .tre .tree .trees .treefile .dnd .nhx"),
    "graph6": FileFormat(graph6.read, ".g6 .graph6"),
    "sparse6": FileFormat(graph6.read, ".s6 .sparse6"),
    "digraph6": FileFormat(graph6.read, ".d6 .digraph6"),
    "edgelist": FileFormat(edgelist.read, ".edgelist .edges .el"),
    "csv": FileFormat(edgelist.read, ".csv .tsv"),
}
MOLECULE_FORMATS = ("smiles", "inchi", "sdf")
GRAPH6_FORMATS = ("graph6", "sparse6", "digraph6")

_BY_EXTENSION = {
    extension: name for name, reader in READERS.items() for extension in reader.extensions.split()
}


def format_of_name(name: str) -> str | None:
    """The format that a file's extension suggests, in any letter case and before a ``.gz``."""
    return _BY_EXTENSION.get(PurePath(name.lower().removesuffix(".gz")).suffix) if name else None
