"""From an RDKit molecule to a graph of atoms. RDKit is imported only when a molecule is read."""

import re
from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.options import ReadOptions
from pl_treeiso.formats.rdkit_stereo import (
    StereoOrigin,
    assign_stereo,
    find_dropped_marks,
    stereo_marks,
)
from pl_treeiso.formats.record import BadRecord, GraphRecord, check_size

BONDS = {"SINGLE": "-", "DOUBLE": "=", "TRIPLE": "#", "QUADRUPLE": "$", "AROMATIC": ":"}
DATIVE = "dative"
# RDKit finds rings and writes SMILES by recursion in C++, which a long chain would crash.
MOST_ATOMS_TO_SPELL = 1000
MOST_ATOMS_TO_PERCEIVE = 10_000

# Groups that only abbreviate or annotate atoms which are all there.
_PLAIN_GROUPS = ("SUP", "DAT", "MUL", "GEN")
_MOST_BONDS_BY_INDEX = 300


class BadMolecule(Exception):
    """A molecule cannot be read. The cause says why, but not where."""

    def __init__(self, kind: str, cause: str) -> None:
        self.kind, self.cause = kind, cause


def chem() -> Any:
    """``rdkit.Chem``, or the error that says how to install it."""
    try:
        import rdkit.Chem
    except ImportError:
        raise TreeisoError(
            'Molecules need RDKit, which is not installed. Run: pip install ".[chem]"'
        ) from None
    return rdkit.Chem


def quiet_rdkit() -> Any:
    """A context in which RDKit's logging is off."""
    return chem().rdBase.BlockLogs()


def read_molecule(molecule: Any, options: ReadOptions) -> GraphRecord | BadRecord:
    """The record of a caller's molecule, which is left as it is."""
    title = molecule.GetProp("_Name").strip() if molecule.HasProp("_Name") else ""
    stereo: StereoOrigin = "assigned" if molecule.HasProp("_StereochemDone") else "unknown"
    try:
        with quiet_rdkit():
            record = record_of_molecule(chem().Mol(molecule), options, stereo, spell=not title)
    except BadMolecule as error:
        return BadRecord(error.kind, error.cause, title or None)
    return record._replace(name=title or None)


def record_of_molecule(
    molecule: Any, options: ReadOptions, stereo: StereoOrigin | None, spell: bool = False
) -> GraphRecord:
    """The graph of a molecule, which need not be sanitized, and is changed in place.

    `stereo` says where its marks come from, if it may have any. With `spell`, a caller who asked
    for details gets its SMILES too.
    """
    count = molecule.GetNumAtoms()
    check_size(count, "the molecule")
    _check_is_definite(molecule)
    has_rings = molecule.GetNumBonds() + len(chem().GetMolFrags(molecule)) > count
    if count > MOST_ATOMS_TO_PERCEIVE and (has_rings or options.standardizes):
        cause = f"rings are perceived in at most {MOST_ATOMS_TO_PERCEIVE:,} atoms, not {count:,}."
        raise BadMolecule("too many atoms", cause)
    unsupported = find_dropped_marks(molecule) if stereo else ()
    has_marks = stereo is not None and count <= MOST_ATOMS_TO_PERCEIVE
    try:
        _sanitize(molecule, has_rings, has_marks or options.standardizes)
        if stereo:
            # Only CXSMILES and mol files have aliases, and both may have stereo marks.
            _check_aliases(molecule)
        if stereo and has_marks:
            unsupported += assign_stereo(molecule, stereo)
        elif stereo == "written":
            unsupported += (f"in a molecule of over {MOST_ATOMS_TO_PERCEIVE:,} atoms",)
        if options.standardizes:
            molecule = _standardized(molecule, options.parent)
    except (ValueError, RuntimeError) as error:
        raise _rejected(error) from None
    record = _graph(molecule, stereo is not None, unsupported)
    if spell and options.details and count <= MOST_ATOMS_TO_SPELL:
        return record._replace(smiles=chem().MolToSmiles(molecule))
    return record


def _atoms(molecule: Any) -> list[Any]:
    # RDKit's own iterators are written in Python, and are several times as slow.
    return list(map(molecule.GetAtomWithIdx, range(molecule.GetNumAtoms())))


def _bonds(molecule: Any, atoms: list[Any]) -> list[Any]:
    """The bonds in order. RDKit finds one by its index in linear time."""
    if (count := molecule.GetNumBonds()) <= _MOST_BONDS_BY_INDEX:
        return list(map(molecule.GetBondWithIdx, range(count)))
    found = {bond.GetIdx(): bond for atom in atoms for bond in atom.GetBonds()}
    return [found[index] for index in range(count)]


def _check_is_definite(molecule: Any) -> None:
    if not molecule.GetNumAtoms():
        raise BadMolecule("no atoms", "it has no atoms.")
    groups = chem().GetMolSubstanceGroups(molecule)
    if molecule.HasProp("_molLinkNodes") or (
        len(groups) and any(group.GetProp("TYPE") not in _PLAIN_GROUPS for group in groups)
    ):
        cause = "it is a polymer, or has a unit that repeats. Write its atoms out."
        raise BadMolecule("polymer", cause)
    if not molecule.HasQuery():
        return
    atoms = _atoms(molecule)
    for number, atom in enumerate(atoms, 1):
        if atom.HasQuery() and atom.DescribeQuery().strip() != "AtomNull":
            cause = f"atom {number} is a search pattern. Give its element."
            raise BadMolecule("search pattern", cause)
    if any(bond.HasQuery() for bond in _bonds(molecule, atoms)):
        raise _bond_pattern()


def _bond_pattern() -> BadMolecule:
    return BadMolecule("search pattern", "one of its bonds is a search pattern. Give its order.")


def _sanitize(molecule: Any, has_rings: bool, in_full: bool) -> None:
    """Count hydrogens, and spell aromatic rings and groups such as nitro in RDKit's one way."""
    if not has_rings and len(aromatic := molecule.GetAromaticAtoms()):
        cause = f"atom {aromatic[0].GetIdx() + 1} is aromatic, but in no ring."
        raise BadMolecule("invalid aromatic system", f"{cause} Write it in upper case.")
    if has_rings or in_full:
        chem().SanitizeMol(molecule)
        return
    steps = chem().SanitizeFlags
    cleanup = steps.SANITIZE_CLEANUP | steps.SANITIZE_CLEANUP_ORGANOMETALLICS
    chem().SanitizeMol(molecule, cleanup | steps.SANITIZE_PROPERTIES)


def _rejected(error: Exception) -> BadMolecule:
    said = str(error).strip().partition("\n")[0]
    if "valence" in said:
        kind, advice = "impossible valence", "Check its bonds and charges."
    elif re.search("kekulize|aromatic", said):
        kind, advice = "invalid aromatic system", "Check its rings for a missing [nH] or charge."
    else:
        kind, advice = "rejected by RDKit", "Check its bonds and charges."
    return BadMolecule(kind, f"RDKit rejects it: {quote(said, width=100)}. {advice}")


def _standardized(molecule: Any, parent: bool) -> Any:
    from rdkit.Chem.MolStandardize import rdMolStandardize

    molecule = _ylide_normalizer().normalize(molecule)
    standard = (rdMolStandardize.ChargeParent if parent else rdMolStandardize.Cleanup)(molecule)
    chem().SanitizeMol(standard)
    chem().AssignStereochemistry(standard, cleanIt=True, force=True)
    return standard


@cache
def _ylide_normalizer() -> Any:
    """RDKit's own rules merge S=O with [S+][O-], but leave P=O and [P+][O-] apart."""
    from rdkit.Chem.MolStandardize import rdMolStandardize

    rule = "ylide\t[P,As;+1;X4:1]-[O,S,Se,N,C;-1:2]>>[*+0:1]=[*+0:2]"
    return rdMolStandardize.NormalizerFromData(rule, rdMolStandardize.CleanupParameters())


def _graph(molecule: Any, has_stereo: bool, unsupported: tuple[str, ...]) -> GraphRecord:
    atom_type, bond_type = chem().Atom, chem().Bond
    atoms = _atoms(molecule)
    bonds = _bonds(molecule, atoms)
    tails, heads = map(bond_type.GetBeginAtomIdx, bonds), map(bond_type.GetEndAtomIdx, bonds)
    edges = list(zip(tails, heads, strict=True))
    orders = list(map(_order, map(bond_type.GetBondType, bonds)))
    symbols = list(map(atom_type.GetSymbol, atoms))
    hydrogens = list(map(atom_type.GetTotalNumHs, atoms))
    isotopes = list(map(atom_type.GetIsotope, atoms))
    charges = list(map(atom_type.GetFormalCharge, atoms))
    if len(dummies := molecule.GetAtomsMatchingQuery(_dummy_query())):
        for atom in dummies:
            symbols[atom.GetIdx()] = _dummy(atom)

    folded = set()
    # Unlike deuterium, a plain hydrogen may also be written as a count.
    if "H" in symbols:
        for edge, order in zip(edges, orders, strict=True):
            for end, other in sorted((edge, edge[::-1])):
                is_plain = symbols[end] == "H" and not (isotopes[end] or charges[end])
                if is_plain and order == "-" and atoms[end].GetDegree() == 1:
                    hydrogens[other] += 1
                    folded.add(end)
                    break
    names = list(map(atom_name, isotopes, symbols, hydrogens, charges))
    if DATIVE in orders:
        dative = [edge for edge, order in zip(edges, orders, strict=True) if order == DATIVE]
        for donor, count in _donors(dative).items():
            names[donor] += ">" * count

    kept = [index for index in range(len(atoms)) if index not in folded]
    vertices = {index: vertex for vertex, index in enumerate(kept)}
    marks = stereo_marks(atoms, bonds, edges, vertices, unsupported) if has_stereo else None
    if folded:
        names = [names[index] for index in kept]
        orders = [order for e, order in zip(edges, orders, strict=True) if folded.isdisjoint(e)]
        edges = [(vertices[a], vertices[b]) for a, b in edges if a in vertices and b in vertices]
    return GraphRecord(tuple(names), edges, tuple(orders), False, None, "molecule", True, marks)


@cache
def _order(kind: Any) -> str:
    if kind.name == "UNSPECIFIED":
        raise _bond_pattern()
    return BONDS.get(kind.name) or kind.name.lower()


@cache
def atom_name(isotope: int, symbol: str, hydrogens: int, charge: int) -> str:
    """Isotope, element, hydrogens and charge, as in ``13CH3`` or ``Fe+2``."""
    count = "" if not hydrogens else "H" if hydrogens == 1 else f"H{hydrogens}"
    sign = "" if not charge else f"{charge:+}" if abs(charge) > 1 else "+" if charge > 0 else "-"
    return f"{isotope or ''}{symbol}{count}{sign}"


def _donors(dative: list[tuple[int, int]]) -> Counter[int]:
    """How many dative bonds each atom gives. That fixes their directions, unless they circle."""
    sorter = TopologicalSorter[int]()
    for donor, acceptor in dative:
        sorter.add(acceptor, donor)
    try:
        sorter.prepare()
    except CycleError:
        cause = "its dative bonds all point one way round a ring. Write them as single bonds."
        raise BadMolecule("ring of dative bonds", cause) from None
    return Counter(donor for donor, _ in dative)


@cache
def _dummy_query() -> Any:
    from rdkit.Chem import rdqueries

    return rdqueries.AtomNumEqualsQueryAtom(0)


@cache
def _alias_query() -> Any:
    from rdkit.Chem import rdqueries

    query = rdqueries.HasPropQueryAtom("molFileAlias")
    either = chem().CompositeQueryType.COMPOSITE_OR
    query.ExpandQuery(rdqueries.HasPropQueryAtom("atomLabel"), either)
    return query


def _alias(atom: Any) -> str:
    labels = (atom.GetProp(key) for key in ("atomLabel", "molFileAlias") if atom.HasProp(key))
    return next(labels, "")


def _dummy(atom: Any) -> str:
    """A dummy atom has only its label or its map number to tell it from another."""
    # RDKit writes any dummy as R in a mol file, and reads the number of R1 as an isotope.
    symbol = "" if re.fullmatch(r"\*|R\d*#?", atom.GetSymbol()) else atom.GetSymbol()
    label = _alias(atom) or symbol or atom.GetAtomMapNum()
    return f"*({label})" if label else "*"


def _check_aliases(molecule: Any) -> None:
    """Drawing programs write an abbreviation such as COOH as a carbon that has an alias."""
    found = molecule.GetAtomsMatchingQuery(_alias_query())
    for atom in found if len(found) else ():
        symbol, alias = atom.GetSymbol(), _alias(atom).strip()
        own = atom_name(0, symbol, atom.GetTotalNumHs(includeNeighbors=True), 0)
        if atom.GetAtomicNum() and alias not in ("", symbol, own, own[len(symbol) :] + symbol):
            raise BadMolecule(
                "abbreviated group",
                f"atom {atom.GetIdx() + 1} is {symbol}, but has the alias {quote(alias)}, which "
                "may stand for other atoms. Expand the abbreviation, or remove the alias.",
            )
