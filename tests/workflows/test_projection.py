"""Projected values and their gradients, against dense projectors."""

import jax
import numpy as np
import pennylane as qp
import pytest
from pennylane import numpy as anp

import pl_treeiso as pt
from pl_treeiso.workflows import projection
from tests.gradients import assert_slopes
from tests.sector_oracles import projected

Group, Character = pt.PermutationGroup, pt.Character
RING, S4, SQUARE = Group.cyclic(4), Group.symmetric(4), Group.dihedral(4)
K1 = Character.momentum(RING, 1)
POINT = np.array([0.7, -0.4])
# It commutes with none of the groups.
H = 0.5 * qp.X(0) @ qp.Y(1) + qp.Z(1) @ qp.Z(2) - 0.3 * qp.Y(3) + 0.8 * qp.X(1) + 2 * qp.I(0)


def ansatz(x, wires):
    for place, wire in enumerate(wires):
        qp.RY(x[0] * (place + 1) ** 2, wire)
    qp.CRX(x[1], [wires[0], wires[-1]])
    qp.CNOT(wires[1:3])


def dense(group, character, x, observable=H, **options):
    """The projected value, and the sector's weight."""
    state = qp.matrix(ansatz, wire_order=range(4))(x, range(4))[:, 0]
    part = projected(state, group, character, 4 // group.degree, **options)
    weight = np.vdot(part, part).real
    return np.vdot(part, qp.matrix(observable, range(4)) @ part).real / weight, weight


SECTORS = {
    "momentum": (RING, lambda: K1, {}),
    "spin": (S4, lambda: Character.spin(4, 1), {}),
    "spin and flip": (S4, lambda: Character.spin(4, 1), {"spin_flip": -1}),
    "dimension two": (SQUARE, lambda: SQUARE.characters()[-1], {}),
    "fermions": (RING, lambda: K1, {"fermionic": True}),
    "pairs": (Group.symmetric(2), lambda: Character.partition([1, 1]), {"spin_flip": 1}),
    "no symmetry": (Group([], 4), lambda: Group([], 4).characters()[0], {}),
}


@pytest.mark.parametrize("device", [None, "treeiso.sparse", "default.qubit"])
@pytest.mark.parametrize("name", SECTORS)
def test_values_and_weights(name, device):
    group, character, options = SECTORS[name]
    sector = {"width": 4 // group.degree, "character": character(), "device": device, **options}
    found = (
        pt.projected_expval(group, ansatz, H, **sector),
        pt.symmetry_qnode(group, ansatz, **sector),
    )
    expected = dense(group, character(), POINT, **options)
    assert [each(POINT) for each in found] == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("momentum", {}),
        ("spin and flip", {}),
        ("dimension two", {"fold": True}),
        ("fermions", {"device": "treeiso.sparse"}),
        ("momentum", {"config": {"device": "default.qubit"}}),
        ("momentum", {"diff_method": "parameter-shift"}),
    ],
)
def test_gradients_under_jit(name, settings):
    group, character, options = SECTORS[name]
    sector = {"width": 4 // group.degree, "character": character(), **options, **settings}
    energy = pt.projected_expval(group, ansatz, H, **sector)
    value, gradient = jax.jit(jax.value_and_grad(energy))(POINT)
    assert value == pytest.approx(dense(group, character(), POINT, **options)[0], abs=1e-11)
    assert_slopes(gradient, lambda x: dense(group, character(), x, **options)[0], POINT)


@pytest.mark.slow
def test_the_gradient_of_a_weight_that_is_scaled():
    character = SQUARE.characters()[-1]
    gradient = jax.jit(jax.grad(pt.symmetry_qnode(SQUARE, ansatz, 1, character)))(POINT)
    assert_slopes(gradient, lambda x: dense(SQUARE, character, x)[1], POINT)


def test_autograd():
    gradient = qp.grad(pt.projected_expval(RING, ansatz, H, character=K1))(anp.array(POINT))
    assert_slopes(gradient, lambda x: dense(RING, K1, x)[0], POINT)


@pytest.mark.parametrize(
    "observable",
    [
        qp.Hermitian([[1, 2j], [-2j, 0]], 2) + 2 * qp.Projector([1, 0], [3, 0]),
        qp.Hamiltonian([1.0, -2.0], [qp.X(0), qp.Z(3) @ qp.Y(1)]),
        qp.I(0),
        0 * qp.X(0),
        qp.Hermitian(np.zeros((2, 2)), 0),
    ],
    ids=["matrices", "Hamiltonian", "identity", "zero", "zero matrix"],
)
@pytest.mark.parametrize(
    "settings", [{}, {"device": "treeiso.sparse"}, {"shots": 100_000, "seed": 1}]
)
def test_any_observable(observable, settings):
    found = pt.projected_expval(RING, ansatz, observable, character=K1, **settings)(POINT)
    allowed = 0.05 if "shots" in settings else 1e-11
    assert found == pytest.approx(dense(RING, K1, POINT, observable)[0], abs=allowed)


@pytest.mark.slow
@pytest.mark.parametrize("listed", [20, 0], ids=["probabilities", "samples"])
def test_the_standard_error_is_the_spread_of_repeated_runs(listed, monkeypatch):
    monkeypatch.setattr(projection, "MAX_LISTED_WIRES", listed)
    energy = pt.projected_expval(RING, ansatz, H, 1, K1, shots=500, seed=1, standard_error=True)
    values, errors = np.transpose([energy(POINT) for _ in range(60)])
    assert values.std() == pytest.approx(errors.mean(), rel=0.25)
    assert values.mean() == pytest.approx(dense(RING, K1, POINT)[0], abs=errors.mean() / 2)


@pytest.mark.parametrize("unit", [1e-20, 1e-8, 1e12])
def test_a_matrix_in_any_unit(unit):
    matrix = np.array([[3, 0.1j], [-0.1j, -1]])
    found = pt.projected_expval(RING, ansatz, qp.Hermitian(unit * matrix, 2), 1, K1)(POINT)
    assert found / unit == pytest.approx(dense(RING, K1, POINT, qp.Hermitian(matrix, 2))[0])


def test_an_operator_with_a_width_or_with_work_wires():
    state = qp.BasisState([1] + [0] * 7, range(8))
    assert pt.projected_expval(RING, state, qp.Z(1), 2)() == pytest.approx(1)
    assert pt.projected_expval(RING, state, qp.Z(1), num_work_wires=4)() == pytest.approx(0.5)


@pytest.mark.slow
def test_second_derivatives_are_right_or_refused():
    def energy(**settings):
        function = pt.projected_expval(RING, ansatz, H, 1, K1, **settings)
        return lambda x: function([x, POINT[1]])

    for second in (
        jax.hessian(energy()),
        jax.hessian(jax.jit(energy(device="treeiso.sparse"))),
        jax.jit(jax.grad(jax.grad(energy(shots=10)))),
        lambda x: qp.grad(qp.grad(energy()))(anp.array(x)),
    ):
        with pytest.raises(pt.TreeisoError, match="first derivatives only"):
            second(0.7)
    found = qp.grad(qp.grad(energy(device="default.qubit")))(anp.array(0.7))
    values = [dense(RING, K1, np.add(POINT, [step, 0]))[0] for step in (-1e-4, 0, 1e-4)]
    assert found == pytest.approx(np.diff(values, 2)[0] / 1e-8, rel=1e-4)


def test_an_error_from_few_shots_warns():
    energy = pt.projected_expval(RING, ansatz, qp.Z(0), shots=19, seed=1, standard_error=True)
    with pytest.warns(UserWarning, match="Fewer than 20 of 19 shots"):
        energy(POINT)


def test_an_exact_value_has_no_error():
    found = pt.projected_expval(RING, ansatz, H, 1, K1, standard_error=True)(POINT)
    assert found == pytest.approx((dense(RING, K1, POINT)[0], 0))


@pytest.mark.slow
def test_a_sampled_gradient_under_jit():
    energy = pt.projected_expval(RING, ansatz, H, 1, K1, shots=200_000, seed=1)
    exact = qp.grad(pt.projected_expval(RING, ansatz, H, 1, K1))(anp.array(POINT))
    np.testing.assert_allclose(jax.jit(jax.grad(energy))(POINT), exact, atol=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "plugin"),
    [("qiskit.aer", "pennylane_qiskit"), ("braket.local.qubit", "braket.pennylane_plugin")],
)
def test_other_devices(device, plugin):
    pytest.importorskip(plugin)
    energy = pt.projected_expval(
        RING, ansatz, H, 1, K1, {"device": device, "shots": 4000}, standard_error=True
    )
    value, error = energy(POINT)
    assert 0 < error < 0.1
    assert value == pytest.approx(dense(RING, K1, POINT)[0], abs=6 * error)


def uniform(angle, wires):
    for wire in wires:
        qp.RY(angle, wire)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "The sector is empty"),
        ({"device": "treeiso.sparse"}, "The sector is empty"),
        ({"shots": 100}, "None of 100 shots passed"),
    ],
)
def test_an_empty_sector_is_refused_or_nan(settings, message):
    energy = pt.projected_expval(RING, uniform, H, 1, K1, **settings)
    for call in (energy, jax.grad(energy)):
        with pytest.raises(pt.TreeisoError, match=message):
            call(0.3)
    assert np.isnan(jax.jit(jax.value_and_grad(energy))(0.3)).all()


@pytest.mark.slow
def test_an_empty_sector_in_single_precision():
    with jax.enable_x64(False):
        energy = pt.projected_expval(RING, uniform, H, 1, K1, device="default.qubit")
        assert np.isnan(jax.jit(jax.vmap(energy))(np.linspace(0.1, 3, 20, dtype="f"))).all()


def test_an_empty_sector_on_a_simulator_in_single_precision():
    settings = {"device": "lightning.qubit", "options": {"c_dtype": "complex64"}}
    energy = pt.projected_expval(RING, uniform, H, 1, K1, **settings)
    for angle in np.linspace(0.1, 3, 10):
        with pytest.raises(pt.TreeisoError, match="below 1e-05"):
            energy(angle)


@pytest.mark.slow
def test_a_small_weight_is_enough_where_only_jax_rounds_to_singles():
    ring, start = Group.cyclic(3), np.array([1e-4, 0], "f")
    k1, observable = Character.momentum(ring, 1), qp.X(0) @ qp.X(1)
    assert 1e-8 < pt.symmetry_qnode(ring, ansatz, 1, k1)(2.0 * start) < 1e-6
    energy = pt.projected_expval(ring, ansatz, observable, 1, k1)
    with jax.enable_x64(False):
        found = jax.jit(energy)(2 * start)
        empty = pt.projected_expval(ring, uniform, observable, 1, k1)
        assert np.isnan(jax.jit(jax.vmap(empty))(np.linspace(0.1, 3, 10, dtype="f"))).all()
    assert found == pytest.approx(energy(2 * start.astype(float)), abs=2e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"observable": np.eye(16)}, "qp.Hermitian"),
        ({"observable": qp.FermiC(0) * qp.FermiA(0)}, "qp.jordan_wigner"),
        ({"observable": qp.Z(4)}, "wires 0 to 3"),
        ({"observable": 1j * qp.Z(0)}, "must be Hermitian"),
        ({"observable": np.nan * qp.Z(0)}, "finite"),
        ({"observable": qp.RX(0.3, 0)}, "must be Hermitian"),
        ({"observable": qp.Hermitian(np.diag([np.inf, 1]), 0)}, "finite"),
        ({"prepare": H, "observable": ansatz}, "observable must be a PennyLane operator"),
        ({"prepare": qp.BasisState([1] * 8, range(8))}, "width=2 .* num_work_wires=4"),
        ({"character": 1}, r"Character.momentum\(group, 1\)"),
        ({"character": Character.spin(4, 0)}, "another group"),
        ({"spin_flip": True}, "1, -1 or None"),
        ({"spin_flip": 1, "fermionic": True}, "does not commute"),
        ({"fermionic": "yes"}, "True or False"),
        ({"standard_error": 1}, "True or False"),
        ({"width": 30, "device": "lightning.qubit"}, "needs 123 qubits"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.projected_expval(**{"group": RING, "prepare": ansatz, "observable": H} | changes)
