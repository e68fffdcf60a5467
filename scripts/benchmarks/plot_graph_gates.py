"""Plot the gates of a graph's state against its vertices, and print the counts as a table.

Usage: python scripts/benchmarks/plot_graph_gates.py [OUTPUT.png]
"""

import argparse
from math import log
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import pl_treeiso as pt

DEFAULT_OUTPUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "graph_gates.png"


def ring_chain(count: int) -> nx.Graph:
    graph = nx.disjoint_union_all([nx.cycle_graph(6)] * count)
    graph.add_edges_from((6 * ring + 3, 6 * ring + 6) for ring in range(count - 1))
    return graph


def ring_tree(depth: int) -> nx.Graph:
    """Each ring bears two others, which tie and which its two frames exchange."""
    count = 2**depth - 1
    graph = nx.disjoint_union_all([nx.cycle_graph(6)] * count)
    for child in range(1, count):
        graph.add_edge(6 * ((child - 1) // 2) + 2 + 2 * (child % 2), 6 * child)
    return graph


FAMILIES = {
    "chains of rings": (ring_chain, [3, 10, 30, 100]),
    "square grids": (lambda side: nx.grid_2d_graph(side, side), [4, 6, 10, 24]),
    "complete graphs": (nx.complete_graph, [10, 20, 60, 200]),
    "cycles": (nx.cycle_graph, [6, 20, 60, 200]),
    "random cubic graphs": (lambda n: nx.random_regular_graph(3, n, seed=0), [12, 20, 40, 80]),
    "binary trees of rings": (ring_tree, [2, 3, 4, 5, 6, 7]),
}


def gates(graph: nx.Graph) -> int:
    data, work = pt.GraphState.wire_counts(graph)
    return pt.resources(pt.GraphState(graph, range(data), range(data, data + work))).gates


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot gates against vertices for some graphs.")
    parser.add_argument("output", nargs="?", type=Path, default=DEFAULT_OUTPUT)
    output = parser.parse_args().output

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    print("| graphs | vertices | gates | vertices | gates | slope |\n|---|--:|--:|--:|--:|--:|")
    for (name, (make, sizes)), marker in zip(FAMILIES.items(), "os^vDP", strict=True):
        graphs = list(map(make, sizes))
        vertices, counts = list(map(len, graphs)), list(map(gates, graphs))
        axes.loglog(vertices, counts, marker=marker, label=name)
        slope = log(counts[-1] / counts[-3]) / log(vertices[-1] / vertices[-3])
        cells = (f"{each[place]:,}" for place in (-3, -1) for each in (vertices, counts))
        print(f"| {name} | {' | '.join(cells)} | {slope:.2f} |")
    axes.set(xlabel="vertices", ylabel="gates")
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(output, dpi=110)


if __name__ == "__main__":
    main()
