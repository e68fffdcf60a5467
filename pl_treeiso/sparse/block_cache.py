"""What a fixed block makes of |0...0>, kept so that it can be placed again or undone at once."""

from collections.abc import Callable, Iterable, Sequence
from weakref import finalize

import numpy as np

from pl_treeiso.circuits.circuit import Block, Call, Step, expand
from pl_treeiso.sparse.budget import Budget, OversizeError
from pl_treeiso.sparse.grouping import group
from pl_treeiso.sparse.merging import CANCELLED
from pl_treeiso.sparse.orders import check_orders
from pl_treeiso.sparse.state import Factor, SparseState, footprint

_REMEMBERED_BYTES = 2**18
_TRIAL_BYTES = 2**23
_LEAST_GATES = 12

_lasting: dict[int, SparseState] = {}
"""The states of whole operators, for as long as their blocks live."""


def prepare_once(state: SparseState, call: Call, prepare: Callable[[SparseState], None]) -> bool:
    """Run an operator on blank wires, or recall what this very block gave in any circuit."""
    block, wires = call.block, call.wires
    if call.parameters or call.backwards or not state.are_zero(wires):
        return False
    if (prepared := _lasting.get(id(block))) is None:
        prepare(prepared := SparseState(len(wires), state.budget))
        if _is_small(prepared.factors()):
            _lasting[id(block)] = prepared
            finalize(block, _lasting.pop, id(block), None)
    state.embed(prepared, wires)
    return True


class Recall:
    """The prepared states of one circuit."""

    def __init__(self, run: Callable[[SparseState, Iterable[Step], "Recall"], None]) -> None:
        self._run = run
        self._seen: dict[int, tuple[Block, SparseState | None]] = {}
        self._met: set[int] = set()

    def shortcut(self, state: SparseState, call: Call) -> bool:
        """Do a call whose controls hold, if it starts from zero or returns its state there."""
        block = call.block
        if block.shortcut or block.tally.total() < _LEAST_GATES or call.parameters:
            return False
        wires = call.wires
        if call.backwards:
            factors, own = state.factors(wires), set(wires)
            if not (_is_small(factors) and all(own.issuperset(each.columns) for each in factors)):
                return False
        elif state.are_zero(wires):
            check_orders(block, state.budget, lambda part: self._prepared(part, state.budget, True))
        else:
            return False
        if (prepared := self._prepared(block, state.budget, call.backwards)) is None:
            return False
        if call.backwards:
            return _unprepare(state, prepared, wires)
        state.embed(prepared, wires)
        return True

    def _prepared(self, block: Block, budget: Budget, on_trial: bool) -> SparseState | None:
        if id(block) in self._seen:
            return self._seen[id(block)][1]
        if not on_trial and id(block) not in self._met:
            self._met.add(id(block))  # Most blocks are called only once.
            return None
        if (prepared := _lasting.get(id(block))) is None:
            # An inverse may never need the block's own state, so a trial must stay cheap.
            trial = Budget(min(_TRIAL_BYTES, budget.limit // 8)) if on_trial else budget
            prepared = SparseState(block.num_wires, trial)
            try:
                self._run(prepared, expand(block.apply(range(block.num_wires))), self)
            except OversizeError:
                if not on_trial:
                    raise
                prepared = None
        small = prepared and _is_small(prepared.factors())
        self._seen[id(block)] = block, prepared if small else None
        return prepared


def _is_small(factors: Sequence[Factor]) -> bool:
    sizes = [footprint(len(factor.amplitudes), len(factor.columns)) for factor in factors]
    return sum(sizes) <= _REMEMBERED_BYTES


def _unprepare(state: SparseState, prepared: SparseState, wires: Sequence[int]) -> bool:
    """Clear the wires, if they hold a multiple of the prepared state, factor by factor."""
    owners, known = state.owners, state.known
    for wire, owner, bit in zip(wires, prepared.owners, prepared.known, strict=True):
        if not owner and (owners[wire] or known[wire] != bit):
            return False
    scalar = state.scalar / prepared.scalar
    for factor in prepared.factors():
        placed = {wires[wire]: column for wire, column in factor.columns.items()}
        twin = owners[next(iter(placed))]
        if not twin or twin.size != factor.size or twin.columns.keys() != placed.keys():
            return False
        if (ratio := _ratio(twin, placed, factor.amplitudes)) is None:
            return False
        scalar *= ratio
    state.scalar = scalar
    for wire in wires:
        owners[wire], known[wire] = None, 0
    return True


def _ratio(factor: Factor, columns: dict[int, int], amplitudes: np.ndarray) -> complex | None:
    """The number by which a factor is a multiple of the given branches, in whatever order."""
    own, size = factor.amplitudes, factor.size
    if factor.columns != columns:
        both = [column | factor.columns[wire] << size for wire, column in columns.items()]
        groups, members = group(both, 2 * size)
        if len(members) > size:
            return None
        amplitudes, own = amplitudes[groups[:size].argsort()], own[groups[size:].argsort()]
    ratios = own / amplitudes
    return (
        complex(ratios[0]) if abs(ratios - ratios[0]).max() <= CANCELLED * abs(ratios[0]) else None
    )
