"""Dense projectors onto symmetry sectors, straight from the definitions."""

from functools import reduce
from itertools import combinations

import numpy as np

from tests import oracles


def permuted(state, element, width=1, fermionic=False):
    """The state with the content of register k moved to register element[k]."""
    images = [image * width + place for image in element for place in range(width)]
    state = np.reshape(state, [2] * len(images))
    if fermionic:
        bits = np.indices(state.shape)
        crossings = (pair for pair in combinations(range(len(images)), 2))
        state = state * (-1) ** sum(
            bits[i] * bits[j] for i, j in crossings if images[i] > images[j]
        )
    return state.transpose(np.argsort(images)).ravel()


def projected(state, group, character, width=1, spin_flip=None, fermionic=False):
    """(d/|G|) Σ χ(π)* π on a state, for a function χ of image lists."""
    terms = [
        np.conj(character(element)) * permuted(state, element, width, fermionic)
        for element, _ in oracles.elements(group)
    ]
    state = character(list(range(group.degree))) * np.mean(terms, axis=0)
    return (state + spin_flip * state[::-1]) / 2 if spin_flip else state


def with_spin(state, total_spin):
    """The part of a state of qubits on which S² is S(S + 1), by Löwdin's product."""
    n = len(state).bit_length() - 1

    def squared(vector):
        tensor = vector.reshape([2] * n)
        swapped = sum(tensor.swapaxes(i, j) for i, j in combinations(range(n), 2))
        return (swapped + n * (4 - n) / 4 * tensor).ravel()

    def without(vector, s):
        return (squared(vector) - s * (s + 1) * vector) / (
            total_spin * (total_spin + 1) - s * (s + 1)
        )

    return reduce(without, (s for s in np.arange(n % 2 / 2, n / 2 + 1) if s != total_spin), state)


def random_state(wires, seed=0):
    rng = np.random.default_rng(seed)
    state = rng.normal(size=2**wires) + 1j * rng.normal(size=2**wires)
    return state / np.linalg.norm(state)
