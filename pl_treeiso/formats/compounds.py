"""Lists and tables of molecules, each given by its SMILES or its InChI."""

import re
from collections.abc import Iterator

from pl_treeiso.formats.compound_columns import CompoundColumns, find_columns
from pl_treeiso.formats.compound_rows import split_line, split_rows
from pl_treeiso.formats.molecules import chem
from pl_treeiso.formats.record import BadRecord, FileRecord
from pl_treeiso.formats.smiles import INCHI, MISSING, is_structure, read_structure
from pl_treeiso.formats.source import Source
from pl_treeiso.formats.tables import BLANKS, cell

INCHI_SIGNATURE = r"""\s*+"?InChI=1"""
# An id, or an error of a spreadsheet.
_NO_COMMENT = re.compile(r"#(?:\d++|N/A|[A-Z/0]++[!?])")
_ONE_WORD = re.compile(r'[^\s,;"#][^\s,;"]*+')


def read(source: Source) -> Iterator[FileRecord]:
    r"""One record for each row that is neither blank, a '#' comment, nor the header.

    >>> [each.name for each in read(Source.of_text("smiles name\nCCO ethanol\nCC"))]
    ['ethanol', None]
    """
    chem()
    is_one_line = "\n" not in source.sample.strip()
    if is_one_line and is_structure(split_line(source.sample)[0]):
        return _read_list(source, None)
    columns = find_columns(source.sample, source.options.column, source.name)
    if columns and columns.note:
        source.note(columns.note)
    if columns is None or (columns.separator == BLANKS and columns.structure == 0):
        return _read_list(source, columns)
    return _read_table(source, columns)


def _read_list(source: Source, columns: CompoundColumns | None) -> Iterator[FileRecord]:
    last_above, header = columns.header if columns and columns.header else (0, None)
    options = source.options
    for number, line in enumerate(source.lines(), 1):
        # Joined files repeat their header.
        if header and (number <= last_above or line.replace('"', "").split() == header):
            continue
        if _ONE_WORD.fullmatch(line):
            yield read_structure(line, options, None, number)
        elif line.strip().strip(",;") and not line.lstrip().startswith("#"):
            structure, title = split_line(line)
            yield read_structure(structure, options, title or None, number)


def _read_table(source: Source, columns: CompoundColumns) -> Iterator[FileRecord]:
    last_above, header = columns.header or (0, None)
    for row in split_rows(source.lines(), columns.separator):
        structure = cell(row, columns.structure)
        if row.line <= last_above or row.cells == header:
            continue
        if row.cells[0].startswith("#") and not _NO_COMMENT.fullmatch(row.cells[0]):
            continue
        titles = [text for column in columns.titles if (text := cell(row, column)) not in MISSING]
        title = titles[0] if titles else None
        may_be_cut = columns.structure > 0 or structure.startswith(INCHI) or " |" in structure
        if (
            may_be_cut
            and header
            and any(row.cells[columns.width :])
            and not _fits(row.cells, columns)
        ):
            cause = (
                f"this row has {len(row.cells)} cells, and the header {columns.width}. "
                "Put a cell that holds the separator in double quotes."
            )
            yield BadRecord("too many cells", cause, title, row.line)
        else:
            yield read_structure(structure, source.options, title, row.line)


def _fits(cells: list[str], columns: CompoundColumns) -> bool:
    """Whether the extra cells of a row come after its structure, since no later cell is one."""
    structure, *later = cells[columns.structure :]
    is_smiles = (
        is_structure(structure) and not structure.startswith(INCHI) and " |" not in structure
    )
    return is_smiles and not any(map(is_structure, later))
