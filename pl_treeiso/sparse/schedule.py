"""Cutting a circuit at the points where wires have had their last gate.

A measurement of a wire commutes with every later gate that leaves its bit alone. So it can be done
at that point, whether to keep one outcome or to draw some, and the other branches can go.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pl_treeiso.circuits.circuit import Block, Call, Step
from pl_treeiso.sparse.block_cache import remembered
from pl_treeiso.sparse.budget import Budget, OversizeError
from pl_treeiso.sparse.lowering import DIAGONAL
from pl_treeiso.sparse.simulator import CACHE
from pl_treeiso.sparse.stream import Scope
from pl_treeiso.sparse.windows.window import BLOCK_WIRES

_NO_ROTATIONS = frozenset({*DIAGONAL, "PauliX", "SWAP"})


class Segment(NamedTuple):
    """Steps, the wires that they are the last to change, and about how many rotations follow.

    Attributes:
        doublings_left: those of the rotations in the same block that have at most one control.
    """

    scope: Scope
    finished: list[int]
    rotations_left: int
    doublings_left: int = 0


def changed_wires(step: Step) -> Sequence[int]:
    """The wires whose bits a step may change."""
    if isinstance(step, Call):
        return step.wires
    if step.name in DIAGONAL:
        return ()
    return (*step.targets, *step.partners) if step.partners else step.targets


def segments(
    scope: Scope,
    watched: set[int],
    budget: Budget,
    still_read: set[int] | None = None,
    outside: int = 0,
) -> Iterator[Segment]:
    """The steps in runs, cut wherever one is the last to change a watched wire.

    Args:
        still_read: receives the watched wires on which a later gate depends.
        outside: the rotations that follow the scope.
    """
    steps, wires, pending = scope.steps, scope.wires, set(watched)
    cuts: list[tuple[int, list[int], int, int]] = []
    later, doublings = outside, 0
    for end in range(len(steps), 0, -1):
        if not pending:
            break
        step = steps[end - 1]
        finished = [wires[wire] for wire in changed_wires(step) if wires[wire] in pending]
        if finished:
            pending.difference_update(finished)
            cuts.append((end, finished, later, doublings))
        if isinstance(step, Call):
            later += _rotations_of(step.block)
        elif step.name not in _NO_ROTATIONS:
            later += 1
            doublings += len(step.when) < 2
        if still_read is not None:
            own = () if isinstance(step, Call) else step.targets
            read = [wires[wire] for wire in (*own, *[wire for wire, _ in step.when])]
            still_read.update(pending.intersection(read))
    if pending:
        yield Segment(scope.of(()), sorted(pending), later)

    start = 0
    for end, finished, later, doublings in reversed(cuts):
        last = steps[end - 1]
        if isinstance(last, Call) and _is_worth_opening(last.block):
            yield Segment(scope.of(steps[start : end - 1]), [], later + _rotations_of(last.block))
            start = end - 1
            # Running the steps before may have prepared the block, and then it costs nothing.
            if remembered(last.block) is None:
                inner = scope.inside(last)
                _check_orders(last, inner, budget)
                yield from segments(inner, set(finished), budget, still_read, later)
                start = end
                continue
        yield Segment(scope.of(steps[start:end]), finished, later, doublings)
        start = end
    if start < len(steps):
        yield Segment(scope.of(steps[start:]), [], outside)


def _rotations_of(block: Block) -> int:
    """A guess. A window takes a small block as one matrix."""
    return 0 if block.is_classical else 1 if block.num_wires <= BLOCK_WIRES else 8


def _is_worth_opening(block: Block) -> bool:
    return block.num_wires > BLOCK_WIRES and not (block.is_classical or block.shortcut)


def _check_orders(call: Call, scope: Scope, budget: Budget) -> None:
    """The wires of a symmetrization finish in its last round, so only that round's growth goes."""
    if not (call.backwards or scope.when):
        try:
            CACHE.check_orders(call.block, budget, share=call.block.num_wires)
        except OversizeError as error:
            raise error.because(scope.growth) from None
