"""``treeiso group --characters`` and ``treeiso symmetrize --character``."""

import json
from pathlib import Path

import numpy as np
import pytest

from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.workflows.symmetrization import BasisSymmetrization
from tests.cli.support import as_json, printed, refusal


def test_the_table_of_s3():
    assert [line.split() for line in printed("group", "S3", "--characters").splitlines()[-9:]] == [
        ["class", "size", "representative"],
        ["c0", "1", "()"],
        ["c1", "2", "(0", "1", "2)"],
        ["c2", "3", "(1", "2)"],
        [],
        ["character", "dimension", "c0", "c1", "c2"],
        ["[3]", "1", "1", "1", "1"],
        ["[2,1]", "2", "2", "-1", "0"],
        ["[1,1,1]", "1", "1", "1", "-1"],
    ]


def test_the_table_as_json_is_orthonormal():
    found = as_json("group", "A4", "--characters")
    values = np.array([each["values"] for each in found["characters"]]) @ [1, 1j]
    sizes = [each["size"] for each in found["classes"]]
    np.testing.assert_allclose(values * sizes @ values.conj().T, 12 * np.eye(4), atol=1e-9)


@pytest.mark.parametrize(("name", "row"), [("C100", "k=25 1 -i"), ("S12", "[11,1] 11 9 -1")])
def test_a_large_table_has_the_values_on_the_generators(name, row):
    assert row.split() in map(str.split, printed("group", name, "--characters").splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["torus3x4", "C1", "D9"])
def test_a_table_fits_the_line(name):
    assert max(map(len, printed("group", name, "--characters").splitlines())) <= 100


def test_a_huge_table_has_names_alone(monkeypatch):
    monkeypatch.setattr("pl_treeiso.cli.characters.MAX_PRINTED_VALUES", 10)
    assert printed("group", "C50", "--characters").splitlines()[-1].split() == ["k=49", "1"]


def test_every_printed_name_of_dimension_one_is_read_back():
    for name in ("S3", "D4", "C1"):
        for each in as_json("group", name, "--characters")["characters"]:
            if each["dimension"] == 1:
                assert as_json("symmetrize", name, "--character", each["name"])["terms"]


def test_a_w_state_with_momentum_is_saved_with_it():
    text = printed(
        "symmetrize", "C4", "--states", "1,0,0,0", "--character", "k=1", "--output", "r.json"
    )
    assert "k=1" in text
    assert printed("verdict", "r.json") == text
    facts = json.loads(Path("r.json").read_text())["request"]
    again = BasisSymmetrization.from_facts(facts, Target.of(Settings())).circuit().run().values
    assert again == pytest.approx({"1000": 0.5, "0100": 0.5j, "0010": -0.5, "0001": -0.5j})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--character", "1"], "as in k=1,0"),
        (["--character", "k=1"], "has 2 generators"),
        (["--character", "k=1,0"], "(g0 g1)^2 is the identity"),
        (["--character", "k=2,0", "--sign"], "either --sign or --character"),
        (["--character", "k=2,0", "--states", "1,1,1,1"], "The sum vanishes"),
        (["--character", "[2,2]"], "another group"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("symmetrize", "D4", *options)
