"""Other simulators, on the gates of a PennyLane function whose wires are 0 to n-1."""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from math import pi
from typing import Any

import numpy as np
import pennylane as qp
import qblaze
from timing import seconds

from pl_treeiso.circuits.circuit import Gate, flatten
from pl_treeiso.circuits.gates import all_to_steps

Build = Callable[[], Any]
Timer = Callable[[], float]
PEER_SECONDS = 3
QSHARP = {"PauliX": "X", "PauliZ": "Z", "Hadamard": "H", "RY": "Ry", "SWAP": "SWAP"}
QBLAZE = {"PauliY": "y", "Hadamard": "h", "RX": "rx", "RY": "ry", "RZ": "rz"}


def gates_of(build: Build) -> tuple[list[Gate], int]:
    """The gates, and the number of wires."""

    tape = qp.tape.make_qscript(build)()
    index = {label: label for label in tape.wires}
    return list(flatten(all_to_steps(tape.operations, index))), max(index) + 1


def on_device(name: str, build: Build) -> Timer:
    def circuit() -> Any:
        build()
        return qp.sample()

    return lambda: seconds(lambda: qp.QNode(circuit, qp.device(name), shots=1)())


def qsharp_lines(gate: Gate) -> Iterator[str]:
    flips = [f"X(q[{wire}]);" for wire, bit in gate.when if not bit]
    controls = ", ".join(f"q[{wire}]" for wire, _ in gate.when)
    yield from flips
    for place, wire in enumerate(gate.targets):
        angle = "" if gate.parameter is None else f"{float(gate.parameter)!r}, "
        partner = f", q[{gate.partners[place]}]" if gate.partners else ""
        name, arguments = QSHARP[gate.name], f"({angle}q[{wire}]{partner})"
        yield (
            f"Controlled {name}([{controls}], {arguments});" if controls else f"{name}{arguments};"
        )
    yield from flips


def on_qdk(build: Build) -> Timer | None:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    from qdk import qsharp

    gates, width = gates_of(build)
    if not all(gate.name in QSHARP for gate in gates):
        return None
    body = "\n".join(line for gate in gates for line in qsharp_lines(gate))
    qsharp.init()
    qsharp.eval(
        f"operation Main() : Result[] {{ use q = Qubit[{width}];\n{body}\nMResetEachZ(q) }}"
    )
    return lambda: seconds(lambda: qsharp.run("Main()", shots=1))


def qblaze_calls(gate: Gate) -> Iterator[tuple[Any, ...]]:
    """Methods and their arguments. qblaze has controls only on X, SWAP and phases."""
    name, when = gate.name, [(wire, bool(bit)) for wire, bit in gate.when]
    angle = None if gate.parameter is None else float(gate.parameter)
    if name == "GlobalPhase":
        yield "mcphase", when, -angle
        return
    for place, wire in enumerate(gate.targets):
        flip, one = ("mcx", when, wire), [*when, (wire, True)]
        if name == "PauliX":
            yield flip
        elif name == "SWAP":
            yield "mcswap", when, wire, gate.partners[place]
        elif name in ("PauliZ", "PhaseShift"):
            yield "mcphase", one, pi if angle is None else angle
        elif not when:
            yield (QBLAZE[name], wire) if angle is None else (QBLAZE[name], wire, angle)
        elif name == "RZ":
            yield from [("mcphase", when, -angle / 2), ("mcphase", one, angle)]
        else:
            turn = {"Hadamard": pi / 4, "RY": angle and angle / 2}[name]
            yield from [("ry", wire, turn), flip, ("ry", wire, -turn), *[flip] * (name == "RY")]


def run_qblaze(calls: list[tuple[Any, ...]], width: int, threads: int) -> qblaze.Simulator:
    simulator = qblaze.Simulator(qubit_count=width, thread_count=threads)
    for method, *arguments in calls:
        getattr(simulator, method)(*arguments)
    simulator.flush()
    return simulator


def on_qblaze(build: Build) -> Timer:
    """qblaze on its better thread count, once its state is known to be ours."""
    gates, width = gates_of(build)
    calls = [call for gate in gates for call in qblaze_calls(gate)]
    cores = os.cpu_count() or 1
    start = time.perf_counter()
    simulator = run_qblaze(calls, width, cores)
    first = time.perf_counter() - start
    check_agreement(build, width, simulator)
    if first > PEER_SECONDS:
        return lambda: first

    def shot(threads: int) -> list[bool]:
        return list(map(run_qblaze(calls, width, threads).measure, range(width)))

    return lambda: min(seconds(partial(shot, threads)) for threads in {1, cores})


def check_agreement(build: Build, width: int, simulator: qblaze.Simulator) -> None:
    """Compare the two states term by term, up to a global phase."""
    device = qp.device("treeiso.sparse", max_memory=2**32)
    ours = device.amplitudes(build, range(width - 1, -1, -1))
    pairs = np.array([(ours.get(f"{key:0{width}b}", 0), value) for key, value in simulator])
    overlap = np.vdot(*pairs.T)
    distance = np.linalg.norm(pairs[:, 0] * overlap / abs(overlap) - pairs[:, 1])
    if not distance < 1e-6:
        raise SystemExit(f"The states of the sparse device and qblaze are {distance:.1e} apart.")
