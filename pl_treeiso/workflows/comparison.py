"""Deciding whether two trees or graphs are isomorphic, by running a circuit."""

from dataclasses import replace
from typing import Unpack

from pl_treeiso.devices.config import Config, SettingsByName, load_settings
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.inputs import check_not_an_input
from pl_treeiso.execution.preparations import cached_preparation
from pl_treeiso.execution.requests import Request
from pl_treeiso.files import PathLike, check_writable
from pl_treeiso.graphs.arguments import GraphLike, as_tree_or_graph
from pl_treeiso.graphs.counts import form_counts
from pl_treeiso.graphs.notes import warn_of
from pl_treeiso.graphs.records import ReadOptions
from pl_treeiso.results.recorder import Output, Recorder
from pl_treeiso.results.records import ComparisonRecord
from pl_treeiso.results.verdicts import Comparison, judge
from pl_treeiso.trees import Format
from pl_treeiso.workflows.many.stages import in_stages, with_stage_note


def compare(
    a: GraphLike,
    b: GraphLike,
    rooted: bool = True,
    config: Config = None,
    *,
    output: PathLike | None = None,
    format: Format | None = None,
    column: str | int | None = None,
    normalize: bool = False,
    parent: bool = False,
    collapse: float | None = None,
    shared_taxa: bool = False,
    **settings: Unpack[SettingsByName],
) -> Comparison:
    """Whether two trees, molecules or graphs are isomorphic, from the fidelity of their states.

    By default only shape counts, except that molecules are unrooted and their atoms count.

    Args:
        a, b: each a :class:`~pl_treeiso.Tree`, a :class:`~pl_treeiso.Graph`, the text of one, a
            networkx graph, an RDKit molecule or a ``Path``.
        rooted: if false, trees are rooted at their centres, which takes at most two tests, and the
            root of any other graph is ignored.
        config: a TOML file, a shipped config's name, or a mapping of settings.
        output: a file for the counts and settings. On a remote device it is the record that
            :func:`~pl_treeiso.resume` takes, and without it that goes to the user's state folder.
        format: of text and files, in place of detection.
        column: the name or number of the column to read, in a file that is a table.
        normalize: whether RDKit's standardizer first spells each molecule's groups in one way.
        parent: whether it also strips salts and charges.
        collapse: contract the inner branches of a tree that are no longer than this.
        shared_taxa: compare two phylogenies on the taxa that both have.
        settings: ``labels``, ``stereo``, ``directed``, ``device``, ``shots``, ``seed``, ``test``,
            ``fold`` and the other keys of a config, which they override.

    >>> result = pt.compare("(((()))(()()))", "((()())((())))")
    >>> result.isomorphic, result.fidelity, result.device, result.qubits
    (True, 1.0, 'lightning.qubit', 22)
    >>> pt.compare("((a,b),c);", "((a,c),b);", labels="leaves").isomorphic
    False
    >>> pt.compare("((a,b),c);", "(a,(b,c));", shots=20, seed=1).error_bound == 2**-20
    True
    >>> pt.compare("Cc1ccccc1C", "Cc1cccc(C)c1", format="smiles").isomorphic
    False
    """
    chosen = load_settings(config, **settings)
    options = ReadOptions(format, None, column, normalize, parent, collapse=collapse)
    if output is not None:
        check_writable(output)
        check_not_an_input(output, [a, b])
    items = [as_tree_or_graph(each, options=options) for each in (a, b)]
    request = Request.of(items, rooted, chosen, shared_taxa)
    warn_of(request.rules.doubts)
    try:
        return decide(request, output)
    finally:
        cached_preparation.cache_clear()


def decide(request: Request, output: Output) -> Comparison:
    pair, rules, target = request
    recorder = Recorder.of(target, output)
    first, second = (set(map(form_counts, each.forms)) for each in pair)
    pair, stages = in_stages(pair, target) if first & second else (pair, [])
    notes = with_stage_note(rules.notes, stages, target)
    target = target.preferring_sparse() if stages else recorder.target
    experiment = Experiment([pair], rules.rooted, target, cached_preparation)

    def record() -> ComparisonRecord:
        [record] = experiment.records()
        record = replace(record, stages=tuple(stages), notes=notes)
        if not stages:
            return record
        # The states that were tested are those of the smaller forms.
        record = replace(record, single_term=False)
        if not record.untested:
            return record
        parts = "graphs' branches" if any(record.graphs) else "trees' subtrees"
        if any(stage.cost.circuits for stage in stages):
            reason = f"Circuits sorted the {parts} into classes, and those do not pair up."
            return replace(record, device=SPARSE, untested=reason)
        reason = f"The {parts} differ in their labels, so no circuit was run."
        return replace(record, untested=reason)

    with recorder.keeping("comparison", lambda: record().to_json()):
        experiment.run()
        if experiment.failure:
            raise experiment.failure
    return judge(record())
