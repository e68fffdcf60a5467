"""The operator that writes a state's momentum or total spin into a register."""

from collections.abc import Sequence

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.momentum import (
    MAX_ODD_ORDER,
    measure_momenta,
    momentum_widths,
    odd_part,
)
from pl_treeiso.algorithms.total_spin import measure_spin, spin_label_width, spin_work
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.groups import Character, PermutationGroup
from pl_treeiso.groups.abelianization import all_commute
from pl_treeiso.groups.permutations import element_order
from pl_treeiso.templates.group_limits import (
    check_spin_size,
    checked_flag,
    checked_group,
    has_all_orders,
)
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring


class MeasureSector(Subcircuit):
    """Take |ψ>|0> to Σ_χ P_χ|ψ>|the label of χ>, with no post-selection.

    Measuring the label gives each sector with its weight, and leaves the projected state.

    For an abelian group, the label is the momentum k of each generator in turn, in binary, as in
    :meth:`Character.momentum`. For all permutations of three or more qubits, it is ⌊S⌋ of their
    total spin S. :meth:`sectors` gives the character of each label.

    Args:
        group: an abelian :class:`~pl_treeiso.PermutationGroup`, or the symmetric one, on n points.
        registers: n lists of wires, all of one length. Total spin takes one wire each.
        label_wires: wires in |0>, most significant first. :meth:`wire_counts` says how many are
            needed. With more, the first ones stay zero, so that the number is the same.
        work_wires: wires in |0> that return to |0>. Only total spin needs any.
        fermionic: for an abelian group, as in :class:`~pl_treeiso.SymmetryTest`.

    >>> @qp.qnode(qp.device("default.qubit"))
    ... def spins():
    ...     qp.BasisState([0, 1, 0, 1], range(4))
    ...     group = pt.PermutationGroup.symmetric(4)
    ...     pt.MeasureSector(group, [[0], [1], [2], [3]], ["a", "b"], range(4, 7))
    ...     return qp.probs(["a", "b"])
    >>> spins().round(4)
    array([0.3333, 0.5   , 0.1667, 0.    ])
    """

    def __init__(
        self,
        group: PermutationGroup,
        registers: Sequence[WiresLike],
        label_wires: WiresLike,
        work_wires: WiresLike = (),
        *,
        fermionic: bool = False,
    ) -> None:
        wiring, (needed, work_needed) = Wiring("MeasureSector"), self.wire_counts(group)
        fermionic = checked_flag("fermionic", fermionic)
        data = wiring.equal_registers("registers", registers, group.degree)
        label = wiring.register("label_wires", label_wires)
        by_spin = not all_commute(group.generators)
        if by_spin and (fermionic or len(data[0]) > 1):
            raise TreeisoError(
                "Under the symmetric group, MeasureSector measures the total spin of qubits, so it "
                "takes one wire in each register, and no fermions. pt.SymmetryTest projects onto "
                "any single sector."
            )
        if len(label) < needed:
            raise TreeisoError(
                f"MeasureSector needs {needed} label wire{'s' * (needed > 1)} for this group, but "
                f"got {len(label)}. Give at least {needed} in label_wires, all in state |0>."
            )
        label, work = label[len(label) - needed :], wiring.work(work_wires, work_needed)
        if by_spin:
            call = measure_spin([wire for [wire] in data], label, work[:work_needed])
        else:
            call = measure_momenta(data, label, group=group, fermionic=fermionic)
        self._init_from(call, wiring.labels)

    @staticmethod
    def wire_counts(group: PermutationGroup) -> tuple[int, int]:
        """The numbers of label wires and of work wires.

        >>> pt.MeasureSector.wire_counts(pt.PermutationGroup.lattice((4, 6)))
        (5, 0)
        >>> pt.MeasureSector.wire_counts(pt.PermutationGroup.symmetric(8))
        (3, 6)
        """
        if all_commute(checked_group(group).generators):
            widths = momentum_widths(group)
            for generator, width in zip(group.generators, widths, strict=True):
                if width and odd_part(order := element_order(generator)) > MAX_ODD_ORDER:
                    raise LimitError(
                        f"A generator has order {order:,}, and MeasureSector takes a power of two "
                        f"times an odd number up to {MAX_ODD_ORDER}. pt.SymmetryTest projects onto "
                        "any single momentum."
                    )
            return sum(widths), 0
        if not has_all_orders(group):
            raise TreeisoError(
                "MeasureSector takes an abelian group, such as the translations of a lattice, or "
                "the symmetric group. For this one, pt.symmetry_qnode gives the weight of each of "
                "group.characters()."
            )
        check_spin_size(group.degree)
        return spin_label_width(group.degree), spin_work(group.degree)

    @staticmethod
    def sectors(group: PermutationGroup) -> dict[int, Character]:
        """The character of each label that can occur, by the label as one binary number.

        >>> pt.MeasureSector.sectors(pt.PermutationGroup.symmetric(3))
        {0: <Character [2,1] of dimension 2>, 1: <Character [3] of dimension 1>}
        """
        MeasureSector.wire_counts(group)
        if not all_commute(group.generators):
            n = group.degree
            return {label: Character.spin(n, label + n % 2 / 2) for label in range(n // 2 + 1)}
        widths, found = momentum_widths(group), {}
        for character in group.characters():
            label = 0
            for k, width in zip(character.momenta or (), widths, strict=True):
                label = label << width | k if width else label
            found[label] = character
        return found
