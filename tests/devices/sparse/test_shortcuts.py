"""Each shortcut for a whole operator gives what its gates give."""

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.chain import margolus
from pl_treeiso.templates.operator import Subcircuit
from tests import oracles
from tests.builders import execute, random_circuit, tree_state

SPARSE = qp.device("treeiso.sparse")


@pytest.mark.parametrize("seed", range(150))
def test_swap_test_on_any_state(seed):
    """Short circuits leave factors that straddle the registers and the wires outside them."""
    before = random_circuit(seed, num_wires=10, depth=3 + seed % 25, classical=0.25)
    before = [qp.RY(seed + wire, wire) for wire in range(seed % 11)] + before
    test = pt.SwapTest("c", range(4), range(4, 8))
    measurements = [qp.expval(qp.Z("c")), qp.expval(qp.X("c")), qp.probs("c"), qp.purity("c")]
    found = execute(SPARSE, [*before, test], *measurements)
    expected = execute(SPARSE, [*before, *test.decomposition()], *measurements)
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


def test_a_preparation_that_is_used_again():
    operator, _ = tree_state("(((()))(()()))")
    moved = operator.map_wires({wire: 10 - wire for wire in range(11)})
    circuits = [[operator], [moved, qp.H(3)], [qp.X(4), operator], [operator, operator], [operator]]
    tapes = [qp.tape.QuantumScript(circuit, [qp.state()]) for circuit in circuits]
    found = qp.execute(tapes, qp.device("treeiso.sparse", wires=11))
    np.testing.assert_allclose(
        found, qp.execute(tapes, qp.device("default.qubit", wires=11)), atol=1e-12
    )
