"""The forms that a state may take, and their checks, traced or not."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
import pytest
from scipy.sparse import csr_matrix
from scipy.stats import unitary_group

import pl_treeiso as pt
from pl_treeiso.circuits.traced_vectors import traced_vectors
from pl_treeiso.templates.recording import read_operators
from tests import oracles
from tests.builders import execute, random_circuit

S2, S3 = map(pt.PermutationGroup.symmetric, (2, 3))
PAIR = [[0, 1], [2, 3]]
HALF = np.sqrt(0.5)


def probabilities(make_states, group=S2, width=2, work=1, device="lightning.qubit", **options):
    data = group.degree * width

    @qp.qnode(qp.device(device))
    def circuit(*arguments):
        registers = np.arange(data).reshape(-1, width).tolist()
        pt.Symmetrize(group, make_states(*arguments), registers, range(9, 9 + work), **options)
        return qp.probs(range(data))

    return circuit


FORMS = {
    "bits": lambda: [[0, 1], (True, False)],
    "array of bits": lambda: np.array([[0, 1], [1, 0]]),
    "operators": lambda: [qp.BasisState([0, 1], PAIR[0]), qp.X(2)],
    "operators on one register": lambda: [qp.X(1), qp.X(0)],
    "operators elsewhere": lambda: [qp.BasisState([0, 1], ["a", "b"]), qp.X(7) @ qp.I(8)],
    "lists of operators": lambda: [[qp.X(0), qp.SWAP([0, 1])], qp.adjoint(qp.X(2))],
    "keyword wires": lambda: [
        lambda *, wires: qp.X(wires[1]),
        partial(qp.BasisState, state=[1, 0]),
    ],
    "wires second": lambda: [1, lambda bits=(1, 0), wires=None: qp.BasisState(bits, wires)],
    "JAX integers": lambda: jnp.array([1, 2]),
    "JAX bits": lambda: jnp.array([[0, 1], [1, 0]]),
    "JAX vectors": lambda: jnp.eye(4, dtype=int)[1:3],
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_state(form):
    circuit = probabilities(FORMS[form])
    expected = np.eye(16)[[0b0110, 0b1001]].mean(axis=0)
    np.testing.assert_allclose(circuit(), expected, atol=1e-12)
    if "JAX" in form:
        np.testing.assert_allclose(jax.jit(circuit)(), expected, atol=1e-12)


@pytest.mark.slow
def test_integers_as_arguments_of_a_compiled_function():
    circuit = jax.jit(jax.vmap(probabilities(lambda values: values, character="sign")))
    found = circuit(np.array([[1, 2], [3, 0]]))
    np.testing.assert_allclose([found[0, [6, 9]], found[1, [3, 12]]], 0.5, atol=1e-12)
    for values, cause in ([1, 4], "holds 0 to 3"), ([-1, 2], "is -1"), ([2, 2], "orthogonal"):
        with pytest.raises(Exception, match=cause):
            np.asarray(circuit(np.array([[1, 2], values])))


def test_the_width_of_bits_and_operators():
    assert pt.Symmetrize.wire_counts(S2, [[0, 1, 0], [1, 0, 0]]) == (6, 1)
    assert pt.Symmetrize.wire_counts(S2, [[1, 1], [0, 1]]) == (4, 1)
    assert pt.Symmetrize.wire_counts(S2, FORMS["operators elsewhere"]()) == (4, 1)
    assert pt.Symmetrize.wire_counts(S2, [[0, 1], [1, 0]], width=2) == (4, 1)
    with pytest.warns(UserWarning, match="vectors or lists of 2 bits"):
        assert pt.Symmetrize.wire_counts(S2, [[0, 1], [1, 0]]) == (2, 1)


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        ([0, 2], "not all 0 or 1"),
        ([HALF, HALF], "not all 0 or 1"),
        (qp.X("elsewhere"), "unclear which"),
        (qp.CNOT([8, 7]), "unclear which"),
        (qp.RY, "functools.partial"),
        (np.eye(4), r"jax.jit\(jax.vmap"),
        (lambda wires: qp.Hermitian(np.ones((2, 2)), wires[0]), "not unitary"),
        (lambda wires: qp.QubitUnitary(np.ones((2, 2)), wires[0]), "not unitary"),
    ],
)
def test_unclear_states_are_refused(state, cause):
    with pytest.raises(pt.TreeisoError, match=cause):
        pt.Symmetrize(S2, [3, state], PAIR, [4])


MATRIX = unitary_group.rvs(4, random_state=1)
GATES = {
    "root": lambda: qp.pow(qp.X(0), 0.3),
    "root of two wires": lambda: qp.pow(qp.CNOT([0, 1]), 0.5),
    "inverse": lambda: qp.pow(qp.QubitUnitary(MATRIX, [0, 1]), -1),
    "controlled root": lambda: qp.ctrl(qp.pow(qp.H(0), 1 / 3), 1),
    "multiple": lambda: 1j * qp.Y(0),
    "sum": lambda: HALF * qp.X(0) + HALF * qp.Z(0) @ qp.Y(1),
    "exponential": lambda: qp.exp(qp.X(0) + qp.Z(0) @ qp.Y(1), 0.4j),
    "block encoding": lambda: qp.BlockEncode([[0.1, 0.2], [0.3, 0.4]], [0, 1]),
    "reflection": lambda: qp.Hermitian(np.eye(4) - 0.5, [0, 1]),
    "sparse matrix": lambda: qp.QubitUnitary(csr_matrix(MATRIX), [0, 1]),
    "special unitary": lambda: qp.SpecialUnitary(np.arange(15) / 9, [0, 1]),
}


@pytest.mark.parametrize("gate", GATES)
def test_a_state_may_hold_any_unitary_gate(gate):
    circuits = [[qp.BasisState(value, [0, 1]), qp.H(1), GATES[gate]()] for value in (0, 3)]
    vectors = [execute(qp.device("default.qubit", wires=2), each, qp.state()) for each in circuits]
    found = oracles.dense(pt.amplitudes(pt.Symmetrize(S2, circuits, PAIR, [4], "sign"), range(4)))
    np.testing.assert_allclose(found, oracles.symmetrized_vectors(S2, vectors, True), atol=1e-7)


def test_operators_as_arguments_are_not_applied():
    with qp.queuing.AnnotatedQueue() as queue:
        pt.resources(qp.adjoint(pt.Symmetrize(S2, [0, 1], [[0], [1]], [2])))
        pt.resources(S2, [qp.I(0), qp.X(1)])
        pt.Symmetrize.wire_counts(S2, [qp.I(0), [qp.X(1)]])
        pt.fidelity_qnode(qp.H(0), qp.X(0) @ qp.Z(0))()
        pt.amplitudes(qp.H(0))
        kept = pt.Symmetrize(S2, [qp.I(0), qp.X(1)], [[0], [1]], [2])
    assert queue.queue == [kept]


def turned(angles):
    return [partial(qp.RY, angle) for angle in angles]


TRANSFORMS = {
    "jit": jax.jit,
    "grad": lambda f: jax.grad(lambda x: f(x)[1]),
    "jit of grad": lambda f: jax.jit(jax.grad(lambda x: f(x)[1])),
    "vmap": lambda f: lambda x: jax.vmap(f)(np.array([[0, np.pi], x])),
}


@pytest.mark.slow
@pytest.mark.parametrize("transform", TRANSFORMS)
def test_overlapping_and_repeated_states_are_refused_however_they_are_traced(transform):
    device = "default.qubit" if transform == "vmap" else "lightning.qubit"
    circuit = probabilities(turned, width=1, character="sign", device=device)
    circuit = TRANSFORMS[transform](circuit)
    assert np.isfinite(circuit(np.array([0.3, 0.3 + np.pi]))).all()
    with pytest.raises(Exception, match=r"states\[0\] and states\[1\] are not orthogonal.*0.93937"):
        np.asarray(circuit(np.array([0.3, 1.0])))
    with pytest.raises(Exception, match=r"not orthogonal|are equal"):
        np.asarray(circuit(np.array([0.3, 0.3])))


@pytest.mark.slow
def test_traced_states_may_repeat_under_insertion_only():
    angles = np.array([np.pi, 0, 0])
    dicke = np.array([0, 1, 1, 0, 1, 0, 0, 0]) / 3
    roomy = jax.jit(probabilities(turned, S3, width=1, work=6))
    np.testing.assert_allclose(roomy(angles), dicke, atol=1e-12)
    with pytest.raises(Exception, match="not orthogonal"):
        np.asarray(roomy(angles + np.array([0, 0, 0.01])))
    with pytest.raises(Exception, match=r"states\[1\] and states\[2\].*'insertion'"):
        np.asarray(jax.jit(probabilities(turned, S3, width=1))(angles))


@pytest.mark.slow
def test_a_traced_vector_must_have_norm_one():
    circuit = jax.jit(probabilities(lambda vectors: vectors, width=1))
    np.testing.assert_allclose(circuit(np.eye(2)), [0, 0.5, 0.5, 0], atol=1e-12)
    with pytest.raises(Exception, match="has norm 2, not 1"):
        np.asarray(circuit(2 * np.eye(2)))


@pytest.mark.parametrize("form", [lambda rows: rows, lambda rows: turned(rows[:, 0])])
def test_constant_jax_arrays_are_checked_while_tracing(form):
    rows = jnp.array([[1.0, 0], [HALF, HALF]])
    circuit = probabilities(lambda: [lambda w, i=i: qp.RY(rows[i, 0], w) for i in (0, 1)], width=1)
    with pytest.raises(pt.TreeisoError, match="not orthogonal"):
        jax.jit(circuit).lower()
    states = form(rows)
    with pytest.raises(pt.TreeisoError, match="not orthogonal"):
        jax.jit(probabilities(lambda: states, width=1)).lower()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Explicitly requested dtype")
def test_sound_states_in_single_precision_pass():
    def columns(x):
        return list(jax.scipy.linalg.expm(x - x.T).T[:2])

    jax.config.update("jax_enable_x64", False)
    try:
        circuit = probabilities(columns, width=3, character="sign")
        compiled = jax.jit(circuit)
        for x in np.random.default_rng(0).normal(0, 10, (20, 8, 8)).astype("float32"):
            assert compiled(x).sum() == pytest.approx(1, abs=1e-4)
        assert circuit(jnp.asarray(x)).sum() == pytest.approx(1, abs=1e-4)
    finally:
        jax.config.update("jax_enable_x64", True)


@pytest.mark.slow
def test_the_traced_check_sees_the_vectors_that_pennylane_does():
    circuits, angles = [random_circuit(seed, 5, 10 + seed) for seed in range(6)], []
    blocks = [read_operators(circuit, range(5), "state", angles) for circuit in circuits]
    device = qp.device("default.qubit", wires=5)
    expected = [execute(device, circuit, qp.state()) for circuit in circuits]
    np.testing.assert_allclose(traced_vectors(blocks, angles), expected, atol=1e-7)


@pytest.mark.parametrize("device", ["lightning.qubit", "default.qubit", "treeiso.sparse"])
def test_the_advice_for_a_batch_works(device):
    fidelity = pt.fidelity_qnode(qp.RY, qp.I(0), num_wires=1, device=device)
    angles = np.array([0.0, np.pi / 2])
    with pytest.raises(pt.TreeisoError, match=r"jax.jit\(jax.vmap\(qnode\)\)"):
        fidelity(angles)
    np.testing.assert_allclose(jax.jit(jax.vmap(fidelity))(angles), [1, 0.5], atol=1e-12)


def test_a_group_in_the_wrong_place_is_refused_without_listing_it():
    huge = pt.PermutationGroup.symmetric(20)
    for arguments in [(huge, PAIR, [4]), ([0, 1], huge, [4]), ([0, 1], PAIR, huge)]:
        with pytest.raises(pt.TreeisoError):
            pt.Symmetrize(S2, *arguments)
    with pytest.raises(pt.TreeisoError, match="list of trees"):
        pt.classify(huge)
