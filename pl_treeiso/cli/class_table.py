"""The CSV file of ``--table``: a row for each record, with its class."""

import csv
import io
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pl_treeiso.cli.collection_reports import member_names, skipped_name
from pl_treeiso.files import write_atomically

if TYPE_CHECKING:
    from pl_treeiso.results.collection import CollectionResult

COLUMNS = ("record", "title", "class", "class_size", "skipped")


def write_table(path: str, result: "CollectionResult") -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    writer.writerows(map(_as_text, row) for row in _rows(result))
    write_atomically(path, text.getvalue().encode(errors="backslashreplace"))


def _rows(result: "CollectionResult") -> Iterator[tuple[Any, ...]]:
    """In the order of the files, with each skipped record in its place."""
    names, titles = member_names(result), result.titles
    classes = {
        member: (number, len(members))
        for number, members in enumerate(result.classes, 1)
        for member in members
    }
    skipped: dict[int, list[dict[str, Any]]] = {}
    for skip in result.skipped:
        skipped.setdefault(skip.get("position", len(names)), []).append(skip)
    for position in range(len(names) + 1):
        for skip in skipped.get(position, ()):
            yield skipped_name(skip), skip.get("title"), None, None, skip["cause"]
        if position < len(names):
            yield names[position], titles[position], *classes[position], None


def _as_text(cell: Any) -> Any:
    """A spreadsheet runs a cell that starts as a formula does, unless an apostrophe comes first.

    >>> _as_text("=1+1"), _as_text("(+)-camphor"), _as_text(3)
    ("'=1+1", '(+)-camphor', 3)
    """
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell
