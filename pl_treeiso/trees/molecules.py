"""From an RDKit molecule to a tree of atoms. RDKit is imported only when a molecule is read."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.trees.problems import check_size, quote, unreadable
from pl_treeiso.trees.record import TreeRecord, hang

_BONDS = {"SINGLE": "-", "DOUBLE": "=", "TRIPLE": "#", "QUADRUPLE": "$", "AROMATIC": ":"}
# Groups that only abbreviate or annotate atoms which are all there.
_PLAIN_GROUPS = ("SUP", "DAT", "MUL", "GEN")
# RDKit writes SMILES by recursion in C++, which a long chain would crash.
_MOST_ATOMS_TO_SPELL = 1000


class Unfit(Exception):
    """A molecule is no tree, or is malformed. The message says which, but not where."""


@contextmanager
def quiet_rdkit(source: str) -> Iterator[Any]:
    """``rdkit.Chem``, with its logging off."""
    try:
        from rdkit import Chem, rdBase
    except ImportError:
        cause = 'molecules need RDKit, which is not installed. Run: pip install ".[chem]"'
        raise unreadable(source, cause) from None
    with rdBase.BlockLogs():
        yield Chem


def tree_of_molecule(molecule: Any) -> TreeRecord:
    """The tree of a caller's molecule, which is left as it is."""
    with quiet_rdkit("the molecule") as chem:
        title = molecule.GetProp("_Name").strip() if molecule.HasProp("_Name") else ""
        try:
            return atoms_of(chem, chem.Mol(molecule), title)
        except Unfit as error:
            raise TreeisoError(f"Cannot read the molecule: {error}") from None


def atoms_of(chem: Any, molecule: Any, title: str) -> TreeRecord:
    """The unrooted tree of a molecule, which need not be sanitized, and is changed in place."""
    check_size(molecule.GetNumAtoms(), "the molecule")
    _check_is_one_tree(chem, molecule)
    # RDKit finds a bond by its index in linear time, and an atom in constant time.
    atoms = [molecule.GetAtomWithIdx(index) for index in range(molecule.GetNumAtoms())]
    _sanitize(chem, molecule, atoms)
    neighbours: list[list[int]] = [[] for _ in atoms]
    bonds = {}
    donated: Counter[int] = Counter()
    for index, atom in enumerate(atoms):
        for bond in atom.GetBonds():
            other = bond.GetOtherAtomIdx(index)
            neighbours[index].append(other)
            if other > index:
                bonds[index, other] = bonds[other, index] = order = _order(bond)
                donated[bond.GetBeginAtomIdx()] += order == "dative"

    hydrogens = [atom.GetTotalNumHs() for atom in atoms]
    folded = set()
    for index, atom in enumerate(atoms):
        around = neighbours[index]
        if len(around) == 1 and _is_plain_hydrogen(atom) and bonds[index, around[0]] == "-":
            hydrogens[around[0]] += 1
            neighbours[around[0]].remove(index)
            folded.add(index)
    names = [_name(atom, hydrogens[i], donated[i]) for i, atom in enumerate(atoms)]
    first = next(index for index in range(len(atoms)) if index not in folded)
    if not title and len(atoms) <= _MOST_ATOMS_TO_SPELL:
        title = chem.MolToSmiles(molecule)
    return hang(neighbours, first, names, bonds)._replace(rooted=False, name=title or None)


def _check_is_one_tree(chem: Any, molecule: Any) -> None:
    if not molecule.GetNumAtoms():
        raise Unfit("it has no atoms.")
    parts = len(chem.GetMolFrags(molecule))
    if rings := molecule.GetNumBonds() - molecule.GetNumAtoms() + parts:
        count = "a ring" if rings == 1 else f"{rings:,} rings"
        raise Unfit(f"it has {count}, and only molecules without rings are trees.")
    if parts > 1:
        raise Unfit(f"it is a salt or mixture of {parts:,} separate parts. Keep one of them.")
    groups = chem.GetMolSubstanceGroups(molecule)
    if molecule.HasProp("_molLinkNodes") or any(
        group.GetProp("TYPE") not in _PLAIN_GROUPS for group in groups
    ):
        raise Unfit("it is a polymer, or has a unit that repeats. Write its atoms out.")


def _sanitize(chem: Any, molecule: Any, atoms: list[Any]) -> None:
    """Count hydrogens, and spell groups such as nitro in one way, as RDKit's SMILES does."""
    for number, atom in enumerate(atoms, 1):
        if atom.GetIsAromatic():
            raise Unfit(f"atom {number} is aromatic, but in no ring. Write it in upper case.")
        if atom.HasQuery() and atom.DescribeQuery().strip() != "AtomNull":
            raise Unfit(f"atom {number} is a search pattern. Give its element.")
    steps = chem.SanitizeFlags
    try:
        chem.SanitizeMol(
            molecule,
            steps.SANITIZE_CLEANUP
            | steps.SANITIZE_CLEANUP_ORGANOMETALLICS
            | steps.SANITIZE_PROPERTIES,
        )
    except (ValueError, RuntimeError) as error:
        said = quote(str(error).strip().partition("\n")[0], width=100)
        raise Unfit(f"RDKit rejects it: {said}. Check its bonds and charges.") from None


def _order(bond: Any) -> str:
    kind = bond.GetBondType().name
    if bond.HasQuery() or kind == "UNSPECIFIED":
        raise Unfit("one of its bonds is a search pattern. Give its order.")
    return _BONDS.get(kind) or kind.lower()


def _is_plain_hydrogen(atom: Any) -> bool:
    """Whether an atom is one that may also be written as a count, unlike deuterium."""
    return atom.GetAtomicNum() == 1 and not (atom.GetIsotope() or atom.GetFormalCharge())


def _name(atom: Any, hydrogens: int, donated: int) -> str:
    """Isotope, element, hydrogens, charge, and a '>' for each dative bond that it gives.

    In a tree those counts fix the direction of every dative bond, so bonds need carry none.
    """
    isotope, charge = atom.GetIsotope(), atom.GetFormalCharge()
    symbol = atom.GetSymbol() if atom.GetAtomicNum() else _dummy(atom)
    count = "" if not hydrogens else "H" if hydrogens == 1 else f"H{hydrogens}"
    sign = "" if not charge else f"{charge:+}" if abs(charge) > 1 else "+" if charge > 0 else "-"
    return f"{isotope or ''}{symbol}{count}{sign}{'>' * donated}"


def _dummy(atom: Any) -> str:
    """A dummy atom has only its label or its map number to tell it from another."""
    labels = [atom.GetProp(key) for key in ("atomLabel", "molFileAlias") if atom.HasProp(key)]
    label = labels[0] if labels else atom.GetAtomMapNum()
    return f"*({label})" if label else "*"
