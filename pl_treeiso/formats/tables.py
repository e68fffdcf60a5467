"""Splitting delimited text into rows, whatever its separator."""

import ast
import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, islice
from typing import NamedTuple

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.messages import listing, quote, unreadable
from pl_treeiso.formats.record import MAX_NODES, check_size
from pl_treeiso.formats.source import Source

BLANKS = " "
ARROWS = ("->", "→", "--")
# Earlier ones win a tie, since commas are common inside the cells of tab and semicolon files.
_SEPARATORS = ("\t", ";", ",", "|", *ARROWS, ":")
_REMARK = re.compile(r"\s*(?:#|%|//|```)+")
_QUOTED = re.compile(r'"[^"]*"')
_BLANK_CELL = re.compile(r""""([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
# The attributes that networkx.write_edgelist puts after each edge.
_ATTRIBUTES = re.compile(r"""[\s,;|]\{(?:\}|['"].*\})\s*$""")
_STRING = re.compile(r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'""")
# networkx writes a node that is a tuple with its commas and spaces, and without quotes.
_GROUP = r"\((?:[^()\t]++|\((?:[^()\t]++|\([^()\t]*+\))*+\))*+\)"
_TUPLE = re.compile(rf"(?<![^\s,;|])\w*+{_GROUP}(?![^\s,;|])")
_TWO_TUPLES = re.compile(rf"{_GROUP}(?:[ \t,|]++{_GROUP}[^()\n]*+|[ \t,|]++[^\n]*\{{[^\n]*\}}\s*)")
_PAIR = re.compile(r"\s*+\(\s*+(.*?),\s*+(.*?)\s*+\),?\s*+")
_HIDE, _SHOW = str.maketrans(", ", "\x01\x02"), str.maketrans("\x01\x02", ", ")
_ROWS_ABOVE_DATA = 100
_LINES_PER_ROW = 3


class Row(NamedTuple):
    """The cells of one row, trimmed, with no empty ones at the end."""

    line: int
    cells: list[str]


def cell(row: Row, column: int) -> str:
    """A row's cell, which is empty past the row's end."""
    return row.cells[column] if column < len(row.cells) else ""


def find_column(header: Sequence[str], wanted: str | int, source: str) -> int:
    """The column that a user chose: by its name, in any letter case, or by its number from 1."""
    for spell in (str, str.casefold):
        if (name := spell(str(wanted))) in (names := list(map(spell, header))):
            return names.index(name)
    if re.fullmatch(r"[0-9]{1,9}", name) and 1 <= int(name) <= len(header):
        return int(name) - 1
    choices = f"one of {listing(named, most=20)}, or " if (named := [*filter(None, header)]) else ""
    raise TreeisoError(
        f"There is no column {quote(wanted)} in {source}. "
        f"Give {choices}a number from 1 to {len(header)}."
    )


class DelimitedText(NamedTuple):
    """The rows that hold something, and the cells of the last remark above them.

    `hidden` has all remarks, split as if they were rows, with their marks.
    `quoted` has the lines that start with a double quote.
    `labels` has the ``label`` in the dictionary that ends a line, by that line.
    """

    rows: list[Row]
    remark: list[str]
    separator: str
    hidden: list[Row]
    quoted: set[int]
    labels: dict[int, str]


def starts_with_tuples(text: str) -> bool:
    """Whether a text that starts like Newick is a list of edges between tuples.

    >>> starts_with_tuples("(0, 0) (0, 1) {}"), starts_with_tuples("(a, b) (c, d)")
    (True, False)
    """
    first, _, rest = text.partition("\n")
    is_row = ";" not in text and _TWO_TUPLES.fullmatch(first)
    return bool(is_row and ", " in first and (rest or _ATTRIBUTES.search(first)))


def read_table(source: Source) -> DelimitedText:
    r"""Split a text into rows.

    >>> table = read_table(Source.of_text('# from;to\n\n"a;b"; c\n'))
    >>> table.rows, table.remark
    ([Row(line=3, cells=['a;b', 'c'])], ['from', 'to'])
    """
    _check_table_size(source)
    lines, remark, separator, labels = [], "", None, {}
    marked: dict[int, str] = {}
    before_attributes = set()
    filled = 0
    for number, line in enumerate(source.lines(), 1):
        line = unicodedata.normalize("NFC", line)
        if line.rstrip().endswith("}") and (start := _attributes_start(line)) is not None:
            before_attributes.add(line[start])
            if "label" in line[start:]:
                labels[number] = _label(line[start + 1 :])
            line = line[:start]
        if "(" in line:
            line = _TUPLE.sub(lambda found: found[0].translate(_HIDE), line)
        if marker := _REMARK.match(line):
            marked[number] = line
            remark, line = remark if filled else line[marker.end() :], ""
        elif not filled and (declared := re.fullmatch(r'(?i)"?sep=(.)"?[\s,;]*', line)):
            separator, line = declared[1], ""
        filled += bool(line.strip(" \t,;"))
        lines.append(line)
    if before_attributes == {" "} and all(map(_has_two_words, filter(str.strip, lines))):
        separator = separator or BLANKS
    lines = _without_brackets(lines)
    separator = separator or _choose_separator(lines)
    rows = list(_rows(lines, separator, source.name))
    hidden = [
        Row(number, [cell.strip().translate(_SHOW) for cell in _split_line(line, separator)])
        for number, line in marked.items()
    ]
    if any("(" in line for line in lines):
        rows = [Row(line, [cell.translate(_SHOW) for cell in cells]) for line, cells in rows]
    # A spreadsheet's table need not start in its first column, and may have spacer columns.
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    if used and used[-1] >= len(used):
        rows = [Row(line, [cells[i] for i in used if i < len(cells)]) for line, cells in rows]
    heading = remark.replace('"', "").split(None if separator not in remark.strip() else separator)
    quoted = {number for number, line in enumerate(lines, 1) if line[:1] == '"'}
    return DelimitedText(
        rows, [cell.strip() for cell in heading if cell.strip()], separator, hidden, quoted, labels
    )


def _check_table_size(source: Source) -> None:
    """Count the rows, and the cells of a very long one, before any is kept."""
    filled = 0
    for number, line in enumerate(source.lines(), 1):
        filled += bool(line.strip(" \t,;")) and not _REMARK.match(line)
        if filled > MAX_NODES + _ROWS_ABOVE_DATA or number > _LINES_PER_ROW * MAX_NODES:
            check_size(number, source.name)
        if len(line) > MAX_NODES:
            words = islice(re.finditer(r"[^\s,;|:>-]++|[,;\t|]{2}", line), MAX_NODES + 1)
            check_size(sum(1 for _ in words), source.name)


def _label(attributes: str) -> str:
    with suppress(ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        label = ast.literal_eval(attributes).get("label")
        return "" if label is None else str(label)
    # Another value may be no literal, as np.float64(1.0) is not.
    found = re.search(rf"""['"]label['"]: (?:({_STRING.pattern})|([^,}}]*+))""", attributes)
    return (found[1][1:-1] if found[1] else found[2]) if found else ""


def _attributes_start(line: str) -> int | None:
    """Where the one dictionary starts that ends a line. Several would hide edges between them."""
    found = _ATTRIBUTES.search(line)
    if not found:
        return None
    if line.count("}") > 1:
        braces = re.findall(r"[{}]", _STRING.sub("", found[0]))
        if 0 in accumulate(1 if brace == "{" else -1 for brace in braces[:-1]):
            return None
    return found.start()


def _has_two_words(line: str) -> bool:
    words = line.split()
    return len(words) == 2 and not words[0].endswith(_SEPARATORS)


def _without_brackets(lines: list[str]) -> list[str]:
    """If every line is one pair, as Python prints an edge, the two ends with a tab between."""
    pairs = []
    for line in lines:
        pair = _PAIR.fullmatch(line.translate(_SHOW)) if "\x01" in line else None
        if pair and _TUPLE.fullmatch(line.strip().rstrip(",")) and line.count("\x01") == 1:
            pairs.append("\t".join(end.strip("'\"") for end in pair.groups()))
        elif line.strip():
            return lines
        else:
            pairs.append(line)
    return pairs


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
    if separator in (BLANKS, *ARROWS):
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
    if "#" in line:
        line = re.split(r"\s#(?:\s|$)", line)[0]
    line = line.strip().removesuffix(";")
    if separator != BLANKS:
        mark = f"(?<!-)-*{separator}" if separator in ARROWS else re.escape(separator)
        return [cell.strip().strip('"') for cell in re.split(mark, line)]
    if '"' not in line and "'" not in line:
        return line.split()
    return ["".join(groups) for groups in _BLANK_CELL.findall(line)]


def _split_csv(lines: list[str], separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    # Strict reading finds a quote that is never closed, but also minds padding after a closed one.
    padding = re.compile(rf'(?<=")[ \xa0]+(?={re.escape(separator)}|$)')
    trimmed = ((padding.sub("", line) if '"' in line else line) + "\n" for line in lines)
    reader = csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        cause = f'a cell is malformed ({error}). Close each quote, and write one in a name as "".'
        raise unreadable(f"{source}, line {start}", cause) from None
