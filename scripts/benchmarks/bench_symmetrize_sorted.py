"""Count the T gates, qubits and CNOT depth of antisymmetrizing n sorted registers of 12 bits.

    python scripts/benchmarks/bench_symmetrize_sorted.py

The peer is the scheme of Berry et al. (arXiv 1711.10460). It is not run here, but counted: see
:func:`baseline`.
"""

from collections import defaultdict
from math import prod

import pennylane as qp

import pl_treeiso as pt
from pl_treeiso.circuits.basic_gates import basic_gates

SIZES = (8, 16, 32, 64, 128)
WIDTH = 12


def baseline(n: int) -> int:
    """T gates, at 4 a Toffoli, to sort random seeds until they are distinct and unsort the data.

    A comparator takes one Toffoli a bit to compare, and one a bit to swap. n is a power of two.
    """
    bits = (n - 1).bit_length()
    comparators, seed = (bits**2 - bits + 4) * n // 4 - 1, 2 * bits
    distinct = prod(1 - i / 2**seed for i in range(n))
    return round(4 * ((2 * comparators + n - 1) * seed / distinct + 2 * WIDTH * comparators))


def antisymmetrize(n: int, method: str, spare: int = 0) -> pt.SymmetrizeSorted:
    group = pt.PermutationGroup.symmetric(n)
    data, work = pt.SymmetrizeSorted.wire_counts(group, WIDTH, method)
    registers = [range(start, start + WIDTH) for start in range(0, data, WIDTH)]
    return pt.SymmetrizeSorted(group, registers, range(data, data + work + spare), "sign", method)


def cnot_depth(operator: qp.operation.Operator) -> int:
    reached: dict[object, int] = defaultdict(int)
    for name, wires, _ in basic_gates(qp.tape.QuantumScript([operator])):
        if name == "CNOT":
            reached[wires[0]] = reached[wires[1]] = max(reached[wires[0]], reached[wires[1]]) + 1
    return max(reached.values())


if __name__ == "__main__":
    print("| n | baseline T | method | T gates | of baseline | Toffolis | qubits | CNOT depth |")
    print("|--:|--:|---|--:|--:|--:|--:|--:|")
    for n in SIZES:
        start = f"| {n} | {baseline(n):,} |"
        for method, spare in (("network", 0), ("insertion", WIDTH - 1)):
            operator = antisymmetrize(n, method, spare)
            cost = pt.resources(operator)
            print(
                f"{start} {method} | {cost.t_count:,} | {cost.t_count / baseline(n):.2f} | "
                f"{cost.toffoli_count:,} | {cost.qubits:,} | {cnot_depth(operator):,} |"
            )
            start = "| | |"
