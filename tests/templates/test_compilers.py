"""Catalyst's ``qp.qjit``, and program capture. Both need JAX 0.7.1, which Catalyst installs."""

import numpy as np
import pennylane as qp
import pytest
from pennylane.ops.functions import assert_valid

import pl_treeiso as pt
from tests.gradients import assert_slopes
from tests.templates.test_gradients import POINT, S2, rotated, tilt
from tests.templates.test_manners import NUMBERS, each_operator

pytest.importorskip("catalyst")

GATES = {"RX", "RY", "RZ", "PauliX", "Hadamard", "CNOT", "Toffoli", "CSWAP", "GlobalPhase"}


def qnode_of(wrap=lambda operator: operator, method="chain"):
    @qp.qnode(qp.device("lightning.qubit", wires=15))
    def circuit(x):
        for wire in (0, 3, 14):
            qp.RY(1.1, wire)
        group = pt.PermutationGroup([[1, 0]])  # Its chain is built during the trace.
        states = rotated(tilt, [0, 3], x)
        wrap(pt.Symmetrize(group, states, [[0, 1], [2, 3]], range(4, 14), method=method))
        return qp.expval(qp.Z(0) @ qp.X(14) + qp.Y(3) + qp.X(1))

    return circuit


@pytest.fixture
def _capture():
    qp.capture.enable()
    yield
    qp.capture.disable()


@pytest.mark.parametrize(
    ("method", "wrap"),
    [
        ("paper", lambda operator: operator),
        ("insertion", qp.adjoint),
        ("chain", lambda operator: qp.ctrl(qp.adjoint(operator), 14)),
    ],
)
def test_qjit_and_its_gradient(method, wrap):
    circuit = qnode_of(wrap, method)
    assert qp.qjit(circuit)(POINT) == pytest.approx(circuit(POINT))
    assert_slopes(qp.qjit(qp.grad(circuit))(POINT), circuit, POINT)


def test_trees():
    fidelity = pt.fidelity_qnode("(((()))(()()))", "((()())((())))", test="overlap")
    assert qp.qjit(fidelity)() == pytest.approx(1)


@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
def test_an_ansatz_with_a_loop_and_an_adjoint(test):
    def ansatz(x, wires):
        @qp.for_loop(2)
        def layer(i):
            qp.RY(x[i], wires[i])

        layer()
        qp.adjoint(tilt)(x / 3, wires)

    fidelity = pt.fidelity_qnode("((()))", ansatz, test=test)
    assert_slopes(qp.qjit(qp.grad(fidelity))(POINT), fidelity, POINT)


def test_state_vectors_take_finite_differences():
    @qp.qnode(qp.device("lightning.qubit", wires=3))
    def circuit(x):
        cos, sin = qp.math.cos(x[0]), qp.math.sin(x[0])
        pt.Symmetrize(S2, [[cos, sin], [-sin, cos]], [[0], [1]], [2])
        return qp.expval(qp.Z(0) @ qp.Z(1))

    point = np.array([0.3])
    assert_slopes(qp.qjit(qp.grad(circuit, method="fd"))(point), circuit, point, 1e-5)


@each_operator
def test_assert_valid_with_capture(make):
    assert_valid(make(NUMBERS), skip_differentiation=True)


def test_a_captured_circuit_compiles_once_it_is_decomposed(request):
    expected = qnode_of()(POINT)
    request.getfixturevalue("_capture")
    assert qp.qjit(qp.decompose(qnode_of(), gate_set=GATES))(POINT) == pytest.approx(expected)


@pytest.mark.usefixtures("_capture")
def test_a_fidelity_qnode_refuses_capture():
    with pytest.raises(pt.TreeisoError, match="cannot be captured"):
        qp.qjit(pt.fidelity_qnode("((()))", tilt))(POINT)
