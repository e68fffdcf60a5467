"""The circuit of a graph's state, the uniform superposition of its distinct words.

The builder looks at sizes, bridges, degrees, twins, distances to anchors, a vertex's own label and
the input order, and at nothing else. Siblings that tie are symmetrized by insertion, and a unit
with several frames by their sum. Only those recurse, and each at least halves the size.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

from pl_treeiso.algorithms.frame_sum import Frame, frame_sum
from pl_treeiso.algorithms.graph.frames import FrameLister, UnitFrame
from pl_treeiso.algorithms.graph.units import Branch, tied_runs, unit_tree
from pl_treeiso.algorithms.graph.word import FLAGS, WordFormat, binary
from pl_treeiso.algorithms.insertion import insertion_gates, insertion_of
from pl_treeiso.circuits.circuit import Allocator, Block, Call, Step
from pl_treeiso.circuits.logic import flip
from pl_treeiso.errors import LimitError
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph

MAX_VERTICES = 200_000
MAX_WIRES = 2_000_000
"""The widest state. Describing its circuit takes up to about 1 GiB."""

_GROWTH = (
    "A graph's state has a term for each distinct word, so many components or substituents of one "
    "size, in several shapes, are the usual cause."
)

# Keyed on the frames as they were listed, so that a ring that recurs is built once.
_cached_frame_sum = lru_cache(maxsize=4096)(frame_sum)
_MOST_CACHED_BITS = 2000


class GraphCircuit(NamedTuple):
    """A block that writes a graph's words on its first ``used`` wires. The rest are work wires.

    The state is those words with zeros after them, on ``width`` wires in all.
    """

    block: Block
    used: int
    width: int


def graph_circuit(
    graph: LabelledGraph, alphabet: Alphabet | None = None, padded: bool = False
) -> GraphCircuit:
    """The circuit of a graph's state. Graphs under comparison must share an alphabet.

    If ``padded``, the block has a wire for each of the zeros too.
    """
    alphabet = alphabet or Alphabet.of([graph])
    alphabet.check_has_labels_of(graph)
    word = WordFormat.of(alphabet, graph.directed, graph.stereo)
    vertices, edges = len(graph.labels), len(graph.edges)
    width = word.width(vertices, edges)
    if vertices > MAX_VERTICES or width > MAX_WIRES:
        raise LimitError(
            f"The state of this graph, with {vertices:,} vertices and {edges:,} edges, takes "
            f"{width:,} qubits. The limits are {MAX_VERTICES:,} vertices and {MAX_WIRES:,} qubits. "
            "Use a smaller graph, or fewer labels."
        )
    codes = {label: binary(rank, word.label_bits) for rank, label in enumerate(alphabet.vertices)}
    writer = _Writer(graph, word, codes, FrameLister(graph, alphabet, word))
    return GraphCircuit(*writer.write_graph(unit_tree(graph, word), width * padded), width)


class _Tied(tuple["_Part", ...]):
    """Parts whose state is the sum over all their orders."""


_Part = Branch | _Tied | tuple["_Part", ...]
"""What a block prepares: a branch, parts that tie, or parts side by side."""


def _branches(part: _Part) -> Iterator[Branch]:
    if isinstance(part, Branch):
        yield part
    else:
        for inner in part:
            yield from _branches(inner)


def _open_children(children: Sequence[Branch]) -> tuple[_Tied, ...]:
    """The children whose words do not follow from their kinds, in runs that tie."""
    return tuple([_Tied(run) for run in tied_runs(children) if run[0].can_differ])


class _Writer:
    """Collects the gates of one block: X gates for the plain bits, and calls for the sums."""

    def __init__(
        self, graph: LabelledGraph, word: WordFormat, codes: Mapping[str, str], lister: FrameLister
    ) -> None:
        self._graph, self._word, self._codes, self._lister = graph, word, codes, lister
        self._starts: dict[Branch, int] = {}
        self._pending: list[Branch] = []
        self._ones: list[int] = []
        # A call waits for its work wires, which come after the last wire that is used.
        self._calls: list[Callable[[Allocator], Call]] = []
        self._used = self._least_gates = 0

    def write_graph(self, components: Sequence[Branch], least_wires: int) -> tuple[Block, int]:
        self._bits(0, f"{self._graph.directed:d}{self._graph.root is not None:d}")
        self._lay_out(components, FLAGS)
        self._prepare(_open_children(components))
        self._write_pending()
        self._used = max(self._used, max(self._ones, default=0) + 1, least_wires)
        return self._block(self._used), self._used

    def _state(self, part: _Part) -> Block:
        """The block of a part alone, with its branches side by side."""
        inner = _Writer(self._graph, self._word, self._codes, self._lister)
        branches = list(_branches(part))
        *starts, width = accumulate((branch.length for branch in branches), initial=0)
        inner._starts.update(zip(branches, starts, strict=True))
        inner._prepare(part)
        inner._write_pending()
        return inner._block(width)

    def _block(self, width: int) -> Block:
        calls, num_wires = [], width
        for call in self._calls:
            calls.append(call(work := Allocator(width)))
            num_wires = max(num_wires, work.end)
        steps: list[Step] = [flip(*sorted(self._ones)), *calls]
        return Block.of("GraphState", num_wires, steps, self._least_gates, _GROWTH)

    def _bits(self, start: int, bits: str) -> int:
        if "1" in bits:
            self._ones += [wire for wire, bit in enumerate(bits, start) if bit == "1"]
        return start + len(bits)

    def _wires(self, part: _Part) -> list[int]:
        spans = (range(self._starts[b], self._starts[b] + b.length) for b in _branches(part))
        return list(chain.from_iterable(spans))

    def _lay_out(self, children: Sequence[Branch], at: int) -> int:
        """Give each child its place, and write those that are known from their kinds."""
        for child in children:
            self._ones.append(at)
            at += 1
            if child.bridge is not None and child.entry is not None:
                at = self._bits(at, self._lister.edge_code(child.bridge, child.entry))
            self._starts[child] = at
            at += child.length
            if not child.can_differ:
                self._pending.append(child)
        return at

    def _prepare(self, part: _Part) -> None:
        if isinstance(part, Branch):
            self._pending.append(part)
        elif isinstance(part, _Tied) and len(part) > 1:
            states, registers = tuple(map(self._state, part)), list(map(self._wires, part))
            self._calls.append(lambda work: insertion_of(states, registers, work))
            self._used = max(self._used, *(register[-1] + 1 for register in registers))
            self._least_gates += insertion_gates(states)
        else:
            for inner in part:
                self._prepare(inner)

    def _write_pending(self) -> None:
        while self._pending:
            branch = self._pending.pop()
            if branch.edges or branch.entry in self._lister.marked:
                self._write_unit(branch)
                continue
            self._write_vertex(branch, branch.vertices[0], self._starts[branch] + 1)
            for children in branch.children.values():
                self._prepare(_open_children(children))

    def _write_vertex(self, branch: Branch, vertex: int, at: int) -> int:
        at = self._bits(at, self._codes[self._graph.labels[vertex]])
        if self._word.stereo:
            at = self._bits(at, "10" if vertex in self._lister.centres else "00")
        return self._lay_out(branch.children.get(vertex, ()), at) + 1

    def _write_unit(self, branch: Branch) -> None:
        frames, moving = self._lister.frames(branch)
        size = len(branch.vertices) if branch.edges else 0
        at = self._bits(self._starts[branch], "1" * size + "0")
        length = self._word.header_bits(size, len(branch.edges), branch.simple) if size else 0
        header = list(range(at, at := at + length))
        # Vertices that change places have the same label and the same kinds of child.
        for vertex in chain.from_iterable(frames[0].groups):
            if vertex in self._lister.centres:
                header.append(at + self._word.vertex_bits - 1)
            at = self._write_vertex(branch, vertex, at)

        parts = self._moving_parts(branch, frames[0], moving)
        if len(frames) > 1:
            self._sum(frames, header, parts)
        else:
            bits = zip(header, frames[0].header, strict=True)
            self._ones += [wire for wire, bit in bits if bit == "1"]

    def _moving_parts(
        self, branch: Branch, first: UnitFrame, moving: set[tuple[int, ...]]
    ) -> dict[Branch | tuple[int, ...], _Part]:
        """Prepare what no frame moves. Give the rest: groups, and children of marked vertices."""
        parts: dict[Branch | tuple[int, ...], _Part] = {}
        for group in first.groups:
            if not (runs := _open_children(branch.children.get(group[0], ()))):
                continue
            if group[0] in first.children:
                for run in runs:
                    if group in moving or len(run) > 1:
                        parts.update((child, child) for child in _branches(run))
                    else:
                        self._prepare(run)
                continue
            twins = _Tied((runs, *(_open_children(branch.children[twin]) for twin in group[1:])))
            if group in moving:
                parts[group] = twins
            else:
                self._prepare(twins)
        return parts

    def _sum(
        self,
        frames: Sequence[UnitFrame],
        header: list[int],
        parts: Mapping[Branch | tuple[int, ...], _Part],
    ) -> None:
        registers = list(map(self._wires, parts.values()))
        index = {key: place for place, key in enumerate(parts)}

        def order(frame: UnitFrame) -> tuple[int, ...]:
            keys = (key for group in frame.groups for key in frame.children.get(group[0], [group]))
            return tuple([index[key] for key in keys if key in index]) if index else ()

        terms = tuple([Frame(frame.header, order(frame)) for frame in frames])
        if parts or len(terms) * len(header) > _MOST_CACHED_BITS:
            states = list(map(self._state, parts.values()))
            block = frame_sum(terms, states, list(map(len, registers)))
        else:
            block = _cached_frame_sum(terms)
        wires = (*header, *chain.from_iterable(registers))
        self._calls.append(
            lambda work: block.apply(wires, work.register(block.num_wires - len(wires)))
        )
        self._used = max(self._used, max(wires) + 1)
        self._least_gates += block.least_gates
