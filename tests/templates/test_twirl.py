import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import oracles

Group = pt.PermutationGroup
RING = Group.cyclic(3)
WORDS = st.tuples(st.sampled_from([1, -1, 0.5j]), st.text("IXYZ", min_size=4, max_size=4))


@given(st.lists(st.permutations(range(4)), max_size=2), st.lists(WORDS, min_size=1, max_size=3))
def test_the_average_of_the_matrices(generators, terms):
    group = Group(generators, 4)
    operator = qp.dot([c for c, _ in terms], [qp.pauli.string_to_pauli_word(w) for _, w in terms])
    tensor = qp.matrix(operator, range(4)).reshape([2] * 8)
    images = [tensor.transpose(*g, *np.add(g, 4)) for g, _ in oracles.elements(group)]
    found = qp.matrix(pt.twirl(operator, group), range(4))
    np.testing.assert_allclose(found, np.mean(images, axis=0).reshape(16, 16), atol=1e-12)


def test_registers_and_other_wires():
    found = pt.twirl(qp.X("a") @ qp.Y("d") @ qp.Z(9), Group.cyclic(2), [["a", "b"], ["c", "d"]])
    expected = 0.5 * (qp.X("a") @ qp.Y("d") + qp.X("c") @ qp.Y("b")) @ qp.Z(9)
    assert found.pauli_rep == expected.pauli_rep


def test_a_matrix_is_expanded():
    assert (
        pt.twirl(qp.Hermitian(np.diag([3, -3]), 1), RING).pauli_rep
        == (qp.Z(0) + qp.Z(1) + qp.Z(2)).pauli_rep
    )


@pytest.mark.slow
def test_a_large_group_is_not_listed():
    assert len(pt.twirl(qp.Z(0) @ qp.Z(1), Group.symmetric(30))) == 435
    with pytest.raises(pt.LimitError, match="50,000 Pauli words"):
        pt.twirl(qp.prod(*map(qp.Z, range(6))), Group.symmetric(30))


@pytest.mark.slow
def test_a_twirled_generator_keeps_the_sector_and_trains():
    def ansatz(x, wires):
        qp.ApproxTimeEvolution(pt.twirl(qp.X(0) / 2, RING), x[0], 1)
        qp.ApproxTimeEvolution(pt.twirl(qp.Z(0) @ qp.Z(1), RING), x[1], 1)

    assert pt.symmetry_qnode(RING, ansatz, 1)([0.3, 0.8]) == pytest.approx(1)

    @qp.qnode(qp.device("lightning.qubit"))
    def magnetization(x):
        ansatz(x, range(3))
        return qp.expval(pt.twirl(qp.Z(0), RING))

    assert jax.grad(magnetization)(np.array([0.3, 0.8]))[0] == pytest.approx(-np.sin(0.1) / 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((qp.RX(0.1, 0), RING), "Twirl its generator"),
        ((qp.X(3), RING), "Give registers"),
        ((np.eye(8), RING), "must be a PennyLane operator"),
        ((RING, qp.X(0)), "must be a PermutationGroup"),
        ((qp.X(0), RING, [[0], [1]]), "needs 3 lists"),
        ((qp.BitFlip(0.1, 0), RING), "no sum of Pauli words"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.twirl(*arguments)
