"""The three circuits that measure a fidelity, on wires 0, 1, ..., folded if that is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Allocator
from pl_treeiso.circuits.folding import Folder
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.results.readout import Readout
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.swap_test import SwapTest


@dataclass(frozen=True, eq=False)
class MeasuredCircuit:
    """Gates on ``qubits`` wires, and how to read them. Without qubits, the outcome is known."""

    operations: Sequence[Operator]
    readout: Readout
    qubits: int
    qubits_built: int

    @property
    def gates(self) -> int:
        return count_gates(self.operations)

    def folded(self) -> "MeasuredCircuit":
        folder = Folder(range(self.qubits), self.operations)
        readout = self.readout.given(folder.bit)
        if not readout.wires:
            return MeasuredCircuit([], readout, 0, self.qubits_built)
        operations, measured, qubits = renumber(folder, readout.wires)
        names = dict(zip(readout.wires, measured, strict=True))
        return MeasuredCircuit(operations, readout.renamed(names), qubits, self.qubits_built)

    def score(self) -> Operator:
        """The observable whose mean is the mean score of the readout."""
        terms = list(zip(self.readout.terms, self.readout.diagonals(), strict=True))
        if self.readout.rule == "even" and [len(term) for term, _ in terms] == [1]:
            return qp.Z(self.readout.wires[0])
        # Catalyst takes only complex matrices.
        factors = [qp.Hermitian(np.diag(diagonal + 0j), term) for term, diagonal in terms if term]
        constant = float(np.prod([diagonal[0] for term, diagonal in terms if not term]))
        product = qp.prod(*factors) if factors else qp.Identity(0)
        return product if constant == 1 else qp.s_prod(constant, product)

    def mean_score(self, probabilities: Any) -> Any:
        """The same mean, from the probabilities of the readout's wires."""
        return qp.math.dot(probabilities, reduce(np.kron, self.readout.diagonals()))


def count_gates(operations: Sequence[Operator]) -> int:
    """One-qubit, swap and controlled gates, with any number of controls."""
    sizes = (
        op.block.tally.total() if isinstance(op, Subcircuit) else op.name != "Barrier"
        for op in operations
    )
    return sum(sizes)


def renumber(folder: Folder, measured: Sequence[int]) -> tuple[list[Operator], list[int], int]:
    """A folded circuit on wires 0, 1, ...: its gates, its measured wires and its width."""
    labels = folder.realize(measured)
    used: set[Any] = {*labels, *(wire for op in folder.operations for wire in op.wires)}
    names = {label: wire for wire, label in enumerate(sorted(used))}
    with qp.QueuingManager.stop_recording():
        operations = [op.map_wires(names) for op in folder.operations]
    return operations, [names[label] for label in labels], len(names)


def built_width(test: str, width: int, work: int) -> int:
    return {"swap": 2 * width + 1, "overlap": width, "destructive": 2 * width}[test] + work


def gates_of_test(test: str, width: int) -> int:
    """The gates that a test adds to those of its two states."""
    return {"swap": width + 2, "overlap": 0, "destructive": 2 * width}[test]


def fidelity_circuit(
    a: Preparation, b: Preparation, test: str, flipped: int | None = None, late: bool = False
) -> MeasuredCircuit:
    """The circuit that ``a`` and ``b`` pass the more often, the larger their fidelity is.

    A control experiment flips the ``flipped`` wire of b's state. In the overlap test it can do
    that ``late``, just before the measurement.
    """
    wires = Allocator(int(test == "swap"))
    first = wires.register(a.width)
    second = first if test == "overlap" else wires.register(b.width)
    work = wires.register(max(a.work, b.work))
    with qp.QueuingManager.stop_recording():
        error = [] if flipped is None else [qp.X(second[flipped])]
        if test == "overlap":
            # The barrier keeps a compiler from cancelling a state against its own inverse.
            barrier = [qp.Barrier(range(wires.end))] if wires.end else []
            undone = b.on(second, work, backwards=True)
            rest = [*barrier, *undone, *error] if late else [*error, *barrier, *undone]
            readout = Readout("none", tuple((wire,) for wire in range(wires.end)))
        elif test == "swap":
            rest = [*b.on(second, work), *error, SwapTest(0, first, second)]
            readout = Readout("even", ((0,),))
        else:
            pairs = tuple(zip(first, second, strict=True))
            rest = [*b.on(second, work), *error, *map(qp.CNOT, pairs), *map(qp.Hadamard, first)]
            readout = Readout("even", pairs)
        return MeasuredCircuit([*a.on(first, work), *rest], readout, wires.end, wires.end)
