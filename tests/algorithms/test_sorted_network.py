"""The parts of the sorting network, each by itself."""

from math import comb

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from pl_treeiso.algorithms.comparator import compare
from pl_treeiso.algorithms.half_filling import _phases, fill_half, half_filling_work
from pl_treeiso.algorithms.sorted_network import _merge_layers
from pl_treeiso.templates.operator import Subcircuit
from tests import oracles


def as_operator(call):
    return Subcircuit(wires=call.wires, block=call.block)


@pytest.mark.parametrize(("width", "carries"), [(1, 0), (2, 0), (4, 0), (4, 2), (4, 3), (3, 9)])
def test_the_comparator_on_every_input(width, carries):
    data, result = range(2 * width), 2 * width
    call = compare(data[:width], data[width:], result, range(result + 1, result + 1 + carries))
    found = pt.amplitudes([*map(qp.H, data), as_operator(call)], range(result + 1))
    numbers = [format(value, f"0{width}b") for value in range(2**width)]
    assert list(found) == [x + y + "01"[x > y] for x in numbers for y in numbers]


@pytest.mark.parametrize("size", [2, 3, 4, 5, 7, 8, 9, 10, 13])
def test_half_filling_is_exact(size):
    call = fill_half(range(size), range(size, size + half_filling_work(size)))
    ones = (size + 1) // 2
    strings = [format(v, f"0{size}b") for v in range(2**size) if v.bit_count() == ones]
    found = pt.amplitudes(as_operator(call), range(size))
    oracles.assert_same_terms(found, dict.fromkeys(strings, len(strings) ** -0.5))


def test_the_rounds_are_exact_at_sizes_too_large_to_simulate():
    for size in range(3, 1025):
        chance = comb(size, (size + 1) // 2) / 2**size
        state = start = np.sqrt([chance, 1 - chance])
        rounds, global_phase = _phases(chance)
        for on_wanted, on_start in rounds:
            state = state * [np.exp(1j * on_wanted), 1]
            state = state + (np.exp(1j * on_start) - 1) * (start @ state) * start
        assert abs(state - [np.exp(1j * global_phase), 0]).max() < 1e-13


@pytest.mark.parametrize("count", [*range(2, 34), 100, 127, 128])
def test_parities_of_the_tags_unmerge_any_list(count):
    """Each half comes out sorted, and each swap meets a pair that was in order."""
    first, rng = count // 2, np.random.default_rng(count)
    for _ in range(10):
        tags, values = rng.permutation(np.arange(count) >= first).tolist(), list(range(count))
        expected = sorted(values, key=tags.__getitem__)
        for layer in _merge_layers(first, count - first):
            for places, pairs in layer:
                odd = dict(zip(places, np.cumsum([tags[i] for i in places]) % 2, strict=True))
                for low, high in pairs:
                    assert values[low] < values[high]
                    if odd[low]:
                        values[low], values[high] = values[high], values[low]
                        tags[low], tags[high] = tags[high], tags[low]
        assert values == expected
