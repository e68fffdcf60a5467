"""SymmetryTest and MeasureSector in every sector, against dense projectors."""

import runpy
from itertools import product

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pl_treeiso as pt
from tests.builders import execute
from tests.data import PROJECT
from tests.sector_oracles import projected, random_state, with_spin

Group, Character = pt.PermutationGroup, pt.Character


def layout(group, width, counts):
    data = group.degree * width
    first, second = data + counts[0], data + sum(counts)
    return np.reshape(range(data), (-1, width)).tolist(), range(data, first), range(first, second)


def symmetry_test(group, character=None, width=1, spare=0, **options):
    controls, work = pt.SymmetryTest.wire_counts(group, character, width=width, **options)
    wires = layout(group, width, (controls, work + spare))
    return pt.SymmetryTest(group, *wires, character, **options), controls


def measure_sector(group, width=1, **options):
    counts = pt.MeasureSector.wire_counts(group)
    return pt.MeasureSector(group, *layout(group, width, counts), **options), counts[0]


def branches(state, operator, measured):
    """The state of the registers for each value of the measured wires. Work wires must be zero."""
    gates = [qp.StatePrep(state, range(len(state).bit_length() - 1)), operator]
    found = execute(qp.device("lightning.qubit", wires=len(operator.wires)), gates, qp.state())
    found = found.reshape(len(state), 2**measured, -1)
    np.testing.assert_allclose(found[:, :, 1:], 0, atol=1e-12)
    return found[:, :, 0].T


def check(group, character, width=1, spare=0, **options):
    state = random_state(group.degree * width)
    test, controls = symmetry_test(group, character, width, spare, **options)
    expected = projected(state, group, character.value, width, **options)
    found = branches(state, test, controls)[0] * test.normalization
    np.testing.assert_allclose(found, expected, atol=1e-12)
    assert 1 - 1e-12 <= test.normalization <= character.dimension


@pytest.mark.slow
@given(st.lists(st.permutations(range(5)), max_size=2), st.data())
def test_any_character_of_any_group(generators, data):
    group = Group(generators, 5)
    options = data.draw(st.sampled_from([{}, {"fermionic": True}, {"spin_flip": -1}]))
    character = data.draw(st.sampled_from(group.characters()[::-1]))
    check(group, character, spare=data.draw(st.integers(0, 1)), **options)


@pytest.mark.parametrize(
    ("group", "width", "options"),
    [
        (Group.symmetric(3), 2, {}),
        (Group.cyclic(3), 2, {"fermionic": True, "spin_flip": 1}),
        (Group.lattice((3, 3)), 1, {"fermionic": True}),
        (Group.lattice((2, 4), point_group=True), 1, {}),
        (Group("(1,2,3,4,5,6,7), (2,3,5)(4,7,6)"), 1, {}),
    ],
    ids=["wide registers", "wide fermions", "torus", "space group", "complex of dimension 3"],
)
def test_every_character(group, width, options):
    for character in group.characters():
        check(group, character, width, **options)


def test_a_plane_wave_has_its_momentum():
    ring, wave = Group.cyclic(5), np.zeros(32, complex)
    wave[[16, 8, 4, 2, 1]] = np.exp(2j * np.pi * 2 * np.arange(5) / 5) / 5**0.5
    np.testing.assert_allclose(branches(wave, *measure_sector(ring))[2], wave, atol=1e-12)
    test = symmetry_test(ring, Character.momentum(ring, 2))
    np.testing.assert_allclose(branches(wave, *test)[0], wave, atol=1e-12)


@pytest.mark.parametrize("qubits", range(1, 9))
def test_total_spin(qubits):
    group, state = Group.symmetric(qubits), random_state(qubits)
    spins = np.arange(qubits % 2 / 2, qubits / 2 + 0.5)
    expected = [with_spin(state, spin) for spin in spins]
    for spin, part in list(zip(spins, expected, strict=True))[:: 1 + (qubits > 6) * 2]:
        test, controls = symmetry_test(group, Character.spin(qubits, spin))
        assert (controls, test.normalization) == (1, 1)
        np.testing.assert_allclose(branches(state, test, 1)[0], part, atol=1e-12)
    if qubits > 2:
        found = branches(state, *measure_sector(group))
        np.testing.assert_allclose(found[: len(spins)], expected, atol=1e-12)
        assert pt.MeasureSector.sectors(group) == {int(s): Character.spin(qubits, s) for s in spins}


@pytest.mark.slow
@pytest.mark.parametrize(("qubits", "ones"), [(13, 4), (16, 2), (33, 1)])
def test_the_spin_of_many_qubits(qubits, ones):
    """A basis state's weight of spin n/2 - r is the dimension of that sector over its orders."""
    operator, labels = measure_sector(Group.symmetric(qubits))
    gates = [*map(qp.X, range(0, 3 * ones, 3)), operator]
    found = execute(qp.device("treeiso.sparse"), gates, qp.probs(range(qubits, qubits + labels)))
    sizes = [Character.spin(qubits, qubits / 2 - r).dimension for r in range(ones + 1)]
    np.testing.assert_allclose(found[qubits // 2 :: -1][: ones + 1], np.divide(sizes, sum(sizes)))


@pytest.mark.parametrize(
    ("group", "width", "fermionic"),
    [
        *((Group.cyclic(n), 1, False) for n in (1, 2, 3, 6, 8, 10)),
        (Group.cyclic(4), 2, True),
        (Group.lattice((2, 3)), 1, True),
        (Group("(0 2 4)(1 3 5), (0 1 2 3 4 5), (0 3)(1 4)(2 5)"), 1, False),
    ],
    ids=str,
)
def test_every_momentum_from_one_circuit(group, width, fermionic):
    state = random_state(group.degree * width)
    found = branches(state, *measure_sector(group, width, fermionic=fermionic))
    expected = np.zeros_like(found)
    for label, character in pt.MeasureSector.sectors(group).items():
        expected[label] = projected(state, group, character.value, width, fermionic=fermionic)
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_spare_label_wires_leave_the_number_as_it_is():
    operator = pt.MeasureSector(Group.cyclic(2), [[0], [1]], ["a", "b"])
    singlet = [qp.X(0), qp.H(0), qp.X(1), qp.CNOT([0, 1])]
    assert list(pt.amplitudes([*singlet, operator], [0, 1, "a", "b"])) == ["0101", "1001"]


def toffolis(group, width=1):
    return pt.resources(symmetry_test(group, None, width, spare=4)[0]).toffoli_count


@settings(max_examples=15)
@given(st.sampled_from([*product(range(2, 5), repeat=2), (2, 7), (3, 5), (2, 2, 3)]), st.randoms())
def test_a_torus_costs_what_its_rings_do_however_it_is_given(shape, random):
    elements = list(Group.lattice(shape))
    sites = random.sample(range(len(elements)), len(elements))
    scrambled = [np.take(sites, each)[np.argsort(sites)] for each in elements]
    random.shuffle(scrambled)
    rings = sum(toffolis(Group.cyclic(n), len(sites) // n) for n in shape)
    assert toffolis(Group.lattice(shape)) <= rings
    assert toffolis(Group(scrambled)) <= 1.25 * rings


@pytest.mark.slow
def test_the_translations_are_found_in_a_space_group():
    assert toffolis(Group.lattice((6, 6))) == 132
    assert toffolis(Group.lattice((6, 6), point_group=True)) == 174
    assert toffolis(Group.automorphisms(nx.grid_2d_graph(6, 6, periodic=True))) == 174
    honeycomb = Group.automorphisms(nx.hexagonal_lattice_graph(4, 4, periodic=True))
    assert toffolis(honeycomb) < 150


def test_the_controls_of_a_whole_level_still_serve():
    torus = Group.lattice((3, 5))
    assert pt.SymmetryTest.wire_counts(torus) == (4, 0)
    group = Group.lattice((5, 5))
    assert pt.SymmetryTest.wire_counts(group) == (6, 0)
    test = pt.SymmetryTest(group, *layout(group, 1, (5, 0)))
    passed = qp.expval(qp.Projector([0] * 5, range(25, 30)))
    assert execute(qp.device("treeiso.sparse"), [qp.X(0), test], passed) == pytest.approx(1 / 25)


def test_a_shift_of_fermions_takes_one_more_toffoli():
    plain, signed = (symmetry_test(Group.cyclic(16), fermionic=each)[0] for each in (False, True))
    assert pt.resources(signed).toffoli_count == pt.resources(plain).toffoli_count + 4


@pytest.mark.slow
def test_a_ring_of_100_and_the_spin_of_64_are_counted():
    ring = Group.cyclic(100)
    assert pt.resources(symmetry_test(ring, Character.momentum(ring, 7))[0]).qubits == 107
    assert pt.resources(measure_sector(ring)[0]).qubits == 107
    assert pt.resources(symmetry_test(Group.symmetric(64), Character.spin(64, 0))[0]).qubits == 80


@pytest.mark.slow
@pytest.mark.parametrize("qubits", [8, 16])
def test_fewer_cnots_than_the_schur_transform_of_ffsim(qubits):
    pytest.importorskip("qiskit")
    script = runpy.run_path(str(PROJECT / "scripts" / "benchmarks" / "bench_sectors.py"))
    assert script["spin_cnots"](qubits) < script["FFSIM"][qubits]


@pytest.mark.parametrize("group", [Group.cyclic(3), Group.symmetric(3)], ids=["C3", "S3"])
def test_they_are_valid_operators(group):
    qp.ops.functions.assert_valid(measure_sector(group)[0], skip_capture=True)
    test, _ = symmetry_test(group, group.characters()[1], spin_flip=1)
    qp.ops.functions.assert_valid(test, skip_capture=True)


@pytest.mark.parametrize("options", [{"width": 2}, {"fermionic": True}])
def test_spin_warns_where_it_is_only_a_partition(options):
    with pytest.warns(UserWarning, match="total spin of single qubits"):
        symmetry_test(Group.symmetric(3), Character.spin(3, 0.5), **options)


S4 = Group.symmetric(4)
QUBITS = [[0], [1], [2], [3]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.SymmetryTest(S4, QUBITS, [4], [], Character.spin(4, 0)), "needs 3 work wires"),
        (lambda: pt.MeasureSector(S4, QUBITS, [4], range(5, 9)), "needs 2 label wires"),
        (lambda: pt.MeasureSector(S4, QUBITS, {4, 5}, range(6, 9)), "not a set"),
        (lambda: pt.MeasureSector(S4, QUBITS, [4, 5]), "needs 3 work wires"),
        (lambda: measure_sector(S4, width=2), "one wire in each register"),
        (lambda: measure_sector(S4, fermionic=True), "no fermions"),
        (lambda: measure_sector(Group.dihedral(4)), "takes an abelian group"),
        (lambda: measure_sector("C4"), "must be a PermutationGroup"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pt.TreeisoError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: measure_sector(Group.symmetric(129)), "limited to 128 qubits"),
        (lambda: symmetry_test(Group.symmetric(200), Character.spin(200, 0)), "128 qubits"),
        (lambda: measure_sector(Group.cyclic(257)), "odd number up to 255"),
        (lambda: symmetry_test(Group.symmetric(9), Character.partition([5, 4]), 2), "21 controls"),
    ],
)
def test_limits(call, message):
    with pytest.raises(pt.LimitError, match=message):
        call()
