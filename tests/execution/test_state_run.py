import pytest

import pl_treeiso as pt
from pl_treeiso.devices.config import load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.execution.preparations import Preparation
from pl_treeiso.execution.state_run import StateRun
from pl_treeiso.trees.labels import LabelledTree
from tests import oracles
from tests.builders import symmetrize
from tests.data import PROJECT

S3 = pt.PermutationGroup.symmetric(3)
SLATER = oracles.symmetrized_basis(S3, [0, 1, 2], 3, signed=True)


def listed(most=None, config=None, **settings):
    operator, data = symmetrize(S3, [0, 1, 2], 3, "sign", spare=1)
    return StateRun(
        Preparation(operator.block, len(data)), Target.of(load_settings(config, **settings))
    ).run(most)


@pytest.mark.parametrize("fold", [False, True])
@pytest.mark.parametrize("device", ["lightning.qubit", "default.qubit", "treeiso.sparse"])
def test_amplitudes_keep_their_signs(device, fold):
    listing = listed(device=device, fold=fold)
    oracles.assert_same_terms(listing.values, SLATER)
    assert (listing.qubits_built, listing.qubits) == (11, 8 if fold else 11)
    assert list(listed(2, device=device, fold=fold).values) == sorted(SLATER)[:2]


@pytest.mark.parametrize(
    ("config", "plugin"), [("aer", "pennylane_qiskit"), ("braket-local", "braket")]
)
def test_three_fermions_on_the_plugins(config, plugin):
    pytest.importorskip(plugin)
    listing = listed(config=PROJECT / "configs" / f"{config}.toml", shots=6000, seed=2)
    assert listing.values.keys() == SLATER.keys()
    assert list(listing.values.values()) == pytest.approx([1000] * 6, abs=130)


def test_a_state_too_long_to_list_is_still_counted():
    text = "()"
    for _ in range(100):
        text = f"({text}((()))(()()))" if text != "()" else "(((()))(()()))"
    listing = StateRun(
        Preparation.of_tree(LabelledTree.of(pt.Tree.parse(text)), "compact"),
        Target.of(load_settings()),
    ).run(5)
    assert listing.total == 2**100
    assert list(listing.values.values()) == pytest.approx([2**-50] * 5, rel=1e-9, abs=0)
