"""The sum over frames, with states and phases that no graph gives."""

import numpy as np
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.frame_sum import Frame, frame_sum
from pl_treeiso.circuits.circuit import Block, Gate
from pl_treeiso.templates.operator import Subcircuit


@pytest.mark.parametrize(
    ("bits", "momentum"),
    [("01", 1), ("11", 0), ("001", 2), ("0101", 0), ("0101", 2), ("0001", 1), ("001001", 2)],
)
def test_the_turns_of_a_ring_of_tilted_states(bits, momentum):
    size, angles = len(bits), [0.7 + np.pi * int(bit) for bit in bits]
    states = [Block.of("state", 1, [Gate("RY", (0,), (), angle)]) for angle in angles]
    frames = [
        Frame("", tuple(np.roll(range(size), k).tolist()), 2 * np.pi * momentum * k / size)
        for k in range(size)
    ]
    expected = np.zeros(2**size, complex)
    for _, order, phase in frames:
        term = np.exp(1j * phase)
        for index in order:
            term = np.kron(term, [np.cos(angles[index] / 2), np.sin(angles[index] / 2)])
        expected += term

    block = frame_sum(frames, states, [1] * size)
    found = np.zeros_like(expected)
    operator = Subcircuit(wires=range(block.num_wires), block=block)
    for string, amplitude in pt.amplitudes(operator).items():
        assert "1" not in string[size:]
        found[int(string[:size], 2)] = amplitude
    np.testing.assert_allclose(found, expected / np.linalg.norm(expected), atol=1e-12)
