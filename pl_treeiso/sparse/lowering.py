"""From operators to the steps that the simulator reads, and from a gate to its kernel."""

from cmath import isfinite
from collections.abc import Iterable
from typing import Any

import numpy as np
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Call, Gate, Steps
from pl_treeiso.circuits.gates import to_steps
from pl_treeiso.circuits.matrices import ROUNDING, matrix_of, phase
from pl_treeiso.errors import TreeisoError
from pl_treeiso.sparse import kernels
from pl_treeiso.sparse.merging import Merge
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.wires import Index

MAX_GATES = 20_000_000
"""The most gates in one operator, which take a minute or two on a state of few branches."""

DIAGONAL = frozenset({"PauliZ", "RZ", "PhaseShift", "GlobalPhase", "Barrier"})


class UndefinedStateError(TreeisoError):
    """A parameter is not finite, or a post-selection never passes."""


def finite(value: Any) -> Any:
    if not (isfinite(value) if isinstance(value, float) else np.isfinite(value).all()):
        raise UndefinedStateError(
            "A parameter of the circuit is NaN or infinite, so there is no state to sample or "
            "list. Check where the circuit's angles and matrices come from."
        )
    return value


def lowered(operators: Iterable[Operator], index: Index) -> Steps:
    for operator in operators:
        for step in to_steps(operator, index, matrices=True):
            if isinstance(step, Call):
                step.block.check_size(MAX_GATES, "on the sparse device")
                yield step._replace(parameters=[finite(float(x)) for x in step.parameters or ()])
            elif step.parameter is None:
                yield step
            elif step.name == "QubitUnitary":
                yield step._replace(parameter=_rounded(finite(step.parameter)))
            elif step.name in ("RX", "RY") and 0 < abs(angle := float(step.parameter)) < 1e-12:
                # A block's tiny angles are rounding errors of its synthesis. A user's are meant.
                sine = angle / 2 * (1 if step.name == "RY" else -1j)
                matrix = np.array([[1, -sine.conjugate()], [sine, 1]])
                yield step._replace(name="QubitUnitary", parameter=matrix)
            else:
                yield Gate(step.name, step.targets, step.when, finite(float(step.parameter)))


def _rounded(matrix: np.ndarray) -> np.ndarray:
    """Without the zeros that rounding missed. Those of a gate by a tiny angle are meant."""
    if not (matrix.diagonal().real == 1).all():
        sizes = abs(matrix)
        matrix = matrix * (sizes >= ROUNDING * sizes.max())
    return matrix if matrix.imag.any() else matrix.real.copy()


def attempt(state: SparseState, gate: Gate) -> Merge | None:
    """Apply a gate on one target, unless that needs a merge. Flips and swaps may have many."""
    name, targets, when, parameter, partners = gate
    if name == "PauliX":
        kernels.flip(state, targets, state.masks(when))
    elif name == "SWAP":
        kernels.swap(state, targets, partners, state.masks(when))
    elif name == "QubitUnitary":
        return kernels.transform(state, parameter, targets, when)
    elif name == "GlobalPhase":
        kernels.scale(state, phase(-finite(parameter)), when)
    elif name != "Barrier":
        angle = None if parameter is None else finite(parameter)
        return kernels.rotate(state, matrix_of(name, angle), targets[0], when)
    return None


_WHOLE = frozenset({"PauliX", "SWAP", "QubitUnitary", "GlobalPhase", "Barrier"})


def is_bundle(gate: Gate) -> bool:
    """Whether a gate stands for any number of rotations but one."""
    return gate.name not in _WHOLE and len(gate.targets) != 1


def unbundled(gate: Gate) -> list[Gate]:
    return [Gate(gate.name, (wire,), gate.when, gate.parameter) for wire in gate.targets]


def fan_out(gate: Gate) -> float | None:
    """Into how many branches a gate turns one: 0 if it only moves it, and None for a phase."""
    if gate.name in ("PauliX", "PauliY", "SWAP"):
        return 0
    if gate.name in DIAGONAL:
        return None
    spread = 2.0
    if gate.name == "QubitUnitary":
        matrix = gate.parameter
        if (count := np.count_nonzero(matrix)) == np.count_nonzero(matrix.diagonal()):
            return None
        spread = int(count) / len(matrix)
    return 1 + (spread - 1) / (1 << min(len(gate.when), 60))
