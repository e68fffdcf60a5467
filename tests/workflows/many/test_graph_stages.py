"""Shrinking keeps isomorphic graphs isomorphic, and others apart."""

import random
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pl_treeiso.graphs.labelled import Alphabet
from pl_treeiso.workflows.many import graph_stages
from pl_treeiso.workflows.many.graph_stages import needs_stages, stage
from tests import graph_oracles as oracles
from tests.algorithms.graph.support import words
from tests.algorithms.graph.test_stereo import CASES, isomers
from tests.graph_oracles import labelled, shuffled

SHAPES = [nx.cycle_graph(5), nx.bull_graph(), nx.lollipop_graph(3, 2), nx.tadpole_graph(4, 1)]


def by_states(graphs):
    alphabet, seen = Alphabet.of(graphs), {}
    return [seen.setdefault(words(graph, alphabet), len(seen)) for graph in graphs]


def test_many_components_of_one_size():
    first, other = (
        labelled(nx.disjoint_union_all(SHAPES * 9 + last)) for last in (SHAPES[:2], SHAPES[2:])
    )
    assert needs_stages(first)
    smaller = stage([first, shuffled(first), other], by_states)
    assert [len(graph.labels) for graph in smaller] == [38] * 3
    assert by_states(smaller) == [0, 0, 1]


def test_graphs_with_few_terms_stay_whole():
    graphs = [labelled(oracles.ring_chain(7)), labelled(nx.disjoint_union_all(SHAPES[1:]))]
    assert not any(map(needs_stages, graphs))
    assert stage(graphs, by_states) == graphs


def decorated_ring(seed, directed):
    """A ring with small graphs hung from it, which often tie."""
    rng = random.Random(seed)
    graph = nx.cycle_graph(4, nx.DiGraph if directed else nx.Graph)
    for vertex in [0, 1, 2, 3, 0, 2]:
        part = nx.convert_node_labels_to_integers(rng.choice(SHAPES[1:3]), len(graph))
        graph.add_edges_from([*part.edges, (vertex, min(part))])
    return labelled(graph)


@pytest.mark.slow
@given(st.lists(st.integers(0, 99), min_size=2, max_size=2), st.booleans())
def test_shrinking_wherever_it_can_keeps_the_verdict(seeds, directed):
    a, b = (decorated_ring(seed, directed) for seed in seeds)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graph_stages, "MAX_TERMS", 1)
        smaller = stage([a, shuffled(a), b], by_states)
    assert len(smaller[0].labels) < len(a.labels)
    assert oracles.isomorphic(*smaller[:2])
    assert oracles.isomorphic(smaller[0], smaller[2]) == oracles.isomorphic(a, b)


@pytest.mark.parametrize(("graph", "centres", "bonds", "count"), CASES.values(), ids=CASES)
def test_stereo_marks_survive(graph, centres, bonds, count, monkeypatch):
    monkeypatch.setattr(graph_stages, "MAX_TERMS", 1)
    graphs = [shuffled(each, seed) for seed, each in enumerate(isomers(graph, centres, bonds))]
    classes = by_states(stage(graphs, by_states))
    assert classes == by_states(graphs)
    assert len(set(classes)) == count


def test_a_new_label_equals_no_old_one(monkeypatch):
    monkeypatch.setattr(graph_stages, "MAX_TERMS", 1)
    paths = labelled(nx.disjoint_union_all([nx.path_graph(3)] * 2))
    [smaller] = stage([paths], by_states)
    shrunk = stage([paths, smaller], by_states)
    assert not any(oracles.isomorphic(a, b) for a, b in combinations(shrunk, 2))
