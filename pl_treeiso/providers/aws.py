"""Braket's machines and simulators on AWS."""

import copy
import warnings
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

import pennylane as qp

from pl_treeiso.devices.traits import plugin_device
from pl_treeiso.errors import LimitError
from pl_treeiso.providers.braket import BraketBackend, measured_counts
from pl_treeiso.providers.dispatch import Send
from pl_treeiso.providers.failures import JobFailedError, UntaggableError, was_refused
from pl_treeiso.providers.jobs import Histogram, Job
from pl_treeiso.providers.journal import Entry, Machine
from pl_treeiso.providers.remote import RemoteBackend
from pl_treeiso.providers.sampling import BasicCircuit

_FINAL_STATES = ("COMPLETED", "FAILED", "CANCELLED")
_TAG_KEY = "treeiso"


class AwsBackend(RemoteBackend, BraketBackend):
    """A device on AWS, which takes each circuit as a task."""

    @property
    def _machine(self) -> Any:
        return plugin_device(self.device)._device

    def _make_device(self) -> Any:
        options = dict(self.settings.options)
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

    def site(self) -> Machine:
        action = self._machine.properties.action["braket.ir.openqasm.program"]
        barriers = "barrier" in map(str.lower, action.supportedOperations)
        return Machine(self._machine.arn, keeps_barriers=barriers)

    def shot_range(self) -> tuple[int, int | None]:
        return self._machine.properties.service.shotsRange

    def prepare(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        [circuit] = circuits
        program = self._to_braket(circuit, entry.site.keeps_barriers)

        def send(tag: str | None) -> Job:
            device = copy.copy(plugin_device(self.device))
            if tag is not None:
                tags = (device._run_kwargs.get("tags") or {}) | {_TAG_KEY: tag}
                device._run_kwargs = device._run_kwargs | {"tags": tags}
            try:
                task = device._run_task(program, shots=entry.shots)
            except Exception as error:
                # Tagging takes a permission of its own.
                if tag is not None and was_refused(error) and "TagResource" in str(error):
                    raise UntaggableError from None
                raise
            return _job(task.id, lambda: task, entry)

        return send

    def attach(self, entry: Entry) -> Job:
        from braket.aws import AwsQuantumTask

        own = {} if self.settings.by_name else {"aws_session": self._machine.aws_session}
        return _job(str(entry.id), cache(lambda: AwsQuantumTask(entry.id, **own)), entry)

    def find(self, entry: Entry, since: datetime) -> str | None:
        """AWS cannot search by tag, but lists each task with its tags."""
        start = since.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        query: dict[str, Any] = {
            "filters": [
                {"name": "deviceArn", "operator": "EQUAL", "values": [entry.site.machine]},
                {"name": "createdAt", "operator": "GTE", "values": [start]},
            ]
        }
        while True:
            page = self._machine.aws_session.braket_client.search_quantum_tasks(**query)
            for task in page["quantumTasks"]:
                if (task.get("tags") or {}).get(_TAG_KEY) == entry.tag:
                    return str(task["quantumTaskArn"])
            if not page.get("nextToken"):
                return None
            query["nextToken"] = page["nextToken"]


def _job(arn: str, task: Callable[[], Any], entry: Entry) -> Job:
    def fetch() -> list[Histogram]:
        if (state := task().state()) != "COMPLETED":
            reason = task().metadata().get("failureReason", "no reason was given")
            raise JobFailedError(f"task {arn} ended as {state}: {reason}")
        return [measured_counts(task().result(), entry.measured[0])]

    return Job(
        fetch,
        arn,
        lambda: task().state() in _FINAL_STATES,
        lambda: task().state(),
        lambda: task().cancel(),
    )


BACKEND = AwsBackend
