"""Symmetrize and SymmetrizeSorted with any character of dimension one, and with repeated states."""

from collections import Counter
from functools import reduce

import jax
import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.algorithms import repeats
from tests import oracles
from tests.builders import symmetrize
from tests.sector_oracles import projected

Group, Character = pt.PermutationGroup, pt.Character
S2, RING = Group.symmetric(2), Group.cyclic(4)
SPINS = Group.direct_product(S2, S2)
GENERATORS = st.lists(st.permutations(range(5)), max_size=2)


def phases(group):
    return st.sampled_from([chi for chi in group.characters()[::-1] if chi.dimension == 1])


def basis_sum(group, character, values, width):
    total = Counter()
    for element, _ in oracles.elements(group):
        bits = "".join(format(values[k], f"0{width}b") for k in np.argsort(element))
        total[bits] += np.conj(character(element))
    norm = np.linalg.norm(list(total.values()))
    return {bits: amplitude / norm for bits, amplitude in total.items()} if norm > 1e-9 else None


def check_vectors(group, character, vectors, **options):
    width = len(vectors[0]).bit_length() - 1
    expected = projected(reduce(np.kron, vectors), group, character, width)
    if (norm := np.linalg.norm(expected)) < 1e-9:
        with pytest.raises(pt.TreeisoError, match=r"sum vanishes"):
            symmetrize(group, vectors, width, character, **options)
        return
    found = oracles.dense(pt.amplitudes(*symmetrize(group, vectors, width, character, **options)))
    np.testing.assert_allclose(found, expected / norm, atol=1e-12)


@pytest.mark.slow
@given(
    GENERATORS, st.permutations(range(8)), st.sampled_from(["chain", "paper", "frames"]), st.data()
)
def test_distinct_states_with_any_phases(generators, values, method, data):
    group = Group(generators, 5)
    character, spare = data.draw(phases(group)), data.draw(st.integers(0, 1))
    found = pt.amplitudes(*symmetrize(group, values[:5], 3, character, method, spare))
    oracles.assert_same_terms(found, basis_sum(group, character, values, 3))


@given(GENERATORS, st.lists(st.integers(0, 2), min_size=5, max_size=5), st.data())
def test_repeated_basis_states_under_any_group(generators, values, data):
    group = Group(generators, 5)
    character = data.draw(phases(group))
    if expected := basis_sum(group, character, values, 2):
        oracles.assert_same_terms(pt.amplitudes(*symmetrize(group, values, 2, character)), expected)
    else:
        with pytest.raises(pt.TreeisoError, match="sum vanishes"):
            symmetrize(group, values, 2, character)


@pytest.mark.slow
@given(
    st.sampled_from([RING, SPINS, Group.dihedral(4), Group("(0 1)(2 3)"), Group("(0 1 3)")]),
    st.lists(st.integers(0, 2), min_size=4, max_size=4),
    st.data(),
)
def test_repeated_vectors_under_any_group(group, kinds, data):
    basis = oracles.orthonormal(3, 2, seed=1)
    vectors = [basis[kind] * 1j**place for place, kind in enumerate(kinds)]
    check_vectors(group, data.draw(phases(group)), vectors)


def test_a_w_state_with_momentum():
    found = pt.amplitudes(*symmetrize(RING, [1, 0, 0, 0], 1, [-1j]))
    oracles.assert_same_terms(found, {"1000": 0.5, "0100": 0.5j, "0010": -0.5, "0001": -0.5j})


def test_one_determinant_for_each_spin_whose_orbitals_overlap():
    orbitals = [*oracles.orthonormal(2, 2, seed=1), *oracles.orthonormal(2, 2, seed=2)]
    check_vectors(SPINS, Character.from_phases(SPINS, [-1, -1]), orbitals)
    assert pt.Symmetrize.wire_counts(SPINS, [0, 1, 0, 1], "sign") == (4, 1)


def test_the_papers_method_compares_states_across_orbits():
    with pytest.raises(pt.TreeisoError, match="needs orthogonal states"):
        symmetrize(SPINS, [0, 1, 0, 1], 1, method="paper")
    with pytest.raises(pt.TreeisoError, match="not orthogonal"):
        symmetrize(SPINS, [0, 1, 2, np.ones(4) / 2], 2, method="paper")


@pytest.mark.parametrize("point_group", [False, True])
def test_work_wires_let_a_torus_move_by_factors(point_group):
    torus = Group.lattice((3, 4), point_group)
    character, values = torus.characters()[1], np.random.default_rng(0).permutation(16)[:12]
    few, many = (symmetrize(torus, values, 4, character, spare=spare) for spare in (1, 4))
    oracles.assert_same_terms(pt.amplitudes(*many), basis_sum(torus, character, values, 4))
    assert pt.resources(many[0]).toffoli_count < pt.resources(few[0]).toffoli_count * 0.6


def test_vectors_move_by_factors_too():
    torus = Group.lattice((2, 3))
    vectors = [np.kron(a, b) for a in oracles.orthonormal(2, 1, 0) for b in np.eye(4)[:3]]
    check_vectors(torus, Character.momentum(torus, (1, 1)), vectors, spare=3)


def test_a_product_of_symmetric_groups_goes_factor_by_factor():
    group = Group.direct_product(Group.symmetric(20), Group.symmetric(3))
    cost = pt.resources(group, [0, 1] * 10 + [0, 1, 2], character=[1, 1, -1, 1])
    assert (cost.method, cost.work_qubits) == ("chain+dicke", 1)
    mixed = Group("(0 2), (0 2)(1 3 4), (1 3)")
    found = pt.amplitudes(*symmetrize(mixed, [0, 1, 1, 0, 0], 1, [-1, -1, 1]))
    chi = Character.from_phases(mixed, [-1, -1, 1])
    oracles.assert_same_terms(found, basis_sum(mixed, chi, [0, 1, 1, 0, 0], 1))


@pytest.mark.slow
def test_traced_states_may_repeat_under_frames():
    def overlap(angle, method, character=None):
        states = [lambda wires, k=k: qp.RY(angle + np.pi * (k == 0), wires[0]) for k in range(3)]
        pt.Symmetrize(Group.cyclic(3), states, [[0], [1], [2]], range(3, 15), character, method)
        return qp.expval(qp.Z(0))

    circuit = qp.QNode(overlap, qp.device("lightning.qubit"))
    found = jax.jit(jax.value_and_grad(lambda angle: circuit(angle, "frames")))(0.4)
    assert found == pytest.approx((np.cos(0.4) / 3, -np.sin(0.4) / 3))
    with pytest.raises(Exception, match="give one object for both"):
        jax.jit(lambda angle: circuit(angle, "frames", [np.exp(2j * np.pi / 3)]))(0.4).item()


def test_the_smallest_dicke_state_needs_no_work_wire():
    assert list(pt.amplitudes(pt.Symmetrize(S2, [1, 0], [[0], [1]]))) == ["01", "10"]


def sorted_terms(group, character, values, width, spare):
    data, work = pt.SymmetrizeSorted.wire_counts(group, width)
    registers = np.reshape(range(data), (-1, width)).tolist()
    operator = pt.SymmetrizeSorted(group, registers, range(data, data + work + spare), character)
    start = [qp.BasisState(value, wires) for value, wires in zip(values, registers, strict=True)]
    return pt.amplitudes([*start, operator], range(data))


@pytest.mark.slow
@given(GENERATORS, st.permutations(range(8)), st.data())
def test_sorted_lists_with_any_phases(generators, values, data):
    group = Group(generators, 5)
    character, least = data.draw(phases(group)), min([values[k] for k in g] for g in group)
    found = sorted_terms(group, character, least, 3, spare=0)
    oracles.assert_same_terms(found, basis_sum(group, character, least, 3))


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("shape", [(3, 3), (2, 6), (3, 5)])
def test_sorted_lists_on_a_torus(shape, spare):
    torus = Group.lattice(shape)
    character, values = Character.momentum(torus, (1, 2)), range(torus.degree)
    found = sorted_terms(torus, character, values, 4, spare)
    oracles.assert_same_terms(found, basis_sum(torus, character, values, 4))


def test_a_character_of_a_higher_dimension_is_refused():
    s3, registers, chi = Group.symmetric(3), [[0, 1], [2, 3], [4, 5]], Character.partition([2, 1])
    with pytest.raises(pt.TreeisoError, match="has dimension 2"):
        pt.Symmetrize(s3, range(3), registers, [6], chi)
    with pytest.raises(pt.TreeisoError, match="has dimension 2"):
        pt.SymmetrizeSorted(s3, registers, range(6, 12), chi)


def test_too_many_orders_are_refused(monkeypatch):
    monkeypatch.setattr(repeats, "MAX_ORDERS", 3)
    with pytest.raises(pt.LimitError, match="more than 3 distinct orders"):
        symmetrize(RING, [1, 0, 0, 0], 1)


def test_operators_go_by_their_labels():
    first, second = qp.BasisState([0, 1], ["a", "b"]), qp.BasisState([0, 1], ["b", "a"])
    found = pt.amplitudes(pt.Symmetrize(S2, [first, second], [[0, 1], [2, 3]], [4]), range(4))
    assert list(found) == ["0110", "1001"]
    with pytest.raises(pt.TreeisoError, match="unclear"):
        pt.Symmetrize(S2, [qp.I("b") @ qp.X("a"), 0], [[0, 1], [2, 3]], [4])


@pytest.mark.parametrize("argument", ["states", "registers", "wires"])
@pytest.mark.parametrize("given", [{0, 1}, {0: 1, 1: 0}, nx.path_graph(2), b"\0\1", S2])
def test_only_a_list_passes_for_one(argument, given):
    arguments = {"states": [0, 1], "registers": [[0, 1], [2, 3]], "work_wires": {4}}
    pt.Symmetrize(S2, **arguments)
    arguments |= {"registers": [given, [2, 3]]} if argument == "wires" else {argument: given}
    with pytest.raises(pt.TreeisoError, match="must be a list"):
        pt.Symmetrize(S2, **arguments)


def test_the_nodes_of_a_graph_serve_as_wires():
    assert pt.SwapTest("c", nx.path_graph("ba").nodes, [0, 1]).wires.labels[1:3] == ("b", "a")
