"""Splitting delimited text into rows, whatever its separator."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from pl_treeiso.trees.problems import MAX_NODES, check_size, unreadable

BLANKS = " "
# Earlier ones win a tie, since commas are common inside the cells of tab and semicolon files.
_SEPARATORS = ("\t", ";", ",", "|", "->", "→", "--", ":")
_REMARK = re.compile(r"\s*(?:#|%|//|```)+")
_QUOTED = re.compile(r'"[^"]*"')
_BLANK_CELL = re.compile(r""""([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
# The attributes that networkx.write_edgelist puts after each edge.
_ATTRIBUTES = re.compile(r"""[\s,;|]\{(?:\}|['"].*\})\s*$""")
_ROWS_ABOVE_DATA = 100


class Row(NamedTuple):
    """The cells of one row, trimmed, with no empty ones at the end."""

    line: int
    cells: list[str]


class Table(NamedTuple):
    """The rows that hold something, and the cells of the last remark above them."""

    rows: list[Row]
    remark: list[str]
    separator: str


def read_table(text: str, source: str) -> Table:
    r"""Split a text into rows.

    >>> read_table('# from;to\n\n"a;b"; c\n', "the text")
    Table(rows=[Row(line=3, cells=['a;b', 'c'])], remark=['from', 'to'], separator=';')
    """
    lines, remark, separator = [], "", None
    filled = 0
    for line in unicodedata.normalize("NFC", text).split("\n"):
        if marker := _REMARK.match(line):
            remark, line = remark if filled else line[marker.end() :], ""
        elif not filled and (declared := re.fullmatch(r'(?i)"?sep=(.)"?[\s,;]*', line)):
            separator, line = declared[1], ""
        elif line.rstrip().endswith("}"):
            line = _ATTRIBUTES.sub("", line)
        filled += bool(line.strip(" \t,;"))
        if filled > MAX_NODES + _ROWS_ABOVE_DATA:
            check_size(filled, source)
        lines.append(line)
    separator = separator or _choose_separator(lines)
    rows = list(_rows(lines, separator, source))
    # A spreadsheet's table need not start in its first column, and may have spacer columns.
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    if used and used[-1] >= len(used):
        rows = [Row(line, [cells[i] for i in used if i < len(cells)]) for line, cells in rows]
    heading = remark.replace('"', "").split(None if separator not in remark.strip() else separator)
    return Table(rows, [cell.strip() for cell in heading if cell.strip()], separator)


def _choose_separator(lines: list[str]) -> str:
    """The mark that parts cells on the most lines, or blanks if none does so on half of them."""
    filled = (line for line in lines if line.strip(" \t,;"))
    sample = [_QUOTED.sub("q", line).partition(" #")[0] for line in islice(filled, 1000)]

    def parted(separator: str) -> int:
        return sum(separator in line.strip().strip(separator) for line in sample)

    best = max(_SEPARATORS, key=parted)
    by_blanks = sum(len(line.split()) > 1 for line in sample)
    if best == ":" and any(re.search(r"[^\s:]\s+[^\s:]", line) for line in sample):
        return BLANKS
    if best == "\t":
        # Aligned by hand, with tabs on some lines and spaces on others.
        tabbed = [cell for line in sample if "\t" in line for cell in line.split("\t")]
        if by_blanks > parted(best) and all(len(cell.split()) < 2 for cell in tabbed):
            return BLANKS
    return best if parted(best) and 2 * parted(best) >= by_blanks else BLANKS


def _rows(lines: list[str], separator: str, source: str) -> Iterator[Row]:
    if separator in (BLANKS, "->", "→", "--"):
        split = (_split_line(line, separator) for line in lines)
        numbered: Iterator[tuple[int, list[str]]] = enumerate(split, 1)
    else:
        numbered = _split_csv(lines, separator, source)
    for number, cells in numbered:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(number, cells)


def _split_line(line: str, separator: str) -> list[str]:
    line = re.split(r"\s#(?:\s|$)", line)[0].strip().removesuffix(";")
    if separator != BLANKS:
        return [cell.strip().strip('"') for cell in re.split(f"(?<!-)-*{separator}", line)]
    return ["".join(groups) for groups in _BLANK_CELL.findall(line)]


def _split_csv(lines: list[str], separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    # Strict reading finds a quote that is never closed, but also minds padding after a closed one.
    padding = re.compile(rf'(?<=")[ \xa0]+(?={re.escape(separator)}|$)')
    trimmed = (padding.sub("", line) + "\n" for line in lines)
    reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        cause = f'a cell is malformed ({error}). Close each quote, and write one in a name as "".'
        raise unreadable(f"{source}, line {start}", cause) from None
