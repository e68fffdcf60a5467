"""Braket's machines and simulators on AWS.

The plugin hides its tasks, so this uses its private ``_device``, ``_run_task`` and ``_run_kwargs``.
That is why the extra caps its version.
"""

from __future__ import annotations

import copy
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any, ClassVar

from pl_treeiso.errors import LimitError, TreeisoError
from pl_treeiso.providers.base import OptionKinds, Options, Traits, plugin_device
from pl_treeiso.providers.braket import BraketBackend, measured_counts
from pl_treeiso.providers.dispatch import Send
from pl_treeiso.providers.failures import JobFailedError, UntaggableError, was_refused
from pl_treeiso.providers.jobs import Histogram, Job
from pl_treeiso.providers.journal import Entry, Machine
from pl_treeiso.providers.lazy import qp
from pl_treeiso.providers.remote import RemoteBackend
from pl_treeiso.providers.sampling import BasicCircuit

_FINAL_STATES = ("COMPLETED", "FAILED", "CANCELLED")
_TAG_KEY = "treeiso"
_IDEAL = ("quantum-simulator/amazon/sv1", "quantum-simulator/amazon/tn1")
# An ARN's region becomes part of the address that AWS credentials are sent to.
_ARN = re.compile(r"arn:aws:braket:[a-z0-9-]*:\d*:device/[\w./-]+")


class AwsBackend(RemoteBackend, BraketBackend):
    """A device on AWS, which takes each circuit as a task."""

    required_option = "device_arn"
    known_options: ClassVar[Mapping[str, OptionKinds]] = {
        "braket.aws.qubit": {"device_arn": [str], "s3_destination_folder": [Sequence]}
    }

    @classmethod
    def check_options(cls, name: str, options: Options) -> None:
        super().check_options(name, options)
        if not _ARN.fullmatch(options["device_arn"]):
            raise TreeisoError(
                f"The option device_arn must look like 'arn:aws:braket:::device/{_IDEAL[0]}'."
            )

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        ideal = options.get("noise_model") is None and options["device_arn"].endswith(_IDEAL)
        return Traits(ideal=ideal, needs_shots=True, remote=True, machine=options["device_arn"])

    @classmethod
    def options_for(cls, machine: str | None) -> Options:
        return {"device_arn": machine or "arn:aws:braket:::device/unknown"}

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

    def is_idempotent(self) -> bool:
        return self._client_events is not None

    @property
    def _client_events(self) -> Any:
        """The hooks of the session's client, if that is botocore's."""
        meta = getattr(self._machine.aws_session.braket_client, "meta", None)
        return meta and meta.events

    def prepare(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        [circuit] = circuits
        program = self._to_braket(circuit, entry.site.keeps_barriers)
        if events := self._client_events:
            # The SDK has no parameter for a token, and botocore would make a new one for each call.
            event = "provide-client-params.braket.CreateQuantumTask"
            events.register(event, _set_client_token, unique_id=__name__)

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


def _set_client_token(params: dict[str, Any], **_: Any) -> None:
    """AWS answers a token that it has seen with the task that it made then."""
    if tag := (params.get("tags") or {}).get(_TAG_KEY):
        params["clientToken"] = tag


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
