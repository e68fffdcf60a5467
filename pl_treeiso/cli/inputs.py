"""Trees and groups from a command's arguments."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.terminal import shorten
from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe
from pl_treeiso.trees import Tree, load_tree, load_trees

if TYPE_CHECKING:
    from pl_treeiso.groups import PermutationGroup

_TEXT_NAME = 70


def one_tree_each(arguments: Sequence[str], given: dict[str, Any]) -> list[Tree]:
    """The one tree of each argument."""
    found = _read(arguments, given, lambda *args, **kwargs: [load_tree(*args, **kwargs)])
    return [tree for [tree] in found]


def all_trees(arguments: Sequence[str], given: dict[str, Any]) -> list[Tree]:
    """Every tree of every argument, each named as an argument that would pick it."""
    trees = []
    for argument, found in zip(arguments, _read(arguments, given, load_trees), strict=True):
        whole_file = argument == "-" or os.path.exists(argument)
        source = argument if whole_file or "#" in argument else shorten(argument, _TEXT_NAME)
        for place, tree in enumerate(found, 1):
            name = f"{source}#{place}" if whole_file or len(found) > 1 else source
            trees.append(replace(tree, name=name))
    return trees


def _read(
    arguments: Sequence[str], given: dict[str, Any], load: Callable[..., list[Tree]]
) -> list[list[Tree]]:
    names, unrooted = given["root"], given.get("unrooted")
    if unrooted:
        options.refuse(["root"], "has no effect with --unrooted")
    if arguments.count("-") > 1:
        raise click.UsageError("Standard input can be read only once. Give '-' once.")
    if len(names) not in (0, 1, len(arguments)):
        raise click.UsageError(
            f"--root was given {len(names)} times. Give it once, or once for each argument."
        )
    graphs = 0

    def shared_root() -> str | None:
        nonlocal graphs
        graphs += 1
        return names[0] or None

    shared = len(names) == 1 < len(arguments)
    compared = len(arguments) > 1 or load is load_trees
    found = []
    for place, argument in enumerate(arguments):
        own = (names[place] or None) if names and not shared else None
        root = shared_root if shared else own
        found.append(load(argument, root=root, format=given["format"]))
        if not unrooted and not all(tree.rooted for tree in found[-1]):
            source = "standard input" if argument == "-" else describe(argument)
            or_else = ", or compare without roots with --unrooted" * compared
            raise TreeisoError(
                f"The graph in {source} does not say which node is the root. "
                f"Name one with --root NODE{or_else}."
            )
    if shared and not graphs:
        raise TreeisoError(
            "--root names a node of a graph or an edge list, and these trees are rooted as "
            "written. Leave it out, or use --unrooted."
        )
    return found


def read_group(texts: Sequence[str], given: dict[str, Any]) -> "PermutationGroup":
    from pl_treeiso.groups import parse_group

    group = parse_group(texts, given["degree"], given["first_point"])
    if (states := given.get("states")) and len(states) != group.degree:
        raise TreeisoError(
            f"The group permutes {group.degree} points, and --states lists {len(states)}. "
            "Give one state for each point."
        )
    _keep_compiled_programs()
    return group


def _keep_compiled_programs() -> None:
    """Have JAX cache Schreier–Sims on disk, which saves each later run a compilation."""
    if "jax" in sys.modules or "JAX_COMPILATION_CACHE_DIR" in os.environ:
        return
    with suppress(OSError, RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(home or Path.home() / ".cache", "pl_treeiso")
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        os.environ["JAX_COMPILATION_CACHE_DIR"] = str(folder)
        os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.1")
        warnings.filterwarnings("ignore", "Error .* persistent compilation cache")
