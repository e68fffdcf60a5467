"""Controlled gates as one-qubit gates and CNOTs, up to a global phase.

The constructions are from Barenco et al., "Elementary gates for quantum computation" (1995).
Wires called ``idle`` are borrowed in whatever state they hold, and handed back unchanged.

PennyLane's ``decompose`` (0.45) is not used in its place. For the state of a tree with three tied
subtrees, it gives 340 to 362 CNOTs against 310 here, and takes over 40 times as long. Its circuits
also change between versions, while exports and the fingerprints of paid jobs must not.
"""

from collections.abc import Hashable, Iterator
from math import pi
from typing import Any, NamedTuple

Wire = Hashable
Wires = tuple[Wire, ...]

# Up to these numbers of controls, a Gray code takes no more CNOTs than the linear circuits.
_GRAY_FLIP = 4
_GRAY_ROTATION = 5


class BasicGate(NamedTuple):
    """A basic gate under its PennyLane name. Far cheaper to make than an operator."""

    name: str
    wires: Wires
    angles: tuple[Any, ...] = ()


def controlled(gate: BasicGate, controls: Wires, idle: Wires) -> Iterator[BasicGate]:
    """Apply X, Y, Z, H, SWAP, a rotation or a phase where all of the controls are 1."""
    name, wires, angles = gate
    if name == "GlobalPhase":
        yield from _phase(-angles[0], controls, idle)
    elif name == "PhaseShift":
        yield from _phase(angles[0], controls + wires, idle)
    elif name == "SWAP":
        first, second = wires
        yield BasicGate("CNOT", (second, first))
        yield from _flip((*controls, first), second, idle)
        yield BasicGate("CNOT", (second, first))
    elif not controls:
        yield gate
    else:
        before, after = _change_of_axis(name, wires)
        yield from before
        if angles:
            yield from _rotate("RY" if name == "RY" else "RZ", angles[0], controls, wires[0], idle)
        else:
            yield from _flip(controls, wires[0], idle)
        yield from after


def _change_of_axis(name: str, wires: Wires) -> tuple[list[BasicGate], list[BasicGate]]:
    """The gates before and after X (or RZ, for RX) that turn it into the named gate."""
    if name in ("PauliZ", "RX"):
        return [BasicGate("Hadamard", wires)], [BasicGate("Hadamard", wires)]
    if name == "PauliY":
        return [BasicGate("RZ", wires, (-pi / 2,))], [BasicGate("RZ", wires, (pi / 2,))]
    if name == "Hadamard":
        return [BasicGate("RY", wires, (pi / 4,))], [BasicGate("RY", wires, (-pi / 4,))]
    return [], []


def _flip(controls: Wires, target: Wire, idle: Wires) -> Iterator[BasicGate]:
    """A multi-controlled X: linear in the controls with an idle wire, and quadratic without."""
    if len(controls) == 1:
        yield BasicGate("CNOT", (controls[0], target))
    elif len(controls) <= _GRAY_FLIP or not idle:
        yield BasicGate("Hadamard", (target,))
        yield from _phase(pi, (*controls, target), idle)
        yield BasicGate("Hadamard", (target,))
    elif len(idle) >= len(controls) - 2:
        yield from _ladder(controls, target, idle)
    else:
        low, high = _halves(controls)
        for _ in range(2):
            yield from _flip(low, idle[0], high + idle[1:])
            yield from _flip((*high, idle[0]), target, low + idle[1:])


def _ladder(controls: Wires, target: Wire, idle: Wires) -> Iterator[BasicGate]:
    """X under k controls in 12k - 18 CNOTs, on k - 2 borrowed wires."""
    rungs = [(controls[i + 1], idle[i - 1], idle[i]) for i in range(1, len(controls) - 2)]
    for _ in range(2):
        yield from _flip((controls[-1], idle[len(controls) - 3]), target, ())
        for rung in [*reversed(rungs), (controls[0], controls[1], idle[0]), *rungs]:
            yield from _toffoli_up_to_signs(*rung)


def _toffoli_up_to_signs(first: Wire, second: Wire, target: Wire) -> Iterator[BasicGate]:
    # This gate is its own inverse, so the ladder's second pass takes the signs back.
    for control, angle in ((second, pi / 4), (first, pi / 4), (second, -pi / 4)):
        yield BasicGate("RY", (target,), (angle,))
        yield BasicGate("CNOT", (control, target))
    yield BasicGate("RY", (target,), (-pi / 4,))


def _phase(angle: Any, wires: Wires, idle: Wires) -> Iterator[BasicGate]:
    """Multiply by exp(i angle) where all of the wires are 1."""
    for last in reversed(range(len(wires))):
        yield from _rotate("RZ", angle, wires[:last], wires[last], wires[last + 1 :] + idle)
        angle = angle / 2


def _rotate(
    name: str, angle: Any, controls: Wires, target: Wire, idle: Wires
) -> Iterator[BasicGate]:
    """A multi-controlled RY or RZ, from the fact that X reverses both."""
    if not controls:
        yield BasicGate(name, (target,), (angle,))
    elif len(controls) <= _GRAY_ROTATION:
        steps = 2 ** len(controls)
        for step in range(1, steps + 1):
            changed_bit = min((step & -step).bit_length(), len(controls)) - 1
            yield BasicGate(name, (target,), (angle / steps if step % 2 else -angle / steps,))
            yield BasicGate("CNOT", (controls[changed_bit], target))
    else:
        low, high = _halves(controls)
        for _ in range(2):
            yield BasicGate(name, (target,), (angle / 4,))
            yield from _flip(low, target, high + idle)
            yield BasicGate(name, (target,), (-angle / 4,))
            yield from _flip(high, target, low + idle)


def _halves(wires: Wires) -> tuple[Wires, Wires]:
    middle = (len(wires) + 1) // 2
    return wires[:middle], wires[middle:]
