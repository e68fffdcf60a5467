"""The QNode that says how symmetric a state is."""

from collections.abc import Callable
from typing import Any, Unpack

import pennylane as qp
from pennylane.operation import Operator

from pl_treeiso.circuits.circuit import Allocator
from pl_treeiso.devices.config import Config, Settings, SettingsByName, load_settings
from pl_treeiso.errors import TreeisoError, checked_int
from pl_treeiso.execution.fidelity_circuits import MeasuredCircuit
from pl_treeiso.execution.preparations import Preparation, labelled_trees, takes_arguments
from pl_treeiso.execution.qnodes import score_qnode
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.results.readout import Readout
from pl_treeiso.templates.symmetry_test import SymmetryTest
from pl_treeiso.trees import TreeLike


def symmetry_qnode(
    group: PermutationGroup,
    prepare: TreeLike | Operator | Callable[..., object],
    width: int | None = None,
    character: CharacterLike = None,
    config: Config = None,
    *,
    num_work_wires: int = 0,
    **settings: Unpack[SettingsByName],
) -> qp.QNode:
    """A QNode that returns <ψ|P|ψ>, the weight of a state in the subspace that a group fixes.

    That is the probability that the controls of a :class:`~pl_treeiso.SymmetryTest` all read zero.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        prepare: the state on n registers, end to end: a function ``f(*parameters, wires)``, an
            operator or a rooted tree, as in :func:`~pl_treeiso.fidelity_qnode`. The QNode passes
            its arguments on to a function, and is differentiable in them.
        width: the wires of each register. A tree gives it, and so does an operator on n wires.
        character: ``None``, or ``"sign"`` for the antisymmetric subspace.
        config: a TOML file, or a mapping of settings.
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
    num_controls, _ = SymmetryTest.wire_counts(group)
    checked_int("num_work_wires", num_work_wires, least=0)
    fixed, width = _fixed_preparation(prepare, group.degree, width, chosen)

    wires = Allocator()
    registers = wires.registers([width] * group.degree)
    data, controls = range(wires.end), wires.register(num_controls)
    work = wires.register(max(fixed.work if fixed else 0, num_work_wires))
    with qp.QueuingManager.stop_recording():
        test = SymmetryTest(group, registers, controls, work, character)
    readout = Readout("none", tuple((wire,) for wire in controls))

    function: Any = prepare

    def build(*args: Any, **kwargs: Any) -> MeasuredCircuit:
        if (args or kwargs) and (fixed or not takes_arguments(function)):
            raise TreeisoError(
                "The state has no parameters, so call the QNode without arguments. A function "
                "takes its parameters before its wires, as in f(parameters, wires)."
            )
        state = fixed or Preparation.of_function(function, len(data), len(work), *args, **kwargs)
        circuit = MeasuredCircuit([*state.on(data, work), test], readout, wires.end, wires.end)
        return circuit.folded() if chosen.fold else circuit

    with qp.QueuingManager.stop_recording():
        return score_qnode(build, build().qubits if fixed else wires.end, chosen)


def _fixed_preparation(
    prepare: Any, count: int, width: int | None, settings: Settings
) -> tuple[Preparation | None, int]:
    """The preparation, unless it is a function, and the width of each of the registers."""
    width = None if width is None else checked_int("width", width)
    if isinstance(prepare, Operator) or callable(prepare):
        is_operator = isinstance(prepare, Operator)
        if width is None and not (is_operator and len(prepare.wires) == count):
            raise TreeisoError(
                f"Say how many wires each of the {count} registers has: width=1 for qubits."
            )
        width = width or 1
        return Preparation.of_operator(prepare, count * width) if is_operator else None, width
    [labelled] = labelled_trees([prepare], settings)
    state = Preparation.of_tree(labelled, settings.encoding, method=settings.method)
    if not state.width or count * (width or state.width // count) != state.width:
        raise TreeisoError(
            f"The tree's state has {state.width} wires, which do not make {count} registers"
            f"{f' of {width}' * bool(width)}. Use a group whose degree times width is that number."
        )
    return state, state.width // count
