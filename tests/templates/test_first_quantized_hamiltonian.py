from itertools import combinations, product

import jax
import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.builders import execute

TWO = [[0, 1, 2], [3, 4, 5]]


def random_integrals(count, kind=float):
    """Those of real or complex orbitals, in PennyLane's order."""
    rng = np.random.default_rng(count)
    real, imaginary = rng.normal(size=(2, 4, count, count))
    parts = real + (1j * imaginary if kind is complex else 0)
    one, *densities = parts + parts.conj().swapaxes(1, 2)
    return np.array([0.7]), one, np.einsum("kps,kqr->pqrs", densities, densities)


def second_quantized(constant, one, two):
    """The matrix on occupations, from ladder operators by Jordan and Wigner."""
    size = 2 * len(one)
    down = [qp.jordan_wigner(qp.FermiA(p)).matrix(range(size)) for p in range(size)]
    down = np.reshape(down, (len(one), 2, 2**size, 2**size))
    hops = np.einsum("psji,qsjk->pqik", down.conj(), down, optimize=True)
    pairs = np.einsum("pqrs,psij,qrjk->ik", two, hops, hops, optimize=True)
    single = one - np.einsum("pqrq->pr", two) / 2
    return constant * np.eye(2**size) + np.einsum("pq,pqij->ij", single, hops) + pairs / 2


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize(
    ("count", "electrons", "spare"), [(1, 1, 0), (1, 2, 0), (2, 1, 0), (2, 2, 1), (3, 3, 0)]
)
def test_the_energy_of_any_state_is_that_in_second_quantization(count, electrons, spare, kind):
    integrals, size = random_integrals(count, kind), 2 * count
    rng, vector = np.random.default_rng(0), np.zeros(2**size, complex)
    for occupied in combinations(range(size), electrons):
        vector[sum(1 << p for p in occupied)] = complex(*rng.normal(size=2))
    vector /= np.linalg.norm(vector)
    width = pt.FirstQuantize.wire_counts(size, electrons)[0] // electrons + spare
    registers = [[f"e{i}.{bit}" for bit in range(width)] for i in range(electrons)]
    gates = [qp.StatePrep(vector, range(size)), pt.FirstQuantize(range(size), registers)]
    energy = qp.expval(pt.first_quantized_hamiltonian(integrals, registers))
    expected = np.vdot(vector, second_quantized(*integrals) @ vector).real
    for name in ("treeiso.sparse", "lightning.qubit"):
        assert execute(qp.device(name), gates, energy) == pytest.approx(expected)


def test_forty_spin_orbitals_in_little_memory():
    """A determinant of doubly occupied orbitals has the energy of Hartree and Fock's formula."""
    constant, one, two = integrals = random_integrals(20)
    registers, filled = np.arange(40, 64).reshape(4, 6).tolist(), (3, 17)
    gates = [qp.X(2 * p + spin) for p in filled for spin in (0, 1)]
    gates.append(pt.FirstQuantize(range(40), registers))
    energy = qp.expval(pt.first_quantized_hamiltonian(integrals, registers))
    expected = constant[0] + sum(2 * one[p, p] for p in filled)
    expected += sum(2 * two[p, q, q, p] - two[p, q, p, q] for p, q in product(filled, filled))
    device = qp.device("treeiso.sparse", max_memory=2**25)
    assert execute(device, gates, energy) == pytest.approx(expected)


@pytest.mark.parametrize("array", [np.array, qp.numpy.array])
def test_a_molecule(array):
    molecule = qp.qchem.Molecule(["H", "H"], array([[0, 0, 0], [0, 0, 1.4]]))
    with qp.queuing.AnnotatedQueue() as queue:
        hamiltonian = pt.first_quantized_hamiltonian(molecule, [[0, 1], [2, 3]])
    assert not queue.queue
    assert min(hamiltonian.eigvals()) == pytest.approx(-1.137276, abs=1e-6)
    with pytest.raises(pt.TreeisoError, match="2 electrons, but there are 1 registers"):
        pt.first_quantized_hamiltonian(molecule, [[0, 1]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c, one, two: "H2", "takes a qp.qchem.Molecule"),
        (lambda c, one, two: {0: c, 1: one, 2: two}, "not a dict"),
        (lambda c, one, two: (one, two), "of another length"),
        (lambda c, one, two: (c, two, one), "have the shapes"),
        (lambda c, one, two: ("x", one, two), "arrays of numbers"),
        (lambda c, one, two: (np.nan, one, two), "NaN"),
        (lambda c, one, two: (c, np.triu(one), two), "no Hermitian"),
        (lambda c, one, two: (c, one, two.transpose(0, 3, 1, 2)), r"chemists.*\(0, 2, 3, 1\)"),
        (lambda c, one, two: (c, one, two.transpose(0, 1, 3, 2)), r"physicists.*\(0, 1, 3, 2\)"),
        (lambda c, one, two: random_integrals(5), "registers of 4 wires"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(pt.TreeisoError, match=message):
        pt.first_quantized_hamiltonian(change(*random_integrals(3)), TWO)


@pytest.mark.parametrize("grad", [jax.grad, lambda f: qp.grad(f, argnums=0)])
def test_a_gradient_of_the_integrals_is_refused_and_not_lost(grad):
    constant, one, two = random_integrals(3)
    with pytest.raises(pt.TreeisoError, match="cannot be differentiated"):
        grad(lambda x: pt.first_quantized_hamiltonian((constant, x * one, two), TWO))(1.0)
