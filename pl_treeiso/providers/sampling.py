"""What Qiskit, Braket and IonQ share: jobs that are submitted, polled and read as bit strings.

Their plugins hide job ids, wait without a deadline, or send one job per circuit. So ``run`` takes
the device and its client from the plugin, and handles the jobs itself.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp
from pennylane.measurements import CountsMP, ExpectationMP, MeasurementProcess, ProbabilityMP
from pennylane.operation import Operator
from pennylane.tape import QuantumScript

from pl_treeiso.errors import TreeisoError
from pl_treeiso.providers.base import plain_counts
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.other import PluginBackend


@dataclass(frozen=True)
class BasicCircuit:
    """Basic gates on qubits numbered from 0, followed by a measurement of some of them."""

    gates: Sequence[Operator]
    measured: Sequence[int]
    width: int


class Order(NamedTuple):
    """The circuits of one job, and their indices in the batch."""

    indices: Sequence[int]
    circuits: Sequence[BasicCircuit]
    shots: int | None


class SamplingBackend(PluginBackend, ABC):
    """A provider whose jobs the backend handles itself."""

    #: Whether the circuits with equal shots go out as one job.
    one_job = False

    @abstractmethod
    def _jobs(self, orders: Sequence[Order], batch: Batch) -> Iterator[tuple[Order, Job]]:
        """Submit the orders, one at each draw."""

    def run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        # A wrapper or subclass may do anything to a circuit, so it cannot be bypassed.
        return self._run_as_jobs(tapes) if self.traits.stock else super().run(tapes)

    def _run_as_jobs(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        with qp.QueuingManager.stop_recording():
            lowered = [self._lower(self._diagonalized(tape)) for tape in tapes]
        batch = self._batch(len(tapes))

        def receive(indices: Sequence[int], histograms: Sequence[Histogram]) -> None:
            for index, histogram in zip(indices, histograms, strict=True):
                batch.results[index] = _statistic(lowered[index].measurements[0], histogram)

        jobs = self._jobs(self._orders(lowered), batch)
        submissions = ((job, partial(receive, order.indices)) for order, job in jobs)
        return self._supervise(batch, lambda: batch.collect(submissions))

    def _diagonalized(self, tape: QuantumScript) -> QuantumScript:
        tape = self._with_wires(tape)
        if [type(mp) for mp in tape.measurements] not in (
            [CountsMP],
            [ExpectationMP],
            [ProbabilityMP],
        ):
            raise TreeisoError("A tape in a batch needs one measurement: counts, expval or probs.")
        return tape.copy(operations=[*tape.operations, *tape.diagonalizing_gates])

    def _orders(self, tapes: Sequence[QuantumScript]) -> list[Order]:
        jobs = defaultdict(list)
        for index, tape in enumerate(tapes):
            jobs[tape.shots.total_shots, 0 if self.one_job else index].append(index)
        return [
            Order(indices, [_circuit(tapes[index]) for index in indices], shots)
            for (shots, _), indices in jobs.items()
        ]


def sample(probabilities: Histogram, shots: int, rng: np.random.Generator) -> Histogram:
    """Draw shots from a simulator's exact probabilities."""
    outcomes = sorted(probabilities)
    weights = np.array([max(probabilities[bits], 0) for bits in outcomes], dtype=float)
    return dict(zip(outcomes, rng.multinomial(shots, weights / weights.sum()), strict=True))


def without_barriers(operations: Sequence[Operator]) -> list[Operator]:
    """The gates of a circuit, for a provider that has no barrier."""
    return [op for op in operations if op.name != "Barrier"]


def _circuit(tape: QuantumScript) -> BasicCircuit:
    return BasicCircuit(tape.operations, list(tape.measurements[0].wires), 1 + max(tape.wires))


def _statistic(measurement: MeasurementProcess, histogram: Histogram) -> Any:
    if isinstance(measurement, CountsMP):
        return plain_counts(histogram)
    probabilities = np.zeros(2 ** len(next(iter(histogram))))
    for bits, weight in histogram.items():
        probabilities[int(bits, 2)] = weight
    probabilities /= probabilities.sum()
    if isinstance(measurement, ProbabilityMP):
        return probabilities
    return probabilities @ measurement.eigvals()
