"""The operator that takes fermions from occupation wires to antisymmetric registers."""

from collections.abc import Sequence

from pennylane.wires import WiresLike

from pl_treeiso.algorithms.occupations import first_quantize, orbital_width
from pl_treeiso.errors import LimitError, TreeisoError, checked_int
from pl_treeiso.groups import Character
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.symmetrize_sorted import all_orders_circuit
from pl_treeiso.templates.wiring import Wiring

MAX_ORBITALS = 2**16
MAX_ELECTRONS = 2**10

_SIGN = Character.partition([1, 1])


class FirstQuantize(Subcircuit):
    """Map the occupation string with ones at p_1 < ... < p_η to the Slater determinant of those.

    The occupation wires end in zero. The signs are those of PennyLane's Jordan–Wigner mapping, so
    any particle-conserving ansatz can come first. Every string must have one electron for each
    register. A unitary cannot refuse other strings, and they give no meaningful state.

    Args:
        occupation_wires: one wire for each spin orbital.
        registers: for each electron a list of wires in |0>, to hold the number of its orbital with
            the first wire most significant. All have one length, which :meth:`wire_counts` gives.
            In longer ones the first wires stay zero.
        work_wires: wires in |0> that return to |0>. None is needed, since the occupation wires
            serve once they are clear. More can make the antisymmetrization cheaper.

    >>> def determinant():
    ...     qp.BasisState([0, 1, 0, 1], range(4))
    ...     pt.FirstQuantize(range(4), [[4, 5], [6, 7]])
    >>> for bits, amplitude in pt.amplitudes(determinant, wires=range(4, 8)).items():
    ...     print(int(bits[:2], 2), int(bits[2:], 2), f"{amplitude.real:+.4f}")
    1 3 +0.7071
    3 1 -0.7071
    """

    def __init__(
        self,
        occupation_wires: WiresLike,
        registers: Sequence[WiresLike],
        work_wires: WiresLike = (),
    ) -> None:
        wiring = Wiring("FirstQuantize")
        occupations = wiring.register("occupation_wires", occupation_wires)
        data = wiring.equal_registers("registers", registers)
        work = wiring.register("work_wires", work_wires)
        orbitals, electrons = len(occupations), len(data)
        width = _register_width(orbitals, electrons)
        if len(data[0]) < width:
            raise TreeisoError(
                f"The numbers of {orbitals} orbitals need registers of {width} wires, but those "
                f"of FirstQuantize have {len(data[0])}. Make them longer."
            )
        block = all_orders_circuit(electrons, width, orbitals + len(work), _SIGN)
        used = max(block.num_wires - electrons * width - orbitals, 0)
        numbers = [register[-width:] for register in data]
        call = first_quantize(occupations, numbers, work[:used], antisymmetrize=block)
        self._init_from(call, wiring.labels)

    @staticmethod
    def wire_counts(orbitals: int, electrons: int) -> tuple[int, int]:
        """The numbers of wires in all registers together, and of work wires.

        >>> pt.FirstQuantize.wire_counts(orbitals=8, electrons=4)
        (12, 0)
        """
        orbitals, electrons = checked_int("orbitals", orbitals), checked_int("electrons", electrons)
        return electrons * _register_width(orbitals, electrons), 0


def _register_width(orbitals: int, electrons: int) -> int:
    if electrons > orbitals:
        raise TreeisoError(
            f"There are more electrons ({electrons}) than spin orbitals ({orbitals}). Give an "
            "occupation wire for each spin orbital, and a register for each electron."
        )
    if orbitals > MAX_ORBITALS or electrons > MAX_ELECTRONS:
        raise LimitError(
            f"FirstQuantize takes up to {MAX_ELECTRONS:,} electrons in {MAX_ORBITALS:,} spin "
            f"orbitals, not {electrons:,} in {orbitals:,}. Use a smaller active space."
        )
    return orbital_width(orbitals)
