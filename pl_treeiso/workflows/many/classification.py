"""Sorting many trees into isomorphism classes."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Unpack

from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.execution.requests import Request, read_collection
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.trees import Format, TreeLike
from pl_treeiso.workflows.many.run import new_result, run_collection


def classify(
    trees: Iterable[TreeLike],
    rooted: bool = True,
    config: Config = None,
    executor: Executor | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    output: PathLike | None = None,
    format: Format | None = None,
    **settings: Unpack[SettingsByName],
) -> list[list[int]]:
    """The isomorphism classes of some trees, as lists of indices in order of first appearance.

    An exact simulator runs each tree's circuit once, and tests only trees whose readings agree.
    With shots, n trees in k classes take at most n·k tests. A tree whose size or labels no other
    shares takes no circuit.

    Args:
        trees, rooted, config, format, settings: as in :func:`~pl_treeiso.compare`. Molecules that
            are no trees are in no class, and a warning counts them.
        executor: runs the batches. The result does not depend on it, and if its workers die, the
            remaining batches run in this process. A device that may charge gets them all from this
            process, so that none can reach it twice.
        progress: is called with the numbers of trees placed and of pairs tested so far.
        output: a file for the counts of every test. It is written even if the run ends early.

    Raises:
        InconclusiveError: if a noisy device could not decide some pair.

    >>> pt.classify(["((a,b),c);", "(a,b,c,d);", "(a,(b,c));", "(a,b);"])
    [[0, 2], [1], [3]]
    """
    chosen = load_settings(config, **settings)
    given = read_collection(trees, format, "classify")
    if output is not None:
        check_writable(output)
    request = Request.of(list(given.values()), rooted, chosen)
    survey = new_result("classification", request, list(given))
    run_collection(survey, request, executor, progress, output)
    return survey.answer
