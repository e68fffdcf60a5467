"""The circuits of bench_sparse.py, as functions that queue their gates."""

import random
import runpy
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pennylane as qp
from scipy.stats import ortho_group

import pl_treeiso as pt

EXAMPLE = Path(__file__).parents[1] / "examples" / "first_quantization.py"
Problem = runpy.run_path(str(EXAMPLE))["Problem"]

M12 = "(1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6), (1,12)(2,11)(3,6)(4,8)(5,9)(7,10)"


def random_logic(hadamards: int) -> Callable[[], None]:
    rng = random.Random(0)
    ones = rng.sample(range(hadamards, 200), (200 - hadamards) // 2)
    gates = [(rng.choice([qp.Toffoli, qp.CSWAP]), rng.sample(range(200), 3)) for _ in range(2000)]

    def build() -> None:
        for wire in range(hadamards):
            qp.Hadamard(wire)
        for wire in ones:
            qp.X(wire)
        for gate, wires in gates:
            gate(wires)

    return build


def symmetrize(make_group: Callable[[], Any]) -> pt.Symmetrize:
    group = make_group()
    n, width = group.degree, (group.degree - 1).bit_length()
    registers = [range(i * width, (i + 1) * width) for i in range(n)]
    return pt.Symmetrize(group, range(n), registers, [n * width])


def there_and_back(n: int) -> None:
    for wrap in (lambda operator: operator, qp.adjoint):
        wrap(symmetrize(lambda: pt.PermutationGroup.symmetric(n)))


def paper_star(leaves: int, method: Any) -> None:
    tree = pt.Tree.parse("(" + "()" * leaves + ")")
    data, work = pt.TreeState.wire_counts(tree, "paper", method=method)
    pt.TreeState(tree, range(data), range(data, data + work), "paper", method=method)


def oracle(inputs: int, backwards: bool = False) -> None:
    """40 Toffolis from the inputs into 3 wires, and copies of those on 60 more."""
    rng = random.Random(0)
    toffolis = [[*rng.sample(range(inputs), 2), inputs + rng.randrange(3)] for _ in range(40)]
    gates = toffolis + [[inputs + copy % 3, inputs + 3 + copy] for copy in range(60)]
    for wires in reversed(gates) if backwards else gates:
        (qp.CNOT if len(wires) == 2 else qp.Toffoli)(wires)


def fourier(inputs: int) -> None:
    for wire in range(inputs):
        qp.Hadamard(wire)
    oracle(inputs)
    qp.QFT(range(inputs))


def grover(inputs: int, rounds: int) -> None:
    def hadamards() -> None:
        for wire in range(inputs):
            qp.Hadamard(wire)

    hadamards()
    for _ in range(rounds):
        oracle(inputs)
        qp.CCZ(range(inputs, inputs + 3))
        oracle(inputs, backwards=True)
        hadamards()
        qp.ctrl(qp.GlobalPhase(np.pi), range(inputs), [0] * inputs)
        hadamards()


def dense_orbitals(count: int, width: int) -> None:
    orbitals = ortho_group.rvs(1 << width, random_state=0)[:count]
    registers = [range(i * width, (i + 1) * width) for i in range(count)]
    group = pt.PermutationGroup.symmetric(count)
    pt.Symmetrize(group, orbitals, registers, [count * width], character="sign")


def symmetry_test(n: int, width: int) -> None:
    """The test over S_n: of rotated qubits, or of wider registers that hold 0 to n-1."""
    group, data = pt.PermutationGroup.symmetric(n), n * width
    registers = [range(i * width, (i + 1) * width) for i in range(n)]
    for i, register in enumerate(registers):
        if width == 1:
            qp.RY(0.3 + 0.4 * i, register)
        else:
            qp.BasisState(i, register)
    controls, _ = pt.SymmetryTest.wire_counts(group)
    pt.SymmetryTest(group, registers, range(data, data + controls))


def dicke(n: int, k: int) -> None:
    values = [0] * (n - k) + [1] * k
    pt.Symmetrize(pt.PermutationGroup.symmetric(n), values, [[wire] for wire in range(n)])


def molecule(name: str) -> Callable[[], None]:
    """The ansatz of first_quantization.py at random angles, converted to first quantization."""
    problem = Problem(name)
    return partial(problem.converted, np.random.default_rng(0).normal(size=problem.num_angles))
