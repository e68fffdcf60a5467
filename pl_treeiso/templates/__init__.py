"""The operators. The paper's own circuits are in :mod:`pl_treeiso.templates.paper`."""

from pl_treeiso.templates.first_quantize import FirstQuantize
from pl_treeiso.templates.measure_sector import MeasureSector
from pl_treeiso.templates.swap_test import SwapTest
from pl_treeiso.templates.symmetrize import Symmetrize
from pl_treeiso.templates.symmetrize_sorted import SymmetrizeSorted
from pl_treeiso.templates.symmetry_test import SymmetryTest
from pl_treeiso.templates.tree_state import TreeState

__all__ = [
    "FirstQuantize",
    "MeasureSector",
    "SwapTest",
    "Symmetrize",
    "SymmetrizeSorted",
    "SymmetryTest",
    "TreeState",
]
