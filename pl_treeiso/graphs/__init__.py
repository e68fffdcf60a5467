"""Graphs with cycles, such as molecules and networks. Nothing here tests for isomorphism."""

from pl_treeiso.graphs.arguments import read_graphs
from pl_treeiso.graphs.graph import Graph

__all__ = ["Graph", "read_graphs"]
