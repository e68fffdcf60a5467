"""The paper's state with node ranks from its definition, and what the circuits make of it."""

import random
from collections import Counter
from itertools import pairwise, permutations, product
from math import log

import pl_treeiso as pt
from pl_treeiso.algorithms.paper.tree import label_qudits, paper_width
from pl_treeiso.templates.operator import Subcircuit
from tests import oracles


def digits(value, width):
    return format(value, f"0{width}b") if width else ""


def strings(tree, label, ranks, bits, node=0):
    seen, labelled = Counter(), []
    for child in tree.children[node]:
        below = strings(tree, label, ranks, bits, child)
        labelled.append([string + digits(seen[below], label) for string in below])
        seen[below] += 1
    head = "α" + digits(ranks[node] if bits else 0, bits)
    return frozenset(
        f"{head}{''.join(pick)}β" for order in permutations(labelled) for pick in product(*order)
    )


def build(circuit, tree, ranks=(), branching=None):
    """The operator that a builder makes of a tree, and its data wires."""
    tree = pt.Tree.parse(tree) if isinstance(tree, str) else tree
    label, bits = label_qudits(branching or tree.max_branching), max(ranks, default=0).bit_length()
    block = circuit(tree, label, ranks, bits)
    wires = range(paper_width(tree.num_nodes, label, bits))
    return Subcircuit(wires=range(block.num_wires), block=block), wires


def gates(circuit, tree, **options):
    return build(circuit, tree, **options)[0].block.tally.total()


def check(circuit, tree, ranks=(), branching=None):
    """Leaving the work wires out of ``amplitudes`` asserts that they are back at zero."""
    label, bits = label_qudits(branching or tree.max_branching), max(ranks, default=0).bit_length()
    expected = [each.translate(oracles.QUDITS) for each in strings(tree, label, ranks, bits)]
    found = pt.amplitudes(*build(circuit, tree, ranks, branching))
    oracles.assert_same_terms(found, dict.fromkeys(expected, len(expected) ** -0.5))


def exponents(circuit, trees):
    """The slopes of log(gates) against log(nodes), which a polynomial bound would limit."""
    points = [(tree.num_nodes, gates(circuit, tree)) for tree in trees]
    return [log(h / g) / log(n / m) for (m, g), (n, h) in pairwise(points)]


def padded_pairs(depth):
    """A root over two copies of the previous tree, and as many leaves as those have nodes."""
    text = "()"
    for _ in range(depth):
        text = "(" + 2 * text + "()" * len(text) + ")"
    return pt.Tree.parse(text)


def caterpillar(joints, legs="()"):
    return pt.Tree.parse(f"({legs}" * joints + "()" + ")" * joints)


def random_ranks(tree, count, seed):
    rng = random.Random(seed)
    return [rng.randrange(count) for _ in range(tree.num_nodes)]
