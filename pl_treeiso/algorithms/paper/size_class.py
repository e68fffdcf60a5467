"""The sum over all orders of siblings of one size, each with its label m(i).

Siblings join one at a time. The labels of isomorphic siblings are 0, 1, 2, ... in every order, so
it does not matter which of them gets which. The newest takes 0, and the others count up.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from pl_treeiso.circuits.circuit import (
    Block,
    Loop,
    Plan,
    Register,
    Steps,
    subroutine,
    tally,
    within,
)
from pl_treeiso.circuits.logic import (
    equals,
    flip,
    hadamard,
    increment,
    is_one,
    is_zero,
    swap,
    uniform,
    xor,
)


def class_work(count: int) -> int:
    """The shared work wires for ``count`` siblings: a flag, and a pointer if there are three."""
    return 1 if count == 2 else 1 + (count - 1).bit_length()


def least_class_gates(count: int, width: int) -> int:
    """A lower bound without the calls: each pair swaps ``width`` wires and what tells it apart."""
    return sum(new * (width + new.bit_length() + 2) for new in range(count))


@subroutine("SymmetrizeClass")
def symmetrize_class(
    registers: Sequence[Register], work: Register, *, states: Sequence[Block]
) -> Plan:
    """Prepare the sum over all orders of |m(i)>|T_i>, with c² calls of the c circuits.

    A register is the bits of a label, then a state's wires and its own work wires.
    """
    label = (len(states) - 1).bit_length()
    yield states[0].apply(registers[0][label:])
    for new, state in enumerate(states[1:], 1):
        unused = label - new.bit_length()
        yield Loop(range(new), _undo_and_count, (state, registers, unused, label, work[0]))
        yield from _place(registers, new, unused, 0, work)
        yield Loop(range(new + 1), _apply, (state, registers, label))


def _undo_and_count(
    j: int, state: Block, registers: Sequence[Register], unused: int, label: int, flag: int
) -> Steps:
    """Undo the new state, which leaves its copies blank, and add one to their labels."""
    counter, tree = registers[j][unused:label], registers[j][label:]
    yield state.undo(tree)
    if len(counter) == 1:
        yield from increment(counter, when=is_zero(*tree))
    else:
        yield from within([flip(flag, when=is_zero(*tree))], *increment(counter, is_one(flag)))


def _apply(j: int, state: Block, registers: Sequence[Register], label: int) -> Steps:
    yield state.apply(registers[j][label:])


@subroutine("SymmetrizeValues")
def symmetrize_values(
    registers: Sequence[Register], work: Register, *, values: Sequence[int]
) -> Plan:
    """Take registers that hold the distinct ``values`` to the sum over all their orders."""
    for new, largest in enumerate(accumulate(values, max)):
        if new:
            unused = len(registers[new]) - largest.bit_length()
            yield from _place(registers, new, unused, values[new], work)


def _place(
    registers: Sequence[Register], new: int, unused: int, value: int, work: Register
) -> Plan:
    """Swap register ``new`` with a uniformly chosen one of 0..new, and forget the choice.

    It alone holds ``value``. The first ``unused`` wires of these registers are still zero.
    """
    flag, pointer = work[0], work[1 : 1 + new.bit_length()]
    if new == 1:
        first, second = registers[0][unused:], registers[1][unused:]
        yield hadamard(flag)
        yield swap(first, second, when=is_one(flag))
        yield flip(flag, when=equals(first, value))
        return
    yield from uniform(pointer, new + 1)
    visits = Loop(range(1, new + 1), _visit, (registers, new, unused, value, pointer, flag))
    # The passes differ only in how many ones they clear from the pointer. The first clears one.
    further = Counter({("PauliX", 1): _ones_up_to(new) - new})
    yield visits._replace(cost=tally([visits]) + further)


def _visit(
    number: int,
    registers: Sequence[Register],
    new: int,
    unused: int,
    value: int,
    pointer: Register,
    flag: int,
) -> Steps:
    """The pointer counts registers from 1, and is 0 if the new one stays or has moved already."""
    here = registers[number - 1][unused:]
    yield flip(flag, when=equals(pointer, number))
    yield swap(here, registers[new][unused:], when=is_one(flag))
    yield xor(pointer, number, when=is_one(flag))
    yield flip(flag, when=equals(here, value))


def _ones_up_to(last: int) -> int:
    """The ones in the binary numbers 0..last."""
    periods = ((*divmod(last + 1, 2 << bit), 1 << bit) for bit in range(last.bit_length()))
    return sum(whole * half + max(rest - half, 0) for whole, rest, half in periods)
