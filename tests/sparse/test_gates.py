import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

import pl_treeiso as pt
from pl_treeiso.sparse import columns, grouping
from tests import oracles
from tests.builders import execute, random_circuit


def both(operations, *measurements, wires=6):
    names = ("treeiso.sparse", "default.qubit")
    return [execute(qp.device(name, wires=wires), operations, *measurements) for name in names]


@pytest.mark.slow
@pytest.mark.parametrize("classical", [0.1, 0.5, 0.8])
def test_random_circuits_agree_with_default_qubit(classical):
    for seed in range(100):
        found, expected = both(random_circuit(seed, depth=30, classical=classical), qp.state())
        np.testing.assert_allclose(found, expected, atol=1e-11)


@pytest.mark.parametrize("seed", range(60))
def test_uncomputing_leaves_no_stray_branch(seed):
    gates = random_circuit(seed, num_wires=8, depth=80)
    undone = [*gates, *(qp.adjoint(gate) for gate in reversed(gates))]
    oracles.assert_same_terms(pt.amplitudes(undone, range(8)), {"0" * 8: 1})


def test_merging_across_more_wires_than_a_machine_word():
    """Copies of each wire widen the state without changing its interference."""
    gates, copies = random_circuit(5, num_wires=7, depth=60, classical=0.2), range(10, 150)
    fan_out = [qp.CNOT([wire % 6, wire]) for wire in copies]
    last = [qp.RY(0.4, 6), qp.CRX(0.9, [2, 6])]
    found = oracles.dense(pt.amplitudes([*gates, *fan_out, *last, *fan_out], range(7)))
    np.testing.assert_allclose(found, both([*gates, *last], qp.state(), wires=7)[1], atol=1e-11)


@pytest.mark.parametrize(
    "operator",
    [
        qp.QFT(range(6)),
        qp.StatePrep(oracles.orthonormal(1, 2, 0)[0], [4, 5]),
        qp.StatePrep(oracles.orthonormal(1, 2, 0)[0], [0, 5]),
        qp.BasisState(np.array([1, 0, 1]), [3, 4, 5]),
        qp.DoubleExcitation(0.3, [0, 1, 4, 5]),
        qp.pow(qp.SX(0), 3),
        qp.X(0) @ qp.H(1),
        qp.PauliRot(0.2, "XYZXY", range(5)),
        qp.exp(qp.X(0) @ qp.Y(1), 0.3j),
    ],
    ids=lambda operator: operator.name,
)
def test_composite_operators(operator):
    found, expected = both([qp.H(0), qp.CNOT([0, 1]), operator], qp.state())
    np.testing.assert_allclose(found, expected, atol=1e-11)


def test_a_sparse_vector_loads():
    vector = csr_matrix(([0.6, 0.8], ([0, 0], [1, 2**29])), shape=(1, 2**30))
    expected = {"0" * 29 + "1": 0.6, "1" + "0" * 29: 0.8}
    oracles.assert_same_terms(pt.amplitudes(qp.StatePrep(vector, range(30))), expected)


def test_unentangled_wires_cost_nothing():
    pairs = [gate for i in range(0, 2000, 2) for gate in (qp.H(i), qp.CNOT([i, i + 1]))]
    found = execute(qp.device("treeiso.sparse"), pairs, qp.probs(wires=[0, 1, 1999]))
    np.testing.assert_allclose(found, [0.25, 0.25, 0, 0, 0, 0, 0.25, 0.25])


@pytest.mark.slow
@pytest.mark.parametrize(
    "gates",
    [
        [*map(qp.H, range(40)), *(qp.CNOT([i, i + 1]) for i in range(39))],
        [qp.H(0), *(qp.CH([i, i + 1]) for i in range(4000))],
        [
            *map(qp.H, range(12)),
            *(qp.CZ([0, i]) for i in range(1, 12)),
            *(qp.CNOT([0, i]) for i in range(12, 4000)),
        ],
        [
            g
            for k in range(0, 1200, 12)
            for g in (*map(qp.H, range(k, k + 12)), qp.MultiControlledX(range(k, k + 12)))
        ],
    ],
    ids=["joining", "splitting", "widening", "many factors"],
)
def test_every_way_of_growing_meets_the_limit(gates):
    with pytest.raises(pt.LimitError, match=r"too many branches.*limit is 1 MiB.*max_memory"):
        execute(qp.device("treeiso.sparse", max_memory=2**20), gates, qp.probs(wires=[0]))


def test_noise_is_refused():
    with pytest.raises(pt.TreeisoError, match=r"BitFlip is not supported.*default.mixed"):
        execute(qp.device("treeiso.sparse"), [qp.BitFlip(0.1, 0)], qp.probs(wires=[0]))


@given(st.integers(1, 70), st.integers(1, 9), st.integers(0, 2**32))
def test_columns_behave_like_arrays(size, times, seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, size=(3, size), dtype=np.uint8)
    packed, chosen = columns.pack(rows), rng.integers(size, size=times + 4)
    assert columns.repeat(packed, size, times) == columns.pack(rows.repeat(times, 1))
    assert [columns.tile(each, size, times) for each in packed] == columns.pack(
        np.tile(rows, times)
    )
    assert columns.gather(packed, size, chosen) == columns.pack(rows[:, chosen])
    assert (columns.read(packed, size, chosen) == rows[:, chosen]).all()
    groups, members = grouping.group(packed, size)
    assert (rows[:, members[groups]] == rows).all()
    assert len(members) == len(set(columns.values(packed, size)))
