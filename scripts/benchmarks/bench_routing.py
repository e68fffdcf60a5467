"""Two-qubit gates of the overlap test on FakeGuadalupeV2, without and with `optimize`.

    python scripts/benchmarks/bench_routing.py

Each count is the median over five seeds of Qiskit's transpiler. Needs the extra `qiskit`.
"""

from collections.abc import Iterator
from statistics import median
from typing import Any

from pennylane.tape import QuantumScript
from qiskit import qasm2, transpile
from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

import pl_treeiso as pt
from pl_treeiso.circuits.qasm import to_qasm
from pl_treeiso.devices.config import Settings
from pl_treeiso.execution.experiment import Experiment
from pl_treeiso.execution.requests import Request
from pl_treeiso.workflows.benchmark_families import pairs_of

MACHINE = FakeGuadalupeV2()


def pairs() -> Iterator[tuple[str, Any, Any, Any]]:
    first = second = ""
    for _ in range(3):
        first = f"(((a)),(b,c){first and ','}{first})"
        second = f"((b,c),((a)){second and ','}{second})"
        a, b = pt.Tree.parse(f"{first};"), pt.Tree.parse(f"{second};")
        yield f"unlabelled tree, {a.num_nodes} nodes", a, b, "none"
    for family in ("trees", "graphs"):
        for size in (4, 5, 8, 9, 12, 13):
            yield f"{family} of size {size}", *pairs_of(family, size, 0)[0][:2], "all"


def routed(a: Any, b: Any, labels: Any, optimize: bool) -> tuple[int, float | None]:
    """The qubits of the pair's circuit, and its routed two-qubit gates if it fits."""
    settings = Settings(test="overlap", fold=True, optimize=optimize, labels=labels)
    request = Request.of([a, b], True, settings)
    [circuit] = Experiment([request.prepared], True, request.target).circuits
    if circuit.qubits > MACHINE.num_qubits:
        return circuit.qubits, None
    program = qasm2.loads(to_qasm(QuantumScript(circuit.operations)))
    program.measure_all()
    compiled = (transpile(program, MACHINE, seed_transpiler=seed) for seed in range(5))
    return circuit.qubits, median(each.count_ops()["cx"] for each in compiled)


if __name__ == "__main__":
    print("| pair | qubits | routed gates | qubits, optimized | routed gates, optimized | ratio |")
    print("|---|---:|---:|---:|---:|---:|")
    for name, *pair in pairs():
        (wide, before), (narrow, after) = routed(*pair, False), routed(*pair, True)
        ratio = f"{after / before:.2f}" if before and after else ""
        print(f"| {name} | {wide} | {before or 'too wide'} | {narrow} | {after} | {ratio} |")
