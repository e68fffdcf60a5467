"""Quantum tree isomorphism and state symmetrization for PennyLane.

Names load on first use, so that the command starts without PennyLane or JAX.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "errors": ["InconclusiveError", "LimitError", "ProviderError", "TreeisoError"],
    "trees": ["Tree", "read_trees"],
    "groups": ["PermutationGroup"],
    "templates": [
        "FirstQuantize",
        "SwapTest",
        "Symmetrize",
        "SymmetrizeSorted",
        "SymmetryTest",
        "TreeState",
    ],
    "devices.sparse": ["amplitudes"],
    "workflows.resources": ["Resources", "resources"],
    "devices.fold_transform": ["fold"],
    "workflows.fidelity": ["fidelity_qnode"],
    "workflows.symmetry": ["symmetry_qnode"],
    "workflows.comparison": ["compare"],
    "workflows.classification": ["classify"],
    "results.verdicts": ["Comparison"],
    "results.loading": ["load_result"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

__all__ = sorted([*_HOME_OF, "paper"])


def __getattr__(name: str) -> Any:
    if name == "paper":
        return import_module(f"{__name__}.templates.paper")
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
