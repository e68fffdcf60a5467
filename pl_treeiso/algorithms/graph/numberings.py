"""The numberings of a unit's vertices: a set that every isomorphism maps onto the other unit's.

Vertices are sorted by key and degree. Those that stand alone then are the first anchors. While
others tie, each vertex of the smallest tie is tried as the next anchor, and every vertex's distance
to an anchor joins its key. Nothing here compares two numberings, or looks at a neighbour's key.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

Edge = tuple[int, int, int, int]
"""Its two ends, and what each of them sees of it: a number for its label and direction."""

_Cells = list[list[int]]
_Neighbours = list[dict[int, tuple[int, ...]]]


class TooManyNumberingsError(Exception):
    """Listing has stopped at the limit."""


class Numberings(NamedTuple):
    """A unit's vertices in groups of twins, and the orders of those groups.

    Attributes:
        tied: the groups that the first anchors leave tied. The others keep their places.
    """

    groups: tuple[tuple[int, ...], ...]
    orders: tuple[tuple[int, ...], ...]
    tied: frozenset[int]


def list_numberings(
    keys: Sequence[int], edges: Sequence[Edge], no_twins: Set[int], limit: int
) -> Numberings:
    """The numberings of a connected graph on 0, 1, ..., of which there may be ``limit``.

    >>> square = [(0, 1, 0, 0), (1, 2, 0, 0), (2, 3, 0, 0), (3, 0, 0, 0)]
    >>> list_numberings([0, 0, 0, 0], square, set(), 100)[:2]
    (((0, 2), (1, 3)), ((1, 0), (0, 1)))
    """
    around = _neighbours(len(keys), edges)
    groups = _twins(keys, around, no_twins)
    group_of = {vertex: number for number, group in enumerate(groups) for vertex in group}
    # Twins count as one vertex.
    neighbours = [
        {group_of[other]: codes for other, codes in around[group[0]].items()} for group in groups
    ]
    by_key = defaultdict(list)
    for number, group in enumerate(groups):
        degree = sorted(code for codes in around[group[0]].values() for code in codes)
        inside = [around[group[0]].get(other, ()) for other in group[:2]]
        by_key[keys[group[0]], tuple(degree), len(group), *inside].append(number)
    cells = [by_key[key] for key in sorted(by_key)]

    alone = [cell[0] for cell in cells if len(cell) == 1]
    anchors = frozenset(alone)
    cells = _split(cells, [_distances(anchor, neighbours, anchors) for anchor in alone])
    tied = frozenset(group for cell in cells if len(cell) > 1 for group in cell)
    return Numberings(groups, tuple(_try_anchors(cells, neighbours, anchors, limit)), tied)


def _neighbours(count: int, edges: Sequence[Edge]) -> _Neighbours:
    """For each vertex and each of its neighbours, what it sees of the edges between them."""
    seen: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(count)]
    for a, b, from_a, from_b in edges:
        seen[a][b].append(from_a)
        seen[b][a].append(from_b)
    return [{other: tuple(sorted(codes)) for other, codes in each.items()} for each in seen]


def _twins(
    keys: Sequence[int], around: _Neighbours, excluded: Set[int]
) -> tuple[tuple[int, ...], ...]:
    """Group the vertices that have the same key, and the same edges to every other vertex."""
    alike: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for vertex, neighbours in enumerate(around):
        if vertex not in excluded:
            others = frozenset(each for each in neighbours.items() if each[0] != vertex)
            own = keys[vertex], neighbours.get(vertex)
            alike[own, others, ()].append(vertex)
            # Adjacent twins look alike once each is counted among its own neighbours.
            for codes in {codes for other, codes in others if keys[other] == keys[vertex]}:
                alike[own, others | {(vertex, codes)}, codes].append(vertex)
    group_of = {vertex: tuple(some) for some in alike.values() if len(some) > 1 for vertex in some}
    return tuple(dict.fromkeys(group_of.get(vertex, (vertex,)) for vertex in range(len(keys))))


_Distances = dict[int, tuple[int, tuple[int, ...]]]


def _distances(anchor: int, neighbours: _Neighbours, earlier: Set[int]) -> _Distances:
    """How far each vertex is from an anchor, and by which edges if it is adjacent.

    Paths avoid the earlier anchors, or a hub would hide the rim of a wheel.
    """
    found: _Distances = {anchor: (0, ())}
    for vertex in (order := [anchor]):
        distance = found[vertex][0] + 1
        for other, codes in neighbours[vertex].items():
            if other not in found and other not in earlier:
                found[other] = distance, codes if distance == 1 else ()
                order.append(other)
    return found


def _split(cells: _Cells, distances: Sequence[_Distances]) -> _Cells:
    """Sort each tie by the distances to some anchors."""
    keys = defaultdict(list)
    for anchor, found in enumerate(distances):
        for vertex, distance in found.items():
            keys[vertex].append((anchor, distance))
    parts = []
    for cell in cells:
        if len(cell) == 1:
            parts.append(cell)
            continue
        by_key = defaultdict(list)
        for vertex in cell:
            by_key[tuple(keys[vertex])].append(vertex)
        parts += [by_key[key] for key in sorted(by_key)]
    return parts


def _try_anchors(
    cells: _Cells, neighbours: _Neighbours, anchors: frozenset[int], limit: int
) -> Iterator[tuple[int, ...]]:
    pending: list[tuple[_Cells, frozenset[int], int]] = []
    promised = 1  # Every choice that waits leads to a numbering at least.
    while True:
        if tie := min((cell for cell in cells if len(cell) > 1), key=len, default=None):
            promised += len(tie) - 1
            if promised > limit:
                raise TooManyNumberingsError
            pending += [(cells, anchors, anchor) for anchor in tie]
        else:
            yield tuple([cell[0] for cell in cells])
        if not pending:
            return
        cells, anchors, anchor = pending.pop()
        cells = _split(cells, [_distances(anchor, neighbours, anchors)])
        anchors |= {anchor}
