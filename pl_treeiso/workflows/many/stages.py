"""Deciding in stages, for trees whose states would outgrow the sparse device.

c siblings that tie in size and label can give c! terms. Where they give too many, circuits first
sort those subtrees into classes, and a leaf labelled with its class takes the place of each. Which
subtrees those are follows from sizes and own labels alone, so isomorphic trees shrink alike.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, count, islice

from pl_treeiso.algorithms.compact import can_differ, ties
from pl_treeiso.devices.config import Settings
from pl_treeiso.devices.target import Target
from pl_treeiso.devices.traits import SPARSE
from pl_treeiso.errors import LimitError
from pl_treeiso.execution.batches import BatchRunner, prepare
from pl_treeiso.results.collection import CollectionResult
from pl_treeiso.results.records import Stage
from pl_treeiso.sparse import SparseDevice
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import LabelledTree, PreparedTree
from pl_treeiso.workflows.many.candidates import by_label_counts, sort_candidates

MAX_TERMS = 1024
"""Siblings that tie are staged if they could give more terms than this."""

TRIAL_SIBLINGS, TRIAL_GATES, TRIAL_BYTES = 32, 500_000, 2**18
"""A tree with such siblings is still taken whole, if its circuit runs within these."""


def in_stages(
    specimens: Sequence[PreparedTree], target: Target
) -> tuple[list[PreparedTree], list[Stage]]:
    """Trees that are isomorphic exactly where the given ones are, and the stages that took."""
    trees = [each for specimen in specimens for each in specimen.rootings]
    stages: list[Stage] = []
    if not needs_stages(trees, target):
        return list(specimens), stages

    while any(roots := list(map(_crowded, trees))):
        parts = [_subtree(t, root) for t, some in zip(trees, roots, strict=True) for root in some]
        survey = _classified(parts)
        # No name holds an underscore once it is spelled for comparison.
        label = {i: f"_{len(stages)} {c[0]}" for c in survey.classes for i in c}
        labels = map(label.__getitem__, count())
        trees = [
            _with_leaves(tree, dict(zip(some, labels, strict=False)))
            for tree, some in zip(trees, roots, strict=True)
        ]
        stages.append(Stage(len(parts), len(survey.classes), survey.effort))
    smaller = iter(trees)
    return [s._replace(rootings=tuple(islice(smaller, len(s.rootings)))) for s in specimens], stages


def needs_stages(trees: Sequence[LabelledTree], target: Target) -> bool:
    sparse = target.name in (None, SPARSE) and target.settings.encoding == "compact"
    return sparse and not all(_runs_whole(tree, target) for tree in trees)


def _runs_whole(tree: LabelledTree, target: Target) -> bool:
    """Sizes only bound the terms. Siblings that are all isomorphic give a single one."""
    tied = Counter((tree.tree.parents[node], tree.tree.sizes[node]) for node in _crowded(tree))
    if not tied or max(tied.values()) > TRIAL_SIBLINGS:
        return not tied
    state = prepare(tree, "compact", None, target.settings.method)
    try:
        state.block.check_size(TRIAL_GATES, "for one stage")
        SparseDevice(max_memory=TRIAL_BYTES).z_means(state.alone(), [])
    except LimitError:
        return False
    return True


def _crowded(labelled: LabelledTree) -> list[int]:
    """The siblings that could give too many terms, and hold none that do, in preorder."""
    tree, labels = labelled
    several = len(set(labels)) > 1
    terms, holds = [1] * tree.num_nodes, [False] * tree.num_nodes
    found: list[int] = []
    for node in reversed(range(tree.num_nodes)):
        for run in ties(tree, node, labels):
            if len(run) == 1 and terms[run[0]] == 1:
                continue
            free = len(run) > 1 and can_differ(tree.sizes[run[0]], several)
            most = 1
            for place, child in enumerate(run, 1):
                most = min(most * terms[child] * (place if free else 1), MAX_TERMS + 1)
            below = any(holds[child] for child in run)
            if free and most > MAX_TERMS and not below:
                found += run
            holds[node] |= below or (free and most > MAX_TERMS)
            terms[node] = min(terms[node] * most, MAX_TERMS + 1)
    return sorted(found)


def _classified(trees: Sequence[LabelledTree]) -> CollectionResult:
    specimens = [PreparedTree(each.tree, (each,)) for each in trees]
    survey = CollectionResult(
        "classification", [each.tree for each in trees], list(range(len(trees))), True, {}
    )
    groups = by_label_counts(specimens, range(len(trees)))
    sort_candidates(specimens, groups, BatchRunner(survey, Target.of(Settings(SPARSE))))
    return survey


def _subtree(labelled: LabelledTree, root: int) -> LabelledTree:
    tree, labels = labelled
    end = root + tree.sizes[root]
    parents = (-1, *(parent - root for parent in tree.parents[root + 1 : end]))
    return LabelledTree(Tree(parents), labels[root:end])


def _with_leaves(labelled: LabelledTree, leaves: dict[int, str]) -> LabelledTree:
    """The tree with a leaf of the given label in place of each of some subtrees."""
    tree, labels = labelled
    stays = [True] * tree.num_nodes
    for root in leaves:
        stays[root + 1 : root + tree.sizes[root]] = [False] * (tree.sizes[root] - 1)
    kept, number = [node for node, stay in enumerate(stays) if stay], list(accumulate(stays))
    parents = (-1, *(number[tree.parents[node]] - 1 for node in kept[1:]))
    return LabelledTree(Tree(parents), tuple(leaves.get(node, labels[node]) for node in kept))
