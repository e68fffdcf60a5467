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


class Reader(NamedTuple):
    """How to read a format. A text that starts with a match of `signature` has that format."""

    read: Callable[[Source], Iterator[FileRecord]]
    extensions: str = ""
    signature: str | None = None


# Signatures are tried in this order, in any letter case.
READERS: dict[str, Reader] = {
    "nexus": Reader(nexus.read, ".nex .nexus .nxs", nexus.SIGNATURE),
    "phyloxml": Reader(phyloxml.read, ".phyloxml", phyloxml.SIGNATURE),
    "nexml": Reader(nexml.read, ".nexml", nexml.SIGNATURE),
    "graphml": Reader(graphml.read, ".graphml", graphml.SIGNATURE),
    "gml": Reader(gml.read, ".gml", gml.SIGNATURE),
    "sdf": Reader(sdf.read, ".sdf .sd .mol", sdf.SIGNATURE),
    "json": Reader(json_trees.read, ".json .jsonl", json_trees.SIGNATURE),
    "brackets": Reader(brackets.read, "", brackets.SIGNATURE),
    "revbayes": Reader(revbayes.read, "", revbayes.SIGNATURE),
    "inchi": Reader(compounds.read, ".inchi", compounds.INCHI_SIGNATURE),
    "smiles": Reader(compounds.read, ".smi .smiles .cxsmiles .ism .can"),
    "newick": Reader(newick.read, ".nwk .newick .nw .tre .tree .trees .treefile .dnd .nhx"),
    "graph6": Reader(graph6.read, ".g6 .graph6"),
    "sparse6": Reader(graph6.read, ".s6 .sparse6"),
    "digraph6": Reader(graph6.read, ".d6 .digraph6"),
    "edgelist": Reader(edgelist.read, ".edgelist .edges .el"),
    "csv": Reader(edgelist.read, ".csv .tsv"),
}
MOLECULE_FORMATS = ("smiles", "inchi", "sdf")
GRAPH6_FORMATS = ("graph6", "sparse6", "digraph6")

_BY_EXTENSION = {
    extension: name for name, reader in READERS.items() for extension in reader.extensions.split()
}


def format_of_name(name: str) -> str | None:
    """The format that a file's extension suggests, in any letter case and before a ``.gz``."""
    return _BY_EXTENSION.get(PurePath(name.lower().removesuffix(".gz")).suffix) if name else None
