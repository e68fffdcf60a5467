"""Each shortcut for a whole operator gives what its gates give."""

from itertools import permutations

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.chain import margolus
from pl_treeiso.circuits.circuit import flatten
from pl_treeiso.circuits.gates import all_to_steps, to_operators
from pl_treeiso.templates.operator import Subcircuit
from tests import oracles
from tests.builders import execute, random_circuit, tree_state

SPARSE = qp.device("treeiso.sparse")
NAMES = ("treeiso.sparse", "default.qubit")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(150))
def test_swap_test_on_any_state(seed):
    """Short circuits leave factors that straddle the registers and the wires outside them."""
    before = random_circuit(seed, num_wires=10, depth=3 + seed % 25, classical=0.25)
    before = [qp.RY(seed + wire, wire) for wire in range(seed % 11)] + before
    test = pt.SwapTest("c", range(4), range(4, 8))
    measurements = [qp.expval(qp.Z("c")), qp.expval(qp.X("c")), qp.probs("c"), qp.purity("c")]
    found = execute(SPARSE, [*before, test], *measurements)
    device = SPARSE if seed % 5 else qp.device("default.qubit")
    expected = execute(device, [*before, *test.decomposition()], *measurements)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-10)


def test_swap_test_on_staggered_factors_far_too_large_to_multiply_out():
    def bell_pairs(wires):
        for a, b in zip(wires[::2], wires[1::2], strict=True):
            yield from (qp.H(a), qp.CNOT([a, b]))

    a, b = list(range(40)), list(range(40, 80))
    circuit = [*bell_pairs(a), *bell_pairs(b[1:] + b[:1]), pt.SwapTest("c", a, b)]
    # The pairs form one loop, so only all zeros and all ones are common: <a|b> = 2 / 2^20.
    assert execute(SPARSE, circuit, qp.expval(qp.Z("c"))) == pytest.approx(2.0**-38, abs=1e-15)


@pytest.mark.parametrize(
    ("before", "measurement"),
    [([qp.X("c")], qp.probs("c")), ([qp.RY(1, "c")], qp.probs("c")), ([], qp.probs(["c", 0]))],
)
def test_swap_test_takes_no_shortcut_where_that_would_be_wrong(before, measurement):
    circuit = [*before, qp.RY(0.7, 0), pt.SwapTest("c", [0], [1])]
    expected = execute(qp.device("default.qubit"), circuit, measurement)
    np.testing.assert_allclose(execute(SPARSE, circuit, measurement), expected, atol=1e-12)


@pytest.mark.parametrize("controls", [1, 2, 3])
def test_margolus_on_every_input(controls):
    call = margolus(range(controls), controls, controls + 1)
    operator = Subcircuit(wires=range(controls + 2), block=call.block)
    for value in range(2 ** (controls + 2)):
        start = qp.BasisState(value, operator.wires)
        expected = pt.amplitudes([start, *operator.decomposition()])
        oracles.assert_same_terms(pt.amplitudes([start, operator]), expected)
    gates = [*(qp.RX(1 + wire, wire) for wire in operator.wires), operator]
    found, dense = (execute(qp.device(name), gates, qp.state()) for name in NAMES)
    np.testing.assert_allclose(found, dense, atol=1e-12)


def test_a_preparation_that_is_used_again():
    operator, _ = tree_state("(((()))(()()))")
    moved = operator.map_wires({wire: 10 - wire for wire in range(11)})
    circuits = [[operator], [moved, qp.H(3)], [qp.X(4), operator], [operator, operator], [operator]]
    tapes = [qp.tape.QuantumScript(circuit, [qp.state()]) for circuit in circuits]
    found = qp.execute(tapes, qp.device("treeiso.sparse", wires=11))
    np.testing.assert_allclose(
        found, qp.execute(tapes, qp.device("default.qubit", wires=11)), atol=1e-12
    )


SHAPES = ["((()())(()()))", "((()())((())))", "(((()))(()()))"]


@pytest.mark.parametrize("inner", [(0, 0), (1, 2), (0, 1), (1, 2, 1)])
@pytest.mark.parametrize("undone", [None, (2, 1), (1, 1, 2)])
def test_nested_blocks_that_are_recalled_or_undone_at_once(inner, undone):
    def gates():
        trees = ["(" + "".join(SHAPES[i] for i in each) + ")" for each in (inner, undone or ())]
        first, second = (tree_state(tree)[0] for tree in trees)
        same_size = undone and len(undone) == len(inner)
        return [qp.GlobalPhase(0.3), first, *([qp.adjoint(second)] if same_size else [])]

    found = pt.amplitudes(gates())
    labels = list(qp.tape.QuantumScript(gates()).wires)
    steps = flatten(all_to_steps(gates(), {label: label for label in labels}))
    plain = [each for step in steps for each in to_operators(step, range(len(labels)))]
    oracles.assert_same_terms(found, pt.amplitudes(plain, range(len(labels))))


@pytest.mark.parametrize("between", [qp.I(0), qp.GlobalPhase(1), qp.RZ(1e-6, 3), qp.CZ([3, 11])])
def test_a_block_is_undone_at_once_only_on_its_own_state(between):
    operator, _ = tree_state(SHAPES[1])
    gates = [qp.H(11), operator, between, qp.adjoint(operator)]
    found, expected = (execute(qp.device(name, wires=12), gates, qp.state()) for name in NAMES)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_a_projector_drops_branches_early(seed):
    gates = random_circuit(seed, num_wires=8, depth=10 + seed, classical=0.2)
    score = 3 * qp.Projector([0, seed % 2], [5, 1]) @ qp.Hermitian(np.diag([2, 0]), 2) @ qp.X(0)
    gates = [*(qp.RY(1 + wire, wire) for wire in range(seed % 8)), *gates]
    found, expected = (execute(qp.device(name), gates, qp.expval(score)) for name in NAMES)
    assert found == pytest.approx(expected, abs=1e-12)


def test_a_symmetry_test_never_holds_the_branches_that_fail():
    """Of a product state, the chance is the permanent of the overlaps over n!."""
    angles = np.linspace(0, 2, 8)
    group = pt.PermutationGroup.symmetric(8)
    controls = range(8, 8 + pt.SymmetryTest.wire_counts(group)[0])
    gates = [
        *map(qp.RY, angles, range(8)),
        pt.SymmetryTest(group, [[i] for i in range(8)], controls),
    ]
    passed = qp.expval(qp.Projector([0] * len(controls), controls))
    overlaps = np.cos(np.subtract.outer(angles, angles) / 2)
    expected = overlaps[range(8), list(permutations(range(8)))].prod(1).mean()
    found = execute(qp.device("treeiso.sparse", max_memory=2**20), gates, passed)
    assert found == pytest.approx(expected)


def test_a_few_shots_of_a_large_state_are_those_of_many():
    gates = [*(qp.RY(1 + w, w) for w in range(15)), *(qp.CRX(1, [w, w + 1]) for w in range(14))]
    two_bases = qp.sample(), qp.expval(qp.X(0))  # So no wire is measured before the end.
    few, many = (
        execute(qp.device("treeiso.sparse", seed=1), gates, *two_bases, shots=shots)[0]
        for shots in (3, 300)
    )
    assert (few == many[:3]).all()
