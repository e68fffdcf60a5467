"""Each piece of advice is followed, and must give the group that it names."""

import json
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation

from pl_treeiso import PermutationGroup, TreeisoError
from pl_treeiso.groups import cycles, parse_group

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SAGE, CYCLES = "cycles from 1, as in Sage and GAP", "cycles from 0"
IMAGES, IMAGES_1 = "image lists from 0", "image lists from 1"


def followed(given, **options):
    """The group that each reading in the error or warning leads to."""
    with pytest.raises((TreeisoError, UserWarning)) as raised:
        PermutationGroup(given, **options)
    groups = {}
    for reading, text, lists in re.findall(
        r"For ([^.]*?), write (?:'(.*?)'|(\[.*?\]))\.", str(raised.value)
    ):
        groups[reading] = PermutationGroup(text or json.loads(lists), **options)
        assert parse_group(text or lists, **options) == groups[reading]
    return groups


def moves(group):
    return [cycles(generator) for generator in group.generators]


@pytest.mark.parametrize(
    ("given", "orders"),
    [
        ([(1, 2, 3), (1, 2)], {SAGE: 6, CYCLES: 6, IMAGES_1: 1}),
        ([[2, 1, 3], [2, 3, 1]], {SAGE: 3, CYCLES: 3, IMAGES_1: 6}),
        ([(0, 1), (1, 2)], {CYCLES: 6}),
        ([[(1, 2), (3, 4)], [(1, 3)]], {SAGE: 8, CYCLES: 8}),
        ([[(1, 2, 3), (4, 5)], (3, 4)], {SAGE: 120, CYCLES: 120}),
        ([[[0, 1], [2, 3]]], {CYCLES: 2}),
        ("[2, 1, 3]", {SAGE: 3, CYCLES: 3, IMAGES_1: 2}),
        ("Permutation([2, 1, 3])", {SAGE: 3, CYCLES: 3, IMAGES_1: 2}),
        ("[Permutation([2, 1, 3]), Permutation([1, 3, 2])]", {SAGE: 3, CYCLES: 3, IMAGES_1: 6}),
        ("Permutation([(1, 2), (3, 4)])", {SAGE: 2, CYCLES: 2}),
        ("(1,0,2)", {CYCLES: 3, IMAGES: 2}),
        ("((1, 0, 2), (1, 2, 0))", {CYCLES: 3, IMAGES: 6}),
        ("(0,1)(2,3)", {CYCLES: 2}),
        ([[0, 0, 1]], {}),
    ],
)
def test_a_refusal_names_every_reading(given, orders):
    with pytest.raises(TreeisoError):
        PermutationGroup(given)
    assert {reading: group.order for reading, group in followed(given).items()} == orders


@pytest.mark.parametrize(
    ("given", "taken", "orders"),
    [
        ([(0, 1, 2), (0, 1)], IMAGES, {CYCLES: 6, IMAGES: 1}),
        ([[1, 2, 0], [0, 1]], IMAGES, {CYCLES: 6, IMAGES: 3}),
        ([(0, 1, 2)], IMAGES, {CYCLES: 3, IMAGES: 1}),
        ((0, 1, 2), IMAGES, {CYCLES: 3, IMAGES: 1}),
        ("((2, 1, 3), (2, 3, 1))", SAGE, {SAGE: 3, IMAGES_1: 6}),
    ],
)
def test_valid_input_that_looks_like_another_reading_warns(given, taken, orders):
    assert {reading: group.order for reading, group in followed(given).items()} == orders
    with warnings.catch_warnings(action="ignore"):
        assert PermutationGroup(given).order == orders[taken]


def test_a_groups_own_output_does_not_warn():
    trivial = PermutationGroup([[0, 1, 2]])
    assert PermutationGroup(trivial.generators) == PermutationGroup(trivial) == trivial
    assert PermutationGroup(list(PermutationGroup.symmetric(3))).order == 6
    assert PermutationGroup.direct_product(trivial, PermutationGroup.cyclic(2)).order == 2
    assert PermutationGroup([Permutation(2), Permutation(0, 1)]).order == 2


@settings(max_examples=60)
@given(
    st.lists(st.integers(2, 6).flatmap(lambda n: st.permutations(range(1, n + 1))), min_size=1),
    st.sampled_from([None, 0, 1]),
)
def test_each_reading_leads_to_the_generators_that_it_names(rows, first_point):
    rows = rows[:4]
    lowered = [[number - 1 for number in row] for row in rows]
    expected = {IMAGES_1: [Permutation(row) for row in lowered]}
    if first_point != 0:
        expected[SAGE] = [Permutation([row]) for row in lowered]
    if first_point != 1:
        expected[CYCLES] = [Permutation([row]) for row in rows]
    found = followed(list(map(tuple, rows)), first_point=first_point)
    assert {reading: moves(group) for reading, group in found.items()} == {
        reading: list(map(cycles, each)) for reading, each in expected.items()
    }


@settings(max_examples=60)
@given(st.lists(st.lists(st.integers(1, 6), min_size=1, max_size=4, unique=True), max_size=3))
def test_overlapping_cycles_are_multiplied_both_ways(more):
    product = [[0, 1], [1, 2], *more]
    found = followed("".join(f"({' '.join(map(str, cycle))})" for cycle in product))
    assert {reading: moves(group) for reading, group in found.items()} == {
        "separate generators": [cycles(Permutation([cycle])) for cycle in product],
        "a product with the left cycle first": [cycles(Permutation(product))],
        "a product with the right cycle first": [cycles(Permutation(product[::-1]))],
    }


def test_disjoint_cycles_may_be_one_permutation():
    with pytest.raises(TreeisoError, match=r"'\(1,2\), \(3,4\)'.*one permutation, put no comma"):
        PermutationGroup([(1, 2), (3, 4)])


def test_advice_among_text_keeps_its_style():
    with pytest.raises(TreeisoError, match=r"write '\(1,2,3\)'\. For image.*only the lists"):
        PermutationGroup(["(1,2)", (1, 2, 3)])


def test_long_input_gets_recipes():
    with pytest.raises(TreeisoError, match=r"text with commas.*spaces.*1 taken from each") as error:
        PermutationGroup([tuple(range(1, 1000))])
    assert len(str(error.value)) < 400


def test_membership_names_the_readings_too():
    with pytest.raises(TreeisoError, match=r"write '\(2,1,3\)'.*write \[\[1, 0, 2\]\]"):
        PermutationGroup.symmetric(3).contains([(2, 1, 3)])


def test_functions_of_one_image_list_do_not_ask_for_text_alone():
    with pytest.raises(TreeisoError, match=r"if they are images from 1\. If they are a cycle"):
        cycles([2, 3, 1])


@pytest.mark.parametrize(
    ("given", "way_out"),
    [
        ("(1 2 3)", "3. If the points count from 1, set the first point to 1. If not, raise"),
        ("(0 1 3)", "3. Raise the degree"),
        ("(1,2,4)", "3. Raise the degree"),
        ([[0, 2, 3, 1]], "^The generators need 4 points, but the degree is 3. Raise"),
    ],
)
def test_the_first_point_is_blamed_for_a_low_degree_only_if_it_can_be(given, way_out):
    with pytest.raises(TreeisoError, match=way_out):
        PermutationGroup(given, 3)
