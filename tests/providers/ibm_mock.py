"""Stand-ins for IBM's service and its sampler, with a fake backend as the only machine."""

import copy
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest

from tests.providers.cloud import Cloud

_STATUSES = {"completed": "DONE", "failed": "ERROR"}


@dataclass
class IBMMock(Cloud):
    """An account whose default instance is a paid one. A job past 10 million executions fails.

    Attributes:
        logins: the account and instance of each service that was made.
        options: those of each sampler.
        machine: the name of the fake backend.
    """

    logins: list[tuple] = field(default_factory=list)
    options: list = field(default_factory=list)
    machine: str = "FakeLagosV2"

    def error(self, status):
        from qiskit_ibm_runtime.api.exceptions import RequestsApiError

        # The client drops the code of a 503.
        return RequestsApiError(f"{status} for token=hunter2", -1 if status == 503 else status)


@cache
def _machine(name):
    machine = getattr(pytest.importorskip("qiskit_ibm_runtime.fake_provider"), name)()
    assert machine.target
    return machine


def _counts(circuit, shots, rng):
    """Without noise, on the qubits that the compiled circuit uses."""
    from qiskit.quantum_info import Statevector

    gates = [step for step in circuit.data if step.name not in ("measure", "barrier")]
    read = {step.clbits[0]: step.qubits[0] for step in circuit.data if step.name == "measure"}
    used = list({qubit for step in gates for qubit in step.qubits} | set(read.values()))
    small = type(circuit)(len(used))
    for step in gates:
        small.append(step.operation, [used.index(qubit) for qubit in step.qubits])
    shares = Statevector(small).probabilities([used.index(read[bit]) for bit in circuit.clbits])
    drawn = rng.multinomial(shots, shares.round(9) / shares.round(9).sum())
    return {f"{bits:0{len(read)}b}": int(count) for bits, count in enumerate(drawn) if count}


@contextmanager
def ibm_mock(**behaviour):
    pytest.importorskip("pennylane_qiskit")
    runtime = pytest.importorskip("qiskit_ibm_runtime")
    mock = IBMMock(**behaviour)

    class Job:
        def __init__(self, name):
            self.name = name

        def job_id(self):
            return self.name

        def status(self):
            return _STATUSES.get(state := mock.poll(self.name), state.upper())

        def in_final_state(self):
            return self.status() != "QUEUED"

        def cancel(self):
            mock.cancel(self.name)

        def result(self):
            mock.call("result")
            if mock.statuses.get(self.name) == "failed":
                raise runtime.RuntimeJobFailureError("Error 1517 with token=hunter2")
            if mock.statuses.get(self.name) == "cancelled":
                raise runtime.RuntimeInvalidStateError("Job was cancelled.")
            bits = [SimpleNamespace(get_counts=each.copy) for each in mock.job(self.name)["counts"]]
            return [SimpleNamespace(data=SimpleNamespace(c=each)) for each in bits]

    class Service:
        def __init__(self, name=None, instance=None):
            mock.logins.append((name, instance))
            self.instance = instance

        def active_instance(self):
            return self.instance or "crn:paid"

        def backend(self, name):
            machine = copy.copy(_machine(mock.machine))
            machine._service = self
            return machine

        def least_busy(self, min_num_qubits, operational):
            return self.backend("any")

        def job(self, name):
            mock.call("status")
            return Job(name)

        def jobs(self, job_tags):
            mock.call("search")
            return [Job(name) for name, job in mock.listed() if {*job_tags} <= {*job["tags"]}]

    class Sampler:
        def __init__(self, mode):
            self.options = runtime.options.SamplerOptions()
            mock.options.append(self.options)

        def run(self, circuits, shots):
            if len(circuits) * shots > 10_000_000:
                mock.statuses[f"job-{len(mock.jobs) + 1}"] = "failed"
            rng = np.random.default_rng(len(mock.jobs))
            counts = [_counts(circuit, shots, rng) for circuit in circuits]
            return Job(mock.accept({"tags": self.options.environment.job_tags, "counts": counts}))

    with patch.multiple(runtime, QiskitRuntimeService=Service, SamplerV2=Sampler):
        yield mock
