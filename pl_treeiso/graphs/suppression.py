"""Dropping the vertices of a graph that only pass a path on."""

from collections import Counter
from collections.abc import Iterable

from pl_treeiso.formats.record import GraphRecord
from pl_treeiso.trees.tree import highest_bond


def suppress_vertices(graph: GraphRecord, rooted: bool) -> GraphRecord:
    """What `Graph.suppressed` describes. A bare cycle becomes one unnamed vertex with a loop."""
    count, edges = len(graph.names), list(graph.edges)
    labels = [{label} for label in graph.edge_labels or [""] * len(edges)]
    # The numbers of each vertex's edges, in which a loop stands twice.
    around: list[list[int]] = [[] for _ in range(count)]
    for number, edge in enumerate(edges):
        for end in edge:
            around[end].append(number)
    entering = Counter(head for _, head in edges) if graph.directed else Counter[int]()
    starts = [vertex for vertex in range(count) if not entering[vertex]]
    root, dropped, dead = graph.root, set(), set()
    top = starts[0] if root is None and graph.directed and len(starts) == 1 else root
    while top is not None and len(around[top]) == 1 and not entering[top]:
        [number] = around[top]
        dropped.add(top)
        dead.add(number)
        top = sum(edges[number]) - top
        around[top].remove(number)
        entering[top] -= bool(graph.directed)
    root = top if rooted and root is not None else None

    names = list(graph.names)
    for vertex in range(count):
        passes_on = entering[vertex] == 1 or not graph.directed or (vertex == top and not rooted)
        if len(around[vertex]) != 2 or vertex == root or not passes_on:
            continue
        first, second = sorted(around[vertex], key=lambda number: edges[number][1] != vertex)
        if first == second:
            names[vertex] = ""
            continue
        tail, head = (sum(edges[number]) - vertex for number in (first, second))
        smaller, labels[first] = sorted((labels[first], labels[second]), key=len)
        labels[first] |= smaller
        edges[first] = tail, head
        around[head][around[head].index(second)] = first
        dropped.add(vertex)
        dead.add(second)

    new = {old: new for new, old in enumerate(v for v in range(count) if v not in dropped)}
    kept = [number for number in range(len(edges)) if number not in dead]
    merge = highest_bond if graph.is_molecule else _joined
    return GraphRecord(
        tuple(names[vertex] for vertex in new),
        [(new[edges[number][0]], new[edges[number][1]]) for number in kept],
        tuple(merge(labels[number]) for number in kept),
        graph.directed if rooted or top is None or not graph.directed else False,
        None if root is None else new[root],
    )


def _joined(labels: Iterable[str]) -> str:
    return "+".join(sorted(filter(None, labels)))
