"""Random trees for the tests of this folder."""

import networkx as nx
from hypothesis import strategies as st


@st.composite
def directed_trees(draw, min_nodes=1, max_nodes=14):
    """A graph on 0..n-1 whose edges point away from node 0."""
    graph = nx.empty_graph(draw(st.integers(min_nodes, max_nodes)), create_using=nx.DiGraph)
    graph.add_edges_from((draw(st.integers(0, node - 1)), node) for node in range(1, len(graph)))
    return graph


def brackets(graph, node=0):
    return "(" + "".join(brackets(graph, child) for child in graph[node]) + ")"
