"""The singlet–triplet gap of the half-filled Hubbard ring of 4 sites, by projected VQE."""

import argparse
from collections.abc import Sequence

import jax
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from pennylane import FermiA, FermiC
from pennylane.operation import Operator
from scipy.optimize import minimize

import pl_treeiso as pt

# Wire 2j + s is spin s on site j. So one generator steps along the ring, and one exchanges spins.
GROUP = pt.PermutationGroup.lattice((4, 2))
HOPS = list(enumerate(GROUP.generators[0]))
# With two electrons of each spin, their exchange has the eigenvalue (-1)^S.
SECTORS = {"singlet": (2, 0), "triplet": (0, 1)}
LAYERS = 2


def hubbard(u: float) -> Operator:
    hopping = sum(FermiC(i) * FermiA(j) + FermiC(j) * FermiA(i) for i, j in HOPS)
    pairs = sum(FermiC(i) * FermiA(i) * FermiC(i + 1) * FermiA(i + 1) for i in range(0, 8, 2))
    return qp.jordan_wigner(u * pairs - hopping)


def ansatz(angles: jax.Array, wires: Sequence[int]) -> None:
    """The Néel state, and rotations along each hop."""
    qp.BasisState([1, 0, 0, 1] * 2, wires)
    for angle, hop in zip(angles, HOPS * LAYERS, strict=True):
        qp.SingleExcitation(angle, hop)


def lowest_energy(u: float, k: tuple[int, int]) -> float:
    character = pt.Character.momentum(GROUP, k)
    energy = pt.projected_expval(GROUP, ansatz, hubbard(u), character=character, fermionic=True)
    start = np.random.default_rng(0).normal(size=LAYERS * len(HOPS))
    return minimize(jax.jit(jax.value_and_grad(energy)), start, jac=True).fun


def exact_gaps(strengths: Sequence[float]) -> list[float]:
    """By diagonalizing among all states of four electrons, with S² = 2 and with S² = 0."""
    four = np.ix_(*[np.flatnonzero(np.bitwise_count(np.arange(256)) == 4)] * 2)
    squared, free, strong = (
        qp.matrix(each, range(8))[four] for each in (qp.qchem.spin2(4, 8), hubbard(0), hubbard(1))
    )
    values, vectors = np.linalg.eigh(squared)

    def lowest(u: float, spin: int) -> float:
        basis = vectors[:, np.isclose(values, spin * (spin + 1))]
        return np.linalg.eigvalsh(basis.conj().T @ (free + u * (strong - free)) @ basis)[0]

    return [lowest(u, 1) - lowest(u, 0) for u in strengths]


def plot(gaps: dict[float, float], path: str) -> None:
    figure = Figure(figsize=(6, 4.2), layout="constrained")
    axes, strengths = figure.subplots(), np.linspace(0, max(12, *gaps), 61)
    axes.plot(strengths, exact_gaps(strengths), color="0.4", label="exact")
    axes.plot(list(gaps), list(gaps.values()), "o", label="projected VQE")
    axes.set(xlabel="U/t", ylabel="singlet–triplet gap / t", title="Hubbard ring of 4 sites")
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--u", type=float, nargs="+", default=[1, 2, 4, 8])
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    gaps = {}
    for u, exact in zip(options.u, exact_gaps(options.u), strict=True):
        singlet, triplet = (lowest_energy(u, k) for k in SECTORS.values())
        gaps[u] = triplet - singlet
        print(
            f"U = {u:g}   singlet {singlet:.6f}   triplet {triplet:.6f}   gap {gaps[u]:.6f}   "
            f"exact gap {exact:.6f}"
        )
    if options.plot:
        plot(gaps, options.plot)


if __name__ == "__main__":
    main()
