"""Time the sparse device beside qblaze, QDK, DDSIM and Aer's MPS, and print a Markdown table.

    python scripts/benchmarks/bench_sparse.py [--repeats N] [--peers] [WORD ...]

It needs the extra `bench`. Words choose the rows whose names contain them. Every row prepares a
state and takes shots of all wires. All times are CPU times, and medians of alternating runs.

Each way of using a peer (see sparse_peers.py) is first tried in a process of its own, which is
stopped once it has lost. The fastest then runs beside the sparse device, in two races:

- ready-made gates: both get the same gates in their own form, and only simulation is timed.
- from the function: both start from the PennyLane function. We make the operators, the device and
  the QNode. The peer pays for the operators and for lowering them to gates, but not for translating
  or compiling those.

The device's remembered states are cleared before each run. Its state is also compared with
qblaze's, term by term, unless that is too large.
"""

import argparse
import multiprocessing
import signal
import statistics
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from math import inf
from typing import Any

import numpy as np
import pennylane as qp
import sparse_circuits as circuits
from sparse_peers import PEERS, Build, Run, gates_of, qblaze_terms
from timing import cpu_seconds

import pl_treeiso as pt
from pl_treeiso.circuits.circuit import Block, Call, Step
from pl_treeiso.sparse.block_cache import forget
from pl_treeiso.sparse.lowering import lowered
from pl_treeiso.templates.operator import Subcircuit

PEER_SECONDS, COMPILING_SECONDS = 4, 15
CHECKED_BYTES = 2**25


def rows() -> list[tuple[str, Build, int]]:
    symmetric, group = pt.PermutationGroup.symmetric, pt.PermutationGroup
    s9 = partial(circuits.symmetrize, partial(symmetric, 9))
    fourier, distinct = partial(circuits.fourier, 16), partial(circuits.symmetry_test, 6, 3)
    return [
        ("200 qubits, 16 Hadamards, 2,000 Toffoli and CSWAP", circuits.random_logic(16), 1),
        ("the same with 20 Hadamards", circuits.random_logic(20), 1),
        ("Symmetrize over S_9", s9, 1),
        ("Symmetrize over S_9", s9, 1000),
        ("Symmetrize over M12", partial(circuits.symmetrize, partial(group, circuits.M12)), 1),
        ("Symmetrize over S_8", partial(circuits.symmetrize, partial(symmetric, 8)), 1),
        ("star with 7 leaves, paper encoding", partial(circuits.paper_star, 7, "auto"), 1),
        ("the same star, by the circuit as printed", partial(circuits.paper_star, 7, "paper"), 1),
        ("16 Hadamards, an oracle into 63 wires, a QFT", fourier, 1),
        ("16 Hadamards, an oracle into 63 wires, a QFT", fourier, 1000),
        ("four Grover rounds with that oracle", partial(circuits.grover, 16, 4), 1),
        ("signed Symmetrize of 4 dense orbitals", partial(circuits.dense_orbitals, 4, 4), 1),
        ("Symmetrize over S_9, then its adjoint", partial(circuits.there_and_back, 9), 1),
        ("symmetry test of 6 rotated qubits", partial(circuits.symmetry_test, 6, 1), 1),
        ("symmetry test of 6 distinct values", distinct, 1),
        ("symmetry test of 6 distinct values", distinct, 1000),
        ("H4: the ansatz, then FirstQuantize", circuits.molecule("H4"), 1),
        ("Dicke(24, 12)", partial(circuits.dicke, 24, 12), 1),
        ("Dicke(24, 12)", partial(circuits.dicke, 24, 12), 1000),
        ("Dicke(40, 20)", partial(circuits.dicke, 40, 20), 1000),
    ]


def trial(make: Callable[[], Run | None], limit: float) -> float:
    """A peer's time in a process of its own, or infinity if it fails or passes the limit."""
    context = multiprocessing.get_context("fork")
    result = context.Value("d", inf, lock=False)

    def work() -> None:
        signal.setitimer(signal.ITIMER_REAL, COMPILING_SECONDS)
        try:
            if run := make():
                for _ in range(3):
                    # A timer on CPU time would make that clock coarse, so this one allows for load.
                    signal.setitimer(signal.ITIMER_REAL, 2 * limit + 0.3)
                    result.value = min(result.value, cpu_seconds(run))
                    if result.value > 0.3:
                        break
        except Exception as error:
            print(f"A peer failed: {str(error)[:100]}", file=sys.stderr)

    with warnings.catch_warnings(action="ignore"):  # JAX warns of any fork, but is not used there.
        process = context.Process(target=work)
        process.start()
    process.join()
    return result.value


def fastest_peer(build: Build, shots: int) -> tuple[dict[str, float], str, Run | None]:
    """Each peer's best time, and the fastest of them with its way."""
    gates, width = gates_of(build)
    times, best = dict.fromkeys(PEERS, inf), None
    for name, ways in PEERS.items():
        for way in ways:
            make, least = partial(way, gates, width, shots), min(times.values())
            if (time := trial(make, min(least, PEER_SECONDS))) < least:
                best = make
            times[name] = min(times[name], time)
    return times, min(times, key=times.__getitem__), best and best()


def forget_all(steps: Iterable[Step], seen: set[int]) -> None:
    for step in steps:
        if isinstance(step, Call) and id(step.block) not in seen:
            seen.add(id(step.block))
            forget(step.block)
            forget_all(step.block.steps, seen)


def race(build: Build, shots: int, peer: Run | None, repeats: int) -> list[float]:
    """Ours and the peer's times on ready-made gates, then both from the function."""
    tape = qp.tape.make_qscript(build)()
    wires = range(max(tape.wires) + 1)
    block = Block.of("Gates", len(wires), lowered(tape.operations, {w: w for w in wires}))
    gates = [Subcircuit(wires=wires, block=block)]
    ready = qp.tape.QuantumScript(gates, [qp.sample(wires=wires)], shots=shots)
    device = qp.device("treeiso.sparse")

    def circuit() -> Any:
        build()
        return qp.sample()

    runs = [
        partial(device.execute, ready),
        peer,
        lambda: qp.QNode(circuit, qp.device("treeiso.sparse"), shots=shots)(),
        partial(gates_of, build),
    ]
    times: list[list[float]] = [[] for _ in runs]
    for _ in range(repeats):
        for run, own in zip(runs, times, strict=True):
            forget_all([block.apply(wires)], set())
            if run and (run is not peer or sum(own) < PEER_SECONDS):
                own.append(cpu_seconds(run))
    ours, theirs, whole, making = (statistics.median(own or [inf]) for own in times)
    return [ours, theirs, whole, theirs + making]


def check_agreement(build: Build) -> None:
    """Compare our state with qblaze's, up to a global phase."""
    gates, width = gates_of(build)
    with suppress(pt.LimitError):
        ours = pt.amplitudes(build, range(width), max_memory=CHECKED_BYTES)
        theirs = qblaze_terms(gates, width)
        pairs = np.array([(ours.get(string, 0), value) for string, value in theirs.items()])
        overlap = np.vdot(*pairs.T)
        distance = np.linalg.norm(pairs[:, 0] * overlap / abs(overlap) - pairs[:, 1])
        if not distance < 1e-6:
            raise SystemExit(f"Our state and qblaze's are {distance:.1e} apart.")


def versus(ours: float, theirs: float) -> str:
    if theirs == inf:
        return (
            f"{1000 * ours:,.1f} | over {1000 * PEER_SECONDS:,} | over {PEER_SECONDS / ours:,.0f}"
        )
    return f"{1000 * ours:,.1f} | {1000 * theirs:,.1f} | {theirs / ours:,.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--peers", action="store_true", help="also list every peer's time")
    arguments = parser.parse_args()
    races = "ready-made: ours, ms | peer | ratio | from the function: ours | peer | ratio"
    print(f"| work | shots | fastest peer | {races} |\n|---|--:|---|{'--:|' * 6}")
    for name, build, shots in rows():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        times, fastest, peer = fastest_peer(build, shots)
        if shots == 1:
            check_agreement(build)
        ours, theirs, whole, their_whole = race(build, shots, peer, arguments.repeats)
        figures = f"{versus(ours, theirs)} | {versus(whole, their_whole)}"
        print(f"| {name} | {shots:,} | {fastest if peer else 'none'} | {figures} |", flush=True)
        if arguments.peers:
            print({each: round(1000 * time, 1) for each, time in times.items()}, file=sys.stderr)


if __name__ == "__main__":
    main()
