"""The test of how symmetric a state is under a permutation group."""

from collections.abc import Sequence

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.projector import control_count, project, useful_work
from pl_treeiso.choices import Character, is_signed
from pl_treeiso.errors import TreeisoError
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.templates.group_limits import check_group_size, checked_group
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring


class SymmetryTest(Subcircuit):
    """Apply the projector P = (1/|G|) Σ_π χ(π) π, in the branch where all controls read zero.

    On any state |ψ> of the registers, that happens with probability <ψ|P|ψ>, and leaves P|ψ>. So
    it both measures how symmetric a state is, and symmetrizes it with that success probability.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        registers: n lists of wires, all of one length.
        control_wires: wires in |0>, to measure afterwards. :meth:`wire_counts` says how many are
            needed, and any more stay zero.
        work_wires: wires in |0> that return to |0>. None is needed, but with one each swap has a
            single control.
        character: ``None``, or ``"sign"`` to test for antisymmetry.

    >>> @qp.qnode(qp.device("default.qubit"))
    ... def outcomes():
    ...     qp.X(0)
    ...     pt.SymmetryTest(pt.PermutationGroup.cyclic(3), [[0], [1], [2]], ["a", "b"])
    ...     return qp.probs(["a", "b"])
    >>> print(f"{outcomes()[0]:.4f}")
    0.3333
    """

    def __init__(
        self,
        group: PermutationGroup,
        registers: Sequence[WiresLike],
        control_wires: WiresLike,
        work_wires: WiresLike = (),
        character: Character | None = None,
    ) -> None:
        wiring, signed = Wiring("SymmetryTest"), is_signed(character)
        data = wiring.equal_registers("registers", registers, checked_group(group).degree)
        controls = wiring.register("control_wires", control_wires)
        work = wiring.register("work_wires", work_wires)[: useful_work(group)]
        needed = control_count(group)
        if len(controls) < needed:
            raise TreeisoError(
                f"SymmetryTest needs {needed} control wire{'s' * (needed > 1)} for this group, but "
                f"got {len(controls)}. Give at least {needed} in control_wires, all in state |0>."
            )
        check_group_size(group, "Use a smaller group.")
        call = project(data, controls[:needed], work, group=group, signed=signed)
        self._init_from(call, wiring.labels)

    @staticmethod
    def wire_counts(group: PermutationGroup) -> tuple[int, int]:
        """The numbers of control wires and of work wires.

        >>> pt.SymmetryTest.wire_counts(pt.PermutationGroup.symmetric(6))
        (11, 0)
        """
        return control_count(checked_group(group)), 0
