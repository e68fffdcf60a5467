"""The worked example on netlists."""

import runpy
from operator import eq

import networkx as nx
import pytest

from tests.data import PROJECT


@pytest.mark.slow
def test_the_compiled_adder_is_recognized_and_the_fault_is_found(capsys, tmp_path):
    script = runpy.run_path(str(PROJECT / "scripts" / "examples" / "netlists.py"))
    design, *others = map(script["netlist"], script["CIRCUITS"].values())
    assert [nx.is_isomorphic(design, other, eq) for other in others] == [True, False]

    script["main"](["--plot", str(tmp_path / "netlists.png")])
    compiled, faulty = capsys.readouterr().out.splitlines()
    assert compiled.startswith("compiled: the same netlist, fidelity 1")
    assert faulty.startswith("faulty: another netlist, fidelity 0")
    assert "treeiso.sparse" in faulty
    assert (tmp_path / "netlists.png").stat().st_size > 0
