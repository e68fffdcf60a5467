"""The frames of a unit: its numberings, each with the orders of children that stereo marks see."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, combinations, permutations, product
from math import factorial, prod
from typing import NamedTuple

from pl_treeiso.algorithms.graph.numberings import (
    Numberings,
    TooManyNumberingsError,
    list_numberings,
)
from pl_treeiso.algorithms.graph.units import Branch, tied_runs
from pl_treeiso.algorithms.graph.word import WordFormat, binary, header
from pl_treeiso.errors import LimitError
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph

MAX_FRAMES = 10_000
"""The most frames of one unit."""

MAX_FRAME_SIZE = 2_000_000
"""The most vertices and edges of all frames together, in the units that have several."""

# Keyed on a unit as it was written. Molecules share most of their rings.
_cached_numberings = lru_cache(maxsize=4096)(list_numberings)
_MOST_CACHED_EDGES = 32


class UnitFrame(NamedTuple):
    """One way to write a unit.

    Attributes:
        groups: its groups of twins, in order.
        children: for each vertex that has a stereo mark, its children in order.
        header: the unit's header, and then the bit of each centre.
    """

    groups: Sequence[tuple[int, ...]]
    children: dict[int, Sequence[Branch]]
    header: str


class FrameLister:
    """Lists the frames of one graph's units, and keeps their total within the limits.

    Attributes:
        marked: the centres, and the ends of the marked double bonds.
    """

    def __init__(self, graph: LabelledGraph, alphabet: Alphabet, word: WordFormat) -> None:
        self._graph, self._word = graph, word
        self._ranks = {label: rank for rank, label in enumerate(alphabet.edges)}
        self.centres = {centre.vertex: centre.neighbours for centre in graph.centres}
        self._bonds = {frozenset(bond.ends): bond for bond in graph.double_bonds}
        self.marked = {*self.centres, *chain.from_iterable(self._bonds)}
        self._room = MAX_FRAME_SIZE

    def edge_code(self, edge: int, later: int) -> str:
        """An edge's label, and its direction as seen from its end that is later in the word."""
        tail, head = self._graph.edges[edge]
        code = binary(self._ranks[self._graph.edge_labels[edge]], self._word.edge_label_bits)
        return code + "01"[tail == later != head] if self._graph.directed else code

    def frames(self, branch: Branch) -> tuple[list[UnitFrame], set[tuple[int, ...]]]:
        """The frames of a branch's unit, and the groups whose places differ between them."""
        vertices = branch.vertices
        runs = {v: tied_runs(branch.children.get(v, ())) for v in vertices if v in self.marked}
        each = prod(factorial(len(run)) for some in runs.values() for run in some)
        size = len(vertices) + len(branch.edges)
        limit = max(min(MAX_FRAMES, self._room // size), 1)
        try:
            if each > limit:
                raise TooManyNumberingsError
            found = self._numberings(branch, limit // each)
        except TooManyNumberingsError:
            raise self._refusal(branch, limit) from None
        groups = [tuple([vertices[place] for place in group]) for group in found.groups]
        frames = [
            self._frame(branch, [groups[group] for group in order], children)
            for order in found.orders
            for children in _orders_of_children(runs)
        ]
        self._room -= len(frames) * size if len(frames) > 1 else 0
        return frames, {groups[group] for group in found.tied}

    def _numberings(self, branch: Branch, limit: int) -> Numberings:
        graph, places = self._graph, {v: place for place, v in enumerate(branch.vertices)}
        keys = [
            (
                vertex != branch.entry,
                graph.labels[vertex],
                vertex in self.centres,
                *[child.kind for child in branch.children.get(vertex, ())],
            )
            for vertex in branch.vertices
        ]
        rank = {key: place for place, key in enumerate(sorted(set(keys)))}
        edges, no_twins = [], set()
        for edge in branch.edges:
            a, b = graph.edges[edge]
            seen = 4 * self._ranks[graph.edge_labels[edge]]
            if a in self.marked or b in self.marked:
                # Exchanging a mark's neighbours changes its bit, so they are no twins.
                no_twins |= {places[a], places[b]}
                seen += 2 * (frozenset((a, b)) in self._bonds)
            edges.append((places[a], places[b], seen, seen + graph.directed))
        small = len(edges) <= _MOST_CACHED_EDGES and limit == MAX_FRAMES
        return (_cached_numberings if small else list_numberings)(
            tuple([rank[key] for key in keys]), tuple(edges), frozenset(no_twins), limit
        )

    def _frame(
        self, branch: Branch, groups: list[tuple[int, ...]], children: dict[int, Sequence[Branch]]
    ) -> UnitFrame:
        number = {vertex: place for place, vertex in enumerate(chain.from_iterable(groups))}

        def in_word(vertex: int) -> list[int | None]:
            """A marked vertex's neighbours, in the order of the word."""
            ends = (self._graph.edges[edge] for edge in branch.edges)
            inside = [a + b - vertex for a, b in ends if vertex in (a, b)]
            above = [branch.parent] if vertex == branch.entry and branch.parent is not None else []
            below = [child.entry for child in children[vertex]]
            return [*above, *sorted(inside, key=number.__getitem__), *below]

        def bond_bits(a: int, b: int) -> str:
            if (bond := self._bonds.get(frozenset((a, b)))) is None:
                return "00"
            firsts = (next(n for n in in_word(end) if n not in (a, b)) for end in bond.ends)
            others = sum(x != y for x, y in zip(firsts, bond.neighbours, strict=True))
            return "11" if bond.cis == (others % 2 == 0) else "10"

        edges = []
        for edge in branch.edges:
            earlier, later = self._graph.edges[edge]
            if number[earlier] > number[later]:
                earlier, later = later, earlier
            code = self.edge_code(edge, later)
            code += bond_bits(earlier, later) if self._word.stereo else ""
            edges.append((number[later], number[earlier], code))
        bits = header(len(number), edges, branch.simple) if edges else ""
        if self.centres:
            for vertex in filter(self.centres.__contains__, number):
                places = map(in_word(vertex).index, self.centres[vertex])
                bits += str(sum(x > y for x, y in combinations(places, 2)) % 2)
        return UnitFrame(groups, children, bits)

    def _refusal(self, branch: Branch, limit: int) -> LimitError:
        labels = self._graph.labels
        named = [f"{v} ({labels[v][:20]!r})" if labels[v] else str(v) for v in branch.vertices[:5]]
        return LimitError(
            f"The ring system of {len(branch.vertices):,} vertices and {len(branch.edges):,} edges "
            f"that holds the vertices {', '.join(named)} (counted from 0, in input order) has more "
            f"than {limit:,} frames, the numberings that its state sums over. The limit is "
            f"{MAX_FRAMES:,} for a ring system, and {MAX_FRAME_SIZE:,} vertices and edges in all "
            "the frames of a graph. Labels that tell its vertices apart make them fewer."
        )


def _orders_of_children(
    runs: dict[int, list[list[Branch]]],
) -> Iterator[dict[int, Sequence[Branch]]]:
    """Every way to order the children that tie at each vertex."""
    choices = (
        [tuple(chain.from_iterable(each)) for each in product(*map(permutations, some))]
        for some in runs.values()
    )
    return (dict(zip(runs, chosen, strict=True)) for chosen in product(*choices))
