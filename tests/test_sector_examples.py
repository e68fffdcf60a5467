"""The projected VQE examples reach the energies of exact diagonalization."""

import re
import runpy

import pytest
from matplotlib.image import imread

from tests.data import PROJECT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("script", "arguments", "numbers", "allowed"),
    [
        ("sector_ring.py", ["--momenta", "1"], [-2.45873851] * 2, 2e-8),
        ("sector_torus.py", ["--k", "1", "1"], [-3.969] * 2, 2e-5),
        ("sector_hubbard.py", ["--u", "4"], [-2.102748, -1.806424, 0.296325, 0.296325], 2e-6),
    ],
)
def test_example(script, arguments, numbers, allowed, tmp_path, capsys):
    main = runpy.run_path(str(PROJECT / "scripts" / "examples" / script))["main"]
    main([*arguments, "--plot", str(tmp_path / "plot.png")])
    found = map(float, re.findall(r"-?\d\.\d+", capsys.readouterr().out))
    assert list(found) == pytest.approx(numbers, abs=allowed)
    assert imread(tmp_path / "plot.png").std() > 0
