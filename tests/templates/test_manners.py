"""What PennyLane users expect of any operator."""

import pickle

import numpy as np
import pennylane as qp
import pytest
from pennylane.ops.functions import assert_valid

import pl_treeiso as pt
from tests import oracles
from tests.builders import execute

S3 = pt.PermutationGroup.symmetric(3)
C3 = pt.PermutationGroup.cyclic(3)
S2 = pt.PermutationGroup.symmetric(2)


def tilted(bit):
    def prepare(wires):
        qp.BasisState(np.array([bit]), wires)
        qp.RY(0.3, wires[0])
        qp.RZ(0.5, wires[0])

    return prepare


def in_pairs(wires, count):
    return [wires[2 * i : 2 * i + 2] for i in range(count)]


OPERATORS = {
    "tree": lambda w: pt.TreeState("(((()))(()()))", w[:10], w[10:11]),
    "basis tree": lambda w: pt.TreeState("((())())", w[:4]),
    "paper tree": lambda w: pt.TreeState("(())", w[:8], encoding="paper"),
    "swap test": lambda w: pt.SwapTest(w[0], w[1:3], w[3:5]),
    "chain": lambda w: pt.Symmetrize(S3, [2, 0, 1], in_pairs(w, 3), w[6:7], "sign"),
    "lean chain": lambda w: pt.Symmetrize(S3, [2, 0, 1], in_pairs(w, 3), w[6:8], "sign"),
    "functions": lambda w: pt.Symmetrize(S2, [tilted(0), tilted(1)], [w[:1], w[1:2]], w[2:3]),
    "vectors": lambda w: pt.Symmetrize(S2, oracles.orthonormal(2, 2, 0), in_pairs(w, 2), w[4:5]),
    "insertion": lambda w: pt.Symmetrize(
        S3, [0, 1, 1], [w[:1], w[1:2], w[2:3]], w[3:9], method="insertion"
    ),
    "dicke": lambda w: pt.Symmetrize(S3, [0, 3, 1], in_pairs(w, 3), method="dicke"),
    "sorted chain": lambda w: pt.SymmetrizeSorted(C3, in_pairs(w, 3), w[6:10]),
    "sorted insertion": lambda w: pt.SymmetrizeSorted(
        S3, in_pairs(w, 3), w[6:10], "sign", "insertion"
    ),
    "sorted network": lambda w: pt.SymmetrizeSorted(S3, in_pairs(w, 3), w[6:11], "sign", "network"),
    "sorted repeats": lambda w: pt.SymmetrizeSorted(
        S3, [w[:1], w[1:2], w[2:3]], w[3:8], repeats=True
    ),
    "first quantize": lambda w: pt.FirstQuantize(w[:3], in_pairs(w[3:], 2)),
    "symmetry test": lambda w: pt.SymmetryTest(S3, in_pairs(w, 3), w[6:9], w[9:10], "sign"),
    "paper": lambda w: pt.Symmetrize(S2, [0, 1], [w[:1], w[1:2]], w[2:12], "sign", "paper"),
}
each_operator = pytest.mark.parametrize("make", OPERATORS.values(), ids=OPERATORS)
each_device = pytest.mark.parametrize(
    "name", ["default.qubit", "lightning.qubit", "treeiso.sparse"]
)
NUMBERS = list(range(12))
LABELS = ["a", -3, ("x", 1), 7, "b", 2.5, 0, "work", 99, 1, "c", "d"]


def state_of(name, operations, wires):
    """From a superposition, since some operators do little to |0...0>."""
    start = [qp.RY(1.0, [wire]) for wire in wires[-12:][:6:2]]
    return execute(qp.device(name, wires=wires), [*start, *operations], qp.state())


@each_operator
def test_assert_valid(make):
    assert_valid(make(NUMBERS), skip_capture=True, skip_differentiation=True)


@each_operator
@each_device
def test_any_wire_labels(make, name):
    expected = state_of("default.qubit", [make(NUMBERS)], NUMBERS)
    np.testing.assert_allclose(state_of(name, [make(LABELS)], LABELS), expected, atol=1e-12)


@each_operator
@each_device
def test_the_adjoint_undoes_it_on_any_input(make, name):
    scramble = [qp.RY(0.3 + wire, wire) for wire in NUMBERS]
    found = state_of(name, [*scramble, make(NUMBERS), qp.adjoint(make(NUMBERS))], NUMBERS)
    np.testing.assert_allclose(found, state_of(name, scramble, NUMBERS), atol=1e-12)


@pytest.mark.slow
@each_operator
@each_device
@pytest.mark.parametrize("bit", [0, 1])
def test_control(make, name, bit):
    operations = [qp.H("c"), qp.ctrl(make(NUMBERS), "c", bit)]
    halves = np.sqrt(2) * state_of(name, operations, ["c", *NUMBERS]).reshape(2, -1)
    expected = state_of("default.qubit", [make(NUMBERS)], NUMBERS)
    np.testing.assert_allclose(halves[bit], expected, atol=1e-12)
    np.testing.assert_allclose(halves[1 - bit], state_of(name, [], NUMBERS), atol=1e-12)


@each_operator
def test_it_is_recorded_once_and_can_be_drawn_and_counted(make):
    @qp.qnode(qp.device("default.qubit"))
    def circuit():
        make(NUMBERS)
        return qp.probs(wires=[0])

    name = make(NUMBERS).name
    assert name in qp.draw(circuit)()
    assert qp.specs(circuit, level="top")().resources.gate_types == {name: 1}
    assert name not in qp.specs(circuit, level="device")().resources.gate_types


@each_operator
@pytest.mark.parametrize("graph", [False, True])
def test_both_decomposition_systems_reach_standard_gates(make, graph):
    basis = {"RX", "RY", "RZ", "Hadamard", "PauliX", "CNOT", "Toffoli", "GlobalPhase"}
    tape = qp.tape.QuantumScript([make(NUMBERS)])
    with qp.decomposition.toggle_graph_ctx(graph):
        [lowered], _ = qp.transforms.decompose(tape, gate_set=basis)
    assert {gate.name for gate in lowered} <= basis
    found = state_of("lightning.qubit", lowered.operations, NUMBERS)
    np.testing.assert_allclose(
        found, state_of("lightning.qubit", tape.operations, NUMBERS), atol=1e-9
    )


@each_operator
def test_equality_and_pickling(make):
    operator = make(NUMBERS)
    assert qp.equal(operator, make(NUMBERS))
    assert operator.hash == make(NUMBERS).hash == pickle.loads(pickle.dumps(operator)).hash
    assert not qp.equal(operator, operator.adjoint())


def test_different_trees_are_different_operators():
    first, second = pt.TreeState("(()())", [0, 1]), pt.TreeState("((()))", [0, 1])
    assert first.hash != second.hash
    assert not qp.equal(first, second)
