"""Plot gates against nodes for each circuit of a tree's state, and print the counts as a table.

Usage: python scripts/benchmarks/plot_gates.py [OUTPUT.png]
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from math import log
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.figure import Figure

import pl_treeiso as pt

DEFAULT_OUTPUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "gates.png"
DEPTHS = range(1, 7)
TABLE_ROWS = 4
RANDOM_TREES = 5


class Circuit(NamedTuple):
    options: dict[str, Any]
    colour: str
    marker: str


CIRCUITS = {
    "compact": Circuit({}, "#0072B2", "o"),
    "paper": Circuit({"encoding": "paper"}, "#009E73", "^"),
    "paper, as printed": Circuit({"encoding": "paper", "method": "paper"}, "#D55E00", "s"),
}


class Curves(NamedTuple):
    nodes: list[int]
    gates: dict[str, list[int]]


def num_nodes(depth: int) -> int:
    """The size of the padded pair of this depth: 5, 21, 85 and so on."""
    return (4 ** (depth + 1) - 1) // 3


def padded_pair(depth: int) -> list[pt.Tree]:
    """A root over two copies of the previous tree, and as many leaves as those have nodes."""
    text = "()"
    for _ in range(depth):
        text = f"({text}{text}{'()' * len(text)})"
    return [pt.Tree.parse(text)]


def binary_tree(depth: int) -> list[pt.Tree]:
    return [pt.Tree.from_networkx(nx.balanced_tree(2, 2 * depth - 1), root=0)]


def star(depth: int) -> list[pt.Tree]:
    return [pt.Tree.from_networkx(nx.star_graph(num_nodes(depth) - 1), root=0)]


def caterpillar(depth: int) -> list[pt.Tree]:
    joints = num_nodes(depth) // 2
    return [pt.Tree.parse("(()" * joints + "()" + ")" * joints)]


def random_trees(depth: int) -> list[pt.Tree]:
    graphs = (nx.random_labeled_tree(num_nodes(depth), seed=seed) for seed in range(RANDOM_TREES))
    return [pt.Tree.from_networkx(graph, root=0) for graph in graphs]


FAMILIES = {
    "padded pairs": padded_pair,
    "complete binary": binary_tree,
    "stars": star,
    "caterpillars": caterpillar,
    "random": random_trees,
}


def count(family: Callable[[int], list[pt.Tree]]) -> Curves:
    samples = [family(depth) for depth in DEPTHS]
    gates = {
        name: [
            round(mean(pt.resources(tree, **circuit.options).gates for tree in trees))
            for trees in samples
        ]
        for name, circuit in CIRCUITS.items()
    }
    return Curves([trees[0].num_nodes for trees in samples], gates)


def table(results: dict[str, Curves]) -> Iterator[str]:
    def row(cells: Sequence[str]) -> str:
        return f"| {' | '.join(cells)} |".replace("|  |", "| |")

    yield row(["trees", "nodes", *(cell for name in CIRCUITS for cell in (name, "slope"))])
    yield "|---|" + "--:|" * (1 + 2 * len(CIRCUITS))
    for family, (nodes, gates) in results.items():
        for i in range(-TABLE_ROWS, 0):
            cells = [family * (i == -TABLE_ROWS), f"{nodes[i]:,}"]
            for counts in gates.values():
                slope = log(counts[i] / counts[i - 1]) / log(nodes[i] / nodes[i - 1])
                cells += [f"{counts[i]:,}", f"{slope:.2f}"]
            yield row(cells)


def plot(results: dict[str, Curves]) -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained")
    *panels, corner = figure.subplots(2, 3, sharey=True).flat
    for axes, (family, (nodes, gates)) in zip(panels, results.items(), strict=True):
        for name, (_, colour, marker) in CIRCUITS.items():
            axes.loglog(nodes, list(map(float, gates[name])), c=colour, marker=marker, label=name)
        cubic = [gates["paper"][0] * (n / nodes[0]) ** 3 for n in nodes]
        axes.loglog(nodes, cubic, color="grey", linestyle=":", label="growth like n³")
        axes.set(title=family.capitalize(), xlabel="nodes", xlim=(2, 10**4))
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    for axes in panels[::3]:
        axes.set_ylabel("gates")
    handles, names = panels[0].get_legend_handles_labels()
    corner.legend(handles[::-1], names[::-1], loc="center", frameon=False)
    corner.set_axis_off()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot gates against nodes for each circuit.")
    parser.add_argument("output", nargs="?", type=Path, default=DEFAULT_OUTPUT)
    output = parser.parse_args().output
    results = {name: count(family) for name, family in FAMILIES.items()}
    print(*table(results), sep="\n")
    output.parent.mkdir(parents=True, exist_ok=True)
    plot(results).savefig(output, dpi=110)


if __name__ == "__main__":
    main()
