"""Train an ansatz through pt.FirstQuantize, against the first-quantized Hamiltonian."""

import argparse

import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.optimize import minimize

import pl_treeiso as pt

MOLECULES = {  # Atoms in a line, and their distance in bohr.
    "H2": (["H"] * 2, 1.4),
    "H4": (["H"] * 4, 1.4),
    "LiH": (["Li", "H"], 3.015),
}
CHEMICAL_ACCURACY = 1e-3  # hartree


class Problem:
    """A molecule in the STO-3G basis: occupation wires first, and then the registers."""

    def __init__(self, name: str) -> None:
        symbols, bond = MOLECULES[name]
        molecule = qp.qchem.Molecule(symbols, np.outer(bond * np.arange(len(symbols)), [0, 0, 1]))
        self.integrals = qp.qchem.electron_integrals(molecule)()
        self.electrons, self.orbitals = molecule.n_electrons, 2 * molecule.n_orbitals
        self.singles, self.doubles = qp.qchem.excitations(self.electrons, self.orbitals)
        self.num_angles = len(self.singles) + len(self.doubles)
        self.start = qp.qchem.hf_state(self.electrons, self.orbitals)
        wires, _ = pt.FirstQuantize.wire_counts(self.orbitals, self.electrons)
        self.registers = (self.orbitals + np.arange(wires).reshape(self.electrons, -1)).tolist()
        self.qubits = self.orbitals + wires

    def ansatz(self, angles: np.ndarray) -> None:
        qp.AllSinglesDoubles(angles, range(self.orbitals), self.start, self.singles, self.doubles)

    def converted(self, angles: np.ndarray) -> None:
        self.ansatz(angles)
        pt.FirstQuantize(range(self.orbitals), self.registers)

    def first_quantized(self) -> qp.QNode:
        hamiltonian = pt.first_quantized_hamiltonian(self.integrals, self.registers)

        @qp.qnode(qp.device("treeiso.sparse"))
        def energy(angles: np.ndarray) -> qp.measurements.ExpectationMP:
            self.converted(angles)
            return qp.expval(hamiltonian)

        return energy

    def second_quantized(self) -> tuple[qp.QNode, float]:
        """The energy without the conversion, on lightning, and that of full CI."""
        fermionic = qp.qchem.fermionic_observable(*self.integrals)
        hamiltonian = qp.jordan_wigner(fermionic, ps=True)
        sector = [i for i in range(2**self.orbitals) if i.bit_count() == self.electrons]
        matrix = hamiltonian.to_mat(range(self.orbitals), format="csr")
        observable = qp.SparseHamiltonian(matrix, range(self.orbitals))

        @qp.qnode(qp.device("lightning.qubit"), diff_method="adjoint")
        def energy(angles: np.ndarray) -> qp.measurements.ExpectationMP:
            self.ansatz(angles)
            return qp.expval(observable)

        return energy, float(np.linalg.eigvalsh(matrix[sector][:, sector].toarray())[0])


def study(name: str) -> list[float]:
    """Train, print the energies, and give the distance from full CI after each step."""
    problem = Problem(name)
    first, (second, full_ci) = problem.first_quantized(), problem.second_quantized()
    start = np.zeros(problem.num_angles)
    energies = [first(start)]
    trained = minimize(
        first,
        start,
        jac=qp.grad(first, argnums=0),
        method="L-BFGS-B",
        tol=1e-11,
        callback=lambda intermediate_result: energies.append(intermediate_result.fun),
    )
    # At the minimum both gradients vanish, so compare them half way there.
    slopes, expected = (qp.grad(each, argnums=0)(trained.x / 2) for each in (first, second))
    checked, above = second(trained.x), 1000 * (trained.fun - full_ci)

    print(f"{name}: {problem.qubits} qubits, {problem.num_angles} angles, {trained.nit} steps")
    print(f"  full CI           {full_ci:.8f} hartree")
    print(f"  first quantized   {trained.fun:.8f} hartree, {above:z.3f} mHa above")
    print(f"  second quantized  {checked:.8f} hartree, {abs(checked - trained.fun):.0e} apart")
    apart = np.linalg.norm(slopes - expected)
    print(f"  gradient          norm {np.linalg.norm(slopes):.6f}, {apart:.0e} apart")
    return [energy - full_ci for energy in energies]


def plot(errors: dict[str, list[float]], path: str) -> None:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for name, each in errors.items():
        axes.semilogy(np.maximum(each, 1e-9), marker=".", label=name)
    axes.axhline(CHEMICAL_ACCURACY, color="gray", linestyle="--", label="1 mHa")
    axes.set(xlabel="step of L-BFGS", ylabel="energy above full CI (hartree)", ylim=(1e-7, 0.1))
    axes.set_title("Training through FirstQuantize")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.legend()
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--molecules", nargs="+", choices=MOLECULES, default=list(MOLECULES))
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    errors = {name: study(name) for name in options.molecules}
    if options.plot:
        plot(errors, options.plot)


if __name__ == "__main__":
    main()
