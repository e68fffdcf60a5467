"""Running blocks from |0...0> with no PennyLane operator, tape or device, for many small states."""

from functools import cache
from itertools import compress
from math import log, prod

import numpy as np

from pl_treeiso.circuits.circuit import Block
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.block_cache import Recall
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.simulation import run
from pl_treeiso.sparse.state import MAX_MEMORY, SparseState
from pl_treeiso.sparse.steps import MAX_GATES


def prepare(block: Block, max_memory: int = MAX_MEMORY) -> SparseState:
    """The state that a block without parameters makes from zero. Callers must not change it."""
    block.check_size(MAX_GATES, "on the sparse device")
    state = SparseState(block.num_wires, Budget(max_memory))
    run(state, [block.apply(range(block.num_wires))], Recall(run))
    return state


def overlap(first: SparseState, second: SparseState) -> complex:
    """<first|second>, where the narrower state is padded with wires in |0>."""
    width = max(len(first.owners), len(second.owners))
    padded = []
    for state in (first, second):
        padded.append(SparseState(width, state.budget))
        padded[-1].embed(state, range(len(state.owners)))
    return inner(*padded)


def term_count(state: SparseState) -> int:
    return prod(factor.size for factor in state.factors())


def fingerprint(state: SparseState) -> float:
    """log <exp(Σ θ_w n_w)>, for the bits n_w of the wires and fixed generic numbers θ_w."""
    angles = _weights(len(state.owners).bit_length())
    total = sum(
        compress(angles, [b and not o for b, o in zip(state.known, state.owners, strict=True)])
    )
    for factor in state.factors():
        own = np.array([angles[wire] for wire in factor.columns])
        sums = own @ bits.unpack(list(factor.columns.values()), factor.size)
        weights, top = reading.weights(factor.amplitudes), sums.max()
        total += top + log(weights @ np.exp(sums - top) / weights.sum())
    return float(total)


@cache
def _weights(digits: int) -> list[float]:
    return np.random.default_rng(0).uniform(-0.5, 0.5, 1 << digits).tolist()
