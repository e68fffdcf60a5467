"""Drawing a molecule in a box, as RDKit draws it."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.image import imread
from rdkit import Chem
from rdkit.Chem import rdDepictor
from rdkit.Chem.Draw import rdMolDraw2D

from pl_treeiso.cli.pictures.canvas import Box

_PIXELS_PER_INCH = 260
_BOND_INCHES = 0.3


def draw_molecule(axes: Axes, molecule: Chem.Mol, box: Box, stereo: bool) -> None:
    """Where stereo marks count, a centre or a double bond without one is drawn as unknown."""
    rdDepictor.Compute2DCoords(molecule, useRingTemplates=True)
    drawer = rdMolDraw2D.MolDraw2DCairo(
        round(box.width * _PIXELS_PER_INCH), round(box.height * _PIXELS_PER_INCH)
    )
    look: Any = drawer.drawOptions()
    look.clearBackground, look.padding = False, 0.02
    look.bondLineWidth, look.maxFontSize = 4, 44
    look.fixedBondLength = _BOND_INCHES * _PIXELS_PER_INCH / 1.5  # RDKit's bonds are 1.5 long.
    look.unspecifiedStereoIsUnknown = stereo
    drawer.DrawMolecule(molecule)
    drawer.FinishDrawing()
    extent = box.left, box.left + box.width, box.top + box.height, box.top
    axes.imshow(imread(io.BytesIO(drawer.GetDrawingText())), extent=extent, aspect="auto")
