import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.combinatorics import DihedralGroup, Permutation

from pl_treeiso import LimitError, PermutationGroup, TreeisoError
from pl_treeiso.groups import cycle_text, cycles, is_odd

permutations = st.integers(1, 14).flatmap(lambda n: st.permutations(range(n)))


@pytest.mark.parametrize(
    ("text", "generators", "first_point"),
    [
        ("(1,2,3)(4,5)", [(1, 2, 0, 4, 3)], 1),
        ("(0 1 2)(3 4)", [(1, 2, 0, 4, 3)], 0),
        ("(1 2 3)", [(0, 2, 3, 1)], 0),
        ("(2,3)", [(0, 2, 1)], 1),
        ("( 1, 2) ( 3, 4)", [(1, 0, 3, 2)], 1),
        ("(1,2), (2,3)", [(1, 0, 2), (0, 2, 1)], 1),
        ("(0 1); (1 2)", [(1, 0, 2), (0, 2, 1)], 0),
        ("(3)(0 1)", [(1, 0, 2, 3)], 0),
        ("(1,2)(3)", [(1, 0, 2)], 1),
        ("(2)", [(0, 1, 2)], 0),
        ("()", [(0,)], 0),
        ("(), (1,2)", [(0, 1), (1, 0)], 1),
        ("Group([ (1,2), (2,3) ]);", [(1, 0, 2), (0, 2, 1)], 1),
        ("Group(())", [(0,)], 0),
        ("[ (1,2)\n  (3,4) ]", [(1, 0, 3, 2)], 1),
        ("(1,2,\\\n3)", [(1, 2, 0)], 1),
        ("Permutation(1, 2)", [(0, 2, 1)], 0),
        ("Permutation(3)(1, 2)", [(0, 2, 1, 3)], 0),
        ("Permutation(10)", [tuple(range(11))], 0),
    ],
)
def test_the_style_of_the_text_gives_the_first_point(text, generators, first_point):
    group = PermutationGroup(text)
    assert (list(group.generators), group.first_point) == (generators, first_point)


@pytest.mark.parametrize(
    ("given", "first_point", "generators"),
    [
        ("(0,1,2)", 0, [(1, 2, 0)]),
        ("(1,2)", 0, [(0, 2, 1)]),
        ("(1 2 3)", 1, [(1, 2, 0)]),
        ("(1,2), (2 3)", 1, [(1, 0, 2), (0, 2, 1)]),
        ([[1, 2, 0]], 1, [(1, 2, 0)]),
    ],
)
def test_a_set_first_point_overrides_the_style_of_text_only(given, first_point, generators):
    assert list(PermutationGroup(given, first_point=first_point).generators) == generators


def test_membership_follows_a_set_first_point_and_otherwise_the_style():
    assert "(1 2)" in PermutationGroup("(1 2)", 3, first_point=1)
    assert "(1 2)" not in PermutationGroup("(1,2)", 3)
    assert "(0 1)" in PermutationGroup("(1,2)", 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(0,1,2)", "has a point 0.*Set the first point to 0"),
        ("(1,2), (2 3)", "mixes GAP's style.*Use one style"),
        (["(1,2)", "(2 3)"], "mixes GAP's style"),
        ("(1,2)(2,3)", "Point 2 appears twice.*disjoint cycles"),
        ("(0 1 0)", "Point 0 appears twice"),
        ("(1,2)\n(3,4)", "unclear whether '.3,4.' starts a new permutation"),
        ("Permutation(0, 1) Permutation(2, 3)", "starts a new permutation"),
        ("(123)", "unclear whether .123. is one fixed point.*Separate the points"),
        ("(12)(34)", "unclear whether .34. is one fixed point"),
        ("(012)", "Separate its points"),
        (" ", "empty. The identity is"),
        ("(1,2", "Cannot read '.1,2' as cycles. Write"),
        ("(1,2 3)", "Cannot read"),
        ("(1,,2)", "Cannot read"),
        ("(-1 2)", "Cannot read"),
        ("(1.5 2)", "Cannot read"),
        ("(a b)", "Cannot read"),
        ("((1,2))", "Cannot read"),
        ("(1,2)*(3,4)", "Cannot read"),
        ("(1,2),,(3,4)", "Cannot read"),
        ("1 2 0", "Cannot read"),
    ],
)
def test_unclear_text_is_refused(text, message):
    with pytest.raises(TreeisoError, match=message):
        PermutationGroup(text)


@pytest.mark.parametrize("first_point", [2, -1, "1", 1.0])
def test_the_first_point_is_0_or_1(first_point):
    with pytest.raises(TreeisoError, match="must be 0 or 1"):
        PermutationGroup("(1,2)", first_point=first_point)


@pytest.mark.parametrize("digits", [12, 5000])
def test_a_huge_point_is_refused_without_building_its_image_list(digits):
    with pytest.raises(LimitError, match="consecutively"):
        PermutationGroup(f"(0 {'9' * digits})")


@pytest.mark.parametrize("show", [str, repr])
def test_a_group_printed_by_sympy_reads_back(show):
    dihedral = DihedralGroup(12)
    assert PermutationGroup(show(dihedral)) == PermutationGroup(dihedral)


@given(permutations, st.sampled_from([0, 1]))
def test_cycle_text_reads_back(images, first_point):
    group = PermutationGroup(cycle_text(images, first_point), len(images))
    assert group.generators == (tuple(images),)


@given(permutations)
def test_cycles_and_signs_agree_with_sympy(images):
    assert cycles(images) == [tuple(cycle) for cycle in Permutation(images).cyclic_form]
    assert is_odd(images) == Permutation(images).is_odd


def test_cycles_start_at_their_least_point_in_ascending_order():
    assert cycles([5, 4, 2, 1, 3, 0]) == [(0, 5), (1, 4, 3)]
    assert cycles([0, 1]) == []
    assert cycle_text([0, 1]) == "()"
