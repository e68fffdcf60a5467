"""A Dicke state and a dihedral-invariant state, swap-tested against their permuted copies."""

import argparse
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pennylane as qp
from matplotlib.figure import Figure

import pl_treeiso as pt


def swap_test(group: pt.PermutationGroup, states: Sequence[int], order: Sequence[int]) -> float:
    """The fidelity of a symmetrized state with a copy whose registers are put in ``order``."""
    data, work = pt.Symmetrize.wire_counts(group, states)
    first, second = np.arange(2 * data).reshape(2, group.degree, -1).tolist()
    work_wires = range(2 * data, 2 * data + work)

    @qp.qnode(qp.device("treeiso.sparse"))
    def fidelity() -> qp.measurements.ExpectationMP:
        pt.Symmetrize(group, states, first, work_wires)
        pt.Symmetrize(group, states, second, work_wires)
        qp.Permute([wire for place in order for wire in second[place]], range(data, 2 * data))
        pt.SwapTest("control", range(data), range(data, 2 * data))
        return qp.expval(qp.Z("control"))

    return float(fidelity())


def plot(fidelities: dict[str, list[float]], orders: Sequence[Sequence[int]], path: str) -> None:
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    rows = figure.subplots(len(fidelities), sharex=True)
    for axes, (name, values) in zip(rows, fidelities.items(), strict=True):
        axes.stem(["".join(map(str, order)) for order in orders], values, basefmt=" ")
        axes.set(title=name, ylabel="fidelity", yticks=[0, 0.5, 1], ylim=(-0.1, 1.1))
    rows[-1].set_xlabel("order of the copy's registers")
    rows[-1].tick_params(axis="x", rotation=90)
    figure.savefig(path, dpi=120)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--registers", type=int, choices=[3, 4, 5], default=4)
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args(arguments)

    n, ones = options.registers, options.registers // 2
    bits = [0] * (n - ones) + [1] * ones
    examples = {
        f"Dicke state D({n}, {ones})": (pt.PermutationGroup.symmetric(n), bits),
        f"Dihedral state of a {n}-gon": (pt.PermutationGroup.dihedral(n), range(n)),
    }
    orders, fidelities = list(permutations(range(n))), {}
    for name, (group, states) in examples.items():
        fidelities[name] = [swap_test(group, states, order) for order in orders]
        print(name)
        for member, label in ((True, "in the group"), (False, "outside it")):
            found = np.abs(fidelities[name])[group.contains(orders) == member]
            if found.size:
                print(f"  {found.size} orders {label}: {found.min():.12f} to {found.max():.12f}")
    if options.plot:
        plot(fidelities, orders, options.plot)


if __name__ == "__main__":
    main()
