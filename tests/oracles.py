"""Classical answers, straight from the definitions. Nothing here shares code with a circuit."""

import random
from collections import Counter
from functools import cache, reduce
from itertools import permutations, product
from math import sqrt

import networkx as nx
import numpy as np
from sympy.combinatorics import Permutation
from sympy.combinatorics import PermutationGroup as SympyGroup

import pl_treeiso as pt

QUDITS = str.maketrans({"0": "00", "1": "01", "α": "10", "β": "11"})


@cache
def _shapes(num_nodes):
    """Every rooted tree once, as a sorted nest of tuples."""
    if num_nodes == 1:
        return [()]
    grown = {
        tuple(sorted((*rest, child)))
        for size in range(1, num_nodes)
        for child in _shapes(size)
        for rest in _shapes(num_nodes - size)
    }
    return sorted(grown)


def _brackets(shape):
    return "(" + "".join(map(_brackets, shape)) + ")"


def rooted_trees(num_nodes):
    return [pt.Tree.parse(_brackets(shape)) for shape in _shapes(num_nodes)]


def shuffled(tree, seed=0):
    """The same tree with its children in a random order."""
    rng, texts = random.Random(seed), {}
    for node in reversed(range(tree.num_nodes)):
        below = [texts.pop(child) for child in tree.children[node]]
        rng.shuffle(below)
        texts[node] = "(" + "".join(below) + ")"
    return pt.Tree.parse(texts[0])


def random_tree(num_nodes, seed):
    return pt.Tree.from_networkx(nx.random_labeled_tree(num_nodes, seed=seed), root=0)


def binary_tree(num_nodes):
    return pt.Tree.from_networkx(nx.full_rary_tree(2, num_nodes), root=0)


def star(leaves):
    return pt.Tree.parse("(" + "()" * leaves + ")")


def isomorphic(a, b, rooted=True):
    """The verdict of networkx."""
    if a.num_nodes != b.num_nodes or a.num_nodes == 1:
        return a.num_nodes == b.num_nodes
    first, second = a.to_networkx(), b.to_networkx()
    if rooted:
        return bool(nx.isomorphism.rooted_tree_isomorphism(first, 0, second, 0))
    return bool(nx.isomorphism.tree_isomorphism(first, second))


def _words(tree, node):
    below = [_words(tree, child) for child in tree.children[node]]
    words = {""}
    for length in sorted({len(next(iter(each))) for each in below}, reverse=True):
        alike = [each for each in below if len(next(iter(each))) == length]
        orders = {"".join(pick) for order in set(permutations(alike)) for pick in product(*order)}
        words = {word + order for word in words for order in orders}
    return frozenset(f"1{word}0" for word in words)


def _uniform(strings):
    return dict.fromkeys(strings, 1 / sqrt(len(strings)))


def compact_state(tree):
    return _uniform({word[2:-2] for word in _words(tree, 0)})


def paper_strings(tree, label, node=0):
    """The strings of the paper's state, in α, β, 0 and 1, with labels of `label` digits."""
    seen, labelled = Counter(), []
    for child in tree.children[node]:
        strings = paper_strings(tree, label, child)
        digits = format(seen[strings], f"0{label}b") if label else ""
        labelled.append([string + digits for string in strings])
        seen[strings] += 1
    return frozenset(
        f"α{''.join(pick)}β" for order in permutations(labelled) for pick in product(*order)
    )


def paper_state(tree, branching=None):
    label = int(np.ceil(np.log2(max(branching or tree.max_branching, 1))))
    return _uniform({string.translate(QUDITS) for string in paper_strings(tree, label)})


def elements(group):
    """The elements of a group and their signs, by SymPy."""
    generators = [Permutation(list(each)) for each in group.generators]
    for element in SympyGroup(generators or [Permutation(group.degree - 1)]).generate():
        yield element.array_form, element.signature()


def symmetrized_basis(group, values, width, signed=False):
    """The normalized sum over the group, as a dictionary."""
    total = Counter()
    for element, sign in elements(group):
        moved = [values[k] for k in np.argsort(element)]
        total["".join(format(value, f"0{width}b") for value in moved)] += sign if signed else 1
    norm = sqrt(sum(amplitude**2 for amplitude in total.values()))
    return {bits: amplitude / norm for bits, amplitude in total.items()}


def symmetrized_vectors(group, vectors, signed=False):
    """The normalized sum over the group, as a dense vector."""
    total = sum(
        (sign if signed else 1) * reduce(np.kron, [vectors[k] for k in np.argsort(element)])
        for element, sign in elements(group)
    )
    return total / np.linalg.norm(total)


def orthonormal(count, width, seed):
    """Random complex orthonormal vectors."""
    rng = np.random.default_rng(seed)
    shape = (2**width, 2**width)
    return list(np.linalg.qr(rng.normal(size=shape) + 1j * rng.normal(size=shape))[0].T[:count])


def dense(terms):
    vector = np.zeros(2 ** len(next(iter(terms))), complex)
    for bits, amplitude in terms.items():
        vector[int(bits, 2)] = amplitude
    return vector


def assert_same_terms(found, expected):
    assert found.keys() == expected.keys()
    assert max(abs(found[bits] - expected[bits]) for bits in expected) < 1e-12
