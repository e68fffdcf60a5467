import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from pennylane.tape import QuantumScript

import pl_treeiso as pt
from pl_treeiso.algorithms.compact import compact_circuit
from pl_treeiso.algorithms.graph.circuit import graph_circuit
from pl_treeiso.circuits.basic_gates import count_two_qubit_gates
from pl_treeiso.circuits.circuit import Block, Gate, flatten
from pl_treeiso.circuits.folding import Folder
from pl_treeiso.circuits.gates import to_operators
from pl_treeiso.circuits.optimization import optimize
from tests.graph_oracles import labelled

FIXED = {"PauliX": [[0, 1], [1, 0]], "PauliZ": [[1, 0], [0, -1]], "Hadamard": qp.H(0).matrix()}


def state(block):
    """The amplitudes that are not zero, by a simulation that shares nothing with the pass."""
    terms = {0: 1.0}
    for name, targets, when, angle, partners in flatten(block.steps):
        for place, wire in enumerate(targets):
            old, terms = terms, {}
            for bits, amplitude in old.items():
                bit, new = bits >> wire & 1, [(bits, 1)]
                if all(bits >> control & 1 == value for control, value in when):
                    if name != "SWAP":
                        matrix = FIXED[name] if angle is None else qp.RY.compute_matrix(angle)
                        new = [(bits ^ (bit ^ to) << wire, matrix[to][bit]) for to in (0, 1)]
                    elif bit != bits >> partners[place] & 1:
                        new = [(bits ^ 1 << wire ^ 1 << partners[place], 1)]
                for key, factor in new:
                    terms[key] = terms.get(key, 0) + factor * amplitude
            terms = {key: value for key, value in terms.items() if abs(value) > 1e-9}
    return terms


def folded_cnots(block):
    wires = range(block.num_wires)
    operations = [op for gate in flatten(block.steps) for op in to_operators(gate, wires)]
    return count_two_qubit_gates(QuantumScript(Folder(wires, operations).operations))


def random_block(seed, width=6):
    rng, gates = np.random.default_rng(seed), []
    for _ in range(rng.integers(5, 30)):
        target, partner, *others = rng.permutation(width).tolist()
        when = tuple((wire, int(rng.integers(2))) for wire in others[: rng.integers(3)])
        name = rng.choice(
            ["PauliX", "SWAP", "Hadamard", "RY", "PauliZ"], p=[0.6, 0.2, 0.1, 0.05, 0.05]
        )
        angle = rng.normal() if name == "RY" else None
        gates.append(Gate(str(name), (target,), when, angle, (partner,) * (str(name) == "SWAP")))
        if rng.random() < 0.2:
            gates.append(gates[-rng.integers(1, min(len(gates), 3) + 1)].inverse())
    return Block.of("Random", width, gates)


@pytest.mark.slow
def test_any_circuit_keeps_its_state():
    for seed in range(300):
        block = random_block(seed)
        assert state(optimize(block)) == pytest.approx(state(block)), seed


@pytest.mark.parametrize(
    "text",
    [
        "(((a)),(b,c),((a)));",
        "(((a)),((a)),(b,c));",
        "((a,b),(a,b),(a,b));",
        "((((a)),(b,c)),((b,c),((a))));",
        "((((a)),(b,c)),((b,c),(a,b)));",
    ],
)
def test_a_tree_keeps_its_state_and_gets_no_longer(text):
    block = compact_circuit(pt.Tree.parse(text))
    assert state(optimize(block)) == pytest.approx(state(block))
    assert folded_cnots(optimize(block)) <= folded_cnots(block)


def test_graphs_keep_their_states():
    for graph in nx.graph_atlas_g()[7:53:3]:
        block = graph_circuit(labelled(graph)).block
        assert state(optimize(block)) == pytest.approx(state(block))


@pytest.mark.parametrize("graph", [nx.cycle_graph(4), nx.tadpole_graph(5, 1)])
def test_a_symmetry_that_leaves_one_term_is_still_found_by_the_device(graph):
    block = graph_circuit(labelled(graph)).block
    assert len(state(block)) == 1
    assert folded_cnots(optimize(block)) > 0


@pytest.mark.slow
def test_decay_does_the_same_to_both_orders_of_a_tied_pair():
    def decayed(text):
        block, noisy = optimize(compact_circuit(pt.Tree.parse(text))), []
        for gate in block.steps:
            [operator] = to_operators(gate, range(block.num_wires))
            damped = operator.wires if gate.when else ()
            noisy += [operator, *(qp.AmplitudeDamping(0.3, wire) for wire in damped)]
        tape = QuantumScript(noisy, [qp.probs(wires=[1, 2, 7, 8])])
        return qp.execute([tape.map_to_standard_wires()], qp.device("default.mixed"))[0]

    assert decayed("(((a)),(b,c));") == pytest.approx(decayed("((b,c),((a)));"))


def test_a_tied_pair_takes_three_cnots_in_a_line():
    block = compact_circuit(pt.Tree.parse("(((a)),(b,c));"))
    assert (folded_cnots(block), folded_cnots(optimize(block))) == (10, 3)
    line = nx.Graph((gate.when[0][0], *gate.targets) for gate in optimize(block).steps if gate.when)
    assert nx.is_isomorphic(line, nx.path_graph(4))


def test_equal_subtrees_in_superposition_are_still_compared_by_the_circuit():
    block = optimize(compact_circuit(pt.Tree.parse("((((a)),(b,c)),((b,c),((a))));")))
    assert any(gate.name == "Hadamard" and gate.when for gate in block.steps)
