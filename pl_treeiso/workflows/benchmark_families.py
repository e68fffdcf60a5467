"""Pairs of trees and graphs with known answers, whose states are superpositions on few qubits.

Most pairs fold to no circuit at all, because sizes and labels already fix their words. These do
not. Each member has two tied chains of d labels that differ in every place, which make a GHZ state
on 2d qubits. For an odd size it also has three tied chains of one label, which make a W state on 3.
The other vertices' bits are the same in both members of a pair, so folding cannot decide it.
"""

from random import Random
from typing import Literal, NamedTuple

from pl_treeiso.graphs.graph import Graph
from pl_treeiso.trees import Tree

Family = Literal["trees", "graphs"]

MIN_SIZE = 4
"""On fewer qubits, different members cannot have the same labels."""

_OTHER = str.maketrans("ab", "ba")
_RING = 5


class KnownPair(NamedTuple):
    first: Tree | Graph
    second: Tree | Graph
    isomorphic: bool


class _Chains(NamedTuple):
    """The labels of a member's tied chains, from the top."""

    two: tuple[str, ...]
    three: tuple[str, ...]


def pairs_of(family: Family, size: int, seed: int) -> tuple[KnownPair, KnownPair]:
    """An isomorphic pair and a near miss, whose states are superposed on ``size`` qubits.

    >>> for first, second, isomorphic in pairs_of("trees", 4, 0):
    ...     print(first.to_newick(), second.to_newick(), isomorphic)
    (((a)a)a,((b)b)a)b; (((b)b)a,((a)a)a)b; True
    (((a)a)a,((b)b)a)b; (((a)b)a,((b)a)a)b; False
    """
    rng = Random(f"{size} {seed}")
    odd = size % 2
    word = "".join(rng.choices("ab", k=(size - 3 * odd) // 2))
    # With the odd one last, its place is all that the circuit has to put in superposition.
    chains = _Chains((word, word.translate(_OTHER)), ("a", "a", "b") * odd)
    if len(word) > 1:
        at = rng.randrange(len(word))
        changed = word[:at] + word[at].translate(_OTHER) + word[at + 1 :]
        near_miss = chains._replace(two=(changed, changed.translate(_OTHER)))
    else:
        near_miss = _Chains(("a", "a"), ("b", "b", "a"))
    build = _tree if family == "trees" else _graph
    first, same = build(chains), build(chains._replace(two=chains.two[::-1]))
    return KnownPair(first, same, True), KnownPair(first, build(near_miss), False)


def _hang(chains: _Chains, names: list[str], two_from: tuple[int, int]) -> list[tuple[int, int]]:
    """Add the chains' vertices to ``names``, and give their edges. The three hang from vertex 0."""
    two = [(top, "a" + chain) for top, chain in zip(two_from, chains.two, strict=True)]
    edges = []
    for parent, labels in (*two, *((0, "b" + chain) for chain in chains.three)):
        for label in labels:
            edges.append((parent, parent := len(names)))
            names.append(label)
    return edges


def _tree(chains: _Chains) -> Tree:
    names = ["b"]
    edges = _hang(chains, names, (0, 0))
    return Tree((-1, *(parent for parent, _ in edges)), names=tuple(names))


def _graph(chains: _Chains) -> Graph:
    """A ring whose mirror image swaps the two chains, so that its state sums over two frames."""
    names = ["b", *"a" * (_RING - 1)]
    ring = [(vertex, (vertex + 1) % _RING) for vertex in range(_RING)]
    edges = ring + _hang(chains, names, (1, _RING - 1))
    return Graph(tuple(names), tuple(edges), ("",) * len(edges))
