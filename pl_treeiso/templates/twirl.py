"""The average of an operator over a group, which commutes with every permutation in it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pennylane as qp
from pennylane.operation import Operator
from pennylane.pauli import PauliSentence, PauliWord
from pennylane.wires import WiresLike

from pl_treeiso.algorithms.action import on_wires
from pl_treeiso.circuits.tracing import is_variable
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.templates.group_limits import checked_group
from pl_treeiso.templates.paulis import pauli_sentence
from pl_treeiso.templates.wiring import Wiring

MAX_TWIRLED_WORDS = 50_000
"""The most Pauli words of a twirled operator, each of which is a PennyLane object."""

_Word = frozenset[tuple[Hashable, str]]


def twirl(
    operator: Operator, group: PermutationGroup, registers: Sequence[WiresLike] | None = None
) -> Operator:
    """The average (1/|G|) Σ_π π O π†, as a sum of Pauli words.

    It commutes with the group, so a circuit that it generates keeps a state in its sector. Only the
    images of each word are listed, and never the group's elements. The permutations are those of
    qubits, without the signs of fermions.

    Args:
        operator: an observable, or the generator of a gate.
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        registers: n lists of wires, all of one length. Other wires then stay where they are. By
            default point i is wire i, and the operator may have no others.

    >>> pt.twirl(qp.Z(0) @ qp.Z(1), pt.PermutationGroup.cyclic(4)).terms()
    ([0.25, 0.25, 0.25, 0.25], [Z(0) @ Z(1), Z(1) @ Z(2), Z(2) @ Z(3), Z(0) @ Z(3)])
    """
    degree = checked_group(group).degree
    wiring = Wiring("twirl")
    given = [[i] for i in range(degree)] if registers is None else registers
    width, labels = len(wiring.equal_registers("registers", given, degree)[0]), wiring.labels
    if isinstance(operator, Operator) and operator.has_generator:
        raise TreeisoError(
            f"{operator.name} is a gate, and an average of gates is not unitary. Twirl its "
            "generator, as in qp.evolve(pt.twirl(qp.X(0), group), angle)."
        )
    sentence = pauli_sentence(operator, "operator")
    if registers is None and (stray := [wire for wire in operator.wires if wire not in labels]):
        raise TreeisoError(
            f"The operator acts on wire {stray[0]!r}, but the group's points are the wires 0 to "
            f"{degree - 1}. Give registers, with the wires of each point."
        )

    moves = [
        {label: labels[image] for label, image in zip(labels, on_wires(each, width), strict=True)}
        for each in group.generators
    ]
    pending = {frozenset(word.items()): weight for word, weight in sentence.items()}
    places = {wire: at for at, wire in enumerate(dict.fromkeys([*labels, *operator.wires]))}
    average: dict[PauliWord, Any] = {}
    for start in filter(pending.__contains__, list(pending)):
        orbit = _orbit(start, moves, MAX_TWIRLED_WORDS - len(average))
        mean = sum(pending.pop(word, 0.0) for word in orbit) / len(orbit)
        if is_variable(mean) or abs(mean) > 0:
            for word in orbit:
                average[PauliWord(dict(sorted(word, key=lambda item: places[item[0]])))] = mean
    with qp.QueuingManager.stop_recording():
        result = PauliSentence(average).operation(wire_order=operator.wires)
    return qp.apply(result) if qp.QueuingManager.recording() else result


def _orbit(start: _Word, moves: Sequence[Mapping[Hashable, Hashable]], most: int) -> list[_Word]:
    orbit, seen = [start], {start}
    for word in orbit:
        for move in moves:
            image = frozenset((move.get(wire, wire), pauli) for wire, pauli in word)
            if image not in seen:
                seen.add(image)
                orbit.append(image)
        if len(orbit) > most:
            raise LimitError(
                f"The twirled operator has more than {MAX_TWIRLED_WORDS:,} Pauli words, which is "
                "the limit. Use shorter words, or a smaller group."
            )
    return orbit
