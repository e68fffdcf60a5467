import pytest

from pl_treeiso import LimitError, TreeisoError
from pl_treeiso.groups import parse_group


@pytest.mark.parametrize(
    ("texts", "degree", "order"),
    [
        (["S4"], 4, 24),
        ("a_5", 5, 60),
        (["C1"], 1, 1),
        (["D4"], 4, 8),
        (["S3 x C2"], 5, 12),
        (["A2×S1*C3"], 6, 3),
        (["(1,2)", "(1,2,3)"], 3, 6),
        (["[1, 2, 0]"], 3, 3),
        (["[[1, 0], [0, 2, 1]]"], 3, 6),
        (['["(0 1)", "(2 3)"]'], 4, 4),
        (["[ (1,2), (3,4) ]"], 4, 4),
        (["Sym( [ 1 .. 4 ] )"], 4, 24),
        (["Alt( [ 1 .. 5 ] )"], 5, 60),
        (["Symmetric group of order 4! as a permutation group"], 4, 24),
        (["Alternating group of order 4!/2 as a permutation group"], 4, 12),
        (["Cyclic group of order 6 as a permutation group"], 6, 6),
        (["Dihedral group of order 8 as a permutation group"], 4, 8),
    ],
)
def test_names_and_generators(texts, degree, order):
    group = parse_group(texts)
    assert (group.degree, group.order) == (degree, order)


def test_the_degree_and_first_point_are_passed_on():
    assert parse_group(["C2"], degree=3).generators == ((1, 0, 2),)
    assert parse_group(["(1 2)"], first_point=1).generators == ((1, 0),)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([], "No group was given"),
        (["M11"], "Unknown group 'M11'. Give a name"),
        (["S(4)"], "Unknown group"),
        (["S3x"], "Unknown group"),
        (["DihedralGroup(8)"], "counts points, so D4 has order 8"),
        (["Dihedral group of order 4 as a permutation group"], "Unknown group"),
        (["Symmetric group of order 24 as a permutation group"], "Unknown group"),
        (["Sym( [ 2 .. 4 ] )"], "Unknown group"),
        (["S0"], "from 1 up, not 0"),
        (["S3", "C2"], "must stand alone.*S3xC2"),
        (["[1, 0"], "as JSON"),
        (["[" * 100_000], "as JSON"),
    ],
)
def test_bad_names_are_refused(texts, message):
    with pytest.raises(TreeisoError, match=message):
        parse_group(texts)


def test_a_huge_name_is_refused_at_once():
    with pytest.raises(LimitError, match="past the limit of 1,024"):
        parse_group(["S1000000000000"])
