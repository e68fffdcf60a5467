"""Braket's local simulators, through Amazon's PennyLane plugin."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from pl_treeiso.errors import unknown_name
from pl_treeiso.providers.base import OptionKinds, Options, Traits, plugin_device
from pl_treeiso.providers.device import Transformed
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.lazy import qp
from pl_treeiso.providers.sampling import (
    BasicCircuit,
    JobRequest,
    SamplingBackend,
    sample,
    without_barriers,
)

_LOCAL_SIMULATORS = ("default", "braket_sv", "braket_dm")
_METHODS = {"PauliX": "x", "PauliY": "y", "PauliZ": "z", "Hadamard": "h"}


class BraketBackend(SamplingBackend):
    """A Braket device. Each circuit is a task, and all go out before the first is awaited."""

    plugin = ("braket.pennylane_plugin",)
    extra = "braket"
    known_options: ClassVar[Mapping[str, OptionKinds]] = {
        "braket.local.qubit": {"backend": [str], "noise_model": [object]}
    }

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        ideal, mixed = options.get("noise_model") is None, options.get("backend") == "braket_dm"
        return Traits(ideal=ideal, local=True, state_copies=4, mixed=mixed, idle_wires_cost=True)

    @classmethod
    def options_of(cls, device: Any) -> Options:
        return {
            "backend": "braket_dm" if "Density" in device._device.name else "braket_sv",
            "device_arn": getattr(device._device, "arn", ""),
            "noise_model": getattr(device, "_noise_model", None),
        }

    def _open(self) -> Any:
        return self._construct(self._make_device)

    def _make_device(self) -> Any:
        options = self.settings.options
        if options.get("backend", "default") not in _LOCAL_SIMULATORS:
            raise unknown_name("Braket simulator", options["backend"], _LOCAL_SIMULATORS)
        return qp.device(self.name, wires=self.num_wires, **options)

    def _transform(self, tape: qp.tape.QuantumScript) -> Transformed:
        wanted = {
            index: mp.wires.tolist()
            for index, mp in enumerate(tape.measurements)
            if isinstance(mp, qp.measurements.ProbabilityMP) and mp.obs is None and not tape.shots
        }
        measurements = list(tape.measurements)
        for index, wires in wanted.items():
            measurements[index] = qp.probs(wires=sorted(wires))

        def reorder(batch: Sequence[Any]) -> Any:
            single = len(measurements) == 1
            results = list(batch if single else batch[0])
            for index, wires in wanted.items():
                results[index] = results[index][..., _from_sorted(wires)]
            return results[0] if single else tuple(results)

        return [self._adapt(tape.copy(measurements=measurements))], reorder

    def _adapt(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        tape = super()._adapt(tape)
        return tape.copy(operations=without_barriers(tape.operations))

    def _jobs(
        self, requests: Sequence[JobRequest], batch: Batch
    ) -> Iterator[tuple[JobRequest, Job]]:
        for request in requests:
            batch.check_active()
            [circuit] = request.circuits
            # A simulator joins any two qubits.
            self._routing[request.indices[0]] = size = circuit.unrouted()
            size["routed_two_qubit_gates"] = size["two_qubit_gates"]
            yield request, self._simulate(circuit, request.shots)

    def _simulate(self, circuit: BasicCircuit, shots: int | None) -> Job:
        program = self._to_braket(circuit)
        # The local simulators take no seed, so their shots are drawn here when one is given.
        exact = shots is None or self.settings.seed is not None
        if exact:
            program.probability(sorted(circuit.measured))
        task = plugin_device(self.device)._run_task(program, shots=0 if exact else shots)

        def fetch() -> list[Histogram]:
            if not exact:
                return [measured_counts(task.result(), circuit.measured)]
            size = len(circuit.measured)
            shares = task.result().values[0][_from_sorted(circuit.measured)]
            histogram = {f"{i:0{size}b}": p for i, p in enumerate(shares) if p > 1e-24}
            return [histogram if shots is None else sample(histogram, shots, self.rng)]

        return Job(fetch)

    def _to_braket(self, circuit: BasicCircuit, barriers: bool = False) -> Any:
        from braket import circuits

        program = circuits.Circuit()
        for gate in circuit.gates:
            if gate.name != "Barrier":
                method = _METHODS.get(gate.name, gate.name.lower())
                getattr(program, method)(*gate.wires, *map(float, gate.data))
            elif barriers:
                program.barrier(list(gate.wires))
        # Braket measures only the qubits that a gate touches, and some devices allow no gaps.
        touched = {wire for gate in without_barriers(circuit.gates) for wire in gate.wires}
        for qubit in sorted(set(range(circuit.width)) - touched):
            program.rz(qubit, 0.0)
        noise_model = plugin_device(self.device)._noise_model
        return noise_model.apply(program) if noise_model else program


def measured_counts(result: Any, measured: Sequence[int]) -> Histogram:
    """The histogram of some qubits, from the shots of a task."""
    columns = [result.measured_qubits.index(qubit) for qubit in measured]
    return Counter("".join(map(str, row)) for row in result.measurements[:, columns])


def _from_sorted(wires: Sequence[int]) -> np.ndarray:
    """The indices that bring probabilities over the sorted wires into the order of ``wires``.

    Braket's exact probabilities are silently wrong for some other requests, such as 2, 0, 1.
    """
    table = np.arange(2 ** len(wires)).reshape([2] * len(wires))
    return table.transpose([sorted(wires).index(wire) for wire in wires]).ravel()
