"""Cycles and connected parts of a list of edges."""

from collections.abc import Iterable


def components(count: int, edges: Iterable[tuple[int, int]]) -> tuple[list[int], int | None]:
    """The first vertex of each connected part, and the first edge that closes a cycle, if any.

    >>> components(4, [(0, 1), (1, 0), (2, 3)])
    ([0, 2], 1)
    """
    leaders = list(range(count))
    closing = None
    for index, (a, b) in enumerate(edges):
        while leaders[a] != a:
            leaders[a] = a = leaders[leaders[a]]
        while leaders[b] != b:
            leaders[b] = b = leaders[leaders[b]]
        if a < b:
            leaders[b] = a
        elif b < a:
            leaders[a] = b
        elif closing is None:
            closing = index
    return [vertex for vertex, leader in enumerate(leaders) if vertex == leader], closing


def neighbour_lists(count: int, edges: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Each vertex's neighbours, in the order of the edges and whatever their direction."""
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for tail, head in edges:
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    return neighbours
