"""Splitting lists and tables of compounds into cells, one row at a time."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from pl_treeiso.formats.tables import BLANKS, Row

# The structure, its CXSMILES extension, and its title. SMILES holds neither ',' nor ';'.
_LINE = re.compile(
    r'"?(InChI=[^\s"]*+|[^\s,;"]*+)(?:\s++(\|[^|]*+\|))?"?([^\S\t]*+[\t,;]?)(.*)', re.DOTALL
)
_MOST_LINES_IN_A_ROW = 1000


def split_line(line: str) -> tuple[str, str]:
    """The structure at the start of a line, and the title after it."""
    found = _LINE.match(line.strip())
    assert found
    structure, extension, gap, title = found.groups("")
    if title and not gap:
        return line.strip(), ""
    separator = gap.strip() or "\t"
    if '"' in title:
        title = next((row.cells[0] for row in split_rows([title], separator)), "")
    else:
        title = title.partition(separator)[0].strip()
    return f"{structure} {extension}" if extension else structure, title


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    r"""The rows that hold something. A quoted cell may span lines, and a stray quote is text.

    >>> list(split_rows(['"a', 'b",c', "", '"d" e,f'], ","))
    [Row(line=1, cells=['a\nb', 'c']), Row(line=4, cells=['"d" e', 'f'])]
    """
    remaining, ahead = iter(lines), deque[str]()

    def following(first: str) -> Iterator[str]:
        yield first + "\n"
        for index in range(_MOST_LINES_IN_A_ROW):
            if index == len(ahead):
                ahead.extend(islice(remaining, 1))
            if index == len(ahead):
                return
            yield ahead[index] + "\n"

    number = 0
    while (line := ahead.popleft() if ahead else next(remaining, None)) is not None:
        number, start = number + 1, number + 1
        cells = None
        if '"' in line:
            rows = csv.reader(
                following(line.rstrip(" ")), delimiter=separator, skipinitialspace=True, strict=True
            )
            try:
                cells = next(rows)
            except csv.Error:
                pass
            else:
                for _ in range(rows.line_num - 1):
                    ahead.popleft()
                    number += 1
        if cells is None:
            cells = line.split(None if separator == BLANKS else separator)
        cells = list(map(str.strip, cells))
        if any(cells):
            yield Row(start, cells)
