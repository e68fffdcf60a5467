"""Which columns of a table of compounds hold the structures and their titles."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pl_treeiso.formats.compound_rows import split_line, split_rows
from pl_treeiso.formats.edgelist_columns import names_edge_columns
from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.smiles import INCHI, MISSING, is_structure, looks_like_smiles
from pl_treeiso.formats.tables import BLANKS, Row, cell, find_column

_SEPARATORS = ("\t", ";", ",", "|", BLANKS)
_SMILES_NAME = re.compile(r"[\w .()/-]*?smiles[\w .()\[\]-]*+|smi", re.IGNORECASE)
_OTHER_NAME = re.compile(r"[\w .-]*?inchi(?:[ _]?(?:code|string))?|structure", re.IGNORECASE)
_ISOMERIC = re.compile(r"(?<!non)(?<!non[ _-])(?:isomeric|\biso[ _]?smi)", re.IGNORECASE)
_PARTIAL = re.compile(r"connectivity|scaffold|murcko|fragment|non[ _-]?isomeric", re.IGNORECASE)
_TITLE_NAMES = (
    r"^(?:compound|molecule|mol|drug|chemical|pref\w*|generic|common)?[ _.-]?(?:name|title)$",
    r"name|title|id\b",
    r"\bid|compound|molecule$|drug$|chemical$|\bcas|regno",
)
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 200_000, 200
_ROWS_ABOVE_HEADER = 5


class CompoundColumns(NamedTuple):
    """The layout of a table. The rows up to the line of its `header` are no data.

    A row's title is in the first of the columns `titles` that it fills.
    """

    separator: str
    header: Row | None
    structure: int
    titles: list[int]
    width: int
    note: str = ""


def is_compound_table(text: str, column: str | int | None) -> bool:
    r"""Whether a text of unknown format lists molecules, as its header or its content shows.

    >>> texts = "7,CCO\n8,c1ccccc1", "C,N\nC,O", "CCO,CCN\nCCN,CC"
    >>> [is_compound_table(text, None) for text in texts]
    [True, False, False]
    """
    if re.match(r"\s*+\(", text):
        return False
    for separator, rows in _samples(text):
        if found := _find_header(rows, separator, column):
            header, columns, below = found
            values = {cell(row, each) for row in below for each in columns} - MISSING
            # A node of an edge list may be called 'smiles', or 'structure'.
            if any(map(is_structure, values)) or (header is rows[0] and not values):
                return True
        if any(names_edge_columns(row.cells) for row in rows[:_ROWS_ABOVE_HEADER]):
            return False
        if any(_is_compound_column(rows, each) for each in _structure_columns(rows, 0.8)):
            return True
    return False


def _is_compound_column(rows: list[Row], column: int) -> bool:
    """Nodes called C or NO pass for SMILES too, and molecules can be the nodes of a network."""
    values = {value for row in rows if is_structure(value := cell(row, column))}
    others = {name for row in rows for name in row.cells[:2] if name != cell(row, column)}
    is_edge_list = column < 2 and others and (len(rows) == 1 or not values.isdisjoint(others))
    return not is_edge_list and any(len(value) > 2 and "c" in value.lower() for value in values)


def find_columns(text: str, column: str | int | None, source: str) -> CompoundColumns | None:
    """The layout of a table, or None for a plain list, whose lines start with their structures."""
    samples = list(_samples(text))
    for separator, rows in samples:
        if found := _find_header(rows, separator, column):
            return _layout(separator, *found, column, source)
    if not _is_number(column) and _starts_with_structure(text):
        return None
    for separator, rows in samples:
        if not (columns := _structure_columns(rows, 0.5)):
            continue
        first, *rest = rows
        has_header = rest and first.cells[1:] and all(_is_word(cell(first, c)) for c in columns)
        # What pandas calls the one column of a Series without a name.
        has_header = has_header or (rest and first.cells == ["", "0"])
        if has_header and (columns[0] > 0 or separator != BLANKS):
            return _layout(separator, first, columns, rest, column, source)
        if columns[0] > 0 or _is_number(column):
            return _layout(separator, None, columns, rows, column, source)
        break
    return None


def _starts_with_structure(text: str) -> bool:
    """Whether the first record and most others do."""
    lines = [line for line in _first_lines(text) if line.strip() and line.lstrip()[0] != "#"]
    found = [is_structure(split_line(line)[0]) for line in lines]
    return all(found[:1]) and 2 * sum(found) >= len(found)


def _is_word(text: str) -> bool:
    is_name = re.fullmatch(r"[^\W\d][\w .()-]*+", text)
    return bool(is_name) and text not in MISSING and not looks_like_smiles(text)


def _first_lines(text: str) -> list[str]:
    return text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]


def _is_number(column: str | int | None) -> bool:
    return column is not None and str(column).isdecimal()


def _samples(text: str) -> Iterator[tuple[str, list[Row]]]:
    """The first rows, split by each separator that they hold."""
    lines = _first_lines(text)
    head = "\n".join(lines[:20])
    for separator in _SEPARATORS:
        if separator in head or separator == BLANKS:
            rows = list(split_rows(lines, separator))
            if separator == BLANKS or any(len(row.cells) > 1 for row in rows):
                yield separator, [row for row in rows if not _is_comment(row, separator)]


def _is_comment(row: Row, separator: str) -> bool:
    """A header may start with '#' too, but a comment that only mentions SMILES is none."""
    if not row.cells[0].startswith("#"):
        return False
    is_split = separator != BLANKS and len(row.cells) > 1
    return not (is_split and any(map(_SMILES_NAME.fullmatch, _names(row))))


def _names(header: Row) -> list[str]:
    return [header.cells[0].removeprefix("#").strip(), *header.cells[1:]]


def _find_header(
    rows: list[Row], separator: str, column: str | int | None
) -> tuple[Row, list[int], list[Row]] | None:
    """A row that names columns of structures, those columns, and the rows below it."""
    found = []
    for place, row in enumerate(rows[:_ROWS_ABOVE_HEADER]):
        below = rows[place + 1 :]
        columns = _named_columns(_names(row), column)
        if separator == BLANKS and columns and below and not any(each.cells[1:] for each in below):
            # The name of the only column has a space in it.
            columns = [0]
        # This is a record, unless its first cell only looks so, as in 'NO,SMILES'.
        is_data = is_structure(split_line(row.cells[0])[0])
        if is_data and not any(each and _share(below, each) >= 0.5 for each in columns):
            break
        if columns and (separator == BLANKS or row.cells[1:]):
            found.append((row, columns, below))
    # A title above the header may mention SMILES too.
    return max(found, key=lambda each: sum(map(bool, each[0].cells)) > 1, default=None)


def _named_columns(names: list[str], chosen: str | int | None) -> list[int]:
    patterns = [_SMILES_NAME, _OTHER_NAME]
    if chosen is not None and not _is_number(chosen):
        patterns.append(re.compile(re.escape(str(chosen)), re.IGNORECASE))
    found = ([i for i, name in enumerate(names) if each.fullmatch(name[:200])] for each in patterns)
    return next(filter(None, found), [])


def _share(rows: list[Row], column: int) -> float:
    """The share of structures among the values of a column."""
    values = [value for row in rows if (value := cell(row, column)) not in MISSING]
    return sum(map(is_structure, values)) / max(1, len(values))


def _structure_columns(rows: list[Row], least: float) -> list[int]:
    """The columns that hold mostly structures, below a first row that may be a header."""
    width = min(max((len(row.cells) for row in rows), default=0), 1000)
    filled = [c for c in range(width) if 2 * sum(bool(cell(row, c)) for row in rows) >= len(rows)]
    return [c for c in filled if max(_share(rows[:50], c), _share(rows[1:50], c)) >= least]


def _layout(
    separator: str,
    header: Row | None,
    columns: list[int],
    rows: list[Row],
    chosen: str | int | None,
    source: str,
) -> CompoundColumns:
    names = _names(header) if header else [""] * max(len(row.cells) for row in rows)
    # R leaves the name of the column of row names out.
    is_short = header and rows and all(len(row.cells) == len(names) + 1 for row in rows)
    if is_short and _share(rows, columns[0] + 1) > _share(rows, columns[0]):
        names, columns = ["", *names], [column + 1 for column in columns]
    # Beside a column of scaffolds, the molecules may go by any name.
    if all(_PARTIAL.search(names[column]) for column in columns):
        unnamed = (c for c in _structure_columns(rows, 0.8) if c < len(names))
        columns = sorted({*columns, *unnamed})

    def shown(column: int) -> str:
        return quote(names[column]) if names[column] else str(column + 1)

    def merit(column: int) -> tuple[bool, ...]:
        values, name = [cell(row, column) for row in rows], names[column]
        return (
            # A column of flags such as N passes for SMILES too.
            any(len(value) > 1 and is_structure(value) for value in values),
            bool(_ISOMERIC.search(name)),
            not _PARTIAL.search(name),
            not any(value.startswith(INCHI) for value in values),
            any(re.search(r"[@/\\]|\[\d", value) for value in values if is_structure(value)),
            name.lower() == "smiles",
        )

    note = ""
    if chosen is not None and (header or _is_number(chosen)):
        structure = find_column(names, chosen, source)
    else:
        structure = max(columns, key=merit)
        others = [column for column in columns if column != structure and merit(column)[0]]
        if others or not _SMILES_NAME.fullmatch(names[structure]):
            instead = " or ".join(map(shown, others[:8])) or "another"
            note = (
                f"Read the molecules of {source} from the column {shown(structure)}. "
                f"To read {instead}, use --column (column= in Python)."
            )
    free = [c for c in range(len(names)) if c not in (structure, *columns)]
    titles = title_columns([names[c] if c in free else "" for c in range(len(names))])[:2]
    if not titles:
        words = (c for c in free if any(re.search(r"[^\W\deE]", cell(row, c)) for row in rows))
        titles = [c for c in (words if header else free) if not _OTHER_NAME.fullmatch(names[c])][:1]
    return CompoundColumns(separator, header, structure, titles, len(names), note)


def title_columns(names: Sequence[str]) -> list[int]:
    """The columns or data fields that are called as a title is: names first, and then ids.

    >>> title_columns(["CID", "weight", "Title"])
    [2, 0]
    """
    found = (
        column
        for pattern in _TITLE_NAMES
        for column, name in enumerate(names)
        if re.search(pattern, name, re.IGNORECASE)
    )
    return list(dict.fromkeys(found))
