import jax
import numpy as np
import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

import pl_treeiso as pt
from tests import oracles
from tests.builders import random_circuit, tree_state

MEASUREMENTS = [
    qp.probs(wires=[5, 0, 3, 1]),
    qp.probs(wires=[2]),
    qp.probs(op=qp.X(4)),
    qp.expval(qp.Z(0)),
    qp.expval(qp.Z(1) @ qp.X(2) @ qp.Z(3)),
    qp.expval(0.5 * qp.Z(0) @ qp.Z(4) - 2 * qp.Y(1) + qp.Z(5)),
    qp.expval(qp.Projector([1, 0], [3, 4])),
    qp.var(qp.Z(2) + qp.Z(3)),
    qp.density_matrix([1, 4]),
]


def run(tape, name="default.qubit", folded=False, **options):
    tapes, restore = pt.fold(tape) if folded else ([tape], lambda results: results[0])
    return restore(qp.execute(tapes, qp.device(name, **options)))


def folded_gates(operations, measured):
    [tape], _ = pt.fold(QuantumScript(operations, [qp.probs(wires=measured)]))
    return tape.operations


@pytest.mark.parametrize("classical", [0.3, 0.6, 0.9])
@pytest.mark.parametrize("name", ["default.qubit", "treeiso.sparse"])
@pytest.mark.slow
def test_random_circuits_give_the_same_results(classical, name):
    for seed in range(45):
        circuit = random_circuit(seed, depth=5 + seed, classical=classical)
        tape = QuantumScript(circuit, MEASUREMENTS if seed % 2 else [MEASUREMENTS[seed % 9]])
        found, expected = run(tape, name, folded=True), run(tape)
        for ours, theirs in zip(found, expected, strict=True) if seed % 2 else [(found, expected)]:
            np.testing.assert_allclose(ours, theirs, atol=1e-10)


@pytest.mark.parametrize("options", [{}, {"wires": 6}])
@pytest.mark.slow
def test_the_whole_state_keeps_its_phase_and_wire_order(options):
    for seed in range(60):
        tape = QuantumScript(random_circuit(seed, depth=3 + seed // 2), [qp.state()])
        found = run(tape, folded=True, **options)
        np.testing.assert_allclose(found, run(tape, **options), atol=1e-10)


@pytest.mark.parametrize("name", ["default.qubit", "lightning.qubit", "treeiso.sparse"])
@pytest.mark.parametrize(
    "gates",
    [
        [qp.H("c"), qp.QROM(["01", "11"], ["c"], ["t", "u"], None)],
        [qp.Barrier(["a", "b"]), qp.X("b"), qp.RY(1, "a")],
        [qp.X("b") @ qp.RY(1, "a") @ qp.H(0), qp.SWAP(["b", 0]), qp.SWAP(["a", "b"])],
        [qp.BasisState([0, 1], ["a", "b"]), qp.RY(1, "c")],
        [qp.X(2), qp.RY(1, 0)],
        [qp.X(2), qp.RY(1, 0), qp.SWAP([1, 2])],
    ],
)
def test_a_measurement_without_wires_keeps_their_order(name, gates):
    for measurements in ([qp.probs()], [qp.state()], [qp.probs(), qp.probs(wires=[1])]):
        tape = QuantumScript(gates, measurements)
        found, expected = (np.hstack(run(tape, name, folded)) for folded in (True, False))
        np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize("base", [qp.PhaseShift(4.0, 0), qp.RX(7.0, 0), qp.Z(0)])
def test_a_fractional_power_takes_the_branch_of_default_qubit(base):
    gates = [qp.H(0), qp.H(1), qp.ctrl(qp.pow(base, 0.5), 1), qp.H(1), qp.pow(base, 0.5), qp.H(0)]
    tape = QuantumScript(gates, [qp.probs(wires=[0, 1])])
    np.testing.assert_allclose(run(tape, folded=True), run(tape), atol=1e-10)


@pytest.mark.parametrize("measurement", MEASUREMENTS[:7])
def test_on_lightning(measurement):
    for seed in range(12):
        tape = QuantumScript(random_circuit(seed, depth=12, classical=0.7), [measurement])
        np.testing.assert_allclose(run(tape, "lightning.qubit", True), run(tape), atol=1e-10)


def test_samples_and_counts_regain_the_known_wires():
    gates = [qp.X("a"), qp.CH(["a", "b"]), qp.CNOT(["b", "c"]), qp.SWAP(["c", "d"])]
    measurements = [
        qp.sample(wires=list("abcd")),
        qp.counts(wires=list("dcba")),
        qp.counts(wires=["a"]),
    ]
    for samples, counts, known in run(
        QuantumScript(gates, measurements, shots=[40, 40]), folded=True, seed=0
    ):
        assert {tuple(row) for row in samples} == {(1, 0, 0, 0), (1, 1, 0, 1)}
        assert counts.keys() == {"0001", "1011"}
        assert known == {"1": 40}


def test_what_is_left_of_some_circuits():
    assert folded_gates([qp.X(0), qp.Toffoli([0, 1, 2]), qp.H(3), qp.H(3)], [0]) == [qp.X(0)]
    left = folded_gates(
        [qp.H(0), qp.X(1), qp.X(3), qp.X(4), qp.CSWAP([0, 1, 2]), qp.CSWAP([0, 3, 4])], [0]
    )
    assert [(gate.name, *gate.wires) for gate in left] == [
        ("RY", 0),
        ("PauliX", 1),
        ("CNOT", 0, 1),
        ("CNOT", 0, 2),
    ]
    assert {
        wire for gate in folded_gates([qp.H(0), qp.X(1), qp.CZ([0, 1])], [0]) for wire in gate.wires
    } == {0}


def test_nothing_quantum_is_cancelled_across_a_barrier():
    left = folded_gates([qp.H(0), qp.X(1), qp.Barrier([0, 1]), qp.H(0), qp.X(1)], [0, 1])
    assert [(gate.name, *gate.wires) for gate in left] == [
        ("RY", 0),
        ("Barrier", 0),
        ("Hadamard", 0),
    ]


def test_a_tree_too_wide_for_lightning_fits_once_folded():
    tree = pt.Tree.parse("(" * 30 + "((()))(()())" + ")" * 30)
    operator, data = tree_state(tree)
    counts = run(
        QuantumScript([operator], [qp.counts(wires=data)], shots=60),
        "lightning.qubit",
        True,
        seed=1,
    )
    assert len(data) == 68
    assert counts.keys() == oracles.compact_state(tree).keys()


def test_noise_batches_and_mid_circuit_measurements_pass_through():
    gates = [qp.X(0), qp.SWAP([0, 1]), qp.BitFlip(0.25, 1), qp.CNOT([1, 2])]
    noisy = QuantumScript(gates, [qp.probs(wires=[0, 2])])
    np.testing.assert_allclose(run(noisy, "default.mixed", True), [0.25, 0.75, 0, 0])

    @pt.fold
    @qp.qnode(qp.device("default.qubit"))
    def circuit(angles):
        qp.RX(angles, 0)
        qp.cond(qp.measure(0), qp.X)(1)
        return qp.expval(qp.Z(1))

    np.testing.assert_allclose(circuit(np.array([0.0, 1.0, np.pi])), np.cos([0, 1, np.pi]))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["default.qubit", "lightning.qubit", "treeiso.sparse"])
def test_gradients_pass_through_even_where_a_wire_is_classical(name):
    @pt.fold
    @qp.qnode(qp.device(name))
    def circuit(angle):
        qp.X("on")
        qp.CRY(angle, ["on", 0])
        qp.CRY(angle, ["off", 0])
        return qp.expval(qp.X(0) @ qp.Z("on"))

    assert jax.grad(circuit)(0.0) == pytest.approx(-1)
    assert jax.jit(jax.grad(circuit))(0.4) == pytest.approx(-np.cos(0.4))
