"""Deciding whether two trees are isomorphic, by running a circuit."""

from typing import Any

from pl_treeiso.devices.config import Config, load_settings
from pl_treeiso.devices.target import Target
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.results.saving import save_comparison
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import as_tree
from pl_treeiso.workflows.experiment import Experiment


def compare(
    a: Any,
    b: Any,
    rooted: bool = True,
    config: Config = None,
    *,
    output: PathLike | None = None,
    **settings: Any,
) -> Comparison:
    """Whether two trees are isomorphic, from the fidelity of their states. Only shape counts.

    Args:
        a, b: each a :class:`~pl_treeiso.Tree`, its text, a networkx graph or a ``Path``.
        rooted: if false, the trees are rooted at their centres, which takes at most two tests.
        config: a TOML file, or a mapping of settings.
        output: a file for the counts and settings. It is written even if the provider fails.
        settings: ``device``, ``shots``, ``seed``, ``encoding``, ``test``, ``fold`` and the other
            keys of a config, which they override.

    >>> result = pt.compare("(((()))(()()))", "((()())((())))")
    >>> result.isomorphic, result.fidelity, result.device, result.qubits
    (True, 1.0, 'lightning.qubit', 22)
    >>> pt.compare("((a,b),c);", "(a,(b,c));", shots=20, seed=1).error_bound == 2**-20
    True
    """
    target = Target.of(load_settings(config, **settings)).seeded()
    if output is not None:
        check_writable(output)
    experiment = Experiment([(as_tree(a), as_tree(b))], bool(rooted), target)
    [record] = experiment.run()
    if output is not None:
        save_comparison(output, record)
    if experiment.failure:
        raise experiment.failure
    return judge(record)
