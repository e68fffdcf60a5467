"""What Qiskit, Braket and IonQ share: jobs that are submitted, polled and read as bit strings.

Their plugins hide job ids, wait without a deadline, or send one job per circuit. So ``run`` takes
the device and its client from the plugin, and handles the jobs itself.
"""

from __future__ import annotations

import time
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pl_treeiso.errors import TreeisoError
from pl_treeiso.providers.base import Progress
from pl_treeiso.providers.device import PluginBackend, import_plugin, plain_counts
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.journal import Routing, log
from pl_treeiso.providers.lazy import qp

REPORT_SECONDS = 10.0


@dataclass(frozen=True)
class BasicCircuit:
    """Basic gates on qubits numbered from 0, followed by a measurement of some of them."""

    gates: Sequence[qp.operation.Operator]
    measured: Sequence[int]
    width: int

    def unrouted(self) -> Routing:
        """Its size as it is."""
        depths, gates = [0] * self.width, without_barriers(self.gates)
        for gate in self.gates:
            wires = gate.wires.labels
            depth = max((depths[wire] for wire in wires), default=0) + (gate.name != "Barrier")
            for wire in wires:
                depths[wire] = depth
        return {
            "two_qubit_gates": sum(len(gate.wires) == 2 for gate in gates),
            "routed_two_qubit_gates": None,
            "depth": max(depths),
            "layout": None,
        }


class JobRequest(NamedTuple):
    """The circuits of one job, and their indices in the batch."""

    indices: Sequence[int]
    circuits: Sequence[BasicCircuit]
    shots: int | None


class SamplingBackend(PluginBackend):
    """A provider whose jobs the backend handles itself."""

    #: The extra of this package that installs the plugin.
    extra: ClassVar[str]

    def __init__(self, name: str, *arguments: Any) -> None:
        import_plugin(type(self), name)
        self._routing: list[Routing | None] = []
        super().__init__(name, *arguments)

    @classmethod
    def how_to_install(cls, name: str) -> str:
        return f'Run pip install ".[{cls.extra}]" in a clone of pl_treeiso.'

    @property
    def routing(self) -> list[Routing | None]:
        return self._routing

    @abstractmethod
    def _jobs(
        self, requests: Sequence[JobRequest], batch: Batch
    ) -> Iterator[tuple[JobRequest, Job]]:
        """Submit the requests, one at each draw."""

    def run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        # A wrapper or subclass may do anything to a circuit, so it cannot be bypassed.
        return self._run_as_jobs(tapes) if self.traits.stock else super().run(tapes)

    def _run_as_jobs(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        with qp.QueuingManager.stop_recording():
            lowered = [self._lower(self._diagonalized(tape)) for tape in tapes]
        batch, report = self._batch(len(tapes)), self.progress or self._reporter()
        self._routing = [None] * len(tapes)

        def receive(indices: Sequence[int], histograms: Sequence[Histogram]) -> None:
            for index, histogram in zip(indices, histograms, strict=True):
                batch.results[index] = _statistic(lowered[index].measurements[0], histogram)
            report(sum(result is not None for result in batch.results), len(tapes))

        jobs = self._jobs(self._requests(lowered), batch)
        submissions = ((job, partial(receive, request.indices)) for request, job in jobs)
        return self._supervise(batch, lambda: batch.collect(submissions))

    def _reporter(self) -> Progress:
        """Says now and then how far a slow simulation has come."""
        start = last = time.monotonic()

        def report(done: int, total: int) -> None:
            nonlocal last
            if self.traits.local and done < total and time.monotonic() > last + REPORT_SECONDS:
                last = time.monotonic()
                left = (last - start) / done * (total - done)
                log(f"Simulated {done} of {total} circuits. About {left:,.0f} s are left.")

        return report

    def _diagonalized(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        tape = self._with_wires(tape)
        kinds = (
            qp.measurements.CountsMP,
            qp.measurements.ExpectationMP,
            qp.measurements.ProbabilityMP,
        )
        if len(tape.measurements) != 1 or type(tape.measurements[0]) not in kinds:
            raise TreeisoError("A tape in a batch needs one measurement: counts, expval or probs.")
        return tape.copy(operations=[*tape.operations, *tape.diagonalizing_gates])

    def _requests(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[JobRequest]:
        """As few jobs as the provider's limits allow. The circuits of a job have equal shots."""
        circuits, limits = list(map(_circuit, tapes)), self.traits.job_limits
        groups = defaultdict(list)
        for index, tape in enumerate(tapes):
            groups[tape.shots.total_shots, index if limits.circuits == 1 else 0].append(index)
        requests = []
        for (shots, _), indices in groups.items():
            for places in self._split([circuits[index] for index in indices], shots or 1):
                chosen = [indices[place] for place in places]
                requests.append(JobRequest(chosen, [circuits[index] for index in chosen], shots))
        return requests

    def _split(self, circuits: Sequence[BasicCircuit], shots: int) -> list[list[int]]:
        return self.traits.job_limits.split([len(each.gates) for each in circuits], shots)


def sample(probabilities: Histogram, shots: int, rng: np.random.Generator) -> Histogram:
    """Draw shots from a simulator's exact probabilities."""
    outcomes = sorted(probabilities)
    weights = np.array([max(probabilities[bits], 0) for bits in outcomes], dtype=float)
    return dict(zip(outcomes, rng.multinomial(shots, weights / weights.sum()), strict=True))


def without_barriers(operations: Sequence[qp.operation.Operator]) -> list[qp.operation.Operator]:
    """The gates of a circuit, for a provider that has no barrier."""
    return [op for op in operations if op.name != "Barrier"]


def _circuit(tape: qp.tape.QuantumScript) -> BasicCircuit:
    return BasicCircuit(tape.operations, list(tape.measurements[0].wires), 1 + max(tape.wires))


def _statistic(measurement: qp.measurements.MeasurementProcess, histogram: Histogram) -> Any:
    if isinstance(measurement, qp.measurements.CountsMP):
        return plain_counts(histogram)
    probabilities = np.zeros(2 ** len(next(iter(histogram))))
    for bits, weight in histogram.items():
        probabilities[int(bits, 2)] = weight
    probabilities /= probabilities.sum()
    if isinstance(measurement, qp.measurements.ProbabilityMP):
        return probabilities
    return probabilities @ measurement.eigvals()
