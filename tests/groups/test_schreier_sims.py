import json
from functools import cache
from math import factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.combinatorics import Permutation

from pl_treeiso import LimitError, PermutationGroup
from pl_treeiso.groups import compilation, limits
from pl_treeiso.groups.order_bound import orbit_ceilings
from tests.data import DATA, needs
from tests.groups.examples import M12, compose, generator_lists, sympy_group, unnamed, wreath


def sympy_orbit_sizes(generators):
    group, sizes = sympy_group(generators), []
    for point in range(group.degree):
        sizes.append(len(group.orbit(point)))
        group = group.pointwise_stabilizer([point]) if sizes[-1] > 1 else group
    return tuple(sizes)


@pytest.mark.slow
@needs("groups.json")
def test_orders_and_orbit_sizes_equal_gaps():
    records = json.loads((DATA / "groups.json").read_text())
    groups = {r["name"]: PermutationGroup(r["generators"], r["degree"]) for r in records}
    found = {name: (group.order, list(group.orbit_sizes)) for name, group in groups.items()}
    assert len(found) == 120
    assert found == {r["name"]: (int(r["order"]), r["orbit_sizes"]) for r in records}


def test_m12_is_sharply_5_transitive():
    assert PermutationGroup(M12).orbit_sizes == (12, 11, 10, 9, 8, 1, 1, 1, 1, 1, 1, 1)


@pytest.mark.slow
@settings(max_examples=150)
@given(generator_lists())
def test_orders_and_orbit_sizes_agree_with_sympy(generators):
    group = PermutationGroup(generators)
    assert group.order == sympy_group(generators).order()
    assert group.orbit_sizes == sympy_orbit_sizes(generators)


@given(generator_lists(), st.data())
def test_membership_and_factors_agree_with_sympy(generators, data):
    group, oracle = PermutationGroup(generators), sympy_group(generators)
    points = range(group.degree)
    word = data.draw(st.lists(st.sampled_from(generators), max_size=12))
    member = compose(tuple(points), *word)
    near = compose(member, (*points[:-2], *reversed(points[-2:])))
    batch = [member, near, data.draw(st.permutations(points))]
    assert group.contains(batch).tolist() == [oracle.contains(Permutation(g)) for g in batch]
    assert compose(*group.factor(member)) == member


@given(generator_lists())
def test_transversals_hold_members_that_fix_the_earlier_points(generators):
    group, oracle = PermutationGroup(generators), sympy_group(generators)
    assert tuple(map(len, group.transversals)) == group.orbit_sizes
    for i, level in enumerate(group.transversals):
        assert list(level) == sorted(level)
        assert next(iter(level.items())) == (i, tuple(range(group.degree)))
        for j, g in level.items():
            assert g[: i + 1] == (*range(i), j)
            assert oracle.contains(Permutation(g))


@pytest.fixture
def without_seeds(monkeypatch):
    """Make every guess the identity, so that the proof has to find the whole chain."""
    monkeypatch.setattr(
        compilation, "subproducts", lambda _, identity: np.tile(identity, (compilation.SEEDS, 1))
    )


@pytest.mark.usefixtures("without_seeds")
def test_the_result_does_not_depend_on_the_guess():
    @given(generator_lists())
    def check(generators):
        assert PermutationGroup(generators).orbit_sizes == sympy_orbit_sizes(generators)

    check()
    assert PermutationGroup(M12).order == 95040
    assert PermutationGroup(wreath(4, 4)).order == 24**5


@pytest.mark.parametrize(
    ("text", "ceilings"),
    [
        ("(0 1 2 3)", [4, 3, 2, 1]),
        ("(0 1 2), (1 2 3)", [4, 3, 1, 1]),
        ("(0 1), (2 3)", [2, 1, 2, 1]),
        ("(0 1)(2 3)", [2, 1, 1, 1]),
        ("(0 1)(2 3), (0 1)(4 5)", [2, 1, 2, 1, 1, 1]),
    ],
)
def test_the_upper_bound_follows_orbits_and_signs(text, ceilings):
    group = PermutationGroup(text)
    assert orbit_ceilings(group.generators, group.degree) == ceilings


@pytest.mark.slow
def test_a_group_that_needs_more_generators_than_are_guessed():
    swaps = [f"({2 * k} {2 * k + 1})({2 * k + 32} {2 * k + 33})" for k in range(16)]
    assert PermutationGroup(swaps).order == 2**16


@pytest.mark.slow
def test_more_generators_than_points():
    swaps = [f"({i} {j})" for j in range(12) for i in range(j)]
    assert PermutationGroup(swaps * 2).order == 479001600


@pytest.mark.slow
def test_a_full_table_of_representatives_is_enlarged(monkeypatch):
    monkeypatch.setattr(compilation, "FIRST_TABLE_ENTRIES", 16 * 20)
    assert unnamed(PermutationGroup.symmetric(16)).order == 20922789888000
    assert PermutationGroup(M12).order == 95040


@pytest.mark.usefixtures("without_seeds")
def test_a_full_table_of_generators_is_enlarged(monkeypatch):
    capacities = []

    @cache
    def compiled(width, capacity, rows, dtype, compile=compilation._compiled):
        capacities.append(capacity)
        return compile(width, capacity, rows, dtype)

    monkeypatch.setattr(compilation, "_compiled", compiled)
    swaps = [f"({k} {k + 1})" for k in range(15)]
    assert PermutationGroup([*swaps, "(0 2)"]).order == 20922789888000
    assert capacities == [32, 128]


@pytest.mark.slow
def test_degree_256():
    group = unnamed(PermutationGroup.alternating(256))
    assert group.order == factorial(256) // 2
    assert group.contains(["(0 128 255)", "(254 255)"]).tolist() == [True, False]


def test_factors_on_256_points():
    group = unnamed(PermutationGroup.dihedral(256))
    reflection = tuple((7 - point) % 256 for point in range(256))
    assert group.order == 512
    assert compose(*group.factor(reflection)) == reflection


@pytest.mark.slow
def test_points_that_do_not_fit_in_a_byte():
    affine = [[(x + 1) % 257 for x in range(257)], [3 * x % 257 for x in range(257)]]
    group = PermutationGroup(affine)
    member = tuple((5 * x + 256) % 257 for x in range(257))
    assert group.order == 257 * 256
    assert compose(*group.factor(member)) == member
    assert "(0 256)" not in group


def test_the_degree_limit():
    assert PermutationGroup.symmetric(1024).degree == 1024
    with pytest.raises(LimitError, match=r"1,025 points is past the limit of 1,024.*use GAP"):
        PermutationGroup.symmetric(1025)
    with pytest.raises(LimitError, match="1,200 points"):
        PermutationGroup.direct_product(*[PermutationGroup.cyclic(600)] * 2)


def test_a_chain_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2**24)
    with pytest.raises(LimitError, match=r"chain would take 0\.05 GiB, and the limit is 0\.02 GiB"):
        _ = unnamed(PermutationGroup.symmetric(1024)).order


def test_transversals_past_the_memory_limit_leave_the_order_available(monkeypatch):
    group = PermutationGroup(M12)
    assert group.order == 95040
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(LimitError, match=r"transversals would take.*membership are still"):
        _ = group.transversals
    assert "(1,2)" not in group
