import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pennylane.tape import QuantumScript

from pl_treeiso import TreeisoError
from pl_treeiso.circuits.basic_gates import count_two_qubit_gates, to_basic_gates
from tests.devices.circuits import exact, random_circuit

BASIC = {"PauliX", "PauliY", "PauliZ", "Hadamard", "RX", "RY", "RZ", "CNOT"}


def lowered(operations, width):
    """The basic gates of a circuit, checked against their advertised set and count."""
    tape = QuantumScript(operations, [qp.probs(wires=range(width))])
    [result], _ = to_basic_gates(tape)
    names = [op.name for op in result.operations]
    assert set(names) <= BASIC
    assert count_two_qubit_gates(tape) == names.count("CNOT")
    return result.operations


def assert_same_unitary(first, second, width):
    """Two unitaries that agree on a random state, up to a phase, almost surely agree on all."""
    state = np.random.default_rng(0).normal(size=(2**width, 2)) @ [1, 1j]
    start = qp.StatePrep(state / np.linalg.norm(state), wires=range(width))
    a, b = (exact([start, *gates], qp.state()) for gates in (first, second))
    np.testing.assert_allclose(a * np.vdot(a, b), b, atol=1e-9)


@pytest.mark.slow
@given(st.integers(0, 2**32), st.integers(3, 5))
def test_random_circuits_keep_their_unitary(seed, width):
    circuit = random_circuit(seed, width)
    assert_same_unitary(circuit, lowered(circuit, width), width)


@pytest.mark.parametrize(
    ("gate", "controls", "idle"),
    [
        (qp.X(0), 5, 0),
        (qp.X(0), 7, 0),
        (qp.X(0), 5, 3),
        (qp.X(0), 6, 4),
        (qp.X(0), 8, 1),
        (qp.H(0), 6, 2),
        (qp.RY(0.7, 0), 6, 0),
        (qp.RX(0.7, 0), 9, 0),
        (qp.PhaseShift(0.7, 0), 6, 1),
        (qp.SWAP([0, 1]), 5, 1),
    ],
    ids=str,
)
def test_many_controls_hand_back_the_wires_they_borrow(gate, controls, idle):
    used = len(gate.wires) + controls
    values = [index % 3 > 0 for index in range(controls)]
    circuit = [qp.ctrl(gate, range(len(gate.wires), used), values)]
    assert_same_unitary(circuit, lowered(circuit, used + idle), used + idle)


@pytest.mark.parametrize("controls", [5, 20, 200])
def test_a_flip_is_linear_in_its_controls(controls):
    gate = qp.MultiControlledX(range(controls + 1))
    tape = QuantumScript([gate], [qp.probs(wires=range(2 * controls))])
    assert count_two_qubit_gates(tape) == 12 * controls - 18


def test_state_preparations_are_lowered():
    circuit = [qp.BasisState(np.array([1, 0]), [0, 1]), qp.StatePrep([0.6, 0, 0, 0.8j], [2, 3])]
    measurement = qp.probs(wires=range(4))
    assert exact(lowered(circuit, 4), measurement) == pytest.approx(exact(circuit, measurement))


def test_only_real_barriers_stay():
    tape = QuantumScript([qp.X(0), qp.Barrier(0, only_visual=True), qp.Barrier(), qp.X(1)])
    [result], _ = to_basic_gates(tape)
    assert result.operations == [qp.X(0), qp.Barrier([0, 1]), qp.X(1)]


def test_a_channel_is_refused():
    with pytest.raises(TreeisoError, match=r"BitFlip does not decompose.*unitary gates only"):
        to_basic_gates(QuantumScript([qp.BitFlip(0.1, 0)]))
