"""Train an ansatz for H2 and H4, convert it with pt.FirstQuantize, and compare energies."""

import argparse
from itertools import combinations

import jax
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.optimize import minimize

import pl_treeiso as pt

BOND = 1.4  # bohr


class HydrogenChain:
    """Atoms in a line, in the STO-3G basis: occupation wires first, and then the registers."""

    def __init__(self, atoms: int) -> None:
        places = np.outer(BOND * np.arange(atoms), [0, 0, 1])
        self.molecule = qp.qchem.Molecule(["H"] * atoms, places)
        self.electrons, self.orbitals = atoms, 2 * atoms
        self.singles, self.doubles = qp.qchem.excitations(self.electrons, self.orbitals)
        self.num_angles = len(self.singles) + len(self.doubles)
        wires, _ = pt.FirstQuantize.wire_counts(self.orbitals, self.electrons)
        self.registers = (self.orbitals + np.arange(wires).reshape(atoms, -1)).tolist()

    def ansatz(self, angles: np.ndarray) -> None:
        start = qp.qchem.hf_state(self.electrons, self.orbitals)
        qp.AllSinglesDoubles(angles, range(self.orbitals), start, self.singles, self.doubles)

    def converted(self, angles: np.ndarray) -> None:
        self.ansatz(angles)
        pt.FirstQuantize(range(self.orbitals), self.registers)

    def first_quantized_hamiltonian(self) -> qp.operation.Operator:
        """A term for each electron and for each pair. A register holds an orbital, then a spin."""
        nuclei, one, two = map(np.asarray, qp.qchem.electron_integrals(self.molecule)())
        spin, size = np.eye(2), self.orbitals
        single = np.kron(one, spin) + np.eye(size) * nuclei / self.electrons
        pair = np.einsum("pqrs,il,jk->piqjslrk", two, spin, spin).reshape(size**2, -1)
        return qp.sum(
            *(qp.Hermitian(single, register) for register in self.registers),
            *(qp.Hermitian(pair, a + b) for a, b in combinations(self.registers, 2)),
        )


def full_ci(hamiltonian: qp.operation.Operator, chain: HydrogenChain) -> float:
    sector = [i for i in range(2**chain.orbitals) if i.bit_count() == chain.electrons]
    matrix = hamiltonian.sparse_matrix(wire_order=range(chain.orbitals)).toarray()
    return float(np.linalg.eigvalsh(matrix[np.ix_(sector, sector)])[0])


def study(atoms: int) -> dict[str, complex]:
    """Print the energies and the gradients' agreement, and return the converted state."""
    chain = HydrogenChain(atoms)
    hamiltonian, _ = qp.qchem.molecular_hamiltonian(chain.molecule)
    observable = chain.first_quantized_hamiltonian()

    @qp.qnode(qp.device("lightning.qubit"), diff_method="adjoint")
    def second(angles: jax.Array) -> qp.measurements.ExpectationMP:
        chain.ansatz(angles)
        return qp.expval(hamiltonian)

    @qp.qnode(qp.device("lightning.qubit"), diff_method="adjoint")
    def first(angles: jax.Array) -> qp.measurements.ExpectationMP:
        chain.converted(angles)
        return qp.expval(observable)

    step = jax.jit(jax.value_and_grad(second))
    trained = minimize(step, np.zeros(chain.num_angles), jac=True, tol=1e-7)
    energy = first(trained.x)
    # At the minimum both gradients vanish, so compare them half way there.
    slopes, converted_slopes = step(trained.x / 2)[1], jax.grad(first)(trained.x / 2)
    terms = pt.amplitudes(lambda: chain.converted(trained.x), np.ravel(chain.registers).tolist())

    print(f"H{atoms}: {chain.orbitals} spin orbitals, {chain.num_angles} angles")
    print(f"  full CI           {full_ci(hamiltonian, chain):.10f} hartree")
    print(f"  second quantized  {trained.fun:.10f} hartree")
    print(f"  first quantized   {energy:.10f} hartree, {abs(energy - trained.fun):.0e} apart")
    apart = np.linalg.norm(converted_slopes - slopes)
    print(f"  gradient          norm {np.linalg.norm(slopes):.6f}, {apart:.0e} apart")
    return terms


def plot(terms: dict[str, complex], path: str) -> None:
    """The wave function of H2's two electrons."""
    wave = np.zeros((4, 4))
    for bits, amplitude in terms.items():
        wave[int(bits[:2], 2), int(bits[2:], 2)] = amplitude.real
    names = ["σ↑", "σ↓", "σ*↑", "σ*↓"]
    figure = Figure(figsize=(5.2, 4.2), layout="constrained")
    axes = figure.subplots()
    figure.colorbar(axes.imshow(wave, cmap="RdBu_r", vmin=-1, vmax=1), label="amplitude")
    for row, column in np.argwhere(abs(wave) > 1e-3):
        color = "white" if abs(wave[row, column]) > 0.5 else "black"
        axes.text(column, row, f"{wave[row, column]:+.3f}", ha="center", va="center", color=color)
    axes.set_xticks(range(4), names)
    axes.set_yticks(range(4), names)
    axes.set(xlabel="electron 1", ylabel="electron 0", title="H$_2$ after FirstQuantize")
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    pair = study(2)
    study(4)
    if options.plot:
        plot(pair, options.plot)


if __name__ == "__main__":
    main()
