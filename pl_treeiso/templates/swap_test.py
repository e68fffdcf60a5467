"""The swap test."""

from collections.abc import Hashable

from pennylane.wires import WiresLike

from pl_treeiso.circuits.circuit import Register, Steps, subroutine, within
from pl_treeiso.circuits.logic import hadamard, is_one, swap
from pl_treeiso.templates.operator import Subcircuit
from pl_treeiso.templates.wiring import Wiring


@subroutine("SwapTest")
def _swap_test(control: int, first: Register, second: Register) -> Steps:
    yield from within([hadamard(control)], swap(first, second, when=is_one(control)))


class SwapTest(Subcircuit):
    """Leave |<a|b>|² as the expectation value of Z on a control wire that starts in |0>.

    It takes two Hadamards, one controlled swap per pair of wires, and no work wire.

    Args:
        control_wire: the wire to measure afterwards.
        wires_a: the wires that hold |a>.
        wires_b: as many wires, which hold |b>.

    >>> @qp.qnode(qp.device("default.qubit"))
    ... def fidelity():
    ...     qp.Hadamard("a")
    ...     pt.SwapTest("control", ["a"], ["b"])
    ...     return qp.expval(qp.Z("control"))
    >>> print(f"{fidelity():.3f}")
    0.500
    """

    def __init__(self, control_wire: Hashable, wires_a: WiresLike, wires_b: WiresLike) -> None:
        wiring = Wiring("SwapTest")
        listed = [control_wire] if isinstance(control_wire, tuple) else control_wire
        (control,) = wiring.register("control_wire", listed, 1)
        first = wiring.register("wires_a", wires_a)
        second = wiring.register("wires_b", wires_b, len(first))
        self._init_from(_swap_test(control, first, second), wiring.labels)
