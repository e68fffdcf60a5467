"""Symmetrization of repeated states under any group, as a sum over frames."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import pi

from pl_treeiso.algorithms.frame_sum import Frame, frame_sum
from pl_treeiso.algorithms.insertion import SYMMETRIZED_GROWTH
from pl_treeiso.circuits.circuit import Allocator, Block
from pl_treeiso.circuits.state import StateCircuit
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups import Character, PermutationGroup, cycle_text
from pl_treeiso.groups.permutations import Permutation

MAX_ORDERS = 10_000
"""The most distinct orders of repeated states. Each is a frame, with gates of its own."""


def sum_over_orders(
    group: PermutationGroup,
    character: Character,
    states: Sequence[StateCircuit],
    firsts: Sequence[int],
) -> Block:
    """The block on the registers, end to end, and then its work wires.

    ``firsts`` has for each state the first in its orbit that is known to equal it. Others may be
    equal too, if the character is trivial.
    """
    orders, width = distinct_orders(group, character, firsts), states[0].circuit.num_wires
    circuits = [state.circuit for state in states]
    if len(orders) == 1:
        registers = Allocator().registers([width] * len(states))
        return Block.of("Symmetrize", width * len(states), map(Block.apply, circuits, registers))
    if all(state.value is not None for state in states):
        bits = [format(state.value, f"0{width}b") for state in states]
        headers = ["".join(bits[k] for k in order) for order in orders]
        phases = [2 * pi * turns for turns in orders.values()]
        block = frame_sum(
            [Frame(header, (), phase) for header, phase in zip(headers, phases, strict=True)]
        )
    else:
        # The commonest state of an orbit is wherever the others are not, so it needs no test.
        untested = {
            Counter(firsts[k] for k in orbit).most_common(1)[0][0] for orbit in group.orbits()
        }
        tested_as = [None if first in untested else first for first in firsts]
        frames = [Frame("", order, 2 * pi * turns) for order, turns in orders.items()]
        block = frame_sum(frames, circuits, [width] * len(states), tested_as)
    return replace(block, name="Symmetrize", growth=SYMMETRIZED_GROWTH)


def distinct_orders(
    group: PermutationGroup, character: Character, firsts: Sequence[int]
) -> dict[Permutation, Fraction]:
    """For each order of the states, which of them each register holds, and the phase in turns."""
    steps = [
        (sorted(range(group.degree), key=generator.__getitem__), character.turns(generator))
        for generator in group.generators
    ]
    queue = [(tuple(range(group.degree)), Fraction())]
    seen = {tuple(firsts): queue[0]}
    for order, turns in queue:
        for sources, step in steps:
            new = tuple(map(order.__getitem__, sources)), (turns + step) % 1
            earlier = seen.setdefault(tuple(map(firsts.__getitem__, new[0])), new)
            if earlier is new:
                queue.append(new)
            elif earlier[1] != new[1]:
                raise _vanishes(group, dict(zip(earlier[0], new[0], strict=True)))
        if len(queue) > MAX_ORDERS:
            raise LimitError(
                f"The repeated states have more than {MAX_ORDERS:,} distinct orders under this "
                "group, which is the limit: in general the task is as hard as graph isomorphism. "
                "Symmetric groups and their products have no such limit. Use a smaller group, or "
                "apply pt.SymmetryTest to the product of the states."
            )
    return dict(queue)


def _vanishes(group: PermutationGroup, moves: dict[int, int]) -> TreeisoError:
    text = cycle_text([moves[point] for point in range(group.degree)], group.first_point)
    return TreeisoError(
        f"The sum vanishes: {text if len(text) < 70 else 'an element of the group'} only exchanges "
        "equal states, and its character is not 1. Give other states, or another character."
    )
