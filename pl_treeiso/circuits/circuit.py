"""The light circuit form that every builder writes, and the sparse device runs.

A builder is a generator of steps on integer wires. A step is a :class:`Gate`, a :class:`Call` of
another block, or a :class:`Loop`. A block is described once however often it is called, so its
gates are counted by recurrence and never need to be listed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, wraps
from inspect import unwrap
from itertools import chain
from math import pi
from typing import Any, NamedTuple, Self

from pl_treeiso.errors import LimitError

MAX_DECOMPOSED_GATES = 2_000_000
"""The most gates that an operator turns into PennyLane objects, at about 1 KiB each."""

Register = Sequence[int]
"""Wires that hold one value, most significant first."""

Condition = tuple[tuple[int, int], ...]
"""Controls, as (wire, bit) pairs that must all hold. Join conditions with ``+``."""

Tally = Counter[tuple[str, int]]
"""Gate counts by (name, number of controls)."""


class Slot(NamedTuple):
    """An angle that is looked up among an operator's parameters, so that it can be trained."""

    position: int
    sign: int = 1

    def __neg__(self) -> Slot:
        return Slot(self.position, -self.sign)

    def read(self, parameters: Sequence[Any]) -> Any:
        return parameters[self.position] if self.sign > 0 else -parameters[self.position]


class Gate(NamedTuple):
    """A controlled gate on each of ``targets`` in turn. SWAP pairs them with ``partners``."""

    name: str
    targets: Register
    when: Condition = ()
    parameter: Any = None
    partners: Register = ()

    def inverse(self) -> Gate:
        name, targets, when, parameter, partners = self
        if name == "SWAP":
            return Gate(name, targets[::-1], when, None, partners[::-1])
        if parameter is None:
            return self
        inverse = parameter.conj().T if name == "QubitUnitary" else -parameter
        return self.__class__(name, targets, when, inverse, partners)


class And(Gate):
    """A controlled X onto a wire that is zero. Only the cost model tells it from any other."""

    __slots__ = ()

    def inverse(self) -> Gate:
        return Unand(*self)


class Unand(Gate):
    """A controlled X that leaves its wire zero, so that a measurement could do part of its work."""

    __slots__ = ()

    def inverse(self) -> Gate:
        return And(*self)


class MargolusTurn(Gate):
    """One of the four turns by π/4 that make a Toffoli, up to a sign."""

    __slots__ = ()


class Call(NamedTuple):
    """A block on the wires of ``registers``. Without ``parameters`` it shares its caller's."""

    block: Block
    registers: tuple[Register, ...]
    when: Condition = ()
    backwards: bool = False
    parameters: Sequence[Any] | None = None

    def inverse(self) -> Call:
        return Call(self.block, self.registers, self.when, not self.backwards, self.parameters)

    @property
    def wires(self) -> list[int]:
        return list(chain.from_iterable(self.registers))[: self.block.num_wires]


class Loop(NamedTuple):
    """``body(item, *arguments)`` for each item.

    Every pass must cost the same, unless ``cost`` gives the total.
    """

    items: Sequence[int]
    body: Callable[..., Iterable[Step]]
    arguments: tuple[Any, ...] = ()
    cost: Tally | None = None


Step = Gate | Call
Steps = Iterator[Step]
Plan = Iterator[Gate | Call | Loop]


@dataclass(frozen=True)
class Block:
    """A named circuit on wires ``0..num_wires-1``, built when it is first needed.

    Attributes:
        shortcut: another builder of the same unitary, which is quicker to simulate.
        least_gates: a lower bound, to refuse a huge circuit without waiting for its count.
        orders: a function of the settings, to refuse a huge state before it is built. It gives the
            least number of terms that the block makes from zero, or the states whose distinct
            orders those terms are.
        growth: a sentence on what makes the block's state large, for the error at a limit.
    """

    name: str
    num_wires: int
    build: Callable[..., Any] = field(repr=False)
    arguments: tuple[Any, ...] = field(default=(), repr=False)
    settings: tuple[tuple[str, Any], ...] = field(default=(), repr=False)
    shortcut: Callable[..., Iterable[Step]] | None = field(default=None, repr=False)
    least_gates: int = field(default=0, repr=False)
    orders: Callable[..., int | Sequence[Block]] | None = field(default=None, repr=False)
    growth: str = field(default="", repr=False)

    @classmethod
    def of(
        cls,
        name: str,
        num_wires: int,
        steps: Iterable[Step],
        least_gates: int = 0,
        growth: str = "",
    ) -> Block:
        """The block made of the given steps."""
        return cls(name, num_wires, iter, (tuple(steps),), least_gates=least_gates, growth=growth)

    def named(self, name: str) -> Block:
        return replace(self, name=name)

    def controlled(self) -> Block:
        """The block that acts only where one more wire, its last, is 1."""
        name = f"C({self.name})"
        return Block(name, self.num_wires + 1, _add_control, (self,))

    def apply(self, *registers: Register, when: Condition = ()) -> Call:
        return Call(self, registers, when)

    def undo(self, *registers: Register, when: Condition = ()) -> Call:
        return Call(self, registers, when, backwards=True)

    @cached_property
    def plan(self) -> tuple[Step | Loop, ...]:
        return tuple(unwrap(self.build)(*self.arguments, **dict(self.settings)))

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        steps: list[Step] = []
        for step in self.plan:
            if isinstance(step, Loop):
                for item in step.items:
                    steps.extend(step.body(item, *step.arguments))
            else:
                steps.append(step)
        return tuple(steps)

    @cached_property
    def inverse_steps(self) -> tuple[Step, ...]:
        return tuple(undo(self.steps))

    @cached_property
    def simulated(self) -> Block:
        """The block that a simulator may run in place of this one."""
        if self.shortcut is None:
            return self
        return Block(self.name, self.num_wires, self.shortcut, self.arguments, self.settings)

    @cached_property
    def tally(self) -> Tally:
        return tally(self.plan)

    @cached_property
    def num_gates(self) -> int:
        """The total of the tally, at a fraction of its cost."""
        return _count(self.plan)

    @cached_property
    def has_slots(self) -> bool:
        for step in self.steps:
            if step.block.has_slots if isinstance(step, Call) else step.parameter.__class__ is Slot:
                return True
        return False

    @cached_property
    def is_classical(self) -> bool:
        """Whether it has only X gates and swaps, so that it takes a basis state to another."""
        for step in self.steps:
            if not (step.block.is_classical if isinstance(step, Call) else step.name in _CLASSICAL):
                return False
        return True

    def check_size(self, limit: int, purpose: str) -> None:
        """Refuse a circuit of more than ``limit`` gates, before it is built."""
        too_big_to_count = self.least_gates > 10 * limit
        gates = self.least_gates if too_big_to_count else self.num_gates
        if gates > limit:
            raise LimitError(
                f"{self.name} has {'more than ' * too_big_to_count}{gates:,} gates, and the limit "
                f"{purpose} is {limit:,}. Use a smaller input or a cheaper method. "
                "pt.resources and `treeiso resources` give the cost of each without building it."
            )

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def _add_control(block: Block) -> Plan:
    control = ((block.num_wires, 1),)
    return (step._replace(when=control + step.when) for step in block.steps)


def check_calls(steps: Iterable[Step], limit: int, purpose: str) -> None:
    """Refuse steps that call a block of more than ``limit`` gates."""
    for step in steps:
        if isinstance(step, Call):
            step.block.check_size(limit, purpose)


def undo(steps: Iterable[Step]) -> list[Step]:
    """The inverse of a sequence of steps."""
    return [step.inverse() for step in reversed(list(steps))]


def within(compute: Iterable[Step], *use: Step) -> Steps:
    """Compute, use, and uncompute."""
    compute = list(compute)
    yield from compute
    yield from use
    yield from undo(compute)


def tally(plan: Iterable[Step | Loop]) -> Tally:
    """Count gates by recurrence: each block once, and one pass of each loop."""
    total: Tally = Counter()
    for step in plan:
        if isinstance(step, Gate):
            total[_kind(step), len(step.when)] += 1 if step.name in _WHOLE else len(step.targets)
        elif isinstance(step, Call):
            for (name, controls), count in step.block.tally.items():
                undone = _UNDONE.get(name, name) if step.backwards else name
                total[undone, controls + len(step.when)] += count
        elif step.cost is not None:
            total.update(step.cost)
        elif step.items:
            for kind, count in tally(step.body(step.items[0], *step.arguments)).items():
                total[kind] += count * len(step.items)
    return +total


def _count(plan: Iterable[Step | Loop]) -> int:
    total = 0
    for step in plan:
        if isinstance(step, Gate):
            total += 1 if step.name in _WHOLE else len(step.targets)
        elif isinstance(step, Call):
            total += step.block.num_gates
        elif step.cost is not None:
            total += step.cost.total()
        elif step.items:
            total += len(step.items) * _count(step.body(step.items[0], *step.arguments))
    return total


_CLASSICAL = frozenset({"PauliX", "SWAP"})
_WHOLE = frozenset({"GlobalPhase", "QubitUnitary"})
EIGHTH_TURN = "RY(π/4)"
"""The rotation that a tally keeps apart, because it takes a single T gate."""

AND, UNAND, MARGOLUS_TURN = "AND", "AND†", "Margolus turn"
PLAIN_NAMES = {AND: "PauliX", UNAND: "PauliX", MARGOLUS_TURN: EIGHTH_TURN}
"""The gates behind the kinds that a tally keeps apart for their purpose."""

_PURPOSES = {And: AND, Unand: UNAND, MargolusTurn: MARGOLUS_TURN}
_UNDONE = {AND: UNAND, UNAND: AND}


def _kind(gate: Gate) -> str:
    if purpose := _PURPOSES.get(type(gate)):
        return purpose
    fixed = gate.name == "RY" and type(gate.parameter) is float and not gate.when
    return EIGHTH_TURN if fixed and abs(gate.parameter) == pi / 4 else gate.name


def place(step: Step, wires: Register, when: Condition, parameters: Sequence[Any]) -> Step:
    """Move a step of a block onto its caller's wires, controls and parameters."""
    if step.when:
        when += tuple([(wires[wire], bit) for wire, bit in step.when])
    if isinstance(step, Call):
        placed = [wires[wire] for wire in step.wires]
        return Call(step.block, (placed,), when, step.backwards, parameters)
    name, targets, _, parameter, partners = step
    return Gate(
        name,
        [wires[targets[0]]] if len(targets) == 1 else [wires[wire] for wire in targets],
        when,
        parameter.read(parameters) if isinstance(parameter, Slot) else parameter,
        [wires[wire] for wire in partners] if partners else [],
    )


def expand(call: Call) -> Steps:
    """The steps one level below a call."""
    wires, parameters = call.wires, call.parameters or ()
    for step in call.block.inverse_steps if call.backwards else call.block.steps:
        yield place(step, wires, call.when, parameters)


def flatten(steps: Iterable[Step]) -> Iterator[Gate]:
    """Every gate below the given steps."""
    for step in steps:
        if isinstance(step, Call):
            yield from flatten(expand(step))
        else:
            yield step


class Allocator:
    """Hands out consecutive wires, and remembers how far it has come."""

    def __init__(self, start: int = 0) -> None:
        self.end = start

    def register(self, width: int) -> range:
        self.end += width
        return range(self.end - width, self.end)

    def registers(self, widths: Iterable[int]) -> tuple[range, ...]:
        return tuple(self.register(width) for width in widths)

    def wire(self) -> int:
        return self.register(1)[0]


def subroutine(
    name: str, **attributes: Any
) -> Callable[[Callable[..., Iterable[Step | Loop]]], Callable[..., Call]]:
    """Turn a builder into a function that returns one call of a named block.

    Each positional argument is a wire, a register or a sequence of registers. Each keyword
    argument is a hashable setting. ``attributes`` are further fields of the :class:`Block`.
    """

    def decorate(build: Callable[..., Iterable[Step | Loop]]) -> Callable[..., Call]:
        @wraps(build)
        def call(*arguments: Any, **settings: Any) -> Call:
            local = Allocator()
            registers: list[Register] = []

            def localize(argument: Any) -> Any:
                if isinstance(argument, int):
                    registers.append((argument,))
                    return local.wire()
                if argument and not isinstance(argument[0], int):
                    registers.extend(argument)
                    return local.registers(map(len, argument))
                registers.append(argument)
                return local.register(len(argument))

            inside = tuple(map(localize, arguments))
            block = Block(name, local.end, call, inside, tuple(settings.items()), **attributes)
            return Call(block, tuple(registers))

        return call

    return decorate
