"""Deciding whether two trees are isomorphic, by running a circuit."""

from dataclasses import asdict, replace
from typing import Unpack

from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.execution.batches import prepare
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.requests import Request
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.results.records import ComparisonRecord
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import Format, TreeLike, as_tree
from pl_treeiso.workflows.many.stages import in_stages


def compare(
    a: TreeLike,
    b: TreeLike,
    rooted: bool = True,
    config: Config = None,
    *,
    output: PathLike | None = None,
    format: Format | None = None,
    **settings: Unpack[SettingsByName],
) -> Comparison:
    """Whether two trees are isomorphic, from the fidelity of their states.

    By default only shape counts, except that molecules are unrooted and their atoms count.

    Args:
        a, b: each a :class:`~pl_treeiso.Tree`, its text, a networkx graph, an RDKit molecule or a
            ``Path``.
        rooted: if false, the trees are rooted at their centres, which takes at most two tests.
        config: a TOML file, a shipped config's name, or a mapping of settings.
        output: a file for the counts and settings. On a remote device it is the record that
            :func:`~pl_treeiso.resume` takes, and without it that goes to the user's state folder.
        format: of text and files, in place of detection. SMILES text needs ``"smiles"``.
        settings: ``labels``, ``device``, ``shots``, ``seed``, ``encoding``, ``test``, ``fold`` and
            the other keys of a config, which they override.

    >>> result = pt.compare("(((()))(()()))", "((()())((())))")
    >>> result.isomorphic, result.fidelity, result.device, result.qubits
    (True, 1.0, 'lightning.qubit', 22)
    >>> pt.compare("((a,b),c);", "((a,c),b);", labels="leaves").isomorphic
    False
    >>> pt.compare("((a,b),c);", "(a,(b,c));", shots=20, seed=1).error_bound == 2**-20
    True
    """
    chosen = load_settings(config, **settings)
    if output is not None:
        check_writable(output)
    try:
        return decide(Request.of([as_tree(a, format), as_tree(b, format)], rooted, chosen), output)
    finally:
        prepare.cache_clear()


def decide(request: Request, output: Output) -> Comparison:
    (a, b), matching, target = request
    recorder = Recorder.of(target, output)
    (a, b), stages = in_stages([a, b], target) if a.label_counts & b.label_counts else ([a, b], [])
    target = target.preferring_sparse() if stages else recorder.target
    experiment = Experiment([(a, b)], matching.rooted, target, prepare)

    def record() -> ComparisonRecord:
        [record] = experiment.records()
        record = replace(record, stages=tuple(stages), notes=matching.notes)
        if stages and record.untested:
            reason = "Circuits sorted the trees' subtrees into classes, and those do not pair up."
            return replace(record, device=SPARSE, untested=reason)
        return record

    with recorder.keeping("comparison", lambda: asdict(record())):
        experiment.run()
        if experiment.failure:
            raise experiment.failure
    return judge(record())
