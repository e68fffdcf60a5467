"""The Hamiltonian of a molecule's electrons, on the registers that ``FirstQuantize`` fills."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import jax
import numpy as np
import pennylane as qp
from autograd.tracer import isbox
from pennylane.operation import Operator
from pennylane.wires import WiresLike

from pl_treeiso.algorithms.occupations import orbital_width
from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.memory import format_bytes, free_memory
from pl_treeiso.templates.wiring import Wiring

_NAME = "first_quantized_hamiltonian"
_FORM = "(constant, one_electron, two_electron), as qp.qchem.electron_integrals(molecule)() gives"
_TOLERANCE = 1e-7
_WORKING_COPIES = 4

_OTHER_ORDERS = {
    "the chemists' order (pq|rs)": (0, 2, 3, 1),
    "the physicists' order <pq|rs>": (0, 1, 3, 2),
}


def first_quantized_hamiltonian(
    molecule_or_integrals: Any, registers: Sequence[WiresLike]
) -> Operator:
    """A molecule's energy in hartree, as an observable with a term for each pair of electrons.

    A register holds the number of a spin orbital, 2p for the orbital p with spin up and 2p + 1 with
    spin down, as :class:`FirstQuantize` writes it. The terms share one matrix, on the orbital wires
    of two registers, so nothing grows with the space of all electrons.

    Args:
        molecule_or_integrals: a ``qp.qchem.Molecule``, or its constant and its one- and
            two-electron integrals, as ``qp.qchem.electron_integrals(molecule)()`` gives them. That
            function also takes an active space.
        registers: the wires of each electron.

    >>> molecule = qp.qchem.Molecule(["H", "H"], np.array([[0, 0, 0], [0, 0, 1.4]]))
    >>> registers = [[4, 5], [6, 7]]
    >>> hamiltonian = pt.first_quantized_hamiltonian(molecule, registers)
    >>> @qp.qnode(qp.device("treeiso.sparse"))
    ... def hartree_fock():
    ...     qp.BasisState([1, 1, 0, 0], range(4))
    ...     pt.FirstQuantize(range(4), registers)
    ...     return qp.expval(hamiltonian)
    >>> print(f"{hartree_fock():.6f}")
    -1.116714
    """
    wiring = Wiring(_NAME)
    numbered = wiring.equal_registers("registers", registers)
    electrons, integrals = len(numbered), molecule_or_integrals
    if isinstance(molecule_or_integrals, qp.qchem.Molecule):
        integrals = _integrals_of(molecule_or_integrals, electrons)
    constant, one, two = _checked_integrals(integrals)
    width = orbital_width(2 * len(one))
    if len(numbered[0]) < width:
        raise TreeisoError(
            f"The numbers of {2 * len(one)} spin orbitals need registers of {width} wires, but "
            f"these have {len(numbered[0])}. Make them longer, or use a smaller active space."
        )
    if electrons > 2 * len(one):
        raise TreeisoError(
            f"There are more registers ({electrons}) than spin orbitals ({2 * len(one)}). Give one "
            "register for each active electron."
        )

    # Nothing acts on the spin, which is the last wire of a register.
    labels = wiring.labels
    orbitals = [[labels[wire] for wire in register[-width:-1]] for register in numbered]
    size = 1 << width - 1
    single = np.pad(one, (0, size - len(one))) + constant / electrons * np.eye(size)
    with qp.QueuingManager.stop_recording():
        if electrons == 1:
            matrix, places = single, orbitals
        else:
            matrix = _pair_matrix(single / (electrons - 1), two)
            places = [first + second for first, second in combinations(orbitals, 2)]
        if size == 1:
            return float(matrix.real.item()) * qp.Identity(labels[numbered[0][-1]])
        terms = [qp.Hermitian(matrix, wires) for wires in places]
        return qp.sum(*terms) if len(terms) > 1 else terms[0]


def _pair_matrix(single: np.ndarray, two: np.ndarray) -> np.ndarray:
    """The repulsion of two electrons, and ``single`` for each of them."""
    size, count, kind = len(single), len(two), np.result_type(single, two)
    if (needed := _WORKING_COPIES * kind.itemsize * size**4) > free_memory():
        raise LimitError(
            f"The Hamiltonian of {count} orbitals needs {format_bytes(needed)}, which is more than "
            "is free. Use a smaller active space."
        )
    matrix = np.zeros((size,) * 4, kind)
    matrix[:count, :count, :count, :count] = two.swapaxes(2, 3)
    for other in range(size):
        matrix[:, other, :, other] += single
        matrix[other, :, other, :] += single
    matrix = matrix.reshape(size**2, -1)
    return (matrix + matrix.conj().T) / 2


def _integrals_of(molecule: Any, electrons: int) -> Any:
    if molecule.n_electrons != electrons:
        raise TreeisoError(
            f"The molecule has {molecule.n_electrons} electrons, but there are {electrons} "
            "registers. Give one for each electron, or the integrals of an active space from "
            "qp.qchem.electron_integrals(molecule, core, active)()."
        )
    # PennyLane wants the arrays that are marked as trainable as arguments.
    parts = molecule.coordinates, molecule.coeff, molecule.alpha
    _refuse_traced(*parts)
    marked = [each for each in parts if getattr(each, "requires_grad", False)]
    return qp.qchem.electron_integrals(molecule)(*marked)


def _refuse_traced(*values: Any) -> None:
    if any(isbox(each) or isinstance(each, jax.core.Tracer) for each in values):
        raise TreeisoError(
            f"{_NAME} cannot be differentiated or traced. Make it once, outside the function that "
            "you differentiate or compile."
        )


def _checked_integrals(integrals: Any) -> tuple[float, np.ndarray, np.ndarray]:
    if not isinstance(integrals, tuple | list) or len(integrals) != 3:
        raise TreeisoError(
            f"{_NAME} takes a qp.qchem.Molecule or {_FORM}, not a {type(integrals).__name__}"
            f"{' of another length' * isinstance(integrals, tuple | list)}."
        )
    _refuse_traced(*integrals)
    try:
        constant, one, two = (np.array(each, complex) for each in integrals)
    except (TypeError, ValueError):
        raise TreeisoError(f"The integrals must be arrays of numbers: {_FORM}.") from None
    count = len(one) if one.ndim else 0
    if not count or (constant.size, one.shape, two.shape) != (1, (count,) * 2, (count,) * 4):
        raise TreeisoError(
            f"The integrals have the shapes {constant.shape}, {one.shape} and {two.shape}. For n "
            "spatial orbitals, give one number and arrays of the shapes (n, n) and (n, n, n, n)."
        )
    if not all(np.isfinite(each).all() for each in (constant, one, two)):
        raise TreeisoError("An integral is NaN or infinite. Check that no two atoms coincide.")
    constant, one, two = (a if a.imag.any() else a.real.copy() for a in (constant, one, two))

    if not all(_close(each, each.conj().T) for each in (constant, one, two)):
        raise TreeisoError(f"The integrals give no Hermitian operator. Give them as {_FORM}.")
    if not _close(two, two.transpose(1, 0, 3, 2)):
        raise TreeisoError(
            "The two-electron integrals change when the electrons are exchanged: [p, q, r, s] must "
            f"equal [q, p, s, r]. Give them as {_FORM}."
        )
    if not _has_real_orbitals(two):
        for name, axes in _OTHER_ORDERS.items():
            if _has_real_orbitals(two.transpose(axes)):
                raise TreeisoError(
                    f"The two-electron integrals have the symmetry of {name}, and PennyLane's "
                    f"order is needed. Give two_electron.transpose{axes}."
                )
    return float(constant.real.item()), one, two


def _has_real_orbitals(two: np.ndarray) -> bool:
    """In PennyLane's order, the first and the last index belong to one electron."""
    return _close(two, two.swapaxes(0, 3))


def _close(first: np.ndarray, second: np.ndarray) -> bool:
    return bool(abs(first - second).max() <= _TOLERANCE * max(abs(first).max(), 1))
