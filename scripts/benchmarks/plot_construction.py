"""Draw the units of a small graph, the two frames of its ring, and the words of its state.

Usage: python scripts/benchmarks/plot_construction.py [OUTPUT.png]
"""

import argparse
from cmath import pi, rect
from pathlib import Path

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pl_treeiso as pt
from pl_treeiso.algorithms.graph.decoding import decode_word
from pl_treeiso.graphs.labelled import Alphabet

DEFAULT_OUTPUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "graph_construction.png"

RING, PATH, FORK, TRIANGLE = range(6), [6, 7, 8], [9, 10, 11], [12, 13, 14]
GRAPH = nx.cycle_graph(RING)
GRAPH.add_edges_from([(1, 6), (6, 7), (7, 8), (5, 9), (9, 10), (9, 11), (3, 12)])
nx.add_cycle(GRAPH, TRIANGLE)
PLACES = [rect(1, pi / 2 + k * pi / 3) for k in RING]
PLACES += [-1.7 + 1j, -2.5 + 0.5j, -3.3 + 1j, 1.7 + 1j, 2.6 + 0.6j, 1.9 + 1.9j]
PLACES += [-1.9j, -0.5 - 2.7j, 0.5 - 2.7j]
COLOURS = ["#FFE08A"] * 6 + ["#9ECAE9"] * 3 + ["#F4A582"] * 3 + ["#D0D0D0"] * 3


def draw(axes: Axes, title: str, numbers: dict[int, int]) -> None:
    bridges = set(map(frozenset, nx.bridges(GRAPH)))
    nx.draw(
        GRAPH,
        {vertex: (place.real, place.imag) for vertex, place in enumerate(PLACES)},
        axes,
        node_color=[COLOURS[vertex] for vertex in GRAPH],
        edgecolors="black",
        node_size=260,
        style=[":" if frozenset(edge) in bridges else "-" for edge in GRAPH.edges],
        width=1.6,
        labels=numbers,
        font_size=10,
    )
    axes.set_aspect("equal")
    axes.set_title(title, fontsize=11)


def main() -> None:
    parser = argparse.ArgumentParser(description="Draw the construction of a graph's state.")
    parser.add_argument("output", nargs="?", type=Path, default=DEFAULT_OUTPUT)
    output = parser.parse_args().output

    data, work = pt.GraphState.wire_counts(GRAPH)
    state = pt.GraphState(GRAPH, range(data), range(data, data + work))
    words = [word.rstrip("0") for word in pt.amplitudes(state, wires=range(data))]
    words = [word.ljust(max(map(len, words)), "0") for word in words]

    figure = Figure(figsize=(10, 4.2))
    figure.subplots_adjust(0.01, 0.22, 0.99, 0.88, wspace=0.05)
    first, *others = figure.subplots(1, 3)
    draw(first, "Cut the bridges (dotted).\nThe hexagon is the centroid.", {})
    for number, (axes, word) in enumerate(zip(others, words, strict=True), 1):
        spelled = nx.Graph(decode_word(word, Alphabet(("",), ("",))).edges)
        image = nx.vf2pp_isomorphism(GRAPH, spelled)
        order = sorted(PATH + FORK, key=image.get)
        title = f"Frame {number} puts the {'path' if order[0] in PATH else 'fork'} first."
        draw(axes, title, {vertex: image[vertex] for vertex in RING})
        height = 0.21 - 0.065 * number
        figure.text(0.03, height, f"word {number}", fontsize=11)
        for place, (bit, *both) in enumerate(zip(word, *words, strict=True)):
            style = {"color": "#C0392B", "weight": "bold"} if len(set(both)) > 1 else {}
            figure.text(0.1 + 0.87 * place / len(word), height, bit, family="monospace", **style)
    caption = "The state is (|word 1⟩ + |word 2⟩)/√2. If the two children were isomorphic, "
    figure.text(0.03, 0.015, caption + "the same steps would give one word.", fontsize=11)
    figure.savefig(output, dpi=110)


if __name__ == "__main__":
    main()
