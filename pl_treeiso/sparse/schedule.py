"""Cutting a circuit at the points where wires have had their last gate.

A measurement of a wire commutes with every later gate that leaves its bit alone. So it can be done
at that point, whether to keep one outcome or to draw some, and the other branches can go.
"""

from collections.abc import Iterator, Sequence

from pl_treeiso.circuits.circuit import Call, Step
from pl_treeiso.sparse.block_cache import remembered
from pl_treeiso.sparse.budget import Budget, OversizeError
from pl_treeiso.sparse.lowering import DIAGONAL
from pl_treeiso.sparse.simulator import CACHE
from pl_treeiso.sparse.stream import Frame


def changed_wires(step: Step) -> Sequence[int]:
    """The wires whose bits a step may change."""
    if isinstance(step, Call):
        return step.wires
    if step.name in DIAGONAL:
        return ()
    return (*step.targets, *step.partners) if step.partners else step.targets


def segments(
    frame: Frame, watched: set[int], budget: Budget, still_read: set[int] | None = None
) -> Iterator[tuple[Frame, list[int]]]:
    """The steps in runs, each with the watched wires that it is the last to change.

    ``still_read`` receives those of them on which a later gate depends.
    """
    steps, wires, pending = frame.steps, frame.wires, set(watched)
    ends: dict[int, list[int]] = {}
    for end in range(len(steps), 0, -1):
        if not pending:
            break
        step = steps[end - 1]
        for wire in changed_wires(step):
            if (wire := wires[wire]) in pending:
                pending.remove(wire)
                ends.setdefault(end, []).append(wire)
        if still_read is not None:
            own = () if isinstance(step, Call) else step.targets
            read = [wires[wire] for wire in (*own, *[wire for wire, _ in step.when])]
            still_read.update(pending.intersection(read))
    if pending:
        yield frame.of(()), sorted(pending)

    start = 0
    for end, finished in reversed(ends.items()):
        last = steps[end - 1]
        if isinstance(last, Call) and not (last.block.is_classical or last.block.shortcut):
            yield frame.of(steps[start : end - 1]), []
            start = end - 1
            # Running the steps before may have prepared the block, and then it costs nothing.
            if remembered(last.block) is None:
                inner = frame.inside(last)
                _check_orders(last, inner, budget)
                yield from segments(inner, set(finished), budget, still_read)
                start = end
                continue
        yield frame.of(steps[start:end]), finished
        start = end
    if start < len(steps):
        yield frame.of(steps[start:]), []


def _check_orders(call: Call, frame: Frame, budget: Budget) -> None:
    """The wires of a symmetrization finish in its last round, so only that round's growth goes."""
    if not (call.backwards or frame.when):
        try:
            CACHE.check_orders(call.block, budget, share=call.block.num_wires)
        except OversizeError as error:
            raise error.because(frame.growth) from None
