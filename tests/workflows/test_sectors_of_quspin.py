"""Weights and projected energies against QuSpin's bases of each sector.

QuSpin has heavy needs of its own, so it runs in the Python that TREEISO_QUSPIN_PYTHON names.
"""

import json
import os
import subprocess

import numpy as np
import pennylane as qp
import pytest

import pl_treeiso as pt
from tests.sector_oracles import random_state

PYTHON = os.environ.get("TREEISO_QUSPIN_PYTHON")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(not PYTHON, reason="no TREEISO_QUSPIN_PYTHON")]

PROGRAM = """
import json, sys
import numpy as np
from quspin.basis import spin_basis_general, spinless_fermion_basis_general
from quspin.operators import hamiltonian

real, imag, generators, sectors = json.load(sys.stdin)
state, sites = np.add(real, np.multiply(1j, imag))[::-1], len(generators[0])  # It counts down.
for k, flip, fermionic in sectors:
    # Its momentum has the other sign.
    blocks = {f"k{i}": (np.array(g), -q) for i, (g, q) in enumerate(zip(generators, k))}
    if flip:
        blocks["z"] = (-np.arange(1, sites + 1), int(flip < 0))
    kind = spinless_fermion_basis_general if fermionic else spin_basis_general
    basis = kind(sites, **blocks).get_proj(np.complex128)
    part = basis @ (basis.conj().T @ state)
    terms = [["nn" if fermionic else "zz", [[1.0, 0, 1]]]]
    checks = dict(check_symm=False, check_herm=False, check_pcon=False)
    h = hamiltonian(terms, [], basis=kind(sites), **checks)
    weight = np.vdot(part, part).real
    print(json.dumps([weight, h.expt_value(part).real / weight]))
"""


@pytest.mark.parametrize("shape", [(6,), (3, 3), (2, 4)])
def test_every_momentum(shape):
    group = pt.PermutationGroup.lattice(shape)
    state = random_state(group.degree)
    kinds = [(None, False), (-1, False), (None, True)]
    sectors = [(chi.momenta, *kind) for chi in group.characters() for kind in kinds]
    request = json.dumps([state.real.tolist(), state.imag.tolist(), group.generators, sectors])
    lines = subprocess.check_output([PYTHON, "-c", PROGRAM], input=request, text=True).splitlines()
    prepare = qp.StatePrep(state, range(group.degree))
    for (k, flip, fermionic), line in zip(sectors, lines, strict=True):
        sector = {
            "character": pt.Character.momentum(group, k),
            "spin_flip": flip,
            "fermionic": fermionic,
        }
        h = qp.Projector([1, 1], [0, 1]) if fermionic else qp.Z(0) @ qp.Z(1)
        weight = pt.symmetry_qnode(group, prepare, **sector)()
        np.testing.assert_allclose(
            [weight, pt.projected_expval(group, prepare, h, **sector)()], json.loads(line)
        )
