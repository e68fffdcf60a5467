"""Symmetrize on repeated basis states."""

from math import comb

import jax
import numpy as np
import pennylane as qp
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pl_treeiso as pt
from pl_treeiso.circuits.basic_gates import count_two_qubit_gates
from tests import oracles
from tests.builders import symmetrize
from tests.cli.support import as_json

Group = pt.PermutationGroup


def dicke(n, ones, **options):
    return symmetrize(Group.symmetric(n), [1] * ones + [0] * (n - ones), 1, **options)


def check(n, ones, **options):
    strings = [format(value, f"0{n}b") for value in range(2**n) if value.bit_count() == ones]
    found = pt.amplitudes(*dicke(n, ones, **options))
    oracles.assert_same_terms(found, dict.fromkeys(strings, comb(n, ones) ** -0.5))


@pytest.mark.parametrize("n", [2, 3, 4, 5, 8, 12])
def test_every_weight(n):
    for ones in range(n + 1):
        check(n, ones)


@pytest.mark.parametrize(("n", "ones"), [(2, 1), (4, 2), (7, 3), (9, 1), (5, 5), (12, 6)])
def test_insertion_gives_the_same_state(n, ones):
    check(n, ones, method="insertion")


def test_work_wires_stay_idle():
    check(8, 4, spare=8)
    assert pt.resources(dicke(8, 4, spare=8)[0]).qubits == 8


@pytest.mark.parametrize("graph", [False, True])
@pytest.mark.parametrize(("n", "k"), [(4, 1), (4, 2), (5, 4), (6, 3), (8, 4), (12, 2), (12, 7)])
def test_the_bound_on_cnots(n, k, graph):
    operator, data = dicke(n, k)
    with qp.decomposition.toggle_graph_ctx(graph):
        [tape], _ = qp.decompose(
            qp.tape.QuantumScript([operator]), gate_set={"RX", "RY", "RZ", "CNOT", "GlobalPhase"}
        )
    assert len(operator.wires) == len(data)
    assert sum(gate.name == "CNOT" for gate in tape) <= 5 * k * (n - k) - 3 * n + 2


@given(
    st.lists(st.integers(0, 15), min_size=1, max_size=4),
    st.lists(st.integers(0, 3), min_size=1, max_size=6),
)
def test_any_values(alphabet, picks):
    values, group = [alphabet[pick % len(alphabet)] for pick in picks], Group.symmetric(len(picks))
    found = pt.amplitudes(*symmetrize(group, values, 4, method="dicke"))
    oracles.assert_same_terms(found, oracles.symmetrized_basis(group, values, 4))


@pytest.mark.slow
@given(st.lists(st.integers(0, 7), min_size=3, max_size=12).filter(lambda v: len(set(v)) < len(v)))
def test_it_takes_no_more_cnots_than_insertion(values):
    auto, insertion = (
        count_two_qubit_gates(
            qp.tape.QuantumScript(
                [symmetrize(Group.symmetric(len(values)), values, 3, method=m)[0]]
            )
        )
        for m in ("auto", "insertion")
    )
    assert auto <= insertion


def test_bits_and_vectors_are_basis_states_too():
    for states in ([[0, 1], [1, 1], [0, 1]], np.eye(4)[[1, 3, 1]]):
        operator = pt.Symmetrize(Group.symmetric(3), states, [[0, 1], [2, 3], [4, 5]])
        assert list(pt.amplitudes(operator, range(6))) == ["010111", "011101", "110101"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("states", "method"), [(np.eye(2)[[1, 0, 0]], "auto"), (np.array([1, 0, 0]), "insertion")]
)
def test_traced_states_still_have_the_wires_for_insertion(states, method):
    group = Group.symmetric(3)
    _, work = pt.Symmetrize.wire_counts(group, states, method=method)

    @qp.qnode(qp.device("lightning.qubit"))
    def circuit(states):
        pt.Symmetrize(group, states, [[0], [1], [2]], range(3, 3 + work))
        return qp.probs(range(3))

    expected = np.array([0, 1, 1, 0, 1, 0, 0, 0]) / 3
    np.testing.assert_allclose(circuit(states), expected, atol=1e-12)
    np.testing.assert_allclose(jax.jit(circuit)(states), expected, atol=1e-12)


def test_the_commands_name_the_method():
    states = ["--states", "0,0,0,0,1,1,1,1"]
    result = as_json("symmetrize", "S8", *states)
    assert (result["method"], result["work_wires"], len(result["terms"])) == ("dicke", 0, 70)
    assert as_json("symmetrize", "S8", *states, "--work-wires", 8)["terms"] == result["terms"]
    counts = as_json("resources", "--group", "S8", *states)
    assert (counts["dicke"]["qubits"], counts["insertion"]["qubits"]) == (8, 16)
    assert counts["chain"] is None
