import numpy as np
import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

from pl_treeiso import LimitError, TreeisoError
from pl_treeiso.circuits import qasm
from pl_treeiso.circuits.qasm import to_qasm
from tests.devices.circuits import exact, lopsided, random_circuit


def probabilities_in_qiskit(text):
    """The distribution of the classical bits, with c[0] as the most significant."""
    if text.startswith("OPENQASM 2"):
        circuit = pytest.importorskip("qiskit.qasm2").loads(text, strict=True)
    else:
        circuit = pytest.importorskip("qiskit_qasm3_import").parse(text)
    read = {
        circuit.find_bit(step.clbits[0]).index: circuit.find_bit(step.qubits[0]).index
        for step in circuit.data
        if step.name == "measure"
    }
    circuit.remove_final_measurements()
    state = pytest.importorskip("qiskit.quantum_info").Statevector(circuit)
    return state.probabilities([read[bit] for bit in sorted(read, reverse=True)])


def probabilities_in_braket(text):
    circuit = pytest.importorskip("braket.circuits").Circuit.from_ir(text)
    steps = [(step.operator.name, step) for step in circuit.instructions]
    measured = [int(step.target[0]) for name, step in steps if name == "Measure"]
    gates = type(circuit)([step for name, step in steps if name not in ("Measure", "Barrier")])
    cube = abs(gates.to_unitary()[:, 0].reshape([2] * gates.qubit_count)) ** 2
    return np.einsum(cube, range(cube.ndim), measured).ravel()


EACH_PARSER = pytest.mark.parametrize(
    ("dialect", "probabilities"),
    [
        ("2", probabilities_in_qiskit),
        ("3", probabilities_in_qiskit),
        ("3", probabilities_in_braket),
        ("braket", probabilities_in_braket),
    ],
)


@pytest.mark.slow
@EACH_PARSER
@pytest.mark.parametrize("seed", range(10))
def test_a_parser_gets_the_same_probabilities(seed, dialect, probabilities):
    # The parsers of OpenQASM 3 are slow.
    gates = random_circuit(seed, 4, 6 if dialect == "2" else 1)
    circuit = [*(qp.RY(0.5 + wire, wire) for wire in range(4)), *gates]
    measurement = qp.probs(wires=[3, 0, 2])
    text = to_qasm(QuantumScript(circuit, [measurement]), dialect, ["c[0]&c[1], ... and more."])
    assert probabilities(text) == pytest.approx(exact(circuit, measurement), abs=1e-9)


@EACH_PARSER
def test_every_gate_and_labels_barriers_and_tiny_angles_load(dialect, probabilities):
    labels = {0: "z", 1: 7, 2: ("a", 1)}
    circuit = [gate.map_wires(labels) for gate in [*lopsided(), qp.RZ(1e-20, 0)]]
    text = to_qasm(QuantumScript(circuit, [qp.probs()]), dialect)
    assert "barrier q[0],q[1],q[2];" in text
    assert probabilities(text) == pytest.approx(exact(lopsided(), qp.probs()))


def test_an_observable_is_measured_in_its_own_basis():
    measurement = qp.expval(qp.Y(2))
    plus, minus = probabilities_in_qiskit(to_qasm(QuantumScript(lopsided(), [measurement])))
    assert plus - minus == pytest.approx(exact(lopsided(), measurement))


def test_an_empty_circuit_has_a_register():
    assert to_qasm(QuantumScript()).endswith("qreg q[1];\n")


@pytest.mark.parametrize(
    ("tape", "message"),
    [
        (QuantumScript([qp.RX(float("nan"), 0)]), "one finite angle"),
        (QuantumScript([qp.RX([0.1, 0.2], 0)]), "one finite angle"),
        (QuantumScript([], [qp.expval(qp.X(0)), qp.expval(qp.Z(0))]), "one at a time"),
    ],
)
def test_what_the_format_cannot_say_is_refused(tape, message):
    with pytest.raises(TreeisoError, match=message):
        to_qasm(tape)


def test_the_gate_limit(monkeypatch):
    monkeypatch.setattr(qasm, "MAX_GATES", 3)
    assert to_qasm(QuantumScript([qp.X(0)] * 3)).count("x q[0];") == 3
    with pytest.raises(LimitError, match="more than 3 basic gates"):
        to_qasm(QuantumScript([qp.X(0)] * 4))
