"""IonQ's job API on loopback, as far as ``pennylane_ionq.api_client`` uses it.

The circuits are simulated here in plain NumPy, so a wrong translation gives a wrong result.
"""

import json
import os
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import patch
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from tests.providers.cloud import Cloud

API_KEY = "made-up-key-for-the-mock"

_PAULIS = {
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]]),
}
_FIXED = {**_PAULIS, "cnot": _PAULIS["x"], "h": np.array([[1, 1], [1, -1]]) / np.sqrt(2)}


@dataclass
class IonQMock(Cloud):
    """Its jobs are the bodies of the submissions. It lists two on a page.

    Attributes:
        accepts: how many jobs it takes before it answers 402.
        drops_replies: whether it takes a job and then closes the connection without a word.
        noise: the chance that a shot is replaced by uniformly random bits.
        answer: what it gives in place of the results.
        form: how results are offered: "legacy" for the URL, or the format of the artifacts. A job
            with several circuits has the aggregate, or with version 2 only its children's.
    """

    accepts: int | None = None
    drops_replies: bool = False
    noise: float = 0.0
    answer: dict | None = None
    form: str = "probabilities.json.v1"
    queries: list[str] = field(default_factory=list)

    def submit(self, job):
        if len(self.jobs) == self.accepts:
            return 402, {"message": "The project is out of credit"}
        if not all(_circuits(job)):
            return 400, {"message": "A circuit has no gates"}
        if len(circuits := _circuits(job)) > 1 and sum(map(len, circuits)) > 150_000:
            return 400, {"message": "Too many gates"}
        return 201, {"id": self.accept(job), "status": "submitted"}

    def status(self, name):
        if name.count("-") == 2:
            return 200, {"id": name, "status": "completed", "results": _artifacts(self.form)}
        status = {"queued": "ready", "cancelled": "canceled"}.get(state := self.poll(name), state)
        reply = {"id": name, "status": status}
        if len(circuits := _circuits(self.job(name))) > 1:
            reply["child_job_ids"] = [f"{name}-{index}" for index in range(len(circuits))]
        if status == "completed" and self.form == "legacy":
            reply["results"] = {"probabilities": {"url": f"/v0.4/jobs/{name}/results"}}
        elif status == "completed" and len(circuits) == 1:
            reply["results"] = _artifacts(self.form)
        elif status == "completed" and self.form.endswith("v1"):
            reply["results"] = _artifacts("probabilities-aggregate.json.v1")
        elif status == "failed":
            reply["failure"] = {"message": "The ions escaped"}
        return 200, reply

    def listing(self, start):
        self.call("search")
        jobs = [
            {"id": name, "metadata": job.get("metadata"), "submitted_at": "2100-01-01T00:00:00Z"}
            for name, job in self.listed()
        ]
        return 200, {
            "jobs": jobs[start:][:2],
            "next": str(start + 2) if jobs[start + 2 :] else None,
        }

    def results(self, name):
        self.call("result")
        job = self.job(name)
        rng = np.random.default_rng(int(name.removeprefix("job-")))
        tables = []
        for gates in _circuits(job):
            shares = simulate(gates, job["input"]["qubits"])
            shares = (1 - self.noise) * shares + self.noise / len(shares)
            if job["backend"] != "simulator" or "noise" in job:
                shares = rng.multinomial(job["shots"], shares / shares.sum()) / job["shots"]
            tables.append({str(state): p for state, p in enumerate(shares) if p > 1e-12})
        if self.answer is not None or job["type"] == "ionq.circuit.v1":
            return 200, self.answer or tables[0]
        # Nothing promises that the children come in the order of the circuits.
        return 200, {f"{name}-{index}": tables[index] for index in reversed(range(len(tables)))}

    def artifact(self, name, form):
        parent = "-".join(name.split("-")[:2])
        _, table = self.results(parent)
        if self.answer is not None or "aggregate" in form:
            return 200, table
        table, job = table.get(name, table), self.job(parent)
        kind, _, version = form.split(".")
        if kind == "histogram":
            table = {state: round(share * job["shots"]) for state, share in table.items()}
        if version == "v1":
            return 200, table
        width = job["input"]["qubits"]
        bits = {f"{int(state):0{width}b}"[::-1]: value for state, value in table.items()}
        return 200, {kind: {"registers": {"output_all": bits}}}

    def error(self, status):
        return _RefusalError(status)


class _RefusalError(Exception):
    pass


@contextmanager
def ionq_mock(**behaviour):
    """Serve an :class:`IonQMock`, with the plugin's client pointed at it and given its key."""
    pytest.importorskip("pennylane_ionq")
    mock = IonQMock(**behaviour)
    environment = {"IONQ_API_KEY": API_KEY, "PENNYLANE_IONQ_API_KEY": "", "no_proxy": "*"}
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.mock = mock
        address = f"http://127.0.0.1:{server.server_port}/v0.4"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with (
                patch("pennylane_ionq.api_client.APIClient.BASE_URL", address),
                patch.dict(os.environ, environment),
            ):
                yield mock
        finally:
            server.shutdown()


def simulate(gates, qubits):
    """The probability of each basis state, with qubit 0 as the lowest bit."""
    state = np.zeros(2**qubits, dtype=complex)
    state[0] = 1
    indices = np.arange(2**qubits)
    for gate in gates:
        if gate["gate"] in _FIXED:
            matrix = _FIXED[gate["gate"]]
        else:
            half = gate["rotation"] / 2
            axis = _PAULIS[gate["gate"].removeprefix("r")]
            matrix = np.cos(half) * np.eye(2) - 1j * np.sin(half) * axis
        target = 1 << gate["target"]
        control = 1 << gate["control"] if gate["gate"] == "cnot" else 0
        low = indices[indices & (target | control) == control]
        state[low], state[low | target] = matrix @ [state[low], state[low | target]]
    return np.abs(state) ** 2


def _artifacts(form):
    name = f"ionq.result.{form}"
    return {name: {"id": form, "format": name, "media_type": "application/json"}}


def _circuits(job):
    if job["type"] == "ionq.multi-circuit.v1":
        return [entry["circuit"] for entry in job["input"]["circuits"]]
    return [job["input"]["circuit"]]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        job = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        reply = self._answer(self.server.mock.submit, job)
        if not self.server.mock.drops_replies:
            self._send(*reply)

    def do_GET(self):
        mock, address = self.server.mock, urlsplit(self.path)
        mock.queries.append(address.query)
        match address.path.split("/")[3:]:
            case [machine] if "/backends/" in address.path:
                self._send(200, {"backend": machine, "qubits": 2})
            case []:
                [start] = parse_qs(address.query).get("next", [0])
                self._send(*self._answer(mock.listing, int(start)))
            case [name]:
                self._send(*self._answer(mock.status, name))
            case [name, "artifacts", form]:
                self._send(*self._answer(mock.artifact, name, form))
            case [name, "results", "probabilities"]:
                self._send(*self._answer(mock.artifact, name, "probabilities.json.v1"))
            case [name, "results"]:
                self._send(*self._answer(mock.results, name))

    def do_PUT(self):
        name = self.path.removeprefix("/v0.4/jobs/").removesuffix("/status/cancel")
        self._send(*self._answer(lambda: (200, self.server.mock.cancel(name))))

    def _answer(self, handle, *arguments):
        try:
            return self._refusal() or handle(*arguments)
        except _RefusalError as error:
            return error.args[0], {"message": "Not now"}

    def _refusal(self):
        # It repeats a wrong key, as a careless server might.
        key = self.headers["Authorization"].removeprefix("apiKey ")
        return None if key == API_KEY else (401, {"message": f"{key} is not authorized"})

    def _send(self, code, reply):
        self.send_response(code)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *arguments):
        pass
