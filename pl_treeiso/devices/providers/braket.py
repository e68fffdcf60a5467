"""Braket's local simulators and its devices on AWS, through Amazon's PennyLane plugin."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.measurements import ProbabilityMP
from pennylane.tape import QuantumScript

from pl_treeiso.devices.providers.jobs import Batch, Histogram, Job
from pl_treeiso.devices.providers.sampling import Circuit, SamplingBackend, without_barriers
from pl_treeiso.devices.traits import plugin_device
from pl_treeiso.errors import LimitError, unknown

_LOCAL_SIMULATORS = ("default", "braket_sv", "braket_dm")
_FINAL_STATES = ("COMPLETED", "FAILED", "CANCELLED")
_METHODS = {"PauliX": "x", "PauliY": "y", "PauliZ": "z", "Hadamard": "h"}


class BraketBackend(SamplingBackend):
    """A Braket device. Each circuit is a task, and all go out before the first is awaited."""

    one_job = False

    @property
    def keeps_barriers(self) -> bool:  # type: ignore[override]
        """Local simulators do not compile. Only some machines on AWS accept a barrier."""
        return self._local or self._accepts_barriers

    @property
    def _local(self) -> bool:
        return self.name == "braket.local.qubit"

    @property
    def _accepts_barriers(self) -> bool:
        actions = plugin_device(self.device)._device.properties.action
        operations = actions["braket.ir.openqasm.program"].supportedOperations
        return "barrier" in map(str.lower, operations)

    def _open(self) -> Any:
        return self._construct(self._make_device)

    def _make_device(self) -> Any:
        options = dict(self.settings.options)
        if self._local:
            if options.get("backend", "default") not in _LOCAL_SIMULATORS:
                raise unknown("Braket simulator", options["backend"], _LOCAL_SIMULATORS)
            return qp.device(self.name, wires=self.num_wires, **options)
        if "s3_destination_folder" in options:
            options["s3_destination_folder"] = tuple(options["s3_destination_folder"])
        options |= {"shots": self.shots, "poll_timeout_seconds": self.settings.timeout}
        # Without shots the plugin picks its own, although PennyLane deprecates them on a device.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Setting shots on device")
            device = qp.device(self.name, wires=self.num_wires, **options)
        qubits = device._device.properties.paradigm.qubitCount
        if qubits < self.num_wires:
            raise LimitError(
                f"The circuit needs {self.num_wires:,} qubits, and {options['device_arn']} has "
                f"{qubits}. Use folding, or a larger device."
            )
        return device

    def _transform(self, tape: QuantumScript) -> tuple[Sequence[QuantumScript], Callable[..., Any]]:
        wanted = {
            index: mp.wires.tolist()
            for index, mp in enumerate(tape.measurements)
            if isinstance(mp, ProbabilityMP) and mp.obs is None and not tape.shots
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

    def _adapt(self, tape: QuantumScript) -> QuantumScript:
        tape = super()._adapt(tape)
        return tape.copy(operations=without_barriers(tape.operations))

    def _submit(self, circuits: Sequence[Circuit], shots: int | None, batch: Batch) -> Job:
        [circuit] = circuits
        program = self._to_braket(circuit)
        # The local simulators take no seed, so their shots are drawn here when one is given.
        exact = shots is None or (self._local and self.settings.seed is not None)
        if exact:
            program.probability(sorted(circuit.measured))
        task = plugin_device(self.device)._run_task(program, shots=0 if exact else shots)

        def fetch() -> list[Histogram]:
            result = task.result()
            if result is None:
                reason = task.metadata().get("failureReason", "no reason was given")
                raise RuntimeError(f"the task ended as {task.state()}: {reason}")
            if not exact:
                columns = [result.measured_qubits.index(qubit) for qubit in circuit.measured]
                return [Counter("".join(map(str, row)) for row in result.measurements[:, columns])]
            size = len(circuit.measured)
            shares = result.values[0][_from_sorted(circuit.measured)]
            histogram = {f"{i:0{size}b}": p for i, p in enumerate(shares) if p > 1e-24}
            return [histogram if shots is None else self._sample(histogram, shots)]

        if self._local:
            return Job(fetch)
        return Job(fetch, task.id, lambda: task.state() in _FINAL_STATES)

    def _to_braket(self, circuit: Circuit) -> Any:
        from braket import circuits

        program = circuits.Circuit()
        for gate in circuit.gates:
            if gate.name != "Barrier":
                method = _METHODS.get(gate.name, gate.name.lower())
                getattr(program, method)(*gate.wires, *map(float, gate.data))
            elif not self._local and self._accepts_barriers:
                program.barrier(list(gate.wires))
        # Braket measures only the qubits that a gate touches, and some devices allow no gaps.
        touched = {wire for gate in without_barriers(circuit.gates) for wire in gate.wires}
        for qubit in sorted(set(range(circuit.width)) - touched):
            program.rz(qubit, 0.0)
        noise_model = plugin_device(self.device)._noise_model
        return noise_model.apply(program) if noise_model else program


def _from_sorted(wires: Sequence[int]) -> np.ndarray:
    """The indices that bring probabilities over the sorted wires into the order of ``wires``.

    Braket's exact probabilities are silently wrong for some other orders, such as 2, 0, 1.
    """
    table = np.arange(2 ** len(wires)).reshape([2] * len(wires))
    return table.transpose([sorted(wires).index(wire) for wire in wires]).ravel()


BACKEND = BraketBackend
