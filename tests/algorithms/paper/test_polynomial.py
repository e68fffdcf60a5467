"""The polynomial circuit: its state on larger trees, its wires, and its counts."""

import random
from collections import Counter

import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.paper.polynomial import polynomial_circuit
from pl_treeiso.algorithms.paper.tree import paper_circuit
from pl_treeiso.circuits.circuit import Call, flatten, tally
from tests import oracles
from tests.algorithms.paper.support import (
    build,
    caterpillar,
    check,
    exponents,
    gates,
    padded_pairs,
    random_ranks,
)


def path(nodes):
    return "(" * nodes + ")" * nodes


def root_over(*subtrees):
    return pt.Tree.parse(f"({''.join(subtrees)})")


def mixed_tree(seed):
    """A root over up to five children of a few sizes. Each is a path that ends in a small tree."""
    rng = random.Random(seed)
    sizes = rng.choices([1, 2, 3, 4, 5, 6, 8, 9, 12, 25, 40], k=rng.randint(1, 4))

    def subtree(nodes):
        end = rng.choice(oracles.rooted_trees(min(nodes, rng.choice([1, 3, 4]))))
        return "(" * (nodes - end.num_nodes) + str(end) + ")" * (nodes - end.num_nodes)

    return root_over(*(subtree(rng.choice(sizes)) for _ in range(rng.randint(2, 5))))


def many_trees():
    yield from (tree for n in range(1, 9) for tree in oracles.rooted_trees(n))
    yield from map(mixed_tree, range(30))
    yield from (oracles.random_tree(n, seed=n) for n in range(10, 200, 20))
    yield from (oracles.binary_tree(n) for n in (31, 100, 255))
    yield from (padded_pairs(3), oracles.star(33), caterpillar(20), caterpillar(9, "()(())()"))
    yield root_over(*map(path, range(1, 20)))
    yield root_over("()" * 20, "(())" * 20, "(()())" * 9)


@pytest.mark.parametrize(
    "sizes",
    [
        (5, 6),
        (4, 8),
        (3, 40),
        (1, 7, 60),
        (2, 2, 4, 6),
        (6, 10, 15, 30),
        (1, 1, 1, 30, 30),
        (9, 9, 9, 1, 2),
        (1, 2, 3, 4, 5, 6),
        (1, 1, 1, 2, 2, 3, 3),
    ],
)
def test_the_shuffle_of_paths(sizes):
    check(polynomial_circuit, root_over(*map(path, sizes)))


@pytest.mark.parametrize(
    "sizes", [(1, 9), (2, 3), (3, 7), (4, 7), (1, 1, 9), (1, 2, 16), (2, 3, 4)]
)
def test_borders_are_read_whether_letters_come_early_or_late(sizes):
    """A path has all its α first. In a broom, the leaves spread them out."""
    brooms = ["(" * max(n - 3, 1) + "()" * min(n - 1, 3) + ")" * max(n - 3, 1) for n in sizes]
    for subtrees in map(path, sizes), brooms:
        tree = root_over(*subtrees)
        check(polynomial_circuit, tree, branching=17)
        check(polynomial_circuit, tree, random_ranks(tree, 8, seed=0))


@pytest.mark.parametrize("seed", range(60))
def test_trees_that_mix_sizes_repeats_and_ranks(seed):
    tree = mixed_tree(seed)
    rng = random.Random(seed)
    check(polynomial_circuit, tree)
    check(polynomial_circuit, tree, [int(rng.random() < 0.1) for _ in range(tree.num_nodes)])


@pytest.mark.parametrize(
    "text",
    [
        "((()())((()))(()())((()))(()()))",
        "((()()())(()(()))((()()))(((())))((())()))",
        "(((()())(()()))((()())((())))(((()))(()())))",
        "((()()(()))(()(()()))((())()())())",
    ],
)
def test_siblings_of_one_size_whose_circuits_have_work_wires(text):
    check(polynomial_circuit, pt.Tree.parse(text))


@pytest.mark.parametrize("ranks", [(0, 1, 2, 3, 4, 5), (5, 5, 5, 5, 5, 5), (2, 0, 2, 1, 0, 2)])
def test_leaves_with_repeated_ranks(ranks):
    check(polynomial_circuit, oracles.star(6), (3, *ranks))


@pytest.mark.slow
def test_it_never_needs_more_wires_or_gates_than_the_printed_circuit():
    for tree in many_trees():
        for branching in None, 2 * tree.max_branching + 1, 600:
            new, data = build(polynomial_circuit, tree, branching=branching)
            printed, _ = build(paper_circuit, tree, branching=branching)
            assert len(new.wires) <= min(len(printed.wires), 2 * len(data))
        assert gates(polynomial_circuit, tree) <= gates(paper_circuit, tree)


@pytest.mark.slow
def test_the_counts_are_those_of_the_listed_gates():
    for seed, tree in enumerate(many_trees()):
        ranks = random_ranks(tree, 3, seed) if seed % 2 else ()
        block = build(polynomial_circuit, tree, ranks)[0].block
        assert block.tally.total() / 20 <= block.least_gates <= block.tally.total()
        if block.tally.total() < 15_000:
            listed = list(flatten([block.apply(range(block.num_wires))]))
            assert tally(listed) == block.tally
            for gate in listed:
                controls = {wire for wire, _ in gate.when}
                assert len(controls) == len(gate.when)
                assert controls.isdisjoint([*gate.targets, *gate.partners])


@pytest.mark.parametrize("leaves", [0, 50])
def test_a_class_of_c_children_takes_c_squared_calls_whatever_else_there_is(leaves):
    block = build(polynomial_circuit, root_over(*["(()())"] * 4, "()" * leaves))[0].block
    [insertion] = [s for s in block.steps if isinstance(s, Call) and "Class" in s.block.name]
    calls = Counter(id(step.block) for step in insertion.block.steps if isinstance(step, Call))
    assert list(calls.values()) == [1, 3, 5, 7]


def test_the_binary_tree_of_127_nodes():
    assert gates(polynomial_circuit, oracles.binary_tree(127)) == 22_116


@pytest.mark.slow
@pytest.mark.parametrize(
    "family",
    [
        padded_pairs,
        lambda depth: oracles.binary_tree(2 * 4**depth - 1),
        lambda depth: oracles.star(4**depth),
        lambda depth: caterpillar(4**depth // 2),
        lambda depth: oracles.random_tree(4**depth, seed=0),
        lambda depth: root_over(*map(path, range(1, 2**depth))),
        lambda depth: root_over("()(())(()())" * 4 ** (depth - 1)),
    ],
)
def test_the_growth_is_little_more_than_quadratic(family):
    assert max(exponents(polynomial_circuit, map(family, [3, 4, 5]))) < 2.3


def test_a_deep_tree_is_counted_and_refused_without_recursion():
    operator, wires = build(polynomial_circuit, caterpillar(4999))
    with pytest.raises(pt.LimitError, match=r"has 150,009,985 gates"):
        pt.amplitudes(operator, wires)


@pytest.mark.slow
def test_a_huge_circuit_is_refused_before_it_is_counted():
    with pytest.raises(pt.LimitError, match="has more than"):
        pt.amplitudes(*build(polynomial_circuit, oracles.star(9999)))
