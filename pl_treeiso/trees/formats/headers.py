"""Which rows of an edge list are data, and which columns hold the two ends of an edge."""

import re
from typing import NamedTuple

from pl_treeiso.trees.formats.tables import BLANKS, Row, Table
from pl_treeiso.trees.problems import listing, quote, unreadable

_PARENTS = ("parent", "ancestor", "manager", "reportsto")
_CHILDREN = ("child", "descendant", "employee", "id", "node", "name", "label")
_NAMES = ("name", "label", "nodename", "childname", "taxon")
_TAILS = ("source", "src", "from", "start", "origin", "node1", "vertex1", "nodea", "tail")
_HEADS = ("target", "dst", "dest", "destination", "to", "end", "node2", "vertex2", "nodeb", "head")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d\.?(?:e[-+]?\d+)?%?|nan?|inf", re.IGNORECASE)
_ONE_OF_SEVERAL_CHILDREN = re.compile(r"left|right|child", re.IGNORECASE)
_TITLE_ROWS = 10
ADD_HEADER = "Put a header such as 'source,target' or 'child,parent' on top"


class Layout(NamedTuple):
    """The data rows, and the columns from which and to which each edge points.

    A table of parents that knows its nodes by ids may have a further column, `name`.
    """

    rows: list[Row]
    tail: int = 0
    head: int = 1
    named: bool = False
    parent_table: bool = False
    name: int | None = None


def find_layout(table: Table, source: str) -> Layout:
    """Tell titles and headers from edges. A row that shares a node with a later one is an edge."""
    rows = table.rows
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        if layout := _named_layout(row.cells, rows[position + 1 :]):
            columns = (layout.tail, layout.head)
            nodes = {cell(other, column) for other in layout.rows for column in columns} - {""}
            above = {
                cell(other, column)
                for other in rows[: position + 1]
                if len(other.cells) > 1
                for column in columns
            }
            if nodes.isdisjoint(above):
                return _checked_width(layout, row, table.separator, source)
    if len(table.remark) == max(len(row.cells) for row in rows) and (
        layout := _named_layout(table.remark, rows)
    ):
        return layout
    rows = _without_count_line(_without_other_header(rows, source), source)
    _check_extra_columns(rows, source)
    return Layout(rows)


def cell(row: Row, column: int) -> str:
    """A row's cell, which is empty past the row's end."""
    return row.cells[column] if column < len(row.cells) else ""


def _named_layout(header: list[str], rows: list[Row]) -> Layout | None:
    words = [re.sub(r"[\W_]", "", name.lower()) for name in header]
    stems = [re.sub(r"^node(?=..)|(?<=..)(?:node)?(?:id|name|node|vertex)$", "", w) for w in words]

    def column(names: tuple[str, ...]) -> int | None:
        found = (seen.index(name) for name in names for seen in (words, stems) if name in seen)
        return next(found, None)

    for tails, heads in ((_TAILS, _HEADS), (_PARENTS, _CHILDREN)):
        tail, head = column(tails), column(heads)
        if tails is _PARENTS and tail is not None and head is not None:
            # With both 'id' and 'name', the parents refer to whichever holds more of them.
            parents = {cell(row, tail) for row in rows} - {""}
            options = [head] + [i for i, stem in enumerate(stems) if stem in heads]
            head = max(options, key=lambda i: len(parents & {cell(row, i) for row in rows}))
        if tail is not None and head is not None:
            # Joined files repeat their header.
            data = [row for row in rows if row.cells != header]
            layout = Layout(data, tail, head, named=True, parent_table=tails is _PARENTS)
            name = next((words.index(word) for word in _NAMES if word in words), head)
            return layout._replace(name=name) if layout.parent_table and name != head else layout
    return None


def _checked_width(layout: Layout, header: Row, separator: str, source: str) -> Layout:
    """Refuse rows whose cells cannot be matched with the header's names."""
    wide = [row for row in layout.rows if len(row.cells) > len(header.cells)]
    numbered = len(wide) == len(layout.rows) and _numbered(wide)
    for row in wide:
        extras = row.cells[len(header.cells) :]
        if numbered or not all(map(_NUMBER.fullmatch, extras)):
            mark = "a space" if separator == BLANKS else quote(separator)
            raise unreadable(
                f"{source}, line {row.line}",
                f"this row has {len(row.cells)} cells, and the header {len(header.cells)}. "
                f"Name every column, and put names that hold {mark} in double quotes.",
            )
    return layout


def _numbered(rows: list[Row]) -> bool:
    """Whether the first column counts the rows, as pandas and R write them."""
    return any(
        all(row.cells[0] == str(number) for number, row in enumerate(rows, first))
        for first in (0, 1)
    )


def _without_other_header(rows: list[Row], source: str) -> list[Row]:
    """Drop a header of unknown words, where the data show that it is one."""
    first, rest = rows[0], rows[1:]
    if not rest:
        return rows
    if len(first.cells) > 2 and not first.cells[0] and _numbered(rest):
        return [Row(line, cells[1:]) for line, cells in rest if len(cells) > 1]
    ends = {name for name in first.cells[:2] if name}
    if any(name in ends for row in rest for name in row.cells[:2]) or all(map(str.isdigit, ends)):
        return rows
    if sum(bool(_ONE_OF_SEVERAL_CHILDREN.match(name)) for name in first.cells) > 1:
        cause = f"it has a column for each child. Give one edge a line. {ADD_HEADER}."
        raise unreadable(f"{source}, line {first.line}", cause)
    if not any(map(_NUMBER.fullmatch, first.cells)):
        for column in range(len(first.cells)):
            below = [cell(row, column) for row in rest if cell(row, column)]
            if below and all(map(_NUMBER.fullmatch, below)):
                return rest
    if [name.lower() for name in first.cells[:2]] in (["u", "v"], ["v1", "v2"], ["i", "j"]):
        return rest
    raise unreadable(
        f"{source}, line {first.line}",
        f"no later row names {listing(sorted(ends), ' or ')}, so this is a forest and not a tree. "
        "If the line is a title or a header, start it with '#', or call the columns "
        "'source' and 'target'.",
    )


def _without_count_line(rows: list[Row], source: str) -> list[Row]:
    """Drop a first row ``nodes`` or ``nodes edges`` that counts the others."""
    counts, rest = rows[0].cells, rows[1:]
    both = [str(len(rest) + 1), str(len(rest))]
    if not rest or counts not in (both, both[:1], both[1:]):
        return rows
    nodes = {name for row in rest for name in row.cells[:2]}
    if len(counts) == 1 or nodes.issuperset(counts) or nodes.isdisjoint(counts):
        return rest if len(counts) > 1 or len(nodes) == len(rest) + 1 else rows
    if any(len({cell(row, column) for row in rows}) == len(rows) for column in (0, 1)):
        return rows
    raise unreadable(
        f"{source}, line {rows[0].line}",
        f"{listing(counts, ' and ')} could be an edge, or the counts of nodes and edges. "
        f"Start a count line with '#'. {ADD_HEADER} of an edge.",
    )


def _check_extra_columns(rows: list[Row], source: str) -> None:
    """Without a header, further cells must look like weights or kinds, and not like more nodes."""
    edges = [row for row in rows if len(row.cells) > 1]
    wide = [row for row in edges if len(row.cells) > 2]
    words = [row for row in wide if not _NUMBER.fullmatch(row.cells[2])]
    # No node of a tree is a child twice, so a word that comes again is a kind of edge.
    kinds = len({row.cells[2] for row in words}) < len(words)
    ragged = len({len(row.cells) for row in edges}) > 1
    if (words and not kinds) or (ragged and all(str.isalnum(row.cells[2]) for row in wide)):
        row = (words or wide)[0]
        raise unreadable(
            f"{source}, line {row.line}",
            f"it is unclear whether {quote(row.cells[2])} is a node or describes the edge. "
            f"Give one edge a line, and quote names with spaces. {ADD_HEADER}, naming each column.",
        )
