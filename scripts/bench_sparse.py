"""Time the sparse device beside its peers, and print a Markdown table.

    python scripts/bench_sparse.py [--repeats N] [WORD ...]     # needs the extra `bench`

Words choose the rows whose names contain them. Every row prepares a state and takes one shot of
all wires. Our time is the median of several runs, from making the operators to the sample, with
imports and JAX's compilation done before. A peer runs the same gates, until it has had 20 seconds.
QDK's time leaves out the compilation of its Q# program.
"""

import argparse
import os
import random
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pennylane as qp
from timing import seconds

import pl_treeiso as pt
from pl_treeiso.circuits.circuit import Gate, flatten
from pl_treeiso.circuits.gates import to_steps

Build = Callable[[], Any]
M12 = "(1,2,3,4,5,6,7,8,9,10,11), (3,7,11,8)(4,10,5,6), (1,12)(2,11)(3,6)(4,8)(5,9)(7,10)"
PEER_SECONDS = 20
QSHARP = {"PauliX": "X", "PauliZ": "Z", "Hadamard": "H", "RY": "Ry", "SWAP": "SWAP"}


def random_logic(hadamards: int) -> Build:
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


def symmetrize(make_group: Callable[[], Any]) -> None:
    group = make_group()
    n, width = group.degree, (group.degree - 1).bit_length()
    registers = [range(i * width, (i + 1) * width) for i in range(n)]
    pt.Symmetrize(group, range(n), registers, [n * width])


def paper_star(leaves: int) -> None:
    tree = pt.Tree.parse("(" + "()" * leaves + ")")
    data, work = pt.TreeState.wire_counts(tree, "paper")
    pt.TreeState(tree, range(data), range(data, data + work), "paper")


def on_device(name: str, build: Build) -> float:
    def circuit() -> Any:
        build()
        return qp.sample()

    return seconds(lambda: qp.QNode(circuit, qp.device(name), shots=1)())


def qsharp_lines(gate: Gate) -> Iterator[str]:
    flips = [f"X(q[{wire}]);" for wire, bit in gate.when if not bit]
    controls = ", ".join(f"q[{wire}]" for wire, _ in gate.when)
    yield from flips
    for place, wire in enumerate(gate.targets):
        angle = "" if gate.parameter is None else f"{gate.parameter!r}, "
        partner = f", q[{gate.partners[place]}]" if gate.partners else ""
        name, arguments = QSHARP[gate.name], f"({angle}q[{wire}]{partner})"
        yield (
            f"Controlled {name}([{controls}], {arguments});" if controls else f"{name}{arguments};"
        )
    yield from flips


def on_qdk(build: Build) -> float:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    from qdk import qsharp

    tape = qp.tape.make_qscript(build)()
    index = {label: label for label in tape.wires}
    gates = flatten(step for op in tape.operations for step in to_steps(op, index))
    body = "\n".join(line for gate in gates for line in qsharp_lines(gate))
    qsharp.init()
    qsharp.eval(
        f"operation Main() : Result[] {{ use q = Qubit[{len(index)}];\n{body}\nMResetEachZ(q) }}"
    )
    return seconds(lambda: qsharp.run("Main()", shots=1))


symmetric = pt.PermutationGroup.symmetric
PEERS = {"QDK": on_qdk, "lightning.qubit": partial(on_device, "lightning.qubit")}
ROWS: dict[str, tuple[Build, str, int]] = {
    "200 qubits, 16 Hadamards, 2,000 Toffoli and CSWAP": (random_logic(16), "QDK", 20),
    "the same with 20 Hadamards": (random_logic(20), "QDK", 100),
    "Symmetrize over S_9": (partial(symmetrize, lambda: symmetric(9)), "QDK", 20),
    "Symmetrize over M12": (partial(symmetrize, lambda: pt.PermutationGroup(M12)), "QDK", 20),
    "star with 7 leaves, paper encoding": (partial(paper_star, 7), "QDK", 20),
    "Symmetrize over S_8": (partial(symmetrize, lambda: symmetric(8)), "lightning.qubit", 50),
}


def side_by_side(build: Build, peer: Callable[[Build], float], repeats: int) -> tuple[float, float]:
    """Median times. The runs alternate, so that a slow spell of the machine hits both."""
    on_device("treeiso.sparse", build)
    ours: list[float] = []
    theirs: list[float] = []
    for _ in range(repeats):
        ours.append(on_device("treeiso.sparse", build))
        if sum(theirs) < PEER_SECONDS:
            theirs.append(peer(build))
    return statistics.median(ours), statistics.median(theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    print("| work | sparse device | peer | peer's time | times faster | target |")
    print("|---|---:|---|---:|---:|---:|")
    for name, (build, peer, target) in ROWS.items():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        ours, theirs = side_by_side(build, PEERS[peer], arguments.repeats)
        figures = f"{1000 * ours:,.0f} ms | {peer} | {theirs:.2f} s | {theirs / ours:,.1f}"
        print(f"| {name} | {figures} | {target} |", flush=True)


if __name__ == "__main__":
    main()
