"""The circuits of Rosenbaum's paper, each as an operator that runs alone.

``Algorithm1`` to ``Algorithm6`` are second names, under the paper's numbers. The whole procedures
are ``TreeState(encoding="paper")`` and ``Symmetrize(method="paper")``.

>>> pt.paper.Algorithm3 is pt.paper.RowToTower
True
"""

from pl_treeiso.templates.paper.group import (
    ClearTransversals,
    TransversalsToRow,
    UncomputeStateRow,
)
from pl_treeiso.templates.paper.layout import Layout
from pl_treeiso.templates.paper.permutations import (
    ConditionalPermutation,
    InvertRow,
    RowToTower,
    UniformTower,
)
from pl_treeiso.templates.paper.siblings import CountIsomorphic, UncomputeRow

__all__ = [
    "Algorithm1",
    "Algorithm2",
    "Algorithm3",
    "Algorithm4",
    "Algorithm5",
    "Algorithm6",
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
