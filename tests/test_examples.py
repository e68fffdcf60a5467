"""The worked examples in ``scripts/`` reach the figures that the docs give."""

import re
import runpy
from pathlib import Path

import pytest
from matplotlib.image import imread

SCRIPTS = Path(__file__).parents[1] / "scripts"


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
