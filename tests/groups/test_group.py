import pickle
from itertools import islice, permutations

import jax.numpy as jnp
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given as for_any
from hypothesis import settings
from sympy.combinatorics import Permutation

from pl_treeiso import PermutationGroup, Symmetrize, TreeisoError
from tests.groups.examples import M11, compose, elements, generator_lists, moved, sympy_group

S3 = ((1, 0, 2), (1, 2, 0))


@pytest.mark.parametrize(
    "generators",
    [
        [[1, 0, 2], [1, 2, 0]],
        [[1, 0], (1, 2, 0)],
        np.array(S3, np.uint8),
        jnp.array(S3),
        [Permutation(0, 1), Permutation(0, 1, 2)],
        sympy_group(S3),
        ["(1,2)", np.array([1, 2, 0])],
        PermutationGroup(S3),
    ],
)
def test_every_form_of_generators_gives_the_same_group(generators):
    group = PermutationGroup(generators)
    assert group.generators == S3
    assert {type(point) for g in group.generators for point in g} == {int}


@pytest.mark.parametrize("generator", [[1, 2, 0], Permutation(0, 1, 2), iter([[1, 2, 0]])])
def test_one_generator(generator):
    assert PermutationGroup(generator).generators == ((1, 2, 0),)


@pytest.mark.parametrize(
    ("generators", "message"),
    [
        ([[0, 0, 1]], "not an image list, which holds each of 0..2 once"),
        ([[2, 3, 1]], r"For image lists from 1, write \[\[1, 2, 0\]\]"),
        ([[-1, 0]], "not an image list"),
        ([[1.0, 0.0]], "Give a list of integer images"),
        ([[True, False]], "Give a list of integer images"),
        ([[[0, 1], [2, 3]]], "Give a list of integer images"),
        ([{0: 1, 1: 0}], "Give a list of integer images"),
        ({1, 0}, "Give a list of integer images"),
        (None, "Cannot read None as permutations. Give image lists"),
        (5, "Cannot read 5 as permutations"),
        (b"(0 1)", "as permutations"),
    ],
)
def test_bad_generators_are_refused(generators, message):
    with pytest.raises(TreeisoError, match=message):
        PermutationGroup(generators)


@pytest.mark.parametrize("degree", [0, -3, 2.0, "3", True])
def test_bad_degrees_are_refused(degree):
    with pytest.raises(TreeisoError, match="must be an integer from 1 up"):
        PermutationGroup([], degree)
    with pytest.raises(TreeisoError, match="must be an integer from 1 up"):
        PermutationGroup.symmetric(degree)


def test_the_degree_may_add_or_drop_fixed_points_only():
    assert PermutationGroup([[1, 0]], 4).generators == ((1, 0, 2, 3),)
    assert PermutationGroup([[1, 0, 2, 3]], 2).generators == ((1, 0),)
    with pytest.raises(TreeisoError, match=r"from 0, .* need 4 points, but the degree is 3"):
        PermutationGroup("(1 2 3)", 3)


@pytest.mark.parametrize(
    ("constructor", "orders"),
    [
        (PermutationGroup.symmetric, [1, 2, 6, 24, 120, 720, 5040]),
        (PermutationGroup.alternating, [1, 1, 3, 12, 60, 360, 2520]),
        (PermutationGroup.cyclic, [1, 2, 3, 4, 5, 6, 7]),
        (PermutationGroup.dihedral, [1, 2, 6, 8, 10, 12, 14]),
    ],
)
def test_constructors_act_on_the_points_asked_for(constructor, orders):
    groups = [constructor(n) for n in range(1, 8)]
    assert [group.degree for group in groups] == [1, 2, 3, 4, 5, 6, 7]
    assert [group.order for group in groups] == orders


def test_a_direct_product_keeps_the_points_of_trivial_factors():
    factors = PermutationGroup.alternating(2), PermutationGroup(S3), PermutationGroup.cyclic(1)
    assert PermutationGroup.direct_product(*factors).orbit_sizes == (1, 1, 3, 2, 1, 1)


@pytest.mark.parametrize("arguments", [(), ([PermutationGroup(S3)],), ("(0 1)",)])
def test_a_direct_product_takes_groups(arguments):
    with pytest.raises(TreeisoError, match="each as its own argument"):
        PermutationGroup.direct_product(*arguments)


@pytest.mark.parametrize("generators", [[], "()", [[0, 1], [0]]])
def test_the_trivial_group(generators):
    group = PermutationGroup(generators, 2)
    assert (group.order, group.orbit_sizes) == (1, (1, 1))
    assert group.transversals == ({0: (0, 1)}, {1: (0, 1)})
    assert group.contains(["()", [1, 0]]).tolist() == [True, False]
    assert group.factor([0]) == ((0, 1), (0, 1))


def test_an_intransitive_group_with_linked_orbits():
    group = PermutationGroup("(1 2)(4 5)", 7)
    swap = (0, 2, 1, 3, 5, 4, 6)
    assert group.orbit_sizes == (1, 2, 1, 1, 1, 1, 1)
    assert group.transversals[1] == {1: tuple(range(7)), 2: swap}
    assert group.contains([swap, "(1 2)", "(4 5)"]).tolist() == [True, False, False]
    assert [moved(g) for g in group.factor(swap)] == [0, 4, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("permutation", "expected"),
    [
        ([1, 2, 0], True),
        ([1, 0], False),
        ([0], True),
        ("()", True),
        ("(1,2)(3,4)", True),
        (Permutation(0, 1, 2), True),
        (np.array([1, 2, 0, 3, 4]), True),
        ([1, 2, 0, 3, 4, 5, 6], True),
        ("(0 1)(5 6)", False),
        ("(0 1 1000000000000)", False),
    ],
)
def test_membership_on_fewer_or_more_points(permutation, expected):
    assert (permutation in PermutationGroup.alternating(5)) is expected


@pytest.mark.parametrize("form", [list, np.array, jnp.array])
def test_membership_of_a_batch(form):
    group = PermutationGroup("(1,2,3,4,5), (2,3,5,4)")
    everything = list(permutations(range(5)))
    members = {g for g, ok in zip(everything, group.contains(form(everything)), strict=True) if ok}
    assert len(members) == 20
    assert members == elements(group)


def test_a_bad_row_in_an_array_is_refused():
    with pytest.raises(TreeisoError, match=r"\[0, 0, 1\] is not an image list"):
        PermutationGroup(S3).contains(np.array([[0, 1, 2], [0, 0, 1]]))


def test_in_takes_one_permutation():
    with pytest.raises(TreeisoError, match=r"not 2\. Use group\.contains"):
        PermutationGroup(S3).__contains__(S3)


def test_every_element_of_m11_has_its_own_factors():
    group = PermutationGroup(M11)
    members, levels = sorted(elements(group)), group.transversals
    factored = group.factor(np.array(members))
    assert len(members) == group.order == 7920
    assert [compose(*factors) for factors in factored] == members
    assert all(g == levels[i][g[i]] for factors in factored for i, g in enumerate(factors))


def test_a_batch_gives_a_list_whatever_its_length():
    group = PermutationGroup(S3)
    factors = ((1, 0, 2), (0, 1, 2), (0, 1, 2))
    assert group.factor("(0 1)") == group.factor([1, 0]) == factors
    assert group.factor(["(0 1)"]) == group.factor([[1, 0]]) == [factors]
    assert group.factor([]) == group.factor(np.empty((0, 3), int)) == []
    assert group.contains([]).tolist() == []


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 0], "The permutation is not in the group.*Test with `in`"),
        ("(0 1 7)", "The permutation is not in the group"),
        (["(0 1 2)", "(0 1)"], "Item 1 of the batch is not in the group"),
    ],
)
def test_only_members_have_factors(given, message):
    with pytest.raises(TreeisoError, match=message):
        PermutationGroup.alternating(4).factor(given)


@pytest.mark.parametrize(
    ("constructor", "points"), [(PermutationGroup.symmetric, 2), (PermutationGroup.alternating, 3)]
)
@pytest.mark.parametrize("n", [4, 9, 16])
def test_representatives_move_the_fewest_points(constructor, points, n):
    assert {moved(g) for level in constructor(n).transversals for g in level.values()} == {
        0,
        points,
    }


def test_changing_the_transversals_leaves_the_group_alone():
    group = PermutationGroup(S3)
    group.transversals[0].clear()
    assert list(group.transversals[0]) == [0, 1, 2]


def test_groups_are_equal_when_their_degrees_and_generators_are():
    group = PermutationGroup("(1,2), (1,2,3)")
    assert len({group, PermutationGroup(S3)}) == 1
    assert group not in [PermutationGroup(S3, 4), PermutationGroup(S3[::-1]), S3]


def test_a_pickled_group_keeps_its_transversals():
    group = PermutationGroup(M11)
    transversals = group.transversals
    copy = pickle.loads(pickle.dumps(group))
    assert (copy, copy.transversals) == (group, transversals)


def test_repr():
    assert repr(PermutationGroup("(1,2)", 3)) == "PermutationGroup('(1,2)', degree=3)"
    assert repr(PermutationGroup([])) == "PermutationGroup([], degree=1)"
    assert repr(PermutationGroup.cyclic(99)) == "<PermutationGroup of degree 99, generators: 1>"


@pytest.mark.slow
@settings(max_examples=40)
@for_any(generator_lists(max_degree=7))
def test_iteration_gives_each_element_once_in_lexicographic_order(generators):
    group = PermutationGroup(generators)
    assert list(group) == list(group) == sorted(elements(group))


def test_iteration_is_lazy():
    first = list(islice(PermutationGroup.symmetric(100), 1000))
    assert first == list(islice(permutations(range(100)), 1000))
    assert {type(point) for point in first[-1]} == {int}


def test_a_group_stands_for_its_generators_in_a_batch():
    group = PermutationGroup.symmetric(30)
    assert PermutationGroup(group) == group
    assert PermutationGroup.alternating(30).contains(group).tolist() == [False, False]
    with pytest.raises(TreeisoError, match="as a permutation"):
        PermutationGroup([group])


def test_numpy_and_pennylane_do_not_iterate_over_a_group(monkeypatch):
    monkeypatch.setattr(PermutationGroup, "__iter__", lambda _: pytest.fail("It was iterated."))
    group = PermutationGroup.symmetric(2)
    assert group
    assert np.array([group, group]).shape == (2,)

    @qp.qnode(qp.device("default.qubit"))
    def circuit(angle, group):
        qp.RY(angle, "a")
        Symmetrize(group, [0, 1], [[0], [1]], ["w1", "w2"])
        return qp.expval(qp.Z("a") + qp.Z(0))

    angle = qp.numpy.array(0.5)
    assert circuit(0.5, group) == pytest.approx(np.cos(0.5))
    assert qp.grad(circuit, argnums=0)(angle, group) == pytest.approx(-np.sin(0.5))
    assert "Symmetrize" in qp.draw(circuit)(0.5, group)
