"""A graph's state, against the words that its definition lists and against networkx."""

from collections import defaultdict
from itertools import compress, permutations, product

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy.utilities.iterables import partitions

import pl_treeiso as pt
from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.algorithms.graph.decoding import decode_word
from pl_treeiso.algorithms.graph.units import unit_tree
from pl_treeiso.algorithms.graph.word import FLAGS, WordFormat
from pl_treeiso.graphs.labelled import Alphabet, LabelledGraph
from tests import graph_oracles as oracles
from tests.algorithms.graph.support import words
from tests.graph_oracles import labelled, shuffled

ATLAS = nx.graph_atlas_g()
LETTERS = Alphabet(("", "a"), ("", "a"))

random_graphs = st.builds(
    oracles.random_graph,
    seed=st.integers(0, 10**6),
    vertices=st.integers(2, 9),
    edges=st.integers(1, 12),
    letters=st.sampled_from([("",), ("", "a")]),
    directed=st.booleans(),
    simple=st.booleans(),
    root=st.sampled_from([None, None, 0]),
)


@pytest.mark.slow
def test_the_atlas_has_a_state_for_each_graph_whatever_its_numbering():
    seen = set()
    for seed, graph in enumerate(map(labelled, ATLAS)):
        found = words(graph)
        assert words(shuffled(graph, seed)) == found
        assert seen.isdisjoint(found)
        seen |= found


@pytest.mark.parametrize("graph", [*ATLAS[:53], *ATLAS[53::40]], ids=lambda graph: graph.name)
def test_small_graphs_have_the_words_of_the_definition(graph):
    assert words(labelled(graph)) == oracles.words(graph)


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 7))
def test_multigraphs_have_the_words_of_the_definition(seed, vertices, edges):
    graph = oracles.random_graph(seed, vertices, edges)
    assert words(graph) == oracles.words(oracles.to_networkx(graph))


def ring_with(*substituents, size=6):
    """A ring with a path ("p"), a fork ("f") or nothing ("") at each of its first vertices."""
    graph = nx.cycle_graph(size)
    for vertex, kind in enumerate(substituents):
        if kind:
            a, b, c = range(len(graph), len(graph) + 3)
            graph.add_edges_from([(vertex, a), (a, b), (b if kind == "p" else a, c)])
    return graph


@pytest.mark.parametrize(
    ("graph", "terms"),
    [
        (ring_with("p", "", "", "p"), 1),
        (ring_with("p", "", "", "f"), 2),
        (ring_with("p", "", "p", "", "f"), 3),
        (ring_with(*"ppfpf", size=5), 5),
        (ring_with(*"ppfpff"), 12),
        (ring_with(*"ppf", size=3), 3),
        (ring_with(*"pfpf", size=4), 2),
    ],
)
def test_rings_whose_children_tie(graph, terms):
    found = words(shuffled(labelled(graph)))
    assert found == oracles.words(graph)
    assert len(found) == terms


def test_sums_inside_sums():
    """Each vertex of a pentagon has a ring with two children, so undoing one dirties work wires."""

    def pentagon(*kinds):
        graph = nx.cycle_graph(5)
        for vertex, (first, second) in enumerate(kinds):
            graph.add_edge(vertex, len(graph))
            ring = ring_with("", first, "", "", second, size=5)
            graph.update(nx.convert_node_labels_to_integers(ring, len(graph) - 1))
        return labelled(graph)

    graph = pentagon("pf", "pp", "pf", "ff", "pp")
    found = words(graph)
    assert len(found) == 10 * 2**2
    assert words(shuffled(graph)) == words(pentagon("pp", "ff", "fp", "pp", "fp")) == found
    assert words(pentagon("pf", "pf", "pp", "ff", "pp")).isdisjoint(found)


@pytest.mark.slow
@pytest.mark.parametrize(("vertices", "classes"), [(1, 1), (2, 3), (3, 16), (4, 218)])
def test_every_small_digraph(vertices, classes):
    """The counts are those of OEIS A000273."""
    pairs = list(permutations(range(vertices), 2))
    states = defaultdict(set)
    for chosen in product([0, 1], repeat=len(pairs)):
        edges = tuple(compress(pairs, chosen))
        least = min(sorted((p[a], p[b]) for a, b in edges) for p in permutations(range(vertices)))
        graph = LabelledGraph(("",) * vertices, edges, ("",) * len(edges), directed=True)
        states[tuple(least)].add(words(graph))
    assert [len(each) for each in states.values()] == [1] * classes
    strings = [word for [state] in states.values() for word in state]
    assert len(set(strings)) == len(strings)


@given(random_graphs, st.integers(0, 99))
def test_every_word_spells_the_graph_and_no_numbering_shows(graph, seed):
    found = words(graph)
    assert words(shuffled(graph, seed)) == found
    for word in sorted(found)[:4]:
        assert oracles.isomorphic(decode_word(word, Alphabet.of([graph])), graph)


@given(random_graphs, st.randoms(use_true_random=False))
def test_near_misses(graph, rng):
    """Two edges exchange their heads, or two vertices their labels."""
    edges, labels = list(graph.edges), list(graph.labels)
    i, j = rng.choices(range(len(edges)), k=2)
    edges[i], edges[j] = (edges[i][0], edges[j][1]), (edges[j][0], edges[i][1])
    labels[0], labels[1] = labels[1], labels[0]
    found = words(graph, LETTERS)
    for other in (graph._replace(edges=tuple(edges)), graph._replace(labels=tuple(labels))):
        others = words(shuffled(other), LETTERS)
        assert others == found if oracles.isomorphic(graph, other) else others.isdisjoint(found)


@pytest.mark.parametrize("vertices", range(1, 12))
def test_the_longest_words_fit(vertices):
    """Words are longest where every component is one unit with loops or parallel edges."""
    word, spare = WordFormat(0, 0, False, False), set()
    for sizes in partitions(vertices):
        rings = [nx.cycle_graph(k, nx.MultiGraph) for k, n in sizes.items() for _ in range(n)]
        for graph in (labelled(nx.disjoint_union_all(rings)), oracles.random_graph(0, vertices, 9)):
            length = FLAGS + sum(1 + branch.length for branch in unit_tree(graph, word))
            spare.add(word.width(vertices, len(graph.edges)) - length)
    assert min(spare) >= 0


def test_a_root_and_directions_count():
    loops = LabelledGraph(("",), ((0, 0),), ("",))
    states = [words(loops._replace(root=r, directed=d)) for r in (None, 0) for d in (False, True)]
    assert len(frozenset().union(*states)) == 4


@pytest.mark.parametrize(
    ("make", "terms"),
    [
        pytest.param(oracles.shrikhande, 4, marks=pytest.mark.slow),
        pytest.param(oracles.rook, 1, marks=pytest.mark.slow),
        (nx.petersen_graph, 1),
        (lambda: nx.complete_graph(20), 1),
        (lambda: nx.complete_bipartite_graph(10, 10), 1),
        (lambda: nx.wheel_graph(20), 1),
        (nx.karate_club_graph, 1),
        (lambda: nx.grid_2d_graph(10, 10), 1),
    ],
)
def test_named_graphs(make, terms):
    graph = labelled(make())
    found = words(shuffled(graph))
    assert len(found) == terms
    spelled = oracles.to_networkx(decode_word(min(found), Alphabet.of([graph])))
    assert nx.vf2pp_is_isomorphic(nx.Graph(spelled), make())


def test_a_chain_of_rings_costs_in_proportion_to_its_length():
    short, long = (graph_circuit(labelled(oracles.ring_chain(n))).block for n in (10, 100))
    assert 9 < long.tally.total() / short.tally.total() < 11


def test_a_long_chain_needs_no_recursion():
    graph = labelled(nx.lollipop_graph(3, 5000))
    [word] = words(graph)
    assert words(decode_word(word, Alphabet.of([graph]))) == {word}


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.windmill_graph(9, 3), "ring system of 19 vertices and 27 edges .* 10,000 frames"),
        (nx.windmill_graph(300, 3), "holds the vertices 0, 1, 2, 3, 4 .* 1,332 frames"),
        (nx.cycle_graph(5000), "5,000 vertices .* more than 200 frames"),
    ],
)
def test_too_many_frames_are_refused(graph, cause):
    with pytest.raises(pt.LimitError, match=cause):
        graph_circuit(labelled(graph))


def test_the_frames_of_all_ring_systems_count_together(monkeypatch):
    monkeypatch.setattr("pl_treeiso.algorithms.graph.frames.MAX_FRAME_SIZE", 250)
    assert len(words(labelled(nx.disjoint_union_all([nx.cycle_graph(5)] * 2)))) == 1
    with pytest.raises(pt.LimitError, match="250 vertices and edges in all"):
        graph_circuit(labelled(nx.disjoint_union_all([nx.cycle_graph(5)] * 3)))


def test_too_many_vertices_are_refused():
    with pytest.raises(pt.LimitError, match="limits are 200,000 vertices"):
        graph_circuit(LabelledGraph(("",) * 200_001, (), ()))


@given(st.text("01", max_size=40), st.booleans())
def test_noise_spells_a_graph_or_is_refused(bits, stereo):
    try:
        graph = decode_word(bits, Alphabet(("", "a", "b"), ("",)), stereo)
    except ValueError as error:
        graph = str(error)
    assert isinstance(graph, LabelledGraph) or graph == "These bits spell no graph."
