"""Which of two registers holds the greater number, and the step that takes two out of order."""

from functools import cache

from pl_treeiso.circuits.circuit import Allocator, Block, Call, Register, Steps, within
from pl_treeiso.circuits.logic import copy, flip, is_one, is_zero, mark, negate, swap
from pl_treeiso.groups import Character


def compare(first: Register, second: Register, greater: int, carries: Register) -> Call:
    """Write into a wire that is zero whether first > second.

    That takes one Toffoli a bit with a clean wire for each carry, and two where there is none.
    """
    carries = carries[: len(first) - 1]
    return _comparator(len(first), len(carries)).apply(first, second, [greater], carries)


def unsort(
    first: Register, second: Register, flag: int, carries: Register, character: Character | None
) -> Steps:
    """Swap two registers where the flag is 1, and clear the flag by their order.

    They must be in order, and differ wherever they are swapped. The character is one of the
    symmetric group, so it is trivial or the sign.
    """
    yield swap(first, second, when=is_one(flag))
    if character and not character.is_trivial:
        yield negate(flag)
    yield compare(first, second, flag, carries).inverse()


@cache
def _comparator(width: int, num_carries: int) -> Block:
    """x > y is the last carry of x + ¬y. A carry passes where the bits agree, and else is x's."""
    wires = Allocator()
    x, y = (register[::-1] for register in wires.registers([width, width]))
    greater, carries = wires.wire(), wires.register(num_carries)

    def ripple() -> Steps:
        """Add to each bit of x the carry that comes into it."""
        yield from copy(x, y)
        yield from copy(x[:-1], x[1:])
        for bit in range(width - 1):
            passing = is_one(x[bit]) + is_zero(y[bit])
            if bit < num_carries:
                yield mark(carries[bit], passing)
                passing = is_one(carries[bit])
            yield flip(x[bit + 1], when=passing)

    last_carry = within(ripple(), mark(greater, is_one(x[-1]) + is_zero(y[-1])))
    return Block.of("Compare", wires.end, [*last_carry, flip(greater, when=is_one(x[-1]))])
