from collections import Counter
from itertools import combinations, product

import numpy as np
import pennylane as qp
import pytest
from scipy.stats import unitary_group

import pl_treeiso as pt
from tests import oracles


def convert(orbitals, electrons, extra_width=0, work=0):
    """The operator after the occupation wires, and the wires of its registers."""
    total, _ = pt.FirstQuantize.wire_counts(orbitals, electrons)
    data = range(orbitals, orbitals + total + extra_width * electrons)
    registers = np.reshape(data, (electrons, -1)).tolist()
    return pt.FirstQuantize(range(orbitals), registers, range(data.stop, data.stop + work)), data


def check(orbitals, electrons, **options):
    operator, data = convert(orbitals, electrons, **options)
    group, rng = pt.PermutationGroup.symmetric(electrons), np.random.default_rng(orbitals)
    vector, expected = np.zeros(2**orbitals, complex), Counter()
    for occupied in combinations(range(orbitals), electrons):
        weight = vector[sum(2 ** (orbitals - 1 - p) for p in occupied)] = complex(
            *rng.normal(size=2)
        )
        terms = oracles.symmetrized_basis(group, occupied, len(data) // electrons, signed=True)
        expected.update({bits: weight * amplitude for bits, amplitude in terms.items()})
    norm = np.linalg.norm(vector)
    found = pt.amplitudes([qp.StatePrep(vector / norm, range(orbitals)), operator], data)
    oracles.assert_same_terms(found, {bits: value / norm for bits, value in expected.items()})


@pytest.mark.slow
@pytest.mark.parametrize("orbitals", [1, 2, 3, 4, 5, 6, 8, 9])
def test_every_determinant_at_once(orbitals):
    for electrons in range(1, min(orbitals, 5) + 1):
        check(orbitals, electrons)


def test_longer_registers_and_more_work_wires():
    check(5, 3, extra_width=2, work=1)
    check(7, 6, work=30)


def test_the_signs_are_those_of_jordan_and_wigner():
    """A basis rotation of the occupations is that matrix on each electron."""
    matrix = unitary_group.rvs(4, random_state=1)
    operator, data = convert(4, 3)
    gates = [qp.BasisState([1, 1, 0, 1], range(4)), qp.BasisRotation(range(4), matrix), operator]
    expected = oracles.symmetrized_vectors(
        pt.PermutationGroup.symmetric(3), matrix[[0, 1, 3]], signed=True
    )
    np.testing.assert_allclose(oracles.dense(pt.amplitudes(gates, data)), expected, atol=1e-12)


def test_wire_counts():
    counts = [pt.FirstQuantize.wire_counts(*each) for each in product([2, 8, 9], [1, 2])]
    assert counts == [(1, 0), (2, 0), (3, 0), (6, 0), (4, 0), (8, 0)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((range(3), [[4], [5]]), "3 orbitals need registers of 2 wires"),
        ((range(1), [[4], [5]]), r"more electrons \(2\) than spin orbitals \(1\)"),
        ((range(2), [[1]]), "Wire 1 is in both occupation_wires and registers"),
        ((range(2), [[2], [3, 4]]), "same, positive number"),
        ((range(2), []), "same, positive number"),
        ((range(2), 2), "list of lists"),
        ((range(2), {"first": [2], "second": [3]}), "list of lists"),
        ((range(2), [[2]], [2]), "Wire 2 is in both"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.FirstQuantize(*arguments)


@pytest.mark.parametrize("counts", [(4, 0), (0, 1), (2.0, 1), (2, 3), (10**6, 2), (2000, 2000)])
def test_wire_counts_refuses(counts):
    with pytest.raises(pt.TreeisoError, match=r"orbitals|electrons"):
        pt.FirstQuantize.wire_counts(*counts)
