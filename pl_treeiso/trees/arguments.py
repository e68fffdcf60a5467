"""Trees from whatever a caller passes, or a user types on the command line."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeVar, Union

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe
from pl_treeiso.formats.arguments import argument_source, is_networkx, is_rdkit, pick, text_source
from pl_treeiso.formats.detection import format_of, read_source
from pl_treeiso.formats.messages import listing, unreadable
from pl_treeiso.formats.molecules import read_molecule
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.registry import Format
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.formats.source import Source
from pl_treeiso.trees.reading import one_tree, trees_of
from pl_treeiso.trees.tree import Tree

if TYPE_CHECKING:
    import networkx as nx
    from rdkit.Chem import Mol

TreeLike: TypeAlias = Union[Tree, str, os.PathLike[str], "nx.Graph", "Mol"]

_MOST_TO_COUNT = 1000


def as_tree(value: TreeLike, format: Format | None = None) -> Tree:
    """A `Tree` from a tree, text, a networkx graph, an RDKit molecule, or the `Path` of a file.

    A ``str`` is always text, so that the meaning of a call does not depend on which files exist.
    `format` applies to text and files, and SMILES text needs it.

    >>> as_tree("(a,b);")
    <Tree (()()), 3 nodes>
    >>> as_tree("CC=O", format="smiles").names
    ('CH3', 'CH', 'O')
    """
    if isinstance(value, Tree):
        return value
    options = ReadOptions(format, details=True)
    if isinstance(value, os.PathLike):
        source = Source.of_file(value, options)
        return only(trees_of(source), source, "read_trees(path)[0]")
    if isinstance(value, str):
        source = _declared(text_source(value, options))
        return only(trees_of(source), source, "pl_treeiso.trees.parse_trees(text)[0]")
    if is_networkx(value):
        return Tree.from_networkx(value)
    if is_rdkit(value):
        return one_tree(read_molecule(value, options), Source("", "the molecule", options), None)
    kind = type(value).__name__
    if isinstance(value, list | tuple) and value and isinstance(value[0], Tree):
        raise TreeisoError(f"Expected one tree, not a {kind} of trees. Pick one, as in trees[0].")
    raise TreeisoError(
        f"Expected a tree, not {kind}. Pass a Tree, Newick or bracket text, a networkx graph, "
        "an RDKit molecule, or the pathlib.Path of a file."
    )


def load_trees(
    argument: str, *, root: Hashable | None = None, format: Format | None = None
) -> list[Tree]:
    """The trees of a command-line argument.

    It is ``-`` for standard input, a file, ``FILE#3`` or ``FILE#name`` for one tree of a file
    (by its `Tree.number`), or else tree text.

    >>> load_trees("(a,b); (a,b,c);")
    [<Tree (()()), 3 nodes>, <Tree (()()()), 4 nodes>]
    """
    return list(_load(argument, root, format)[0])


def load_tree(argument: str, *, root: Hashable | None = None, format: Format | None = None) -> Tree:
    """The one tree of a command-line argument. Several are refused, with the way to pick one.

    >>> load_tree("((a,b),c);")
    <Tree ((()())()), 5 nodes>
    """
    return only(*_load(argument, root, format))


def _load(
    argument: str, root: Hashable | None, format: str | None
) -> tuple[Iterator[Tree], Source]:
    source, choice = argument_source(argument, ReadOptions(format, root, details=True))
    if choice is None:
        return trees_of(source if source.filename else _declared(source)), source
    number, record = pick(read_source(source), choice, source.name)
    return iter([one_tree(record, source, number)]), source


def _declared(source: Source) -> Source:
    """These functions take SMILES text only where `format` says so."""
    first_word = next(iter(source.sample[:10_000].split(maxsplit=1)), "")
    if (
        not source.options.format
        and looks_like_smiles(first_word)
        and format_of(source) == "smiles"
    ):
        raise unreadable(source.name, f"it is neither a tree nor an edge list. {SMILES_HINT}")
    return source


class _Numbered(Protocol):
    @property
    def name(self) -> str | None: ...
    @property
    def number(self) -> int | None: ...


Item = TypeVar("Item", bound=_Numbered)


def only(items: Iterator[Item], source: Source, way: str | None = None) -> Item:
    """The one item of a source. Of several, only a few small ones are read, for the message.

    `way` shows how to pick one. By default it is that of the command line.
    """
    found = list(islice(items, 2))
    if len(found) == 1:
        return found[0]
    is_counted = len(source.sample) < 2**16
    if is_counted:
        found += islice(items, _MOST_TO_COUNT - 1)
    is_counted = is_counted and len(found) <= _MOST_TO_COUNT
    if way is None and source.filename:
        first, last = (describe(f"{source.filename}#{found[end].number}") for end in (0, -1))
        way = f"{first} to {last}" if is_counted else first
        if names := [item.name for item in found if item.name]:
            shown = listing(names if is_counted else names[:4], most=4)
            way += f", or by its name after the '#': {shown}"
    way = way or "'FILE#1', after saving them to a file"
    noun = "molecule" if getattr(found[0], "is_molecule", False) else "tree"
    noun = "graph" if noun == "tree" and not isinstance(found[0], Tree) else noun
    count = f"{len(found):,}" if is_counted else "several"
    raise TreeisoError(
        f"Expected one {noun}, but {source.name} holds {count} {noun}s. Pick one, as in {way}."
    )
