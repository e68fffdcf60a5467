"""The circuits of Rosenbaum's paper, each as an operator that runs alone.

``Algorithm1`` to ``Algorithm6`` are second names, under the paper's numbers. The whole procedures
are ``TreeState(encoding="paper")`` and ``Symmetrize(method="paper")``.

>>> pt.paper.Algorithm3 is pt.paper.RowToTower
True
"""

from importlib import import_module
from typing import Any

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


def __getattr__(name: str) -> Any:
    # The operators load late: they use TreeState's and Symmetrize's modules, which use this one.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.operators"), name)


def __dir__() -> list[str]:
    return __all__
