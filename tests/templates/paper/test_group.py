"""Section 5: Algorithms 5 and 6, sifting, and symmetrization as a whole."""

from itertools import permutations, product

import numpy as np
import pytest

import pl_treeiso as pt
from pl_treeiso.templates import paper
from tests import oracles
from tests.builders import symmetrize
from tests.data import needs
from tests.templates.paper.support import GROUPS, each_group, listed_groups, run

each_character = pytest.mark.parametrize("character", [None, "sign"])


def products(group):
    """Every choice of positions in the transversals, with the row form of g_1···g_n."""
    levels = [list(level.values()) for level in group.transversals if len(level) > 1]
    for positions in product(*(range(len(level)) for level in levels)):
        row = list(range(1, group.degree + 1))
        for level, position in zip(levels, positions, strict=True):
            row = [row[point] for point in level[position]]
        yield list(positions), row


def transitive_groups(degree):
    return [g for name, g in listed_groups().items() if name[0] == "T" and g.degree <= degree]


def check_basis_states(group, character):
    values = np.random.default_rng(group.order).permutation(8)[: group.degree].tolist()
    expected = oracles.symmetrized_basis(group, values, 3, signed=bool(character))
    for method in ("paper", "chain"):
        found = pt.amplitudes(*symmetrize(group, values, 3, character, method))
        oracles.assert_same_terms(found, expected)


def check_vectors(group, character):
    vectors = oracles.orthonormal(group.degree, 2, seed=group.order)
    expected = oracles.symmetrized_vectors(group, vectors, signed=bool(character))
    for method in ("paper", "chain"):
        found = pt.amplitudes(*symmetrize(group, vectors, 2, character, method))
        np.testing.assert_allclose(oracles.dense(found), expected, atol=1e-10)


@each_group
def test_algorithm_5_on_every_element(group):
    layout = paper.Layout(paper.TransversalsToRow.wire_counts(group))
    operator, rows = paper.TransversalsToRow(group, **layout), []
    for positions, row in products(group):
        expected = {"transversal_wires": positions, "row_wires": row, "work_wires": 0}
        assert run(operator, layout, transversal_wires=positions) == expected
        rows.append([image - 1 for image in row])
    assert sorted(rows) == sorted(element for element, _ in oracles.elements(group))


@each_group
def test_sifting_on_every_element(group):
    layout = paper.Layout(paper.ClearTransversals.wire_counts(group))
    operator = paper.ClearTransversals(group, **layout)
    for positions, row in products(group):
        expected = {"transversal_wires": [0] * len(positions), "row_wires": row, "work_wires": 0}
        assert run(operator, layout, transversal_wires=positions, row_wires=row) == expected
        assert run(operator.adjoint(), layout, row_wires=row)["transversal_wires"] == positions


@pytest.mark.parametrize("n", range(1, 6))
def test_algorithm_6_on_every_order(n):
    states = [6, 0, 3, 7, 4][:n]
    layout = paper.Layout(paper.UncomputeStateRow.wire_counts(states))
    operator = paper.UncomputeStateRow(states, **layout)
    for row in permutations(range(1, n + 1)):
        held = [states[i - 1] for i in row]
        expected = {"row_wires": [0] * n, "registers": held}
        assert run(operator, layout, row_wires=row, registers=held) == expected


@each_group
@each_character
def test_both_methods_give_the_sum_over_the_group(group, character):
    check_basis_states(group, character)


@pytest.mark.parametrize("name", ["trivial", "S3", "A4"])
@each_character
def test_both_methods_with_random_states(name, character):
    check_vectors(GROUPS[name], character)


@pytest.mark.slow
@needs("groups.json")
@each_character
def test_all_transitive_groups_up_to_degree_6(character):
    groups = transitive_groups(6)
    assert len(groups) == 1 + 2 + 5 + 5 + 16
    for group in groups:
        check_basis_states(group, character)


@pytest.mark.slow
@needs("groups.json")
@each_character
def test_all_transitive_groups_up_to_degree_4_with_random_states(character):
    groups = transitive_groups(4)
    assert len(groups) == 1 + 2 + 5
    for group in groups:
        check_vectors(group, character)
