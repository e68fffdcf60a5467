"""The dispersion of the 8-site Heisenberg ring, by one projected VQE for each momentum."""

import argparse
from collections.abc import Sequence

import jax
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.optimize import minimize

import pl_treeiso as pt

SITES, LAYERS = 8, 2
RING = pt.PermutationGroup.cyclic(SITES)
BONDS = [(j, (j + 1) % SITES) for j in [*range(0, SITES, 2), *range(1, SITES, 2)]]
PAIRS = BONDS + [(j, (j + 2) % SITES) for j in range(SITES)]
H = sum(pauli(i) @ pauli(j) / 4 for i, j in BONDS for pauli in (qp.X, qp.Y, qp.Z))


def ansatz(angles: jax.Array, wires: Sequence[int]) -> None:
    """The Néel state, and rotations of first and second neighbours. It has no momentum built in."""
    qp.BasisState([0, 1] * (SITES // 2), wires)
    for angle, pair in zip(angles, PAIRS * LAYERS, strict=True):
        qp.SingleExcitation(angle, pair)


def lowest_energy(k: int) -> float:
    energy = pt.projected_expval(RING, ansatz, H, character=pt.Character.momentum(RING, k))
    start = np.random.default_rng(0).normal(size=LAYERS * len(PAIRS))
    return minimize(jax.jit(jax.value_and_grad(energy)), start, jac=True).fun


def exact_levels(k: int) -> np.ndarray:
    """The spectrum at momentum k, by diagonalizing H among the eigenvectors of the translation."""
    shift = qp.matrix(qp.Permute(np.roll(range(SITES), 1).tolist(), range(SITES)), range(SITES))
    step = np.exp(2j * np.pi * k / SITES) * shift
    weights, vectors = np.linalg.eigh(step + step.conj().T)
    basis = vectors[:, weights > 2 - 1e-9]
    return np.linalg.eigvalsh(basis.conj().T @ qp.matrix(H, range(SITES)) @ basis)


def plot(found: dict[int, float], path: str) -> None:
    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axes, momenta = figure.subplots(), range(SITES // 2 + 1)
    levels = [(k, level) for k in momenta for level in exact_levels(k) if level < -1]
    axes.plot(*np.transpose(levels), "_", color="0.4", markersize=24, label="exact levels")
    axes.plot(list(found), list(found.values()), "o", label="projected VQE")
    axes.set_xticks(momenta, ["0", "π/4", "π/2", "3π/4", "π"])
    axes.set(xlabel="momentum", ylabel="energy", title="Heisenberg ring of 8 sites")
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--momenta", type=int, nargs="+", choices=range(5), default=range(5))
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    found = {}
    for k in options.momenta:
        found[k] = lowest_energy(k)
        print(f"k = {k} · 2π/8   projected VQE {found[k]:.8f}   exact {exact_levels(k)[0]:.8f}")
    if options.plot:
        plot(found, options.plot)


if __name__ == "__main__":
    main()
