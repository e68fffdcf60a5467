"""Drawing a graph in a box, with networkx."""

from collections import Counter
from math import ceil, sqrt

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from pl_treeiso.cli.pictures.canvas import PANEL, POINTS_PER_INCH, Box, write_name
from pl_treeiso.graphs.graph import Graph

MOST_VERTICES, MOST_EDGES = 1000, 20_000

_MOST_ARROWS = 300
_MOST_STRESS_VERTICES = 200
_LONGEST_EDGE, _NAME_ROOM = 0.7, 0.16
_NAME_LOOK = {"size": 7, "bbox": {"facecolor": PANEL, "linewidth": 0, "pad": 0.6, "alpha": 0.8}}


def draw_graph(axes: Axes, graph: Graph, box: Box, colour: str, named: bool = True) -> None:
    """A directed graph without cycles runs from top to bottom. A marked vertex has a ring."""
    named = named and any(graph.names + graph.edge_labels)
    if named:
        box = Box(box.left + 0.2, box.top, box.width - 0.4, box.height - 0.15)
    places = _positions(graph, box)
    spacing = _spacing(places)
    dot = float(np.clip(spacing * POINTS_PER_INCH / 3, 2, 8))
    _draw_edges(axes, graph, places, colour, dot)
    axes.plot(*places.T, "o", color=colour, markersize=dot, markeredgewidth=0)
    if graph.root is not None:
        axes.plot(*places[graph.root], "o", color=colour, markersize=dot + 4, fillstyle="none")
    if not named or spacing < _NAME_ROOM:
        return
    for name, (x, y) in zip(graph.names, places, strict=True):
        if name:
            place = {"ha": "center", "va": "top", "color": colour}
            write_name(axes, x, y + 0.08, "", name, min(spacing, 0.7), **place, **_NAME_LOOK)
    labels: dict[frozenset[int], list[str]] = {}
    for edge, label in zip(graph.edges, graph.edge_labels, strict=True):
        if label:
            labels.setdefault(frozenset(edge), []).append(label)
    for ends, texts in labels.items():
        x, y = places[list(ends)].mean(axis=0) - (0, 0.2 * (len(ends) == 1))
        place = {"ha": "center", "va": "center", "color": colour}
        write_name(axes, x, y, "", ", ".join(texts), 0.5, style="italic", **place, **_NAME_LOOK)


def _draw_edges(axes: Axes, graph: Graph, places: np.ndarray, colour: str, dot: float) -> None:
    """Parallel edges bend apart, and the loops of a vertex nest."""
    seen: Counter[frozenset[int]] = Counter()
    bent: dict[float, list[tuple[int, int]]] = {}
    copies = Counter(map(frozenset, graph.edges))
    width = min(dot / 5, 1.3) / max(1, len(graph.edges) / len(places) / 2.5)
    few = len(graph.edges) <= _MOST_ARROWS
    for tail, head in graph.edges:
        ends = frozenset((tail, head))
        if tail == head:
            radius = (0.05 + 0.025 * seen[ends]) * dot / 8 + 0.02
            (x, y), turn = places[tail], np.linspace(0, 2 * np.pi, 32)
            loop = x + radius * np.sin(turn), y - radius * (1 - np.cos(turn))
            axes.plot(*loop, color=colour, linewidth=width)
        else:
            bend = (seen[ends] - (copies[ends] - 1) / 2) * min(0.4, 1.2 / copies[ends]) * few
            bent.setdefault(bend if tail < head else -bend, []).append((tail, head))
        seen[ends] += 1
    for bend, edges in bent.items():
        arrows = {
            "arrows": True,
            "arrowstyle": "-|>" if graph.directed else "-",
            "arrowsize": dot + 2,
            "connectionstyle": f"arc3,rad={bend}",
            "node_size": dot**2,
        }
        look = arrows if few and (bend or graph.directed) else {"arrows": False}
        nx.draw_networkx_edges(
            nx.DiGraph(edges), places, ax=axes, edge_color=colour, width=width, **look
        )


def _positions(graph: Graph, box: Box) -> np.ndarray:
    """The place of each vertex. Each component has a cell of a grid."""
    whole = nx.DiGraph()
    whole.add_nodes_from(range(len(graph.names)))
    whole.add_edges_from(edge for edge in graph.edges if edge[0] != edge[1])
    parts = sorted(map(sorted, nx.weakly_connected_components(whole)), key=len, reverse=True)
    columns = min(len(parts), ceil(sqrt(len(parts) * box.width / box.height)))
    cell = np.array([box.width / columns, box.height / ceil(len(parts) / columns)])
    places = np.zeros((len(whole), 2))
    for number, vertices in enumerate(parts):
        part = whole.subgraph(vertices)
        layered = bool(graph.directed) and nx.is_directed_acyclic_graph(part)
        layout = _layers(part) if layered else _springs(part.to_undirected())
        points = np.array([layout[vertex] for vertex in vertices], dtype=float)
        points -= (points.max(axis=0) + points.min(axis=0)) / 2
        points = points[:, ::-1] if cell[1] > cell[0] and not layered else points
        room = cell * (0.8 if len(parts) > 1 else 1)
        longest = _LONGEST_EDGE * max(1, part.number_of_edges() / len(part))
        scale = np.minimum(room / np.maximum(np.ptp(points, axis=0), 1e-9), longest)
        row, column = divmod(number, columns)
        centre = (box.left, box.top) + cell * (column + 0.5, row + 0.5)
        places[vertices] = centre + points * (scale if layered else scale.min())
    return places


def _layers(graph: nx.DiGraph) -> dict[int, tuple[float, float]]:
    """Sinks stand in depth-first order on the last layer, and each vertex above its children."""
    layers = list(nx.topological_generations(graph))
    sinks = [vertex for vertex in nx.dfs_preorder_nodes(graph) if not graph.out_degree(vertex)]
    layout = {vertex: (float(x), len(layers) - 1.0) for x, vertex in enumerate(sinks)}
    for depth, layer in reversed(list(enumerate(layers))):
        inner = [vertex for vertex in layer if vertex not in layout]
        wanted = sorted((np.mean([layout[c][0] for c in graph[v]]), v) for v in inner)
        last = -np.inf
        for x, vertex in wanted:
            # An edge that skips this layer must not hide behind the vertex.
            beside = graph.out_degree(vertex) == 1 and any(
                child in graph[parent] for parent in graph.pred[vertex] for child in graph[vertex]
            )
            last = max(x + 0.5 * beside, last + 0.7)
            layout[vertex] = last, depth
    return layout


def _springs(graph: nx.Graph) -> dict[int, np.ndarray]:
    """A layout whose edges are about 1 long, and whose longer side lies flat."""
    if len(graph) == 1:
        return dict.fromkeys(graph, np.zeros(2))
    layout = nx.spring_layout(graph, seed=0, iterations=30)
    if len(graph) <= _MOST_STRESS_VERTICES:
        layout = nx.kamada_kawai_layout(graph, pos=layout)
    points = np.array(list(layout.values()))
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    length = np.mean([np.linalg.norm(layout[a] - layout[b]) for a, b in graph.edges])
    return dict(zip(layout, points / length, strict=True))


def _spacing(places: np.ndarray) -> float:
    """The usual distance from a vertex to its nearest other one."""
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    np.fill_diagonal(distances, _LONGEST_EDGE)
    return float(np.median(distances.min(axis=1)))
