"""Measure comparisons of wide trees, which go in stages, and print a Markdown table.

    python scripts/benchmarks/bench_wide_trees.py [--directory FOLDER] [--phylogeny FILE]

Each tree is compared with a shuffled copy, beside a random tree of 10,000 nodes (a median of five).
The directory is by default that of the installed packages.

Each row runs in a new process. Its time leaves out the imports, and its peak includes them.
"""

import argparse
import random
import statistics
import sysconfig
from functools import partial
from pathlib import Path

import networkx as nx
from bench_scaling import FIRST_PAIR, alone, peak_mib
from timing import seconds

import pl_treeiso as pt


def shuffled(tree: pt.Tree) -> pt.Tree:
    rng, parents, names, stack = random.Random(0), [], [], [(0, -1)]
    while stack:
        node, parent = stack.pop()
        below = rng.sample(tree.children[node], len(tree.children[node]))
        stack += [(child, len(parents)) for child in below]
        parents.append(parent)
        names.append(tree.names[node])
    return pt.Tree(tuple(parents), names=tuple(names))


def random_tree(nodes: int, seed: int) -> pt.Tree:
    return pt.Tree.from_networkx(nx.random_labeled_tree(nodes, seed=seed), root=0)


def folder_tree(folder: Path) -> str:
    inside = folder.iterdir() if folder.is_dir() and not folder.is_symlink() else ()
    return f"({''.join(folder_tree(each) for each in inside)})"


def compare(tree: pt.Tree, labels: str = "none") -> dict[str, float]:
    other, results = shuffled(tree), []
    pt.compare(*FIRST_PAIR, device="treeiso.sparse")
    time = seconds(lambda: results.append(pt.compare(tree, other, labels=labels)))
    if not results[0]:
        raise SystemExit("A tree differed from its own copy.")
    counts = {key: getattr(results[0], key) for key in ("stages", "circuits")}
    return counts | {"seconds": time, "peak": peak_mib()}


def wide(directory: Path, phylogeny: Path | None) -> None:
    level = [f"taxon{i}" for i in range(128)]
    while len(level) > 1:
        level = [f"({a},{b})" for a, b in zip(level[::2], level[1::2], strict=True)]
    bush = f"({''.join(str(random_tree(6, seed)) for seed in range(80))})"
    cases = {
        "a directory tree": (pt.Tree.parse(folder_tree(directory)), "none"),
        "a root over 80 random subtrees of 6 nodes": (pt.Tree.parse(bush), "none"),
        "a balanced tree of 128 named leaves": (pt.Tree.parse(f"{level[0]};"), "leaves"),
    }
    if phylogeny is not None:
        cases["a phylogeny with its names"] = pt.read_trees(phylogeny)[0], "leaves"

    peers = [alone(partial(compare, random_tree(10_000, seed))) for seed in range(5)]
    peer = statistics.median(row["seconds"] for row in peers)
    print("| tree | nodes | stages | circuits | time | against the random tree | peak |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    for name, (tree, labels) in cases.items():
        row = alone(partial(compare, tree, labels))
        print(
            f"| {name} | {tree.num_nodes:,} | {row['stages']} | {row['circuits']:,} "
            f"| {row['seconds']:.2f} s | {row['seconds'] / peer:.1f} | {row['peak']:,.0f} MiB |",
            flush=True,
        )
    print(f"\nThe random tree takes {peer:.2f} s.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--directory", type=Path, default=sysconfig.get_path("purelib"))
    parser.add_argument("--phylogeny", type=Path)
    arguments = parser.parse_args()
    wide(arguments.directory, arguments.phylogeny)
