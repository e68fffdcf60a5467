"""One molecule from its SMILES or its InChI."""

import re
from collections import Counter
from itertools import islice
from typing import Any

from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.molecules import BadMolecule, chem, quiet_rdkit, record_of_molecule
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.record import MAX_NODES, BadRecord, FileRecord, TreeRecord, check_size
from pl_treeiso.formats.smiles_plain import read_plain_smiles

SMILES_HINT = 'If it is SMILES, add --format smiles, or format="smiles" in Python.'
INCHI = "InChI="
# What pandas, R, databases and spreadsheets write for an empty cell. None of them is SMILES.
MISSING = {"", "-", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "None", "NULL", "null", r"\N"}

_ATOM = r"(?:Cl|Br|[BCNOPSFIbcnops*]|\[\d*+(?:[A-Z][a-z]?|[a-z]{1,2}|\*)[@A-Z\d+:-]*+\])"
_SMILES = re.compile(rf"{_ATOM}(?:{_ATOM}|[-=#$:/\\.()%\d<>])*+")
_BRACKET_ATOM = re.compile(r"\[[^\]]*+\]")
_RING_BOND = re.compile(r"%\(\d++\)|%\d\d|\d")
_STEREO_MARK = re.compile(r"[@/\\|]")


def looks_like_smiles(text: str) -> bool:
    """Whether a text has the atoms and bonds of SMILES and nothing else. It may be malformed.

    >>> [looks_like_smiles(text) for text in ("C/C=C/[13CH3]", "C(C", "trees.smi")]
    [True, True, False]
    """
    return bool(_SMILES.fullmatch(text.strip()))


def is_structure(text: str) -> bool:
    """Whether a text is InChI, or SMILES whose rings and branches close. RDKit is not asked.

    >>> [is_structure(text) for text in ("c1ccccc1O", "CC |$;R$|", "C1", "bob", "CC.")]
    [True, True, False, False, False]
    """
    smiles = text.partition(" |")[0]
    if len(smiles) > 10_000 or not _SMILES.fullmatch(smiles):
        return text.startswith(INCHI)
    bare = _BRACKET_ATOM.sub("C", smiles)
    rings = Counter(_RING_BOND.findall(bare))
    return (
        bare.count("(") == bare.count(")")
        and not any(count % 2 for count in rings.values())
        and bool(rings or not re.search(r"[bcnops]", bare))
        and not re.search(r"[-=#$:/\\.(<>]$|(?<![%\d])(\d)\1|\(\)", bare)
    )


def read_structure(
    text: str, options: ReadOptions, name: str | None = None, line: int | None = None
) -> FileRecord:
    """The molecule of a SMILES, which may have a CXSMILES extension, or of an InChI.

    >>> read_structure("CC=O", ReadOptions()).names
    ('CH3', 'CH', 'O')
    """
    if not options.standardizes and (plain := read_plain_smiles(text)):
        parents, names, bonds = plain
        return TreeRecord(parents, names, name, line, None, None, False, bonds, text)
    if text in MISSING:
        return BadRecord("missing value", "its structure is missing.", name, line)
    if len(text) > MAX_NODES:
        check_size(sum(1 for _ in islice(re.finditer(_ATOM, text), MAX_NODES + 1)), "the SMILES")
    try:
        with quiet_rdkit():
            if text.startswith(INCHI):
                record = record_of_molecule(_from_inchi(text), options, "assigned")
            else:
                marked = _STEREO_MARK.search(text)
                molecule = _from_smiles(text)
                record = record_of_molecule(molecule, options, "written" if marked else None)
    except BadMolecule as error:
        return BadRecord(error.kind, error.cause, name, line)
    return record._replace(name=name, line=line, smiles=text)


def _from_inchi(inchi: str) -> Any:
    # The InChI library stops at a space, and passes over some layers that it does not know.
    is_whole = re.fullmatch(r"InChI=1[SB]?/[!-~]++", inchi)
    if not is_whole or (molecule := chem().MolFromInchi(inchi)) is None:
        raise BadMolecule("invalid InChI", f"{quote(inchi)} is not valid InChI.")
    return molecule


def _from_smiles(smiles: str) -> Any:
    # RDKit stops reading at a space, and drops what is not ASCII from the end, without a word.
    if foreign := re.search(r"[^!-~]", smiles.partition(" |")[0]):
        detail = f": it holds {quote(foreign[0])}"
    else:
        settings = chem().SmilesParserParams()
        settings.sanitize = settings.removeHs = settings.parseName = False
        data = smiles.encode("ascii", "backslashreplace")
        if (molecule := chem().MolFromSmiles(data, settings)) is not None:
            return molecule
        detail = _parse_error(data, settings)
    raise BadMolecule("invalid SMILES", f"{quote(smiles)} is not valid SMILES{detail}.")


def _parse_error(smiles: bytes, settings: Any) -> str:
    from rdkit.rdBase import CaptureErrorLog

    with CaptureErrorLog() as log:
        chem().MolFromSmiles(smiles, settings)
    fault = re.search(
        r"Parse Error: ([a-z][a-z ]*?)(?: while parsing| for input|:|\n)", log.messages
    )
    place = re.search(r"around position (\d+)", log.messages)
    return (f": {fault[1]}" if fault else "") + (f" near character {place[1]}" if place else "")
