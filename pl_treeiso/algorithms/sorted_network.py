"""Symmetrizing sorted lists over all orders by Batcher's odd-even merge sort, run backwards.

A uniform order is a uniform choice of the values that go to the second half, and a uniform order
of each half. One tag a register, in a Dicke state, makes that choice. The tags then say what each
comparator of the merge must have done: it swapped where an odd number of tags are 1, up to its
first register, among those that it merges. The order of the data erases each such record.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import cycle

from pl_treeiso.algorithms.comparator import unsort
from pl_treeiso.algorithms.half_filling import fill_half, half_filling_work
from pl_treeiso.circuits.circuit import Allocator, Block, Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import flip, is_one, swap
from pl_treeiso.groups import Character

_Layer = list[tuple[range, list[tuple[int, int]]]]
"""Comparators that act at once: for each merge, its places and the pairs that it compares."""


def network_work(count: int, width: int) -> int:
    """The work wires with which all comparators of a layer run side by side, at their cheapest."""
    if count < 2:
        return 0
    halves = network_work(count // 2, width) + network_work(count - count // 2, width)
    return max(count + max(half_filling_work(count), count // 2 * width), halves)


def least_network_work(count: int) -> int:
    """The tags, and either the work of their Dicke state or the records of a layer."""
    return count + max(half_filling_work(count), count // 2) if count > 1 else 0


@lru_cache(maxsize=256)
def network_circuit(count: int, width: int, work: int, character: Character) -> Block:
    """The block on the registers and then the work wires. Halves of one size share theirs."""
    wires = Allocator()
    return _unsort(
        wires.registers([width] * count), wires.register(work), character=character
    ).block


@subroutine("SymmetrizeSorted")
def _unsort(registers: Sequence[Register], work: Register, *, character: Character) -> Steps:
    count, width = len(registers), len(registers[0])
    if count < 2:
        return
    tags, pool, middle = work[:count], work[count:], count // 2
    yield fill_half(tags, pool)
    for layer in _merge_layers(middle, count - middle):
        yield from _unmerge(layer, registers, tags, pool, character)
    yield flip(*tags[middle:])

    halves = registers[:middle], registers[middle:]
    first, second = (min(network_work(len(half), width), len(work)) for half in halves)
    for half, own in zip(halves, (work[:first], work[len(work) - second :]), strict=True):
        yield network_circuit(len(half), width, len(own), character).apply(*half, own)


def _merge_layers(first: int, second: int) -> Iterator[_Layer]:
    """The layers that merge two neighbouring lists, the last layer first.

    Both are padded to a power of two, with -∞ before and +∞ after, which no comparator moves.
    """
    size = 1 << (second - 1).bit_length()
    padded, real = range(first - size, first + size), range(first + second)
    for stride in (1 << power for power in range(size.bit_length())):
        layer: _Layer = []
        for merged in (padded[start::stride] for start in range(stride)):
            lows = merged[:1] if stride == size else merged[1:-1:2]
            pairs = [(low, low + stride) for low in lows if low in real and low + stride in real]
            if pairs:
                layer.append((range(merged[0] % stride, pairs[-1][0] + 1, stride), pairs))
        yield layer


def _unmerge(
    layer: _Layer,
    registers: Sequence[Register],
    tags: Register,
    pool: Register,
    character: Character,
) -> Steps:
    pairs = [pair for _, compared in layer for pair in compared]
    records, spare = pool[: len(pairs)], pool[len(pairs) :]
    yield from within(
        [step for places, _ in layer for step in _running_parity([tags[i] for i in places])],
        *(
            flip(record, when=is_one(tags[low]))
            for (low, _), record in zip(pairs, records, strict=True)
        ),
    )
    lanes = _lanes(spare, len(registers[0]) - 1)
    for (low, high), record, carries in zip(pairs, records, cycle(lanes), strict=False):
        yield swap([tags[low]], [tags[high]], when=is_one(record))
        yield from unsort(registers[low], registers[high], record, carries, character)


def _running_parity(wires: Register) -> Steps:
    """Add to each wire all those before it, in logarithmic depth."""
    if len(wires) > 1:
        yield from (flip(wires[i], when=is_one(wires[i - 1])) for i in range(1, len(wires), 2))
        yield from _running_parity(wires[1::2])
        yield from (flip(wires[i], when=is_one(wires[i - 1])) for i in range(2, len(wires), 2))


def _lanes(wires: Register, size: int) -> list[Register]:
    """Full sets of carries, which the comparators take in turn, or else what there is."""
    starts = range(0, len(wires) - size + 1, size) if size else ()
    return [wires[start : start + size] for start in starts] or [wires]
