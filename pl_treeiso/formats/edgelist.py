"""Edge lists, CSV files and tables of parents."""

import re
from collections import Counter
from collections.abc import Iterator

from pl_treeiso.formats.edgelist_checks import (
    ADD_HEADER,
    check_declared_kind,
    check_first_row,
    check_lone_row,
    check_remarks,
    check_unsplit_rows,
    column_doubt,
)
from pl_treeiso.formats.edgelist_columns import EdgeColumns, find_edge_columns
from pl_treeiso.formats.messages import listing, quote, unreadable
from pl_treeiso.formats.record import GraphRecord, check_size
from pl_treeiso.formats.smiles import SMILES_HINT, looks_like_smiles
from pl_treeiso.formats.source import Source
from pl_treeiso.formats.tables import DelimitedText, cell, read_table
from pl_treeiso.user_warnings import warn

_WHOLE = re.compile(r"(?:-?\d+(?:\.0)?)?")
_NO_PARENT = {"NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "none", "NaN", "nan", r"\N", "-1"}


def read(source: Source) -> Iterator[GraphRecord]:
    r"""The graph of a list with one edge a row.

    >>> next(read(Source.of_text("Child;Parent\nb;a\nc;a\na;"))).names
    ('a', 'b', 'c')
    """
    table = read_table(source)
    check_declared_kind(table, source.name)
    check_remarks(table, source.name)
    if table.rows:
        yield _graph(table, source.name)


def _graph(table: DelimitedText, source: str) -> GraphRecord:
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
    layout = find_edge_columns(table, source)
    if not layout.rows:
        raise unreadable(source, "it has a header, but no edges. Add one row for each edge.")
    tails, heads = _ends(layout)
    doubt = ""
    if layout.parent_table:
        blanks = (_NO_PARENT | {"-"}).difference(heads)
        tails = ["" if t in blanks or t == h else t for t, h in zip(tails, heads, strict=True)]
    elif layout.named:
        if missing := sorted((_NO_PARENT - {"-1"}).intersection(tails + heads)):
            said = f"In {source}, {listing(missing)} was read as a node."
            warn(f"{said} If it marks a missing value, leave its cells empty.")
    else:
        _refuse_placeholder(layout, tails, heads, source)
        if layout.rows[0] is table.rows[0]:
            doubt = check_first_row(layout.rows, table.separator, source)
        if unclear := column_doubt(layout.rows, layout.header):
            warn(f"In {source}: {unclear}")
        elif layout.header and not doubt:
            first, second = (quote(cell(layout.header, column)) for column in (0, 1))
            doubt = f"The columns {first} and {second} were read as the ends of edges."

    _refuse_total(layout, tails, heads, source)
    _refuse_cut_rows(layout, tails, heads, source)
    check_unsplit_rows(layout.rows, table.quoted, source)
    numbers: dict[str, int] = {}
    edges, lines, labels = [], [], []
    for row, tail, head in zip(layout.rows, tails, heads, strict=True):
        ends = [numbers.setdefault(end, len(numbers)) for end in (tail, head) if end]
        if len(ends) == 2:
            edges.append((ends[0], ends[1]))
            lines.append(row.line)
            label = table.labels.get(row.line, "")
            labels.append(label if layout.label is None else cell(row, layout.label))
    check_size(len(numbers), source)
    check_size(len(edges), source, "edges")
    names = ids = tuple(numbers)
    if layout.name is not None:
        given = {head: cell(row, layout.name) for head, row in zip(heads, layout.rows, strict=True)}
        if any(given.values()):
            names = tuple("" if (name := given.get(key, key)) == "NA" else name for key in ids)
    return GraphRecord(
        names,
        edges,
        tuple(labels) if any(labels) else None,
        directed=False if table.separator == "--" else None,
        ids=ids,
        edge_lines=lines,
        doubt=doubt or _doubt_of_both_ways(edges),
    )


def _doubt_of_both_ways(edges: list[tuple[int, int]]) -> str:
    """Many collections of networks list each undirected edge in both directions."""
    pairs = Counter(edge for edge in edges if edge[0] != edge[1])
    if len(pairs) < 4 or any(pairs[head, tail] != count for (tail, head), count in pairs.items()):
        return ""
    return (
        "Every edge is listed in both directions. Without directions, each such pair counts as "
        "two parallel edges. If it means one edge, list it once."
    )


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
