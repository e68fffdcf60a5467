"""The vocabulary of the builders: conditions, bit flips, swaps and small arithmetic."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from math import asin, pi, sqrt

from pl_treeiso.circuits.circuit import (
    And,
    Condition,
    Gate,
    MargolusTurn,
    Register,
    Steps,
    subroutine,
    within,
)
from pl_treeiso.groups.permutations import unchecked_cycles


def is_one(*wires: int) -> Condition:
    return tuple([(wire, 1) for wire in wires])


def is_zero(*wires: int) -> Condition:
    return tuple([(wire, 0) for wire in wires])


def equals(register: Register, value: int) -> Condition:
    last = len(register) - 1
    return tuple([(wire, value >> (last - place) & 1) for place, wire in enumerate(register)])


def flip(*wires: int, when: Condition = ()) -> Gate:
    return Gate("PauliX", wires, when)


def mark(wire: int, when: Condition) -> Gate:
    """Write into a wire that is zero whether a condition holds. The inverse erases that."""
    return And("PauliX", (wire,), when)


def conjoin(wire: int, when: Condition, scratch: Register) -> Steps:
    """:func:`mark` by a tree of pairs, as far as ``scratch`` goes. That is left to be undone."""
    pending = deque(when)
    for spare in scratch[: max(len(when) - 2, 0)]:
        yield mark(spare, (pending.popleft(), pending.popleft()))
        pending.append((spare, 1))
    yield mark(wire, tuple(pending))


def hadamard(wire: int, when: Condition = ()) -> Gate:
    return Gate("Hadamard", (wire,), when)


def choose(wire: int, probability: float, when: Condition = ()) -> Gate:
    """Rotate a wire from |0> so that it reads 1 with the given probability."""
    return Gate("RY", (wire,), when, 2 * asin(sqrt(probability)))


def negate(wire: int, when: Condition = ()) -> Gate:
    """Change the sign of the branches in which a wire is 1."""
    return Gate("PauliZ", (wire,), when)


def shift_phase(turns: Fraction, when: Condition) -> Steps:
    """Multiply by exp(2πi turns) where a condition holds. It must ask for some wire to be 1."""
    if turns and (turns := turns % 1):
        one = next(wire for wire, bit in when if bit)
        others = tuple(control for control in when if control[0] != one)
        shift = Gate("PhaseShift", (one,), others, 2 * pi * turns)
        yield negate(one, others) if 2 * turns == 1 else shift


def swap(first: Register, second: Register, when: Condition = ()) -> Gate:
    return Gate("SWAP", first, when, partners=second)


def xor(register: Register, value: int, when: Condition = ()) -> Gate:
    """XOR a constant into a register."""
    return flip(*(wire for wire, bit in equals(register, value) if bit), when=when)


def copy(source: Register, target: Register, when: Condition = ()) -> Steps:
    """XOR one register into another, lined up at their least significant wires."""
    for control, wire in zip(reversed(source), reversed(target), strict=False):
        yield flip(wire, when=(*when, (control, 1)))


def increment(register: Register, when: Condition = ()) -> Steps:
    """Add one, modulo the size of the register."""
    for place, wire in enumerate(register):
        yield flip(wire, when=when + is_one(*register[place + 1 :]))


def permute(registers: Sequence[Register], permutation: Sequence[int], when: Condition) -> Steps:
    """Move the content of register k to register ``permutation[k]``."""
    for first, *others in unchecked_cycles(permutation):
        for other in others:
            yield swap(registers[first], registers[other], when)


def uniform(register: Register, size: int, when: Condition = ()) -> Steps:
    """Take |0> to the uniform superposition of 0..size-1, in O(log size) gates.

    The range is one run of 2^b values for each bit b of ``size``. Rotations pick the run, and
    Hadamards fill it.
    """
    wire = register[::-1]
    runs = [bit for bit in reversed(range(size.bit_length())) if size >> bit & 1]
    passed: Condition = ()
    for bit in runs[:-1]:
        left = size % (2 << bit)
        yield choose(wire[bit], 1 - (1 << bit) / left, when + passed)
        passed = is_one(wire[bit])
    for bit in range(runs[0]):
        shortest = min(run for run in runs if run > bit)
        yield hadamard(wire[bit], when if shortest == runs[-1] else when + is_zero(wire[shortest]))


def _margolus_as_logic(controls: Register, last: int, target: int) -> Steps:
    yield flip(target, when=is_one(*controls, last))
    yield negate(target, when=is_one(*controls) + is_zero(last))


@subroutine("Margolus", shortcut=_margolus_as_logic)
def margolus(controls: Register, last: int, target: int) -> Steps:
    """A multi-controlled X in about half the CNOTs, with one stray sign.

    The sign falls where ``controls`` and ``target`` are 1 and ``last`` is 0, so callers use the
    gate only where that never happens.
    """
    turn = MargolusTurn("RY", (target,), parameter=pi / 4)
    yield from within(
        [turn, flip(target, when=is_one(last)), turn], flip(target, when=is_one(*controls))
    )
