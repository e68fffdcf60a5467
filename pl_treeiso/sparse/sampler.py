"""Drawing shots while the circuit runs, so that only the branches that they hit are kept.

Each shot gets its outcome on a wire once that wire has had its last gate. The branches with one
outcome then form a group, which is the rest of the state for the shots that have it. All groups
stay in one state, so a gate serves them together, and groups that no shot has are dropped.
"""

from collections.abc import Sequence

import numpy as np

from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import kernels, reading
from pl_treeiso.sparse.few_terms import MAX_ROTATED
from pl_treeiso.sparse.grouping import candidates, group, sort
from pl_treeiso.sparse.schedule import segments
from pl_treeiso.sparse.simulator import Simulator
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.stream import Scope

_BLOCK = 2048
_LEAST_BRANCHES = 8
_LAYER_ROTATIONS = 4
_GROUPING_BYTES = 64

_LEAST_ROTATIONS, _LEAST_DOUBLINGS = 16, 3
"""Sorting shots into groups pays only before so many rotations, or so many that may each double
the branches."""

# Rough costs in nanoseconds. A measurement waits until the gates since the last one took as long.
_GROUPING, _GROUPED_ENTRY = 400_000, 40


class Sampler:
    """The shots of one state."""

    def __init__(self, state: SparseState, shots: int, rng: np.random.Generator) -> None:
        self._state, self._shots, self._rng = state, shots, rng
        self._finished: list[int] = []
        self._still_read: set[int] = set()
        self._paid, self._size, self._width = state.work, 1, len(state.owners)
        # For each measured wire, as columns over the shots: their bits, and those of their groups.
        self._outcomes: dict[int, int] = {}
        self._groups: dict[int, int] = {}

    def run(self, scope: Scope) -> None:
        """Apply the last steps of a circuit, and measure wires as they finish."""
        state, simulator = self._state, Simulator(self._state)
        watched = set(range(len(state.owners)))
        reads = self._still_read if self._shots > 1 else None
        waiting: list[Scope] = []
        count, dense, before, may_grow = 0, self._shots > 1, 0, False
        for segment, wires, left, doublings in segments(scope, watched, state.budget, reads):
            # Measure just before a rotation. A pause ends a dense window, so within a layer of
            # rotations it must wait until the outcomes outnumber the shots.
            in_layer = dense and before - left <= _LAYER_ROTATIONS
            ripe = count > (2 if self._size >= self._shots else self._shots.bit_length() + 1)
            worth_it = ripe and (may_grow or self._pays(before, count))
            if count and left < before and (worth_it or not in_layer):
                simulator.run(*waiting)
                waiting.clear()
                self._look()
                count, dense = 0, self._size > MAX_ROTATED
                self._measure(simulator, before, may_grow)
            waiting.append(segment)
            self._finished += wires
            count += len(wires) * bool(segment.steps)
            # After logic gates, a pause ends no window.
            before, may_grow = left, left == before and doublings >= _LEAST_DOUBLINGS
            if not wires:  # What comes next depends on the blocks that this prepares.
                simulator.run(*waiting)
                waiting.clear()
        simulator.run(*waiting).settled()

    def draw(self, wires: Sequence[int]) -> np.ndarray:
        """For each of the wires, a row with its bit in each shot."""
        state, shots = self._state, self._shots
        rows = reading.known_rows(state, wires, shots)
        for factor, places, columns in reading.parts(state, wires):
            rows[places] = bits.read(columns, factor.size, self._branches(factor))
        if early := [place for place, wire in enumerate(wires) if wire in self._outcomes]:
            rows[early] = bits.unpack([self._outcomes[wires[place]] for place in early], shots)
        return rows

    def _look(self) -> None:
        """Note the size of the largest factor in which wires have lately finished."""
        factors = self._state.factors(self._finished[-16:])
        self._size, self._width = max([(f.size, f.width) for f in factors], default=(1, 0))

    def _is_short(self, doublings: int) -> bool:
        """Whether that factor would be near the limit on memory, if it doubled so often."""
        return 512 * min(self._size << doublings, 1 << self._width) > self._state.budget.limit

    def _pays(self, left: int, unseen: int = 0) -> bool:
        """Whether many rotations follow, or enough to fill the memory."""
        return self._shots == 1 or left >= _LEAST_ROTATIONS or self._is_short(left + unseen)

    def _measure(self, simulator: Simulator, rotations_left: int, may_grow: bool) -> None:
        """Measure the finished wires, if that is likely to pay."""
        state, finished, size, shots = self._state, self._finished, self._size, self._shots
        if shots > 1 and not self._is_short(0):
            earned = state.work - self._paid >= _GROUPING + _GROUPED_ENTRY * (size + 3 * shots)
            large = size > max(8 * shots, 4096)
            growing = large and may_grow and size << _LEAST_DOUBLINGS < 1 << self._width
            pays = growing or ((earned or large) and self._pays(rotations_left))
            if size < _LEAST_BRANCHES or not pays:
                return
        self._finished, self._paid = [], state.work
        if not finished or (self._shots == 1 and simulator.few.collapse(finished, self._rng)):
            return
        for factor, places, _ in list(reading.parts(simulator.settled(), finished)):
            wires = [finished[place] for place in places]
            if self._shots == 1:
                [branch] = self._branches(factor).tolist()
                kernels.project(state, tuple([(w, factor.columns[w] >> branch & 1) for w in wires]))
                factor.stored = factor.amplitudes / abs(factor.amplitudes).max()
            elif not self._thin(factor, wires):
                self._finished += wires
        state.scalar = 1 + 0j

    def _thin(self, factor: Factor, wires: list[int]) -> bool:
        """Measure wires of a factor, unless that would leave most of its branches."""
        state, size, columns = self._state, factor.size, factor.columns
        needed = footprint(size + self._shots, 2 * len(columns), 2 * _GROUPING_BYTES)
        if size < _LEAST_BRANCHES or not state.budget.allows(needed):
            return False
        measured = [*wires, *[wire for wire in columns if wire in self._groups]]
        distinct = list(dict.fromkeys([columns[wire] for wire in measured]))
        if 1 << len(distinct) < min(self._shots, size // 64):
            return False
        amplitudes, branches = factor.amplitudes, None
        if min(size, 1 << len(distinct)) > 8 * self._shots:
            # Most groups get no shot, and need not be sorted. Shots that were drawn must be kept.
            branches = self._branches(factor)
            near = candidates(distinct, size, branches)
            columns = dict(zip(columns, bits.gather([*columns.values()], size, near), strict=True))
            amplitudes, branches, size = amplitudes[near], near.searchsorted(branches), len(near)
        groups, _ = group([columns[wire] for wire in measured], size)
        sizes, weights = np.bincount(groups), np.bincount(groups, reading.weights(amplitudes))
        if branches is None:
            if self._shots > len(sizes) and sizes.min() > 1:
                return False
            branches = self._branches(factor)
        drawn = bits.gather([columns[wire] for wire in wires], size, branches)
        self._outcomes.update(zip(wires, drawn, strict=True))

        # Groups of one branch have the same future if they agree on all wires that gates still use.
        if len(single := (sizes == 1)[groups].nonzero()[0]):
            idle = set(measured) - self._still_read
            futures = group([c for wire, c in columns.items() if wire not in idle], size)[0][single]
            leaders, moved = np.empty(size, np.intp), np.arange(size)
            leaders[futures] = single
            moved[single] = leaders[futures]
            branches = moved[branches]
        labels = bits.gather([columns[wire] for wire in measured], size, branches)
        self._groups.update(zip(measured, labels, strict=True))

        hit = np.zeros(len(sizes), bool)
        hit[groups[branches]] = True
        kept = hit[groups].nonzero()[0]
        amplitudes = amplitudes[kept] / np.sqrt(weights[groups[kept]])
        remaining = bits.gather(list(columns.values()), size, kept)
        state.rewrite(factor, dict(zip(columns, remaining, strict=True)), amplitudes)
        return True

    def _branches(self, factor: Factor) -> np.ndarray:
        """A branch for each shot, from its own group."""
        size, shots, shares = factor.size, self._shots, self._rng.random(self._shots)
        own = factor.columns.items()
        both = [column | self._groups[wire] << size for wire, column in own if wire in self._groups]
        if not both:
            reading.check_reading(self._state, factor, 8 * _sums_all(size, shots))
            return _pick(factor.amplitudes, shares)
        needed = footprint(size + shots, 2 * len(both), _GROUPING_BYTES)
        self._state.budget.reserve(needed, size, len(own), "measure")
        groups, members = group(both, size + shots)
        order, ordered = sort(groups[:size])
        bounds = ordered.searchsorted(np.arange(len(members) + 1))
        sums = np.append(0, reading.weights(factor.amplitudes)[order].cumsum())
        start, stop = bounds[groups[size:]], bounds[groups[size:] + 1]
        goals = sums[start] + shares * (sums[stop] - sums[start])
        return order[(sums.searchsorted(goals, side="right") - 1).clip(start, stop - 1)]


def _sums_all(branches: int, shots: int) -> bool:
    """For a few shots, only the blocks of branches that they hit need a running sum."""
    return 4 * _BLOCK * shots > branches


def _pick(amplitudes: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The branches at which the running probability passes the shares."""
    size = len(amplitudes)
    if _sums_all(size, len(shares)):
        sums = (weights := reading.weights(amplitudes)).cumsum(out=weights)
        return sums[:-1].searchsorted(shares * sums[-1], side="right")
    whole = size - size % _BLOCK
    blocks = amplitudes[:whole].view(float).reshape(size // _BLOCK, -1)
    totals = np.append(np.vecdot(blocks, blocks), reading.weights(amplitudes[whole:]).sum())
    hit, within = _passing(totals, shares)
    found = [
        _passing(reading.weights(amplitudes[start : start + _BLOCK]), share)[0]
        for start, share in zip(_BLOCK * hit, within, strict=True)
    ]
    return _BLOCK * hit + found


def _passing(weights: np.ndarray, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the running sum passes each share of the total, and how far into that weight."""
    sums = weights.cumsum(out=weights)
    goals = np.minimum(shares, 1 - 2**-52) * sums[-1]
    places = sums.searchsorted(goals, side="right")
    before = np.where(places, sums[places - 1], 0)
    return places, (goals - before) / (sums[places] - before)
