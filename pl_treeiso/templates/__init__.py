"""The operators. The paper's own circuits are in :mod:`pl_treeiso.templates.paper`."""

from pl_treeiso.templates.swap_test import SwapTest
from pl_treeiso.templates.symmetrize import Symmetrize
from pl_treeiso.templates.tree_state import TreeState

__all__ = ["SwapTest", "Symmetrize", "TreeState"]
