"""Check that two circuits are one netlist up to the names of their wires, and find a faulty one."""

import argparse
from collections.abc import Callable
from functools import partial

import networkx as nx
import pennylane as qp
from matplotlib.figure import Figure

import pl_treeiso as pt

# The role of each of a gate's wires. A Toffoli's two controls may change places.
PORTS = {"CNOT": ["control", "target"], "Toffoli": ["control", "control", "target"]}


def adder() -> None:
    """Add two numbers of two bits. The sum ends on b0, b1 and c2."""
    for a, b, carry, out in (("a0", "b0", "c0", "c1"), ("a1", "b1", "c1", "c2")):
        qp.Toffoli([a, b, out])
        qp.CNOT([a, b])
        qp.Toffoli([b, carry, out])
        qp.CNOT([carry, b])


def compiled(fault: bool = False) -> None:
    """The same adder on a chip's qubits, with gates that share no wire in another order."""
    qp.Toffoli([6, 3, 0])
    qp.CNOT([3, 6])
    qp.Toffoli([2, 5, 1])
    qp.CNOT([5, 2])
    qp.Toffoli([4, 2, 1])
    qp.Toffoli([1, 3 if fault else 6, 0])
    qp.CNOT([4, 2])
    qp.CNOT([1, 6])


CIRCUITS = {"design": adder, "compiled": compiled, "faulty": partial(compiled, fault=True)}


def netlist(circuit: Callable[[], None]) -> nx.DiGraph:
    """A vertex for each gate and each of its ports. Wires lead from port to port."""
    graph, last = nx.DiGraph(), {}
    for number, gate in enumerate(qp.tape.make_qscript(circuit)().operations):
        graph.add_node(number, label=gate.name)
        for place, (wire, role) in enumerate(zip(gate.wires, PORTS[gate.name], strict=True)):
            graph.add_node(port := (number, place), label=role)
            graph.add_edge(number, port)
            if wire in last:
                graph.add_edge(last[wire], port)
            last[wire] = port
    return graph


def plot(verdicts: dict[str, str], path: str) -> None:
    figure = Figure(figsize=(11, 3), layout="constrained")
    for axes, (name, circuit) in zip(figure.subplots(1, 3), CIRCUITS.items(), strict=True):
        gates = qp.tape.make_qscript(circuit)().operations
        wires = sorted({wire for gate in gates for wire in gate.wires})
        axes.hlines(range(len(wires)), -0.7, len(gates) - 0.3, colors="grey", linewidth=1)
        for number, gate in enumerate(gates):
            *controls, target = rows = [wires.index(wire) for wire in gate.wires]
            axes.vlines(number, min(rows), max(rows), colors="black")
            axes.plot([number] * len(controls), controls, "ko")
            axes.plot(number, target, "ko", markersize=12, markerfacecolor="white")
            axes.plot(number, target, "k+", markersize=12)
        axes.set(title=verdicts.get(name, name), xticks=[], ylim=(len(wires) - 0.5, -0.5))
        axes.set_yticks(range(len(wires)), map(str, wires))
        axes.spines[:].set_visible(False)
    figure.savefig(path, dpi=100)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)

    verdicts = {}
    for name in ("compiled", "faulty"):
        result = pt.compare(netlist(adder), netlist(CIRCUITS[name]), labels="all")
        answer = "the same netlist" if result.isomorphic else "another netlist"
        verdicts[name] = f"{name}: {answer}, fidelity {result.fidelity:.0f}"
        print(f"{verdicts[name]}, on {result.qubits} qubits of {result.device}")
    if options.plot:
        plot(verdicts, options.plot)


if __name__ == "__main__":
    main()
