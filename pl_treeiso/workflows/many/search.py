"""Finding a tree or a molecule in a database."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Unpack

from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.execution.requests import Request, read_collection
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.trees import Format, TreeLike, as_tree
from pl_treeiso.workflows.many.run import new_result, run_collection


def search(
    query: TreeLike,
    trees: Iterable[TreeLike],
    rooted: bool = True,
    config: Config = None,
    executor: Executor | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
    output: PathLike | None = None,
    format: Format | None = None,
    **settings: Unpack[SettingsByName],
) -> list[int]:
    """The indices of the trees that are isomorphic to the query.

    Each tree that has the query's size and labels is tested by a circuit. The other arguments and
    the errors are those of :func:`~pl_treeiso.classify`.

    >>> pt.search("((a,b),c);", ["(c,(b,a));", "((a,c),b);", "(a,b);"], labels="leaves")
    [0]
    >>> pt.search("OCC", ["COC", "CCO", "C(C)O"], format="smiles")
    [1, 2]
    """
    chosen = load_settings(config, **settings)
    wanted, given = as_tree(query, format), read_collection(trees, format, "search")
    if output is not None:
        check_writable(output)
    request = Request.of([wanted, *given.values()], rooted, chosen)
    survey = new_result("search", request, [-1, *given])
    run_collection(survey, request, executor, progress, output)
    return survey.answer[0][1:]
