"""The operator that symmetrizes states over a permutation group."""

from collections.abc import Sequence

import numpy as np
from pennylane.wires import WiresLike

from pl_treeiso.choices import Method
from pl_treeiso.groups import PermutationGroup
from pl_treeiso.groups.characters import CharacterLike
from pl_treeiso.templates.group_limits import checked_group
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.states import States, listed
from pl_treeiso.templates.symmetrization import Symmetrization
from pl_treeiso.templates.wiring import Wiring


class Symmetrize(Subcircuit):
    """Take |0...0> to the normalized sum over a group's elements π of χ(π)* π|ψ_0 ... ψ_n-1>.

    π moves the content of register k to register π(k), and χ is a character of dimension one. The
    angles of the states are this operator's parameters, so it can be differentiated.

    Args:
        group: a :class:`~pl_treeiso.PermutationGroup` on n points.
        states: n states. Each is an integer (a basis state, first wire most significant), a list of
            bits, a vector, or an operator or function ``f(wires)`` that prepares it from zero. Any
            two in one orbit of the group must be equal or orthogonal. A sum that vanishes is
            refused.
        registers: n lists of wires, all of one length.
        work_wires: wires in |0> that return to |0>. :meth:`wire_counts` says how many are needed.
            The chain method needs one, and takes far fewer CNOTs with two. On a lattice, one more
            than the controls of a :class:`~pl_treeiso.SymmetryTest` saves most of its swaps.
        character: ``None``, ``"sign"`` for an antisymmetric state, a
            :class:`~pl_treeiso.Character` of dimension one, or a phase for each generator.
        method: ``"chain"`` for distinct states, ``"dicke"`` for repeated basis states and
            ``"insertion"`` for any repeated states under the symmetric group, ``"frames"`` for
            repeated states under any group, ``"paper"`` for the paper's section 5, or ``"auto"``.

    >>> pair = pt.PermutationGroup.symmetric(2)
    >>> singlet = pt.Symmetrize(pair, [0, 1], [[0], [1]], work_wires=[2], character="sign")
    >>> for bits, amplitude in pt.amplitudes(singlet, wires=[0, 1]).items():
    ...     print(bits, f"{amplitude.real:+.4f}")
    01 +0.7071
    10 -0.7071
    """

    def __init__(
        self,
        group: PermutationGroup,
        states: States,
        registers: Sequence[WiresLike],
        work_wires: WiresLike = (),
        character: CharacterLike = None,
        method: Method = "auto",
    ) -> None:
        states = listed(states, checked_group(group).degree)
        wiring = Wiring("Symmetrize")
        data = wiring.equal_registers("registers", registers, group.degree)
        work = wiring.register("work_wires", work_wires)
        labels = wiring.labels
        homes = [labels[register.start : register.stop] for register in data]
        request = Symmetrization(group, states, homes, character, method, len(work))
        wiring.check_work(work, request.work_needed)
        self._init_from(request.circuit(len(work)).apply(*data, work), labels, request.angles)

    @staticmethod
    def wire_counts(
        group: PermutationGroup,
        states: States,
        character: CharacterLike = None,
        method: Method = "auto",
        *,
        width: int | None = None,
    ) -> tuple[int, int]:
        """The numbers of data wires, in all registers together, and of work wires.

        ``width`` is the length of a register. By default it is the least that holds the states.

        >>> pt.Symmetrize.wire_counts(pt.PermutationGroup.symmetric(8), range(8))
        (24, 1)
        """
        states = listed(states)
        request = Symmetrization.unplaced(group, states, width, character, method)
        # One-hot vectors may be where training starts, and are no basis states once it does.
        training = any(np.shape(state) == (1 << request.width,) for state in states)
        work = request.work_for_any_states if training and method == "auto" else 0
        return group.degree * request.width, max(work, request.work_needed)
