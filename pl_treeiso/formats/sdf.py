"""MDL mol files, and the SD files that list them."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pl_treeiso.formats.compound_columns import title_columns
from pl_treeiso.formats.molecules import BadMolecule, chem, quiet_rdkit, record_of_molecule
from pl_treeiso.formats.record import MAX_NODES, BadRecord, GraphRecord, check_size
from pl_treeiso.formats.source import Source

_COUNTS = r"[ \d]{6}[ \d]{0,27} ?V[23]000[ \t]*+"
SIGNATURE = rf"(?s:.{{0,2000}}?)(?m:^{_COUNTS}$)"
_COUNTS_LINE = re.compile(_COUNTS)
_V3000_COUNTS = re.compile(r"M  V30 COUNTS (\d{1,18})")
_FIELD = re.compile(r">.*?<(.*)>")
_END = "M  END"
_HEADER_LINES = 3


def read(source: Source) -> Iterator[GraphRecord | BadRecord]:
    """One record for each molecule. If it has no title, a data field may give one.

    >>> from rdkit import Chem
    >>> next(read(Source.of_text(Chem.MolToMolBlock(Chem.MolFromSmiles("CC=O"))))).names
    ('CH3', 'CH', 'O')
    """
    for line, title, table in _tables(source):
        title = title or _title_field(table)
        try:
            with quiet_rdkit():
                record = record_of_molecule(_molecule(table), source.options, "drawn", not title)
        except BadMolecule as error:
            yield BadRecord(error.kind, error.cause, title, line)
        else:
            yield record._replace(name=title, line=line)


def _tables(source: Source) -> Iterator[tuple[int, str | None, list[str]]]:
    """The first line, the title, and the lines from the counts on, of each record."""
    lines: list[str] = []
    start, counts, title = 1, None, ""

    def finished() -> Iterator[tuple[int, str | None, list[str]]]:
        if counts is not None:
            yield start, title or None, lines[counts:]
        elif any(map(str.strip, lines)):
            yield start, lines[0].strip() or None, lines[_HEADER_LINES:]

    for number, line in enumerate(source.lines(), 1):
        if "$$$$" in line and line.strip() == "$$$$":
            yield from finished()
            lines, start, counts = [], number + 1, None
            continue
        # Editors add and drop blank lines on top, and mol files get joined without a '$$$$'.
        if "000" in line[-12:] and _COUNTS_LINE.fullmatch(line):
            if counts is not None:
                yield from finished()
            lines = lines[-_HEADER_LINES:]
            title = lines[0].strip() if len(lines) == _HEADER_LINES else ""
            start, counts = number - len(lines), len(lines)
        elif line.startswith("M  V30 C") and (found := _V3000_COUNTS.match(line)):
            check_size(int(found[1]), source.name)
        lines.append(line)
        if len(lines) > 3 * MAX_NODES:
            check_size(len(lines), source.name)
    yield from finished()


def _title_field(table: list[str]) -> str | None:
    fields = {
        found[1]: value.strip()
        for line, value in pairwise(table)
        if line.startswith(">") and value.strip() and (found := _FIELD.match(line))
    }
    columns = title_columns(list(fields))
    return list(fields.values())[columns[0]] if columns else None


def _molecule(table: list[str]) -> Any:
    ends = [number for number, line in enumerate(table) if line.startswith(_END)]
    if len(ends) != 1:
        cause = f"it has {len(ends) or 'no'} {_END!r} lines. Check that the record is whole."
        raise BadMolecule("malformed mol block", cause)
    block = "\n" * _HEADER_LINES + "\n".join(table[: ends[0] + 1]) + "\n"
    try:
        molecule = chem().MolFromMolBlock(block.encode("ascii", "backslashreplace"), False, False)
    except (ValueError, RuntimeError):
        molecule = None
    if molecule is None:
        cause = "its table of atoms and bonds is malformed. Check its counts and elements."
        raise BadMolecule("malformed mol block", cause)
    return molecule
