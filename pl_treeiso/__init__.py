"""Quantum tree and graph isomorphism, and state symmetrization for PennyLane.

Names load on first use, so that the command starts without PennyLane or JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pl_treeiso.version import __version__ as __version__

__all__ = [
    "Benchmark",
    "Character",
    "Comparison",
    "FirstQuantize",
    "Graph",
    "GraphState",
    "InconclusiveError",
    "LimitError",
    "MeasureSector",
    "PermutationGroup",
    "ProviderError",
    "Resources",
    "SwapTest",
    "Symmetrize",
    "SymmetrizeSorted",
    "SymmetryTest",
    "Tree",
    "TreeState",
    "TreeisoError",
    "amplitudes",
    "benchmark",
    "classify",
    "compare",
    "fidelity_qnode",
    "first_quantized_hamiltonian",
    "fold",
    "load_result",
    "paper",
    "projected_expval",
    "read_graphs",
    "read_trees",
    "resources",
    "resume",
    "search",
    "symmetry_qnode",
    "twirl",
]

if TYPE_CHECKING:
    from pl_treeiso.devices.fold_transform import fold
    from pl_treeiso.errors import InconclusiveError, LimitError, ProviderError, TreeisoError
    from pl_treeiso.graphs import Graph, read_graphs
    from pl_treeiso.groups import Character, PermutationGroup
    from pl_treeiso.results.benchmark import Benchmark
    from pl_treeiso.results.loading import load_result
    from pl_treeiso.results.verdicts import Comparison
    from pl_treeiso.sparse import amplitudes
    from pl_treeiso.templates import (
        FirstQuantize,
        MeasureSector,
        SwapTest,
        Symmetrize,
        SymmetrizeSorted,
        SymmetryTest,
        TreeState,
        paper,
    )
    from pl_treeiso.templates.first_quantized_hamiltonian import first_quantized_hamiltonian
    from pl_treeiso.templates.graph_state import GraphState
    from pl_treeiso.templates.twirl import twirl
    from pl_treeiso.trees import Tree, read_trees
    from pl_treeiso.workflows.benchmark import benchmark
    from pl_treeiso.workflows.comparison import compare
    from pl_treeiso.workflows.fidelity import fidelity_qnode
    from pl_treeiso.workflows.many.classification import classify
    from pl_treeiso.workflows.many.search import search
    from pl_treeiso.workflows.projection import projected_expval
    from pl_treeiso.workflows.resources import Resources, resources
    from pl_treeiso.workflows.resumption import resume
    from pl_treeiso.workflows.symmetry import symmetry_qnode
else:
    # Out of a type checker's sight, or it would take any misspelled name for a real one.
    _HOMES = {
        "errors": ["InconclusiveError", "LimitError", "ProviderError", "TreeisoError"],
        "trees": ["Tree", "read_trees"],
        "groups": ["Character", "PermutationGroup"],
        "templates": [
            "MeasureSector",
            "FirstQuantize",
            "SwapTest",
            "Symmetrize",
            "SymmetrizeSorted",
            "SymmetryTest",
            "TreeState",
        ],
        "sparse": ["amplitudes"],
        "workflows.resources": ["Resources", "resources"],
        "devices.fold_transform": ["fold"],
        "workflows.fidelity": ["fidelity_qnode"],
        "workflows.symmetry": ["symmetry_qnode"],
        "workflows.comparison": ["compare"],
        "workflows.many.classification": ["classify"],
        "results.verdicts": ["Comparison"],
        "results.loading": ["load_result"],
        "workflows.resumption": ["resume"],
        "workflows.many.search": ["search"],
        "workflows.projection": ["projected_expval"],
        "templates.twirl": ["twirl"],
        "graphs": ["read_graphs", "Graph"],
        "templates.graph_state": ["GraphState"],
        "workflows.benchmark": ["benchmark"],
        "results.benchmark": ["Benchmark"],
        "templates.first_quantized_hamiltonian": ["first_quantized_hamiltonian"],
    }

    def __getattr__(name: str) -> object:
        if name == "paper":
            return import_module(f"{__name__}.templates.paper")
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
