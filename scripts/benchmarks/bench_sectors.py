"""Count the circuits of symmetry sectors, time character tables, and print Markdown tables.

    python scripts/benchmarks/bench_sectors.py     # needs the extra `qiskit`

The Schur transform of ffsim is not released, and is not run here. Its figures are recorded ones,
from the same Qiskit settings that this script uses.
"""

import time

import pennylane as qp
from qiskit import qasm2, transpile

import pl_treeiso as pt
from pl_treeiso.circuits.qasm import to_qasm

Group = pt.PermutationGroup

FFSIM = {8: 376, 16: 2117}
TORI = [(4, 4), (5, 5), (6, 6), (4, 6), (8, 8), (12, 12), (16, 16), (4, 4, 4)]
TABLES = {
    "space group of the 12×12 torus": lambda: Group.lattice((12, 12), point_group=True),
    "M12": lambda: Group(
        "(1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6), (1,12)(2,11)(3,6)(4,8)(5,9)(7,10)"
    ),
    "A9": lambda: Group.alternating(9),
    "S3×S3×S3×S3×S3×S3": lambda: Group.direct_product(*[Group.symmetric(3)] * 6),
}


def spin_cnots(n: int) -> int:
    group = Group.symmetric(n)
    label, work = pt.MeasureSector.wire_counts(group)
    wires = range(n + label + work)
    operator = pt.MeasureSector(group, [[i] for i in range(n)], wires[n:-work], wires[-work:])
    circuit = transpile(
        qasm2.loads(to_qasm(qp.tape.QuantumScript([operator]))),
        basis_gates=["cx", "u"],
        optimization_level=1,
        qubits_initially_zero=False,
    )
    return circuit.count_ops()["cx"]


def toffolis(group: pt.PermutationGroup, width: int = 1) -> int:
    data, (controls, _) = group.degree * width, pt.SymmetryTest.wire_counts(group)
    registers = [range(start, start + width) for start in range(0, data, width)]
    wires = range(data, data + controls + 4)
    test = pt.SymmetryTest(group, registers, wires[:controls], wires[controls:])
    return pt.resources(test).toffoli_count


if __name__ == "__main__":
    print("| qubits | label and work wires | CNOTs | ffsim | ratio |\n|--:|--:|--:|--:|--:|")
    for n, peer in FFSIM.items():
        cnots, wires = spin_cnots(n), sum(pt.MeasureSector.wire_counts(Group.symmetric(n)))
        print(f"| {n} | {wires} | {cnots:,} | {peer:,} | {cnots / peer:.2f} |")

    print("\n| torus | a ring test for each axis | translations | space group | its order |")
    print("|---|--:|--:|--:|--:|")
    for shape in TORI:
        torus, space = Group.lattice(shape), Group.lattice(shape, point_group=True)
        rings = sum(toffolis(Group.cyclic(n), torus.degree // n) for n in shape)
        counts = (f"{each:,}" for each in (rings, toffolis(torus), toffolis(space), space.order))
        print(f"| {'×'.join(map(str, shape))} | {' | '.join(counts)} |")

    print("\n| group | order | characters | CPU seconds |\n|---|--:|--:|--:|")
    for name, make in TABLES.items():
        order, start = (group := make()).order, time.process_time()
        count = len(group.characters())
        print(f"| {name} | {order:,} | {count} | {time.process_time() - start:.1f} |")
