"""Count the CNOTs, work wires and T gates of repeated basis states, and print a Markdown table.

python scripts/benchmarks/bench_dicke.py
"""

import pennylane as qp

import pl_treeiso as pt
from pl_treeiso.circuits.basic_gates import count_two_qubit_gates

COPIES = ((2, 2), (7, 1), (4, 4), (8, 8), (32, 32), (2, 2, 2), (4, 4, 4, 4), (2,) * 8)


def cost(copies: tuple[int, ...], method: str) -> str:
    values = [value for value, count in enumerate(copies) for _ in range(count)]
    group = pt.PermutationGroup.symmetric(len(values))
    data, work = pt.Symmetrize.wire_counts(group, values, method=method)
    width = data // len(values)
    registers = [range(start, start + width) for start in range(0, data, width)]
    operator = pt.Symmetrize(group, values, registers, range(data, data + work), method=method)
    cnots = count_two_qubit_gates(qp.tape.QuantumScript([operator]))
    return f"{cnots:,} | {pt.resources(operator).t_count:,}" + f" | {work}" * (method != "dicke")


if __name__ == "__main__":
    print("| copies | dicke: CNOTs | T gates | insertion: CNOTs | T gates | work wires |")
    print("|---|--:|--:|--:|--:|--:|")
    for copies in COPIES:
        cells = ", ".join(map(str, copies)), cost(copies, "dicke"), cost(copies, "insertion")
        print("|", " | ".join(cells), "|")
