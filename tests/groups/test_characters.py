"""Characters against their definitions, small known tables, and GAP where it is installed."""

import json
import shutil
import subprocess
from itertools import product
from math import comb

import jax
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso import LimitError, TreeisoError
from pl_treeiso.groups import Character, PermutationGroup, abelianization, character_table, is_odd
from pl_treeiso.groups.character_argument import as_character
from pl_treeiso.groups.characters import conjugacy_classes
from tests.data import DATA, needs

Group = PermutationGroup
GOLDEN, OMEGA = (1 + 5**0.5) / 2, np.exp(2j * np.pi / 3)


def table(group, elements):
    return np.array([[chi.value(each) for each in elements] for chi in group.characters()], complex)


def assert_same_rows(found, expected):
    distances = abs(found[:, None] - np.array(expected)).max(axis=2)
    assert sorted(distances.argmin(axis=1)) == list(range(len(expected)))
    assert distances.min(axis=1).max() < 1e-9


@pytest.mark.parametrize(
    ("group", "classes", "rows"),
    [
        (
            Group.alternating(4),
            ["()", "(0 1)(2 3)", "(0 1 2)", "(0 2 1)"],
            [[1, 1, 1, 1], [1, 1, OMEGA, OMEGA**2], [1, 1, OMEGA**2, OMEGA], [3, -1, 0, 0]],
        ),
        (
            Group.symmetric(4),
            ["(0 1)", "(0 1)(2 3)", "(0 1 2)", "(0 1 2 3)"],
            [[1, 1, 1, 1], [1, -1, 0, -1], [0, 2, -1, 0], [-1, -1, 0, 1], [-1, 1, 1, -1]],
        ),
        (
            Group.alternating(5),
            ["(0 1)(2 3)", "(0 1 2)", "(0 1 2 3 4)"],
            [[1, 1, 1], [-1, 0, GOLDEN], [-1, 0, 1 - GOLDEN], [0, 1, -1], [1, -1, 0]],
        ),
    ],
    ids=["A4", "S4", "A5"],
)
def test_textbook_tables(group, classes, rows):
    assert_same_rows(np.array([list(map(chi, classes)) for chi in group.characters()]), rows)


@pytest.mark.slow
@given(st.lists(st.permutations(range(5)), max_size=3), st.sampled_from([(), (1, 2, 0), (1, 0)]))
def test_characters_are_complete_orthonormal_and_irreducible(generators, more):
    group = Group([[*each, *(5 + p for p in more)] for each in generators], 8)
    elements, characters = list(group), group.characters()
    values = table(group, elements)
    assert characters[0].is_trivial
    assert [chi.dimension for chi in characters] == values[:, 0].tolist()
    assert sum(chi.dimension**2 for chi in characters) == group.order
    np.testing.assert_allclose(
        values @ values.conj().T / group.order, np.eye(len(values)), atol=1e-9
    )
    # P² = P, read off at the last element g: Σ_x χ(gx) χ(x)* = χ(g) |G|/d.
    shifted = table(group, [[elements[-1][p] for p in each] for each in elements])
    sums = (shifted * values.conj()).sum(axis=1)
    np.testing.assert_allclose(sums * values[:, 0] / group.order, values[:, -1], atol=1e-9)


@pytest.mark.slow
@needs("groups.json")
@pytest.mark.skipif(not shutil.which("gap"), reason="GAP is not installed")
def test_the_tables_of_gap():
    known = json.loads((DATA / "groups.json").read_text())
    small = [each for each in known if 1 < int(each["order"]) <= character_table.MAX_TABLE_ORDER]
    # The usual way to the classes consults libraries of groups, which GAP's core does not have.
    script = "".join(
        f"G := Group(List({each['generators']}, g -> PermList(g + 1)));;\n"
        "SetConjugacyClasses(G, ConjugacyClassesByRandomSearch(G));; T := Irr(G);;\n"
        "C := ConjugacyClasses(CharacterTable(G));;\n"
        f"Print([List(C, c -> ListPerm(Representative(c), {each['degree']}) - 1), "
        'List(T, r -> List(r, x -> CoeffsCyc(x, Conductor(x))))], ";");\n'
        for each in small
    )
    printed = subprocess.run(
        ["gap", "-q", "--bare", "--quitonbreak"],
        input=script,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    answers = printed.replace("\\\n", "").split(";")[:-1]
    assert len(answers) == len(small) > 100
    for each, answer in zip(small, answers, strict=True):
        elements, rows = json.loads(answer)
        expected = [[np.polyval(c[::-1], np.exp(2j * np.pi / len(c))) for c in row] for row in rows]
        assert_same_rows(table(Group(each["generators"], each["degree"]), elements), expected)


def test_classes_have_their_sizes():
    assert conjugacy_classes(Group.alternating(5)).sizes.tolist() == [1, 12, 12, 15, 20]


def test_momenta_follow_the_convention():
    torus = Group.lattice((3, 4))
    chi = Character.momentum(torus, np.array([1, -1]))
    assert chi.momenta == (1, 3)
    assert list(map(chi, torus.generators)) == pytest.approx([OMEGA**-1, 1j])
    assert [each.momenta for each in torus.characters()] == list(product(range(3), range(4)))
    assert chi == Character.from_phases(torus, np.complex64([OMEGA**-1, 1j]))


@pytest.mark.slow
@given(st.lists(st.permutations(range(6)), min_size=1, max_size=3), st.data())
def test_phases_are_accepted_exactly_if_they_multiply(generators, data):
    group = Group(generators)
    orders = [Group([each]).order for each in generators]
    k = [data.draw(st.integers(0, order - 1)) for order in orders]
    phases = np.exp(-2j * np.pi * np.divide(k, orders))
    values, queue, multiplies = {tuple(range(6)): 1}, [tuple(range(6))], True
    for element in queue:
        for generator, phase in zip(generators, phases, strict=True):
            new = tuple(generator[p] for p in element)
            queue += [new] * (new not in values)
            multiplies &= np.isclose(
                values.setdefault(new, phase * values[element]), phase * values[element]
            )
    if multiplies:
        chi = Character.momentum(group, k)
        assert list(map(chi.value, queue[-20:])) == pytest.approx([values[g] for g in queue[-20:]])
    else:
        with pytest.raises(TreeisoError, match="is the identity, but"):
            Character.momentum(group, k)


@pytest.mark.parametrize(
    ("group", "phases", "relation"),
    [
        (Group.cyclic(3), [-1], r"g0\^3 is the identity, but they give it -1"),
        (Group.dihedral(4), [1j, 1], r"\(g0 g1\)\^2 is the identity, but they give it -1"),
        (Group("(0 1), (2 3), (0 1)(2 3)"), [1, 1, -1], "g0 g1 g2 is the identity"),
        (Group("(0 1), (2 3), (0 1)(2 3), (4 5 6), (4 5)"), [1, 1, -1, 1, 1], "some commutators"),
    ],
)
def test_the_relation_that_fails_is_named(group, phases, relation):
    with pytest.raises(TreeisoError, match=relation):
        Character.from_phases(group, phases)


def test_large_groups_need_no_list_of_elements():
    assert Character.spin(64, 3).dimension == comb(64, 29) - comb(64, 28)
    assert Character.spin(64, 31)("(0 1 2)") == 61 - 1  # The fixed points, less one.
    assert Group.cyclic(100).characters()[25](np.roll(range(100), -3)) == 1j
    pairs = Group.direct_product(*[Group.cyclic(2)] * 40)
    assert Character.momentum(pairs, [1] + [0] * 39)("(0 1)(78 79)") == -1
    both = Group.direct_product(Group.symmetric(12), Group.symmetric(12))
    assert Character.from_phases(both, [-1, -1, 1, 1])("(3 7)(12 20)") == -1
    assert len(Group.symmetric(20).characters()) == 627


def test_equal_characters_are_equal_however_they_were_made():
    s3, triangle = Group.symmetric(3), Group.dihedral(3)
    assert (
        as_character(s3, "sign")
        == Character.partition([1, 1, 1])
        == as_character(triangle, [1, -1])
    )
    assert set(s3.characters()) == set(triangle.characters())
    assert Character.spin(3, 0.5) == Character.partition((2, 1, 0)) != Character.spin(3, 1.5)
    assert Character.partition([3]) != as_character(Group.cyclic(3), None)
    first, second = Group.alternating(5).characters(), Group("(0 1 2), (2 3 4)").characters()
    assert [second.count(chi) for chi in first] == [1] * 5


@given(st.permutations(range(6)))
def test_a_column_is_the_sign(permutation):
    assert Character.partition([1] * 6)(permutation) == (-1) ** is_odd(permutation)


def test_a_sign_that_is_never_minus_warns_at_the_caller():
    with pytest.warns(UserWarning, match="Every permutation of this group is even") as caught:
        assert as_character(Group.cyclic(7), "sign").is_trivial
    assert caught[0].filename == __file__


RING = Group.cyclic(4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Character(RING, [1]), "Character.momentum"),
        (lambda: Character.momentum(RING, np.pi / 2), "whole numbers"),
        (lambda: Character.momentum(RING, True), "whole numbers"),
        (lambda: Character.momentum(RING, (1, 0)), "1 generator, .* but got 2"),
        (lambda: Character.momentum(RING, {1}), "not a set"),
        (lambda: Character.momentum(4, 1), "must be a PermutationGroup"),
        (lambda: jax.jit(lambda k: Character.momentum(RING, k))(1), "must be concrete"),
        (lambda: Character.from_phases(RING, [np.pi / 2]), "modulus 1"),
        (lambda: Character.from_phases(RING, [np.nan]), "modulus 1"),
        (lambda: Character.from_phases(RING, ["i"]), "modulus 1"),
        (lambda: Character.partition([3, 5]), "do not increase"),
        (lambda: Character.partition([]), "do not increase"),
        (lambda: Character.partition([2, -1]), "do not increase"),
        (lambda: Character.partition({5: 1}), "not a mapping"),
        (lambda: Character.spin(8, 0.5), "from 0 to 4 in steps of 1"),
        (lambda: Character.spin(3, 1), "from 0.5 to 1.5"),
        (lambda: Character.spin(3, "1/2"), "cannot be '1/2'"),
        (lambda: RING.characters()[1]("(0 1)"), "not in the character's group"),
        (lambda: Character.spin(4, 1)("(0 4)"), "not in the character's group"),
        (lambda: Character.spin(4, 1)(Group.symmetric(4)), "one permutation, not 2"),
        (lambda: as_character(Group.dihedral(4), RING.characters()[1]), "another group"),
        (lambda: as_character(RING, {0: 1}), "not a mapping"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TreeisoError, match=message):
        call()


def test_limits(monkeypatch):
    for group in (Group.alternating(11), Group.direct_product(*[Group.cyclic(2)] * 30)):
        with pytest.raises(LimitError, match="more than 500,000 elements"):
            group.characters()
    with pytest.raises(LimitError, match=r"Character\.partition"):
        Group.symmetric(46).characters()
    monkeypatch.setattr(character_table, "MAX_CLASSES", 4)
    with pytest.raises(LimitError, match="5 conjugacy classes"):
        Group.dihedral(4).characters()
    monkeypatch.setattr(abelianization, "MAX_PRODUCTS", 10)
    abelianization.abelianization.cache_clear()
    with pytest.raises(LimitError, match="relations"):
        Character.momentum(Group.cyclic(18), 1)
