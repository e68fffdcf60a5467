"""Shrinking trees whose states would outgrow the sparse device."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, count

from pl_treeiso.algorithms.compact import can_differ, ties
from pl_treeiso.trees import Tree
from pl_treeiso.trees.labels import LabelledTree

MAX_TERMS = 1024
"""Siblings that tie are staged if they could give more terms than this."""


def most_crowded(labelled: LabelledTree) -> int:
    """The size of the largest set of siblings that the next stage would classify, or 0."""
    tree = labelled.tree
    if _most_terms(tree.parents) <= MAX_TERMS:
        return 0
    tied = Counter((tree.parents[node], tree.sizes[node]) for node in _crowded(labelled))
    return max(tied.values(), default=0)


def _most_terms(parents: Sequence[int]) -> int:
    """The orders of the children that are no leaves, as far as that number matters."""
    orders, children = 1, [0] * len(parents)
    for node in set(parents).difference((-1, 0)):
        children[parents[node]] += 1
        if (orders := orders * children[parents[node]]) > MAX_TERMS:
            break
    return orders


def stage(
    trees: Sequence[LabelledTree], classify: Callable[[Sequence[LabelledTree]], Sequence[int]]
) -> list[LabelledTree]:
    """Smaller trees that are isomorphic exactly where the given ones are.

    Args:
        classify: runs circuits on some subtrees, and gives the number of each one's class.
    """
    trees = list(trees)
    for number in count():
        roots = list(map(_crowded, trees))
        parts = [_subtree(t, root) for t, some in zip(trees, roots, strict=True) for root in some]
        if not parts:
            break
        # No name holds an underscore once it is spelled for comparison.
        labels = iter([f"_{number} {each}" for each in classify(parts)])
        trees = [
            _with_leaves(tree, {root: next(labels) for root in some})
            for tree, some in zip(trees, roots, strict=True)
        ]
    return trees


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
