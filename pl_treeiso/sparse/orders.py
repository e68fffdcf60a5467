"""Refusing a symmetrization at once, where its orders alone are too many to hold.

Such a state grows by a small factor with each register, so the run would find the limit only after
long work on the largest states that fit. Nothing here has a part in any result.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from math import factorial, prod

from pl_treeiso.circuits.circuit import Block
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.state import SparseState, footprint


def check_orders(
    block: Block, budget: Budget, prepared: Callable[[Block], SparseState | None], share: int
) -> None:
    """Raise if one in ``share`` of the terms that the block makes from zero exceeds the budget."""
    orders = block.orders(**dict(block.settings)) if block.orders else 1
    if not isinstance(orders, int):
        if 8 * factorial(len(orders)) <= budget.limit:
            return
        orders = _distinct_orders(list(map(prepared, orders)))
    wires = (orders - 1).bit_length()
    if (needed := footprint(orders // share, wires, 8)) > budget.limit:
        budget.reserve(needed, orders, wires, "order")


def _distinct_orders(states: Sequence[SparseState | None]) -> int:
    """A lower bound. States differ if some wire is 1 in different shares of their branches."""
    shares = Counter(
        tuple(
            (wire, owner.columns[wire].bit_count() / owner.size if owner else bit)
            for wire, (owner, bit) in enumerate(zip(state.owners, state.known, strict=True))
            if owner or bit
        )
        for state in states
        if state
    )
    return factorial(shares.total()) // prod(map(factorial, shares.values()))
