"""Wires are measured and post-selected as they finish, with the same statistics as at the end."""

from collections import Counter
from math import comb

import numpy as np
import pennylane as qp
import pytest
from scipy.stats import chi2

import pl_treeiso as pt
from pl_treeiso.sparse import sampler
from tests import oracles
from tests.builders import execute, random_circuit, symmetrize

S = pt.PermutationGroup.symmetric


def sparse(seed=0, **options):
    return qp.device("treeiso.sparse", seed=seed, **options)


def dicke(n, k):
    return pt.Symmetrize(S(n), [0] * (n - k) + [1] * k, [[wire] for wire in range(n)])


@pytest.fixture
def _at_every_chance(monkeypatch):
    for cost in (
        "_GROUPING",
        "_GROUPED_ENTRY",
        "_LEAST_ROTATIONS",
        "_LEAST_BRANCHES",
        "_LAYER_ROTATIONS",
    ):
        monkeypatch.setattr(sampler, cost, 0)


def staircase(seed, width=9):
    """Wires finish one after another, and some still control later gates."""
    gates = []
    for first in range(width - 4):
        places = dict(enumerate(range(first, first + 5)))
        step = random_circuit(100 * seed + first, 5, depth=6, classical=0.3 + 0.2 * (seed % 3))
        gates += [qp.RY(1 + seed, first + 1), *(gate.map_wires(places) for gate in step)]
        gates += [qp.CRY(1.3, [first // 2, first + 4])] * (seed % 2)
    return gates


def assert_drawn_from(samples, probabilities):
    """Pearson's test, with the rare outcomes as one."""
    numbers = samples @ (1 << np.arange(samples.shape[1])[::-1])
    found = np.bincount(numbers, minlength=len(probabilities))
    expected = len(samples) * probabilities
    assert not found[expected < 1e-12].any()
    common = expected >= 5
    found = np.append(found[common], found[~common].sum())
    expected = np.append(expected[common], expected[~common].sum())
    assert ((found - expected) ** 2 / np.maximum(expected, 2)).sum() < chi2.isf(1e-5, len(found))


@pytest.mark.slow
@pytest.mark.usefixtures("_at_every_chance")
@pytest.mark.parametrize(
    ("seed", "shots", "runs"), [*((seed, 12, 40) for seed in range(6)), (6, 1, 300), (7, 1, 300)]
)
def test_few_shots_follow_the_exact_distribution(seed, shots, runs):
    gates, device = staircase(seed, 7), sparse(seed)
    tape = qp.tape.QuantumScript(gates, [qp.sample(wires=range(7))], shots=shots)
    exact = execute(qp.device("default.qubit"), gates, qp.probs(range(7)))
    assert_drawn_from(np.vstack(device.execute([tape] * runs)), exact)


@pytest.mark.usefixtures("_at_every_chance")
@pytest.mark.parametrize("seed", range(12))
def test_many_shots_follow_the_exact_distribution(seed):
    gates = staircase(seed)
    samples = execute(sparse(seed), gates, qp.sample(wires=range(9)), shots=20_000)
    assert_drawn_from(samples, execute(qp.device("default.qubit"), gates, qp.probs(range(9))))


@pytest.mark.usefixtures("_at_every_chance")
@pytest.mark.parametrize("read_again", [False, True])
def test_shots_that_share_a_future_keep_their_own_past(read_again):
    gates = [dicke(8, 3), *[qp.CRY(1.1, [7, 8]), qp.CRY(0.7, [6, 8])] * read_again]
    samples = execute(sparse(), gates, qp.sample(wires=range(9)), shots=20_000)
    assert_drawn_from(samples, execute(sparse(), gates, qp.probs(range(9))))


@pytest.mark.parametrize("seed", [0, 1])
def test_shots_from_far_more_branches_before_the_last_rotations(seed):
    angles = np.random.default_rng(seed).uniform(0.6, 2.5, 13)
    gates = [qp.RY(angle, wire) for wire, angle in enumerate(angles)]
    gates += [qp.CZ([wire, wire + 1]) for wire in range(12)]
    gates += [qp.CNOT([wire % 3 + 10, wire + 13]) for wire in range(5)]
    gates += [qp.CNOT([wire + 1, wire]) for wire in range(12)]
    gates += [qp.H(12), qp.CRY(1.1, [12, 11]), qp.RX(0.7, 10)]
    wires = [0, 5, 9, 10, 11, 12, 13]
    tape = qp.tape.QuantumScript(gates, [qp.sample(wires=wires)], shots=60)
    exact = execute(qp.device("lightning.qubit"), gates, qp.probs(wires))
    assert_drawn_from(np.vstack(sparse(seed).execute([tape] * 80)), exact)


@pytest.mark.parametrize("shots", [1, 2000])
def test_a_dicke_state_far_too_large_to_hold(shots):
    samples = execute(sparse(max_memory=2**23), [dicke(40, 20)], qp.sample(), shots=shots)
    assert (samples.sum(1) == 20).all()
    assert len(np.unique(samples, axis=0)) == shots
    wires = [0, 13, 26, 39]
    law = [comb(36, 20 - number.bit_count()) / comb(40, 20) for number in range(16)]
    assert_drawn_from(samples[:, wires], np.array(law))


def test_a_wide_layer_of_hadamards_on_an_entangled_state():
    """A GHZ state in the X basis has every string of even weight, 2^59 in all."""
    gates = [qp.H(0), *(qp.CNOT([0, wire]) for wire in range(1, 60)), *map(qp.H, range(60))]
    samples = execute(sparse(max_memory=2**26), gates, qp.sample(), shots=300)
    assert not (samples.sum(1) % 2).any()
    assert samples.mean() == pytest.approx(0.5, abs=0.05)


def test_the_parts_of_a_shot_vector_are_independent():
    first, second = execute(sparse(), [dicke(30, 15)], qp.counts(), shots=[40, 60])
    assert (first.keys() & second.keys(), Counter(first).total(), len(second)) == (set(), 40, 60)


def selecting(seed):
    first, second = random_circuit(seed, depth=15), random_circuit(seed + 50, depth=10)

    def circuit():
        qp.AngleEmbedding(np.arange(1, 7), range(6), "Y")
        for gate in first:
            qp.apply(gate)
        qp.measure(seed % 6, postselect=seed % 2, reset=seed % 3 == 0)
        for gate in second:
            qp.apply(gate)
        qp.RX(0.8, 5)
        qp.measure(5, postselect=1)
        return qp.probs(range(6)), qp.expval(qp.X(1) @ qp.Y(2)), qp.var(qp.Z(0))

    return circuit


@pytest.mark.parametrize("seed", range(12))
def test_postselection_agrees_with_default_qubit(seed):
    ours, theirs = (qp.QNode(selecting(seed), d)() for d in (sparse(), qp.device("default.qubit")))
    np.testing.assert_allclose(np.hstack(ours), np.hstack(theirs), atol=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_amplitudes_gives_the_normalized_rest(seed):
    gates = [*(qp.RY(1 + wire, wire) for wire in range(9)), *staircase(seed)]
    rest = oracles.dense(pt.amplitudes(gates)).reshape(2, 2, -1)[1, seed % 2]
    found = pt.amplitudes(gates, range(2, 9), postselect={0: 1, 1: seed % 2})
    np.testing.assert_allclose(oracles.dense(found), rest / np.linalg.norm(rest), atol=1e-10)


def test_amplitudes_follows_measurements_whose_outcome_is_fixed():
    def circuit(bit=1):
        qp.H("a")
        qp.CNOT(["a", "b"])
        outcome = qp.measure("a", postselect=bit, reset=True)
        qp.cond(outcome, qp.X, qp.H)("c")

    assert pt.amplitudes(circuit) == pytest.approx({"011": 1})
    assert list(pt.amplitudes(lambda: circuit(0))) == ["000", "001"]
    with pytest.raises(pt.TreeisoError, match="wire 'a' leaves a mixture"):
        pt.amplitudes(lambda: circuit(None))


@pytest.mark.parametrize(("mode", "least", "most"), [(None, 200, 300), ("fill-shots", 1000, 1000)])
def test_shots_that_fail_a_postselection_are_lost_or_filled(mode, least, most):
    @qp.qnode(sparse(), shots=1000, postselect_mode=mode)
    def circuit():
        qp.RY(np.pi / 3, 0)
        qp.CNOT([0, 1])
        qp.measure(0, postselect=1)
        return qp.counts(wires=[1])

    [(string, count)] = circuit().items()
    assert string == "1"
    assert least <= count <= most


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_when_no_shot_passes():
    @qp.qnode(sparse(), shots=20)
    def circuit():
        qp.RY(1e-4, 0)
        qp.measure(0, postselect=1)
        return qp.counts(wires=0), qp.sample(wires=0), qp.expval(qp.Z(0)), qp.probs(0)

    counts, samples, mean, probabilities = circuit()
    assert (counts, samples.shape) == ({}, (0, 1))
    assert np.isnan([mean, *probabilities]).all()


def test_a_selection_that_never_passes():
    def circuit():
        qp.measure(0, postselect=1)
        return qp.expval(qp.Z(0))

    assert np.isnan(qp.QNode(circuit, sparse())())
    for call in (qp.QNode(circuit, sparse(), shots=5), lambda: pt.amplitudes(circuit)):
        with pytest.raises(pt.TreeisoError, match="probability 0"):
            call()


@pytest.mark.parametrize("by_measuring", [False, True])
def test_the_relabellings_of_toluene(by_measuring):
    """Seven carbons have 7!/2 numberings. The outcomes that fail have 21 million terms."""
    pairs = [(a, b) for a in range(7) for b in range(a)]
    bonds = [(1, 0), (2, 1), (3, 2), (4, 3), (5, 4), (5, 0), (6, 0)]
    moves = [[1, 0, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, 6, 0]]
    group = pt.PermutationGroup(
        [[pairs.index((max(g[a], g[b]), min(g[a], g[b]))) for a, b in pairs] for g in moves]
    )
    controls = range(21, 21 + pt.SymmetryTest.wire_counts(group)[0])

    def circuit():
        qp.BasisState([int(pair in bonds) for pair in pairs], range(21))
        pt.SymmetryTest(group, [[wire] for wire in range(21)], controls)
        for wire in controls if by_measuring else ():
            qp.measure(wire, postselect=0)

    selected = None if by_measuring else dict.fromkeys(controls, 0)
    terms = pt.amplitudes(circuit, range(21), postselect=selected, max_memory=2**25)
    assert list(terms.values()) == pytest.approx([2520**-0.5] * 2520)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"postselect": [0]}, "must be a dictionary"),
        ({"postselect": {0: 2}}, "bit 0 or 1"),
        ({"postselect": {0: "1"}}, "bit 0 or 1"),
        ({"postselect": {"x": 0}}, "wire 'x', which the circuit does not have"),
        ({"wires": {0, 1}}, "not a set"),
        ({"wires": {0: 1}}, "not a mapping"),
        ({"wires": [0, 0]}, "distinct"),
        ({"max_memory": 1e9}, "whole number of bytes"),
    ],
)
def test_bad_arguments_of_amplitudes(options, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.amplitudes([qp.H(0), qp.H(1)], **options)


def test_the_advice_of_a_limit_can_be_followed():
    operator, data = symmetrize(S(7), range(7), 3)
    with pytest.raises(pt.LimitError, match="raise max_memory"):
        pt.amplitudes(operator, data, max_memory=2**16)
    assert len(pt.amplitudes(operator, data, max_memory=2**22)) == 5040
