"""Time the sparse device beside a peer, and print a Markdown table.

    python scripts/benchmarks/bench_sparse.py [--peer NAME] [--repeats N] [WORD ...]

It needs the extra `bench`. Words choose the rows whose names contain them. Every row prepares a
state and takes one shot of all wires.

Our time is the median of several runs, from making the operators to the sample, with imports and
JAX's compilation done before. The peer runs the same gates, until it has had 3 seconds.

qblaze's state is first compared with ours, term by term. If that run takes longer than 3 seconds on
all threads, it is the one that counts. Otherwise qblaze runs on one thread and on all, and the
better time counts. Its time leaves out making the operators and lowering them to gates, and the
last column charges it for those too. QDK's time leaves out compiling the Q#, and it runs only the
rows that have no phases.
"""

import argparse
import statistics
from functools import partial

import sparse_circuits as circuits
from sparse_peers import PEER_SECONDS, Build, Timer, gates_of, on_device, on_qblaze, on_qdk
from timing import seconds

import pl_treeiso as pt

PEERS = {"qblaze": on_qblaze, "QDK": on_qdk}


def rows() -> dict[str, Build]:
    symmetric, group = pt.PermutationGroup.symmetric, pt.PermutationGroup
    return {
        "200 qubits, 16 Hadamards, 2,000 Toffoli and CSWAP": circuits.random_logic(16),
        "the same with 20 Hadamards": circuits.random_logic(20),
        "Symmetrize over S_9": partial(circuits.symmetrize, partial(symmetric, 9)),
        "Symmetrize over M12": partial(circuits.symmetrize, partial(group, circuits.M12)),
        "Symmetrize over S_8": partial(circuits.symmetrize, partial(symmetric, 8)),
        "star with 7 leaves, paper encoding": partial(circuits.paper_star, 7, "auto"),
        "the same star, by the circuit as printed": partial(circuits.paper_star, 7, "paper"),
        "16 Hadamards, an oracle into 63 wires, a QFT of the 16": partial(circuits.fourier, 16),
        "four Grover rounds with that oracle": partial(circuits.grover, 16, 4),
        "signed Symmetrize of 4 dense orbitals, 4 wires each": partial(
            circuits.dense_orbitals, 4, 4
        ),
        "Symmetrize over S_9, then its adjoint": partial(circuits.there_and_back, 9),
        "symmetry test over S_6, of 6 rotated qubits": partial(circuits.symmetry_test, 6, 1),
        "symmetry test over S_6, of 6 distinct values": partial(circuits.symmetry_test, 6, 3),
        "H4: the ansatz, then FirstQuantize": circuits.hydrogen_chain(4),
    }


def side_by_side(build: Build, peer: Timer, repeats: int) -> list[float]:
    """Median times: ours, the peer's, and that of making its gates.

    The runs alternate, so that a slow spell of the machine hits all.
    """
    sparse = on_device("treeiso.sparse", build)
    sparse()
    ours: list[float] = []
    theirs: list[float] = []
    making: list[float] = []
    for _ in range(repeats):
        ours.append(sparse())
        if sum(theirs) < PEER_SECONDS:
            theirs.append(peer())
            making.append(seconds(partial(gates_of, build)))
    return [statistics.median(times) for times in (ours, theirs, making)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*")
    parser.add_argument("--peer", choices=PEERS, default="qblaze")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print(f"| work | sparse device | {arguments.peer} | times faster | with making its gates |")
    print("|---|---:|---:|---:|---:|")
    for name, build in rows().items():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        if not (peer := PEERS[arguments.peer](build)):
            continue
        ours, theirs, making = side_by_side(build, peer, arguments.repeats)
        times = f"{1000 * ours:,.0f} ms | {1000 * theirs:,.0f} ms"
        print(
            f"| {name} | {times} | {theirs / ours:,.1f} | {(theirs + making) / ours:,.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
