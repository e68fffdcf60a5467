"""Named groups skip Schreier–Sims, and get what it would give."""

import pickle
import subprocess
import sys
from math import factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pl_treeiso import LimitError, PermutationGroup
from pl_treeiso.groups import limits, parse_group
from tests.groups.examples import M11, compose, unnamed

WITHOUT_JAX = """
import sys
from pl_treeiso.groups import PermutationGroup, parse_group
square = PermutationGroup.dihedral(4)
for group in [
    PermutationGroup.symmetric(3),
    PermutationGroup.direct_product(square, PermutationGroup.alternating(4)),
    parse_group("C3xD6", degree=12, first_point=1),
]:
    print(group.order, len(list(group)), len(group.transversals), "()" in group)
print("jax" in sys.modules)
"""


def assert_as_from_generators(group):
    general = unnamed(group)
    assert group.orbit_sizes == general.orbit_sizes
    assert repr(group.transversals) == repr(general.transversals)
    member = compose(tuple(range(group.degree)), *group.generators)
    assert member in group
    assert group.factor(member) == general.factor(member)


@pytest.mark.slow
def test_named_groups_do_not_import_jax():
    output = subprocess.check_output([sys.executable, "-c", WITHOUT_JAX], text=True)
    assert output.splitlines() == ["6 6 3 True", "96 96 8 True", "36 36 12 True", "False"]


@pytest.mark.parametrize("family", "SACD")
def test_transversals_are_those_of_the_general_path(family):
    for n in range(1, 17):
        assert_as_from_generators(parse_group(f"{family}{n}"))


@pytest.mark.slow
@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.sampled_from("DSAC"), st.integers(1, 6)), min_size=2, max_size=4),
    st.integers(0, 2),
)
def test_products_on_more_points_too(factors, spare):
    name = "x".join(f"{family}{n}" for family, n in factors)
    assert_as_from_generators(parse_group(name, spare + sum(n for _, n in factors)))


@pytest.mark.slow
def test_a_tie_that_only_the_proof_decides():
    assert_as_from_generators(parse_group("A3xA8xS6xD6"))


def test_the_transversals_of_the_square_and_the_hexagon_stay_as_they_are():
    assert PermutationGroup.dihedral(4).transversals[0][1] == (1, 0, 3, 2)
    assert PermutationGroup.dihedral(6).transversals[0][1] == (1, 2, 3, 4, 5, 0)


def test_a_product_with_an_unnamed_group():
    group = PermutationGroup.direct_product(PermutationGroup.cyclic(3), PermutationGroup(M11))
    assert group.order == 3 * 7920


def test_fixed_points_at_the_end_may_be_dropped():
    assert_as_from_generators(parse_group("S3xA2xC1", degree=3))


def test_points_that_do_not_fit_in_a_byte():
    group = parse_group("C200xD101xS2")
    member = compose(*group.generators)
    assert compose(*group.factor(member)) == member
    assert group.contains(["(301 302)", "(0 256)"]).tolist() == [True, False]


def test_the_order_needs_no_table(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**24)
    group = PermutationGroup.symmetric(1024)
    assert group.order == factorial(1024)
    with pytest.raises(LimitError, match=r"chain would take 1\.00 GiB"):
        group.contains("()")
    with pytest.raises(LimitError, match=r"transversals would take 4\.00 GiB"):
        _ = group.transversals


def test_a_pickle_holds_the_name_and_no_table():
    group = parse_group("S40xD6")
    transversals = group.transversals
    assert "()" in group
    assert len(data := pickle.dumps(group)) < 2000
    assert pickle.loads(data).transversals == transversals
