"""Finding a tree, a molecule or a graph in a database, which is read one record at a time."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Unpack

from pl_treeiso.devices.config import Config, Settings, SettingsByName, load_settings
from pl_treeiso.execution.batches import BatchRunner
from pl_treeiso.execution.inputs import Input, check_not_an_input, python_inputs, warn_of_inputs
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.graphs.arguments import GraphLike, as_tree_or_graph
from pl_treeiso.graphs.records import ReadOptions
from pl_treeiso.results.collection import CollectionResult, IndexList, Progress
from pl_treeiso.results.recorder import Output
from pl_treeiso.trees import Format
from pl_treeiso.workflows.many.run import find_classes, run_collection
from pl_treeiso.workflows.many.scan import Scan
from pl_treeiso.workflows.many.sorting import Sorter
from pl_treeiso.workflows.many.stages import with_stage_note


def search(
    query: GraphLike,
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
    shared_taxa: bool = False,
    **settings: Unpack[SettingsByName],
) -> IndexList[int]:
    """The indices of the trees, molecules or graphs that are isomorphic to the query.

    Each item that has the query's counts is tested by a circuit. A file or an iterator is read as
    the search goes, and only the matches are kept. The other arguments, the attributes of the list
    and the errors are those of :func:`~pl_treeiso.classify`.

    Args:
        shared_taxa: compare the query with each tree on the taxa that both have. A tree that
            shares fewer than three, or four without roots, is no match.

    >>> pt.search("((a,b),c);", ["(c,(b,a));", "((a,c),b);", "(a,b,c);"], labels="leaves")
    [0]
    >>> pt.search("c1ccccc1O", ["COC", "OC1=CC=CC=C1", "C1CCCCC1O"], format="smiles")
    [1]
    """
    chosen = load_settings(config, **settings)
    options = ReadOptions(format, None, column, normalize, parent, burnin, collapse)
    if output is not None:
        check_writable(output)
        check_not_an_input(output, [query])
    wanted = as_tree_or_graph(query, options=replace(options, column=None, burnin=0))
    inputs, notes = python_inputs(trees, options, "search", output)
    scan = Scan(Input(wanted, -1, wanted.name), inputs, rooted, chosen, shared_taxa, notes)
    scan.when_read = warn_of_inputs
    return _run(scan, executor, progress, output).answer


def search_inputs(
    query: Input,
    inputs: Iterable[Input],
    rooted: bool,
    settings: Settings,
    *,
    shared_taxa: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    output: Output = None,
    notes: Sequence[str] = (),
) -> CollectionResult:
    """Search some inputs. ``notes`` are those of their sources, once all have been read."""
    scan = Scan(query, inputs, rooted, settings, shared_taxa, notes)
    return _run(scan, executor, progress, output)


def _run(
    scan: Scan, executor: Executor | None, progress: Progress | None, output: Output
) -> CollectionResult:
    result, target = scan.result, scan.target.preferring_sparse()
    if output is not None or target.traits.remote:
        # The record of a run lists all its candidates before the first circuit.
        return run_collection(scan.whole(), target, executor, progress, output)

    runner = BatchRunner(result, target, executor)
    sorter, matches = Sorter(runner, progress), [0]
    for part in scan.parts(lambda: progress and progress(result.total, sorter.tested)):
        runner.result, sorter.placed = part, result.total - len(part.items)
        find_classes(sorter)
        runner.offset += len(part.items) - 1
        for i in part.matches:
            matches.append(len(result.items))
            result.add(part.items[i], part.indices[i], part.names[i], part.titles[i])
        result.add_costs_of(part)
    result.classes = [matches]
    result.notes = with_stage_note(result.notes, result.stages, target)
    sorter.placed = result.total
    sorter.report()
    return result
