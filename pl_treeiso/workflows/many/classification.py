"""Sorting many trees or graphs into isomorphism classes."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Unpack

from pl_treeiso.devices.config import Config, Settings, SettingsByName, load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.execution.inputs import Input, python_inputs, readable, warn_of_inputs
from pl_treeiso.execution.requests import reducer_for, target_for
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.garbage_collection import rare_garbage_collection
from pl_treeiso.graphs.arguments import GraphLike
from pl_treeiso.graphs.records import ReadOptions
from pl_treeiso.graphs.taxa import notes_on_collection
from pl_treeiso.results.collection import CollectionResult, IndexList, Progress
from pl_treeiso.results.recorder import Output
from pl_treeiso.trees import Format
from pl_treeiso.workflows.many.run import run_collection, saved_settings


def classify(
    trees: Iterable[GraphLike] | os.PathLike[str],
    rooted: bool = True,
    config: Config = None,
    executor: Executor | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    output: PathLike | None = None,
    format: Format | None = None,
    column: str | int | None = None,
    normalize: bool = False,
    parent: bool = False,
    burnin: float = 0,
    collapse: float | None = None,
    **settings: Unpack[SettingsByName],
) -> IndexList[list[int]]:
    """The isomorphism classes of some trees, molecules or graphs, as lists of indices.

    Classes are in order of first appearance. An item whose counts no other shares takes no circuit.
    An exact simulator runs each other item's circuit once, and tests only items whose fingerprints
    agree. With shots, n items in k classes take at most n·k tests.

    Args:
        trees: a list or a pandas Series of what :func:`~pl_treeiso.compare` takes, the ``Path`` of
            a file, or a list of those. An index is a place in the list or among all the files'
            records, from 0. Molecules that cannot be read are in no class, and a warning counts
            them.
        rooted, config, format, normalize, parent, collapse, settings: as in ``compare``.
        executor: runs the batches. The result does not depend on it, and if its workers die, the
            remaining batches run in this process. A device that may charge gets them all from this
            process, so that none can reach it twice.
        progress: is called with the numbers of items placed and of pairs tested so far.
        output: a file for the counts of every test. It is written even if the run ends early.
        column: the name or number of the column to read, in a file that is a table.
        burnin: how many of the first trees of each file to leave out, as a count or a fraction.

    Returns:
        A list, which also has the attributes ``shares`` (of each class, by weight if the trees
        have weights), ``decided`` (how many items ``counting``, ``folding`` and a ``device``
        decided), ``notes``, ``skipped``, ``circuits`` and ``shots``.

    Raises:
        InconclusiveError: if a noisy device could not decide some pair.

    >>> classes = pt.classify(["((a,b),c);", "(a,b,c,d);", "(a,(b,c));", "(a,b);"])
    >>> classes, classes.shares, classes.decided.counting
    ([[0, 2], [1], [3]], [0.5, 0.25, 0.25], 1)
    """
    chosen = load_settings(config, **settings)
    options = ReadOptions(format, None, column, normalize, parent, burnin, collapse)
    if output is not None:
        check_writable(output)
    inputs, notes = python_inputs(trees, options, "classify", output)
    result, target = read_collection(inputs, rooted, chosen, notes)
    warn_of_inputs(result)
    return run_collection(result, target, executor, progress, output).answer


def classify_inputs(
    inputs: Iterable[Input],
    rooted: bool,
    settings: Settings,
    *,
    executor: Executor | None = None,
    progress: Progress | None = None,
    output: Output = None,
    notes: Sequence[str] = (),
) -> CollectionResult:
    """Classify some inputs. ``notes`` are those of their sources, once all have been read."""
    result, target = read_collection(inputs, rooted, settings, notes)
    return run_collection(result, target, executor, progress, output)


@rare_garbage_collection()
def read_collection(
    inputs: Iterable[Input], rooted: bool, settings: Settings, notes: Sequence[str] = ()
) -> tuple[CollectionResult, Target]:
    """A classification before any circuit, and its device."""
    result = CollectionResult("classification", rooted, {})
    for item, each in readable(inputs, result):
        result.add(item, each.index, each.name, each.title)
    items = result.items
    reduce = reducer_for(items, rooted, settings)
    notes = [*notes, *_take_weights(result)]
    for place, item in enumerate(items):
        items[place] = reduce(item)
    target = target_for(settings, reduce.rules)
    result.rooted, result.noun = reduce.rules.rooted, reduce.noun
    result.settings = saved_settings(target)
    result.doubts = reduce.doubts()
    if reduce.rules.labels == "leaves" and result.noun != "molecule":
        result.doubts += notes_on_collection(items, result.noun)
    result.notes = (*reduce.notes(), *notes, *result.doubts)
    return result, target


def _take_weights(result: CollectionResult) -> list[str]:
    weights = [item.weight for item in result.items]
    if (missing := weights.count(None)) == len(weights):
        return []
    result.weights = [1.0 if weight is None else weight for weight in weights]
    others = f" The {missing:,} without one weigh 1 each." * bool(missing)
    return [f"Shares follow the weights ([&W]) of the trees.{others}"]
