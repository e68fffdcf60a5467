import json
from collections import Counter
from itertools import combinations, combinations_with_replacement

import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from tests import oracles
from tests.data import DATA, needs

Group = pt.PermutationGroup
S2, S3 = Group.symmetric(2), Group.symmetric(3)


def build(group, width, character=None, method="auto", repeats=False, spare=0):
    data, work = pt.SymmetrizeSorted.wire_counts(group, width, method, repeats)
    registers = [range(start, start + width) for start in range(0, data, width)]
    work_wires = range(data, data + work + spare)
    return pt.SymmetrizeSorted(group, registers, work_wires, character, method, repeats)


def superpose(lists, width):
    """Gates for a superposition of the lists, which leave no trace of which is which."""
    strings = ["".join(format(value, f"0{width}b") for value in each) for each in lists]
    weights = np.exp(1j * np.arange(len(lists))) * np.arange(1, len(lists) + 1)
    weights /= np.linalg.norm(weights)
    bits = (len(lists) - 1).bit_length() or 1
    names, data = [f"name {i}" for i in range(bits)], range(len(strings[0]))
    gates = [qp.StatePrep(weights, names, pad_with=0)]
    for place, string in enumerate(strings):
        name = list(map(int, format(place, f"0{bits}b")))
        gates += [qp.ctrl(qp.X(wire), names, name) for wire in data if string[wire] == "1"]
    for place, string in enumerate(strings):
        ones = (
            wire for wire, bit in zip(names, format(place, f"0{bits}b"), strict=True) if bit == "1"
        )
        gates += [qp.ctrl(qp.X(wire), data, list(map(int, string))) for wire in ones]
    return gates, weights


def check(group, lists, width, character=None, **options):
    gates, weights = superpose(lists, width)
    expected = Counter()
    for values, weight in zip(lists, weights, strict=True):
        for bits, amplitude in oracles.symmetrized_basis(group, values, width, character).items():
            expected[bits] += weight * amplitude
    operator = build(group, width, character, **options)
    found = pt.amplitudes([*gates, operator], wires=range(group.degree * width))
    oracles.assert_same_terms(found, expected)


def least_lists(group, count, values, seed):
    rng, elements = np.random.default_rng(seed), [each for each, _ in oracles.elements(group)]
    drawn = (rng.permutation(values)[: group.degree] for _ in range(count))
    return sorted({min(map(tuple, each[elements].tolist())) for each in drawn})


@pytest.mark.slow
@needs("groups.json")
def test_every_small_group():
    known = json.loads((DATA / "groups.json").read_text())
    chosen = [each for each in known if each["set"] == "small" and int(each["order"]) <= 1000]
    assert len(chosen) > 50
    for seed, each in enumerate(chosen):
        group = Group(each["generators"], each["degree"])
        lists = least_lists(group, 2, 16, seed)
        check(group, lists, 4, method="chain", spare=seed % 4)
        check(group, lists, 4, "sign", spare=seed % 3)


@given(
    st.lists(st.permutations(range(5)), max_size=2),
    st.sampled_from([None, "sign"]),
    st.integers(0, 3),
    st.integers(0, 99),
)
def test_random_groups(generators, character, spare, seed):
    group = Group(generators, 5)
    check(group, least_lists(group, 3, 8, seed), 3, character, method="chain", spare=spare)


@pytest.mark.parametrize("group", [Group.cyclic(7), Group.cyclic(8), Group.dihedral(6)], ids=str)
def test_rings(group):
    check(group, least_lists(group, 4, 16, seed=1), 4, "sign")


@pytest.mark.slow
@pytest.mark.parametrize("character", [None, "sign"])
@pytest.mark.parametrize("method", ["chain", "insertion", "network"])
@pytest.mark.parametrize("n", range(1, 8))
def test_all_orders(n, method, character):
    lists = list(combinations(range(8), n))[:: 1 if n < 3 else 5][: 28 if n < 6 else 2]
    check(Group.symmetric(n), lists, 3, character, method=method, spare=n % 3)


@pytest.mark.slow
def test_a_full_network_of_eight():
    check(Group.symmetric(8), [(0, 2, 3, 7, 8, 9, 12, 15)], 4, "sign", method="network")


@pytest.mark.parametrize("spare", range(0, 18, 3))
def test_auto_with_any_number_of_work_wires(spare):
    check(Group.symmetric(6), [(0, 1, 5, 17, 30, 31)], 5, "sign", spare=spare)


@pytest.mark.parametrize(("n", "width"), [(1, 1), (2, 1), (2, 2), (3, 2), (4, 2), (5, 1), (9, 1)])
@pytest.mark.parametrize("spare", [0, 2])
def test_repeats_on_every_list(n, width, spare):
    lists = list(combinations_with_replacement(range(2**width), n))
    if n < 9:
        check(Group.symmetric(n), lists, width, repeats=True, spare=spare)
    else:
        for ones in (0, 1, 4):
            found = pt.amplitudes(
                [*map(qp.X, range(n - ones, n)), build(Group.symmetric(n), 1, repeats=True)],
                wires=range(n),
            )
            strings = [format(v, "09b") for v in range(2**n) if v.bit_count() == ones]
            oracles.assert_same_terms(found, dict.fromkeys(strings, len(strings) ** -0.5))


@pytest.mark.parametrize("method", ["chain", "insertion", "network"])
def test_an_unsorted_list_gives_nothing_symmetric(method):
    operator = build(S3, 2, method=method)
    found = pt.amplitudes([qp.BasisState([1, 0, 0, 1, 1, 1], range(6)), operator], operator.wires)
    clean = {bits[:6]: value for bits, value in found.items() if "1" not in bits[6:]}
    symmetric = oracles.symmetrized_basis(S3, [1, 2, 3], 2)
    assert abs(sum(clean.get(bits, 0) for bits in symmetric)) < 1e-12
    assert len(clean) < len(found)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"group": [[1, 0]]}, "must be a PermutationGroup"),
        ({"registers": [[0]]}, "needs 2 lists of wires"),
        ({"registers": [[0], [1, 5]]}, "same, positive number"),
        ({"registers": [[0], [0]]}, "Wire 0 is in both"),
        ({"work_wires": [1]}, "Wire 1 is in both"),
        ({"work_wires": []}, "needs 1 work wire"),
        ({"method": "network"}, "needs 3 work wires"),
        ({"method": "netwrok"}, "Did you mean 'network'"),
        ({"method": "paper"}, "Unknown method"),
        ({"character": -1}, "None or 'sign'"),
        ({"repeats": "yes"}, "True or False"),
        ({"repeats": True, "character": "sign"}, "cannot be antisymmetrized"),
        ({"repeats": True, "group": Group([], 2)}, "pt.SymmetryTest"),
        ({"repeats": True, "method": "chain"}, "needs distinct values"),
        ({"method": "network", "group": Group([], 2)}, "only the full symmetric group"),
        ({"group": S3, "registers": [[0], [1], [3]]}, "3 distinct values do not fit"),
    ],
)
def test_refusals(changes, message):
    good = {"group": S2, "registers": [[0], [1]], "work_wires": [2]}
    with pytest.raises(pt.TreeisoError, match=message):
        pt.SymmetrizeSorted(**good | changes)


@pytest.mark.parametrize("width", [0, 1.5, None, True])
def test_a_width_is_a_whole_number(width):
    with pytest.raises(pt.TreeisoError, match="width must be a whole number"):
        pt.SymmetrizeSorted.wire_counts(S2, width)
