import json

import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.templates import group_limits
from tests import oracles
from tests.builders import execute
from tests.data import DATA, needs

Group = pt.PermutationGroup


def build(group, width=1, character=None, work=0):
    data = group.degree * width
    controls = range(data, data + pt.SymmetryTest.wire_counts(group)[0])
    registers = np.reshape(range(data), (-1, width)).tolist()
    work_wires = range(controls.stop, controls.stop + work)
    return pt.SymmetryTest(group, registers, controls, work_wires, character)


def check(group, width, character, work):
    """Where the controls read zero, a random entangled state is projected."""
    shape, rng = [2**width] * group.degree, np.random.default_rng(group.order)
    state = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    state /= np.linalg.norm(state)
    terms = [
        (sign if character else 1) * state.transpose(element)
        for element, sign in oracles.elements(group)
    ]
    test = build(group, width, character, work)
    gates = [qp.StatePrep(state.ravel(), range(group.degree * width)), test]
    device = qp.device("lightning.qubit", wires=len(test.wires))
    found = execute(device, gates, qp.state()).reshape(state.size, -1, 2**work)
    np.testing.assert_allclose(found[:, 0, 0], np.mean(terms, axis=0).ravel(), atol=1e-12)
    np.testing.assert_allclose(found[:, :, 1:], 0, atol=1e-12)


@pytest.mark.slow
@needs("groups.json")
def test_every_small_group():
    known = json.loads((DATA / "groups.json").read_text())
    chosen = [each for each in known if each["degree"] <= 7 and int(each["order"]) <= 200]
    assert len(chosen) > 20
    for place, each in enumerate(chosen):
        group = Group(each["generators"], each["degree"])
        check(group, 1, None, work=place % 2)
        check(group, 1, "sign", work=1 - place % 2)


@given(
    st.lists(st.permutations(range(4)), max_size=2),
    st.sampled_from([None, "sign"]),
    st.integers(0, 2),
)
def test_random_groups(generators, character, work):
    check(Group(generators, 4), 2, character, work)


@pytest.mark.parametrize("character", [None, "sign"])
@pytest.mark.parametrize("group", [Group.cyclic(6), Group.cyclic(8), Group.dihedral(9)], ids=str)
def test_rings(group, character):
    check(group, 1, character, work=2)


def test_a_ring_takes_a_rotation_for_each_control():
    cost = pt.resources(build(Group.cyclic(8)))
    assert cost.gate_counts == {"H": 6, "CSWAP": 7 + 6 + 4}


def test_a_work_wire_saves_toffolis():
    bare, helped = (pt.resources(build(Group.symmetric(6), 4, work=work)) for work in (0, 1))
    assert helped.toffoli_count < 0.7 * bare.toffoli_count


def test_further_controls_stay_zero():
    test = pt.SymmetryTest(Group.symmetric(2), [[0], [1]], [2, 3], character="sign")
    found = pt.amplitudes([qp.X(1), test], range(4))
    oracles.assert_same_terms(found, {"0100": 0.5, "1000": -0.5, "0110": 0.5, "1010": 0.5})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"group": "S3"}, "must be a PermutationGroup"),
        ({"registers": [[0], [1]]}, "needs 3 lists of wires"),
        ({"control_wires": [3, 4]}, "needs 3 control wires for this group, but got 2"),
        ({"control_wires": [2, 3, 4]}, "Wire 2 is in both"),
        ({"work_wires": [5]}, "Wire 5 is in both control_wires and work_wires"),
        ({"character": "odd"}, "None or 'sign'"),
    ],
)
def test_refusals(changes, message):
    good = {"group": Group.symmetric(3), "registers": [[0], [1], [2]], "control_wires": [3, 4, 5]}
    with pytest.raises(pt.TreeisoError, match=message):
        pt.SymmetryTest(**good | changes)


def test_a_large_group_is_refused(monkeypatch):
    monkeypatch.setattr(group_limits, "MAX_MOVED_POINTS", 5)
    with pytest.raises(pt.LimitError, match=r"Use a smaller group\.$"):
        build(Group.symmetric(3))
