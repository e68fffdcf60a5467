"""The fidelity QNode, against inner products of dense vectors."""

from functools import partial

import jax
import numpy as np
import pennylane as qp
import pytest
from pennylane import numpy as anp

import pl_treeiso as pt
from pl_treeiso.execution import qnodes as module
from tests import oracles
from tests.builders import symmetrize
from tests.gradients import assert_slopes

each_test = pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
each_fold = pytest.mark.parametrize("fold", [False, True], ids=["as built", "folded"])
EXACT = [
    "lightning.qubit",
    "default.qubit",
    "treeiso.sparse",
    "default.mixed",
    "braket.local.qubit",
]

PATH, STAR = "((()))", "(()())"
SEVEN = "(((()))(()()))"
POINT = np.array([1.9, 0.8])
S2 = pt.PermutationGroup.symmetric(2)


def ansatz(x, wires):
    qp.RY(x[0], wires[0])
    qp.CRX(x[1], wires)
    qp.S(wires[1])


def rival(x, wires):
    qp.RY(0.7, wires[0])
    qp.Hadamard(wires[1])
    qp.adjoint(qp.IsingXY(x[0] * x[1], wires))


def vector(function, *args, width=2):
    tape = qp.tape.make_qscript(function)(*args, wires=range(width))
    return qp.matrix(tape, wire_order=range(width))[:, 0]


def overlap(first, second):
    return abs(np.vdot(first, second)) ** 2


def with_rival(x):
    return overlap(vector(ansatz, x), vector(rival, x))


def with_path(x):
    return overlap(oracles.dense(oracles.compact_state(pt.Tree.parse(PATH))), vector(ansatz, x))


@pytest.mark.slow
@each_test
@each_fold
@pytest.mark.parametrize("device", EXACT)
def test_exact_values(device, test, fold):
    make = partial(pt.fidelity_qnode, device=device, test=test, fold=fold)
    fidelity = make(ansatz, rival, num_wires=2)
    assert isinstance(fidelity, qp.QNode)
    assert fidelity(POINT) == pytest.approx(with_rival(POINT))
    assert make(PATH, ansatz)(POINT) == pytest.approx(with_path(POINT))
    assert make(PATH, PATH)() == pytest.approx(1)
    assert make(PATH, STAR)() == pytest.approx(0, abs=1e-12)


@pytest.mark.slow
@each_test
@each_fold
@pytest.mark.parametrize("device", [*EXACT, "qiskit.aer"])
def test_sampled_values(device, test, fold):
    # Braket takes no seed. The tolerances are more than six standard deviations.
    make = partial(pt.fidelity_qnode, device=device, test=test, fold=fold, shots=2500, seed=1)
    assert make(ansatz, PATH)(POINT) == pytest.approx(with_path(POINT), abs=0.13)
    assert make(STAR, STAR)() == pytest.approx(1)
    assert make(PATH, STAR)() == pytest.approx(0, abs=0.13)


@each_test
@each_fold
def test_trees_in_superposition(test, fold):
    fidelity = partial(pt.fidelity_qnode, SEVEN, device="treeiso.sparse", test=test, fold=fold)
    assert fidelity("((()())((())))")() == pytest.approx(1)
    assert fidelity("((()())(()()))")() == pytest.approx(0, abs=1e-12)

    def one_word(wires):
        qp.BasisState(0b1010011100, wires)

    assert fidelity(one_word)() == pytest.approx(0.5)


@pytest.mark.slow
@each_test
@each_fold
@pytest.mark.parametrize("device", [*EXACT, "qiskit.aer"])
def test_trees_whose_state_has_no_wires(device, test, fold):
    for tree in ("()", "(())"):
        assert pt.fidelity_qnode(
            tree, tree, device=device, test=test, fold=fold
        )() == pytest.approx(1)


@each_test
def test_the_paper_encoding_shares_the_larger_branching(test):
    fidelity = partial(pt.fidelity_qnode, encoding="paper", test=test, device="treeiso.sparse")
    assert fidelity(PATH, STAR)() == pytest.approx(0, abs=1e-12)
    assert fidelity("(()(()))", "((())())")() == pytest.approx(1)
    assert fidelity("()", "()")() == pytest.approx(1)


@each_test
def test_operators(test):
    first, second = oracles.orthonormal(1, 2, 0) + oracles.orthonormal(1, 2, 1)
    pair = qp.StatePrep(first, ["a", "b"]), qp.StatePrep(second, [7, 3])
    assert pt.fidelity_qnode(*pair, test=test)() == pytest.approx(overlap(first, second))
    singlet, _ = symmetrize(S2, [0, 1], 1, "sign")
    assert pt.fidelity_qnode(singlet, PATH, test=test)() == pytest.approx(0.5)


def bell_and_one():
    qp.H(0)
    qp.CNOT([0, 1])
    qp.X(2)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (qp.X(0) @ qp.I(1), qp.I(1) @ qp.X(0), 1),
        (qp.X(0) @ qp.I(1), qp.X(1) @ qp.I(0), 0),
        (qp.X("a") @ qp.I("b"), qp.I("b") @ qp.X("a"), 1),
        (qp.X(5) @ qp.I(2), qp.I(7) @ qp.X(9), 1),
        (qp.BasisState([1, 0], [1, 0]), qp.BasisState([0, 1], [0, 1]), 1),
        (qp.BasisState([1, 0], ["b", "a"]), qp.BasisState([1, 0], ["a", "b"]), 0),
        (qp.X(1) @ qp.I(0), STAR, 1),
        (qp.X("b") @ qp.I("a"), pt.TreeState(STAR, ["a", "b"]), 1),
        (pt.TreeState(STAR, [1, 0]), pt.TreeState(STAR, [0, 1]), 1),
        (qp.prod(bell_and_one)(), qp.BasisState([1, 1, 1], range(3)), 0.5),
    ],
)
def test_operators_go_by_their_wire_labels(a, b, expected):
    assert pt.fidelity_qnode(a, b)() == pytest.approx(expected, abs=1e-12)
    assert pt.fidelity_qnode(b, a)() == pytest.approx(expected, abs=1e-12)


@each_test
def test_templates_serve_as_functions(test):
    weights = np.arange(6).reshape(1, 2, 3) / 3
    expected = abs(vector(qp.StronglyEntanglingLayers, weights)[1]) ** 2
    for fixed in (STAR, partial(qp.BasisState, [0, 1]), lambda w: qp.X(w[1])):
        fidelity = pt.fidelity_qnode(qp.StronglyEntanglingLayers, fixed, num_wires=2, test=test)
        assert fidelity(weights) == pytest.approx(expected)


def test_several_arguments_and_keywords():
    def turn(first, second, wires, scale=1):
        ansatz([first, scale * second], wires)

    assert pt.fidelity_qnode(PATH, turn)(1.9, 0.4, scale=2) == pytest.approx(with_path(POINT))


@pytest.mark.slow
@each_test
@each_fold
def test_work_wires(test, fold):
    def pair(x, wires, work_wires):
        def turned(bit, wires):
            qp.RY(x[0] + bit * np.pi, wires)
            qp.RX(x[1], wires)

        pt.Symmetrize(
            S2, [partial(turned, 0), partial(turned, 1)], [wires[:1], wires[1:]], work_wires
        )

    def expected(x):
        turned = qp.RX.compute_matrix(x[1]) @ qp.RY.compute_matrix(x[0])
        return abs(oracles.symmetrized_vectors(S2, turned.T)[0b10]) ** 2

    fidelity = pt.fidelity_qnode(PATH, pair, num_work_wires=1, test=test, fold=fold)
    value, gradient = jax.value_and_grad(fidelity)(POINT)
    assert value == pytest.approx(expected(POINT))
    assert_slopes(gradient, expected, POINT)


@pytest.mark.slow
@each_test
@each_fold
@pytest.mark.parametrize("device", EXACT)
def test_gradients(device, test, fold):
    fidelity = pt.fidelity_qnode(ansatz, rival, num_wires=2, device=device, test=test, fold=fold)
    # Eager JAX compiles each step of a simulation in JAX on its own, which is slow.
    tracing = jax.jit if device.startswith("default") else lambda f: f
    assert_slopes(tracing(jax.grad(fidelity))(POINT), with_rival, POINT)
    assert_slopes(qp.grad(fidelity)(anp.array(POINT)), with_rival, POINT)


@pytest.mark.slow
@each_test
@each_fold
@pytest.mark.parametrize("device", ["lightning.qubit", "treeiso.sparse"])
def test_jit_and_vmap(device, test, fold):
    fidelity = pt.fidelity_qnode(PATH, ansatz, device=device, test=test, fold=fold)
    points = np.array([POINT, POINT / 2])
    values, gradients = jax.jit(jax.vmap(jax.value_and_grad(fidelity)))(points)
    for point, value, gradient in zip(points, values, gradients, strict=True):
        assert value == pytest.approx(with_path(point))
        assert_slopes(gradient, with_path, point)


@pytest.mark.slow
@each_test
@pytest.mark.parametrize("device", ["qiskit.aer", "lightning.qubit", "treeiso.sparse"])
@pytest.mark.parametrize("tracing", [lambda f: f, jax.jit], ids=["eager", "jit"])
def test_sampled_gradients(device, test, tracing):
    fidelity = pt.fidelity_qnode(PATH, ansatz, device=device, test=test, shots=10_000, seed=2)
    assert_slopes(tracing(jax.grad(fidelity))(POINT), with_path, POINT, 0.03)


@pytest.mark.parametrize("diff_method", ["adjoint", "parameter-shift", "finite-diff"])
def test_the_diff_method_setting(diff_method):
    fidelity = pt.fidelity_qnode(PATH, ansatz, diff_method=diff_method)
    assert fidelity.diff_method == diff_method
    assert_slopes(jax.grad(fidelity)(POINT), with_path, POINT, 1e-5)


@pytest.mark.slow
@each_test
def test_a_trained_vector_leaves_a_basis_state(test):
    target = np.array([0.5, 0.5, 0.5j, -0.5]) * np.exp(0.3j * np.arange(4))

    def state(x):
        return qp.math.stack([1 + 0 * x[0], 0 * x[0], 1j * x[0], x[1]]) / (1 + x @ x) ** 0.5

    def load(x, wires):
        qp.StatePrep(state(x), wires)

    fidelity = pt.fidelity_qnode(load, qp.StatePrep(target, [0, 1]), num_wires=2, test=test)
    start = np.zeros(2)
    assert_slopes(jax.grad(fidelity)(start), lambda x: overlap(target, state(x)), start)


def test_an_operator_made_from_traced_angles():
    def fidelity(x):
        return pt.fidelity_qnode(PATH, qp.prod(qp.RY(x[0], 0), qp.RX(x[1], 1)))()

    assert_slopes(jax.jit(jax.grad(fidelity))(POINT), fidelity, POINT)


@pytest.mark.slow
@each_fold
@pytest.mark.parametrize("test", ["overlap", "destructive"])
def test_wide_tests_are_read_from_samples(monkeypatch, test, fold):
    monkeypatch.setattr(module, "_MAX_PROBABILITY_WIRES", 1)
    make = partial(pt.fidelity_qnode, ansatz, rival, num_wires=2, test=test, fold=fold, seed=3)
    assert make(device="default.qubit")(POINT) == pytest.approx(with_rival(POINT))
    for device in ("default.qubit", "qiskit.aer"):
        sampled = make(device=device, shots=10_000)
        assert sampled(POINT) == pytest.approx(with_rival(POINT), abs=0.04)
        with pytest.raises(pt.TreeisoError, match=r'cannot be traced.*test="swap"'):
            jax.grad(sampled)(POINT)


@each_test
def test_draw_and_specs(test):
    fidelity = pt.fidelity_qnode(PATH, ansatz, test=test)
    picture = qp.draw(fidelity)(POINT)
    assert "TreeState" in picture
    assert "ansatz" in picture
    assert qp.specs(fidelity, level="device")(POINT).resources.gate_types["RY"] == 1


def measures(wires):
    qp.expval(qp.Z(wires[0]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.fidelity_qnode(PATH, SEVEN), "3 and 7 nodes"),
        (lambda: pt.fidelity_qnode(ansatz, rival), "num_wires="),
        (lambda: pt.fidelity_qnode(qp.X(0), qp.CNOT([0, 1])), "num_wires="),
        (lambda: pt.fidelity_qnode(ansatz, rival, num_wires=0), "at least 1"),
        (lambda: pt.fidelity_qnode(ansatz, rival, num_wires=1.5), "whole number"),
        (lambda: pt.fidelity_qnode(PATH, ansatz, num_wires=3), "the tree's state has 2"),
        (lambda: pt.fidelity_qnode(PATH, ansatz, num_work_wires=-1), "at least 0"),
        (lambda: pt.fidelity_qnode(PATH, qp.X(0)), "the states have 2"),
        (lambda: pt.fidelity_qnode(PATH, qp.X("b") @ qp.I("a")), "order in the state is unclear"),
        (lambda: pt.fidelity_qnode(qp.CZ([0, 1]), qp.CZ([1, 2])), "Wire 1 would be qubit 1 of"),
        (lambda: pt.fidelity_qnode(PATH, PATH, test="swop"), "Did you mean 'swap'"),
        (lambda: pt.fidelity_qnode(PATH, np.eye(4)[0]), "qp.StatePrep"),
        (lambda: pt.fidelity_qnode(PATH, None), "a tree, an operator or a function"),
        (lambda: pt.fidelity_qnode(PATH, PATH)(0.3), "without arguments"),
        (lambda: pt.fidelity_qnode(PATH, lambda wires: None)(0.3), "without arguments"),
        (lambda: pt.fidelity_qnode(PATH, ansatz)(), "Cannot call ansatz"),
        (lambda: pt.fidelity_qnode(PATH, ansatz)(POINT, POINT), "Cannot call ansatz"),
        (lambda: pt.fidelity_qnode(PATH, ansatz)(np.ones((2, 5))), "jax.vmap"),
        (lambda: pt.fidelity_qnode(PATH, lambda wires: qp.X(9))(), "wire 9"),
        (lambda: pt.fidelity_qnode(PATH, measures)(), "only apply gates"),
        (lambda: pt.fidelity_qnode(PATH, lambda wires: qp.measure(0))(), "unitary gates only"),
        (lambda: pt.fidelity_qnode(PATH, qp.BitFlip(0.1, 0) @ qp.X(1)), "unitary gates only"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(pt.TreeisoError, match=message):
        call()
