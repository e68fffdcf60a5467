"""The steps that a run has still to do, as a stack of the blocks that it is inside."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import tee
from typing import Any, NamedTuple

from pl_treeiso.circuits.circuit import Call, Condition, Step, place


class Scope(NamedTuple):
    """Steps as their block has them. They are read through ``wires``, and never copied.

    Attributes:
        wires: the state's wire for each wire of the steps.
        when: the controls of the calls above, numbered like the steps' own.
        growth: that of the outermost block above that has one.
    """

    steps: Any
    wires: Sequence[int]
    when: Condition = ()
    parameters: Sequence[Any] = ()
    growth: str = ""

    def of(self, steps: Iterable[Step]) -> "Scope":
        """The scope of other steps in the same place."""
        return Scope(steps, *self[1:])

    def inside(self, call: Call) -> "Scope":
        """The scope of one of the calls among the steps."""
        block, wires = call.block.simulated if call.block.shortcut else call.block, self.wires
        placed, when = [wires[wire] for wire in call.wires], self.when + call.when
        if when:
            controls = [wires[wire] for wire, _ in when]
            when = tuple(enumerate([bit for _, bit in when], len(placed)))
            placed += controls
        steps = block.inverse_steps if call.backwards else block.steps
        growth = self.growth or call.block.growth
        return Scope(steps, placed, when, call.parameters or self.parameters, growth)

    def placed(self, step: Step) -> Step:
        """One of the steps on the state's wires, with all its controls and its angle."""
        wires = self.wires
        when = tuple([(wires[wire], bit) for wire, bit in self.when]) if self.when else ()
        own = step.parameters if isinstance(step, Call) else None
        return place(step, wires, when, own or self.parameters)


class Stream:
    """Steps that can be opened, put back and read ahead. Loops over it may be nested.

    Attributes:
        stack: the scopes, the innermost last, each with an iterator over its remaining steps.
        top: the scope of steps that are on the state's wires already.
    """

    def __init__(self, num_wires: int) -> None:
        self.stack: list[tuple[Iterator[Step], Scope]] = []
        self.top = Scope((), range(num_wires))

    def __iter__(self) -> Iterator[Step]:
        """The steps, on the state's wires."""
        stack = self.stack
        while stack:
            steps, scope = entry = stack[-1]
            for step in steps:
                yield step if scope is self.top else scope.placed(step)
                if not stack or stack[-1] is not entry:
                    break
            else:
                stack.pop()

    def enter(self, scope: Scope) -> None:
        self.stack.append((iter(scope.steps), scope))

    def push(self, steps: Iterable[Step]) -> None:
        """Put steps on the state's wires in front."""
        self.stack.append((iter(steps), self.top))

    def open(self, call: Call) -> None:
        self.enter(self.top.inside(call))

    def fork(self) -> "Stream":
        """A stream with the same steps, to read ahead in."""
        twin = Stream(0)
        twin.top = self.top
        for position, (steps, scope) in enumerate(self.stack):
            own, other = tee(steps)
            self.stack[position] = own, scope
            twin.stack.append((other, scope))
        return twin
