"""The QNode that says how much of a state lies in a symmetry sector."""

from typing import Any, Unpack

import pennylane as qp

from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
from pl_treeiso.execution.qnodes import score_qnode
from pl_treeiso.execution.sector_circuit import Prepare, SectorCircuit
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.results.readout import Readout
from pl_treeiso.templates.symmetry_test import SpinFlip


def symmetry_qnode(
    group: PermutationGroup,
    prepare: Prepare,
    width: int | None = None,
    character: CharacterLike = None,
    config: Config = None,
    *,
    spin_flip: SpinFlip = None,
    fermionic: bool = False,
    num_work_wires: int = 0,
    **settings: Unpack[SettingsByName],
) -> qp.QNode:
    """A QNode that returns <ψ|P|ψ>, the weight of a state in one symmetry sector of a group.

    That is the probability that the controls of a :class:`~pl_treeiso.SymmetryTest` all read zero,
    times the square of its normalization.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        prepare: the state on n registers, end to end: a function ``f(*parameters, wires)``, an
            operator, a tree or a graph, as in :func:`~pl_treeiso.fidelity_qnode`. The QNode passes
            its arguments on to a function, and is differentiable in them.
        width: the wires of each register. A tree gives it, and so does an operator on n wires.
        character: the sector, as in :class:`~pl_treeiso.SymmetryTest`.
        config: a TOML file, or a mapping of settings.
        spin_flip: 1 or -1, to project onto that eigenvalue of X on all wires too.
        fermionic: whether the wires are Jordan–Wigner occupations.
        num_work_wires: how many wires a function gets in its argument ``work_wires``. It must
            return them to zero. The test then uses them too, which saves gates.
        settings: ``device``, ``shots``, ``seed``, ``fold`` and the other keys of a config, which
            they override.

    >>> import jax
    >>> def ansatz(angle, wires):
    ...     qp.RY(angle, wires[0])
    >>> weight = pt.symmetry_qnode(pt.PermutationGroup.symmetric(3), ansatz, width=1)
    >>> print(f"{weight(np.pi):.4f} {jax.grad(weight)(np.pi / 2):.4f}")
    0.3333 -0.3333
    """
    chosen = load_settings(config, **settings)
    circuit = SectorCircuit(
        group, prepare, width, character, spin_flip, fermionic, num_work_wires, chosen
    )
    readout, wires = Readout("none", tuple((wire,) for wire in circuit.controls)), circuit.num_wires

    def build(*args: Any, **kwargs: Any) -> MeasuredCircuit:
        operations = circuit.operations(circuit.state(*args, **kwargs))
        measured = MeasuredCircuit(operations, readout, wires, wires)
        return measured.folded() if chosen.fold else measured

    with qp.QueuingManager.stop_recording():
        qubits = build().qubits if circuit.fixed else wires
        return score_qnode(build, qubits, chosen, scale=circuit.sector.normalization**2)
