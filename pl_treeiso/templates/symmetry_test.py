"""The test of how much of a state lies in a symmetry sector."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pennylane.wires import WiresLike

from pl_treeiso.algorithms.action import on_wires
from pl_treeiso.algorithms.projector import MAX_WEIGHTED_CONTROLS, Sector, project
from pl_treeiso.errors import LimitError, TreeisoError, checked_int
from pl_treeiso.groups import PermutationGroup, is_odd
from pl_treeiso.groups.character_argument import as_character, warn_if_spin
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.templates.group_limits import (
    check_group_size,
    check_spin_size,
    checked_flag,
    checked_group,
    has_all_orders,
)
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring

SpinFlip = Literal[1, -1] | None


class SymmetryTest(Subcircuit):
    """Apply the projector P = (d/|G|) Σ_π χ(π)* π, in the branch where all controls read zero.

    That branch holds P|ψ>/α, for any state |ψ> of the registers, and so has the probability
    <ψ|P|ψ>/α². α is :attr:`normalization`. The test both measures how symmetric a state is, and
    symmetrizes it with that success probability.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        registers: n lists of wires, all of one length.
        control_wires: wires in |0>, to measure afterwards. :meth:`wire_counts` says how many are
            needed, and any more stay zero.
        work_wires: wires in |0> that return to |0>. Only total spin needs any, but with one each
            swap has a single control.
        character: ``None`` for the symmetric sector, ``"sign"``, a :class:`~pl_treeiso.Character`
            of dimension d, or a phase for each generator.
        spin_flip: 1 or -1, to project onto that eigenvalue of X on all wires too.
        fermionic: whether the wires, register after register, are Jordan–Wigner occupations, so
            that exchanging two occupied ones brings a sign.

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
        character: CharacterLike = None,
        *,
        spin_flip: SpinFlip = None,
        fermionic: bool = False,
    ) -> None:
        wiring = Wiring("SymmetryTest")
        data = wiring.equal_registers("registers", registers, checked_group(group).degree)
        controls = wiring.register("control_wires", control_wires)
        sector = checked_sector(group, character, len(data[0]), spin_flip, fermionic)
        work = wiring.work(work_wires, sector.work_needed)[: sector.work_used]
        needed = sector.controls
        # Whole levels can do with a control or two fewer, for many more gates.
        if len(controls) < needed and len(controls) < (sector := _whole(sector)).controls:
            raise TreeisoError(
                f"SymmetryTest needs {needed} control wire{'s' * (needed > 1)} for this group, but "
                f"got {len(controls)}. Give at least {needed} in control_wires, all in state |0>."
            )
        if not sector.is_total_spin:
            check_group_size(group, "Use a smaller group.", sector.split)
        call = project(data, controls[: sector.controls], work, sector=sector)
        self._init_from(call, wiring.labels)

    @property
    def normalization(self) -> float:
        """α: 1 for a character of dimension one and for total spin, and else at most d.

        >>> triangle, chi = pt.PermutationGroup.dihedral(3), pt.Character.partition([2, 1])
        >>> registers = [[0, 1], [2, 3], [4, 5]]
        >>> print(f"{pt.SymmetryTest(triangle, registers, [6, 7, 8], [], chi).normalization:.4f}")
        1.3333
        """
        return dict(self.block.settings)["sector"].normalization

    @staticmethod
    def wire_counts(
        group: PermutationGroup,
        character: CharacterLike = None,
        *,
        width: int = 1,
        spin_flip: SpinFlip = None,
        fermionic: bool = False,
    ) -> tuple[int, int]:
        """The numbers of control wires and of work wires, for registers of ``width`` wires.

        >>> pt.SymmetryTest.wire_counts(pt.PermutationGroup.symmetric(6))
        (11, 0)
        >>> pt.SymmetryTest.wire_counts(pt.PermutationGroup.symmetric(6), pt.Character.spin(6, 1))
        (1, 4)
        """
        sector = checked_sector(group, character, width, spin_flip, fermionic)
        return sector.controls, sector.work_needed


def checked_sector(
    group: Any, character: Any, width: Any, spin_flip: Any, fermionic: Any
) -> Sector:
    """The sector that these arguments name, unless its circuit is past a limit of its own."""
    chosen = as_character(checked_group(group), character)
    width, fermionic = checked_int("width", width), checked_flag("fermionic", fermionic)
    if spin_flip is not None:
        spin_flip = _checked_spin_flip(spin_flip, group, width, fermionic)
    if fermionic or width > 1:
        warn_if_spin(chosen)
    sector = Sector(group, chosen, width, spin_flip, fermionic)
    if sector.is_total_spin:
        check_spin_size(group.degree)
        return sector
    if has_all_orders(group) or not _has_circuit(group):
        sector = _whole(sector)
    if chosen.dimension > 1 and _too_many_weights(sector):
        sector = _whole(sector)
        if _too_many_weights(sector):
            raise LimitError(
                f"A character of dimension {chosen.dimension:,} takes gates for every value of the "
                f"test's {sector.controls} controls, and the limit is {MAX_WEIGHTED_CONTROLS}. Use "
                "a smaller group, a character of dimension one, or total spin on single qubits."
            )
    return sector


def _whole(sector: Sector) -> Sector:
    return replace(sector, split=False)


def _too_many_weights(sector: Sector) -> bool:
    return sector.controls - (sector.spin_flip is not None) > MAX_WEIGHTED_CONTROLS


def _has_circuit(group: PermutationGroup) -> bool:
    try:
        check_group_size(group, split=True)
    except LimitError:
        return False
    return True


def _checked_spin_flip(value: Any, group: PermutationGroup, width: int, fermionic: bool) -> int:
    if not isinstance(value, int | np.integer) or isinstance(value, bool) or abs(value) != 1:
        raise TreeisoError(
            f"spin_flip is the eigenvalue of X on all wires, so it must be 1, -1 or None, not "
            f"{value!r}."
        )
    for generator in group.generators if fermionic else ():
        images = on_wires(generator, width)
        if is_odd(images) or any((image - wire) % 2 for wire, image in enumerate(images)):
            raise TreeisoError(
                "X on all wires does not commute with these permutations of fermions, so they have "
                "no sector in common. Leave out spin_flip. To exchange the two spins of each "
                "site, make that a generator of the group."
            )
    return int(value)
