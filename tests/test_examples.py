"""The worked examples in ``scripts/`` reach the figures that the docs give."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import pl_treeiso as pt
from tests import oracles

pytestmark = pytest.mark.slow

SCRIPTS = Path(__file__).parents[1] / "scripts" / "examples"


@pytest.fixture
def run(tmp_path, capsys):
    def run(script, *arguments):
        picture = tmp_path / "plot.png"
        runpy.run_path(str(SCRIPTS / script))["main"]([*arguments, "--plot", str(picture)])
        assert imread(picture).std() > 0
        return capsys.readouterr().out

    return run


def number(pattern, text):
    return float(re.search(pattern, text)[1])


def test_hartree_fock(run):
    text = run("hartree_fock.py")
    trained = number(r"trained +(\S+)", text)
    assert trained == pytest.approx(number(r"qp.qchem +(\S+)", text), abs=1e-6)
    assert trained == pytest.approx(-1.126743, abs=1e-6)
    assert number(r"start +(\S+)", text) > trained + 1


def test_train_ansatz(run):
    text = run("train_ansatz.py")
    names = ("pruned", "ansatz", "folded", "exact")
    pruned, ansatz, folded, exact = (number(rf"{name} +(\d+) CNOTs", text) for name in names)
    assert 3 == pruned < ansatz < folded < exact
    assert number(r"ansatz .* swap test (\S+)", text) >= 0.999
    assert number(r"pruned .* swap test (\S+)", text) >= 0.999


def test_symmetric_states(run):
    assert run("symmetric_states.py").splitlines() == [
        "Dicke state D(4, 2)",
        "  24 orders in the group: 1.000000000000 to 1.000000000000",
        "Dihedral state of a 4-gon",
        "  8 orders in the group: 1.000000000000 to 1.000000000000",
        "  16 orders outside it: 0.000000000000 to 0.000000000000",
    ]


def test_first_quantization(run):
    _, h2, h4 = re.split(r"H\d:", run("first_quantization.py", "--molecules", "H2", "H4"))
    for text in (h2, h4):
        energy = number(r"first quantized +(\S+)", text)
        assert energy == pytest.approx(number(r"second quantized +(\S+)", text), abs=1e-8)
        assert energy == pytest.approx(number(r"full CI +(\S+)", text), abs=1e-4)
        assert number(r"norm (\S+),", text) > 0.05
        assert number(r"gradient .* (\S+) apart", text) < 1e-8
    assert number(r"first quantized +(\S+)", h2) == pytest.approx(
        number(r"CI +(\S+)", h2), abs=1e-8
    )
    assert number(r"full CI +(\S+)", h2) == pytest.approx(-1.137276, abs=1e-6)


def test_lithium_hydride_is_trained_to_chemical_accuracy(run):
    text = run("first_quantization.py", "--molecules", "LiH")
    assert "28 qubits, 92 angles" in text
    assert number(r"full CI +(\S+)", text) == pytest.approx(-7.8824, abs=1e-4)
    assert 0 <= number(r"(\S+) mHa above", text) < 1
    assert number(r"gradient .* (\S+) apart", text) < 1e-8


def test_graph_states(run):
    _, *rows, same, other = run("graph_states.py").splitlines()
    for terms, found, expected in (row.split()[-3:] for row in rows):
        assert found == expected == f"{1 / int(terms):.6f}"
    assert rows[-1].split()[:2] == ["rigid", "720"]
    assert (same[-8:], other[-8:]) == ("1.000000", "0.000000")


def test_both_slater_circuits_prepare_the_same_state():
    script = runpy.run_path(str(SCRIPTS.with_name("benchmarks") / "bench_slater.py"))
    orbitals, registers = script["case"](3, 3)
    expected = oracles.symmetrized_vectors(pt.PermutationGroup.symmetric(3), orbitals, signed=True)
    for name in ("by_vectors", "by_rotation"):
        found = pt.amplitudes(script[name](orbitals, registers), range(9))
        np.testing.assert_allclose(oracles.dense(found), expected, atol=1e-10)
