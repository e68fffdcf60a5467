"""The PennyLane faces of the builders in the folder above. They only check their arguments."""

from pl_treeiso.templates.paper.operators.group import (
    ClearTransversals,
    TransversalsToRow,
    UncomputeStateRow,
)
from pl_treeiso.templates.paper.operators.layout import Layout
from pl_treeiso.templates.paper.operators.permutations import (
    ConditionalPermutation,
    InvertRow,
    RowToTower,
    UniformTower,
)
from pl_treeiso.templates.paper.operators.siblings import CountIsomorphic, UncomputeRow

__all__ = [
    "ClearTransversals",
    "ConditionalPermutation",
    "CountIsomorphic",
    "InvertRow",
    "Layout",
    "RowToTower",
    "TransversalsToRow",
    "UncomputeRow",
    "UncomputeStateRow",
    "UniformTower",
]

Algorithm1 = CountIsomorphic
Algorithm2 = UncomputeRow
Algorithm3 = RowToTower
Algorithm4 = InvertRow
Algorithm5 = TransversalsToRow
Algorithm6 = UncomputeStateRow
