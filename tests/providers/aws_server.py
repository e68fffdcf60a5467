"""Braket's and S3's HTTP interfaces on loopback, for the real SDK and botocore's own retries."""

import json
import os
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import patch
from urllib.parse import unquote, urlsplit

import pytest

from tests.providers.aws_mock import ARN
from tests.providers.cloud import Cloud

_TASK = "arn:aws:braket:us-east-1:123456789012:quantum-task/"
_ERRORS = {429: "ThrottlingException", 403: "AccessDeniedException"}


class _StatusError(Exception):
    pass


@dataclass
class AwsServer(Cloud):
    """Its jobs are the bodies of the requests that made a task. A known token makes none.

    Attributes:
        tokens: the ``clientToken`` of every request.
    """

    tokens: list[str] = field(default_factory=list)

    def error(self, status):
        return _StatusError(status)

    def answer(self, method, path, body):
        match method, unquote(path).strip("/").split("/"):
            case "GET", ["device", *_]:
                return _device()
            case "POST", ["quantum-task"]:
                return {"quantumTaskArn": _TASK + self.create(body)}
            case "POST", ["quantum-tasks"]:
                self.call("search")
                found = [{"quantumTaskArn": _TASK + n, "tags": j["tags"]} for n, j in self.listed()]
                return {"quantumTasks": found}
            case "GET", ["quantum-task", *_, name]:
                return {
                    "quantumTaskArn": _TASK + name,
                    "status": self.poll(name).upper(),
                    "deviceArn": ARN,
                    "outputS3Bucket": "bucket",
                    "outputS3Directory": name,
                }
            case "GET", ["bucket", name, "results.json"]:
                return self.result(name)
        raise _StatusError(404)

    def create(self, task):
        self.tokens.append(task["clientToken"])
        known = [job["clientToken"] for job in self.jobs]
        if task["clientToken"] not in known:
            return self.accept(task)
        self.call("reply")
        return f"job-{known.index(task['clientToken']) + 1}"

    def result(self, name):
        """The shots of a program of X gates, which are all that these tests send."""
        task = self.job(name)
        source = json.loads(task["action"])["source"]
        qubits = list(range(source.count("measure")))
        shot = [source.count(f"\nx q[{qubit}];") % 2 for qubit in qubits]
        return {
            "braketSchemaHeader": _header("task_result.gate_model_task_result"),
            "measurements": [shot] * task["shots"],
            "measuredQubits": qubits,
            "taskMetadata": {"id": _TASK + name, "shots": task["shots"], "deviceId": ARN},
            "additionalMetadata": {"action": json.loads(task["action"])},
        }


def _header(name):
    return {"name": f"braket.{name}", "version": "1"}


def _device():
    from braket.devices import LocalSimulator

    return {
        "deviceName": "Model 1",
        "deviceStatus": "ONLINE",
        "deviceType": "SIMULATOR",
        "providerName": "Maker",
        "deviceCapabilities": LocalSimulator().properties.json(),
    }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            path = urlsplit(self.path).path
            status, reply = (
                200,
                self.server.mock.answer(self.command, path, json.loads(body or "{}")),
            )
        except _StatusError as error:
            status, reply = error.args[0], {"message": "Not now"}
        self.send_response(status)
        if status != 200:
            self.send_header("x-amzn-ErrorType", _ERRORS.get(status, "InternalServiceException"))
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    do_POST = do_GET

    def log_message(self, *arguments):
        pass


@contextmanager
def aws_server():
    """Serve an :class:`AwsServer`, with made-up credentials, and botocore's pauses left out."""
    pytest.importorskip("braket.pennylane_plugin")
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.mock, address = AwsServer(), f"http://127.0.0.1:{server.server_port}"
        environment = {key: value for key, value in os.environ.items() if "AWS_" not in key} | {
            "AWS_ENDPOINT_URL": address,
            "BRAKET_ENDPOINT": address,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "made-up-id",
            "AWS_SECRET_ACCESS_KEY": "made-up-secret",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with patch.dict(os.environ, environment, clear=True), patch("botocore.endpoint.time"):
                yield server.mock
        finally:
            server.shutdown()
