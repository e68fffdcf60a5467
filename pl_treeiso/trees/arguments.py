"""Trees from whatever a caller passes, or a user types on the command line."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Hashable
from typing import TYPE_CHECKING, TypeAlias, Union

from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe, read_stream
from pl_treeiso.trees.formats.detection import Format
from pl_treeiso.trees.formats.graph6 import is_graph6
from pl_treeiso.trees.problems import listing, quote, unreadable
from pl_treeiso.trees.reading import parse_trees, read_trees
from pl_treeiso.trees.tree import Tree

if TYPE_CHECKING:
    import networkx as nx

TreeLike: TypeAlias = Union[Tree, str, os.PathLike[str], "nx.Graph"]

_LONGEST_PATH = 4096


def as_tree(value: TreeLike) -> Tree:
    """A `Tree` from a tree, tree text, a networkx graph, or the `Path` of a file with one tree.

    A ``str`` is always text, so that the meaning of a call does not depend on which files exist.

    >>> as_tree("(a,b);")
    <Tree (()()), 3 nodes>
    """
    if isinstance(value, Tree):
        return value
    if isinstance(value, os.PathLike):
        return _only(read_trees(value), describe(value), "read_trees(path)[0]")
    if isinstance(value, str):
        if not _is_text(value, None):
            raise TreeisoError(
                f"{quote(value, 100)} is not tree text such as '((a,b),c);' or '(()())'. "
                "If it names a file, pass pathlib.Path(name) or read_trees(name)[0]."
            )
        return _only(parse_trees(value), "the text", "pl_treeiso.trees.parse_trees(text)[0]")
    # A graph can exist only once networkx is loaded, so other values need not wait for it.
    if "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph):
        return Tree.from_networkx(value)
    kind = type(value).__name__
    if isinstance(value, list | tuple) and value and isinstance(value[0], Tree):
        raise TreeisoError(f"Expected one tree, not a {kind} of trees. Pick one, as in trees[0].")
    raise TreeisoError(
        f"Expected a tree, not {kind}. Pass a Tree, Newick or bracket text, a networkx graph, "
        "or the pathlib.Path of a file."
    )


def load_trees(
    argument: str, *, root: Hashable | None = None, format: Format | None = None
) -> list[Tree]:
    """The trees of a command-line argument.

    It is ``-`` for standard input, a file, ``FILE#3`` or ``FILE#name`` for one tree of a file
    (counted from 1), or else tree text.

    >>> load_trees("(a,b); (a,b,c);")
    [<Tree (()()), 3 nodes>, <Tree (()()()), 4 nodes>]
    """
    if argument == "-":
        return parse_trees(_read_stdin(), source="standard input", root=root, format=format)
    if _exists(argument):
        return read_trees(argument, root=root, format=format)
    for mark in reversed(list(re.finditer("#", argument[:_LONGEST_PATH]))):
        if _exists(path := argument[: mark.start()]):
            trees = read_trees(path, root=root, format=format)
            return [_pick(trees, argument[mark.end() :], describe(path))]
    if _is_text(argument, format):
        return parse_trees(argument, root=root, format=format)
    raise unreadable(
        describe(argument),
        "no such file. Check the path, or give tree text such as '((a,b),c);' or '(()())'.",
    )


def load_tree(argument: str, *, root: Hashable | None = None, format: Format | None = None) -> Tree:
    """The one tree of a command-line argument. Several are refused, with the way to pick one.

    >>> load_tree("((a,b),c);")
    <Tree ((()())()), 5 nodes>
    """
    trees = load_trees(argument, root=root, format=format)
    if _exists(argument) and argument != "-":
        way = f"{describe(argument + '#1')} to {describe(f'{argument}#{len(trees)}')}"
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
    # Such as '(old) trees.nwk' or '(old)/trees#2'.
    if re.search(r"\)[^()]*(?:/[^()]*|\.[A-Za-z]\w*(?:#[^()]*)?)$", text) and text[-1] != ">":
        return False
    return bool(re.match(r"(?i)[()<]|\[.*\(|>>|:[?-~]+$|graph\s*\[", text))


def _read_stdin() -> str:
    if sys.stdin is None or sys.stdin.closed:
        raise unreadable("standard input", "it is closed. Pipe a tree in, or name a file.")
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read()
    text = read_stream(sys.stdin.buffer, "standard input")
    if not text.strip():
        raise unreadable("standard input", "it is empty. Pipe a tree in, and give '-' only once.")
    return text


def _pick(trees: list[Tree], choice: str, source: str) -> Tree:
    if re.fullmatch(r"[0-9]{1,18}", choice) and 1 <= int(choice) <= len(trees):
        return trees[int(choice) - 1]
    names = {number: tree.name for number, tree in enumerate(trees, 1) if tree.name}
    found = [number for number, name in names.items() if name == choice] or [
        number for number, name in names.items() if _loosely(name) == _loosely(choice)
    ]
    if len(found) == 1:
        return trees[found[0] - 1]
    if found:
        numbers = ", ".join(f"#{number}" for number in found[:8])
        raise TreeisoError(
            f"{len(found):,} trees of {source} are named {quote(choice)}. "
            f"Pick one by its number: {numbers}."
        )
    named = f", or a name: {listing(list(names.values()))}" if names else ""
    raise TreeisoError(
        f"There is no tree {quote(choice)} in {source}. "
        f"After '#', give a number from 1 to {len(trees)}{named}."
    )


def _loosely(name: str) -> str:
    """NEXUS ignores letter case, and writes a space as an underscore."""
    return name.casefold().replace("_", " ")
