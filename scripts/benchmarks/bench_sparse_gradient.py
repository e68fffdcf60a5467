"""Time LiH's energy through FirstQuantize and its gradient, and print a Markdown table.

    python scripts/benchmarks/bench_sparse_gradient.py

The circuit is that of scripts/examples/first_quantization.py, with 28 qubits and 92 random angles.
Times are CPU times of whole QNode calls: medians of alternating runs, after one that compiles.
"""

import statistics
from collections.abc import Callable
from typing import Any

import jax
import numpy as np
import pennylane as qp
from sparse_circuits import Problem
from timing import cpu_seconds

REPEATS = 7


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    problem = Problem("LiH")
    energy = problem.first_quantized()
    angles = np.random.default_rng(0).normal(size=problem.num_angles)
    ways = {
        "`qp.grad`": (energy, qp.grad(energy, argnums=0), angles),
        "`jax.jit(jax.grad)`": (
            jax.jit(energy),
            jax.jit(jax.grad(energy)),
            jax.numpy.array(angles),
        ),
        "`jax.grad`": (energy, jax.grad(energy), jax.numpy.array(angles)),
    }

    def timed(function: Callable[[Any], Any], point: Any) -> float:
        return cpu_seconds(lambda: jax.block_until_ready(function(point)))

    print("| gradient by | energy | gradient | ratio |\n|---|--:|--:|--:|")
    for name, (*functions, point) in ways.items():
        runs = [[timed(each, point) for each in functions] for _ in range(REPEATS + 1)]
        value, gradient = map(statistics.median, zip(*runs[1:], strict=True))
        times = f"{1000 * value:.0f} ms | {1000 * gradient:.0f} ms"
        print(f"| {name} | {times} | {gradient / value:.1f} |", flush=True)


if __name__ == "__main__":
    main()
