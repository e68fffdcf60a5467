"""Labelled trees and their classical answers. Nothing here shares code with a circuit."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import permutations, product
from math import ceil, log2, sqrt

import pl_treeiso as pt


def labellings(tree, letters):
    for names in product(letters, repeat=tree.num_nodes):
        yield replace(tree, names=names)


def canonical(tree):
    """A number for each class of rooted trees with all their names."""
    forms = [None] * tree.num_nodes
    for node in reversed(range(tree.num_nodes)):
        form = tree.names[node], tuple(sorted(forms[child] for child in tree.children[node]))
        forms[node] = _NUMBERS.setdefault(form, len(_NUMBERS))
    return forms[0]


_NUMBERS = {}


def shuffled(tree, seed=0):
    rng, parents, names, stack = random.Random(seed), [], [], [(0, -1)]
    while stack:
        node, parent = stack.pop()
        below = rng.sample(tree.children[node], len(tree.children[node]))
        stack += [(child, len(parents)) for child in below]
        parents.append(parent)
        names.append(tree.names[node])
    return pt.Tree(parents, names=names)


def compact_state(tree, alphabet):
    """Every order of the children that keeps them by size and then by own label."""
    bits = ceil(log2(len(alphabet)))

    def words(node):
        runs = defaultdict(list)
        for child in tree.children[node]:
            runs[-tree.sizes[child], tree.names[child]].append(words(child))
        found = {"1" + format(alphabet.index(tree.names[node]), f"0{bits}b")[:bits]}
        for key in sorted(runs):
            orders = {"".join(p) for order in permutations(runs[key]) for p in product(*order)}
            found = {word + order for word in found for order in orders}
        return [word + "0" for word in found]

    end = -2 if tree.num_nodes > 1 else -1
    strings = [word[1 : 1 + bits] + word[2 + bits : end] for word in words(0)]
    return dict.fromkeys(strings, 1 / sqrt(len(strings)))


def random_phylogeny(taxa, rng):
    """Newick with polytomies, nodes of one child, lengths and support values."""
    parts = rng.sample(taxa, len(taxa))
    while len(parts) > 1:
        some = [parts.pop(rng.randrange(len(parts))) for _ in parts[: rng.choice([1, 2, 2, 2, 3])]]
        parts.append(f"({','.join(some)}){rng.choice(['', '95', '0.8'])}:{rng.random():.2f}")
    return parts[0] + ";"


def balanced(names):
    level = list(names)
    while len(level) > 1:
        level = [f"({a},{b})" for a, b in zip(level[::2], level[1::2], strict=True)]
    return pt.Tree.parse(level[0] + ";")
