"""Running the gates that follow a merge on one table, so that one sort serves them all.

The wires that those gates change become the table's dense axes. The window ends where the table
would cost more than it saves.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pl_treeiso.circuits.circuit import Call, Condition, Gate, flatten
from pl_treeiso.circuits.logic import equals
from pl_treeiso.circuits.matrices import matrix_of, phase
from pl_treeiso.devices.sparse import dense, merging, products
from pl_treeiso.devices.sparse.merging import CANCELLED, CANCELLING, Merge
from pl_treeiso.devices.sparse.state import Factor, State
from pl_treeiso.devices.sparse.steps import Stream, attempt, fan_out, finite, is_bundle, unbundled
from pl_treeiso.devices.sparse.tables import PIECE, Lineup, Table, lineup_bytes, table_bytes

_LEAST_BRANCHES = 16
_GROWTH_DIGITS = 4
"""A table has at most 2^4 entries for each branch that it starts from."""
_SMALL_DIGITS = 12
_IDLE_GATES = 48
_HORIZON = 2048
_BLOCK_WIRES = 6

# Rough costs in nanoseconds, which only decide where a window ends.
_MERGE, _MERGED_BRANCH, _MOVE, _MOVED_ENTRY, _LISTED_ENTRY = 100_000, 50, 8_000, 0.7, 15

_FAINT = 1e-6
"""A matrix with a smaller entry may make amplitudes that are as small as rounding errors."""

_FLIP = np.array([[0.0, 1], [1, 0]])
_SWAP = np.eye(4)[[0, 2, 1, 3]]


class _Entry(NamedTuple):
    """A gate that was read ahead, the dense wires so far, and its fan-out if it merges."""

    gate: Gate
    width: int
    fan_out: float


class Windows:
    """The merges of one run."""

    def __init__(self, state: State, stream: Stream) -> None:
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

    def _read_ahead(self, first: Gate, factor: Factor) -> tuple[list[_Entry], list[int]]:
        """The gates that stay within a factor and known wires, and the wires that they change."""
        state, stream = self.state, self.stream
        owners = state.owners
        most = max(factor.size.bit_length() - 1 + _GROWTH_DIGITS, _SMALL_DIGITS)
        entries: list[_Entry] = []
        changed: dict[int, None] = {}
        touched = set(factor.columns)
        idle = 0
        stream.push([first])
        for step in stream:
            own = step.wires if isinstance(step, Call) else (*step.targets, *step.partners)
            when, ours, foreign = [], False, False
            for wire, bit in step.when:
                if owners[wire] or wire in changed:
                    when.append((wire, bit))
                elif state.known[wire] != bit:
                    break
            else:
                for wire in (*own, *[wire for wire, _ in when]):
                    if wire in touched:
                        ours = True
                    elif owners[wire]:
                        foreign = True
                if isinstance(step, Call):
                    if not ours:
                        stream.push([step])
                        break
                    if foreign or (gate := self._as_matrix(step)) is None:
                        stream.open(step)
                        continue
                    step = gate
                if step.name == "Barrier":
                    continue
                if is_bundle(step):
                    stream.push(unbundled(step))
                    continue
                if not ours and entries:
                    # It commutes with the window, so it can go first, unless it is a merge too.
                    if attempt(state, step):
                        stream.push([step])
                        break
                    continue
                spread = fan_out(step)
                new = () if spread is None else [wire for wire in own if wire not in changed]
                idle = 0 if spread else idle + (spread is not None)
                full = len(changed) + len(new) > most or len(entries) == self.horizon
                if entries and (foreign or full or idle > _IDLE_GATES):
                    stream.push([step])
                    break
                changed.update(dict.fromkeys(new))
                touched.update(own)
                if len(when) < len(step.when):
                    step = step._replace(when=tuple(when))
                entries.append(_Entry(step, len(changed), spread or 0))
        return entries, list(changed)

    def _as_matrix(self, call: Call) -> Gate | None:
        """A small block as one gate. Its matrix is worked out once, however often it is called."""
        block, wires = call.block, call.wires
        if block.num_wires > _BLOCK_WIRES or block.shortcut or block.tally.total() < 2 * len(wires):
            return None
        key = (id(block), id(call.parameters))
        if key not in self.matrices:
            whole = Call(block, (range(len(wires) - 1, -1, -1),), parameters=call.parameters)
            digits = {wire: wire for wire in range(len(wires))}
            moves = [move for gate in flatten([whole]) for move in _moves(gate, digits)]
            matrix = dense.product(moves, tuple(reversed(digits)), faint=False)
            self.matrices[key] = (whole, matrix)
        matrix = self.matrices[key][1]
        if np.count_nonzero(matrix) < 2 * len(matrix):
            return None
        return Gate("QubitUnitary", wires, call.when, matrix.conj().T if call.backwards else matrix)


def _moves(gate: Gate, digits: dict[int, int]) -> Iterator[dense.Move]:
    """A gate on a table whose wires have the given digits. Other wires choose its rows."""

    def move(matrix: np.ndarray, wires: Sequence[int], when: Condition) -> dense.Move:
        mask, value, outer = 0, 0, []
        for wire, bit in when:
            if (digit := digits.get(wire)) is None:
                outer.append((wire, bit))
            else:
                mask |= 1 << digit
                value |= bit << digit
        targets = tuple([digits[wire] for wire in wires])
        acted = sum([1 << digit for digit in targets])
        return dense.Move(matrix, targets, mask, value, tuple(outer), acted)

    name, targets, when, parameter, partners = gate
    if name == "PauliX":
        yield from (move(_FLIP, (wire,), when) for wire in targets)
    elif name == "SWAP":
        yield from (move(_SWAP, pair, when) for pair in zip(targets, partners, strict=True))
    elif name == "GlobalPhase":
        yield move(np.array([[phase(-finite(parameter))]]), (), when)
    elif name != "Barrier":
        whole = name == "QubitUnitary"
        matrix = parameter if whole else matrix_of(name, parameter and finite(parameter))
        for wires in [targets] if whole else zip(targets):
            if fan_out(gate) is not None:
                yield move(np.asarray(matrix) + 0.0, wires, when)
                continue
            for value, row in enumerate(matrix):
                if row[value] != 1:
                    yield move(np.array([[row[value] + 0.0]]), (), when + equals(wires, value))


def _worthwhile(entries: list[_Entry], size: int, rows: list[int], widest: int) -> int:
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


def _run(state: State, factor: Factor, entries: list[_Entry], wires: list[int]) -> int:
    """Run the first of the gates on a table, and say how many."""
    budget, size, old = state.budget, factor.size, factor.amplitudes
    columns = factor.columns | {wire: state.column(wire, factor) for wire in wires}
    span = len(columns)
    sorting = lineup_bytes(size, span)
    budget.reserve(sorting, size, len(factor.columns), "rotate")
    lineup = Lineup(columns, wires, size)
    heights = lineup.heights()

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
    moves = [move for entry in entries[:used] for move in _moves(entry.gate, digits)]
    amplitude = max(old.itemsize, *[move.matrix.itemsize for move in moves])
    budget.reserve(needed(width, amplitude), heights[width] << width, len(factor.columns), "rotate")

    sizes = abs(old)
    tiny = sizes.min() < 10 * CANCELLED * sizes.max()
    del sizes
    table = lineup.table(old, width)
    kept = _evolve(state, table, moves, tiny)
    if used > 1 and products.split(state, table, kept):
        kept = table.entries != 0
    state.rewrite(factor, *table.branches(kept))
    return used


def _evolve(state: State, table: Table, moves: list[dense.Move], tiny: bool) -> np.ndarray:
    """Apply the moves, and say which entries have not cancelled."""
    numbers = abs(np.concatenate([move.matrix.ravel() for move in moves]))
    faint = bool(((numbers > 0) & (numbers < _FAINT)).any())
    # Where tiny amplitudes may be meant, the same run without signs tells them from cancelled ones.
    terms = abs(table.entries) if tiny or faint else None
    for fused in dense.fuse(moves, table.entries.shape, faint):
        when = fused.move.rows
        if state.masks(when) is None:
            continue
        rows = table.rows(when) if when else None
        table.entries = dense.evolve(table.entries, fused, rows)
        if terms is not None and fused.move.targets:
            unsigned = dense.Fused(fused.move._replace(matrix=abs(fused.move.matrix)))
            terms = dense.evolve(terms, unsigned, rows).clip(max=1e100, out=terms)
    entries, kept = table.entries.ravel(), np.empty(table.entries.size, bool)
    noise = CANCELLED * max(entries.view(float).max(), -entries.view(float).min())
    for start in range(0, len(kept), PIECE):
        piece = slice(start, start + PIECE)
        least = noise if terms is None else (CANCELLING * terms.ravel()[piece]).clip(max=noise)
        np.greater(abs(entries[piece]), least, out=kept[piece])
    return kept.reshape(table.entries.shape)
