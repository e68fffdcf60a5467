"""The state of all relabellings of a graph, by pt.SymmetryTest, and its success probability."""

import argparse
from itertools import combinations
from math import factorial

import networkx as nx
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure

import pl_treeiso as pt

GRAPHS = {
    "triangle": nx.complete_graph(3),
    "4-path": nx.path_graph(4),
    "4-cycle": nx.cycle_graph(4),
    "5-cycle": nx.cycle_graph(5),
    "house": nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)]),
    "6-cycle": nx.cycle_graph(6),
    "two triangles": nx.disjoint_union(nx.complete_graph(3), nx.complete_graph(3)),
    "rigid": nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (2, 5), (3, 5)]),
}


def relabellings(n: int) -> pt.PermutationGroup:
    """S_n, as it acts on the pairs of n vertices."""
    pairs = list(combinations(range(n), 2))
    return pt.PermutationGroup(
        [
            [pairs.index(tuple(sorted((move[a], move[b])))) for a, b in pairs]
            for move in pt.PermutationGroup.symmetric(n).generators
        ]
    )


def graph_state(graph: nx.Graph) -> tuple[float, dict[str, complex]]:
    """The probability that the controls read zero, and the state of the pairs' wires then."""
    group = relabellings(len(graph))
    pairs, (count, _) = group.degree, pt.SymmetryTest.wire_counts(group)
    controls = range(pairs, pairs + count)

    def circuit() -> qp.measurements.ExpectationMP:
        edges = [int(graph.has_edge(*pair)) for pair in combinations(graph, 2)]
        qp.BasisState(edges, range(pairs))
        pt.SymmetryTest(group, [[wire] for wire in range(pairs)], controls)
        return qp.expval(qp.Projector([0] * count, controls))

    chance = qp.QNode(circuit, qp.device("treeiso.sparse"))()
    return chance, pt.amplitudes(circuit, range(pairs), postselect=dict.fromkeys(controls, 0))


def fidelity(a: dict[str, complex], b: dict[str, complex]) -> float:
    return abs(sum(np.conj(value) * b.get(bits, 0) for bits, value in a.items())) ** 2


def plot(chances: dict[str, float], path: str) -> None:
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    for axes, (name, chance) in zip(figure.subplots(2, 4).flat, chances.items(), strict=True):
        nx.draw_circular(GRAPHS[name], ax=axes, node_size=70)
        axes.set_aspect("equal")
        axes.set_title(f"{name}: 1 in {1 / chance:.0f}", fontsize=11)
    figure.suptitle("The runs that give a graph's state")
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)

    chances, states = {}, {}
    print("graph          terms  success   |Aut|/n!")
    for name, graph in GRAPHS.items():
        chances[name], states[name] = graph_state(graph)
        automorphisms = sum(1 for _ in nx.vf2pp_all_isomorphisms(graph, graph))
        expected = automorphisms / factorial(len(graph))
        print(f"{name:14} {len(states[name]):5}  {chances[name]:.6f}  {expected:.6f}")

    relabelled = nx.empty_graph(6)
    nx.add_cycle(relabelled, [0, 3, 1, 5, 2, 4])
    others = {
        "a relabelled copy": graph_state(relabelled)[1],
        "two triangles": states["two triangles"],
    }
    for name, state in others.items():
        print(f"fidelity of the 6-cycle with {name}: {fidelity(states['6-cycle'], state):.6f}")
    if options.plot:
        plot(chances, options.plot)


if __name__ == "__main__":
    main()
