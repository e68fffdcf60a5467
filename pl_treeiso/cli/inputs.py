"""Trees and groups from a command's arguments."""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.terminal import shorten
from pl_treeiso.errors import TreeisoError
from pl_treeiso.files import describe
from pl_treeiso.formats.detection import format_of_name
from pl_treeiso.trees import SkippedRecords, Tree, load_tree, load_trees

if TYPE_CHECKING:
    from pl_treeiso.groups import PermutationGroup

_TEXT_NAME = 70
_Loader = Callable[..., list[Tree]]


class Collection(NamedTuple):
    """Trees, each named as an argument that would pick it, and what else their files held."""

    trees: list[Tree]
    titles: list[str | None]
    skipped: list[dict[str, Any]]


def one_tree_each(arguments: Sequence[str], given: dict[str, Any]) -> list[Tree]:
    """The one tree of each argument. A molecule by itself hangs from its first centre."""
    trees = [tree for [tree] in _read(arguments, given, [_load_one] * len(arguments))]
    return trees[0].at_centres()[:1] if len(trees) == 1 and trees[0].is_molecule else trees


def all_trees(files: Sequence[str], given: dict[str, Any], query: str | None = None) -> Collection:
    """Every tree of every argument, after the one tree of the query if there is one."""
    arguments, loaders = list(files), list[_Loader]([load_trees] * len(files))
    if query is not None:
        arguments, loaders = (
            [query, *files],
            [_query_loader(query, files), *[_load_database] * len(files)],
        )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SkippedRecords)
        found = _read(arguments, given, loaders, several=True)

    collection = Collection([], [], [])
    for warning in (each.message for each in caught):
        warnings.warn(warning, stacklevel=1)
        if isinstance(warning, SkippedRecords):
            collection.skipped.extend(
                {"source": warning.source, **r._asdict()} for r in warning.records
            )
    for argument, trees in zip(arguments, found, strict=True):
        whole_file = argument == "-" or os.path.exists(argument)
        source = argument if whole_file or "#" in argument else shorten(argument, _TEXT_NAME)
        for place, tree in enumerate(trees, 1):
            name = f"{source}#{tree.number or place}" if whole_file or len(trees) > 1 else source
            collection.trees.append(replace(tree, name=name))
            collection.titles.append(tree.name)
    return collection


def _load_one(argument: str, **options: Any) -> list[Tree]:
    return [load_tree(argument, **options)]


def _query_loader(query: str, files: Sequence[str]) -> _Loader:
    """Among molecules, a query that names no file is SMILES."""
    is_file = query == "-" or any(map(os.path.exists, (query, query.rpartition("#")[0])))
    if is_file or not all(format_of_name(name) in ("smiles", "sdf") for name in files):
        return _load_one
    return lambda text, root, format: _load_one(text, root=root, format="smiles")


def _load_database(argument: str, root: Any, format: Any) -> list[Tree]:
    """``--format smiles`` is meant for the query where the database is an SDF file."""
    for_query = format == "smiles" and format_of_name(argument) == "sdf"
    return load_trees(argument, root=root, format=None if for_query else format)


def _read(
    arguments: Sequence[str],
    given: dict[str, Any],
    loaders: Sequence[_Loader],
    several: bool = False,
) -> list[list[Tree]]:
    names, unrooted = given["root"], given.get("unrooted")
    if unrooted:
        options.reject_if_given(["root"], "has no effect with --unrooted")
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
    compared = len(arguments) > 1 or several
    found = []
    for place, (argument, load) in enumerate(zip(arguments, loaders, strict=True)):
        own = (names[place] or None) if names and not shared else None
        root = shared_root if shared else own
        found.append(load(argument, root=root, format=given["format"]))
        if not unrooted and not all(tree.rooted or tree.is_molecule for tree in found[-1]):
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
