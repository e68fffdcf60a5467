"""Aer and IBM's fake backends, through ``pennylane-qiskit``."""

import copy
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.qasm import QASM_NAMES
from pl_treeiso.devices.traits import plugin_device
from pl_treeiso.errors import unknown_name
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.sampling import BasicCircuit, Order, SamplingBackend


class _SizedBarrier(qp.Barrier):
    """A barrier for ``qiskit.remote``, which hands Qiskit a gate's parameters and nothing else."""

    def __init__(self, wires: Any, **keywords: Any) -> None:
        super().__init__(wires=wires, **keywords)
        self._name = "Barrier"

    @property
    def parameters(self) -> list[int]:
        return [len(self.wires)]


class QiskitBackend(SamplingBackend):
    """A Qiskit backend. Barriers reach the transpiler.

    Each circuit is a job. Aer silently gives wrong counts if the circuits of a noisy job differ in
    width so that it picks a density matrix for some and a state vector for others.
    """

    @property
    def _primitives(self) -> bool:
        """Whether the device goes through IBM's primitives, as fake backends do too."""
        return self.name == "qiskit.remote"

    def _open(self) -> Any:
        return self._construct(self._make_device)

    def _make_device(self) -> Any:
        given = self.settings.options
        options = {key: given[key] for key in given if key not in ("account", "instance")}
        if self._primitives:
            options["backend"] = self._find_backend(options["backend"])
        if self.settings.seed is not None:
            options["seed_transpiler"] = self._next_seed()
            if not self._primitives:
                options["seed_simulator"] = self._next_seed()
            elif self.traits.state_copies:
                options["simulator"] = {"seed_simulator": self._next_seed()}
        return qp.device(self.name, wires=self.num_wires, **options)

    def _find_backend(self, backend: Any) -> Any:
        return _fake_class(backend)() if isinstance(backend, str) else backend

    def _adopt(self, device: Any) -> Any:
        numbered = qp.wires.Wires(range(len(device.wires)))
        if self._primitives and device.wires != numbered:
            return _renumbered(device, numbered)
        return device

    def _adapt(self, tape: QuantumScript) -> QuantumScript:
        tape = super()._adapt(tape)
        # The plugin's other devices size every barrier for the whole register.
        barrier = _SizedBarrier(tape.wires) if self._primitives else qp.Barrier(self.device.wires)
        operations = [barrier if op.name == "Barrier" else op for op in tape.operations]
        return tape.copy(operations=operations)

    def _jobs(self, orders: Sequence[Order], batch: Batch) -> Iterator[tuple[Order, Job]]:
        for order in orders:
            compiled = self._compiled(order.circuits, self._seed_if_given())
            batch.check_wanted()
            run = self._run_sampler if self._primitives else self._run_simulator
            yield order, run(compiled, order.shots)

    def _seed_if_given(self) -> int | None:
        return None if self.settings.seed is None else self._next_seed()

    def _compiled(self, circuits: Sequence[BasicCircuit], seed: int | None) -> list[Any]:
        from qiskit import transpile

        device = plugin_device(self.device)
        arguments = dict(device._transpile_args if self._primitives else device.transpile_args)
        if self.settings.seed is not None:
            arguments["seed_transpiler"] = seed
        target = device.compile_backend or device.backend
        # One at a time, because Qiskit forks a process pool for a list.
        return [transpile(_to_qiskit(circuit), target, **arguments) for circuit in circuits]

    def _sampler(self) -> Any:
        from qiskit_ibm_runtime import SamplerV2

        device = plugin_device(self.device)
        sampler = SamplerV2(mode=device.session or device.backend)
        sampler.options.update(**device._kwargs)
        return sampler

    def _run_sampler(self, circuits: list[Any], shots: int | None) -> Job:
        sampler = self._sampler()
        if seed := self._seed_if_given():
            sampler.options.simulator.seed_simulator = seed
        return Job(partial(sampled_counts, sampler.run(circuits, shots=shots)))

    def _run_simulator(self, circuits: list[Any], shots: int | None) -> Job:
        device = plugin_device(self.device)
        arguments = {key: value for key, value in device.run_args.items() if key != "memory"}
        if seed := self._seed_if_given():
            arguments["seed_simulator"] = seed
        job = device.backend.run(circuits, shots=shots, **arguments)
        return Job(
            lambda: [_first_bit_first(job.result().get_counts(i)) for i in range(len(circuits))]
        )


def sampled_counts(job: Any) -> list[Histogram]:
    """The histograms of a sampler's job."""
    return [_first_bit_first(result.data.c.get_counts()) for result in job.result()]


@cache
def fake_backend(name: str) -> Any:
    """A noisy copy of an IBM machine, to read facts from. It is shared, so do not run it."""
    return _fake_class(name)()


def _fake_class(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider

    classes = {
        key: value
        for key, value in vars(fake_provider).items()
        if key.startswith("Fake") and getattr(value, "backend_name", None)
    }
    for key, value in classes.items():
        if name.lower() in (key.lower(), value.backend_name):
            return value
    raise unknown_name("fake backend", name, classes)


def _renumbered(device: Any, wires: Any) -> Any:
    """A copy on the wires 0, 1, ...: ``qiskit.remote`` silently misreads any other labels."""
    device = copy.copy(device)
    device._wires = wires
    if hasattr(device, "original_device"):
        device._original_device = _renumbered(device.original_device, wires)
    return device


def _to_qiskit(circuit: BasicCircuit) -> Any:
    from qiskit import QuantumCircuit

    result = QuantumCircuit(circuit.width, len(circuit.measured))
    for gate in circuit.gates:
        getattr(result, QASM_NAMES[gate.name])(*map(float, gate.data), *gate.wires)
    result.measure(circuit.measured, range(len(circuit.measured)))
    return result


def _first_bit_first(counts: dict[str, int]) -> Histogram:
    return {bits[::-1]: count for bits, count in counts.items()}


BACKEND = QiskitBackend
