"""Trees, graphs and groups from a command's arguments."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from pl_treeiso.cli import options
from pl_treeiso.cli.collection_reports import UNREADABLE_FILE
from pl_treeiso.cli.terminal import counted, print_stderr, shorten
from pl_treeiso.devices.config import Settings
from pl_treeiso.errors import TreeisoError
from pl_treeiso.execution.inputs import Input
from pl_treeiso.files import describe
from pl_treeiso.graphs.arguments import load_one
from pl_treeiso.graphs.graph import Graph
from pl_treeiso.graphs.records import InputRecord, ReadOptions, argument_records
from pl_treeiso.graphs.rules import ComparisonRules
from pl_treeiso.trees import Tree

if TYPE_CHECKING:
    from pl_treeiso.groups import PermutationGroup

_LONGEST_NAME = 70
_MOST_FILE_WARNINGS = 5


class _SharedRoot:
    """One ``--root`` for several arguments. Only the readers of graphs ask for it."""

    def __init__(self, name: str) -> None:
        self.name, self.used = name, False

    def __call__(self) -> str | None:
        self.used = True
        return self.name or None


def _read_options(arguments: Sequence[str], given: dict[str, Any]) -> list[ReadOptions]:
    """How to read each argument."""
    if given.get("unrooted"):
        options.reject_if_given(["root"], "has no effect with --unrooted")
    if arguments.count("-") > 1:
        raise click.UsageError("Standard input can be read only once. Give '-' once.")

    def for_each(flag: str) -> list[Any]:
        values = [value or None for value in given[flag]] or [None]
        if len(values) not in (1, len(arguments)):
            raise click.UsageError(
                f"--{flag} was given {len(values)} times. Give it once, or once for each argument."
            )
        return values * (len(arguments) // len(values))

    roots = for_each("root")
    if len(given["root"]) == 1 < len(arguments):
        roots = [_SharedRoot(given["root"][0])] * len(arguments)
    shared = {key: given[key] for key in ("column", "normalize", "parent", "collapse")}
    return [
        ReadOptions(format=format, root=root, burnin=given.get("burnin", 0), **shared)
        for format, root in zip(for_each("format"), roots, strict=True)
    ]


def _check_root_was_used(how: ReadOptions) -> None:
    if isinstance(how.root, _SharedRoot) and not how.root.used:
        raise TreeisoError(
            "--root names a node of a graph or an edge list, and these trees are rooted as "
            "written. Leave it out, or use --unrooted."
        )


def _check_direction(item: Tree | Graph, argument: str, settings: Settings) -> None:
    """Name the edge list that is no tree, and does not say whether its edges have directions."""
    if isinstance(item, Graph) and item.directed is None and settings.directed is None:
        try:
            ComparisonRules.of([item]).reduced(item)
        except TreeisoError as error:
            raise TreeisoError(f"Cannot use {_source(argument)}. {error}") from None


def one_item_each(
    arguments: Sequence[str], given: dict[str, Any], settings: Settings
) -> list[Tree | Graph]:
    """The one tree or graph of each argument."""
    notes: list[str] = []
    ways = _read_options(arguments, given)
    items = [load_one(argument, how, notes) for argument, how in zip(arguments, ways, strict=True)]
    for note in dict.fromkeys(notes):
        print_stderr(f"Note: {note}")
    _check_root_was_used(ways[0])
    for argument, item in zip(arguments, items, strict=True):
        _check_direction(item, argument, settings)
    rules = comparison_rules(items, given, settings)
    for argument, item in zip(arguments, items, strict=True):
        if rules.rooted and isinstance(item, Tree) and not (item.rooted or item.is_molecule):
            try:
                rules.reduced(item)
            except TreeisoError:
                or_else = ", or compare without roots with --unrooted" * (len(items) > 1)
                raise TreeisoError(
                    f"The graph in {_source(argument)} does not say which node is the root. "
                    f"Name one with --root NODE{or_else}."
                ) from None
    return items


def item_for_state(argument: str, given: dict[str, Any], settings: Settings) -> Tree | Graph:
    """The input of a single state. A molecule that is a tree hangs from its first centre."""
    [item] = one_item_each([argument], given, settings)
    if isinstance(item, Tree) and item.is_molecule and not (settings.stereo and item.has_stereo):
        return item.at_centres()[0]
    return item


def comparison_rules(
    items: Sequence[Tree | Graph], given: dict[str, Any], settings: Settings
) -> ComparisonRules:
    """What counts in some items. Unlike a `Request`, it does not wait for PennyLane."""
    choices = settings.labels, settings.suppress, settings.stereo, settings.directed
    return ComparisonRules.of(items, not given.get("unrooted"), *choices)


def read_files(
    files: Sequence[str],
    given: dict[str, Any],
    settings: Settings,
    notes: list[str],
    query: str | None = None,
) -> tuple[Input | None, Iterator[Input]]:
    """The query, and the records of the files, which are read as they are asked for.

    A mistyped argument is refused at once, and so is input without one readable record. What the
    readers have to say is added to `notes`.
    """
    ways = _read_options(files if query is None else [query, *files], given)
    records = _inputs(files, ways[-len(files) :], settings, notes)
    head = []
    for first in records:
        head.append(first)
        if first.value is not None:
            break
    wanted = None
    if query is not None:
        among_molecules = first.value is not None and first.value.is_molecule
        item = load_one(query, replace(ways[0], burnin=0), notes, among_molecules)
        name = f"{query}#{item.number or 1}" if _is_file(query) else _short_name(query)
        wanted = Input(item, -1, name, item.name)
    return wanted, chain(head, records)


def _inputs(
    files: Sequence[str], ways: Sequence[ReadOptions], settings: Settings, notes: list[str]
) -> Iterator[Input]:
    """Every record of every argument. One file among several that cannot be read is skipped."""
    typed = {
        place: list(_named_records(argument, how, notes))
        for place, (argument, how) in enumerate(zip(files, ways, strict=True))
        if not _is_file(argument)
    }
    index, failures = 0, count(1)
    for place, (argument, how) in enumerate(zip(files, ways, strict=True)):
        source, before = _source(argument), index
        try:
            for name, record in typed.get(place) or _named_records(argument, how, notes):
                if record.value is not None:
                    _check_direction(record.value, argument, settings)
                    yield Input(record.value, index, name, record.title or record.value.name)
                    index += 1
                elif record.skip is not None:
                    where = {"source": source, "number": record.number, "line": record.line}
                    skip = where | record.skip._asdict() | {"title": record.title, "name": name}
                    yield Input(None, index, name, record.title, skip)
        except TreeisoError as error:
            if len(files) == 1 or place in typed:
                raise
            kept = f" after {counted(index - before, 'record')}" * (index > before)
            if next(failures) <= _MOST_FILE_WARNINGS:
                print_stderr(f"Warning: Skipped a file{kept}. {error}")
            where = {"source": source, "number": None, "line": None, "title": None}
            skip = where | {"kind": UNREADABLE_FILE, "cause": str(error), "name": argument}
            yield Input(None, index, argument, None, skip)
    if not index:
        raise TreeisoError("No file has a record that can be read. Correct them, or give others.")
    _check_root_was_used(ways[0])


def _named_records(
    argument: str, how: ReadOptions, notes: list[str]
) -> Iterator[tuple[str, InputRecord]]:
    """Each record is named as an argument that would pick it."""
    records = argument_records(argument, how)
    found: Iterable[InputRecord] = records
    source, numbered = argument, True
    if not records.is_file:
        found = list(records)
        source, numbered = _short_name(argument), len(found) > 1
    for record in found:
        yield f"{source}#{record.number}" if numbered else source, record
    notes += [note for note in records.notes if note not in notes]


def _source(argument: str) -> str:
    return "standard input" if argument == "-" else describe(argument)


def _is_file(argument: str) -> bool:
    return argument == "-" or os.path.exists(argument)


def _short_name(argument: str) -> str:
    picks_a_record = os.path.exists(argument.rpartition("#")[0])
    return argument if picks_a_record else shorten(argument, _LONGEST_NAME)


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
