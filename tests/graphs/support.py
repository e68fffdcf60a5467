from rdkit import Chem

from pl_treeiso.graphs.molecules import to_rdkit


def to_smiles(value, stereo=True):
    molecule = to_rdkit(value)
    if not stereo:
        Chem.RemoveStereochemistry(molecule)
    return Chem.MolToSmiles(molecule)
