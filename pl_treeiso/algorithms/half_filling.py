"""The uniform superposition of the strings that are half ones, in few T gates.

Of all strings of m bits, about 0.8/√m are half ones. Amplitude amplification takes that to 1 in
O(m^¼) rounds of 2m Toffolis. It is exact, because the last round turns by two chosen phases,
which are the only rotations.
"""

from cmath import exp, phase
from collections import deque
from math import acos, asin, ceil, comb, cos, pi, sin, sqrt, tan

from pl_treeiso.circuits.circuit import Condition, Gate, Register, Step, Steps, subroutine, within
from pl_treeiso.circuits.logic import conjoin, equals, flip, hadamard, is_one, is_zero, mark, negate


def half_filling_work(size: int) -> int:
    return (size - 1) * (size > 2)


@subroutine("HalfFilled")
def fill_half(wires: Register, work: Register) -> Steps:
    """From zero, prepare the Dicke state with ⌈m/2⌉ ones on m ≥ 2 wires."""
    if len(wires) == 2:
        yield hadamard(wires[0])
        yield flip(wires[1], when=is_zero(wires[0]))
        return
    ones = (len(wires) + 1) // 2
    rounds, global_phase = _phases(comb(len(wires), ones) / 2 ** len(wires))
    spread = Gate("Hadamard", wires)
    count, weight, spare = _weigh(wires, ones.bit_length(), work)
    yield spread
    for on_wanted, on_start in rounds:
        yield from within(count, *_turn(on_wanted, equals(weight, ones), spare))
        yield from within([spread], *_turn(on_start, is_zero(*wires), work))
    yield Gate("GlobalPhase", (), parameter=global_phase)


def _phases(chance: float) -> tuple[list[tuple[float, float]], float]:
    """Each round's phases, on the wanted strings and on the start, and the phase that is left."""
    start = asin(sqrt(chance))
    plain = ceil(pi / (4 * start) - 0.5) - 1
    reached = (2 * plain + 1) * start
    on_wanted = acos(-1 / (tan(reached) * tan(2 * start)))
    wanted, other = sin(reached) * exp(1j * on_wanted), cos(reached)
    # What the second phase adds along the start must cancel the other strings.
    added = -other / cos(start)
    on_start = phase(1 + added / (sin(start) * wanted + cos(start) * other))
    left = (-1) ** plain * (wanted + added * sin(start))
    return [*[(pi, pi)] * plain, (on_wanted, on_start)], phase(left)


def _turn(angle: float, when: Condition, work: Register) -> Steps:
    shift = negate(work[0]) if angle == pi else Gate("PhaseShift", (work[0],), parameter=angle)
    yield from within(conjoin(work[0], when, work[1:]), shift)


def _weigh(wires: Register, bits: int, work: Register) -> tuple[list[Step], Register, Register]:
    """A tree of adders, the wires that then hold the low bits of the weight, and the work left."""
    steps: list[Step] = []
    weight: list[int] = []
    column = deque(wires)
    for bit in range(bits):
        carries: deque[int] = deque()
        while len(column) > 1:
            total, *others = (column.popleft() for _ in range(min(len(column), 3)))
            if bit < bits - 1:
                steps += _carry(total, others, work[0])
                carries.append(work[0])
                work = work[1:]
            steps += [flip(total, when=is_one(other)) for other in others]
            column.append(total)
        weight.insert(0, column[0])
        column = carries
    return steps, weight, work


def _carry(first: int, others: Register, carry: int) -> list[Step]:
    """The carry of two or three bits, in one Toffoli. The sum of the bits keeps its parity."""
    if len(others) == 1:
        return [mark(carry, is_one(first, *others))]
    return [
        flip(*others, when=is_one(first)),
        mark(carry, is_one(*others)),
        flip(carry, when=is_one(first)),
    ]
