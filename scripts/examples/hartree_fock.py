"""Hartree–Fock for H2 in first quantization: train two orbitals inside pt.Symmetrize."""

import argparse

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.linalg import fractional_matrix_power
from scipy.optimize import minimize

import pl_treeiso as pt

BOND = 1.4  # bohr


def hamiltonian(molecule: qp.qchem.Molecule) -> np.ndarray:
    """The matrix on two electrons. Each has an orthogonalized atomic orbital, and then a spin."""
    basis, charges, places = molecule.basis_set, molecule.nuclear_charges, molecule.coordinates
    mix = fractional_matrix_power(qp.qchem.overlap_matrix(basis)(), -0.5)
    core = np.kron(mix @ qp.qchem.core_matrix(basis, charges, places)() @ mix, np.eye(2))
    atomic = qp.qchem.repulsion_tensor(basis)()
    spatial = np.einsum("abcd,ap,bq,cr,ds->pqrs", atomic, mix, mix, mix, mix, optimize=True)
    repulsion = np.einsum("pqrs,ij,kl->pirkqjsl", spatial, np.eye(2), np.eye(2))
    one = np.eye(len(core))
    electrons = np.kron(core, one) + np.kron(one, core) + repulsion.reshape(core.size, -1)
    return np.asarray(electrons + np.eye(core.size) / BOND)


def solve(basis: str) -> tuple[list[float], float]:
    """The energy at each step, and the Hartree–Fock energy of qp.qchem."""
    places = np.array([[0, 0, 0], [0, 0, BOND]])
    molecule = qp.qchem.Molecule(["H", "H"], places, basis_name=basis)
    width = molecule.n_orbitals.bit_length()
    registers = [range(width), range(width, 2 * width)]
    observable = qp.Hermitian(hamiltonian(molecule), range(2 * width))
    exchange = pt.PermutationGroup.symmetric(2)

    @qp.qnode(qp.device("lightning.qubit"), diff_method="adjoint")
    def energy(x: jax.Array) -> qp.measurements.ExpectationMP:
        orbitals = jnp.linalg.qr(x.reshape(-1, 2))[0].T  # orthonormal, whatever x is
        pt.Symmetrize(exchange, orbitals, registers, work_wires=[2 * width], character="sign")
        return qp.expval(observable)

    step = jax.jit(jax.value_and_grad(energy))
    start = np.eye(2**width, 2).ravel()  # both electrons on one atom, with opposite spins
    energies = [float(step(start)[0])]
    minimize(step, start, jac=True, callback=lambda x: energies.append(float(step(x)[0])))
    return energies, float(qp.qchem.hf_energy(molecule)())


def plot(errors: np.ndarray, basis: str, path: str) -> None:
    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.semilogy(errors, "o-", label="antisymmetrized orbitals")
    axes.axhline(1e-6, color="gray", linestyle="--", label="$10^{-6}$ hartree")
    axes.set(xlabel="BFGS step", ylabel="distance from qp.qchem (hartree)")
    axes.set_title(f"Hartree–Fock energy of H$_2$, {basis.upper()}")
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--basis", choices=["sto-3g", "6-31g"], default="6-31g")
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    energies, reference = solve(options.basis)
    print(f"start       {energies[0]:.9f} hartree")
    print(f"trained     {energies[-1]:.9f} hartree, after {len(energies) - 1} steps")
    print(f"qp.qchem    {reference:.9f} hartree")
    print(f"difference  {abs(energies[-1] - reference):.1e} hartree")
    if options.plot:
        plot(np.abs(np.array(energies) - reference), options.basis, options.plot)


if __name__ == "__main__":
    main()
