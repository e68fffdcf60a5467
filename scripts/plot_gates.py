"""Plot gates against nodes for both encodings, and print the counts.

Usage: python scripts/plot_gates.py [OUTPUT.png]
"""

import argparse
from pathlib import Path

from matplotlib.figure import Figure

import pl_treeiso as pt

DEFAULT_OUTPUT = Path(__file__).resolve().parents[1] / "docs" / "images" / "gates.png"
STYLES = {"paper": ("#D55E00", "s"), "compact": ("#0072B2", "o")}


def binary_tree(depth: int) -> pt.Tree:
    text = "()"
    for _ in range(depth):
        text = f"({text}{text})"
    return pt.Tree.parse(text)


def padded_pairs(depth: int) -> pt.Tree:
    """A root over two copies of the previous tree, and as many leaves as those have nodes."""
    text = "()"
    for _ in range(depth):
        text = f"({text}{text}{'()' * len(text)})"
    return pt.Tree.parse(text)


def main() -> None:
    parser = argparse.ArgumentParser(description="Plot gates against nodes for both encodings.")
    parser.add_argument("output", nargs="?", type=Path, default=DEFAULT_OUTPUT)
    output = parser.parse_args().output
    families = {
        "Complete binary trees": [binary_tree(depth) for depth in range(1, 12)],
        "Padded pairs: two copies, plus leaves": [padded_pairs(depth) for depth in range(1, 7)],
    }

    figure = Figure(figsize=(9, 4), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (family, trees) in zip(panels, families.items(), strict=True):
        nodes = [tree.num_nodes for tree in trees]
        for encoding, (colour, marker) in STYLES.items():
            gates = [pt.resources(tree, encoding=encoding).gates for tree in trees]
            print(f"{family}, {encoding}: {dict(zip(nodes, gates, strict=True))}")
            axes.loglog(nodes, list(map(float, gates)), color=colour, marker=marker, label=encoding)
        axes.set(title=family, xlabel="nodes")
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("gates")
    panels[0].legend(title="encoding", frameon=False)
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, dpi=110)


if __name__ == "__main__":
    main()
