"""Values and gradients of symmetry_qnode, against the sum over the group."""

from functools import reduce

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
import pytest
from pennylane import numpy as anp

import pl_treeiso as pt
from tests import oracles
from tests.gradients import assert_slopes

Group = pt.PermutationGroup
S2, S3 = Group.symmetric(2), Group.symmetric(3)
POINT = np.array([0.7, -0.4])


def ansatz(x, wires):
    for place, wire in enumerate(wires):
        qp.RY(x[0] * (place + 1), wire)
    qp.CRX(x[1], [wires[0], wires[-1]])
    qp.CNOT(wires[:2])


def group_sum(group, width, character, x):
    wires = range(group.degree * width)
    state = qp.matrix(ansatz, wire_order=wires)(x, wires)[:, 0].reshape([2**width] * group.degree)
    terms = [
        (sign if character else 1) * np.vdot(state, state.transpose(element))
        for element, sign in oracles.elements(group)
    ]
    return np.mean(terms).real


@pytest.mark.slow
@pytest.mark.parametrize(
    ("group", "width", "character", "settings"),
    [
        (S3, 1, None, {}),
        (S3, 2, "sign", {"num_work_wires": 1}),
        (Group.cyclic(5), 1, None, {"device": "treeiso.sparse"}),
        (Group.dihedral(4), 1, "sign", {"fold": True}),
        (Group.alternating(4), 1, None, {"diff_method": "parameter-shift"}),
        (S2, 2, "sign", {"config": {"device": "default.qubit"}}),
    ],
)
def test_value_and_gradient(group, width, character, settings):
    weight = pt.symmetry_qnode(group, ansatz, width, character, **settings)
    value, gradient = jax.jit(jax.value_and_grad(weight))(POINT)
    assert value == pytest.approx(group_sum(group, width, character, POINT), abs=1e-12)
    assert_slopes(gradient, lambda x: group_sum(group, width, character, x), POINT)


@pytest.mark.slow
def test_autograd_and_vmap():
    weight = pt.symmetry_qnode(S3, ansatz, width=1)
    assert_slopes(qp.grad(weight)(anp.array(POINT)), lambda x: group_sum(S3, 1, None, x), POINT)
    points = jnp.array([POINT, 2 * POINT])
    np.testing.assert_allclose(
        jax.jit(jax.vmap(weight))(points), [group_sum(S3, 1, None, x) for x in points]
    )


@pytest.mark.parametrize("character", [None, "sign"])
def test_overlapping_states_give_a_permanent_or_a_determinant(character):
    vectors = [oracles.orthonormal(1, 2, seed)[0] for seed in range(3)]
    gram = np.conj(vectors) @ np.transpose(vectors)
    expected = sum(
        (sign if character else 1) * gram[range(3), element].prod()
        for element, sign in oracles.elements(S3)
    )
    state = qp.StatePrep(reduce(np.kron, vectors), list("abcdef"))
    assert pt.symmetry_qnode(S3, state, 2, character)() == pytest.approx(expected.real / 6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "device", ["lightning.qubit", "treeiso.sparse", "qiskit.aer", "braket.local.qubit"]
)
def test_shots_on_each_device(device):
    pytest.importorskip(
        {"qiskit": "pennylane_qiskit", "braket": "braket.pennylane_plugin"}.get(
            device[:6], "pennylane"
        )
    )
    weight = pt.symmetry_qnode(S3, ansatz, 1, device=device, shots=4000, seed=1)
    assert weight(POINT) == pytest.approx(group_sum(S3, 1, None, POINT), abs=0.04)


@pytest.mark.parametrize("fold", [False, True])
def test_fixed_states(fold):
    slater = pt.Symmetrize(S3, [0, 1, 3], [[0, 1], [2, 3], [4, 5]], [6], "sign")
    assert pt.symmetry_qnode(S3, slater, 2, "sign", fold=fold)() == pytest.approx(1)
    assert pt.symmetry_qnode(S3, slater, 2, fold=fold)() == pytest.approx(0)
    assert pt.symmetry_qnode(S3, qp.BasisState([0, 1, 1], range(3)), fold=fold)() == pytest.approx(
        1 / 3
    )
    assert pt.symmetry_qnode(S2, lambda wires: qp.X(wires[0]), 1, fold=fold)() == pytest.approx(0.5)
    assert pt.symmetry_qnode(S2, "((()))", fold=fold)() == pytest.approx(0.5)


def test_the_settings_choose_a_trees_state():
    tree, group = "((a,b),c);", Group.symmetric(2)
    data, work = pt.TreeState.wire_counts(tree, labels="leaves")
    state = pt.TreeState(tree, range(data), range(data, data + work), labels="leaves")
    expected = pt.symmetry_qnode(group, state, data // 2)()
    assert pt.symmetry_qnode(group, tree, labels="leaves")() == pytest.approx(expected)
    with pytest.raises(pt.TreeisoError, match="do not make 2 registers"):
        pt.symmetry_qnode(group, tree, data // 2)


def test_the_trivial_group_fixes_every_state():
    assert pt.symmetry_qnode(Group([], 2), ansatz, 1)(POINT) == pytest.approx(1)


def test_a_wide_state_goes_to_the_sparse_device():
    weight = pt.symmetry_qnode(Group.cyclic(12), lambda wires: qp.X(wires[0]), width=5)
    assert (weight.device.name, weight()) == ("treeiso.sparse", pytest.approx(1 / 12))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"group": 3}, "must be a PermutationGroup"),
        ({"width": None}, "width=1 for qubits"),
        ({"width": 0}, "width must be a whole number"),
        ({"character": "odd"}, "None or 'sign'"),
        ({"prepare": np.ones(8)}, "qp.StatePrep"),
        ({"prepare": qp.X(0)}, "has 1 wires, but the states have 3"),
        ({"prepare": "((()))"}, "2 wires, which do not make 3 registers of 1"),
        ({"num_work_wires": -1}, "num_work_wires"),
        ({"devcie": "default.qubit"}, "Did you mean 'device'"),
        ({"width": 30, "device": "lightning.qubit"}, "needs 93 qubits"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.symmetry_qnode(**{"group": S3, "prepare": ansatz, "width": 1} | changes)


def test_arguments_that_nothing_takes_are_refused():
    with pytest.raises(pt.TreeisoError, match="without arguments"):
        pt.symmetry_qnode(S2, lambda wires: qp.X(wires[0]), 1)(0.3)
