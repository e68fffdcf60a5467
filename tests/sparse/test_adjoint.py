"""The adjoint method gives what backpropagation gives on default.qubit."""

from functools import partial

import jax
import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.builders import random_circuit, symmetrize
from tests.sparse.test_agreement import random_observable

pytestmark = pytest.mark.filterwarnings("error:Output seems independent", "ignore:Casting complex")

S = pt.PermutationGroup.symmetric
TRAINED = [
    *(lambda x, w, kind=kind: kind(x, w[0]) for kind in (qp.RX, qp.RY, qp.RZ, qp.PhaseShift)),
    *(lambda x, w, kind=kind: kind(x, w[:2]) for kind in (qp.CRX, qp.IsingXY, qp.SingleExcitation)),
    lambda x, w: qp.DoubleExcitation(x, w[:4]),
    lambda x, w: qp.Rot(x, 0.3, x**2, w[0]),
    lambda x, w: qp.PauliRot(x, "XZY", w[:3]),
    lambda x, w: qp.GlobalPhase(x, w[0]),
]


def sparse(**options):
    return qp.device("treeiso.sparse", **options)


def random_function(seed):
    """Trained gates of every kind between fixed ones, under controls and adjoints."""
    rng = np.random.default_rng(seed)
    fixed = random_circuit(seed, depth=16, classical=rng.random())
    choices = [
        (TRAINED[rng.integers(len(TRAINED))], rng.permutation(6).tolist(), *rng.integers(3, size=3))
        for _ in range(7)
    ]
    observables = [random_observable(rng, range(6)) for _ in range(1 + seed % 2)]
    if seed % 5 == 0:
        observables = [qp.Projector([0], [2]) @ qp.X(1)]

    def circuit(x):
        if seed % 3 == 0:
            qp.StatePrep(np.array([0.6, 0, 0, 0.8j]), [1, 4])
        for place, (kind, wires, number, wrap, bit) in enumerate(choices):
            for gate in fixed[2 * place : 2 * place + 2]:
                qp.apply(gate)
            gate = kind(x[number], wires)
            gate = qp.adjoint(gate) if wrap == 1 else gate
            gate = qp.ctrl(gate, wires[5], [int(bit)]) if bit < 2 else gate
        for gate in fixed[14:]:
            qp.apply(gate)
        return [qp.expval(each) for each in observables]

    return circuit


def slopes(function, device, point, method="best"):
    qnode = qp.QNode(function, device, diff_method=method)

    def stacked(x):
        results = qnode(x)
        return qp.math.hstack(results if isinstance(results, tuple | list) else [results])

    return qp.jacobian(stacked)(qp.numpy.array(point))


def assert_as_backprop(function, point, device=None):
    expected = slopes(function, qp.device("default.qubit"), point, "backprop")
    found = slopes(function, device or sparse(), point, "adjoint")
    np.testing.assert_allclose(found, expected, atol=1e-10)
    return found


@pytest.mark.parametrize("seed", range(40))
def test_random_circuits(seed):
    """At 0 and π a gate makes no new branch, but its derivative does."""
    assert_as_backprop(random_function(seed), [0.4, 0.0, np.pi] if seed % 4 else [0.3, -1.2, 2.2])


def tilt(bits, x, wires):
    qp.BasisState(bits, wires)
    qp.RY(x[0], wires[0])
    qp.CRX(x[1], wires)


@pytest.mark.parametrize("method", ["chain", "insertion"])
@pytest.mark.parametrize("wrap", [lambda op: op, qp.adjoint, lambda op: qp.ctrl(op, 9)])
def test_through_the_packages_operators(method, wrap):
    def circuit(x):
        qp.RY(x[1], 9)
        states = [partial(tilt, bits, x) for bits in ([0, 1], [1, 0])]
        wrap(symmetrize(S(2), states, 2, method=method)[0])
        return qp.expval(qp.Z(0) @ qp.X(9) + qp.Y(3) + qp.X(0) @ qp.Z(2))

    assert abs(assert_as_backprop(circuit, [0.4, 1.3])).max() > 0.01


@pytest.mark.parametrize("before", [lambda: None, lambda: qp.RY(0.5, "c")])
def test_a_swap_test_at_the_end(before):
    def circuit(x):
        before()
        tilt([0, 1], x, [0, 1])
        tilt([1, 1], x**2, [2, 3])
        pt.SwapTest("c", [0, 1], [2, 3])
        return qp.expval(qp.Z("c")), qp.expval(qp.Projector([1], "c"))

    assert abs(assert_as_backprop(circuit, [0.4, 1.3])).min() > 0.001


def test_a_symmetry_test_keeps_dropping_the_branches_that_fail():
    controls = range(8, 8 + pt.SymmetryTest.wire_counts(S(8))[0])

    def circuit(x):
        qp.AngleEmbedding(x, range(8), "Y")
        pt.SymmetryTest(S(8), [[wire] for wire in range(8)], controls)
        return qp.expval(qp.Projector([0] * len(controls), controls))

    point, step = np.linspace(0, 2, 8), 1e-5 * np.cos(np.arange(8))
    value = qp.QNode(circuit, sparse())
    found = slopes(circuit, sparse(max_memory=2**21), point, "adjoint")
    assert found @ step == pytest.approx((value(point + step) - value(point - step)) / 2)


def test_a_sum_over_many_independent_wires():
    def circuit(x):
        qp.AngleEmbedding(x, range(40), "Y")
        return qp.expval(qp.sum(*map(qp.Z, range(40))))

    point = np.linspace(0, 3, 40)
    np.testing.assert_allclose(slopes(circuit, sparse(), point)[0], -np.sin(point), atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("derivative", [jax.jacrev, jax.jacfwd, lambda f: jax.jit(jax.jacrev(f))])
def test_under_jax_best_takes_one_adjoint_pass(derivative):
    function, point, device = random_function(1), np.array([0.3, -1.2, 2.2]), sparse()
    with qp.Tracker(device) as tracker:
        found = jax.block_until_ready(derivative(qp.QNode(function, device))(point))
    expected = slopes(function, qp.device("default.qubit"), point, "backprop")
    np.testing.assert_allclose(found, expected, atol=1e-10)
    assert tracker.totals["derivatives"] == 1


def test_past_the_memory_it_warns_and_shifts():
    """The observable spreads λ over 2^16 strings, which the gates before it entangle."""

    def circuit(x):
        qp.RY(x[0], 0)
        qp.adjoint(qp.CRY(x[1], [0, 1]))
        qp.ctrl(qp.PhaseShift(x[1], 1), 0)
        for wire in range(2, 18):
            qp.CNOT([1, wire])
            qp.CNOT([wire, 1])
            qp.CNOT([wire, 1])
            qp.CNOT([1, wire])
        return qp.expval(qp.prod(qp.Z(1), *map(qp.H, range(2, 18))) + qp.X(0) @ qp.Y(1))

    expected = slopes(circuit, sparse(), [0.7, 1.1], "parameter-shift")
    np.testing.assert_allclose(slopes(circuit, sparse(), [0.7, 1.1]), expected, atol=1e-12)
    with pytest.warns(UserWarning, match="parameter shifts"):
        found = slopes(circuit, sparse(max_memory=2**16), [0.7, 1.1])
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize(
    "ending",
    [
        lambda x: qp.probs(1),
        lambda x: qp.var(qp.Z(1)),
        lambda x: qp.expval(qp.Hamiltonian(x, [qp.Z(1), qp.X(0)])),
        lambda x: (qp.cond(qp.measure(1), qp.RY)(x[0], 0), qp.expval(qp.Z(0)))[1],
        lambda x: (qp.evolve(qp.X(0) + qp.Z(0), x[0]), qp.expval(qp.Z(0)))[1],
    ],
    ids=["probabilities", "a variance", "trained weights", "a measurement", "no decomposition"],
)
def test_best_still_serves_every_other_circuit(ending):
    def circuit(x):
        tilt([0, 1], x, [0, 1])
        return ending(x)

    expected = slopes(circuit, sparse(), [0.4, 1.3], "parameter-shift")
    np.testing.assert_allclose(slopes(circuit, sparse(), [0.4, 1.3]), expected, atol=1e-10)


def test_a_batch_of_which_only_the_first_tape_has_means():
    def both(x):
        gates = [qp.RY(x, 0)]
        tapes = [qp.tape.QuantumScript(gates, [mp]) for mp in (qp.expval(qp.Z(0)), qp.probs(0))]
        return qp.math.hstack(qp.execute(tapes, sparse(), diff_method="best"))

    found = qp.jacobian(both)(qp.numpy.array(0.4))
    np.testing.assert_allclose(found, np.sin(0.4) * np.array([-1, -0.5, 0.5]))


def test_second_derivatives_still_come_from_shifts():
    qnode = qp.QNode(lambda x: (qp.RY(x, 0), qp.expval(qp.Z(0)))[1], sparse(), max_diff=2)
    assert qp.grad(qp.grad(qnode))(qp.numpy.array(0.4)) == pytest.approx(-np.cos(0.4))


@pytest.mark.parametrize("method", ["best", "parameter-shift"])
def test_a_gradient_through_a_postselection_is_refused_with_advice_that_works(method):
    def circuit(x, select=True):
        tilt([0, 1], x, [0, 1])
        qp.H(0)
        if select:
            qp.measure(0, postselect=0)
            return qp.expval(qp.Z(1))
        return qp.expval(qp.Projector([0], [0]) @ qp.Z(1)), qp.expval(qp.Projector([0], [0]))

    point, qnode = qp.numpy.array([0.4, 1.3]), qp.QNode(circuit, sparse(), diff_method=method)
    dense = qp.QNode(circuit, qp.device("default.qubit"))
    assert qnode(point) == pytest.approx(dense(point))
    with pytest.raises(pt.TreeisoError, match="wrong gradient"):
        qp.grad(qnode)(point)
    expected = qp.grad(dense)(point)
    quotient = qp.grad(lambda x: qp.numpy.divide(*qnode(x, select=False)))
    np.testing.assert_allclose(quotient(point), expected, atol=1e-10)
    np.testing.assert_allclose(slopes(circuit, sparse(), point, "finite-diff")[0], expected, 1e-5)


@pytest.mark.slow
def test_values_and_gradients_under_jit_and_vmap():
    qnode = qp.QNode(lambda x: (qp.RY(x, 0), qp.expval(qp.Z(0)))[1], sparse())
    point = np.array([0.1, 0.9, 2.0])
    found = jax.jit(jax.vmap(jax.value_and_grad(qnode)))(point)
    np.testing.assert_allclose(found, [np.cos(point), -np.sin(point)])
    np.testing.assert_allclose(jax.jit(jax.vmap(qnode))(point), np.cos(point))
