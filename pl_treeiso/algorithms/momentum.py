"""Measuring the momentum of each generator of an abelian group, by exact phase estimation.

For an order m = 2^a q with q odd, the low a bits of k come one by one, from powers of order 2, 4,
8, ... The high bits are a number below q, which a Fourier transform of that size gives.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pl_treeiso.algorithms.action import Action
from pl_treeiso.algorithms.levels import Level, choice_width
from pl_treeiso.algorithms.multiplexer import apply_unitary
from pl_treeiso.circuits.circuit import Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import hadamard, is_one, shift_phase, uniform
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.abelianization import abelianization
from pl_treeiso.groups.permutations import Permutation, element_order, power

MAX_ODD_ORDER = 255
"""The largest odd part of a generator's order. Its Fourier transform has about 50,000 CNOTs."""


def odd_part(order: int) -> int:
    return order // (order & -order)


def momentum_widths(group: PermutationGroup) -> list[int]:
    """The wires for each generator's k. One that the generators before it give needs none."""
    found = abelianization(group.generators)
    rows = enumerate(zip(found.relations, found.orders, strict=True))
    return [choice_width(order) * (row[place] > 1) for place, (row, order) in rows]


@subroutine("MeasureSector")
def measure_momenta(
    registers: Sequence[Register], label: Register, *, group: PermutationGroup, fermionic: bool
) -> Steps:
    action = Action(registers, fermionic=fermionic)
    for generator, width in zip(group.generators, momentum_widths(group), strict=True):
        if width:
            yield from _estimate(generator, action, label[:width])
        label = label[width:]


def _estimate(element: Permutation, action: Action, label: Register) -> Steps:
    """Write k into the label, where the element has the eigenvalue exp(-2πik/order)."""
    order = element_order(element)
    odd = odd_part(order)
    high, low = label[: choice_width(odd)], label[choice_width(odd) :][::-1]

    def cancel(known: Register, wire: int, exponent: int) -> Steps:
        """Undo what the known low bits of k add to the phase of a power of the element."""
        for bit, control in enumerate(known):
            yield from shift_phase(Fraction(exponent << bit, order), is_one(control, wire))

    for bit, wire in enumerate(low):
        exponent = order >> bit + 1
        kick = action.apply(power(element, exponent), is_one(wire))
        yield from within([hadamard(wire)], *kick, *cancel(low[:bit], wire, exponent))
    if high:
        yield from uniform(high, odd)
        yield from Level.of_powers(element, 0, odd).apply(high, action, ())
        for bit, wire in enumerate(reversed(high)):
            yield from cancel(low, wire, 1 << bit)
        yield _fourier_transform(high, size=odd)


@subroutine("Fourier")
def _fourier_transform(register: Register, *, size: int) -> Steps:
    """|x> to Σ_k exp(2πixk/size)|k>/√size, for x below ``size``."""
    matrix, values = np.identity(1 << len(register), complex), np.arange(size)
    matrix[:size, :size] = np.exp(2j * np.pi * (np.outer(values, values) % size) / size) / size**0.5
    return apply_unitary(register, matrix)
