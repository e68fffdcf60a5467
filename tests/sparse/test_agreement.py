"""The device gives what default.qubit gives."""

import jax
import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.sparse import reading
from tests.builders import execute, random_circuit, symmetrize

NAMES = ("treeiso.sparse", "default.qubit")
S2 = pt.PermutationGroup.symmetric(2)


def both(operations, *measurements, wires=None, shots=None):
    devices = [qp.device(name, wires=wires, seed=0) for name in NAMES]
    return [execute(device, operations, *measurements, shots=shots) for device in devices]


def random_observable(rng, labels, depth=2):
    """Hermitian, with sums and products whose parts may or may not commute."""
    a, b, *_ = labels = [labels[place] for place in rng.permutation(len(labels))]
    kind = rng.integers(8 if depth else 4)
    if kind < 2:
        return [qp.X, qp.Y, qp.Z, qp.Z, qp.H, qp.I][rng.integers(6)](a)
    if kind == 2:
        matrix = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
        return qp.Hermitian((matrix + matrix.conj().T) / 4, [a, b])
    if kind == 3:
        return qp.Projector(rng.integers(2, size=2), [a, b])
    if kind == 4:
        return rng.normal() * random_observable(rng, labels, depth - 1)
    if kind == 5 and len(labels) >= 4:
        return qp.prod(*(random_observable(rng, labels[i::2], depth - 1) for i in (0, 1)))
    parts = [random_observable(rng, labels, depth - 1) for _ in range(3)]
    return qp.sum(*parts) if kind == 6 else qp.Hamiltonian(rng.normal(size=3), parts)


def random_case(seed):
    """Gates on any labels, the labels, and the device's wires if it has any."""
    rng = np.random.default_rng(seed)
    pool = [[0, 1, 2, 3, 4], [7, 2, 40, -1, 3], ["a", 0, "c", "aux", 1]][rng.integers(3)]
    labels = [pool[place] for place in rng.permutation(5)]
    gates = random_circuit(seed, 5, depth=rng.integers(1, 30), classical=rng.random())
    extras = [
        qp.QFT([3, 1, 2]),
        qp.BasisEmbedding([0, 1, 1], [4, 0, 2]),
        qp.MultiControlledX([2, 1, 0], work_wires=[4]),
        qp.Permute([2, 0, 1], [0, 1, 2]),
        qp.AngleEmbedding([0.3, 0.2], [3, 0]),
        qp.GroverOperator([4, 2, 0]),
    ]
    if (place := rng.integers(2 * len(extras))) < len(extras):
        gates.insert(rng.integers(len(gates)), extras[place])
    gates = [gate.map_wires(dict(enumerate(labels))) for gate in gates]
    return rng, gates, labels, [*pool, "idle"] if rng.random() < 0.3 else None


def check_exact(seed):
    rng, gates, labels, wires = random_case(seed)
    observable = random_observable(rng, labels)
    measurements = [
        qp.state(),
        qp.probs(),
        qp.probs(labels[:2]),
        qp.expval(observable),
        qp.var(qp.sum(observable, qp.Z(labels[0]))),
        qp.density_matrix(labels[1:3]),
    ]
    chosen = [measurements[place] for place in rng.permutation(6)[:3]]
    for ours, theirs in zip(*both(gates, *chosen, wires=wires), strict=True):
        assert np.shape(ours) == np.shape(theirs)
        np.testing.assert_allclose(ours, theirs, atol=1e-9)


def check_sampled(seed, shots=4000):
    rng, gates, labels, wires = random_case(seed)
    observable = random_observable(rng, labels)
    dense = qp.Hermitian(qp.matrix(observable, wire_order=labels), labels)
    kinds = (qp.expval, qp.var, qp.sample, qp.counts)
    measurements = [*(kind(observable) for kind in kinds), qp.probs(), qp.probs(labels)]
    device = qp.device("treeiso.sparse", wires=wires, seed=seed)
    mean, variance, samples, counts, probs, _ = execute(device, gates, *measurements, shots=shots)
    exact = [qp.expval(dense), qp.var(dense), qp.probs()]
    exact = execute(qp.device("default.qubit", wires=wires), gates, *exact)
    spectrum = np.linalg.eigvalsh(dense.matrix())
    error = 8 * max(abs(spectrum).max(), 1) ** 2 / shots**0.5
    counted = np.repeat(list(counts), list(counts.values()))
    for values in (samples, counted):
        assert values.shape == (shots,)
        assert abs(np.unique(values)[:, None] - spectrum).min(1).max() < 1e-9
        np.testing.assert_allclose([values.mean(), values.var()], exact[:2], atol=error)
    np.testing.assert_allclose([mean, variance], exact[:2], atol=error)
    np.testing.assert_allclose(probs, exact[2], atol=3 / shots**0.5)


@pytest.mark.parametrize("seed", range(100))
def test_exact_measurements_of_random_circuits(seed):
    check_exact(seed)


@pytest.mark.parametrize("seed", range(50))
def test_sampled_measurements_of_random_circuits(seed):
    check_sampled(seed)


def test_the_packages_operators_follow_the_same_order_but_keep_idle_wires():
    operator = pt.Symmetrize(S2, [0, lambda w: qp.X(w[0])], [["a"], ["b"]], ["work"])
    np.testing.assert_allclose(*both([operator, qp.RY(0.3, "a")], qp.state()), atol=1e-12)
    roomy, _ = symmetrize(S2, [0, 1], 1, spare=3)
    assert both([roomy], qp.probs())[0].shape == (2 ** len(roomy.wires),)


@pytest.mark.parametrize("size", [1e-19, 1e-200, 1e19])
@pytest.mark.parametrize("wires", [[0], [1, 0]])
def test_observables_of_any_size(size, wires):
    matrix = size * np.cos(np.add.outer(*[np.arange(2 ** len(wires))] * 2))
    gates = [qp.RY(1, 0), qp.CRY(2, [0, 1])]
    np.testing.assert_allclose(*both(gates, qp.expval(qp.Hermitian(matrix, wires))), rtol=1e-9)
    assert both(gates, qp.expval(qp.Hermitian(0 * matrix, wires))) == [0, 0]


@pytest.mark.parametrize("angle", [1e-13, 1e-30])
def test_tiny_amplitudes_survive(angle):
    for start in ([qp.RY(angle, 0)], [qp.H(2), qp.CRX(angle, [2, 0])], [qp.IsingXX(angle, [0, 2])]):
        gates = [*start, qp.CNOT([0, 1]), qp.RY(0.4, 0), qp.RX(0.3, 2), qp.RY(0.5, 0)]
        np.testing.assert_allclose(*both(gates, qp.state()), rtol=1e-9)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_undefined_angle_gives_nan_or_an_error(bad):
    gates = [
        *(kind(bad, 0) for kind in (qp.RX, qp.RZ, qp.PhaseShift, qp.GlobalPhase)),
        qp.CRY(bad, [1, 0]),
        qp.IsingXX(bad, [0, 1]),
        qp.StatePrep([bad, 0], 0, validate_norm=False),
    ]
    device = qp.device("treeiso.sparse", wires=2)
    for gate in gates:
        probs, mean = execute(device, [gate], qp.probs(), qp.expval(qp.Z(1)))
        assert np.isnan([*probs, mean]).sum() == 5
        with pytest.raises(pt.TreeisoError, match="NaN or infinite"):
            execute(device, [gate], qp.counts(), shots=5)
        with pytest.raises(pt.TreeisoError, match="NaN or infinite"):
            pt.amplitudes(gate)


def test_sampled_sums_on_many_wires():
    ghz = [qp.H(0), *(qp.CNOT([0, wire]) for wire in range(1, 100))]
    total = qp.sum(*map(qp.Z, range(100)), *(qp.Z(i) @ qp.Z(i + 1) for i in range(99)))
    counts = execute(qp.device("treeiso.sparse", seed=0), ghz, qp.counts(total), shots=50)
    assert counts.keys() == {-1, 199}


def test_counts_of_all_outcomes_of_a_sum():
    ours, theirs = both([qp.X(0)], qp.counts(qp.Z(0) + 2 * qp.Z(1), all_outcomes=True), shots=7)
    assert ours == theirs == {-3: 0, -1: 0, 1: 7, 3: 0}


@pytest.mark.parametrize("wires", [None, 5])
@pytest.mark.parametrize("restored", [True, False])
def test_allocated_wires(wires, restored):
    def circuit():
        for _ in range(2):
            with qp.allocate(1, state="zero", restored=restored) as work:
                qp.RY(0.8, 0)
                qp.Toffoli([0, 1, work[0]])
                qp.CRY(0.5, [work[0], 2])
                qp.Toffoli([0, 1, work[0]])
                qp.H(1)
        return qp.state()

    ours, theirs = (qp.QNode(circuit, qp.device(name, wires=wires)) for name in NAMES)
    np.testing.assert_allclose(ours(), theirs(), atol=1e-12)
    listed = pt.amplitudes(theirs)
    np.testing.assert_allclose(list(listed.values()), theirs()[[int(key, 2) for key in listed]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        lambda: "global",
        lambda: 3,
        lambda: [1, 2],
        lambda: np.random.SeedSequence(3),
        lambda: np.random.PCG64(3),
        lambda: np.random.default_rng(3),
        lambda: jax.random.PRNGKey(3),
        lambda: jax.random.key(3),
    ],
)
def test_every_kind_of_seed_repeats_as_on_default_qubit(seed):
    def two_runs(name):
        np.random.seed(0)
        device = qp.device(name, seed=seed())
        return [execute(device, [qp.H(0)], qp.sample(), shots=60).tolist() for _ in range(2)]

    ours, theirs = map(two_runs, NAMES)
    assert ours == two_runs("treeiso.sparse")
    assert (ours[0] == ours[1]) == (theirs[0] == theirs[1])


def test_bad_seeds_are_refused():
    with pytest.raises(pt.TreeisoError, match="seed must be"):
        qp.device("treeiso.sparse", seed="local")
    with pytest.raises(pt.TreeisoError, match="traced"):
        jax.jit(lambda key: qp.device("treeiso.sparse", seed=key))(jax.random.key(0))


@pytest.mark.parametrize("wires", [None, [2, "idle", 5]])
def test_amplitudes_of_a_qnode_are_its_state(wires):
    @qp.qnode(qp.device("default.qubit", wires=wires))
    def circuit():
        qp.X(2)
        qp.I(5)
        return qp.state()

    for qnode in (circuit, qp.map_wires(circuit, {2: 5, 5: 2})):
        [key] = pt.amplitudes(qnode)
        assert 2 ** len(key) == len(qnode())
        assert qnode()[int(key, 2)] == 1


def test_amplitudes_refuses_a_qnode_of_several_states():
    qnode = qp.QNode(lambda: (qp.H(0), qp.expval(qp.Z(0) + qp.X(0)))[1], qp.device("default.qubit"))
    assert list(pt.amplitudes(qp.transforms.split_non_commuting(qnode))) == ["0", "1"]
    folded = qp.noise.mitigate_with_zne(
        qnode, [1, 3], qp.noise.fold_global, qp.noise.richardson_extrapolate
    )
    with pytest.raises(pt.TreeisoError, match="no single state"):
        pt.amplitudes(folded)


@pytest.mark.parametrize(
    "argument",
    [
        lambda: qp.X(0),
        lambda: [qp.X(0), qp.H(1)],
        lambda: map(qp.X, range(2)),
        lambda: qp.ctrl(qp.adjoint(qp.S(0) @ qp.X(1)), 2),
        lambda: qp.tape.QuantumScript([qp.X(0)], [qp.probs()]),
        lambda: symmetrize(S2, [0, 1], 1)[0],
        lambda: lambda: qp.QFT(range(5)),
    ],
)
def test_amplitudes_leaves_nothing_queued(argument):
    with qp.queuing.AnnotatedQueue() as queue:
        pt.amplitudes(argument())
    assert not queue.queue


def test_z_means():
    gates = random_circuit(4, depth=12)
    expected = both(gates, *(qp.expval(qp.Z(wire)) for wire in (4, 9, 0, 2)))[1]
    found = qp.device("treeiso.sparse").z_means(gates, [4, 9, 0, 2])
    np.testing.assert_allclose(found, expected, atol=1e-12)


def test_large_factors_are_read_in_pieces(monkeypatch):
    monkeypatch.setattr(reading, "_PIECE", 5)
    parity = qp.expval(qp.Z(0) @ qp.Z(3) - 2 * qp.Z(5) @ qp.I(1) + qp.Z(2) @ qp.Z(2))
    for ours, theirs in zip(
        *both(random_circuit(1, depth=60), parity, qp.probs([4, 1])), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_probabilities_in_other_bases_share_shots_rightly(seed):
    rng = np.random.default_rng(seed)
    words = [
        qp.prod(*([qp.Y, qp.Z][rng.integers(2)](int(wire)) for wire in rng.permutation(3)[:count]))
        for count in (1, 2, 2, 3, 1)
    ]
    measurements = [qp.probs(op=word) if rng.random() < 0.6 else qp.expval(word) for word in words]
    gates = [*(qp.RX(1 + wire, wire) for wire in range(3)), qp.CRY(1, [0, 2])]
    sampled = execute(qp.device("treeiso.sparse", seed=seed), gates, *measurements, shots=10_000)
    for ours, theirs in zip(sampled, both(gates, *measurements)[1], strict=True):
        np.testing.assert_allclose(ours, theirs, atol=0.05)
