"""Count the qubits and CNOTs of all orders of n values, and print a Markdown table.

    python scripts/benchmarks/bench_cnots.py     # needs the extra `qiskit`

The peer is the published Quantum Fisher–Yates code of Binkowski and Schwiering. It is not run here:
its figures are recorded ones, from the same Qiskit settings that this script uses.
"""

import pennylane as qp
from qiskit import qasm2, transpile

import pl_treeiso as pt
from pl_treeiso.circuits.qasm import to_qasm

FISHER_YATES = {4: (10, 214), 8: (27, 2223), 16: (68, 17302)}


def qubits_and_cnots(n: int, work: int) -> tuple[int, int]:
    width = (n - 1).bit_length()
    registers = [range(i * width, (i + 1) * width) for i in range(n)]
    work_wires = range(n * width, n * width + work)
    operator = pt.Symmetrize(pt.PermutationGroup.symmetric(n), range(n), registers, work_wires)
    circuit = transpile(
        qasm2.loads(to_qasm(qp.tape.QuantumScript([operator]))),
        basis_gates=["cx", "u"],
        optimization_level=1,
        qubits_initially_zero=False,
    )
    return circuit.num_qubits, circuit.count_ops()["cx"]


if __name__ == "__main__":
    print("| n | Fisher–Yates | one work wire | two work wires |\n|---:|---|---|---|")
    for n, (peer_qubits, peer_cnots) in FISHER_YATES.items():
        cells = [f"{peer_qubits} qubits, {peer_cnots:,} CNOTs"]
        for qubits, cnots in (qubits_and_cnots(n, work) for work in (1, 2)):
            cells.append(f"{qubits}, {cnots:,} ({cnots / peer_cnots:.0%})")
        print(f"| {n} | {' | '.join(cells)} |")
