"""The package as a whole: its layers, its public names, and its installation."""

import ast
import json
import os
import shutil
import subprocess
import sys

import pytest

import pl_treeiso as pt
from tests.data import PROJECT

LAYERS = ["circuits", "algorithms", "templates", "devices", "results", "workflows", "cli"]
LEVELS = {"trees": 1, "groups": 1} | {layer: level for level, layer in enumerate(LAYERS, 2)}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module.split(".")
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


@pytest.mark.parametrize("layer", LEVELS)
def test_imports_point_downward(layer):
    found = [
        name for path in (PROJECT / "pl_treeiso" / layer).rglob("*.py") for name in imports(path)
    ]
    own = {name[1] for name in found if name[0] == "pl_treeiso" and name[1:]} - {layer}
    assert {other for other in own if LEVELS.get(other, 0) >= LEVELS[layer]} == set()
    assert "sympy" not in {name[0] for name in found}
    assert LEVELS[layer] > 1 or "pennylane" not in {name[0] for name in found}


def test_every_public_name_loads_and_is_documented():
    docs = "".join(path.read_text(encoding="utf-8") for path in (PROJECT / "docs").glob("*.md"))
    assert [name for name in pt.__all__ if not getattr(pt, name).__doc__ or name not in docs] == []


def python(*arguments, **options):
    run = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_using_the_library_leaves_the_settings_of_jax_alone():
    program = (
        "import jax; before = dict(jax.config.values); import pl_treeiso as pt;"
        "[getattr(pt, name) for name in pt.__all__]; pt.PermutationGroup.cyclic(3).order;"
        "print([key for key in before if jax.config.values[key] != before[key]])"
    )
    assert python("-c", program) == "[]\n"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_outside_the_checkout(source, tmp_path):
    pytest.importorskip("pip")
    pytest.importorskip("hatchling")
    offline = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
    if source == "wheel":
        python("-m", "pip", "wheel", *offline, "--wheel-dir", tmp_path, PROJECT)
        [origin] = tmp_path.glob("*.whl")
    elif shutil.which("git") and (PROJECT / ".git").exists():
        origin = f"git+{PROJECT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    python("-m", "pip", "install", *offline, "--target", site, origin)

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert python("-c", "import pl_treeiso as p; print(p.__file__)", **outside).startswith(
        str(site)
    )
    arguments = ["compare", "((a,b),c);", "(a,(b,c));", "--device", "treeiso.sparse", "--json"]
    assert json.loads(python(site / "bin" / "treeiso", *arguments, **outside))["isomorphic"] is True
