"""What a fixed block makes of |0...0>, kept so that it can be placed again or undone at once."""

from collections.abc import Callable, Sequence

import numpy as np

from pl_treeiso.circuits.circuit import Block
from pl_treeiso.sparse.budget import Budget, OversizeError
from pl_treeiso.sparse.merging import CANCELLED
from pl_treeiso.sparse.orders import check_orders
from pl_treeiso.sparse.overlap import aligned
from pl_treeiso.sparse.state import Factor, SparseState, footprint

_REMEMBERED_BYTES = 2**18
_TRIAL_BYTES = 2**23

_KEY = "_prepared"
"""Where a block holds its state, or None if that is too large. So the state lives as long as it."""


def remembered(block: Block, limit: int = _TRIAL_BYTES) -> SparseState | None:
    """The block's state, unless a limit this tight might not have allowed making it."""
    state = block.__dict__.get(_KEY)
    return state if state and min(state.budget.limit, _TRIAL_BYTES) <= limit else None


def forget(block: Block) -> None:
    block.__dict__.pop(_KEY, None)


class BlockCache:
    """Prepares blocks through ``run``, which applies one to a state of its own width."""

    def __init__(self, run: Callable[[SparseState, Block], None]) -> None:
        self._run = run

    def prepared(self, block: Block, budget: Budget) -> SparseState:
        """The block's state, which must not be changed."""
        if (state := remembered(block, budget.limit)) is None:
            try:
                self.check_orders(block, budget)
                self._run(state := SparseState(block.num_wires, budget), block)
            except OversizeError as error:
                raise error.because(block.growth) from None
            block.__dict__[_KEY] = _sealed(state)
        return state

    def check_orders(self, block: Block, budget: Budget, share: int = 1) -> None:
        if block.orders:
            check_orders(block, budget, lambda part: self._trial(part, budget), share)

    def unprepare(self, state: SparseState, block: Block, wires: Sequence[int]) -> bool:
        """Clear the wires, if they hold a multiple of the block's state and nothing else."""
        factors, own = state.factors(wires), set(wires)
        if not (all(own.issuperset(each.columns) for each in factors) and _is_small(factors)):
            return False
        prepared = self._trial(block, state.budget)
        return prepared is not None and _clear(state, prepared, wires)

    def _trial(self, block: Block, budget: Budget) -> SparseState | None:
        """The block's state if that is cheap. The run itself may never need it."""
        if _KEY not in block.__dict__ and not block.has_slots:
            try:
                self.prepared(block, Budget(min(_TRIAL_BYTES, budget.limit // 8)))
            except OversizeError:
                block.__dict__[_KEY] = None
        return remembered(block)


def _sealed(state: SparseState) -> SparseState | None:
    """A state to remember. No phase may still be waiting, since threads share it."""
    factors = state.factors()
    if not _is_small(factors):
        return None
    for factor in factors:
        factor.stored = factor.amplitudes
    return state


def _is_small(factors: Sequence[Factor]) -> bool:
    return sum([footprint(each.size, len(each.columns)) for each in factors]) <= _REMEMBERED_BYTES


def _clear(state: SparseState, prepared: SparseState, wires: Sequence[int]) -> bool:
    """Set the wires to zero, if they hold a multiple of the prepared state, factor by factor."""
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
        if twin.amplitudes is factor.amplitudes and twin.columns == placed:
            continue
        own, theirs = aligned(twin, Factor(placed, factor.amplitudes))
        if len(own) < twin.size:
            return False
        ratios = own / theirs
        if np.abs(ratios - ratios[0]).max() > CANCELLED * abs(ratios[0]):
            return False
        scalar *= complex(ratios[0])
    state.scalar = scalar
    for wire in wires:
        owners[wire], known[wire] = None, 0
    return True
