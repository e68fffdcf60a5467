"""SMILES: one molecule a line, each perhaps with a title, and perhaps below a header."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pl_treeiso.trees.molecules import Unfit, atoms_of, quiet_rdkit
from pl_treeiso.trees.problems import quote
from pl_treeiso.trees.record import Fault, TreeRecord

SMILES_HINT = 'If it is SMILES, add --format smiles, or format="smiles" in Python.'

_ATOM = r"(?:Cl|Br|[BCNOPSFIbcnops*]|\[\d*+(?:[A-Z][a-z]?|[a-z]{1,2}|\*)[@H\d+:-]*+\])"
_SMILES = re.compile(rf"{_ATOM}(?:{_ATOM}|[-=#$:/\\.()%\d<>])*+")
# The SMILES, its CXSMILES extension, and its title. SMILES holds neither ',' nor ';'.
_LINE = re.compile(r'"?([^\s,;"]*+)(?:\s++(\|[^|]*+\|))?"?([^\S\t]*+[\t,;]?)(.*)')
_SMILES_COLUMN = re.compile(r"[\w .-]*?smiles[\w .()-]*+|smi|structure", re.IGNORECASE)
_TITLE_COLUMN = re.compile(r"(?i)name|title|id\b")
_ROWS_ABOVE_HEADER = 5


def looks_like_smiles(text: str) -> bool:
    """Whether a text has the atoms and bonds of SMILES and nothing else. It may be malformed.

    >>> [looks_like_smiles(text) for text in ("C/C=C/[13CH3]", "C(C", "trees.smi")]
    [True, True, False]
    """
    return bool(_SMILES.fullmatch(text.strip()))


def parse_smiles(text: str, source: str) -> list[TreeRecord | Fault]:
    r"""One entry for each line that is neither blank, a '#' comment, nor the header.

    >>> [entry.name for entry in parse_smiles("smiles name\nCCO ethanol\nCC", "the text")]
    ['ethanol', 'CC']
    """
    entries: list[TreeRecord | Fault] = []
    with quiet_rdkit(source) as chem:
        settings = chem.SmilesParserParams()
        settings.sanitize = settings.removeHs = settings.parseName = False
        for line, smiles, title in _records(text):
            try:
                entries.append(atoms_of(chem, _molecule(chem, settings, smiles), title or smiles))
            except Unfit as error:
                entries.append(Fault(line, str(error), title or smiles))
    return entries


def _records(text: str) -> Iterator[tuple[int, str, str]]:
    """The line, the SMILES and the title of each record."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip().strip(",;")]
    header, separator, columns = None, " ", (0, 0)
    for place, (_, line) in enumerate(lines[:_ROWS_ABOVE_HEADER]):
        if looks_like_smiles(_split(line)[0]):
            break
        if found := _columns(line):
            header, (separator, columns), lines = line, found, lines[place + 1 :]
            break
    for number, line in lines:
        # Joined files repeat their header.
        if line == header or line.lstrip().startswith("#"):
            continue
        if header is None or (separator == " " and columns[0] == 0):
            yield number, *_split(line)
        else:
            cells = dict(enumerate(_cells(line, separator)))
            yield number, cells.get(columns[0], ""), cells.get(columns[1], "")


def _split(line: str) -> tuple[str, str]:
    found = _LINE.match(line.strip())
    assert found
    smiles, extension, gap, title = found.groups("")
    if title and not gap:
        return line.strip(), ""
    cells = _cells(title, gap.strip() or "\t")
    return f"{smiles} {extension}".strip(), cells[0] if cells else ""


def _columns(line: str) -> tuple[str, tuple[int, int]] | None:
    """If this is a header: its separator, and the columns of the SMILES and of the title."""
    separator = next((mark for mark in "\t;," if mark in line), " ")
    names = _cells(line.removeprefix("#"), separator)
    smiles = [place for place, name in enumerate(names) if _SMILES_COLUMN.fullmatch(name)]
    # A comment that only mentions SMILES is no header.
    if not smiles or (separator == " " and line.lstrip().startswith("#")):
        return None
    others = [place for place in range(len(names)) if place not in smiles]
    titles = [place for place in others if _TITLE_COLUMN.search(names[place])]
    return separator, (smiles[0], [*titles, *others, -1][0])


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            rows = csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True)
            return [cell.strip() for cell in next(rows)]
    return [cell.strip() for cell in line.split(None if separator == " " else separator)]


def _molecule(chem: Any, settings: Any, smiles: str) -> Any:
    from rdkit.rdBase import CaptureErrorLog

    # RDKit stops reading at a space, and drops what is not ASCII from the end, without a word.
    if foreign := re.search(r"[^!-~]", smiles.partition(" |")[0]):
        raise Unfit(f"{quote(smiles)} is not valid SMILES: it holds {quote(foreign[0])}.")
    with CaptureErrorLog() as log:
        molecule = chem.MolFromSmiles(smiles.encode("ascii", "backslashreplace"), settings)
    if molecule is not None:
        return molecule
    fault = re.search(
        r"Parse Error: ([a-z][a-z ]*?)(?: while parsing| for input|:|\n)", log.messages
    )
    place = re.search(r"around position (\d+)", log.messages)
    detail = f": {fault[1]}" if fault else ""
    detail += f" near character {place[1]}" if place else ""
    raise Unfit(f"{quote(smiles)} is not valid SMILES{detail}.")
