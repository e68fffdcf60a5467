"""Powers of operators mean what they mean on default.qubit."""

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.builders import symmetrize

BASES = {
    "a small phase": lambda: qp.PhaseShift(1.0, 0),
    "a phase past π": lambda: qp.PhaseShift(4.0, 0),
    "a rotation past 2π": lambda: qp.RX(-7.0, 1),
    "three wires": lambda: qp.MultiRZ(7.0, range(3)),
    "controls": lambda: qp.ctrl(qp.RY(8.0, 1), [0]),
    "X": lambda: qp.X(0),
    "Y": lambda: qp.Y(0),
    "Z": lambda: qp.Z(0),
    "T": lambda: qp.T(0),
    "an adjoint": lambda: qp.adjoint(qp.RZ(7.0, 2)),
    "a power": lambda: qp.pow(qp.S(0), 3),
    "a global phase": lambda: qp.GlobalPhase(4.0, 0),
}


@pytest.mark.parametrize("exponent", [0.5, -0.3, 2.5])
@pytest.mark.parametrize("base", BASES)
def test_fractional_powers_take_the_principal_branch(base, exponent):
    def circuit():
        qp.AngleEmbedding(np.arange(1, 7), range(6), "Y")
        qp.ops.Controlled(qp.pow(BASES[base](), exponent), [5])
        qp.H(5)
        return qp.probs([5, 0, 1])

    dense = qp.QNode(circuit, qp.device("default.qubit"))
    for other in (qp.QNode(circuit, qp.device("treeiso.sparse")), pt.fold(dense)):
        np.testing.assert_allclose(other(), dense(), atol=1e-7)


def test_a_power_of_more_wires_than_other_matrices_have():
    power = qp.pow(qp.MultiRZ(7.0, range(5)), 0.5)
    assert pt.amplitudes(power) == pytest.approx({"00000": qp.matrix(power)[0, 0]})


def test_a_wide_power_runs_where_its_branch_is_clear():
    [value] = pt.amplitudes(qp.pow(qp.MultiRZ(0.8, range(30)), 0.5)).values()
    assert value == pytest.approx(np.exp(-0.2j))
    with pytest.raises(pt.LimitError, match="only a matrix"):
        pt.amplitudes(qp.pow(qp.MultiRZ(7.0, range(30)), 0.5))


@pytest.mark.parametrize("device", ["treeiso.sparse", "default.qubit", "lightning.qubit"])
@pytest.mark.parametrize("times", [1, 2, 2.0])
def test_negative_powers_of_the_packages_operators(device, times):
    @qp.qnode(qp.device(device))
    def circuit():
        for exponent in (int(times), -times):
            qp.pow(symmetrize(pt.PermutationGroup.symmetric(2), [0, 1], 1)[0], exponent)
        return qp.probs()

    assert circuit()[0] == pytest.approx(1)


def test_the_inverse_of_an_adjoint():
    operator, data = symmetrize(pt.PermutationGroup.symmetric(3), range(3), 2)
    twice = qp.pow(qp.adjoint(operator), -1)
    assert pt.amplitudes(twice, data) == pytest.approx(pt.amplitudes(operator, data))
