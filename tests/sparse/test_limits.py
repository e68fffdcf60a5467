"""Memory stays within the limit, and what cannot fit is refused before it is built."""

import random
import tracemalloc

import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.sparse import block_cache, simulator
from tests import oracles
from tests.builders import execute, random_circuit, symmetrize, tree_state

S = pt.PermutationGroup.symmetric
Z = qp.expval(qp.Z(0))


def entangled(width, kind=qp.RY):
    return [*(kind(1 + w, w) for w in range(width)), *(qp.CZ([0, w]) for w in range(1, width))]


def functions(width, count):
    rng = random.Random(0)
    return [qp.Toffoli([*rng.sample(range(width), 2), width + i % count]) for i in range(3 * count)]


def wide_root(children, size=6):
    rng = random.Random(0)

    def subtree(nodes):
        parts = []
        while (left := nodes - 1 - sum(parts)) > 0:
            parts.append(rng.randint(1, left))
        return "(" + "".join(map(subtree, parts)) + ")"

    return "(" + "".join(subtree(size) for _ in range(children)) + ")"


WORK = {
    "joining": lambda: (entangled(18), [Z]),
    "phases": lambda: ([*entangled(17), *(qp.CRZ(w, [w, w + 1]) for w in range(16))], [Z]),
    "splitting": lambda: ([symmetrize(S(9), range(9), 4)[0]], [qp.probs([0])]),
    "a window": lambda: ([*entangled(14), *functions(14, 3), qp.QFT(range(14))], [Z]),
    "products": lambda: ([*entangled(17, qp.RX), qp.H(1), *entangled(17)[17:]], [Z]),
    "wide rows": lambda: ([*entangled(15), *functions(14, 150), qp.RX(1, 14), qp.H(3)], [Z]),
    "echoes": lambda: ([*entangled(12), *functions(12, 30), *map(qp.H, range(12, 18))], [Z]),
    "any gates": lambda: ([*entangled(16), *random_circuit(1, 17, depth=40)], [Z]),
    "orbitals": lambda: ([symmetrize(S(4), oracles.orthonormal(4, 4, 0), 4, "sign")[0]], [Z]),
    "a tree": lambda: ([tree_state(wide_root(9))[0]], [qp.probs([0])]),
    "observables": lambda: (entangled(15), [qp.var(qp.X(0) @ qp.H(3) + qp.Y(1) + qp.H(2))]),
    "a swap test": lambda: (
        [*entangled(16), pt.SwapTest("c", range(8), range(8, 16))],
        [qp.probs("c")],
    ),
    "probabilities": lambda: (entangled(17), [qp.probs(range(3, 17))]),
    "the state": lambda: (entangled(17), [qp.state()]),
    "samples": lambda: (entangled(16), [qp.sample(), qp.counts(), qp.probs([0, 1])], 20_000),
}


def peak(limit, gates, measurements, shots=None):
    """The most bytes that a run held, and whether it finished."""
    device = qp.device("treeiso.sparse", max_memory=limit)
    tracemalloc.start()
    try:
        execute(device, gates, *measurements, shots=shots)
    except pt.LimitError:
        return tracemalloc.get_traced_memory()[1], False
    else:
        return tracemalloc.get_traced_memory()[1], True
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("name", WORK)
def test_the_peak_stays_within_the_limit(name):
    """Limits just below what a run takes are those that a wrong estimate would break."""
    work = WORK[name]()
    free, _ = peak(2**30, *work)
    for limit in (free * 9 // 10, free * 6 // 10):
        assert peak(limit, *work)[0] <= limit + 2**18
    assert peak(6 * free, *work)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gates", "cause"),
    [
        (lambda: [tree_state(wide_root(40))[0]], "sibling subtrees"),
        (lambda: [symmetrize(S(13), range(13), 4)[0]], "element of the group"),
        (lambda: entangled(40), "independent"),
        (lambda: [*entangled(24), *functions(24, 400)], "independent"),
        (lambda: [g for w in range(40) for g in (qp.H(w + 1), qp.CZ([w, w + 1]))], "independent"),
    ],
    ids=["orders of subtrees", "orders of a group", "joining", "widening", "joining in turn"],
)
def test_what_cannot_fit_is_refused_before_it_is_built(gates, cause):
    gates = gates()
    with pytest.raises(pt.LimitError, match=f"too many branches.*limit is 1 GiB.*{cause}"):
        execute(qp.device("treeiso.sparse"), gates, Z)
    assert peak(2**30, gates, [Z])[0] < 2**26


def test_rotations_are_named_as_a_cause():
    gates = [*entangled(8), *functions(8, 30), *map(qp.H, range(8, 38))]
    with pytest.raises(pt.LimitError, match=r"Each Hadamard.*swap test"):
        execute(qp.device("treeiso.sparse", max_memory=2**20), gates, Z)


def fits(gates, limit):
    try:
        execute(qp.device("treeiso.sparse", max_memory=limit), gates, qp.probs([0]))
    except pt.LimitError:
        return False
    return True


@pytest.mark.parametrize("seed", range(25))
def test_looking_ahead_refuses_nothing_that_fits(seed, monkeypatch):
    gates = [*entangled(10), *map(qp.H, range(10, 18)), *random_circuit(seed, 30, 25, 0.95)]
    monkeypatch.setattr(simulator, "FIRST_LOOK", 2**9)
    limits = [2**16, 2**18, 2**20]
    found = [fits(gates, limit) for limit in limits]
    monkeypatch.setattr(simulator, "check_ahead", lambda *_: None)
    assert found == [fits(gates, limit) for limit in limits]


@pytest.mark.slow
@pytest.mark.parametrize("tree", [wide_root(7), wide_root(12, 3), "(" + "((()))" * 30 + ")"])
def test_counting_orders_refuses_nothing_that_fits(tree, monkeypatch):
    limits = [2**13, 2**16, 2**19]
    found = [fits([tree_state(tree)[0]], limit) for limit in limits]
    monkeypatch.setattr(block_cache, "check_orders", lambda *_: None)
    assert found == [fits([tree_state(tree)[0]], limit) for limit in limits]
