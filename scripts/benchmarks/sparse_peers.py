"""Other simulators, each in its fastest way, on the gates of a PennyLane function.

A peer turns gates into a function that runs them and takes shots of all wires. Only that function
is timed, so translating and compiling are free.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from math import pi
from typing import Any

import numpy as np
import pennylane as qp
from mqt.core.ir import QuantumComputation
from mqt.core.ir.operations import Control
from mqt.ddsim import CircuitSimulator
from qblaze import Simulator
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit_aer import AerSimulator

from pl_treeiso.circuits.circuit import Gate, flatten
from pl_treeiso.circuits.gates import all_to_steps

os.environ["QDK_PYTHON_TELEMETRY"] = "none"  # QDK reads this when it is imported.
from qdk import qsharp

Build = Callable[[], Any]
Run = Callable[[], Any]

QSHARP = {
    **{f"Pauli{axis}": axis for axis in "XYZ"},
    **{f"R{axis}": f"R{axis.lower()}" for axis in "XYZ"},
    **{"Hadamard": "H", "PhaseShift": "R1", "SWAP": "SWAP"},
}
LOWER_CASE = {
    **{f"Pauli{axis}": axis.lower() for axis in "XYZ"},
    **{f"R{axis}": f"r{axis.lower()}" for axis in "XYZ"},
    **{"Hadamard": "h", "PhaseShift": "p", "SWAP": "swap"},
}


def gates_of(build: Build) -> tuple[list[Gate], int]:
    """Gates with one target or pair each, and the number of wires. Those must be 0 to n-1."""
    tape = qp.tape.make_qscript(build)()
    index = {label: label for label in tape.wires}
    steps = flatten(all_to_steps(tape.operations, index, matrices=True))
    return [gate for step in steps for gate in _single_gates(step)], max(index) + 1


def _single_gates(gate: Gate) -> Iterator[Gate]:
    name, targets, when, angle, partners = gate
    angle = None if angle is None else float(angle)
    if name != "GlobalPhase":
        for place, wire in enumerate(targets):
            yield Gate(name, (wire,), when, angle, partners[place : place + 1])
    elif when:
        *others, (wire, bit) = when
        flips = [Gate("PauliX", (wire,))] * (not bit)
        yield from [*flips, Gate("PhaseShift", (wire,), tuple(others), -angle), *flips]


def qblaze(gates: Sequence[Gate], width: int, shots: int) -> Run:
    """One thread takes the least CPU time. A single shot measures without `flush`."""
    calls = [call for gate in gates for call in _qblaze_calls(gate)]

    def one_shot() -> list[bool]:
        return list(map(_run_qblaze(calls, width).measure, range(width)))

    def from_the_state() -> list[int]:
        strings, amplitudes = zip(*_run_qblaze(calls, width), strict=True)
        weights = abs(np.array(amplitudes)) ** 2
        drawn = np.random.default_rng().choice(len(weights), shots, p=weights / weights.sum())
        return [strings[place] for place in drawn]

    return one_shot if shots == 1 else from_the_state


def qblaze_shot_by_shot(gates: Sequence[Gate], width: int, shots: int) -> Run | None:
    one_shot = qblaze(gates, width, 1)
    return None if shots == 1 else lambda: [one_shot() for _ in range(shots)]


def qblaze_terms(gates: Sequence[Gate], width: int) -> dict[str, complex]:
    simulator = _run_qblaze([call for gate in gates for call in _qblaze_calls(gate)], width)
    return {f"{string:0{width}b}"[::-1]: amplitude for string, amplitude in simulator}


def _run_qblaze(calls: list[tuple[Any, ...]], width: int) -> Any:
    simulator = Simulator(qubit_count=width, thread_count=1)
    for method, *arguments in calls:
        getattr(simulator, method)(*arguments)
    return simulator


def _qblaze_calls(gate: Gate) -> Iterator[tuple[Any, ...]]:
    """Methods and their arguments. qblaze has controls only on X, SWAP and phases."""
    name, (wire,), _, angle, partners = gate
    when = [(control, bool(bit)) for control, bit in gate.when]
    flip, one = ("mcx", when, wire), [*when, (wire, True)]
    if name == "PauliX":
        yield flip
    elif name == "SWAP":
        yield "mcswap", when, wire, partners[0]
    elif name in ("PauliZ", "PhaseShift"):
        yield "mcphase", one, pi if angle is None else angle
    elif not when:
        yield (LOWER_CASE[name], wire) if angle is None else (LOWER_CASE[name], wire, angle)
    elif name == "RZ":
        yield from [("mcphase", when, -angle / 2), ("mcphase", one, angle)]
    else:
        turn = {"Hadamard": pi / 4, "RY": angle and angle / 2}[name]
        yield from [("ry", wire, turn), flip, ("ry", wire, -turn), *[flip] * (name == "RY")]


def qdk(gates: Sequence[Gate], width: int, shots: int) -> Run:
    """Each wire is measured after its last gate, which keeps the state small."""
    last = {wire: place for place, gate in enumerate(gates) for wire in (*gate[1], *gate[4])}
    lines = []
    for place, gate in enumerate(gates):
        lines += _qsharp_lines(gate)
        lines += [f"M(q[{w}]);" for w in (*gate.targets, *gate.partners) if last[w] == place]
    body = "\n".join(lines)
    qsharp.init()
    qsharp.eval(
        f"operation Main() : Result[] {{ use q = Qubit[{width}];\n{body}\nMResetEachZ(q) }}"
    )
    return lambda: qsharp.run("Main()", shots=shots)


def _qsharp_lines(gate: Gate) -> list[str]:
    flips = [f"X(q[{wire}]);" for wire, bit in gate.when if not bit]
    controls = ", ".join(f"q[{wire}]" for wire, _ in gate.when)
    angle = [] if gate.parameter is None else [repr(gate.parameter)]
    arguments = ", ".join([*angle, *(f"q[{wire}]" for wire in (*gate.targets, *gate.partners))])
    name = QSHARP[gate.name]
    call = f"Controlled {name}([{controls}], ({arguments}));"
    return [*flips, call if controls else f"{name}({arguments});", *flips]


def ddsim(gates: Sequence[Gate], width: int, shots: int, reverse: bool = False) -> Run:
    """Its own circuit class and simulator, without Qiskit. The order of the wires matters."""
    circuit, qubit = QuantumComputation(width), range(width)[:: -1 if reverse else 1]
    for name, targets, when, angle, partners in gates:
        kinds = Control.Type.Neg, Control.Type.Pos
        controls = {Control(qubit[wire], kinds[bit]) for wire, bit in when}
        angles = [] if angle is None else [angle]
        wires = [qubit[wire] for wire in (*targets, *partners)]
        getattr(circuit, f"mc{LOWER_CASE[name]}")(*angles, controls, *wires)
    return lambda: CircuitSimulator(circuit).simulate(shots)


def ddsim_reversed(gates: Sequence[Gate], width: int, shots: int) -> Run:
    return ddsim(gates, width, shots, reverse=True)


def aer_mps(gates: Sequence[Gate], width: int, shots: int) -> Run:
    circuit, kinds = QuantumCircuit(width), get_standard_gate_name_mapping()
    for name, targets, when, angle, partners in gates:
        gate = kinds[LOWER_CASE[name]].base_class(*([] if angle is None else [angle]))
        if when:
            state = sum(bit << place for place, (_, bit) in enumerate(when))
            gate = gate.control(len(when), ctrl_state=state, annotated=False)
        circuit.append(gate, [*(wire for wire, _ in when), *targets, *partners])
    circuit.measure_all()
    native = ["u", "x", "h", "ry", "p", "cx", "cp", "ccx", "swap", "cswap"]
    circuit = transpile(circuit, basis_gates=native, optimization_level=1)
    simulator = AerSimulator(method="matrix_product_state", max_parallel_threads=1)

    def run() -> Any:
        return simulator.run(circuit, shots=shots).result().get_counts()

    return run


PEERS: dict[str, list[Callable[[Sequence[Gate], int, int], Run | None]]] = {
    "qblaze": [qblaze, qblaze_shot_by_shot],
    "QDK": [qdk],
    "DDSIM": [ddsim, ddsim_reversed],
    "Aer MPS": [aer_mps],
}
"""The ways to use each peer. The fastest counts."""
