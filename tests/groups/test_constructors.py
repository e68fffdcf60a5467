"""Groups from lattices and graphs, and what must not pass for a list of permutations."""

from math import factorial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import eye_array

from pl_treeiso import LimitError, Tree, TreeisoError
from pl_treeiso.groups import PermutationGroup, automorphisms, parse_group
from tests.graph_oracles import rook, shrikhande

Group = PermutationGroup


@pytest.mark.parametrize(
    ("shape", "point_group"), [((5,), 2), ((2, 3), 2), ((3, 3), 8), ((3, 4), 4), ((3, 1, 3), 8)]
)
def test_a_lattice_keeps_its_bonds(shape, point_group):
    sites = np.arange(np.prod(shape)).reshape(shape)
    steps = [np.roll(sites, -1, axis).ravel() for axis in range(sites.ndim)]
    bonds = {frozenset(bond) for step in steps for bond in enumerate(step)}
    space_group = Group.lattice(shape, point_group=True)
    assert np.array_equal(Group.lattice(shape).generators, steps)
    assert space_group.order == sites.size * point_group
    for g in space_group.generators:
        assert {frozenset(g[site] for site in bond) for bond in bonds} == bonds


def test_a_ring_and_a_torus_by_name():
    assert Group.lattice(6) == Group.cyclic(6)
    assert parse_group("torus4x2") == Group.lattice(np.array([4, 2]))


@pytest.mark.parametrize("shape", [(), (0, 2), (2.0, 2), "44", {3, 4}, None, nx.path_graph([2, 3])])
def test_a_bad_shape_is_refused(shape):
    with pytest.raises(TreeisoError, match="number of sites along each axis"):
        Group.lattice(shape)


def test_integer_nodes_out_of_order_warn_if_that_changes_the_group(recwarn):
    star = nx.Graph([(1, 0), (1, 2)])
    assert Group.automorphisms(nx.Graph([(2, 1), (1, 0)])).orbits() == [[0, 2], [1]]
    assert Group.automorphisms(nx.convert_node_labels_to_integers(star)).orbits() == [[0], [1, 2]]
    assert not [each for each in recwarn if each.category is UserWarning]
    with pytest.warns(UserWarning, match=r"\[1, 0, 2\], so it is not node i") as caught:
        assert Group.automorphisms(star).orbits() == [[0], [1, 2]]
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore:Point i is")
@given(
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=9),
    st.lists(st.sampled_from("aab"), min_size=6, max_size=6),
)
def test_automorphisms_are_those_of_networkx(kind, edges, labels):
    graph = kind()
    graph.add_nodes_from((node, {"label": labels[node]}) for node in (3, 1, 5, 0, 2, 4))
    graph.add_edges_from(edges)
    matrix, colours = nx.to_numpy_array(graph), np.array([labels[node] for node in graph])
    everything = np.array(list(Group.symmetric(6)))
    kept = everything[(matrix[everything[:, :, None], everything[:, None]] == matrix).all((1, 2))]
    assert list(Group.automorphisms(graph)) == list(map(tuple, kept))
    kept = kept[(colours[kept] == colours).all(axis=1)]
    assert list(Group.automorphisms(graph, "all")) == list(map(tuple, kept))


@pytest.mark.parametrize(
    ("graph", "order"),
    [
        (nx.petersen_graph(), 120),
        (nx.frucht_graph(), 1),
        (nx.complete_graph(16), factorial(16)),
        (nx.hypercube_graph(4), 384),
        (shrikhande(), 192),
        (rook(), 1152),
        pytest.param(
            nx.disjoint_union_all([rook(), shrikhande()] * 2),
            (2 * 192 * 1152) ** 2,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_known_graphs(graph, order):
    assert Group.automorphisms(graph).order == order


def test_labels_of_edges_leaves_and_molecules():
    ring = nx.cycle_graph(6)
    nx.set_edge_attributes(ring, {(j, (j + 1) % 6): 1 + j % 2 for j in range(6)}, "weight")
    assert [Group.automorphisms(ring, labels).order for labels in (None, "weight")] == [12, 6]
    with pytest.raises(TreeisoError, match="No node or edge has the attribute 'wieght'"):
        Group.automorphisms(ring, "wieght")
    tree = Tree.parse("((a,a)x,(a,a)y);")
    assert [Group.automorphisms(tree, each).order for each in ("leaves", "all")] == [8, 4]
    assert Group.automorphisms(Tree.parse("((()))")).order == 1  # The root stays.
    propene = nx.path_graph(3)
    propene.graph["molecule"], propene.edges[0, 1]["bond"] = True, "="
    assert [Group.automorphisms(propene, each).order for each in (None, "none")] == [1, 2]


def test_a_long_search_is_refused(monkeypatch):
    monkeypatch.setattr(automorphisms, "MAX_SEARCH_STEPS", 20_000)
    with pytest.raises(LimitError, match="nauty"):
        Group.automorphisms(nx.petersen_graph())


@given(st.lists(st.permutations(range(6)), max_size=2))
def test_orbits(generators):
    group = Group(generators, 6)
    images = np.transpose(list(group))
    assert group.orbits() == [list(o) for o in sorted({tuple(np.unique(row)) for row in images})]


@pytest.mark.parametrize(
    "given",
    [nx.petersen_graph(), nx.DiGraph([((0, 1), (1, 0))]), Tree.parse("(a,b);")],
    ids=["numbers", "tuples", "tree"],
)
def test_a_graph_is_no_list_of_images(given):
    for call in (Group, Group.symmetric(10).contains, Group.symmetric(10).factor):
        with pytest.raises(TreeisoError, match="automorphisms"):
            call(given)
    with pytest.raises(TreeisoError, match="reads text"):
        parse_group(given)


@pytest.mark.parametrize(
    "given", [bytearray([1, 0]), [bytearray([1, 0])], eye_array(2), nx.path_graph(2).nodes]
)
def test_other_iterables_are_refused(given):
    with pytest.raises(TreeisoError, match="Cannot read"):
        Group(given)


ROWS = np.array([np.roll(range(12), 1), range(11, -1, -1)], np.int32)


@pytest.mark.parametrize(
    "text",
    [
        f"{ROWS[0]}, {ROWS[1]}",
        f"{ROWS[0]}\n{ROWS[1]}",
        str(ROWS),
        repr(ROWS),
        repr(list(ROWS)),
        repr([list(row) for row in ROWS]),
    ],
)
def test_permutations_as_numpy_prints_them(text):
    assert Group(text) == parse_group(text) == Group(ROWS)


def test_an_array_that_numpy_cut_short_is_refused():
    with pytest.raises(TreeisoError, match="Cannot read"):
        Group(str(np.arange(1001)))
