"""Circuits as OpenQASM 2 or 3 text."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.basic_gates import basic_gates
from pl_treeiso.errors import LimitError, TreeisoError

MAX_GATES = 1_000_000

#: The names of the basic gates in OpenQASM's standard library and in Qiskit.
QASM_NAMES = {
    "PauliX": "x",
    "PauliY": "y",
    "PauliZ": "z",
    "Hadamard": "h",
    "RX": "rx",
    "RY": "ry",
    "RZ": "rz",
    "CNOT": "cx",
    "Barrier": "barrier",
}


Dialect = Literal["2", "3", "braket"]

# Braket's parser reads no include file, and Qiskit's knows no gate without one. Both take gates
# that are defined from the language's own U. A gate's global phase cannot be measured.
_DEFINITIONS = [
    "gate x a { U(pi, 0, pi) a; }",
    "gate y a { U(pi, pi / 2, pi / 2) a; }",
    "gate z a { U(0, 0, pi) a; }",
    "gate h a { U(pi / 2, 0, pi) a; }",
    "gate rx(theta) a { U(theta, -pi / 2, pi / 2) a; }",
    "gate ry(theta) a { U(theta, 0, 0) a; }",
    "gate rz(theta) a { U(0, 0, theta) a; }",
    "gate cx a, b { ctrl @ x a, b; }",
]


class _Syntax(NamedTuple):
    head: Sequence[str]
    qubits: str = "qubit[{}] q;"
    bits: str = "bit[{}] c;"
    measure: str = "c[{bit}] = measure {qubit};"
    names: Mapping[str, str] = QASM_NAMES


_SYNTAXES = {
    "2": _Syntax(
        ["OPENQASM 2.0;", 'include "qelib1.inc";'],
        "qreg q[{}];",
        "creg c[{}];",
        "measure {qubit} -> c[{bit}];",
    ),
    "3": _Syntax(["OPENQASM 3.0;", *_DEFINITIONS]),
    # Machines on AWS take no definitions, and have these gates built in.
    "braket": _Syntax(["OPENQASM 3.0;"], names=QASM_NAMES | {"CNOT": "cnot"}),
}


def to_qasm(tape: QuantumScript, dialect: Dialect = "2", comments: Sequence[str] = ()) -> str:
    """Write a circuit of at most ``MAX_GATES`` basic gates as OpenQASM.

    Qubits follow the wire labels in increasing order if those are all integers, and in order of
    first use otherwise. Bit ``c[i]`` holds the i-th measured wire, in its observable's basis.

    >>> tape = qp.tape.QuantumScript([qp.RY(0.1, 0), qp.CNOT([0, 1])], [qp.probs(wires=[1])])
    >>> print(to_qasm(tape))
    OPENQASM 2.0;
    include "qelib1.inc";
    qreg q[2];
    creg c[1];
    ry(0.1) q[0];
    cx q[0],q[1];
    measure q[1] -> c[0];
    """
    wires = list(tape.wires)
    if all(isinstance(wire, int) for wire in wires):
        wires.sort()
    qubit = {wire: f"q[{index}]" for index, wire in enumerate(wires)}
    measured = list(dict.fromkeys(wire for mp in tape.measurements for wire in mp.wires or wires))

    syntax = _SYNTAXES[dialect]
    lines = [*syntax.head, *(f"// {comment}" for comment in comments)]
    # OpenQASM has no empty registers.
    lines.append(syntax.qubits.format(max(len(wires), 1)))
    if measured:
        lines.append(syntax.bits.format(len(measured)))
    for count, (name, targets, angles) in enumerate(basic_gates(_diagonalized(tape))):
        if count == MAX_GATES:
            raise LimitError(
                f"The circuit has more than {MAX_GATES:,} basic gates, the limit for OpenQASM. "
                "Use folding, or a smaller circuit."
            )
        if targets:
            argument = f"({_real(angles[0])})" if angles else ""
            lines.append(
                f"{syntax.names[name]}{argument} {','.join(map(qubit.__getitem__, targets))};"
            )
    lines += [
        syntax.measure.format(qubit=qubit[wire], bit=bit) for bit, wire in enumerate(measured)
    ]
    return "\n".join(lines) + "\n"


def _diagonalized(tape: QuantumScript) -> QuantumScript:
    """The circuit followed by the gates that turn its observables into the computational basis."""
    with qp.QueuingManager.stop_recording():
        observed = [mp for mp in tape.measurements if mp.obs is not None]
        rotations = [gate for mp in observed for gate in mp.diagonalizing_gates()]
    uses = Counter(wire for mp in tape.measurements for wire in mp.wires or tape.wires)
    if any(uses[wire] > 1 for gate in rotations for wire in gate.wires):
        raise TreeisoError(
            "Two measurements share a wire outside the computational basis. "
            "Export them one at a time."
        )
    return tape.copy(operations=[*tape.operations, *rotations])


def _real(angle: float) -> str:
    """The shortest text that gives the same float, with the point that the grammar demands."""
    if getattr(angle, "ndim", 0) or not math.isfinite(angle):
        raise TreeisoError(f"OpenQASM needs one finite angle for each gate, not {angle}.")
    text = repr(float(angle))
    return text if "." in text else text.replace("e", ".0e")
