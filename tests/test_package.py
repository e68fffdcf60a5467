"""The package as a whole: its layers, its public names, and its installation."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys

import networkx as nx
import pytest

import pl_treeiso as pt
from pl_treeiso.devices.config import Settings, SettingsByName
from tests.data import PROJECT

LAYERS = [
    *("groups", "formats", "trees", "graphs", "circuits", "algorithms", "templates", "sparse"),
    *("providers", "devices", "results", "execution", "workflows", "cli"),
]
LEVELS = {layer: level for level, layer in enumerate(LAYERS, 1)}


def module_name(path):
    return ".".join(path.relative_to(PROJECT).with_suffix("").parts).removesuffix(".__init__")


FILES = {module_name(path): path for path in (PROJECT / "pl_treeiso").rglob("*.py")}


def imports(path):
    """The modules that a file names, also inside functions and for type checkers."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in inner)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


GRAPH = nx.DiGraph([(name, other) for name, path in FILES.items() for other in imports(path)])


def test_every_folder_has_its_layer_and_its_tests():
    assert {name.split(".")[1] for name in FILES if name.count(".") > 1} == set(LEVELS)
    assert all((PROJECT / "tests" / layer).is_dir() for layer in LEVELS)


@pytest.mark.parametrize("layer", LEVELS)
def test_imports_point_downward(layer):
    inside = [name for name in GRAPH if f"{name}.".startswith(f"pl_treeiso.{layer}.")]
    found = [other.split(".") for name in inside for other in GRAPH[name]]
    own = {name[1] for name in found if name[0] == "pl_treeiso" and name[1:]} - {layer}
    assert {other for other in own if LEVELS.get(other, 0) >= LEVELS[layer]} == set()
    assert "sympy" not in {name[0] for name in found}
    if layer in ("formats", "trees", "graphs", "groups", "algorithms", "results"):
        reached = {other for name in inside for other in nx.descendants(GRAPH, name)}
        assert reached & {"pennylane", "pennylane.operation", "pennylane.wires"} == set()


def test_no_files_import_each_other():
    assert [part for part in nx.strongly_connected_components(GRAPH) if len(part) > 1] == []


def test_every_public_name_loads_and_is_documented():
    pages = [path for path in (PROJECT / "docs").glob("*.md") if path.stem != "reference"]
    docs = "".join(path.read_text(encoding="utf-8") for path in pages)
    assert [name for name in pt.__all__ if not getattr(pt, name).__doc__ or name not in docs] == []


def test_every_setting_has_its_keyword():
    assert SettingsByName.__annotations__.keys() == Settings.__dataclass_fields__.keys()


PROGRAM = """\
import pl_treeiso as pt
result = pt.compare("(a,b);", pt.Tree.parse("(b,a);"), labels="leaves", shots=100, config="sparse")
pt.Symmetrize(pt.PermutationGroup([[1, 0]]), range(2), [[0], [1]], [2], character="sign")
reveal_type(result.isomorphic)  # bool | None
classes: list[list[int]] = pt.classify(["(a,b);"])
matches: list[int] = pt.search("(a,b);", ["(a,b);"])
reveal_type(pt.classify(["(a,b);"])[:])  # list[list[int]]
reveal_type(pt.classify(["(a,b);"]).shares)  # list[float]
reveal_type(pt.PermutationGroup.symmetric(3).order)  # int
reveal_type(pt.TreeState.wire_counts("(a,b);"))  # tuple[int, int]
reveal_type(pt.resources("(a,b);").gates)  # int
reveal_type(pt.paper.RowToTower.wire_counts(3))  # dict[str, Any]
pt.Symetrize(1, 2, 3)  # attr-defined
pt.compare("()", "()", test="swop")  # arg-type
pt.compare("()", "()", shot=100)  # call-arg
pt.TreeState("()", [], encoding="dense")  # arg-type
pt.Symmetrize("S2", [0, 1], [[0], [1]])  # arg-type
"""


@pytest.mark.slow
def test_a_users_program_has_types_and_its_mistakes_are_found(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM + "".join(f"pt.{name}\n" for name in pt.__all__))
    # In the project's folder, mypy reuses what it has found out about the dependencies.
    command = [sys.executable, "-m", "mypy", "--no-error-summary", tmp_path / "program.py"]
    report = subprocess.run(command, capture_output=True, text=True, cwd=PROJECT).stdout
    found = re.findall(
        r'(?m)program.py:(\d+): (?:error: .*\[(.+)\]|note: Revealed.*"(.+)")$', report
    )
    assert {int(line): code or kind.replace("builtins.", "") for line, code, kind in found} == {
        number: line.split("  # ")[1]
        for number, line in enumerate(PROGRAM.splitlines(), 1)
        if "  # " in line
    }


def python(*arguments, **options):
    run = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


@pytest.mark.slow
def test_using_the_library_leaves_the_settings_of_jax_alone():
    program = (
        "import jax; before = dict(jax.config.values); import pl_treeiso as pt;"
        "[getattr(pt, name) for name in pt.__all__]; pt.PermutationGroup.cyclic(3).order;"
        "print([key for key in before if jax.config.values[key] != before[key]])"
    )
    assert python("-c", program) == "[]\n"


@pytest.mark.slow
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
    arguments = ["compare", "((a,b),c);", "(a,(b,c));", "--config", "sparse", "--json"]
    result = json.loads(python(site / "bin" / "treeiso", *arguments, **outside))
    assert (result["isomorphic"], result["device"]) == (True, "treeiso.sparse")
    shipped = {path.name for path in (site / "pl_treeiso" / "configs").iterdir()}
    assert shipped == {path.name for path in (PROJECT / "configs").iterdir()}
