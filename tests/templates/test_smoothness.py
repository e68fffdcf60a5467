"""Gradients of trained vectors and matrices, at the round values where angles are singular."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
import pytest
from pennylane import numpy as anp
from scipy.stats import ortho_group, unitary_group

import pl_treeiso as pt
from pl_treeiso.circuits.unitaries import trained_orbitals
from tests.gradients import slopes

S2 = pt.PermutationGroup.symmetric(2)
ROUND = [0, 0, 0, 0.5, 0.7, 1, -1, 1.4, np.pi / 4, np.pi / 2, -np.pi / 2, np.pi]
pytestmark = pytest.mark.filterwarnings("ignore:Casting complex values")


def generators(size, real, seed):
    """Three antihermitian matrices that square to -1 on a plane, and are zero elsewhere."""
    rng, found = np.random.default_rng(seed), np.zeros((3, size, size), float if real else complex)
    for j, each in enumerate(found, 1):
        i = rng.integers(j)
        each[i, j] = 1 if real else rng.choice([1, 1j])
        each[j, i] = -each[i, j].conjugate()
    return found


def unitary(x, planes):
    """A product of plane rotations, which is the identity at zero."""
    matrix = np.eye(len(planes[0]))
    for i, plane in enumerate(planes):
        turn = qp.math.sin(x[i] / 2) * plane + (1 - qp.math.cos(x[i] / 2)) * (plane @ plane)
        matrix = matrix + qp.math.matmul(turn, matrix)
    return matrix


# Each gives gates on two wires, for a unitary U and the parameters x that made it.
LOADERS = {
    "StatePrep": lambda u, x, w: qp.StatePrep(u[:, 0], w),
    "Möttönen": lambda u, x, w: qp.MottonenStatePreparation(u[:, 0], w),
    "matrix": lambda u, x, w: qp.QubitUnitary(u, w),
    "small matrix": lambda u, x, w: qp.adjoint(qp.QubitUnitary(qp.Rot.compute_matrix(*x), w[0])),
    "controlled matrix": lambda u, x, w: [
        qp.H(w[0]),
        qp.ControlledQubitUnitary(qp.Rot.compute_matrix(*x), w),
    ],
    "diagonal": lambda u, x, w: [
        qp.H(w[0]),
        qp.H(w[1]),
        qp.DiagonalQubitUnitary(qp.math.exp(1j * qp.math.stack([*x, 0 * x[0]])), w),
    ],
    "orbitals": lambda u, x, w: [
        qp.X(w[0]),
        qp.BasisRotation(w, qp.RY.compute_matrix(x[0]) @ qp.RX.compute_matrix(x[1]) * 1j**0.5),
    ],
    "real orbitals": lambda u, x, w: [
        qp.X(w[0]),
        qp.BasisRotation(w, qp.math.real(qp.RY.compute_matrix(x[0]))),
    ],
    "special unitary": lambda u, x, w: qp.SpecialUnitary(x, w[0]),
    "evolution": lambda u, x, w: qp.evolve(qp.X(w[0]) + qp.Z(w[0]) @ qp.Y(w[1]), x[0]),
}


def fidelities(loader, real, seed):
    """The fidelity with a generic state: by the package, and by PennyLane's own simulation."""
    planes = generators(4, real, seed)
    target = np.random.default_rng(seed).normal(size=(4, 2)) @ [1, 1j]
    target /= np.linalg.norm(target)

    def ansatz(x, wires):
        LOADERS[loader](unitary(x, planes), x, wires)

    @qp.qnode(qp.device("default.qubit", wires=2))
    def state(x):
        ansatz(x, qp.wires.Wires([0, 1]))
        return qp.state()

    ours = pt.fidelity_qnode(ansatz, qp.StatePrep(target, [0, 1]), num_wires=2, test="overlap")
    return ours, lambda x: abs(np.vdot(target, state(x))) ** 2


def round_points(seed, count):
    return [np.zeros(3), *np.random.default_rng(seed).choice(ROUND, (count, 3))]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("loader", "real"),
    [*((name, False) for name in LOADERS), ("StatePrep", True)],
)
def test_gradients_at_round_values(loader, real):
    ours, oracle = fidelities(loader, real, seed=len(loader))
    compiled, largest = jax.jit(jax.value_and_grad(ours)), 0
    for point in round_points(len(loader), 12):
        value, gradient = compiled(point)
        # PennyLane's own Möttönen angles are right to 1e-8 only.
        expected = slopes(oracle, point, step=1e-3)
        assert value == pytest.approx(oracle(point), abs=1e-7)
        np.testing.assert_allclose(gradient, expected, atol=2e-5, err_msg=str(point))
        largest = max(largest, abs(expected).max())
    assert largest > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("loader", ["StatePrep", "small matrix"])
def test_gradients_without_jit(loader):
    ours, oracle = fidelities(loader, False, seed=3)
    for point in round_points(3, 1):
        expected = slopes(oracle, point, step=1e-3)
        np.testing.assert_allclose(jax.grad(ours)(point), expected, atol=2e-5)
        np.testing.assert_allclose(qp.grad(ours)(anp.array(point)), expected, atol=2e-5)


@pytest.mark.slow
@pytest.mark.parametrize("device", ["lightning.qubit", "treeiso.sparse"])
def test_a_trained_vector_has_no_hole_along_a_whole_turn(device):
    @qp.qnode(qp.device(device))
    def polarization(t):
        c, s = jnp.cos(t / 2), jnp.sin(t / 2)
        pt.Symmetrize(S2, [[c, 0, s, 0], [0, c, 0, s]], [[0, 1], [2, 3]], [4], character="sign")
        return qp.expval(qp.Z(0))

    gradient = jax.jit(jax.grad(polarization))
    for t in np.arange(-32, 33) / 10 if device == "lightning.qubit" else [0.0, 0.7]:
        assert gradient(t) == pytest.approx(-np.sin(t), abs=1e-9)


@pytest.mark.slow
def test_second_derivatives_of_a_trained_matrix():
    def ansatz(t, wires):
        qp.QubitUnitary(qp.RY.compute_matrix(t) @ qp.RX.compute_matrix(t), wires)

    fidelity = pt.fidelity_qnode(ansatz, qp.I(0), num_wires=1, device="default.qubit")
    # The fidelity is (1 + cos² t)/2.
    assert jax.jit(jax.hessian(fidelity))(0.0) == pytest.approx(-1)


@pytest.mark.slow
def test_a_trained_exponent():
    fidelity = pt.fidelity_qnode(lambda t, wires: qp.pow(qp.H(wires[0]), t), qp.I(0), num_wires=1)
    for t in (0.0, 0.5, 1.0):
        assert jax.grad(fidelity)(t) == pytest.approx(-np.pi / 4 * np.sin(np.pi * t), abs=1e-9)


@pytest.mark.slow
def test_a_trained_vector_on_used_wires_keeps_its_value_and_warns():
    def ansatz(t, wires):
        qp.RX(0.4, wires[0])
        qp.MottonenStatePreparation(jnp.array([jnp.cos(t), jnp.sin(t)]), wires)

    fidelity = pt.fidelity_qnode(ansatz, qp.H(0), num_wires=1)
    with pytest.warns(UserWarning, match="not blank"):
        value, gradient = jax.value_and_grad(fidelity)(0.3)
    assert value == pytest.approx(fidelity(0.3))
    assert gradient == pytest.approx(float(fidelity(0.3001) - fidelity(0.2999)) / 2e-4, abs=1e-6)


def test_a_matrix_that_is_not_unitary_or_too_wide_is_refused():
    def ansatz(scale, wires):
        qp.QubitUnitary(scale * np.eye(2 ** len(wires)), wires)

    fidelity = partial(pt.fidelity_qnode, ansatz, lambda wires: None)
    for transform in (lambda f: f, jax.grad, jax.jit):
        with pytest.raises(Exception, match="not unitary"):
            float(transform(fidelity(num_wires=1))(1.1))
    with pytest.raises(pt.LimitError, match="limit is 5 wires"):
        jax.grad(fidelity(num_wires=6))(1.0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("group", [ortho_group, unitary_group])
def test_trained_orbitals_follow_the_conventions_of_pennylane(group, seed):
    wires, matrix = qp.wires.Wires(range(3 + seed % 2)), group.rvs(3 + seed % 2, random_state=seed)
    matrix[0] *= (-1) ** (seed // 2) / np.linalg.det(matrix)
    ours = qp.matrix(qp.tape.QuantumScript(trained_orbitals(matrix, wires)), wire_order=wires)
    np.testing.assert_allclose(ours, qp.matrix(qp.BasisRotation(wires, matrix)), atol=1e-9)


def test_orbitals_that_pennylane_reads_in_two_ways_get_a_warning():
    with pytest.warns(UserWarning, match="real dtype"):
        pt.resources(qp.BasisRotation([0, 1], qp.RY.compute_matrix(0.3) + 0j))
