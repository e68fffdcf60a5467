"""``GraphState`` as an operator: its arguments, its wires, and the devices that run it."""

import pickle

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pennylane.ops.functions import assert_valid

import pl_treeiso as pt
from tests import graph_oracles as oracles

HOUSE = nx.house_graph()


def graph_state(graph, spare=0, **options):
    """The operator, and its data wires."""
    data, work = pt.GraphState.wire_counts(graph, **options)
    operator = pt.GraphState(graph, range(data), range(data, data + work + spare), **options)
    return operator, range(data)


def strings(graph, **options):
    return set(pt.amplitudes(*graph_state(graph, **options)))


@pytest.mark.parametrize("graph", [HOUSE, nx.cycle_graph(5), nx.empty_graph(2), nx.path_graph(4)])
def test_the_state_is_its_words_and_all_other_wires_stay_zero(graph):
    operator, _ = graph_state(graph, spare=2)
    words = oracles.words(graph)
    expected = {word.ljust(len(operator.wires), "0"): len(words) ** -0.5 for word in words}
    assert pt.amplitudes(operator) == pytest.approx(expected, abs=1e-12)


@given(st.integers(1, 9), st.integers(0, 12), st.booleans(), st.integers(0, 999))
def test_the_width_depends_on_the_counts_and_the_alphabet_alone(vertices, edges, directed, seed):
    graphs = [oracles.random_graph(seed + i, vertices, edges, "ab", directed) for i in range(3)]
    options = {"labels": "all", "alphabet": ["b", "a"]}
    widths = {pt.GraphState.wire_counts(oracles.to_networkx(g), **options)[0] for g in graphs}
    each_edge = 1 + (vertices - 1).bit_length() + 2 + directed
    assert widths == {6 + 5 * vertices + each_edge * edges}


def test_labels_of_vertices_and_edges_count_when_asked():
    def triangle(vertex, edge):
        graph = nx.cycle_graph(3)
        nx.set_node_attributes(graph, "C", "label")
        graph.nodes[vertex]["label"], graph.edges[edge]["label"] = "N", "="
        return graph

    beside, again, opposite = triangle(0, (0, 1)), triangle(2, (1, 2)), triangle(0, (1, 2))
    assert strings(beside) == strings(opposite)
    for options in ({"labels": "all"}, {"labels": "all", "alphabet": ["C", "N", "O", "="]}):
        assert strings(beside, **options) == strings(again, **options)
        assert strings(beside, **options).isdisjoint(strings(opposite, **options))


def test_directions_count_where_the_source_declares_them():
    cycle, other = nx.DiGraph([(0, 1), (1, 2), (2, 0)]), nx.DiGraph([(0, 1), (1, 2), (0, 2)])
    assert strings(cycle).isdisjoint(strings(other))
    assert strings(cycle, directed=False) == strings(other, directed=False)


def test_stereo():
    pytest.importorskip("rdkit")
    left, right, plain = "C[C@H](N)C(=O)O", "C[C@@H](N)C(=O)O", "CC(N)C(=O)O"
    states = [strings(smiles, stereo=True) for smiles in (left, right, plain)]
    assert len(set().union(*states)) == 3
    assert len({len(string) for state in states for string in state}) == 1
    assert strings("N[C@H](C)C(=O)O", stereo=True) == states[1]
    with pytest.warns(UserWarning, match="stereo marks, which were ignored"):
        assert strings(left) == strings(plain)
    with pytest.warns(UserWarning, match="cannot be represented"):
        strings("Cl[Pt@SP1](Cl)(N)N", stereo=True)


def test_it_is_an_ordinary_operator():
    # PennyLane's check renames wires to letters, and so takes 26 at most.
    assert_valid(graph_state(nx.cycle_graph(3))[0], skip_capture=True, skip_differentiation=True)
    operator, data = graph_state(HOUSE)
    assert_valid(operator, skip_capture=True, skip_differentiation=True, skip_wire_mapping=True)
    assert list(operator.wires[: len(data)]) == list(data)
    assert qp.equal(operator, pickle.loads(pickle.dumps(operator)))
    assert operator.hash != graph_state(nx.complete_bipartite_graph(2, 3))[0].hash
    assert "GraphState" in qp.drawer.tape_text(qp.tape.QuantumScript([operator]))

    zeros = "0" * len(operator.wires)
    assert pt.amplitudes([operator, qp.adjoint(operator)]) == pytest.approx({zeros: 1})
    halves = pt.amplitudes([qp.H("c"), qp.ctrl(operator, "c")], wires=["c", *operator.wires])
    active = {f"1{word}": value * 0.5**0.5 for word, value in pt.amplitudes(operator).items()}
    assert halves == pytest.approx({f"0{zeros}": 0.5**0.5, **active})


def test_it_is_unitary_on_any_input():
    operator, _ = graph_state(nx.cycle_graph(5))
    bits = np.random.default_rng(0).integers(2, size=len(operator.wires))
    found = pt.amplitudes([qp.BasisState(bits, operator.wires), operator, qp.adjoint(operator)])
    assert found == pytest.approx({"".join(map(str, bits)): 1})


def test_any_wire_labels_and_standard_gates():
    data, work = pt.GraphState.wire_counts(HOUSE)
    wires = [("data", data - place) for place in range(data)]
    tape = qp.tape.QuantumScript([pt.GraphState(HOUSE, wires, list("uvwxyz")[:work])])
    basis = {"RY", "RZ", "Hadamard", "PauliX", "CNOT", "Toffoli", "MultiControlledX", "GlobalPhase"}
    [lowered], _ = qp.transforms.decompose(tape, gate_set=basis)
    assert {gate.name for gate in lowered} <= basis
    expected = pt.amplitudes(*graph_state(HOUSE))
    assert pt.amplitudes(lowered.operations, wires=wires) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(("missing", "fidelity"), [([(0, 2), (1, 3)], 1), ([(0, 1), (1, 2)], 0)])
def test_five_vertices_on_lightning_without_folding(missing, fidelity):
    other = nx.complete_graph(5)
    other.remove_edges_from(missing)
    result = pt.compare(nx.wheel_graph(5), other, device="lightning.qubit", test="overlap")
    assert (result.device, result.fidelity) == ("lightning.qubit", pytest.approx(fidelity))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: pt.GraphState(HOUSE, range(3)), "needs 45 wires in wires, but got 3"),
        (lambda: pt.GraphState(HOUSE, range(45)), "needs 6 work wires"),
        (lambda: pt.GraphState(HOUSE, range(45), [0, 99]), "Wire 0 is in both"),
        (lambda: graph_state(HOUSE, alphabet=["a"]), "needs labels"),
        (lambda: graph_state(HOUSE, labels="all", alphabet=["0"]), "lacks '1', '2'"),
        (
            lambda: graph_state(HOUSE, labels="all", alphabet=nx.Graph(["ab"])),
            "collection of names",
        ),
        (lambda: graph_state(HOUSE, directed=True), "no directions"),
        (lambda: graph_state(HOUSE, stereo="yes"), "True or False"),
        (lambda: graph_state(7), "not int"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(pt.TreeisoError, match=cause):
        make()
