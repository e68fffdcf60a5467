"""The record of one value that a caller passes: text, a path, a graph or a molecule."""

import os
from dataclasses import replace
from numbers import Real
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.arguments import (
    is_networkx,
    is_rdkit,
    text_source,
)
from pl_treeiso.formats.molecules import chem, read_molecule
from pl_treeiso.formats.networkx_graphs import record_of_networkx
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.record import BadRecord, FileRecord
from pl_treeiso.formats.smiles import MISSING, is_structure, looks_like_smiles, read_structure
from pl_treeiso.formats.source import Source
from pl_treeiso.graphs.conversion import (
    InputRecord,
    collapsed_or_noted,
    input_record,
    one_record,
    source_records,
)
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.molecules import to_rdkit
from pl_treeiso.trees.tree import Tree


def value_record(value: Any, number: int, source: Source, is_chemical: bool = False) -> InputRecord:
    """The record of one value. Among molecules, any word is taken for SMILES."""
    options = source.options
    if isinstance(value, Tree | Graph):
        return _edited(value, number, source)
    if isinstance(value, str):
        if _is_one_structure(text := value.strip(), options.format, is_chemical):
            chem()
            return input_record(read_structure(text, options), number, source)
        inner = text_source(value, options)
    elif isinstance(value, os.PathLike):
        inner = Source.of_file(value, options)
    else:
        return input_record(_object_record(value, options), number, source, in_file=False)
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
        found = input_record(read_molecule(to_rdkit(value), options), number, source)
        if found.value is None:
            return found
        value = replace(found.value, name=value.name, number=value.number)
    if options.collapse is not None:
        value = collapsed_or_noted(value, options.collapse, source)
    return InputRecord(value, number, None, title)
