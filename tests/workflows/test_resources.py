"""Counts by recurrence, against the circuits that PennyLane builds."""

import json
from collections import Counter
from math import comb

import numpy as np
import pennylane as qp
import pytest
from pennylane import estimator

import pl_treeiso as pt
from pl_treeiso.templates import group_limits
from pl_treeiso.templates.operator import Subcircuit
from tests import oracles
from tests.builders import symmetrize, tree_state
from tests.data import DATA, needs
from tests.templates.paper.support import GROUPS, listed_groups
from tests.templates.paper.test_operators import CASES, make

Group = pt.PermutationGroup
S3 = Group.symmetric(3)
PHYLOGENY = "trees/dendropy_APG_Angiosperms.newick"
SHORT = {"PauliX": "X", "PauliY": "Y", "PauliZ": "Z", "Hadamard": "H"}


def built(operator, controls=0):
    """The name and the number of controls of each gate of the decomposed PennyLane circuit."""
    if isinstance(operator, qp.ops.Controlled):
        yield from built(operator.base, controls + len(operator.control_wires))
    elif isinstance(operator, Subcircuit):
        for part in operator.decomposition():
            yield from built(part, controls)
    else:
        name = SHORT.get(operator.name, operator.name)
        name += "(π/4)" * (name == "RY" and abs(operator.data[0]) == np.pi / 4)
        yield {0: "", 1: "C"}.get(controls, f"C{controls}") + name


def check(cost, operator, data):
    gates = Counter(built(operator))
    assert (cost.gate_counts, cost.gates) == (gates, gates.total())
    assert (cost.data_qubits, cost.qubits) == (len(data), len(operator.wires))
    assert cost.work_qubits == len(operator.wires) - len(data)
    assert pt.resources(operator).gate_counts == gates


@pytest.mark.parametrize(("encoding", "largest"), [("compact", 8), ("paper", 5)])
def test_all_small_trees(encoding, largest):
    for n in range(1, largest + 1):
        for tree in oracles.rooted_trees(n):
            check(pt.resources(tree, encoding=encoding), *tree_state(tree, encoding))


@pytest.mark.parametrize(
    ("tree", "encoding"),
    [
        (oracles.binary_tree(63), "compact"),
        ("(" + "(()())((()))" * 5 + ")", "compact"),
        (oracles.random_tree(300, seed=1), "compact"),
        (oracles.binary_tree(7), "paper"),
        ("((()())()((()))(()))", "paper"),
        (oracles.star(20), "paper"),
    ],
)
def test_larger_trees(tree, encoding):
    check(pt.resources(tree, encoding=encoding), *tree_state(tree, encoding))


def test_an_eighth_of_a_turn_takes_one_t_gate():
    assert pt.resources(qp.RY(-np.pi / 4, 0)).t_count == 1
    assert pt.resources(qp.RY(0.8, 0)).t_count == 44


def test_branching():
    cost = pt.resources("(()())", encoding="paper", branching=5)
    check(cost, *tree_state("(()())", "paper", branching=5))
    assert (cost.encoding, cost.method) == ("paper", None)


@pytest.mark.parametrize("name", ["one point", "trivial", "A4", "two orbits", "S5"])
@pytest.mark.parametrize(("method", "spare"), [("chain", 0), ("chain", 1), ("paper", 0)])
@pytest.mark.parametrize("character", [None, "sign"])
def test_groups(name, method, spare, character):
    group = GROUPS[name]
    operator, data = symmetrize(group, range(group.degree), 3, character, method, spare)
    work = len(operator.wires) - len(data)
    cost = pt.resources(group, method=method, character=character, width=3, work_wires=work)
    check(cost, operator, data)


@pytest.mark.parametrize("method", ["chain", "insertion", "paper"])
def test_states_that_are_not_basis_states(method):
    states = oracles.orthonormal(3, 2, seed=0)
    check(pt.resources(S3, states, method=method), *symmetrize(S3, states, 2, method=method))


@pytest.mark.parametrize(
    ("states", "method"),
    [
        ([0, 1, 1, 2, 0, 1], "dicke"),
        ([0, 3] * 5, "dicke"),
        (np.array(oracles.orthonormal(2, 2, seed=0))[[0, 1, 0]], "insertion"),
    ],
)
def test_the_method_for_repeated_states(states, method):
    group = Group.symmetric(len(states))
    cost = pt.resources(group, states)
    check(cost, *symmetrize(group, states, 2))
    assert (cost.encoding, cost.method) == (None, method)
    assert pt.resources(group, states, method=cost.method) == cost


def test_a_margolus_gate_is_a_toffoli():
    cost = pt.resources(Group.symmetric(8), character="sign", width=12, work_wires=2)
    assert cost.toffoli_count >= cost.gate_counts["RY(π/4)"] // 4 > comb(8, 2)
    assert cost.t_count == 4 * cost.toffoli_count + 44 * cost.rotations


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_the_papers_operators(case):
    operator = make(case)
    cost = pt.resources(operator)
    assert cost.gate_counts == Counter(built(operator))
    assert (cost.qubits, cost.data_qubits) == (len(operator.wires), None)


def test_wrapped_operators_and_spare_wires():
    test = pt.SwapTest(0, [1, 2], [3, 4])
    assert pt.resources(qp.adjoint(test)).gate_counts == {"H": 2, "CSWAP": 2}
    assert pt.resources(qp.ctrl(test, 5)).gate_counts == {"CH": 2, "C2SWAP": 2}
    assert pt.resources(pt.TreeState("(()())", [0, 1], [2, 3])).qubits == 2


def test_counting_records_nothing():
    with qp.queuing.AnnotatedQueue() as queue:
        cost = pt.resources(Group.symmetric(2), [qp.X, qp.Barrier], width=1)
    assert not queue.queue
    assert "Barrier" not in cost.gate_counts


@pytest.mark.parametrize(
    ("gate", "controls", "toffolis", "rotations", "t_count", "ancillas"),
    [
        (qp.X(0), 1, 0, 0, 0, 0),
        (qp.X(0), 2, 1, 0, 4, 2),
        (qp.X(0), 7, 6, 0, 24, 7),
        (qp.Z(0), 3, 2, 0, 8, 3),
        (qp.SWAP([0, 1]), 1, 1, 0, 4, 2),
        (qp.SWAP([0, 1]), 3, 3, 0, 12, 4),
        (qp.H(0), 1, 0, 0, 2, 0),
        (qp.H(0), 3, 2, 0, 10, 3),
        (qp.RY(0.1, 0), 0, 0, 1, 44, 0),
        (qp.RY(0.1, 0), 1, 0, 2, 88, 0),
        (qp.RY(0.1, 0), 3, 4, 2, 104, 3),
        (qp.PhaseShift(0.1, 0), 1, 0, 3, 132, 0),
    ],
)
def test_the_cost_model(gate, controls, toffolis, rotations, t_count, ancillas):
    cost = pt.resources(qp.ctrl(gate, range(2, 2 + controls)) if controls else gate)
    found = cost.toffoli_count, cost.rotations, cost.t_count, cost.ancilla_qubits
    assert found == (toffolis, rotations, t_count, ancillas)


def test_a_controlled_hadamard_takes_two_eighth_turns():
    circuit = qp.tape.QuantumScript([qp.RY(-np.pi / 4, 1), qp.CZ([0, 1]), qp.RY(np.pi / 4, 1)])
    np.testing.assert_allclose(qp.matrix(circuit, [0, 1]), qp.CH([0, 1]).matrix(), atol=1e-12)
    assert pt.resources(qp.CH([0, 1])).t_count == 2


def test_totals_equal_the_estimators_on_a_built_circuit():
    operator, _ = symmetrize(Group.symmetric(4), range(4), 2, method="chain")
    tape = qp.tape.QuantumScript([operator])
    [tape], _ = qp.transforms.decompose(
        tape, gate_set={"X", "CNOT", "Toffoli", "MultiControlledX", "CSWAP", "CRY", "C(RY)"}
    )
    expected = estimator.estimate(lambda: [qp.apply(gate) for gate in tape])().gate_counts
    cost = pt.resources(operator)
    assert cost.toffoli_count == expected["Toffoli"]
    assert cost.t_count == expected["T"] + 4 * expected["Toffoli"]


def test_precision():
    assert pt.resources(qp.RY(0.1, 0), precision=1e-3).t_count == 21


def test_as_dict_is_json():
    cost = pt.resources(S3)
    assert pt.Resources(**json.loads(json.dumps(cost.as_dict()))) == cost


def test_a_star_with_1000_leaves():
    assert pt.resources(oracles.star(1000)).gate_counts == {"X": 999}
    cost = pt.resources(oracles.star(1000), encoding="paper", method="paper")
    assert cost.data_qubits == 2 * (2 * 1001 + 10 * 1000)
    # Each pair of children has a swap of their 24 wires, and of their 10 wires of the row.
    assert cost.gate_counts["CSWAP"] == comb(1000, 2) * (24 + 10)


@pytest.mark.slow
@needs(PHYLOGENY)
def test_a_large_phylogeny():
    [tree] = pt.read_trees(DATA / PHYLOGENY)
    assert pt.resources(tree).data_qubits == 2 * 2767 - 4
    assert pt.resources(tree, encoding="paper", method="paper").gates > 10**7


@needs("groups.json")
def test_rubiks_group():
    group = listed_groups()["Rubik"]
    chain = pt.resources(group)
    assert chain.qubits == 48 * 6 + 1
    assert chain.gates < pt.resources(group, method="paper").gates


def test_large_requests_are_refused(monkeypatch):
    with pytest.raises(pt.LimitError, match=r"10,001 nodes.*or the compact encoding"):
        pt.resources(oracles.star(10_000), encoding="paper")
    monkeypatch.setattr(group_limits, "MAX_MOVED_POINTS", 5)
    with pytest.raises(pt.LimitError, match="move 6 points"):
        pt.resources(S3)
    monkeypatch.setattr(group_limits, "MAX_TRANSVERSAL_ENTRIES", 8)
    builders = [lambda group: symmetrize(group, range(3), 2), pt.paper.Algorithm5.wire_counts]
    for use in (pt.resources, *builders):
        with pytest.raises(pt.LimitError, match="3 coset representatives"):
            use(S3)
    assert pt.resources(S3, method="insertion").method == "insertion"


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (5, {}, "Expected a tree"),
        ("(())", {"encoding": "papre"}, "Did you mean 'paper'"),
        ("(())", {"method": "chain"}, "Unknown method for a tree"),
        ("(())", {"precision": 0}, "between 0 and 1"),
        ("(())", {"precision": "high"}, "between 0 and 1"),
        (S3, {"encoding": "paper"}, "encoding does not apply to a group"),
        (S3, {"method": "chian"}, "Did you mean 'chain'"),
        (S3, {"states": [0, 1]}, "needs 3 states"),
        (S3, {"width": 1}, "holds 0 to 1"),
        (S3, {"work_wires": 0}, "needs 1 here"),
        (S3, {"work_wires": [7]}, "a number of wires"),
        (qp.X(0), {"width": 2}, "width does not apply to an operator"),
        (qp.BitFlip(0.1, 0), {}, "unitary gates only"),
    ],
)
def test_bad_arguments(subject, options, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.resources(subject, **options)


def test_a_list_of_operators_is_counted_as_one_circuit():
    op = pt.Symmetrize(pt.PermutationGroup.symmetric(2), [0, 1], [[0], [1]], [2, "spare"])
    one, two = pt.resources(op), pt.resources([op, op, qp.X("other")])
    assert (two.gates, two.qubits) == (2 * one.gates + 1, one.qubits + 1)
    assert pt.resources(qp.tape.QuantumScript([op])) == one
