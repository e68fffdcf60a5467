"""Circuits that only ask for the chance of some bits, such as the symmetry test.

A projection commutes with every later gate that leaves its wire alone. So the branches with the
wrong bit can go as soon as the wire has had its last gate.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.circuit import Call, Condition, Step, expand
from pl_treeiso.sparse.wires import Index


def is_basis_projector(operator: Any) -> bool:
    return isinstance(operator, qp.Projector) and len(operator.data[0]) == len(operator.wires)


def wanted_bits(tape: QuantumScript, index: Index) -> dict[int, int]:
    """The bits outside which the tape's only observable is zero. Its mean needs no other branch."""
    if tape.shots or [type(mp) for mp in tape.measurements] != [qp.measurements.ExpectationMP]:
        return {}
    return {index[label]: bit for label, bit in _required(tape.measurements[0].obs)}


def _required(observable: Any) -> Iterator[tuple[Any, int]]:
    if isinstance(observable, qp.ops.SProd):
        yield from _required(observable.base)
    elif isinstance(observable, qp.ops.Prod) and not observable.has_overlapping_wires:
        for operand in observable.operands:
            yield from _required(operand)
    elif is_basis_projector(observable):
        yield from zip(observable.wires, map(int, observable.data[0]), strict=True)
    elif isinstance(observable, qp.Hermitian) and len(observable.wires) == 1:
        places = np.flatnonzero(observable.data[0]).tolist()
        if places in ([0], [3]):
            yield observable.wires[0], places[0] // 3


def stages(steps: list[Step], wanted: dict[int, int]) -> Iterator[tuple[Sequence[Step], Condition]]:
    """The steps in runs, each with the wanted bits of the wires that it is the last to change."""
    if len(steps) == 1 and isinstance(steps[0], Call) and not steps[0].block.shortcut:
        steps = list(expand(steps[0]))
    ends = dict.fromkeys(wanted, 0)
    for end, step in enumerate(steps, 1):
        changed = step.wires if isinstance(step, Call) else (*step.targets, *step.partners)
        ends.update(dict.fromkeys(wanted.keys() & changed, end))
    conditions: dict[int, list[tuple[int, int]]] = {len(steps): []}
    for wire, end in ends.items():
        conditions.setdefault(end, []).append((wire, wanted[wire]))
    start = 0
    for end in sorted(conditions):
        yield steps[start:end], tuple(conditions[end])
        start = end
