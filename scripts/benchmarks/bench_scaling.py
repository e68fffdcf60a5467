"""Measure how far the package reaches and how it scales, and print Markdown tables.

    python scripts/benchmarks/bench_scaling.py

Each row runs in a new process. Its time leaves out the imports. "Peak" is the most resident memory
of the whole process, and "allocated" the most that the work itself held, as tracemalloc counts it
in a second run.
"""

import multiprocessing
import random
import resource
import statistics
import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import pennylane as qp
from timing import seconds

import pl_treeiso as pt

FIRST_PAIR = ["(((()))(()()))", "((()())((())))"]
SEEDS = range(5)


def peak_mib() -> float:
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def compare(graph: nx.Graph, encoding: str = "compact", trace: bool = False) -> dict[str, float]:
    """Compare a tree with a copy whose children come in another order."""
    edges = list(graph.edges)
    random.Random(0).shuffle(edges)
    other = nx.Graph(edges)

    def work() -> Any:
        trees = (pt.Tree.from_networkx(each, root=0) for each in (graph, other))
        result = pt.compare(*trees, encoding=encoding, device="treeiso.sparse")
        if not result.isomorphic:
            raise SystemExit("A tree differed from its own copy.")
        return result

    pt.compare(*FIRST_PAIR, device="treeiso.sparse")
    results = []
    row = {"seconds": seconds(lambda: results.append(work())), "peak": peak_mib()}
    row["networkx"] = seconds(lambda: nx.isomorphism.rooted_tree_isomorphism(graph, 0, other, 0))
    if trace:
        tracemalloc.start()
        work()
        row["allocated"] = tracemalloc.get_traced_memory()[1] / 2**20
    return row | {"qubits": results[0].qubits, "gates": results[0].gates}


def symmetrize(n: int) -> dict[str, float]:
    group = pt.PermutationGroup.symmetric(n)
    cost = pt.resources(group)

    @qp.qnode(qp.device("treeiso.sparse"), shots=1)
    def circuit() -> Any:
        pt.Symmetrize(group, range(n), [range(4 * i, 4 * i + 4) for i in range(n)], [4 * n])
        return qp.sample()

    row = {"seconds": seconds(circuit), "peak": peak_mib()}
    return row | {"qubits": cost.qubits, "gates": cost.gates}


def alone(work: Callable[[], dict[str, float]]) -> dict[str, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()


def reach() -> None:
    rows = {
        "compare, complete binary tree of 1,023 nodes": partial(
            compare, nx.full_rary_tree(2, 1023)
        ),
        "compare, star with 8 leaves, paper encoding": partial(compare, nx.star_graph(8), "paper"),
        "Symmetrize over S_10, one shot": partial(symmetrize, 10),
    }
    print("| work | qubits | gates | time | peak | networkx |\n|---|---:|---:|---:|---:|---:|")
    for name, work in rows.items():
        row = alone(work)
        classical = f"{1000 * row['networkx']:.2f} ms" if "networkx" in row else ""
        print(
            f"| {name} | {row['qubits']:,} | {row['gates']:,} | {row['seconds']:.2f} s "
            f"| {row['peak']:,.0f} MiB | {classical} |",
            flush=True,
        )


def scaling() -> None:
    print("\n| random trees | time | allocated | peak | networkx |\n|---|---:|---:|---:|---:|")
    medians = []
    for nodes in (1000, 10_000):
        graphs = (nx.random_labeled_tree(nodes, seed=seed) for seed in SEEDS)
        rows = [alone(partial(compare, graph, trace=True)) for graph in graphs]
        row = {key: statistics.median(each[key] for each in rows) for key in rows[0]}
        medians.append(row)
        print(
            f"| {nodes:,} nodes | {1000 * row['seconds']:,.0f} ms | {row['allocated']:.1f} MiB "
            f"| {row['peak']:,.0f} MiB | {1000 * row['networkx']:.1f} ms |"
        )
    ratios = (
        medians[1][key] / medians[0][key] for key in ("seconds", "allocated", "peak", "networkx")
    )
    print(f"| ratio | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")


def start_up() -> None:
    commands = [
        [str(Path(sys.executable).with_name("treeiso")), "compare", *FIRST_PAIR],
        [sys.executable, "-c", "import pennylane"],
    ]
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    rounds = [[seconds(partial(run, command)) for command in commands] for _ in range(11)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print(
        f"\n`treeiso compare` on the first pair: {ours:.2f} s. `import pennylane`: {theirs:.2f} s. "
        f"Ratio: {ours / theirs:.2f}."
    )


if __name__ == "__main__":
    reach()
    scaling()
    start_up()
