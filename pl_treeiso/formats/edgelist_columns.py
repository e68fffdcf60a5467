"""Which rows of an edge list are data, and which columns hold the two ends of an edge."""

import re
from typing import NamedTuple

from pl_treeiso.formats.edgelist_checks import (
    ADD_HEADER,
    NUMBER,
    check_extra_cells,
    check_is_edge_list,
    check_is_no_matrix,
    is_numbered,
    is_pandas_header,
    is_tree,
)
from pl_treeiso.formats.messages import listing, quote, unreadable
from pl_treeiso.formats.tables import BLANKS, DelimitedText, Row, cell

_PARENTS = ("parent", "ancestor", "manager", "reportsto")
_CHILDREN = ("child", "descendant", "employee", "id", "node", "name", "label")
_NAMES = ("name", "label", "nodename", "childname", "taxon")
_TAILS = ("source", "src", "from", "start", "origin", "node1", "vertex1", "nodea", "tail")
_HEADS = ("target", "dst", "dest", "destination", "to", "end", "node2", "vertex2", "nodeb", "head")
_ONE_OF_SEVERAL_CHILDREN = re.compile(r"left|right|child", re.IGNORECASE)
_TITLE_ROWS = 10
# What R, pandas and mathematicians call two columns that have no better names.
_DEFAULT_NAMES = (["u", "v"], ["v1", "v2"], ["x1", "x2"], ["i", "j"])


class EdgeColumns(NamedTuple):
    """The data rows, and the columns from which and to which each edge points.

    A table of parents that knows its nodes by ids may have a further column, `name`, and a
    list of edges one for their `label`. `header` is a row of unknown words that was dropped.
    """

    rows: list[Row]
    tail: int = 0
    head: int = 1
    named: bool = False
    parent_table: bool = False
    name: int | None = None
    label: int | None = None
    header: Row | None = None


def find_edge_columns(table: DelimitedText, source: str) -> EdgeColumns:
    """Tell titles and headers from edges. A row that shares a node with a later one is an edge."""
    check_is_no_matrix(table.rows, source)
    rows = _without_row_names(table)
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
    below = _without_other_header(rows, source)
    header = rows[0] if len(below) < len(rows) and not _has_default_names(rows[0]) else None
    rows = _without_count_line(below, source)
    check_extra_cells(rows, table.separator, source)
    check_is_edge_list(rows, source)
    has_labels = any(not NUMBER.fullmatch(cell(row, 2) or "0") for row in rows)
    # A header would have to call the column 'label'.
    return EdgeColumns(rows, label=2 if has_labels and not header else None, header=header)


def names_edge_columns(header: list[str]) -> bool:
    """Whether a row is a header such as ``source,target`` or ``id,parent``."""
    return _named_layout(header, []) is not None


def _without_row_names(table: DelimitedText) -> list[Row]:
    """Drop a first column of row names. R's header lacks its cell, and pandas leaves it empty."""
    header, *rest = rows = table.rows
    if not rest or (header.cells[0] and len(rest[0].cells) <= len(header.cells)):
        return rows
    shifted = [Row(line, cells[1:]) for line, cells in rest if len(cells) > 1]
    if not shifted or len({row.cells[0] for row in rest}) < len(rest):
        return rows
    if not header.cells[0]:
        return shifted if _is_unknown_header_over_index(header, rest) else rows
    layout = _named_layout(header.cells, shifted) or EdgeColumns(shifted)
    if not _header_lacks_first_cell(table, layout):
        return rows
    return [header, *shifted] if layout.named else shifted


def _is_unknown_header_over_index(header: Row, rest: list[Row]) -> bool:
    names = header.cells[1:]
    if len(names) < 2 or _named_layout(names, []):
        return False
    if is_numbered(rest) or names[:2] == ["0", "1"]:
        return True
    below = {name for row in rest for name in row.cells[:3]}
    return not any(map(NUMBER.fullmatch, names)) and below.isdisjoint(header.cells)


def _header_lacks_first_cell(table: DelimitedText, shifted: EdgeColumns) -> bool:
    """A header that is one cell short may also lack its last, the name of a column of weights."""
    header, *rest = table.rows
    words, width = set(header.cells), len(header.cells) + 1
    if width < 3 or any(len(cells) != width or not words.isdisjoint(cells) for _, cells in rest):
        return False
    fits_as_written, fits_shifted = (
        is_tree([(cell(row, shifted.tail), cell(row, shifted.head)) for row in rows])
        for rows in (rest, shifted.rows)
    )
    quoted = table.quoted.issuperset(row.line for row in table.rows)
    weighted = all(NUMBER.fullmatch(row.cells[-1]) for row in rest)
    if quoted and (not weighted or all(row.cells[0].isdigit() for row in rest)):
        return fits_shifted or not fits_as_written
    only_shifted = fits_shifted and not fits_as_written
    return (quoted or is_numbered(rest)) and (only_shifted or _has_default_names(header))


def _has_default_names(header: Row) -> bool:
    return [name.lower() for name in header.cells[:2]] in _DEFAULT_NAMES


def _named_layout(header: list[str], rows: list[Row]) -> EdgeColumns | None:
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
            layout = EdgeColumns(data, tail, head, named=True, parent_table=tails is _PARENTS)
            name = next((words.index(word) for word in _NAMES if word in words), head)
            if layout.parent_table:
                return layout._replace(name=None if name == head else name)
            return layout._replace(label=words.index("label") if "label" in words else None)
    return None


def _checked_width(layout: EdgeColumns, header: Row, separator: str, source: str) -> EdgeColumns:
    """Refuse rows whose cells cannot be matched with the header's names."""
    wide = [row for row in layout.rows if len(row.cells) > len(header.cells)]
    numbered = len(wide) == len(layout.rows) and is_numbered(wide)
    for row in wide:
        extras = row.cells[len(header.cells) :]
        if numbered or not all(map(NUMBER.fullmatch, extras)):
            mark = "a space" if separator == BLANKS else quote(separator)
            raise unreadable(
                f"{source}, line {row.line}",
                f"this row has {len(row.cells)} cells, and the header {len(header.cells)}. "
                f"Name every column, and put names that hold {mark} in double quotes.",
            )
    if wide and len(header.cells) == 2:
        check_extra_cells(layout.rows, separator, source, ragged_is_fine=True)
    return layout


def _without_other_header(rows: list[Row], source: str) -> list[Row]:
    """Drop a header of unknown words, where the data show that it is one."""
    first, rest = rows[0], rows[1:]
    if not rest:
        return rows
    ends = {name for name in first.cells[:2] if name}
    if any(name in ends for row in rest for name in row.cells[:2]):
        return rows
    if all(map(str.isdigit, ends)):
        has_numbers = any(name.isdigit() for row in rest for name in row.cells[:2])
        return rest if is_pandas_header(first) and not has_numbers else rows
    if sum(bool(_ONE_OF_SEVERAL_CHILDREN.match(name)) for name in first.cells) > 1:
        cause = f"it has a column for each child. Give one edge a line. {ADD_HEADER}."
        raise unreadable(f"{source}, line {first.line}", cause)
    if not any(map(NUMBER.fullmatch, first.cells)):
        for column in range(len(first.cells)):
            below = [cell(row, column) for row in rest if cell(row, column)]
            if below and all(map(NUMBER.fullmatch, below)):
                return rest
    # Above v3 and v4, v1 and v2 are nodes.
    if _has_default_names(first) and not re.fullmatch(rf"{first.cells[0][0]}\d+", rest[0].cells[0]):
        return rest
    raise unreadable(
        f"{source}, line {first.line}",
        f"no later row names {listing(sorted(ends), ' or ')}, so this may be no edge, or a "
        "separate part as in a forest. If it is an edge, put a header with the columns 'source' "
        "and 'target' above it. If it is a title or a header, start it with '#'.",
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
