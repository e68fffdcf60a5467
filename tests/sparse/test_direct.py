"""Blocks that run without a device give the states, overlaps and readings of their gates."""

import pickle
from math import prod

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.circuits.circuit import Block, Call, Gate
from pl_treeiso.circuits.logic import flip, hadamard
from pl_treeiso.sparse import direct
from pl_treeiso.templates.operator import Subcircuit
from tests.builders import execute, tree_state


def random_block(rng, width, depth=2):
    """Bundles, swaps that share wires, and blocks that recur, undone and under controls."""
    parts = [random_block(rng, width - 2, depth - 1) for _ in range(2 * bool(depth))]
    steps = []
    for _ in range(7):
        wires = rng.permutation(width).tolist()
        when = tuple((wire, int(rng.integers(2))) for wire in wires[: rng.choice([0, 0, 1, 2])])
        a, b, c = wires[-3:]
        choices = [
            flip(a, b, when=when),
            Gate("SWAP", (a, a), when, partners=(b, c)),
            Gate("Hadamard", (a, b), when),
            Gate(str(rng.choice(["RY", "RX", "RZ", "PhaseShift"])), (a,), when, rng.normal()),
            Gate("GlobalPhase", (), when, rng.normal()),
        ]
        if parts and rng.random() < 0.5:
            call = Call(parts[rng.integers(2)], (wires[2:],), when)
            steps += [call, choices[rng.integers(5)], call.inverse()][: rng.integers(1, 4)]
        else:
            steps.append(choices[rng.integers(5)])
    return Block.of("Random", width, steps)


def term_count(state):
    return prod(factor.size for factor in state.factors())


def vector(block, width):
    operator = Subcircuit(wires=range(block.num_wires), block=block)
    return execute(qp.device("lightning.qubit", wires=width), [operator], qp.state())


@pytest.mark.parametrize("seed", range(25))
def test_overlaps_and_fingerprints_of_random_blocks(seed):
    rng = np.random.default_rng(seed)
    blocks = [random_block(rng, 9), random_block(rng, 7, depth=1)]
    states, vectors = [direct.prepare(b) for b in blocks], [vector(b, 9) for b in blocks]
    assert direct.overlap(*states) == pytest.approx(np.vdot(*vectors), abs=1e-10)
    copies = [direct.unpacked(direct.packed(state)) for state in states]
    assert direct.overlap(*copies) == pytest.approx(np.vdot(*vectors), abs=1e-10)
    strings = np.arange(512)[:, None] >> np.arange(9)[::-1] & 1
    for block, state, each in zip(blocks, states, vectors, strict=True):
        mean = abs(each) ** 2 @ np.exp(strings @ direct.fingerprint_weights(9))
        assert direct.fingerprint(state) == pytest.approx(np.log(mean))
        assert term_count(state) == np.count_nonzero(abs(each) > 1e-11)
        assert block.num_gates == block.tally.total()


def test_a_fingerprint_sees_a_parity_of_all_wires():
    """Any three of the four wires look alike in both states."""
    even = [*map(hadamard, range(3)), *(flip(3, when=((wire, 1),)) for wire in range(3))]
    states = [direct.prepare(Block.of("Parity", 4, steps)) for steps in (even, [*even, flip(3)])]
    assert abs(np.subtract(*map(direct.fingerprint, states))) > 1e-5


def test_a_remembered_state_does_not_lift_a_tight_limit_or_travel_with_its_block():
    block = tree_state("(" + "()" * 7 + ")", "paper")[0].block
    pickled = pickle.dumps(block)
    assert term_count(direct.prepare(block)) == 5040
    assert len(pickle.dumps(block)) == len(pickled)
    with pytest.raises(pt.LimitError, match="sibling subtrees"):
        direct.prepare(block, 2**14)
