"""Trees and their files. Nothing here knows PennyLane, or tests for isomorphism."""

from pl_treeiso.trees.problems import MAX_NODES
from pl_treeiso.trees.tree import Tree

__all__ = ["MAX_NODES", "Tree"]
