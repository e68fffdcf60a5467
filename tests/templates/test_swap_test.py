import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.builders import execute


@pytest.mark.parametrize("name", ["lightning.qubit", "treeiso.sparse"])
def test_the_control_reads_the_fidelity(name):
    rng = np.random.default_rng(0)
    a, b = (v / np.linalg.norm(v) for v in rng.normal(size=(2, 4)) + 1j * rng.normal(size=(2, 4)))
    circuit = [qp.StatePrep(a, [1, 2]), qp.StatePrep(b, [3, 4]), pt.SwapTest(0, [1, 2], [3, 4])]
    found = execute(qp.device(name, wires=5), circuit, qp.expval(qp.Z(0)))
    assert found == pytest.approx(abs(np.vdot(a, b)) ** 2, abs=1e-9)


def test_its_gates():
    assert pt.SwapTest("c", [0, 1], [2, 3]).decomposition() == [
        qp.H("c"),
        qp.CSWAP(["c", 0, 2]),
        qp.CSWAP(["c", 1, 3]),
        qp.H("c"),
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, [1, 2], [3]), "needs 2 wires in wires_b"),
        ((0, [0], [1]), "both control_wire and wires_a"),
        (([0, 1], [2], [3]), "needs 1 wire in control_wire"),
    ],
)
def test_bad_wires(arguments, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.SwapTest(*arguments)
