"""Stereo marks, against a search through all isomorphisms."""

from itertools import combinations, product

import networkx as nx
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.algorithms.graph.decoding import decode_word
from pl_treeiso.graphs.labelled import Alphabet
from pl_treeiso.graphs.stereo import StereoBond, StereoCentre
from tests import graph_oracles as oracles
from tests.algorithms.graph.support import words


def skeleton(*paths):
    """Paths of atoms such as "C1 C2 O3", each labelled by its letter."""
    graph = nx.Graph()
    for path in paths:
        nx.add_path(graph, path.split())
    nx.set_node_attributes(graph, {atom: atom[0] for atom in graph}, "label")
    return graph


def isomers(graph, centres="", bonds=()):
    """Every assignment of the marks."""
    number = {atom: place for place, atom in enumerate(graph)}
    around = {number[atom]: [number[other] for other in graph[atom]] for atom in graph}
    options = []
    for vertex in map(number.get, centres.split()):
        a, b, *others = around[vertex]
        options.append([StereoCentre(vertex, (*two, *others)) for two in ((a, b), (b, a))])
    for bond in bonds:
        ends = tuple(map(number.get, bond.split()))
        last = tuple(max(set(around[end]) - set(ends)) for end in ends)
        options.append([StereoBond(ends, last, cis) for cis in (True, False)])
    count, bare = len(centres.split()), oracles.labelled(graph)._replace(stereo=True)
    return [bare._replace(centres=m[:count], double_bonds=m[count:]) for m in product(*options)]


def marks(graph, image):
    """The marks in a form that does not depend on how each was stated."""
    found = set()
    for vertex, neighbours in graph.centres:
        odd = sum(image[a] > image[b] for a, b in combinations(neighbours, 2)) % 2
        found.add((image[vertex], odd))
    for ends, neighbours, cis in graph.double_bonds:
        for end, neighbour in zip(ends, neighbours, strict=True):
            others = {v for edge in graph.edges if end in edge for v in edge} - set(ends)
            cis ^= image[neighbour] != min(map(image.get, others))
        found.add((frozenset(map(image.get, ends)), cis))
    return found


def same_isomer(a, b):
    graphs = (nx.Graph(oracles.to_networkx(each)) for each in (a, b))
    wanted = marks(b, {vertex: vertex for vertex in range(len(b.labels))})
    return any(marks(a, each) == wanted for each in nx.vf2pp_all_isomorphisms(*graphs, "label"))


RING = "C1 C2 C3 C4 C5 C6 C1"
CASES = {
    "inositol": (
        skeleton(RING, *(f"C{i} O{i}" for i in range(1, 7))),
        "C1 C2 C3 C4 C5 C6",
        [],
        9,
    ),
    "butanediol": (skeleton("C1 C2 C3 C4", "C2 O2", "C3 O3"), "C2 C3", [], 3),
    "pentitol": (skeleton("C1 C2 C3 C4 C5", "C2 O2", "C3 O3", "C4 O4"), "C2 C3 C4", [], 4),
    "1,4-dimethylcyclohexane": (skeleton(RING, "C1 C7", "C4 C8"), "C1 C4", [], 2),
    "1,3-dimethylcyclobutane": (skeleton("C1 C2 C3 C4 C1", "C1 C7", "C3 C8"), "C1 C3", [], 2),
    "a false centre": (skeleton("C1 C2 C3", "C2 O2"), "C2", [], 1),
    "four children that tie": (
        skeleton(*(f"C0 C{i} {x}{i}" for i, x in enumerate("NOFS", 1))),
        "C0",
        [],
        2,
    ),
    "two of them equal": (
        skeleton(*(f"C0 C{i} {x}{i}" for i, x in enumerate("NOFF", 1))),
        "C0",
        [],
        1,
    ),
    "tied children at tied centres": (
        skeleton(RING, "N7 C7 C1 C8 O8", "N9 C9 C4 Ca Oa"),
        "C1 C4",
        [],
        2,
    ),
    "hexadiene": (skeleton("C1 C2 C3 C4 C5 C6"), "", ["C2 C3", "C4 C5"], 3),
    "a double bond whose children tie": (skeleton("N1 C1 C2 C3 O3", "C2 C4 C5"), "", ["C2 C4"], 2),
    "a false double bond": (skeleton("C1 C2 C3", "C2 C4 C5"), "", ["C2 C4"], 1),
    "cyclooctadiene": (skeleton("C1 C2 C3 C4 C5 C6 C7 C8 C1"), "", ["C1 C2", "C5 C6"], 3),
    "a centre between double bonds": (
        skeleton("C1 C2 C3 C4 C5 C6 C7", "C4 O4"),
        "C4",
        ["C2 C3", "C5 C6"],
        4,
    ),
    "a ring on a double bond": (skeleton(RING, "C4 O4", "C1 C7 C8"), "C4", ["C1 C7"], 2),
}


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "centres", "bonds", "count"), CASES.values(), ids=CASES)
def test_each_stereoisomer_has_one_state(graph, centres, bonds, count):
    classes = {}
    for seed, isomer in enumerate(isomers(graph, centres, bonds)):
        found = words(oracles.shuffled(isomer, seed))
        assert same_isomer(classes.setdefault(found, isomer), isomer)
    assert len(classes) == count
    assert all(a.isdisjoint(b) for a, b in combinations(classes, 2))
    for found, isomer in classes.items():
        alphabet = Alphabet.of([isomer])
        assert all(same_isomer(decode_word(word, alphabet, True), isomer) for word in found)


def test_an_unmarked_centre_differs_from_a_marked_one():
    graph = skeleton("C1 C2 N3", "C2 O2")
    variants = [*isomers(graph), *isomers(graph, "C2")]
    assert len({graph_circuit(each).width for each in variants}) == 1
    assert all(a.isdisjoint(b) for a, b in combinations(map(words, variants), 2))


def test_the_orders_of_children_count_as_frames():
    ring = [f"C{i}" for i in range(14)]
    graph = skeleton(" ".join([*ring, "C0"]), *(f"O{i} C{i} Ox{i}" for i in range(14)))
    centres = tuple(
        StereoCentre(i, tuple(map(list(graph).index, graph[ring[i]]))) for i in range(14)
    )
    with pytest.raises(pt.LimitError, match=r"vertices 0 \('C'\), .* 10,000 frames"):
        graph_circuit(oracles.labelled(graph)._replace(stereo=True, centres=centres))
