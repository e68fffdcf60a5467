"""MDL mol files, and the SD files that list them."""

import re
from collections.abc import Iterator
from typing import Any

from pl_treeiso.trees.molecules import Unfit, atoms_of, quiet_rdkit
from pl_treeiso.trees.record import Fault, TreeRecord

COUNTS_LINE = re.compile(r"^[ \d]{6}[ \d]{0,27} ?V[23]000[ \t]*+$", re.MULTILINE)
_END = "M  END"
_HEADER_LINES = 3


def parse_sdf(text: str, source: str) -> list[TreeRecord | Fault]:
    """One entry for each molecule. Data fields are passed over.

    >>> from rdkit import Chem
    >>> parse_sdf(Chem.MolToMolBlock(Chem.MolFromSmiles("CC=O")), "the text")[0].names
    ('CH3', 'CH', 'O')
    """
    entries: list[TreeRecord | Fault] = []
    with quiet_rdkit(source) as chem:
        for line, title, table in _records(text):
            try:
                entries.append(atoms_of(chem, _molecule(chem, table), title))
            except Unfit as error:
                entries.append(Fault(line, str(error), title or None))
    return entries


def _records(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """The first line, the title and the table of atoms and bonds of each record."""
    lines = text.split("\n")
    start = 0
    for end in [n for n, line in enumerate(lines) if line.strip() == "$$$$"] + [len(lines)]:
        # Editors add and drop blank lines on top, and mol files get joined without a '$$$$'.
        tables = [n for n in range(start, end) if COUNTS_LINE.match(lines[n])]
        if not tables and any(line.strip() for line in lines[start:end]):
            tables = [start + _HEADER_LINES]
        for counts, following in zip(tables, [*tables[1:], end], strict=False):
            top = counts - _HEADER_LINES
            title = lines[top].strip() if top >= start else ""
            yield max(top, start) + 1, title, lines[counts:following]
        start = end + 1


def _molecule(chem: Any, table: list[str]) -> Any:
    ends = [number for number, line in enumerate(table) if line.startswith(_END)]
    if len(ends) != 1:
        raise Unfit(f"it has {len(ends) or 'no'} {_END!r} lines. Check that the record is whole.")
    block = "\n" * _HEADER_LINES + "\n".join(table[: ends[0] + 1]) + "\n"
    try:
        molecule = chem.MolFromMolBlock(block.encode("ascii", "backslashreplace"), False, False)
    except (ValueError, RuntimeError):
        molecule = None
    if molecule is None:
        raise Unfit("its table of atoms and bonds is malformed. Check its counts and elements.")
    return molecule
