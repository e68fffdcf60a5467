"""The graph that a word spells, with its vertices numbered in the order of the word."""

from collections.abc import Iterator
from itertools import islice

from pl_treeiso.algorithms.graph.word import WordFormat, index_bits
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre


def decode_word(bits: str, alphabet: Alphabet, stereo: bool = False) -> LabelledGraph:
    """The graph of a word, whose last zeros may be missing.

    Raises:
        ValueError: if the bits spell no graph, as noise may have it.

    >>> decode_word("00111101111", Alphabet(("",), ("",))).edges
    ((0, 1), (0, 2), (1, 2))
    """
    try:
        return _WordParser(bits, alphabet, stereo).graph()
    except (IndexError, StopIteration, ValueError) as error:
        raise ValueError("These bits spell no graph.") from error


class _WordParser:
    def __init__(self, bits: str, alphabet: Alphabet, stereo: bool) -> None:
        self._bits, self._alphabet = iter(bits), alphabet
        directed, self._rooted = self._number(), self._number()
        self._word = WordFormat.of(alphabet, bool(directed), stereo)
        self._labels: list[str] = []
        self._edges: list[tuple[int, int]] = []
        self._edge_labels: list[str] = []
        # The edges of a vertex are read in the order that its stereo mark refers to.
        self._around: list[list[int]] = []
        self._centres: list[tuple[int, int]] = []
        self._bonds: list[tuple[int, int, bool]] = []

    def graph(self) -> LabelledGraph:
        while self._number():
            readers = [self._branch(None)]
            while readers:
                if (parent := next(readers[-1], None)) is None:
                    readers.pop()
                else:
                    readers.append(self._branch(parent))
        if "1" in self._bits or (self._rooted and not self._labels):
            raise IndexError
        return LabelledGraph(
            tuple(self._labels),
            tuple(self._edges),
            tuple(self._edge_labels),
            self._word.directed,
            0 if self._rooted else None,
            self._word.stereo,
            tuple([self._centre(*each) for each in self._centres]),
            tuple([self._double_bond(*each) for each in self._bonds]),
        )

    def _number(self, width: int = 1) -> int:
        return int("0" + "".join(islice(self._bits, width)).ljust(width, "0"), 2)

    def _branch(self, parent: int | None) -> Iterator[int]:
        """Read a unit, and pause at each of its children with the vertex from which that hangs."""
        first = len(self._labels)
        self._add_vertices(1)
        if parent is not None:
            self._edge(first, parent)
        size = 0
        while self._number():
            size += 1
        self._add_vertices(size - 1)
        for later, earlier in self._adjacency(size) if size else ():
            self._edge(first + later, first + earlier)
            if self._word.stereo and (mark := self._number(2)):
                self._bonds.append((first + earlier, first + later, mark == 3))
        for vertex in range(first, first + max(size, 1)):
            self._labels[vertex] = self._alphabet.vertices[self._number(self._word.label_bits)]
            if self._word.stereo and (mark := self._number(2)):
                self._centres.append((vertex, mark & 1))
            while self._number():
                yield vertex

    def _add_vertices(self, count: int) -> None:
        self._labels += [""] * count
        self._around += [[] for _ in range(count)]

    def _adjacency(self, size: int) -> list[tuple[int, int]]:
        if self._number():
            return [(i, j) for i in range(size) for j in range(i) if self._number()]
        pairs = []
        for later in range(size):
            while self._number():
                pairs.append((later, range(later + 1)[self._number(index_bits(size))]))
        return pairs

    def _edge(self, later: int, earlier: int) -> None:
        self._edge_labels.append(self._alphabet.edges[self._number(self._word.edge_label_bits)])
        backwards = self._word.directed and self._number()
        self._edges.append((later, earlier) if backwards else (earlier, later))
        self._around[later].append(earlier)
        self._around[earlier].append(later)

    def _centre(self, vertex: int, odd: int) -> StereoCentre:
        first, second, *others = self._around[vertex]
        return StereoCentre(vertex, (second, first, *others) if odd else (first, second, *others))

    def _double_bond(self, a: int, b: int, cis: bool) -> StereoBond:
        x, y = [next(n for n in self._around[end] if n not in (a, b)) for end in (a, b)]
        return StereoBond((a, b), (x, y), cis)
