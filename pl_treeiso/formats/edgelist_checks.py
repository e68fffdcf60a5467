"""Checks that a table is an edge list, and that what it holds besides edges is no lost node.

Most ask whether another reading of the same cells makes a tree too.
"""

import re
from collections.abc import Iterator, Sequence

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.connectivity import components
from pl_treeiso.formats.messages import quote, unreadable
from pl_treeiso.formats.tables import ARROWS, BLANKS, DelimitedText, Row, cell
from pl_treeiso.user_warnings import warn

NUMBER = re.compile(r"[-+]?[\d.,]*\d\.?(?:e[-+]?\d+)?%?|nan?|[-+]?inf", re.IGNORECASE)
ADD_HEADER = "Put a header such as 'source,target' or 'child,parent' on top"
_MARKS = ("#", "%", "//")
_QUOTE_MARKS = "Put names that start so in double quotes"
_ON_ONE_LINE = "several edges on one line"
_ANY_SEPARATOR = re.compile(r"(?:[\s,;|:→]|<?-+>|<-|--)++")

Pairs = Sequence[Sequence[str]]


def is_tree(pairs: Pairs) -> bool:
    """Whether some edges make one tree.

    >>> is_tree(["ab", "ac"]), is_tree(["ab", "cd"])
    (True, False)
    """
    numbers: dict[str, int] = {}
    edges = [
        (numbers.setdefault(tail, len(numbers)), numbers.setdefault(head, len(numbers)))
        for tail, head in pairs
    ]
    return len(numbers) == len(edges) + 1 and components(len(numbers), edges)[1] is None


def is_numbered(rows: list[Row]) -> bool:
    """Whether the first column counts the rows, as pandas and R write them."""
    return any(
        all(row.cells[0] == str(number) for number, row in enumerate(rows, first))
        for first in (0, 1)
    )


def is_pandas_header(row: Row) -> bool:
    """Whether a row is 0, 1 and so on, which is what pandas calls columns without names."""
    return len(row.cells) > 1 and row.cells == list(map(str, range(len(row.cells))))


def check_first_row(rows: list[Row], separator: str, source: str) -> str:
    """A first row ``0,1`` is an edge, unless pandas wrote it. Return what is in doubt."""
    first, *rest = rows
    if not is_pandas_header(first):
        return ""
    row = quote(separator.join(first.cells))
    doubt = f"{row} could be the names that pandas gives to columns. "
    doubt += "If so, replace it by 'source,target'. If not, put that line above it."
    # networkx starts nearly every list with '0 1', and pandas hardly ever parts cells by blanks.
    if separator in (BLANKS, *ARROWS):
        return ""
    if not is_tree(_first_two(rows)):
        return f"See line {first.line}: the first row was read as an edge, but {doubt}"
    if not rest or is_tree(_first_two(rest)):
        warn(f"In {source}, line {first.line}, the first row was read as an edge, but {doubt}")
    return ""


def check_is_edge_list(rows: list[Row], source: str) -> None:
    """Without a header, any table passes for a graph with cycles. Refuse the usual others."""
    table = [row.cells for row in rows if len(row.cells) > 1]
    linked = {name for cells in table for name in cells[:2]}
    if not table or (is_tree(_first_two(rows)) and all(row.cells[0] in linked for row in rows)):
        return
    first, *rest = table
    heads = {row.cells[0].removesuffix(":") for row in rows}
    listed = {name for cells in table for name in cells[2:]}
    nodes = {name for cells in rest for name in cells[:2]}
    width = max(map(len, table))
    has_lone_rows = len(table) < len(rows)
    if _is_matrix(table):
        reading = "an adjacency matrix"
    elif len(heads) == len(rows) and len(listed) + has_lone_rows > 1 and listed <= heads:
        reading = "an adjacency list"
    elif first[-1] == str(len(rest)) and _counts_nodes(first[:-1], nodes) and len(rest) > 1:
        reading = "a list whose first row counts its nodes and edges"
    elif width > 3 or all(re.fullmatch(r"[-+]?\d*+[.,]\d++", cells[1]) for cells in table):
        reading = "a table of data"
    elif width == 3 and is_numbered(rows) and len(rows) > 3 and {*listed} != {"1"}:
        reading = "a table whose first column numbers the rows"
    else:
        return
    raise _other_table(rows, reading, source)


def check_is_no_matrix(rows: list[Row], source: str) -> None:
    """A square of numbers may have the names of its nodes above it and beside it."""
    if len(rows) > len(rows[-1].cells) + 1:
        return
    header, *rest = table = [row.cells for row in rows]
    has_corner = False
    if header[-len(rest) :] == [cells[0] for cells in rest]:
        table = [cells[1:] for cells in rest]
        has_corner = header[: -len(rest)] == [""] and len(rest) > 1 and _is_square(table)
    if has_corner or (_is_matrix(table) and not is_tree(_first_two(rows))):
        raise _other_table(rows, "an adjacency matrix", source)


def _other_table(rows: list[Row], reading: str, source: str) -> TreeisoError:
    return unreadable(
        f"{source}, line {rows[0].line}",
        f"as an edge list it is not a tree, and it could be {reading}. "
        f"Give one edge a line. {ADD_HEADER}, naming each column.",
    )


def _counts_nodes(counts: list[str], nodes: set[str]) -> bool:
    """Whether the cells all give a number of nodes, of which some may have no edge."""
    numbers = [int(node) for node in nodes if re.fullmatch(r"[0-9]{1,18}", node)]
    if len(set(counts)) > 1 or not re.fullmatch(r"[0-9]{1,18}", counts[0]):
        return False
    count = int(counts[0])
    return count == len(nodes) or (len(numbers) == len(nodes) and count >= max(numbers))


def _is_square(table: list[list[str]]) -> bool:
    return all(len(cells) == len(table) and all(map(NUMBER.fullmatch, cells)) for cells in table)


def _is_matrix(table: list[list[str]]) -> bool:
    """Three weighted edges are a square too, but seldom have a weight of 0 or an even diagonal."""
    if len(table) < 3 or not _is_square(table):
        return False
    is_binary = {name for cells in table for name in cells} <= {"0", "1", "0.0", "1.0"}
    diagonal = {cells[index] for index, cells in enumerate(table)}
    return is_binary or len(diagonal) == 1 or any(cells[-1] in ("0", "0.0") for cells in table)


def column_doubt(rows: list[Row], header: Row | None) -> str:
    """A warning for columns that were not called edges, and that look like names and values."""
    tails, heads = ({cell(row, column) for row in rows} - {""} for column in (0, 1))
    kinds = {all(map(NUMBER.fullmatch, names)) for names in (tails, heads)}
    if len(rows) < 2 or not tails.isdisjoint(heads) or (header is None and len(kinds) == 1):
        return ""
    return (
        "The first two columns were read as edges, but share no node, so this may be a table of "
        f"something else. If they are edges: {ADD_HEADER[0].lower()}{ADD_HEADER[1:]}."
    )


def check_lone_row(table: DelimitedText, source: str) -> None:
    """``r a;r b`` is two edges rather than one between names that have spaces."""
    if len(table.rows) > 1 or table.quoted:
        return
    [(line, cells)] = table.rows
    pairs = [re.split(r"[\s,]+", name) for name in cells if "(" not in name]
    if len(pairs) > 1 and all(len(pair) == 2 for pair in pairs) and is_tree(pairs):
        cause = f"this could be {_ON_ONE_LINE}. Give one edge a line, or quote the names."
        raise unreadable(f"{source}, line {line}", cause)


def check_unsplit_rows(rows: list[Row], quoted: set[int], source: str) -> None:
    """An edge with another separator than the rest would pass for a node without edges."""
    linked = {name for row in rows if len(row.cells) > 1 for name in row.cells}
    for line, (name, *others) in rows:
        if others or name in linked or line in quoted:
            continue
        pieces = _ANY_SEPARATOR.split(name)
        if len(pieces) > 1 and not linked.isdisjoint(pieces):
            raise unreadable(
                f"{source}, line {line}",
                f"{quote(name)} could be a lone node, which makes a forest, or an edge with "
                "another separator. Use one separator, or put a lone node in double quotes.",
            )


def check_declared_kind(table: DelimitedText, source: str) -> None:
    """Refuse the files whose comments show that their rows are not simply edges."""
    remarks = [" ".join(row.cells) for row in table.hidden[:3]]
    if any(re.match(r"% ?bip\b", remark) for remark in remarks):
        cause = "it is a bipartite list, whose two columns number their nodes apart. "
        raise unreadable(source, cause + "Give each node its own name, and remove '% bip'.")
    # networkx dates its adjacency lists, and no edge list.
    is_dated = any(remark.startswith("# GMT ") for remark in remarks)
    if is_dated and any(len(row.cells) > 2 for row in table.rows):
        cause = "it is an adjacency list of networkx. Save the graph with write_graphml."
        raise unreadable(source, cause)


def check_remarks(table: DelimitedText, source: str) -> None:
    """Refuse a comment line that may be an edge from a node whose name starts with the mark."""
    if not table.hidden:
        return
    if not table.rows:
        mark = quote(cell(table.hidden[0], 0)[:1])
        cause = f"it holds no tree, as lines that start with {mark} are comments. {_QUOTE_MARKS}."
        raise unreadable(source, cause)
    nodes = {name for row in table.rows for name in row.cells[:2]}
    widths = {len(row.cells) for row in table.rows}
    numbered = all(map(str.isdigit, nodes))
    for row in table.hidden:
        first = cell(row, 0)
        bare = first.lstrip("".join(_MARKS))
        # '#a b' is an edge that was switched off, if a is a node, or a number as all nodes are.
        touches = bare[:1].strip() and bare not in nodes and not (numbered and bare.isdigit())
        known = [name in nodes or name.startswith(_MARKS) for name in row.cells[1:] if name]
        fits = known and known[0] and (all(known) or len(row.cells) in widths)
        if known and (first in nodes or (touches and fits)):
            raise unreadable(
                f"{source}, line {row.line}",
                f"lines that start with {quote(first[0])} are comments, but {quote(first)} seems "
                f"to be a node. {_QUOTE_MARKS}, or a space after a comment's mark.",
            )


def check_extra_cells(
    rows: list[Row], separator: str, source: str, ragged_is_fine: bool = False
) -> None:
    """Cells after the second that no header names must be weights or kinds, and not nodes."""
    edges = [row for row in rows if len(row.cells) > 1]
    wide = [row for row in edges if len(row.cells) > 2]
    if not wide:
        return
    nodes = {name for row in rows for name in row.cells[:2]}
    words = [row for row in wide if not NUMBER.fullmatch(row.cells[2])]
    ragged = not ragged_is_fine and len({len(row.cells) for row in edges}) > 1
    # No node of a tree is a child twice, so a word that comes again is a kind of edge.
    unclear = (
        len({row.cells[2] for row in words}) == len(words) > 0
        or any(row.cells[2] in nodes for row in words)
        or (ragged and all(row.cells[2].isalnum() for row in wide))
        or separator in ARROWS
        or (len(edges) == 1 and (len(wide[0].cells) > 4 or wide[0].cells[0].endswith(":")))
    )
    row = (words or wide)[0]
    place = f"{source}, line {row.line}"
    doubt = f"it is unclear whether {quote(row.cells[2])} is a node or describes the edge"
    advice = f"Give one edge a line, and quote names with spaces. {ADD_HEADER}, naming each column."
    for reading, pairs in _other_readings(rows):
        if not is_tree(pairs):
            continue
        others = {name for pair in pairs for name in pair}
        all_have_rows = others <= {row.cells[0] for row in rows}
        if unclear or reading == _ON_ONE_LINE or all_have_rows or _are_consecutive(others):
            raise unreadable(place, f"{doubt}, as this could be {reading}. {advice}")
        if (
            _kinds(others) <= _kinds(nodes)
            and all(map(NUMBER.fullmatch, others))
            and is_tree(_first_two(rows))
        ):
            said = f"the cells after the second were read as weights, but this could be {reading}"
            warn(f"In {place}, {said}. {ADD_HEADER}, naming each column.")
            return
    if unclear:
        raise unreadable(place, f"{doubt}. {advice}")


def _other_readings(rows: list[Row]) -> Iterator[tuple[str, Pairs]]:
    table = [row.cells for row in rows]
    for step in (2, 3):
        if all(len(cells) % step == 0 for cells in table) and max(map(len, table)) > step:
            pairs = [cells[at : at + 2] for cells in table for at in range(0, len(cells), step)]
            yield _ON_ONE_LINE, pairs
    heads = {cells[0] for cells in table}
    if len(heads) == len(table):
        around = [(cells[0].removesuffix(":"), other) for cells in table for other in cells[1:]]
        listed = {other for _, other in around}
        # Either each node has a row, or each child is listed once.
        if listed <= heads or len(listed) == len(around):
            yield "an adjacency list", list(dict.fromkeys(map(_in_order, around)))
    # A path 1, 2, 3 with weights of 1 is common, and would be a numbered star.
    if is_numbered(rows) and min(map(len, table)) > 2 and {cells[2] for cells in table} != {"1"}:
        yield "a table whose first column numbers the rows", [cells[1:3] for cells in table]


def _kinds(numbers: set[str]) -> set[bool]:
    return set(map(str.isdigit, numbers))


def _in_order(pair: tuple[str, str]) -> tuple[str, str]:
    return min(pair), max(pair)


def _first_two(rows: list[Row]) -> Pairs:
    return [row.cells[:2] for row in rows if len(row.cells) > 1]


def _are_consecutive(names: set[str]) -> bool:
    """Whether names count from 0 or 1 without a gap, as weights do only by chance."""
    return any(names == set(map(str, range(first, first + len(names)))) for first in (0, 1))
