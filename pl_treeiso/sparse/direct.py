"""Running blocks from |0...0> with no PennyLane operator, tape or device, for many small states."""

import pickle
from collections.abc import Sequence
from functools import cache
from itertools import compress
from math import exp, log

import numpy as np

from pl_treeiso.circuits.circuit import Block
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import reading
from pl_treeiso.sparse.block_cache import remembered
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.lowering import MAX_GATES
from pl_treeiso.sparse.overlap import inner
from pl_treeiso.sparse.simulator import CACHE
from pl_treeiso.sparse.state import MAX_MEMORY, Factor, SparseState

_FEW_BRANCHES = 6
_TO_DIGITS, _FROM_DIGITS = bytes.maketrans(b"\0\1", b"01"), bytes.maketrans(b"01", b"\0\1")


def prepare(block: Block, max_memory: int = MAX_MEMORY) -> SparseState:
    """The state that a block without parameters makes from zero. Callers must not change it."""
    if state := remembered(block, max_memory):
        return state
    block.check_size(MAX_GATES, "on the sparse device")
    return CACHE.prepared(block, Budget(max_memory))


def overlap(first: SparseState, second: SparseState, max_memory: int = MAX_MEMORY) -> complex:
    """<first|second>, where the narrower state is padded with wires in |0>."""
    width, budget = max(len(first.owners), len(second.owners)), Budget(max_memory)
    bra, ket = SparseState(width, budget), SparseState(width, budget)
    bra.embed(first, range(width))
    ket.embed(second, range(width))
    return inner(bra, ket)


def packed(state: SparseState) -> bytes:
    """A state as a single object, without the overhead of its lists and arrays."""
    arrays = [(factor.columns, factor.amplitudes) for factor in state.factors()]
    factors = [(columns, array.dtype.char, array.tobytes()) for columns, array in arrays]
    ones = int(b"1" + bytes(state.known).translate(_TO_DIGITS), 2)
    return pickle.dumps((ones, state.scalar.real, state.scalar.imag, factors))


def unpacked(data: bytes, max_memory: int = MAX_MEMORY) -> SparseState:
    """The state that :func:`packed` gave in this run. Never give it the bytes of a file."""
    ones, real, imaginary, factors = pickle.loads(data)
    known = list(f"{ones:b}".encode()[1:].translate(_FROM_DIGITS))
    state = SparseState(len(known), Budget(max_memory))
    state.known, state.scalar = known, complex(real, imaginary)
    for columns, kind, amplitudes in factors:
        state.adopt(Factor(columns, np.frombuffer(amplitudes, kind)))
    return state


def fingerprint(state: SparseState, weights: Sequence[float] | None = None) -> float:
    """log <exp(Σ θ_w n_w)>, for the bits n_w of the wires and the weights θ_w.

    That mean depends on correlations of every order. It is a product over factors, so equal states
    have the same one however they are factored, and however many wires in |0> follow them. Wires
    past the given weights have none. By default those are :func:`fingerprint_weights`.
    """
    known = state.known
    if weights is None:
        weights = _weights(len(known).bit_length())
    elif len(weights) < len(known):
        weights = [*weights, *[0.0] * (len(known) - len(weights))]
    total = sum(compress(weights, known))
    for factor in state.factors():
        total += _log_mean(factor, weights)
        total -= sum([weights[wire] for wire in factor.columns if known[wire]])
    return total


def fingerprint_weights(count: int) -> list[float]:
    """The first of one fixed sequence of generic numbers."""
    return _weights(count.bit_length())[:count]


def _log_mean(factor: Factor, weights: Sequence[float]) -> float:
    if factor.size <= _FEW_BRANCHES:
        pairs = [(column, weights[wire]) for wire, column in factor.columns.items()]
        sums = [sum([w for column, w in pairs if column >> i & 1]) for i in range(factor.size)]
        shares, top = [abs(x) ** 2 for x in factor.amplitudes.tolist()], max(sums)
        mean = sum([share * exp(each - top) for share, each in zip(shares, sums, strict=True)])
        return top + log(mean / sum(shares))
    own = np.array([weights[wire] for wire in factor.columns])
    totals = bits.weighted_sums(list(factor.columns.values()), factor.size, own)
    chances, top = reading.weights(factor.amplitudes), float(totals.max())
    return top + log(chances @ np.exp(totals - top) / chances.sum())


@cache
def _weights(digits: int) -> list[float]:
    return np.random.default_rng(0).uniform(-0.5, 0.5, 1 << digits).tolist()
