"""Train a shallow circuit to a tree's state through pt.fidelity_qnode, and then prune it."""

import argparse
from collections.abc import Callable, Sequence
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pennylane as qp
from matplotlib.figure import Figure
from scipy.optimize import minimize

import pl_treeiso as pt
from pl_treeiso.circuits.basic_gates import count_two_qubit_gates

TREE = "(((()))(()()))"  # Its state is (|1010011100> + |1100011010>) / √2.
HUB = 1  # the first wire on which the two words differ
ATTEMPTS = 20  # Training often stalls at fidelity 1/2, on one of the words.
WIDTH, WORK = pt.TreeState.wire_counts(TREE)


def ansatz(angles: jax.Array, wires: Sequence[int], spokes: Sequence[int]) -> None:
    """Two layers of rotations, and between them a CNOT from the hub to each spoke."""
    qp.AngleEmbedding(angles[:WIDTH], wires, rotation="Y")
    for spoke in spokes:
        qp.CNOT([wires[HUB], wires[spoke]])
    qp.AngleEmbedding(angles[WIDTH:], wires, rotation="Y")


def train(circuit: Callable[..., None], rng: np.random.Generator) -> tuple[np.ndarray, list[float]]:
    """The trained angles, and the fidelity at each step of every attempt."""
    # The overlap test has the swap test's value on half of its wires.
    fidelity = pt.fidelity_qnode(TREE, circuit, test="overlap")
    # The fidelity is nearly flat where it is small, and its logarithm is not.
    loss = jax.jit(jax.value_and_grad(lambda angles: -jnp.log(fidelity(angles))))
    path = []
    for _ in range(ATTEMPTS):
        path.append(rng.uniform(0, np.pi, 2 * WIDTH))
        if minimize(loss, path[-1], jac=True, callback=path.append, tol=1e-3).fun < 1e-3:
            break
    return path[-1], [float(np.exp(-loss(angles)[0])) for angles in path]


def cnots(circuit: Callable[[], object], fold: bool = False) -> int:
    tape = qp.tape.make_qscript(circuit)().copy(measurements=[qp.probs(wires=range(WIDTH))])
    return count_two_qubit_gates(pt.fold(tape)[0][0] if fold else tape)


def plot(histories: dict[str, list[float]], counts: dict[str, int], path: str) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    curve, bars = figure.subplots(1, 2, width_ratios=[3, 2])
    for name, history in histories.items():
        curve.semilogy(1 - np.array(history), label=name)
    curve.axhline(1e-3, color="gray", linestyle="--", label="fidelity 0.999")
    curve.set(xlabel="BFGS step", ylabel="1 − fidelity", title=f"Training to {TREE}")
    curve.legend()
    colours = ["gray", "gray", "C0", "C1"]
    bars.bar_label(bars.bar(list(counts), list(counts.values()), color=colours))
    bars.set(title="CNOTs", ymargin=0.1)
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the starting angles")
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)
    jax.config.update("jax_enable_x64", True)

    exact = partial(pt.TreeState, TREE, range(WIDTH), range(WIDTH, WIDTH + WORK))
    counts, histories = {"exact": cnots(exact), "folded": cnots(exact, fold=True)}, {}
    print("exact    {exact} CNOTs\nfolded   {folded} CNOTs".format(**counts))

    rng = np.random.default_rng(options.seed)
    spokes = [wire for wire in range(WIDTH) if wire != HUB]
    for stage in ("ansatz", "pruned"):
        circuit = partial(ansatz, spokes=spokes)
        angles, histories[stage] = train(circuit, rng)
        counts[stage] = cnots(partial(circuit, angles, range(WIDTH)))
        fidelity = pt.fidelity_qnode(TREE, circuit, device="treeiso.sparse")(angles)
        steps = len(histories[stage]) - 1
        print(f"{stage}   {counts[stage]} CNOTs, {steps} steps, swap test {fidelity:.6f}")
        # A CNOT cannot entangle a target in |+> or |->.
        spokes = [wire for wire in spokes if abs(np.cos(angles[wire])) > 0.5]
    if options.plot:
        plot(histories, counts, options.plot)


if __name__ == "__main__":
    main()
