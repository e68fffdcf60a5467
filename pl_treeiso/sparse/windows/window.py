"""Running the gates that follow a merge on one table, so that one sort serves them all.

The wires that those gates change become the table's dense axes. The window ends where the table
would cost more than it saves.
"""

from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from pl_treeiso.circuits.circuit import Call, Gate, flatten
from pl_treeiso.sparse import merging
from pl_treeiso.sparse.blas import one_thread
from pl_treeiso.sparse.lowering import attempt, fan_out, is_bundle, unbundled
from pl_treeiso.sparse.merging import CANCELLED, Merge
from pl_treeiso.sparse.state import Factor, SparseState
from pl_treeiso.sparse.stream import Stream
from pl_treeiso.sparse.tables import KeyedBranches, keying_bytes, table_bytes
from pl_treeiso.sparse.windows import fusion, products
from pl_treeiso.sparse.windows.evolution import evolve

_LEAST_BRANCHES = 16
_GROWTH_DIGITS = 4
"""A table has at most 2^4 entries for each branch that it starts from."""
_SMALL_DIGITS = 12
_IDLE_GATES = 48
_HORIZON = 2048
BLOCK_WIRES = 6

# Rough costs in nanoseconds, which only decide where a window ends.
_MERGE, _MERGED_BRANCH, _MOVE, _MOVED_ENTRY, _LISTED_ENTRY = 100_000, 50, 8_000, 0.7, 15


class _Ahead(NamedTuple):
    """A gate that was read ahead, the dense wires so far, and its fan-out if it merges."""

    gate: Gate
    width: int
    fan_out: float


class Windows:
    """The merges of one run."""

    def __init__(self, state: SparseState, stream: Stream) -> None:
        self.state, self.stream = state, stream
        self.horizon = _HORIZON
        self.matrices: dict[tuple[object, ...], tuple[Call, np.ndarray]] = {}

    def merge(self, gate: Gate, left: Merge) -> None:
        """Finish a gate, with as many of the following ones as is worth it."""
        state, factor = self.state, left.factor
        if factor.size < _LEAST_BRANCHES or 4 * left.mask.bit_count() < factor.size:
            merging.merge(state, *left)
            return
        entries, wires = self._read_ahead(gate, factor)
        used = 1
        last = max(place for place, entry in enumerate(entries) if entry.fan_out)
        if last:
            used = _run(state, factor, entries[: last + 1], wires[: entries[last].width])
        else:
            merging.merge(state, *left)
        self.horizon = min(8 * used + 24, _HORIZON)
        self.stream.push([entry.gate for entry in entries[used:]])

    def _read_ahead(self, first: Gate, factor: Factor) -> tuple[list[_Ahead], list[int]]:
        """The gates that stay within a factor and known wires, and the wires that they change."""
        most = max(factor.size.bit_length() - 1 + _GROWTH_DIGITS, _SMALL_DIGITS)
        entries: list[_Ahead] = []
        changed: dict[int, None] = {}
        idle = 0
        self.stream.push([first])
        for gate in self._gates_on(set(factor.columns), changed):
            spread = fan_out(gate)
            own = () if spread is None else (*gate.targets, *gate.partners)
            new = [wire for wire in own if wire not in changed]
            idle = 0 if spread else idle + (spread is not None)
            full = len(changed) + len(new) > most or len(entries) == self.horizon
            if entries and (full or idle > _IDLE_GATES):
                self.stream.push([gate])
                break
            changed.update(dict.fromkeys(new))
            entries.append(_Ahead(gate, len(changed), spread or 0))
        return entries, list(changed)

    def _gates_on(self, touched: set[int], changed: Container[int]) -> Iterator[Gate]:
        """The next gates on these wires, until one brings in another factor.

        They come without controls whose bit is known. Gates elsewhere commute, and are run at once.
        """
        state, stream, owners = self.state, self.stream, self.state.owners
        for step in stream:
            when = tuple([pair for pair in step.when if owners[pair[0]] or pair[0] in changed])
            if len(when) < len(step.when):
                if any(state.known[w] != bit for w, bit in set(step.when).difference(when)):
                    continue
                step = step._replace(when=when)
            own = step.wires if isinstance(step, Call) else (*step.targets, *step.partners)
            wires = [*own, *[wire for wire, _ in when]]
            ours = not touched.isdisjoint(wires)
            foreign = any(owners[wire] for wire in wires if wire not in touched)
            if isinstance(step, Call) and ours:
                if not foreign and (gate := self._as_matrix(step)):
                    stream.push([gate])
                else:
                    stream.open(step)
            elif isinstance(step, Gate) and (is_bundle(step) or step.name == "Barrier"):
                stream.push(unbundled(step) if is_bundle(step) else ())
            elif isinstance(step, Call) or (foreign if ours else attempt(state, step)):
                stream.push([step])
                return
            elif ours:
                touched.update(own)
                yield step

    def _as_matrix(self, call: Call) -> Gate | None:
        """A small block as one gate. Its matrix is worked out once, however often it is called."""
        block, wires = call.block, call.wires
        if block.num_wires > BLOCK_WIRES or block.shortcut or block.num_gates < 2 * len(wires):
            return None
        key = (id(block), id(call.parameters))
        if key not in self.matrices:
            whole = Call(block, (range(len(wires) - 1, -1, -1),), parameters=call.parameters)
            digits = {wire: wire for wire in range(len(wires))}
            moves = [move for gate in flatten([whole]) for move in fusion.moves_of(gate, digits)]
            matrix = fusion.product(moves, tuple(reversed(digits)), faint=False)
            self.matrices[key] = (whole, matrix)
        matrix = self.matrices[key][1]
        if np.count_nonzero(matrix) < 2 * len(matrix):
            return None
        return Gate("QubitUnitary", wires, call.when, matrix.conj().T if call.backwards else matrix)


def _worthwhile(entries: list[_Ahead], size: int, rows: list[int], widest: int) -> int:
    """How many of the gates to run on a table, which may have ``widest`` wires."""
    best, used, saved, branches = -np.inf, 1, 0.0, float(size)
    for count, (_, width, spread) in enumerate(entries, 1):
        cells = rows[width] << width
        if width > widest and count > 1:
            break
        if spread:
            branches = min(branches * spread, cells)
            saved += _MERGE + _MERGED_BRANCH * branches
            gain = saved - count * (_MOVE + _MOVED_ENTRY * cells) - _LISTED_ENTRY * cells
            if gain > best:
                best, used = gain, count
    return used


def _run(state: SparseState, factor: Factor, entries: list[_Ahead], wires: list[int]) -> int:
    """Run the first of the gates on a table, and say how many."""
    budget, size, old = state.budget, factor.size, factor.amplitudes
    columns = factor.columns | {wire: state.column(wire, factor) for wire in wires}
    span = len(columns)
    sorting = keying_bytes(size, span)
    budget.reserve(sorting, size, len(factor.columns), "rotate")
    keyed = KeyedBranches(columns, wires, size)
    heights = keyed.heights()

    def needed(width: int, amplitude: int = 16) -> int:
        cells = heights[width] << width
        return max(sorting + cells * amplitude, table_bytes(heights[width], cells, span, amplitude))

    most = max(size << _GROWTH_DIGITS, 1 << _SMALL_DIGITS)
    widest = len(wires)
    while widest and (heights[widest] << widest > most or not budget.allows(needed(widest))):
        widest -= 1
    used = _worthwhile(entries, size, heights, widest)
    width = entries[used - 1].width
    digits = {wire: digit for digit, wire in enumerate(wires[:width])}
    moves = [move for entry in entries[:used] for move in fusion.moves_of(entry.gate, digits)]
    amplitude = max(old.itemsize, *[move.matrix.itemsize for move in moves])
    budget.reserve(needed(width, amplitude), heights[width] << width, len(factor.columns), "rotate")

    state.work += 400_000 + 50 * size + (10 + used) * (heights[width] << width)
    sizes = abs(old)
    tiny = sizes.min() < 10 * CANCELLED * sizes.max()
    del sizes
    table = keyed.table(old, width)
    with one_thread(table.entries.size):
        kept = evolve(state, table, moves, tiny)
        if used > 1 and products.split(state, table, kept):
            kept = table.entries != 0
    state.rewrite(factor, *table.branches(kept))
    return used
