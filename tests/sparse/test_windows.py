"""Gates that run on a table give what they give one by one, and what default.qubit gives."""

import numpy as np
import pennylane as qp
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pl_treeiso as pt
from pl_treeiso.sparse import blas, few_terms, grouping, pairs, simulation
from pl_treeiso.sparse.budget import Budget
from pl_treeiso.sparse.state import SparseState
from pl_treeiso.sparse.windows import window
from pl_treeiso.sparse.wires import numbered
from tests import oracles
from tests.builders import execute, random_circuit, symmetrize


def final_state(gates, num_wires):
    state = SparseState(num_wires, Budget(2**30))
    simulation.evolve(state, gates, numbered(range(num_wires)))
    return state


def groups_of(state):
    return [set(factor.columns) for factor in state.factors()]


def check_windows(seed, patch):
    """Also that windows and dictionaries leave no wires in a factor that columns keep apart."""
    rng = np.random.default_rng(seed)
    width = int(rng.integers(5, 13))
    gates = random_circuit(seed, width, depth=rng.integers(20, 90), classical=rng.random() * 0.7)
    undone = gates[: rng.choice([0, rng.integers(len(gates)), len(gates)])]
    gates = [*undone, *(qp.adjoint(gate) for gate in reversed(undone)), *gates[len(undone) :]]
    expected = execute(qp.device("default.qubit", wires=width), gates, qp.state())
    found = []
    for least, few in ((2**60, 0), (2, 0), (2**60, 64)):
        patch.setattr(window, "_LEAST_BRANCHES", least)
        patch.setattr(few_terms, "MAX_ROTATED", few)
        terms = pt.amplitudes(gates, range(width))
        np.testing.assert_allclose(oracles.dense(terms), expected, atol=1e-11)
        assert min(map(abs, terms.values())) > 1e-14
        found.append(groups_of(final_state(gates, width)))
    assert all(any(group <= other for other in found[0]) for group in found[1] + found[2])


@pytest.mark.parametrize("seed", range(80))
def test_random_circuits(seed, monkeypatch):
    check_windows(seed, monkeypatch)


def agree(gates, width):
    expected = execute(qp.device("default.qubit", wires=width), gates, qp.state())
    np.testing.assert_allclose(
        oracles.dense(pt.amplitudes(gates, range(width))), expected, atol=1e-11
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_tables_of_more_than_one_piece(seed):
    rng = np.random.default_rng(seed)
    layer = [qp.RY(rng.normal(), wire) for wire in range(16)]
    ring = [qp.CNOT([wire, (wire + 1) % 16]) for wire in range(16)]
    middle = random_circuit(seed, 16, depth=30, classical=0.3) if seed else [qp.QFT(range(16))]
    agree([*layer, *ring, *layer, *middle], 16)


@pytest.mark.parametrize("seed", range(12))
def test_rows_of_more_wires_than_a_machine_word(seed):
    """Different functions of six wires widen the state, and no later gate changes those wires."""
    start = [qp.RY(1 + wire, wire) for wire in range(11)] + [qp.CZ([0, w]) for w in range(1, 11)]
    rng = np.random.default_rng(seed)
    wide = [qp.Toffoli([*rng.permutation(6)[:2].tolist(), 11 + i % 140]) for i in range(500)]
    gates = [gate.map_wires(dict(enumerate(range(6, 11)))) for gate in random_circuit(seed, 5)]
    gates = [qp.ctrl(gate, i % 6) if i % 3 == 0 else gate for i, gate in enumerate(gates)]
    found = pt.amplitudes([*start, *wide, *gates, *wide], range(11))
    expected = execute(qp.device("default.qubit", wires=11), start + gates, qp.state())
    np.testing.assert_allclose(oracles.dense(found), expected, atol=1e-11)


def test_equal_hashes_do_not_merge_different_branches(monkeypatch):
    monkeypatch.setattr(grouping, "_MIXER", 0)
    groups, members = grouping.group_words([np.array([1, 2, 1, 2]), np.array([5, 5, 5, 6])])
    assert (groups[0] == groups[2], len(members)) == (True, 3)


@pytest.mark.slow
@pytest.mark.parametrize("spare", [0, 1])
def test_small_blocks_as_matrices(spare):
    group = pt.PermutationGroup.symmetric(3)
    operator, _ = symmetrize(group, oracles.orthonormal(3, 3, 0), 3, "sign", spare=spare)
    agree([operator, qp.RX(0.3, 4), qp.ctrl(qp.adjoint(operator), 12, [0])], 13)


def test_a_factor_is_split_when_it_has_become_a_product():
    layer = [qp.RY(0.1 + wire, wire) for wire in range(9)]
    chain = [qp.CRX(1 + wire, [wire, wire + 1]) for wire in range(8)]
    gates = [*layer, *chain, qp.H(0), *(qp.adjoint(gate) for gate in chain[:3:-1])]
    expected = [{0, 1, 2, 3, 4}, {5}, {6}, {7}, {8}]
    assert groups_of(final_state(gates, 9)) == expected
    agree(gates, 9)


@pytest.mark.parametrize("first", [True, False])
def test_tiny_amplitudes_survive_a_window(first):
    dense = [*(qp.RY(1 + w, w) for w in range(7)), *(qp.CZ([0, w]) for w in range(1, 7))]
    tiny, layer = [qp.CRY(1e-20, [0, 7])], [qp.RX(0.3 + wire, wire) for wire in range(7)]
    gates = dense + (tiny + layer if first else layer + tiny) + layer
    found = oracles.dense(pt.amplitudes(gates))
    expected = execute(qp.device("default.qubit"), gates, qp.state())
    np.testing.assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize("seed", range(15))
def test_gates_that_mix_two_values(seed):
    rng = np.random.default_rng(seed)
    kinds = [(qp.SingleExcitation, 2), (qp.DoubleExcitation, 4), (qp.IsingXY, 2), (qp.IsingZZ, 2)]
    gates = [qp.X(0), qp.X(1), qp.X(2), qp.H(6)]
    for kind, count in (kinds[place] for place in rng.integers(4, size=25)):
        gate = kind(rng.normal(), rng.permutation(6)[:count].tolist())
        gates.append(qp.ctrl(gate, 6) if rng.random() < 0.2 else gate)
    agree(gates, 7)


@pytest.mark.parametrize("angle", [0, 1e-3])
def test_an_inverse_that_finds_its_branches_in_step(angle, monkeypatch):
    forward, data = symmetrize(pt.PermutationGroup.symmetric(5), range(5), 3)
    gates = [forward, qp.RZ(angle, 1), *qp.adjoint(forward, lazy=False).decomposition()]
    found = pt.amplitudes(gates)
    monkeypatch.setattr(pairs, "merge_in_step", lambda *_: False)
    oracles.assert_same_terms(found, pt.amplitudes(gates))
    agree(gates, len(data) + 1)


@pytest.mark.parametrize("kinds", [(1, 1), (1, 1j), (1j, 1), (1j, 1j)])
@pytest.mark.parametrize("order", ["C", "F"])
def test_products_of_real_and_complex_arrays(kinds, order):
    rng = np.random.default_rng(0)
    for shape in ((16, 2500), (3, 16, 1100), (16, 5)):
        matrix = kinds[0] * rng.normal(size=(11, 16))
        array = np.asarray(kinds[1] * rng.normal(size=shape), order=order)
        np.testing.assert_allclose(blas.multiply(matrix, array), matrix @ array, atol=1e-12)


def test_the_limit_on_threads_ends_with_its_last_user():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, user_api="blas"):
        before, first, second = threads(), blas.one_thread(10**6), blas.one_thread(10**6)
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert 1 in threads()
        assert threads() == before
