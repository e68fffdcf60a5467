"""The ground state of the Heisenberg model on the 3×3 torus, which has a momentum."""

import argparse
from collections.abc import Sequence

import jax
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.optimize import minimize

import pl_treeiso as pt

TORUS = pt.PermutationGroup.lattice((3, 3))
BONDS = [(site, step[site]) for step in TORUS.generators for site in range(9)]
H = sum(pauli(i) @ pauli(j) / 4 for i, j in BONDS for pauli in (qp.X, qp.Y, qp.Z))
# Rotations and reflections of the torus take every other momentum to one of these.
MOMENTA = [(0, 0), (1, 0), (1, 1)]
LAYERS = 2


def ansatz(angles: jax.Array, wires: Sequence[int]) -> None:
    """Four spins down, and rotations on each bond."""
    qp.BasisState([0, 1] * 4 + [0], wires)
    for angle, bond in zip(angles, BONDS * LAYERS, strict=True):
        qp.SingleExcitation(angle, bond)


def descent(k: tuple[int, int]) -> list[float]:
    """The projected energy after each step of the optimizer."""
    energy = pt.projected_expval(TORUS, ansatz, H, character=pt.Character.momentum(TORUS, k))
    start, energies = np.random.default_rng(0).normal(size=LAYERS * len(BONDS)), []
    minimize(
        jax.jit(jax.value_and_grad(energy)),
        start,
        jac=True,
        tol=1e-4,
        callback=lambda intermediate_result: energies.append(intermediate_result.fun),
    )
    return energies


def plot(descents: dict[tuple[int, int], list[float]], exact: float, path: str) -> None:
    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axes = figure.subplots()
    for k, energies in descents.items():
        axes.plot(range(1, len(energies) + 1), energies, label=f"k = {k} · 2π/3")
    axes.axhline(exact, color="0.4", linestyle=":", label="exact ground state")
    axes.set(xlabel="step", ylabel="projected energy", title="Heisenberg model on the 3×3 torus")
    axes.legend()
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--k", type=int, nargs=2, help="one momentum, in place of all kinds")
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    descents = {}
    for k in [tuple(options.k)] if options.k else MOMENTA:
        descents[k] = descent(k)
        print(f"k = {k}   projected VQE {descents[k][-1]:.5f}")
    exact = np.linalg.eigvalsh(qp.matrix(H))[0]
    print(f"exact ground state {exact:.5f}")
    if options.plot:
        plot(descents, exact, options.plot)


if __name__ == "__main__":
    main()
