"""Count two circuits for a Slater determinant of dense, real orbitals, and print a Markdown table.

python scripts/benchmarks/bench_slater.py
"""

import numpy as np
import pennylane as qp
from scipy.stats import special_ortho_group

import pl_treeiso as pt

CASES = ((2, 3), (2, 6), (4, 6), (10, 6), (20, 6))  # electrons, wires of a register


def by_vectors(orbitals: np.ndarray, registers: list[list[int]]) -> qp.operation.Operator:
    group = pt.PermutationGroup.symmetric(len(registers))
    return pt.Symmetrize(group, orbitals[: len(registers)], registers, ["a", "b"], "sign")


def by_rotation(orbitals: np.ndarray, registers: list[list[int]]) -> qp.operation.Operator:
    """qp.BasisRotation reads a real matrix with alternating signs, which this undoes."""
    wires = [f"orbital {p}" for p in range(len(orbitals))]
    signs = (-1) ** np.arange(len(orbitals))
    return qp.prod(
        pt.FirstQuantize(wires, registers),
        qp.BasisRotation(wires, orbitals * np.outer(signs, signs)),
        *map(qp.X, wires[: len(registers)]),
    )


def case(electrons: int, width: int) -> tuple[np.ndarray, list[list[int]]]:
    registers = np.arange(electrons * width).reshape(electrons, width).tolist()
    return special_ortho_group.rvs(2**width, random_state=0), registers


if __name__ == "__main__":
    print("| electrons | spin orbitals | circuit | qubits | rotations | Toffolis | T gates |")
    print("|--:|--:|---|--:|--:|--:|--:|")
    for electrons, width in CASES:
        start = f"| {electrons} | {2**width} |"
        for name, build in (("`Symmetrize`", by_vectors), ("`FirstQuantize`", by_rotation)):
            cost = pt.resources(build(*case(electrons, width)))
            counts = cost.qubits, cost.rotations, cost.toffoli_count, cost.t_count
            print(f"{start} {name} |", *(f"{count:,} |" for count in counts))
            start = "| | |"
