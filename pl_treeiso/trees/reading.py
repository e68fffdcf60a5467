"""Trees from text and files in any of the formats."""

import os
from collections.abc import Hashable

from pl_treeiso.errors import TreeisoError, unknown
from pl_treeiso.files import PathLike, Text, describe, read_text
from pl_treeiso.trees.formats.brackets import is_brackets, parse_brackets
from pl_treeiso.trees.formats.detection import FORMATS, Format, detect, format_of_name
from pl_treeiso.trees.formats.edgelist import parse_edges
from pl_treeiso.trees.formats.gml import parse_gml
from pl_treeiso.trees.formats.graph6 import parse_graph6
from pl_treeiso.trees.formats.graphml import parse_graphml
from pl_treeiso.trees.formats.newick import parse_newick
from pl_treeiso.trees.formats.nexus import parse_nexus
from pl_treeiso.trees.problems import quote, unreadable
from pl_treeiso.trees.tree import Tree

_ROOTED_READERS = {"newick": parse_newick, "brackets": parse_brackets, "nexus": parse_nexus}
_GRAPH_READERS = {
    "graphml": parse_graphml,
    "gml": parse_gml,
    "graph6": parse_graph6,
    "sparse6": parse_graph6,
    "edgelist": parse_edges,
    "csv": parse_edges,
}


def read_trees(
    path: PathLike, *, root: Hashable | None = None, format: Format | None = None
) -> list[Tree]:
    r"""All the trees of a file: at least one, or an error that gives the cause and the place.

    Args:
        path: a text file in any usual encoding.
        root: the name of the node from which to hang a graph. Newick and NEXUS take none.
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
    suggested = format_of_name(os.fsdecode(path))
    return _parse(read_text(path), describe(path), root, format, suggested)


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
    return _parse(text, source, root, format, format_of_name(source))


def _parse(
    text: str, source: str, root: Hashable | None, format: str | None, suggested: str | None
) -> list[Tree]:
    code_page = text.code_page if isinstance(text, Text) else None
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    chosen = None if format is None else str(format).lower()
    if chosen is not None and chosen not in FORMATS:
        raise unknown("format", format, FORMATS)
    if not text.strip():
        raise unreadable(source, "it is empty. A tree looks like '((a,b),c);' or '(()())'.")
    chosen = chosen or detect(text, source, suggested)
    if chosen == "newick" and is_brackets(text):
        chosen = "brackets"
    if chosen in _GRAPH_READERS:
        trees = _GRAPH_READERS[chosen](text, source, root() if callable(root) else root)
    elif root is not None and not callable(root):
        raise TreeisoError(
            f"Cannot root {source} at {quote(root)}: a root can be named only in a graph or an "
            f"edge list, and the {chosen} format has its own. Leave the root out."
        )
    else:
        trees = _ROOTED_READERS[chosen](text, source)
    if not trees:
        raise unreadable(source, "it holds no tree. A tree looks like '((a,b),c);' or '(()())'.")
    return [Tree(*tree, number, code_page) for number, tree in enumerate(trees, 1)]
