"""The stereo marks of an RDKit molecule, restated on the vertices of its graph."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Any, Literal

from pl_treeiso.formats.connectivity import neighbour_lists
from pl_treeiso.formats.record import StereoMarks

# Marks are written in SMILES, drawn in a mol file, or assigned by RDKit already.
StereoOrigin = Literal["written", "drawn", "assigned", "unknown"]

_OTHER_CENTRES = {
    "CHI_ALLENE": "axial",
    "CHI_SQUAREPLANAR": "square planar",
    "CHI_TRIGONALBIPYRAMIDAL": "trigonal bipyramidal",
    "CHI_OCTAHEDRAL": "octahedral",
}
# A spiro atom, or a double bond that leaves a ring.
_RING_AXIS = "[$([x4;D4]),$([x2;D3]=;!@[D2,D3])]"
_PHOSPHINE, _RING_FUSION_AMINE = "[P,As;X3;D3]", "[N;X3;x3]"
# In Å^3, spanned by three bonds. A flat atom has none, and an amine about 2.
_LEAST_VOLUME = 0.5
_IS_CIS = {"STEREOZ": True, "STEREOCIS": True, "STEREOE": False, "STEREOTRANS": False}


def find_dropped_marks(molecule: Any) -> tuple[str, ...]:
    """The kinds of marks that we cannot represent, and that RDKit's clean-up would drop."""
    from rdkit import Chem

    kinds = []
    groups = molecule.GetStereoGroups()
    if len(groups) and any(
        g.GetGroupType() != Chem.StereoGroupType.STEREO_ABSOLUTE for g in groups
    ):
        kinds.append("enhanced stereo groups")
    for left, middle, right in molecule.GetSubstructMatches(_pattern("*=[D2]=*")):
        ends = list(map(molecule.GetAtomWithIdx, (left, right)))
        is_wedged = any(_is_wedge(bond) for end in ends for bond in end.GetBonds())
        is_in_space = _is_3d(molecule) and all(map(_has_substituent, ends))
        if is_wedged or is_in_space or molecule.GetAtomWithIdx(middle).GetChiralTag():
            kinds.append("axial")
    for atoms in molecule.GetSubstructMatches(_pattern("*-*=[D2]=[D2]=*-*")):
        if all(molecule.GetBondBetweenAtoms(*ends).GetBondDir() for ends in (atoms[:2], atoms[4:])):
            kinds.append("cumulene")
    return tuple(kinds)


def _is_3d(molecule: Any) -> bool:
    return bool(molecule.GetNumConformers() and molecule.GetConformer().Is3D())


def _has_substituent(end: Any) -> bool:
    """Whether the end of an allene is a carbon that bears more than hydrogen."""
    return end.GetAtomicNum() == 6 and sum(a.GetAtomicNum() > 1 for a in end.GetNeighbors()) > 1


def _mark_pyramids(molecule: Any, smarts: str) -> bool:
    """Mark atoms with three neighbours by their coordinates, as RDKit does only for S and Se."""
    from rdkit import Chem

    position, found = molecule.GetConformer().GetAtomPosition, False
    for [index] in molecule.GetSubstructMatches(_pattern(smarts)):
        atom = molecule.GetAtomWithIdx(index)
        a, b, c = (
            position(bond.GetOtherAtomIdx(index)) - position(index) for bond in atom.GetBonds()
        )
        volume = a.DotProduct(b.CrossProduct(c))
        if abs(volume) > _LEAST_VOLUME and not atom.GetChiralTag():
            tags, found = Chem.ChiralType, True
            atom.SetChiralTag(tags.CHI_TETRAHEDRAL_CCW if volume > 0 else tags.CHI_TETRAHEDRAL_CW)
    return found


def _is_wedge(bond: Any) -> bool:
    drawn = bond.GetPropsAsDict(includePrivate=True)
    return drawn.get("_MolFileBondStereo") in (1, 6) or drawn.get("_MolFileBondCfg") in (1, 3)


@cache
def _pattern(smarts: str) -> Any:
    from rdkit import Chem

    return Chem.MolFromSmarts(smarts)


def assign_stereo(molecule: Any, origin: StereoOrigin) -> tuple[str, ...]:
    """Have RDKit set the marks of a sanitized molecule, and drop those that mean nothing.

    Return the kinds of marks that it dropped although they mean something.
    """
    from rdkit import Chem

    if origin == "assigned":
        return ()
    if origin == "drawn":
        Chem.DetectBondStereochemistry(molecule)
    elif origin == "unknown":
        # RDKit derives the marks of double bonds anew from the directions of their neighbours.
        if not molecule.GetNumConformers():
            Chem.SetDoubleBondNeighborDirections(molecule)
        elif any(bond.GetStereo().name in _IS_CIS for bond in molecule.GetBonds()):
            return ()
    is_placed = origin in ("drawn", "written") and _is_3d(molecule)
    if is_placed:
        _mark_pyramids(molecule, _PHOSPHINE)
    before = Chem.Mol(molecule) if molecule.HasSubstructMatch(_pattern(_RING_AXIS)) else None
    Chem.AssignStereochemistry(molecule, cleanIt=True, force=True)
    # SMILES leaves a bridgehead nitrogen unmarked unless no other centre fixes it (Tröger's base).
    is_unmarked = is_placed and not any(atom.GetChiralTag() for atom in molecule.GetAtoms())
    if is_unmarked and _mark_pyramids(molecule, _RING_FUSION_AMINE):
        Chem.AssignStereochemistry(molecule, cleanIt=True, force=True)
    return ("axial",) if before is not None and _lost_an_axis(before, molecule) else ()


def _lost_an_axis(before: Any, after: Any) -> bool:
    """Whether marks are gone that mean something only together, as in a chiral spirane."""
    from rdkit import Chem

    Chem.SetBondStereoFromDirections(before)
    atoms = bonds = 0
    for found in Chem.FindPotentialStereo(before, cleanIt=True):
        if found.specified.name == "Specified" and found.type.name == "Atom_Tetrahedral":
            atoms += not after.GetAtomWithIdx(found.centeredOn).GetChiralTag()
        elif found.specified.name == "Specified" and found.type.name == "Bond_Double":
            bonds += not after.GetBondWithIdx(found.centeredOn).GetStereo()
    # A drawing gives a geometry to a double bond whose partner may be unmarked.
    return atoms > 0 or bonds > 1


def stereo_marks(
    atoms: Sequence[Any],
    bonds: Sequence[Any],
    edges: Sequence[tuple[int, int]],
    vertices: Mapping[int, int],
    unsupported: Sequence[str],
) -> StereoMarks | None:
    """The marks, if there are any. Hydrogens that are only counted are not in `vertices`."""
    from rdkit import Chem

    tags = [(index, tag) for index, tag in enumerate(map(Chem.Atom.GetChiralTag, atoms)) if tag]
    kinds = [(index, kind) for index, kind in enumerate(map(Chem.Bond.GetStereo, bonds)) if kind]
    if not (tags or kinds or unsupported):
        return None
    around = neighbour_lists(len(atoms), edges)
    centres, double_bonds, others = [], [], list(unsupported)
    for index, tag in tags:
        if tag.name in _OTHER_CENTRES:
            others.append(_OTHER_CENTRES[tag.name])
        elif tag.name in ("CHI_TETRAHEDRAL_CW", "CHI_TETRAHEDRAL_CCW"):
            is_clockwise = tag.name == "CHI_TETRAHEDRAL_CW"
            if neighbours := _anticlockwise(around[index], vertices, is_clockwise):
                centres.append((vertices[index], neighbours))
    for index, kind in kinds:
        if kind.name.startswith("STEREOATROP"):
            others.append("axial")
        elif kind.name in _IS_CIS and len(references := list(bonds[index].GetStereoAtoms())) == 2:
            ends, cis = edges[index], _IS_CIS[kind.name]
            for side, end in enumerate(ends):
                listed = [other for other in around[end] if other in vertices and other not in ends]
                if listed and references[side] not in listed:
                    references[side], cis = listed[0], not cis
            if all(reference in vertices for reference in references):
                a, b, c, d = (vertices[atom] for atom in (*ends, *references))
                double_bonds.append(((a, b), (c, d), cis))
            else:
                others.append("the hydrogen of an imine")
    marks = StereoMarks(tuple(centres), tuple(double_bonds), tuple(dict.fromkeys(others)))
    return marks if any(marks) else None


def _anticlockwise(
    neighbours: list[int], vertices: Mapping[int, int], is_clockwise: bool
) -> tuple[int, ...] | None:
    """RDKit too puts what is no atom last. Moving a hydrogen there may mirror the centre."""
    listed = [vertices[atom] for atom in neighbours if atom in vertices]
    if len(listed) < 2 or len(neighbours) - len(listed) > 1:
        return None
    if is_clockwise != is_odd([atom not in vertices for atom in neighbours]):
        listed[:2] = listed[1::-1]
    return tuple(listed)


def is_odd(keys: Sequence[int]) -> bool:
    """Whether a stable sort of some keys is an odd permutation."""
    return sum(a > b for a, b in combinations(keys, 2)) % 2 == 1
