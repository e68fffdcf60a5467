"""From a graph of atoms back to RDKit, for display and for the standardizer."""

import re
from typing import Any

from pl_treeiso.errors import TreeisoError
from pl_treeiso.formats.connectivity import neighbour_lists
from pl_treeiso.formats.messages import quote
from pl_treeiso.formats.molecules import BONDS, DATIVE, chem, quiet_rdkit
from pl_treeiso.formats.rdkit_stereo import is_odd
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.trees.tree import Tree

_ATOM = re.compile(
    r"(?P<isotope>\d{0,4})(?:(?P<symbol>[A-Z][a-z]{0,2})|\*(?:\((?P<label>.*)\))?)"
    r"(?P<hydrogens>H\d{0,2})?(?P<charge>[-+]\d{0,2})?(?P<donated>>*)",
    re.DOTALL,
)
_BOND_TYPES = {symbol: name for name, symbol in BONDS.items()}


def to_rdkit(value: Tree | Graph) -> Any:
    """The RDKit molecule whose atoms are the vertices, with its stereo marks.

    >>> from pl_treeiso.graphs.arguments import as_graph
    >>> to_rdkit(as_graph("C1=CC=CC=C1O")).GetNumAtoms()
    7
    """
    graph = Graph.from_tree(value) if isinstance(value, Tree) else value
    if not graph.is_molecule:
        raise TreeisoError("Only a molecule has atoms and bonds, and this graph is none.")
    molecule = chem().RWMol()
    with quiet_rdkit():
        try:
            for name in graph.names:
                molecule.AddAtom(_atom(name))
            for edge, bond in zip(_donors_first(graph), graph.edge_labels, strict=True):
                molecule.AddBond(*edge, chem().BondType.names[_BOND_TYPES.get(bond, bond.upper())])
            # What was read can still be shown, such as an aromatic bond in no ring.
            if chem().SanitizeMol(chem().Mol(molecule), catchErrors=True):
                molecule.UpdatePropertyCache(strict=False)
                chem().FastFindRings(molecule)
            else:
                chem().SanitizeMol(molecule)
        except (ValueError, RuntimeError, KeyError) as error:
            said = quote(str(error).strip().partition("\n")[0], width=100)
            raise TreeisoError(f"RDKit rejects the molecule: {said}. Check its atoms.") from None
        if graph.has_stereo:
            _mark(molecule, graph)
    return molecule.GetMol()


def _atom(name: str) -> Any:
    if not (found := _ATOM.fullmatch(name)):
        raise ValueError(f"{name} is no atom")
    atom = chem().Atom(found["symbol"] or 0)
    atom.SetNoImplicit(True)
    atom.SetIsotope(int(found["isotope"] or 0))
    if hydrogens := found["hydrogens"]:
        atom.SetNumExplicitHs(int(hydrogens[1:] or 1))
    if charge := found["charge"]:
        atom.SetFormalCharge(int(charge if charge[1:] else charge + "1"))
    if (label := found["label"] or "").isdecimal() and len(label) < 9:
        atom.SetAtomMapNum(int(label))
    elif label:
        atom.SetProp("atomLabel", label)
    return atom


def _donors_first(graph: Graph) -> list[tuple[int, int]]:
    """The edges, with each dative bond pointing from the atom that gives it.

    An atom with no '>' left accepts all its remaining dative bonds.
    """
    edges = list(graph.edges)
    to_give = [len(name) - len(name.rstrip(">")) for name in graph.names]
    pending = [number for number, bond in enumerate(graph.edge_labels) if bond == DATIVE]
    while ready := [number for number in pending if not all(to_give[v] for v in edges[number])]:
        for number in ready:
            donor, acceptor = sorted(edges[number], key=lambda vertex: not to_give[vertex])
            edges[number] = donor, acceptor
            to_give[donor] -= 1
        pending = sorted(set(pending).difference(ready))
    return edges


def _mark(molecule: Any, graph: Graph) -> None:
    around, tags = neighbour_lists(len(graph.names), graph.edges), chem().ChiralType
    for vertex, neighbours in graph.centres:
        is_mirrored = is_odd([neighbours.index(other) for other in around[vertex]])
        tag = tags.CHI_TETRAHEDRAL_CW if is_mirrored else tags.CHI_TETRAHEDRAL_CCW
        molecule.GetAtomWithIdx(vertex).SetChiralTag(tag)
    for ends, neighbours, cis in graph.double_bonds:
        bond = molecule.GetBondBetweenAtoms(*ends)
        bond.SetStereoAtoms(*neighbours[:: 1 if bond.GetBeginAtomIdx() == ends[0] else -1])
        bond.SetStereo(chem().BondStereo.STEREOCIS if cis else chem().BondStereo.STEREOTRANS)
    chem().SetDoubleBondNeighborDirections(molecule)
    chem().AssignStereochemistry(molecule, cleanIt=True, force=True)
