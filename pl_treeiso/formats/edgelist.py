"""Edge lists, CSV files and tables of parents."""

import re
from collections import Counter
from collections.abc import Hashable

from pl_treeiso.formats.edgelist_checks import (
    ADD_HEADER,
    check_first_row,
    check_lone_row,
    check_remarks,
)
from pl_treeiso.formats.edgelist_columns import EdgeColumns, find_layout
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.formats.tables import cell, read_table
from pl_treeiso.trees.graphs import Edges
from pl_treeiso.trees.problems import quote, unreadable
from pl_treeiso.trees.record import TreeRecord

_WHOLE = re.compile(r"(?:-?\d+(?:\.0)?)?")
_NO_PARENT = {"NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "none", "NaN", "nan", r"\N", "-1"}


def parse_edges(text: str, source: str, root: Hashable | None) -> list[TreeRecord]:
    r"""The tree of a list with one edge a row.

    >>> parse_edges("Child;Parent\nb;a\nc;a\na;", "the text", root=None)[0].names
    ('a', 'b', 'c')
    """
    table = read_table(text, source)
    check_remarks(table, source)
    if not table.rows:
        return []
    if all(len(row.cells) == 1 for row in table.rows):
        line, cells = table.rows[0]
        raise unreadable(
            f"{source}, line {line}",
            f"{quote(cells[0])} is neither a tree nor an edge. "
            "A tree looks like '((a,b),c);' or '(()())', and an edge like 'a,b'."
            + f" {SMILES_HINT}"
            * looks_like_smiles(cells[0]),
        )
    check_lone_row(table, source)
    layout = find_layout(table, source)
    if not layout.rows:
        raise unreadable(source, "it has a header, but no edges. Add one row for each edge.")
    tails, heads = _ends(layout)
    if layout.parent_table:
        blanks = (_NO_PARENT | {"-"}).difference(heads)
        tails = ["" if t in blanks or t == h else t for t, h in zip(tails, heads, strict=True)]
    elif not layout.named:
        _refuse_placeholder(layout, tails, heads, source)
        if layout.rows[0] is table.rows[0]:
            check_first_row(layout.rows, table.separator, source)

    _refuse_total(layout, tails, heads, source)
    edges = Edges(source)
    for row, tail, head in zip(layout.rows, tails, heads, strict=True):
        if tail and head:
            edges.add(tail, head, row.line)
        elif tail or head:
            edges.add_node(tail or head)
    _refuse_cut_rows(layout, tails, heads, source)
    names = None
    if layout.name is not None:
        given = {head: cell(row, layout.name) for head, row in zip(heads, layout.rows, strict=True)}
        if any(given.values()):
            names = [given.get(node, node) for node in map(str, edges.numbers)]
            names = ["" if name == "NA" else name for name in names]
    return [edges.tree(root, directed=table.separator != "--", names=names)]


def _ends(layout: EdgeColumns) -> tuple[list[str], list[str]]:
    tails = [cell(row, layout.tail) for row in layout.rows]
    heads = [cell(row, layout.head) for row in layout.rows]
    # pandas writes a column of integers as floats once it has an empty cell.
    if all(_WHOLE.fullmatch(name) or name in _NO_PARENT for name in tails + heads):
        tails = [name.removesuffix(".0") for name in tails]
        heads = [name.removesuffix(".0") for name in heads]
    return tails, heads


def _refuse_placeholder(
    layout: EdgeColumns, tails: list[str], heads: list[str], source: str
) -> None:
    """``root,NA`` in a table of parents would otherwise hang the tree from a node called NA."""
    for parents, children in ((heads, tails), (tails, heads)):
        for name in sorted(_NO_PARENT.intersection(parents).difference(children)):
            if parents.count(name) == 1 and len(set(children)) == len(children):
                raise unreadable(
                    f"{source}, line {layout.rows[parents.index(name)].line}",
                    f"{quote(name)} could be a node, or mean 'no parent'. {ADD_HEADER}.",
                )


def _refuse_total(layout: EdgeColumns, tails: list[str], heads: list[str], source: str) -> None:
    """The sum that a spreadsheet puts below a column of ids can itself be an id."""
    for name in (tails[-1], heads[-1]):
        others = filter(None, tails[:-1] + heads[:-1])
        if name.lower() in ("total", "sum") and len(tails) > 1 and all(map(str.isdigit, others)):
            cause = f"the row {quote(name)} seems to add up the others. Remove it."
            raise unreadable(f"{source}, line {layout.rows[-1].line}", cause)


def _refuse_cut_rows(layout: EdgeColumns, tails: list[str], heads: list[str], source: str) -> None:
    """Only a root has a row without an edge. Any other such row has lost a node."""
    as_tail, as_head = Counter(tails), Counter(heads)
    for row, tail, head in zip(layout.rows, tails, heads, strict=True):
        if tail and head:
            continue
        if not (tail or head) or (as_tail[tail] if tail else as_head[head]) > 1:
            raise unreadable(
                f"{source}, line {row.line}",
                f"the row {quote(' '.join(row.cells))} lacks one end of its edge. "
                "Fill it in, or remove the row.",
            )
