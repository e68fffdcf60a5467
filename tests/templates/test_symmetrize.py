import json
import runpy

import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import oracles
from tests.builders import execute, symmetrize
from tests.data import DATA, PROJECT, needs

Group = pt.PermutationGroup
M11 = "(1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6)"
M12 = M11 + ", (1,12)(2,11)(3,6)(4,8)(5,9)(7,10)"


def known_groups():
    return json.loads((DATA / "groups.json").read_text())


def check_basis(group, values, width, character=None, **options):
    found = pt.amplitudes(*symmetrize(group, values, width, character, **options))
    oracles.assert_same_terms(found, oracles.symmetrized_basis(group, values, width, character))


def check_vectors(group, states, vectors, character=None, **options):
    width = len(vectors[0]).bit_length() - 1
    found = oracles.dense(pt.amplitudes(*symmetrize(group, states, width, character, **options)))
    expected = oracles.symmetrized_vectors(group, vectors, character)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.slow
@needs("groups.json")
def test_every_small_group():
    small = [each for each in known_groups() if each["set"] == "small"]
    chosen = [each for each in small if int(each["order"]) <= 1000]
    assert len(chosen) > 50
    for seed, each in enumerate(chosen):
        group = Group(each["generators"], each["degree"])
        values = np.random.default_rng(seed).permutation(16)[: group.degree].tolist()
        for character in (None, "sign"):
            for spare in (0, 1):
                check_basis(group, values, 4, character, spare=spare)


@given(
    st.lists(st.permutations(range(5)), max_size=2),
    st.permutations(range(8)),
    st.sampled_from([None, "sign"]),
    st.integers(0, 2),
)
def test_random_groups_and_basis_states(generators, values, character, spare):
    check_basis(Group(generators, 5), values[:5], 3, character, spare=spare)


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("character", [None, "sign"])
@pytest.mark.parametrize(
    "group", [Group.symmetric(3), Group.dihedral(4), Group.alternating(4)], ids=["S3", "D4", "A4"]
)
def test_complex_orthonormal_vectors(group, character, spare):
    vectors = oracles.orthonormal(group.degree, 2, seed=group.order)
    check_vectors(group, vectors, vectors, character, spare=spare)


@pytest.mark.parametrize("method", ["chain", "insertion", "paper"])
def test_the_three_kinds_of_state_together(method):
    def bell(wires):
        qp.Hadamard(wires[0])
        qp.CNOT(wires)

    half = np.sqrt(0.5)
    vectors = np.array([[0, 1, 0, 0], [half, 0, 0, half], [-half, 0, 0, half]])
    check_vectors(Group.symmetric(3), [1, bell, list(vectors[2])], vectors, method=method)


@given(
    st.lists(st.sampled_from([0, 0, 1, -1, 1j, 0.3 - 2j, 1e-9]), min_size=8, max_size=8).filter(any)
)
def test_vectors_with_zeros_and_signs_are_prepared_exactly(entries):
    vector = np.array(entries) / np.linalg.norm(entries)
    check_vectors(Group.symmetric(1), [vector], [vector])


def test_tree_states_can_be_symmetrized():
    def tree(text):
        return lambda wires: pt.TreeState(text, wires)

    found = pt.amplitudes(*symmetrize(Group.symmetric(2), [tree("(()())"), tree("((()))")], 2))
    oracles.assert_same_terms(found, {"0110": 0.5**0.5, "1001": 0.5**0.5})


def test_s6_on_lightning():
    group = Group.symmetric(6)
    operator, _ = symmetrize(group, range(6), 3, "sign")
    state = execute(qp.device("lightning.qubit", wires=19), [operator], qp.state())
    expected = oracles.dense(oracles.symmetrized_basis(group, range(6), 3, signed=True))
    np.testing.assert_allclose(state[::2], expected, atol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(("generators", "order"), [(M11, 7920), (M12, 95040)])
def test_mathieu_groups_on_the_sparse_device(generators, order):
    group = Group(generators)
    assert group.order == order
    check_basis(group, range(group.degree), 4)


@pytest.mark.slow
@needs("groups.json")
@pytest.mark.parametrize(("name", "qubits"), [("M24", 121), ("Rubik", 289)])
def test_large_groups_build(name, qubits):
    [each] = [each for each in known_groups() if each["name"].lower() == name.lower()]
    width = (each["degree"] - 1).bit_length()
    operator, _ = symmetrize(Group(each["generators"]), range(each["degree"]), width)
    moves = sum(size - 1 for size in each["orbit_sizes"])
    assert len(operator.wires) == qubits
    assert sum(gate.name.endswith(("RY", "RY)")) for gate in operator.decomposition()) == moves


@given(st.lists(st.integers(0, 3), min_size=1, max_size=5))
def test_bosons_in_basis_states(values):
    check_basis(Group.symmetric(len(values)), values, 2, method="insertion")


def test_repeated_vectors_may_differ_by_a_phase():
    a, b = oracles.orthonormal(2, 1, seed=3)
    vectors = [a, b, 1j * a, b.copy()]
    check_vectors(Group.symmetric(4), vectors, vectors)


@pytest.mark.parametrize("n", [4, 8, 16])
def test_cheaper_than_quantum_fisher_yates(n):
    pytest.importorskip("qiskit")
    script = runpy.run_path(str(PROJECT / "scripts" / "benchmarks" / "bench_cnots.py"))
    qubits, cnots = script["FISHER_YATES"][n]
    one, two = (script["qubits_and_cnots"](n, work) for work in (1, 2))
    assert one[0] < qubits
    assert one[1] < cnots
    assert two[1] <= cnots / (3 if n > 4 else 2)


def test_wire_counts():
    assert pt.Symmetrize.wire_counts(Group.symmetric(4), range(4)) == (8, 1)
    assert pt.Symmetrize.wire_counts(Group.symmetric(4), [0, 0, 1, 1]) == (4, 0)
    assert pt.Symmetrize.wire_counts(Group.symmetric(4), [0, 0, 1, 1], method="insertion") == (4, 6)
    assert pt.Symmetrize.wire_counts(Group([], 2), np.eye(8)[:2]) == (6, 0)
    with pytest.raises(pt.TreeisoError, match="Give width"):
        pt.Symmetrize.wire_counts(Group.symmetric(2), [qp.X, qp.Z])


def nothing(wires):
    pass


PLUS = np.array([1, 1]) / np.sqrt(2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"states": [0, PLUS]}, r"states\[0\] and states\[1\] are not orthogonal.*0\.707107"),
        ({"states": [qp.Hadamard, 1]}, r"states\[0\] and states\[1\] are not orthogonal"),
        ({"states": [0, [np.cos(1e-4), np.sin(1e-4)]]}, "0.999999995"),
        ({"states": [1, [np.cos(1e-4), np.sin(1e-4)]]}, "0.0001"),
        ({"states": [1, 1], "character": "sign"}, "cannot be antisymmetrized"),
        ({"states": [nothing, 0], "character": "sign"}, "cannot be antisymmetrized"),
        ({"states": [1, 1], "method": "chain"}, "Use method 'insertion'"),
        ({"states": [1, 1], "method": "paper"}, "Use method 'insertion'"),
        ({"states": [0, PLUS]}, "pt.SymmetryTest"),
        ({"method": "dicke", "character": "sign"}, "without a sign"),
        ({"method": "dicke", "states": [PLUS, PLUS]}, "needs basis states"),
        ({"method": "insertion", "character": "sign"}, "without a sign"),
        ({"method": "insertion", "group": Group([], 2)}, "only the full symmetric group"),
        ({"states": [0]}, "needs 2 states, but got 1"),
        ({"states": 3}, "must be a list"),
        ({"states": [0, 2]}, "holds 0 to 1"),
        ({"states": [0, -1]}, "holds 0 to 1"),
        ({"states": [0, [0, 2]]}, "norm 2"),
        ({"states": [0, [0, np.nan]]}, "norm nan"),
        ({"states": [0, [0, 1, 0]]}, "has 2 entries"),
        ({"states": [0, 1.0]}, "whole number, a state vector"),
        ({"states": [0, "1"]}, "whole number, a state vector"),
        ({"states": [0, None]}, "whole number, a state vector"),
        ({"states": [0, []]}, "whole number, a state vector"),
        ({"states": [0, lambda wires: qp.X(7)]}, "acts on wire 7"),
        ({"states": [0, lambda wires: qp.probs(wires)]}, "measures"),
        ({"states": [0, lambda wires: qp.BitFlip(0.1, wires)]}, "unitary gates only"),
        ({"states": [0, lambda wires: qp.RX([1, 2], wires)]}, "batch"),
        ({"registers": [[0], [0]]}, r"Wire 0 is in both registers\[0\] and registers\[1\]"),
        ({"registers": [[0], [1, 5]]}, "same, positive number"),
        ({"registers": [[0]]}, "needs 2 lists of wires"),
        ({"work_wires": [1]}, "Wire 1 is in both"),
        ({"work_wires": [], "character": "sign"}, "needs 1 work wire"),
        ({"character": "sgn"}, "None or 'sign'"),
        ({"method": "chian"}, "Did you mean 'chain'"),
        ({"group": [[1, 0]]}, "must be a PermutationGroup"),
    ],
)
def test_refusals(changes, message):
    good = {
        "group": Group.symmetric(2),
        "states": [0, 1],
        "registers": [[0], [1]],
        "work_wires": [2],
    }
    with pytest.raises(pt.TreeisoError, match=message):
        pt.Symmetrize(**good | changes)


def pair(angle):
    states = [0, lambda wires: qp.RY(angle, wires[0])]
    pt.Symmetrize(Group.symmetric(2), states, [[0], [1]], [2])
    return qp.expval(qp.Z(0))


def test_states_are_checked_under_grad():
    with pytest.raises(pt.TreeisoError, match="not orthogonal"):
        jax.grad(qp.QNode(pair, qp.device("default.qubit")))(1.0)


@pytest.mark.slow
def test_auto_is_right_under_jit_whether_or_not_the_states_repeat():
    circuit = jax.jit(qp.QNode(pair, qp.device("default.qubit")))
    assert circuit(0.0) == pytest.approx(1)
    assert circuit(np.pi) == pytest.approx(0)
