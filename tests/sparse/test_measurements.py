import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.builders import execute, random_circuit

HERMITIAN = np.array([[1, 2j, 0, 1], [-2j, 0, 3, 0], [0, 3, -1, 0], [1, 0, 0, 2]])
OBSERVABLES = [
    qp.Z(0),
    qp.Y(4),
    qp.X(0) @ qp.Y(3) @ qp.Z(5),
    2.5 * qp.H(1) @ qp.X(2),
    qp.Hermitian(HERMITIAN, [4, 1]),
    qp.Projector([1, 0], [2, 5]),
    qp.Projector([0], [1]) @ qp.Projector([1], [3]),
    qp.Projector(np.array([0.6, 0, 0, 0.8j]), [0, 3]),
    qp.Hamiltonian([0.3, -1, 2], [qp.X(0) @ qp.X(1), qp.Z(1), qp.I(2)]),
    qp.X(0) @ (qp.Z(1) + qp.Y(2)),
]
GHZ = [qp.H(0), *(qp.CNOT([i, i + 1]) for i in range(299))]


def sparse(**options):
    return qp.device("treeiso.sparse", **options)


@pytest.mark.parametrize("seed", range(25))
def test_exact_measurements_agree_with_default_qubit(seed):
    measurements = [
        *map(qp.expval, OBSERVABLES),
        *map(qp.var, OBSERVABLES[:8]),
        qp.probs(),
        qp.probs(wires=[5, 0, 2]),
        qp.probs(op=qp.X(1) @ qp.Y(0)),
        qp.density_matrix([3, 1]),
        qp.purity([2]),
        qp.vn_entropy([0, 4]),
        qp.mutual_info([0], [1]),
    ]
    circuit = random_circuit(seed, depth=4 + seed, classical=0.3)
    found = execute(sparse(wires=6), circuit, *measurements)
    expected = execute(qp.device("default.qubit", wires=6), circuit, *measurements)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)


def test_sampled_measurements_approach_the_exact_ones():
    circuit = random_circuit(3, depth=40, classical=0.2)
    measurements = [*map(qp.expval, OBSERVABLES), qp.var(OBSERVABLES[4]), qp.probs(wires=[4, 1])]
    exact = execute(sparse(wires=6), circuit, *measurements)
    sampled = execute(sparse(wires=6, seed=1), circuit, *measurements, shots=200_000)
    for ours, theirs in zip(sampled, exact, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=0.05)


def test_wide_measurements():
    all_x = qp.prod(*map(qp.X, range(300)))
    zeros = qp.Projector([0] * 300, range(300))
    assert execute(sparse(), GHZ, qp.expval(all_x), qp.expval(zeros)) == pytest.approx((1, 0.5))
    counts = execute(sparse(seed=0), GHZ, qp.counts(), shots=100)
    assert counts.keys() == {"0" * 300, "1" * 300}
    assert sum(counts.values()) == 100
    assert execute(sparse(), GHZ, qp.expval(qp.prod(*map(qp.Z, range(300)))), shots=10) == 1


def test_measurements_share_their_shots_and_repeat_by_seed():
    def draw(seed):
        return execute(sparse(seed=seed), GHZ, qp.sample(wires=[0]), qp.sample(wires=[9]), shots=50)

    first, second = draw(4)
    assert first.shape == (50, 1)
    assert (first == second).all()
    assert (first == draw(4)[0]).all()
    assert (first != draw(5)[0]).any()


def test_shot_vectors_batches_and_mid_circuit_measurements():
    @qp.set_shots([3, 5])
    @qp.qnode(sparse())
    def circuit(angles):
        qp.RX(angles, 0)
        qp.cond(qp.measure(0), qp.X)(1)
        return qp.expval(qp.Z(1))

    np.testing.assert_allclose(circuit(np.array([0, np.pi])), [[1, -1], [1, -1]])


@pytest.mark.parametrize("measurement", [qp.probs(), qp.state(), qp.density_matrix(range(20))])
def test_dense_results_of_wide_circuits_are_refused(measurement):
    with pytest.raises(pt.LimitError, match=r"Ask for fewer wires \(pt.amplitudes"):
        execute(sparse(), GHZ, measurement)


def test_too_many_terms_are_refused():
    with pytest.raises(pt.LimitError, match=r"About 2\^100 terms"):
        pt.amplitudes([*map(qp.H, range(100))])


def test_a_few_of_too_many_terms_can_be_listed_in_little_memory():
    total, terms = sparse(max_memory=2**12).terms([*map(qp.H, range(100))], most=2)
    assert (total, list(terms.values())) == (2**100, pytest.approx([2**-50] * 2, abs=0, rel=1e-9))


def test_amplitudes_takes_any_form_of_circuit():
    def flip():
        qp.X("b")
        qp.I("a")
        return qp.probs()

    forms = [flip, qp.QNode(flip, sparse()), qp.tape.make_qscript(flip)(), [qp.X("b"), qp.I("a")]]
    assert [pt.amplitudes(form) for form in forms] == [{"10": 1}] * 4
    assert pt.amplitudes(qp.X(1), wires=[2, 1, 0]) == {"010": 1}
    with pytest.raises(pt.TreeisoError, match="Wire 'b' does not end in"):
        pt.amplitudes(flip, wires=["a"])
    with pytest.raises(pt.TreeisoError, match="A circuit is an operator"):
        pt.amplitudes("(()())")
