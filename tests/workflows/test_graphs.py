"""Every workflow on graphs, against networkx and RDKit."""

import csv
import random
from itertools import permutations, product
from pathlib import Path

import networkx as nx
import pennylane as qp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdkit import Chem, RDConfig, rdBase

import pl_treeiso as pt
from pl_treeiso.graphs.counts import grouped
from tests import graph_oracles
from tests.data import DATA, needs

SPARSE = "treeiso.sparse"
HEXAGON, TRIANGLES = nx.cycle_graph(6), nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3))
SQUARE, PAW = nx.cycle_graph(4), nx.Graph([(0, 1), (1, 2), (2, 0), (0, 3)])


def shuffled(graph, seed=0):
    rng = random.Random(seed)
    nodes = dict(zip(rng.sample(list(graph), len(graph)), range(len(graph)), strict=True))
    copy = type(graph)()
    copy.add_nodes_from((new, graph.nodes[old]) for old, new in nodes.items())
    edges = [(nodes[a], nodes[b], data) for a, b, data in graph.edges(data=True)]
    copy.add_edges_from(rng.sample(edges, len(edges)))
    return copy


def classes_by(same, items):
    classes = []
    for index, item in enumerate(items):
        for members in classes:
            if same(items[members[0]], item):
                members.append(index)
                break
        else:
            classes.append([index])
    return classes


def digraphs(size):
    arcs = list(permutations(range(size), 2))
    for present in product([False, True], repeat=len(arcs)):
        graph = nx.empty_graph(size, nx.DiGraph)
        graph.add_edges_from(arc for arc, there in zip(arcs, present, strict=True) if there)
        yield graph


@pytest.mark.parametrize("size", [5, pytest.param(7, marks=pytest.mark.slow)])
def test_the_atlas_with_shuffled_copies(size):
    atlas = [graph for graph in nx.graph_atlas_g() if 0 < len(graph) <= size]
    classes = pt.classify([*atlas, *map(shuffled, atlas)])
    assert classes == [[i, i + len(atlas)] for i in range(len(atlas))]
    assert classes.decided.device == 2 * len(atlas)


@pytest.mark.parametrize("directed", [None, True])
def test_all_digraphs_of_three_vertices(directed):
    graphs = list(digraphs(3))
    classes = pt.classify(graphs, directed=directed)
    assert classes == classes_by(nx.is_isomorphic, graphs)
    for members in classes:
        assert pt.search(graphs[members[0]], graphs, directed=directed) == members


@pytest.mark.slow
def test_all_digraphs_of_four_vertices():
    graphs = list(digraphs(4))
    classes = pt.classify(graphs)
    assert len(classes) == 218
    for members in classes:
        arcs = graphs[members[0]].edges
        copies = {frozenset((p[a], p[b]) for a, b in arcs) for p in permutations(range(4))}
        assert {frozenset(graphs[i].edges) for i in members} == copies


def test_without_directions_a_digraph_is_a_multigraph():
    graphs = list(digraphs(3))
    plain = [nx.MultiGraph(list(graph.edges)) for graph in graphs]
    assert pt.classify(graphs, directed=False) == classes_by(nx.is_isomorphic, plain)


def test_directions_give_a_tree_its_root_unless_they_are_asked_to_count():
    away, toward = nx.DiGraph([(0, 1), (0, 2)]), nx.DiGraph([(1, 0), (2, 0)])
    with pytest.warns(UserWarning, match="toward the root.*--directed"):
        assert pt.compare(away, toward)
    assert not pt.compare(away, toward, directed=True)
    assert not pt.compare(away, "(a,b);", directed=True).is_graph
    zigzag = nx.DiGraph([(0, 1), (2, 1), (2, 3)])
    assert pt.compare(zigzag, shuffled(zigzag)).is_graph
    assert not pt.compare(zigzag, nx.path_graph(4, nx.DiGraph))
    assert pt.compare(zigzag, nx.path_graph(4, nx.DiGraph), directed=False)


@settings(max_examples=25)
@given(st.integers(0, 999), st.booleans(), st.integers(2, 4), st.integers(1, 4))
def test_labelled_multigraphs_among_which_some_are_trees(seed, directed, vertices, edges):
    graphs = [
        graph_oracles.random_graph(seed + i, vertices, edges, ("a", "a", "b"), directed)
        for i in range(8)
    ]
    graphs += [graph_oracles.shuffled(graph, seed) for graph in graphs]
    given = list(map(graph_oracles.to_networkx, graphs))
    found = pt.classify(given, labels="all", directed=directed)
    assert found == classes_by(graph_oracles.isomorphic, graphs)


def test_a_tree_and_another_graph_of_equal_counts_need_a_circuit():
    other = nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(1))
    result = pt.compare(nx.path_graph(4), other, device=SPARSE)
    assert (result.isomorphic, result.decided_by, result.is_graph) == (False, "device", True)
    mixed = ["((a),b);", other, "(b,(a));", "(a,b,c);", shuffled(other)]
    assert pt.classify(mixed) == [[0, 2], [1, 4], [3]]
    assert pt.search(other, mixed) == [1, 4]
    assert pt.search(mixed[0], mixed) == [0, 2]


def test_the_labels_of_a_trees_edges_count():
    def path(*labels):
        graph = nx.Graph((i, i + 1, {"label": label}) for i, label in enumerate(labels))
        nx.set_node_attributes(graph, "", "label")
        return graph

    paths = [path("x", "x", "y"), path("x", "y", "x"), path("y", "x", "x")]
    assert pt.classify(paths, labels="all") == [[0, 2], [1]]
    assert pt.classify(paths, rooted=False) == [[0, 1, 2]]


def test_the_root_of_a_graph_is_a_marked_vertex():
    rooted = [nx.Graph(PAW, root=root) for root in range(4)]
    assert pt.classify(rooted) == [[0], [1, 2], [3]]
    assert pt.classify(rooted, rooted=False) == [[0, 1, 2, 3]]
    with pytest.warns(UserWarning, match="Only 1 graph has a root"):
        assert not pt.compare(rooted[0], PAW, device=SPARSE)


@pytest.mark.parametrize(
    ("a", "b", "settings", "reason"),
    [
        (SQUARE, HEXAGON, {}, "The graphs have 4 and 6 vertices"),
        (SQUARE, nx.complete_graph(4), {}, "The graphs have 4 and 6 edges"),
        ("C1CC1", "C1CO1", {"format": "smiles"}, "The atoms differ"),
        ("C1=CC1", "[CH]1[CH]C1", {"format": "smiles"}, "The bonds differ"),
    ],
)
def test_counts_decide_without_a_circuit(a, b, settings, reason):
    result = pt.compare(a, b, **settings)
    assert (result.isomorphic, result.decided_by, result.circuits) == (False, "counting", 0)
    assert result.reason.startswith(reason)


@pytest.mark.parametrize("test", ["swap", "overlap", "destructive"])
@pytest.mark.parametrize(
    "settings", [{}, {"fold": True}, {"shots": 40, "seed": 1}, {"noisy": True}, {"optimize": True}]
)
def test_every_kind_of_run(test, settings, tmp_path):
    for b, same in [(shuffled(PAW), True), (SQUARE, False)]:
        path = tmp_path / "result.json"
        result = pt.compare(PAW, b, device=SPARSE, test=test, output=path, **settings)
        assert result.isomorphic is same
        assert (result.reference, result.floor) in [(1, 0), (None, None)]
        assert pt.load_result(path) == result


@pytest.mark.slow
def test_five_vertices_on_lightning():
    ring = nx.cycle_graph(5)
    options = {"device": "lightning.qubit", "test": "overlap", "fold": True}
    results = [pt.compare(ring, b, **options) for b in (shuffled(ring), nx.bull_graph())]
    assert [result.isomorphic for result in results] == [True, False]
    assert results[0].decided_by == "device"


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [
        nx.petersen_graph(),
        nx.complete_graph(20),
        nx.complete_bipartite_graph(10, 10),
        nx.wheel_graph(20),
        nx.karate_club_graph(),
        nx.grid_2d_graph(10, 10),
    ],
    ids=["Petersen", "K_20", "K_10,10", "wheel", "karate club", "grid"],
)
def test_named_graphs_match_shuffled_copies(graph):
    assert pt.compare(graph, shuffled(graph)).fidelity == 1


@pytest.mark.slow
def test_regular_graphs_that_counts_cannot_tell_apart():
    assert pt.compare(HEXAGON, TRIANGLES).fidelity == 0
    shrikhande, rook = graph_oracles.shrikhande(), graph_oracles.rook()
    assert pt.classify([shrikhande, rook, shuffled(shrikhande)]) == [[0, 2], [1]]


def test_a_wide_graph_goes_in_stages():
    """Squares hang from a hub, and each has a leaf beside that edge or across from it."""
    wide = nx.disjoint_union_all([nx.cycle_graph(4)] * 14)
    wide.add_edges_from(("hub", 4 * i) for i in range(14))
    wide.add_edges_from((("leaf", i), 4 * i + 1 + i % 2) for i in range(14))
    other = nx.Graph(wide)
    other.remove_edge(("leaf", 0), 1)
    other.add_edge(("leaf", 0), 2)
    results = [pt.compare(wide, shuffled(b)) for b in (wide, other)]
    assert [(each.isomorphic, each.staged) for each in results] == [(True, True), (False, True)]
    assert pt.classify([wide, other, shuffled(wide)]) == [[0, 2], [1]]


def test_fidelities_and_resources():
    assert pt.fidelity_qnode(PAW, shuffled(PAW), device=SPARSE)() == pytest.approx(1)
    assert pt.fidelity_qnode(PAW, SQUARE, device=SPARSE)() == pytest.approx(0, abs=1e-12)
    data, work = pt.GraphState.wire_counts(PAW)
    state = pt.GraphState(PAW, range(data), range(data, data + work))
    assert pt.fidelity_qnode(shuffled(PAW), state, device=SPARSE)() == pytest.approx(1)
    [word, *others] = pt.amplitudes(state, wires=range(data))
    one_word = qp.BasisState(list(map(int, word)), range(data))
    share = 1 / (1 + len(others))
    assert pt.fidelity_qnode(PAW, one_word, device=SPARSE)() == pytest.approx(share)
    cost = pt.resources(PAW)
    assert (cost.data_qubits, cost.work_qubits) == (data, work)
    assert cost.gate_counts == pt.resources(state).gate_counts


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pt.compare(PAW, PAW, encoding="paper"), "holds trees only"),
        (lambda: pt.resources(PAW, encoding="paper"), "encoding does not apply to a graph"),
        (lambda: pt.compare(PAW, nx.cycle_graph(4, nx.DiGraph)), "Some of the graphs are directed"),
        (lambda: pt.compare(PAW, PAW, directed=True), "An undirected graph has no directions"),
        (lambda: pt.compare(PAW, PAW, stereo="yes"), "stereo must be true or false"),
        (lambda: pt.compare(PAW, PAW, PAW), "rooted must be True or False"),
        (lambda: pt.compare("a b\nb c\nc a", PAW, format="edgelist"), "--directed or --undirected"),
        (lambda: pt.fidelity_qnode(PAW, nx.complete_graph(4)), "4 and 6 edges"),
        (lambda: pt.classify(PAW), "list of"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(pt.TreeisoError, match=message):
        call()


def test_an_edge_list_is_a_graph_once_its_direction_is_settled():
    cycle, shortcut = "a b\nb c\nc a", "a b\nb c\na c"
    assert pt.compare(cycle, shortcut, format="edgelist", directed=False)
    assert not pt.compare(cycle, shortcut, format="edgelist", directed=True)


def test_networks_keep_their_hybrid_nodes(tmp_path):
    networks = [
        "((a,(b)#H1),(#H1,c));",
        "((c,(b)#H7),(((a)),#H7));",
        "((b,(a)#H1),(#H1,c));",
        "((a,b),c);",
    ]
    assert pt.classify(networks, labels="leaves", output=tmp_path / "r.json") == [[0, 1], [2], [3]]
    assert pt.load_result(tmp_path / "r.json") == [[0, 1], [2], [3]]
    assert pt.classify(networks) == [[0, 2], [1], [3]]


MOLECULES = [
    ("c1ccccc1O", "OC1=CC=CC=C1"),
    ("Cc1ccccc1C", "Cc1cccc(C)c1"),
    ("[Na+].CC(=O)[O-]", "[O-]C(C)=O.[Na+]"),
    ("C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O"),
    ("C[C@H](N)C(=O)O", "N[C@H](C(=O)O)C"),
    ("C[C@H](N)C(=O)O", "CC(N)C(=O)O"),
    ("C/C=C/C", r"C/C=C\C"),
    ("C/C=C/C", r"C\C=C\C"),
    ("C[C@H](O)[C@@H](C)O", "C[C@@H](O)[C@H](C)O"),
    ("C[C@H]1CC[C@@H](C)CC1", "C[C@H]1CC[C@H](C)CC1"),
]


@pytest.mark.filterwarnings("ignore:.*stereo marks, which were ignored")
@pytest.mark.parametrize(("a", "b"), MOLECULES)
def test_molecules_agree_with_rdkit(a, b, tmp_path):
    for stereo in (False, True):
        spelled = {Chem.MolToSmiles(Chem.MolFromSmiles(text), stereo) for text in (a, b)}
        path = tmp_path / "result.json"
        result = pt.compare(a, b, format="smiles", stereo=stereo, device=SPARSE, output=path)
        assert result.isomorphic is (len(spelled) == 1)
        assert pt.load_result(path) == result


def test_only_marks_that_count_take_a_molecule_off_the_tree_circuit():
    assert not pt.compare("CCO", "OCC", format="smiles", stereo=True).is_graph
    assert pt.compare("C/C=C/C", "CC=CC", format="smiles", stereo=True).is_graph
    with pytest.warns(UserWarning, match="1 molecule has stereo marks.*--stereo"):
        assert not pt.compare("C/C=C/C", "CC=CC", format="smiles").is_graph


def test_marks_that_were_ignored_are_counted():
    texts = ["C/C=C/C", r"C/C=C\C", "CCO", "C[C@H]1CCCO1"]
    with pytest.warns(UserWarning, match="3 molecules have stereo marks.*--stereo"):
        classes = pt.classify(texts, format="smiles")
    assert classes == [[0, 1], [2], [3]]
    assert "--stereo" in classes.notes[-1]
    with pytest.warns(UserWarning, match=r"1 molecule has .* cannot be represented \(octahedral"):
        pt.classify(["C[Co@OH1](F)(Cl)(Br)(I)N", "CC"], format="smiles", stereo=True)


@pytest.mark.slow
@needs("molecules")
@pytest.mark.filterwarnings("ignore:.*stereo marks, which were ignored")
@pytest.mark.parametrize(
    ("name", "without", "with_stereo"), [("esol.csv", 1115, 1117), ("stereoisomers.tsv", 8, 44)]
)
def test_real_molecules(name, without, with_stereo):
    path = DATA / "molecules" / name
    plain, stereo = pt.classify(path), pt.classify(path, stereo=True)
    assert (len(plain), len(stereo), plain.skipped) == (without, with_stereo, {})
    if name.endswith(".tsv"):
        with open(path, newline="") as table:
            keys = [row["inchikey"] for row in csv.DictReader(table, delimiter="\t")]
        assert stereo == grouped(range(len(keys)), keys)


@pytest.mark.slow
@needs("molecules")
def test_the_nci_file():
    path = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi")
    with rdBase.BlockLogs():
        read = [Chem.MolFromSmiles(line.split()[0]) for line in path.read_text().splitlines()]
    valid = [index for index, molecule in enumerate(read) if molecule]
    with pytest.warns(UserWarning, match="Skipped"):
        classes = pt.classify(path)
    assert classes == grouped(valid, [Chem.MolToSmiles(read[index]) for index in valid])
    assert (len(valid), len(classes)) == (4991, 4892)
