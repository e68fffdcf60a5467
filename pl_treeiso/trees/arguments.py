"""Trees from whatever a caller passes, or a user types on the command line."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Hashable
from typing import TYPE_CHECKING, TypeAlias, Union

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe, read_stream
from pl_treeiso.formats.detection import Format, format_of_name
from pl_treeiso.formats.graph6 import is_graph6
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.trees.molecules import tree_of_molecule
from pl_treeiso.trees.problems import listing, quote, unreadable
from pl_treeiso.trees.reading import (
    Contents,
    parse_trees,
    read_contents,
    read_trees,
)
from pl_treeiso.trees.tree import Tree

if TYPE_CHECKING:
    import networkx as nx
    from rdkit.Chem import Mol

TreeLike: TypeAlias = Union[Tree, str, os.PathLike[str], "nx.Graph", "Mol"]

_LONGEST_PATH = 4096
_IN_A_PATH = r"\.[a-z]{2}\w*(?:#.*)?$|^[.~]*[/\\]|[a-z]{3}[/\\]"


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
    if isinstance(value, os.PathLike):
        return _only(read_trees(value, format=format), describe(value), "read_trees(path)[0]")
    if isinstance(value, str):
        if not _is_text(value, format):
            raise TreeisoError(
                f"{quote(value, 100)} is not tree text such as '((a,b),c);' or '(()())'. "
                "If it names a file, pass pathlib.Path(name) or read_trees(name)[0]."
                + _smiles_hint(value)
            )
        trees = parse_trees(value, format=format)
        return _only(trees, "the text", "pl_treeiso.trees.parse_trees(text)[0]")
    # Such objects can exist only once their library is loaded, so others need not wait for it.
    if "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph):
        return Tree.from_networkx(value)
    if "rdkit.Chem" in sys.modules and isinstance(value, sys.modules["rdkit.Chem"].Mol):
        return Tree(*tree_of_molecule(value))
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
    if argument == "-":
        return parse_trees(_read_stdin(), source="standard input", root=root, format=format)
    if _exists(argument):
        return read_trees(argument, root=root, format=format)
    # C#N is hydrogen cyanide, even beside a file called C.
    if not (_is_smiles(format) and looks_like_smiles(argument)):
        for mark in reversed(list(re.finditer("#", argument[:_LONGEST_PATH]))):
            if _exists(path := argument[: mark.start()]):
                return [_pick(read_contents(path, root, format), argument[mark.end() :])]
    if _is_text(argument, format):
        return parse_trees(argument, root=root, format=format)
    raise unreadable(
        describe(argument),
        "no such file. Check the path, or give tree text such as '((a,b),c);' or '(()())'."
        + _smiles_hint(argument),
    )


def load_tree(argument: str, *, root: Hashable | None = None, format: Format | None = None) -> Tree:
    """The one tree of a command-line argument. Several are refused, with the way to pick one.

    >>> load_tree("((a,b),c);")
    <Tree ((()())()), 5 nodes>
    """
    trees = load_trees(argument, root=root, format=format)
    if _exists(argument) and argument != "-":
        first, last = (describe(f"{argument}#{trees[end].number}") for end in (0, -1))
        way = f"{first} to {last}"
        if names := [tree.name for tree in trees if tree.name]:
            way += f", or by its name after the '#': {listing(names, most=4)}"
        return _only(trees, describe(argument), way)
    source = "standard input" if argument == "-" else "the text"
    return _only(trees, source, "'FILE#1', after saving them to a file")


def _only(trees: list[Tree], source: str, way: str) -> Tree:
    if len(trees) > 1:
        raise TreeisoError(
            f"Expected one tree, but {source} holds {len(trees):,} trees. Pick one, as in {way}."
        )
    return trees[0]


def _exists(path: str) -> bool:
    """Whether there is something at `path`, or may be, behind a folder that cannot be entered."""
    try:
        os.lstat(path)
    except PermissionError:
        return os.sep in path
    except (OSError, ValueError):
        return False
    return True


def _is_text(argument: str, format: str | None) -> bool:
    """Whether an argument is meant as a tree, however malformed, and not as a file's name."""
    text = argument.strip().lstrip("\ufeff")
    if not text or "\n" in text or text.endswith(";") or len(text) > _LONGEST_PATH:
        return True
    if str(format).lower() in ("graph6", "sparse6") and is_graph6(text):
        return True
    if _is_smiles(format):
        # Bad SMILES is text too, unless it has an extension or a folder in it.
        word = text.split()[0]
        is_file = format_of_name(text.partition("#")[0]) or re.search(_IN_A_PATH, word)
        return looks_like_smiles(word) or not is_file
    # Such as '(old) trees.nwk' or '(old)/trees#2'.
    if re.search(r"\)[^()]*(?:/[^()]*|\.[A-Za-z]\w*(?:#[^()]*)?)$", text) and text[-1] != ">":
        return False
    return bool(re.match(r"(?i)[()<]|\[?\s*\{\s*\"|\[.*\(|>>|:[?-~]+$|graph\s*\[", text))


def _is_smiles(format: str | None) -> bool:
    return str(format).lower() == "smiles"


def _smiles_hint(argument: str) -> str:
    return f" {SMILES_HINT}" if looks_like_smiles(argument) else ""


def _read_stdin() -> str:
    if sys.stdin is None or sys.stdin.closed:
        raise unreadable("standard input", "it is closed. Pipe a tree in, or name a file.")
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read()
    text = read_stream(sys.stdin.buffer, "standard input")
    if not text.strip():
        raise unreadable("standard input", "it is empty. Pipe a tree in, and give '-' only once.")
    return text


def _pick(contents: Contents, choice: str) -> Tree:
    source, records = contents
    if re.fullmatch(r"[0-9]{1,18}", choice) and 1 <= int(choice) <= len(records):
        return contents.tree(int(choice))
    names = {number: each.name for number, each in enumerate(records, 1) if each.name}
    found = [number for number, name in names.items() if name == choice] or [
        number for number, name in names.items() if _loosely(name) == _loosely(choice)
    ]
    if len(found) == 1:
        return contents.tree(found[0])
    if found:
        numbers = ", ".join(f"#{number}" for number in found[:8])
        raise TreeisoError(
            f"{len(found):,} trees of {source} are named {quote(choice)}. "
            f"Pick one by its number: {numbers}."
        )
    named = f", or a name: {listing(list(names.values()))}" if names else ""
    raise TreeisoError(
        f"There is no tree {quote(choice)} in {source}. "
        f"After '#', give a number from 1 to {len(records)}{named}."
    )


def _loosely(name: str) -> str:
    """NEXUS ignores letter case, and writes a space as an underscore."""
    return name.casefold().replace("_", " ")
