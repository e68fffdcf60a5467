"""The normalized sum of some frames' states, which are pairwise equal or orthogonal.

A frame is a header of plain bits and an order of some states. A pointer chooses a frame uniformly,
and the circuit then tests which frames the registers hold, to erase the pointer. It is never told
which frames are equal. Graph states and repeated particles under any group both use it.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from pl_treeiso.algorithms.insertion import (
    PointerWires,
    erase_below,
    erase_pointer,
    insertion_work,
)
from pl_treeiso.circuits.circuit import (
    Allocator,
    Block,
    Condition,
    Gate,
    Plan,
    Register,
    Step,
    Steps,
    undo,
    within,
)
from pl_treeiso.circuits.logic import equals, flip, hadamard, is_one, is_zero, permute, uniform


class Frame(NamedTuple):
    """One term of the sum.

    Attributes:
        header: the bits of the header, such as "0110".
        order: for each register, the index of the state that it holds.
        phase: the term is multiplied by exp(i phase).
    """

    header: str
    order: tuple[int, ...] = ()
    phase: float = 0.0


def frame_sum(
    frames: Sequence[Frame],
    states: Sequence[Block] = (),
    widths: Sequence[int] = (),
    tested_as: Sequence[int | None] | None = None,
) -> Block:
    """The block on the header, one register for each state, and then work wires.

    Frames that are equal must have one phase, and their number must be the same for every frame.
    That holds for the elements of a group, and for the numberings of a graph.

    Args:
        frames: two or more.
        states: each prepares a register from zero. Any further wires of it are work wires.
        widths: of the registers. States that share a register must have the same width.
        tested_as: for each state, one that is known to equal it, so that they share their tests.
            ``None`` marks a state that is known to be wherever the others are not.
    """
    frames, states, widths = tuple(frames), tuple(states), tuple(widths)
    if tested_as is None:
        tested_as, tests = range(len(states)), _needed_tests(frames)
    else:
        held = {(at, tested_as[state]) for frame in frames for at, state in enumerate(frame.order)}
        tests = tuple(sorted((at, state) for at, state in held if state is not None))
    scratch = max((s.num_wires - width for s, width in zip(states, widths, strict=True)), default=0)
    work = scratch + len(tests) + _pointer_work(len(frames))
    least_gates = len(frames) + sum(states[i].least_gates for _, i in tests)
    return Block(
        "FrameSum",
        len(frames[0].header) + sum(widths) + work,
        _sum_frames,
        (frames, states, widths, tuple(tested_as), tests, scratch),
        least_gates=least_gates,
    )


def _pointer_work(count: int) -> int:
    return 2 if count == 2 else insertion_work(count)


def _needed_tests(frames: Sequence[Frame]) -> tuple[tuple[int, int], ...]:
    """The pairs of a register and a state that some frame puts there.

    Where c registers share c states, the last of them holds what the others leave, untested.
    """
    sharing = defaultdict(list)
    for register, held in enumerate(zip(*(frame.order for frame in frames), strict=True)):
        sharing[tuple(sorted(set(held)))].append(register)
    return tuple(
        (register, state)
        for held, registers in sharing.items()
        for register in registers[: len(held) - 1]
        for state in held
    )


def _sum_frames(
    frames: Sequence[Frame],
    states: Sequence[Block],
    widths: Sequence[int],
    tested_as: Sequence[int | None],
    tests: Sequence[tuple[int, int]],
    scratch_width: int,
) -> Plan:
    wires = Allocator()
    header, registers = wires.register(len(frames[0].header)), wires.registers(widths)
    scratch = wires.register(scratch_width)
    holds = {test: wires.wire() for test in tests}
    work = wires.register(_pointer_work(len(frames)))
    # Frames share these pairs, which is most of the memory of a long header.
    controls = [{"0": (wire, 0), "1": (wire, 1)} for wire in header]

    def matches(index: int) -> Condition:
        frame = frames[index]
        wanted = ((at, tested_as[state]) for at, state in enumerate(frame.order))
        found = (
            holds[at, state] for at, state in wanted if state is not None and (at, state) in holds
        )
        return (*map(dict.__getitem__, controls, frame.header), *is_one(*found))

    for state, register in zip(states, registers, strict=True):
        yield state.apply(register, scratch)
    testing = _test_registers(states, registers, scratch, holds)
    if len(frames) == 2:
        pointer, flag = work
        yield hadamard(pointer)
        for index, frame in enumerate(frames):
            yield from _write(frame, header, registers, ((pointer, index),))
        yield from within(testing, *_erase_one_bit(pointer, matches, flag))
        return

    parts = PointerWires.of(work, (len(frames) - 1).bit_length())
    yield from uniform(parts.pointer, len(frames))
    for index, frame in enumerate(frames):
        chosen = [flip(parts.flag, when=equals(parts.pointer, index))]
        yield from within(chosen, *_write(frame, header, registers, is_one(parts.flag)))
    yield from testing
    yield from erase_pointer(len(frames), matches, parts, *_erase_rank(len(frames), parts))
    yield from undo(testing)


def _write(frame: Frame, header: Register, registers: Sequence[Register], when: Condition) -> Steps:
    if ones := [wire for wire, bit in zip(header, frame.header, strict=True) if bit == "1"]:
        yield flip(*ones, when=when)
    destinations = sorted(range(len(frame.order)), key=frame.order.__getitem__)
    yield from permute(registers, destinations, when)
    if frame.phase:
        yield Gate("GlobalPhase", (), when, -frame.phase)


def _test_registers(
    states: Sequence[Block],
    registers: Sequence[Register],
    scratch: Register,
    holds: dict[tuple[int, int], int],
) -> list[Step]:
    """Write into a wire for each pair whether the register holds the state. Undo this later."""
    steps: list[Step] = []
    for (index, state), wire in holds.items():
        undone = states[state].undo(registers[index], scratch)
        # Work wires count too: U† dirties them on any other state.
        steps += within([undone], flip(wire, when=is_zero(*undone.wires)))
    # Nothing reads the registers until the tests are undone, so the last need not be restored.
    return steps[:-1]


def _erase_one_bit(pointer: int, matches: Callable[[int], Condition], flag: int) -> Steps:
    """The pointer is 1 unless the first frame matches, and |+> if both do."""
    yield from within(
        [flip(flag, when=matches(0))],
        flip(pointer, when=is_zero(flag)),
        hadamard(pointer, when=is_one(flag) + matches(1)),
    )


def _erase_rank(count: int, work: PointerWires) -> Steps:
    """The frames fall into classes of one size, so the number of matches divides their count."""
    for size in range(2, count + 1):
        if count % size == 0:
            yield from erase_below(size, work.pointer, work.matches, work.flag)
