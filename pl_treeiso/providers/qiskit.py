"""Aer and IBM's fake backends, through ``pennylane-qiskit``."""

from __future__ import annotations

import copy
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any, ClassVar

from pl_treeiso.errors import unknown_name
from pl_treeiso.providers.base import OptionKinds, Options, Traits, plugin_device
from pl_treeiso.providers.device import import_plugin
from pl_treeiso.providers.jobs import Batch, Histogram, Job
from pl_treeiso.providers.journal import Routing, log
from pl_treeiso.providers.lazy import qp
from pl_treeiso.providers.qiskit_noise import NoisyMachine
from pl_treeiso.providers.sampling import REPORT_SECONDS, BasicCircuit, JobRequest, SamplingBackend

TRANSPILER_OPTIONS: OptionKinds = {"optimization_level": [int], "layout_method": [str]}

_PLAIN_SIMULATORS = ("qiskit_aer.", "qiskit.providers.basic_provider.")
_COMPRESSED = ("matrix_product_state", "stabilizer")
_SHOTS_AT_ONCE = 50
# From this many qubits on, Aer takes seconds for a density matrix, and may turn to single shots.
_WIDE = 10
# From this many on, a contraction is quicker than Aer.
_CONTRACTED = 6


class QiskitBackend(SamplingBackend):
    """A Qiskit backend. Barriers reach the transpiler.

    Each circuit is a job. Aer silently gives wrong counts if the circuits of a noisy job differ in
    width so that it picks a density matrix for some and a state vector for others.
    """

    plugin = ("pennylane_qiskit",)
    extra = "qiskit"
    known_options: ClassVar[Mapping[str, OptionKinds]] = {
        "qiskit.aer": {
            **TRANSPILER_OPTIONS,
            "method": [str],
            "noise_model": [object],
            "max_parallel_threads": [int],
        }
    }

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        backend: Any = options.get("backend")
        method, noiseless = options.get("method", "automatic"), options.get("noise_model") is None
        if isinstance(backend, str) and backend.lower().startswith("fake"):
            import_plugin(cls, name)
            backend = _shared_fake(backend)
        package = type(backend).__module__
        if package.startswith("qiskit_aer."):
            method = backend.options.get("method") or method
            # A simulator made from another backend copies its noise and its coupling map.
            noiseless = noiseless and backend.options.get("noise_model") is None
            noiseless = noiseless and backend.coupling_map is None
        plain = backend is None or package.startswith(_PLAIN_SIMULATORS)
        simulator = plain or any(map(_is_simulator, type(backend).__mro__))
        remote = not simulator or getattr(backend, "_service", None) is not None
        return Traits(
            ideal=plain and noiseless and method != "extended_stabilizer",
            needs_shots=True,
            local=not remote,
            remote=remote,
            max_qubits=getattr(backend, "num_qubits", None),
            state_copies=int((plain or "fake_provider" in package) and method not in _COMPRESSED),
            mixed=method == "density_matrix",
        )

    @classmethod
    def options_of(cls, device: Any) -> Options:
        noise_model = getattr(device, "run_args", {}).get("noise_model")
        return {"backend": device.backend, "noise_model": noise_model}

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

    def _adapt(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        tape = super()._adapt(tape)
        # The plugin's other devices size every barrier for the whole register.
        barrier = (
            _sized_barrier()(tape.wires) if self._primitives else qp.Barrier(self.device.wires)
        )
        operations = [barrier if op.name == "Barrier" else op for op in tape.operations]
        return tape.copy(operations=operations)

    def _jobs(
        self, requests: Sequence[JobRequest], batch: Batch
    ) -> Iterator[tuple[JobRequest, Job]]:
        # Each runs when it is fetched, so that a batch shows progress and stops at its deadline.
        for request in requests:
            yield request, Job(partial(self._simulate, request, batch))

    def _simulate(self, request: JobRequest, batch: Batch) -> list[Histogram]:
        [index], [circuit] = request.indices, request.circuits
        [compiled] = self._compiled([circuit], self._seed_if_given())
        self._routing[index] = routing_of(circuit, compiled)
        options, shots = self.settings.options, request.shots or 1
        # IBM's sampler would copy a fake backend for each job, and build its noise model again.
        fake = isinstance(options.get("backend"), str)
        if self._primitives and not fake:
            return self._run_sampler([compiled], shots)
        shares = (
            self._noisy_machine.probabilities(compiled)
            if fake and circuit.width >= _CONTRACTED
            else None
        )
        if shares is not None:
            counts = self.rng.multinomial(shots, shares.clip(0) / shares.clip(0).sum())
            return [{f"{i:0{len(circuit.measured)}b}": counts[i] for i in counts.nonzero()[0]}]
        noisy = fake or options.get("noise_model") is not None
        # Aer's own rule for a state vector per shot, and not one density matrix.
        by_shot = noisy and shots <= 2**circuit.width and "method" not in options
        if by_shot and circuit.width >= _WIDE:
            return [self._run_in_parts(compiled, shots, batch)]
        return self._run_simulator([compiled], shots)

    @cached_property
    def _noisy_machine(self) -> NoisyMachine:
        return NoisyMachine(plugin_device(self.device).backend.properties())

    def _run_in_parts(self, circuit: Any, shots: int, batch: Batch) -> Histogram:
        """Aer blocks Python while it runs, and with it progress, the deadline and Ctrl-C."""
        counts: Counter[str] = Counter()
        start = logged = time.monotonic()
        for done in range(0, shots, _SHOTS_AT_ONCE):
            batch.check_active()
            if done and (now := time.monotonic()) > logged + REPORT_SECONDS:
                logged, left = now, (now - start) / done * (shots - done)
                log(
                    f"Aer simulates each noisy shot by itself: {done:,} of {shots:,} are done, and "
                    f"about {left:,.0f} s are left for this circuit."
                )
            counts.update(self._run_simulator([circuit], min(_SHOTS_AT_ONCE, shots - done))[0])
        return counts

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

    def _run_sampler(self, circuits: list[Any], shots: int | None) -> list[Histogram]:
        sampler = self._sampler()
        if seed := self._seed_if_given():
            sampler.options.simulator.seed_simulator = seed
        return sampled_counts(sampler.run(circuits, shots=shots))

    def _run_simulator(self, circuits: list[Any], shots: int | None) -> list[Histogram]:
        arguments = self._run_arguments()
        if seed := self._seed_if_given():
            arguments["seed_simulator"] = seed
        result = plugin_device(self.device).backend.run(circuits, shots=shots, **arguments).result()
        return [_first_bit_first(result.get_counts(index)) for index in range(len(circuits))]

    def _run_arguments(self) -> dict[str, Any]:
        given = getattr(plugin_device(self.device), "run_args", {})
        return {key: value for key, value in given.items() if key != "memory"}


def routing_of(circuit: BasicCircuit, compiled: Any) -> Routing:
    """The size of a transpiled circuit, and the qubits on which its wires start."""
    gates = [step for step in compiled.data if step.name != "barrier"]
    return circuit.unrouted() | {
        "routed_two_qubit_gates": sum(len(step.qubits) == 2 for step in gates),
        "depth": compiled.depth(lambda step: step.name not in ("barrier", "measure")),
        "layout": compiled.layout and compiled.layout.initial_index_layout(filter_ancillas=True),
    }


def sampled_counts(job: Any) -> list[Histogram]:
    """The histograms of a sampler's job."""
    return [_first_bit_first(result.data.c.get_counts()) for result in job.result()]


@cache
def _shared_fake(name: str) -> Any:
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


def _is_simulator(kind: type) -> bool:
    return kind.__module__.startswith(_PLAIN_SIMULATORS) or "fake_provider" in kind.__module__


@cache
def _sized_barrier() -> type:
    class SizedBarrier(qp.Barrier):
        """A barrier for ``qiskit.remote``, which hands Qiskit only a gate's parameters."""

        def __init__(self, wires: Any, **keywords: Any) -> None:
            super().__init__(wires=wires, **keywords)
            self._name = "Barrier"

        @property
        def parameters(self) -> list[int]:
            return [len(self.wires)]

    return SizedBarrier


def _renumbered(device: Any, wires: Any) -> Any:
    """A copy on the wires 0, 1, ...: ``qiskit.remote`` silently misreads any other labels."""
    device = copy.copy(device)
    device._wires = wires
    if hasattr(device, "original_device"):
        device._original_device = _renumbered(device.original_device, wires)
    return device


def _to_qiskit(circuit: BasicCircuit) -> Any:
    from qiskit import QuantumCircuit

    from pl_treeiso.circuits.qasm import QASM_NAMES

    result = QuantumCircuit(circuit.width, len(circuit.measured))
    for gate in circuit.gates:
        getattr(result, QASM_NAMES[gate.name])(*map(float, gate.data), *gate.wires)
    result.measure(circuit.measured, range(len(circuit.measured)))
    return result


def _first_bit_first(counts: dict[str, int]) -> Histogram:
    return {bits[::-1]: count for bits, count in counts.items()}
