"""Stand-ins for a device and its tasks on AWS, with Braket's local simulator behind them."""

from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import numpy as np
import pytest

from tests.providers.cloud import Cloud

ARN = "arn:aws:braket:us-east-1::device/qpu/maker/Model-1"


@dataclass
class AwsMock(Cloud):
    """It lists two tasks on a page.

    Attributes:
        properties: those of the device.
        allows_tags: whether the user has the permission to tag.
    """

    properties: Any = None
    allows_tags: bool = True

    def error(self, status, message="Not now"):
        from botocore.exceptions import ClientError

        reply = {"Error": {"Message": message}, "ResponseMetadata": {"HTTPStatusCode": status}}
        return ClientError(reply, "Braket")

    def search_quantum_tasks(self, filters, nextToken="0"):
        self.call("search")
        start = int(nextToken)
        tasks = [{"quantumTaskArn": name, "tags": job["tags"]} for name, job in self.listed()]
        more = {"nextToken": str(start + 2)} if tasks[start + 2 :] else {}
        return {"quantumTasks": tasks[start:][:2], **more}


@cache
def _simulator():
    return pytest.importorskip("braket.devices").LocalSimulator()


def _state(circuit):
    """Braket's own matrices, applied here, because its simulator first compiles its kernels."""
    state = np.zeros([2] * circuit.qubit_count, dtype=complex)
    state.flat[0] = 1
    for step in circuit.instructions:
        if step.operator.name != "Barrier":
            qubits, size = list(map(int, step.target)), len(step.target)
            matrix = step.operator.to_matrix().reshape([2] * 2 * size)
            state = np.tensordot(matrix, state, (range(size, 2 * size), qubits))
            state = np.moveaxis(state, range(size), qubits)
    return state.ravel()


@contextmanager
def aws_mock(**behaviour):
    plugin = pytest.importorskip("braket.pennylane_plugin.braket_device")
    mock = AwsMock(**behaviour, properties=_simulator().properties.copy(deep=True))

    class Task:
        def __init__(self, arn, aws_session=None):
            self.id = arn

        def state(self):
            return mock.poll(self.id).upper()

        def metadata(self):
            return {"failureReason": "The fridge is warm"}

        def cancel(self):
            mock.cancel(self.id)

        def result(self):
            mock.call("result")
            job = mock.job(self.id)
            bits = np.array(job["outcomes"])[:, None] >> np.arange(job["qubits"])[::-1] & 1
            return SimpleNamespace(measured_qubits=list(range(job["qubits"])), measurements=bits)

    class Device:
        name, DEFAULT_SHOTS_QPU = "Model 1", 1000
        type = plugin.AwsDeviceType.QPU
        aws_session = SimpleNamespace(add_braket_user_agent=lambda agent: None, braket_client=mock)
        properties = mock.properties

        def __init__(self, arn, aws_session):
            self.arn = arn

        def run(self, circuit, shots, s3_destination_folder, tags=None, **keywords):
            if tags and not mock.allows_tags:
                raise mock.error(403, "You are not authorized to perform: braket:TagResource")
            shares = (abs(_state(circuit)) ** 2).round(9)
            rng = np.random.default_rng(len(mock.jobs))
            job = {
                "gates": [step.operator.name for step in circuit.instructions],
                "qubits": circuit.qubit_count,
                "outcomes": rng.choice(len(shares), shots, p=shares / shares.sum()).tolist(),
                "folder": s3_destination_folder,
                "tags": tags,
            }
            return Task(mock.accept(job))

    with patch.object(plugin, "AwsDevice", Device), patch("braket.aws.AwsQuantumTask", Task):
        yield mock
