"""Refusing a state before it is built, where the gates ahead are sure to make it too large.

The gates are tried on a few of the branches. Whatever they entangle there, they entangle in the
whole state too, and only a rotation can make a factor smaller.
"""

from contextlib import suppress
from itertools import islice
from math import prod

import numpy as np

from pl_treeiso.circuits.circuit import Call
from pl_treeiso.sparse import columns as bits
from pl_treeiso.sparse import merging
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.lowering import attempt, fan_out, is_bundle, unbundled
from pl_treeiso.sparse.state import Factor, SparseState, footprint
from pl_treeiso.sparse.stream import Stream

FIRST_LOOK = 2**21
"""The branches of a factor at which looking ahead starts to cost less than the gates do."""

_SAMPLE = 256


class _TooLargeError(Exception):
    """The sample itself has outgrown its use."""


class _Sample(SparseState):
    """Some branches of each factor of a state.

    Attributes:
        sizes: for each thinned factor, the least number of branches that it stands for.
    """

    def __init__(self, state: SparseState) -> None:
        super().__init__(len(state.owners), Budget(2**62))
        self.real, self.known = state.budget, state.known.copy()
        self.sizes: dict[Factor, int] = {}
        self.thinned: set[int] = set()
        self.rng = np.random.default_rng(0)
        for factor in state.factors():
            self.adopt(twin := Factor(dict(factor.columns), factor.stored))
            twin.phases = factor.phases
            self.thin(twin)

    def thin(self, factor: Factor) -> None:
        if factor.size > _SAMPLE:
            self.sizes.setdefault(factor, factor.size)
            self.thinned.update(factor.columns)
            branches = self.rng.integers(factor.size, size=_SAMPLE)
            columns = bits.gather(list(factor.columns.values()), factor.size, branches)
            self.rewrite(factor, dict(zip(factor.columns, columns, strict=True)), np.ones(_SAMPLE))

    def multiply(self, factors: list[Factor], masks: dict[Factor, int]) -> tuple[Factor, int]:
        size = prod([self.sizes.get(factor, factor.size) for factor in factors])
        self.check(size, sum([len(factor.columns) for factor in factors]))
        if prod([factor.size for factor in factors]) > _SAMPLE**2:
            raise _TooLargeError
        if not self.sizes.keys().isdisjoint(factors):
            self.sizes[factors[0]] = size
        return super().multiply(factors, masks)

    def check(self, branches: int, wires: int) -> None:
        if (needed := footprint(branches, wires, 8)) > self.real.limit:
            Budget(self.real.limit).reserve(needed, branches, wires, "entangle")


def check_ahead(state: SparseState, stream: Stream) -> None:
    """Raise if the next steps are sure to outgrow the budget."""
    sample = _Sample(state)
    ahead = stream.fork()
    with suppress(_TooLargeError):
        for step in islice(ahead, 100 + state.largest // 512):
            if isinstance(step, Call):
                ahead.open(step)
            elif is_bundle(step):
                ahead.push(unbundled(step))
            else:
                wires = [*step.targets, *step.partners, *[wire for wire, _ in step.when]]
                if not sample.thinned.isdisjoint(wires):
                    if fan_out(step):
                        return
                    for factor in sample.factors(wires):
                        if factor not in sample.sizes:
                            sample.thinned.update(factor.columns)
                    sample.thinned.update(wires)
                if left := attempt(sample, step):
                    merging.merge(sample, *left)
                for factor in sample.factors(wires):
                    sample.thin(factor)
                    sample.check(sample.sizes.get(factor, 0), len(factor.columns))
