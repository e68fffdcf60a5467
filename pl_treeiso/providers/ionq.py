"""IonQ's simulator and machines, through ``pennylane-ionq``."""

from __future__ import annotations

import copy
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, ClassVar

import numpy as np

from pl_treeiso.errors import LimitError, ProviderError, TreeisoError
from pl_treeiso.providers.base import JobLimits, OptionKinds, Options, Traits, plugin_device
from pl_treeiso.providers.dispatch import Send
from pl_treeiso.providers.failures import UntaggableError
from pl_treeiso.providers.ionq_api import FINAL_STATES, Api, state_of
from pl_treeiso.providers.jobs import Histogram, Job
from pl_treeiso.providers.journal import Entry, Machine, log
from pl_treeiso.providers.lazy import qp
from pl_treeiso.providers.remote import RemoteBackend
from pl_treeiso.providers.sampling import BasicCircuit, JobRequest, sample, without_barriers
from pl_treeiso.user_warnings import warn

MAX_SHOTS = 1_000_000
#: Those of a job with several circuits, in version 0.4 of the API.
JOB_LIMITS = JobLimits(circuits=5000, gates=150_000)
#: The plugin's own default is aria-1, which the API no longer lists.
DEFAULT_MACHINE = "forte-1"

# The API is asked about any other machine.
_QUBITS = {"simulator": 29, "forte-1": 36, "forte-enterprise-1": 36, "aria-1": 25, "aria-2": 25}
_DEBIASED_FROM_SHOTS = 500
_OPTIONS: OptionKinds = {
    "job_name": [str],
    "compilation": [Mapping],
    "metadata": [Mapping],
    "max_retries": [int],
    "retry_delay": [int, float],
}
_LEAST_OPTIMIZATION = {"opt": 0}
_TAG_KEY = "treeiso"
_MAX_METADATA_KEYS = 10


class IonQBackend(RemoteBackend):
    """An IonQ device. It has no barrier, so its compiler is asked not to optimize instead."""

    plugin = ("pennylane_ionq",)
    extra = "ionq"
    known_options: ClassVar[Mapping[str, OptionKinds]] = {
        "ionq.simulator": {**_OPTIONS, "noise_model": [str], "noise_seed": [int]},
        "ionq.qpu": {
            **_OPTIONS,
            "backend": [str],
            "error_mitigation": [Mapping],
            "sharpen": [bool],
        },
    }

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        ideal = name == "ionq.simulator" and options.get("noise_model") in (None, "ideal")
        return Traits(ideal=ideal, needs_shots=True, remote=True, job_limits=JOB_LIMITS)

    @classmethod
    def options_of(cls, device: Any) -> Options:
        return {"noise_model": device.noise_model}

    def _open(self) -> Any:
        options = dict(self.settings.options)
        if self.name == "ionq.qpu":
            options.setdefault("backend", DEFAULT_MACHINE)
        options["compilation"] = _LEAST_OPTIMIZATION | options.get("compilation", {})
        if "noise_model" in options and self.settings.seed is not None:
            options.setdefault("noise_seed", self._next_seed())
        return self._adopt(
            self._construct(lambda: qp.device(self.name, wires=self.num_wires, **options))
        )

    def _run_for_qnode(self, plugin: Any) -> None:
        """In place of the plugin's method, which may send a job twice and reads no artifacts."""
        api, batch = self._api, self._batch(0)

        def work() -> None:
            batch.job_ids.append(job_id := api.submit(plugin.job))
            for _ in batch.attempts():
                job = batch.retry(lambda: api.job(job_id))
                if state_of(job) in FINAL_STATES:
                    break
            size = len(plugin.input.get("circuits", [None]))
            plugin.histograms = batch.retry(lambda: api.probabilities(job, size, plugin.sharpen))

        batch.supervise(work, self.settings.timeout)

    def _adopt(self, device: Any) -> Any:
        # A QNode goes straight to the plugin, whose error would quote such a key.
        self._key(device)
        if plugin_device(device).sharpen:
            warn(
                "With sharpen, IonQ returns votes, not shots, so the result has no interval and no "
                "error bound. Remove the option to get them."
            )
        plugin = copy.copy(plugin_device(device))
        # A subclass that submits in its own way keeps that, and so does a dry run.
        if plugin._submit_job.__module__.startswith(self.plugin) and not plugin.dry_run:
            plugin._submit_job = lambda: self._run_for_qnode(plugin)
        return _around(device, plugin)

    def _key(self, device: Any) -> str | None:
        key = getattr(plugin_device(device), "api_key", None)
        key = key or os.getenv("PENNYLANE_IONQ_API_KEY") or os.getenv("IONQ_API_KEY")
        if key and not (key.isascii() and key.isprintable()):
            raise ProviderError(
                f"The API key (***) of {self.name} has a line break or another stray character in "
                "it. Copy it again."
            )
        return key

    @property
    def _api(self) -> Api:
        if not (key := self._key(self.device)):
            raise TreeisoError(
                f"{self.name} needs an API key. Set the environment variable IONQ_API_KEY."
            )
        return Api(plugin_device(self.device), key)

    def _adapt(self, tape: qp.tape.QuantumScript) -> qp.tape.QuantumScript:
        tape = super()._adapt(tape)
        gates = without_barriers(tape.operations)
        return tape.copy(operations=gates or [qp.RZ(0.0, self.device.wires[0])])

    def site(self) -> Machine:
        device = plugin_device(self.device)
        return Machine(
            device.target,
            keeps_barriers=False,
            independent_shots=not device.sharpen,
            ideal=self.traits.ideal,
            details={} if device.sharpen is None else {"sharpen": device.sharpen},
        )

    def shot_range(self) -> tuple[int, int | None]:
        return 1, MAX_SHOTS

    def prepare(self, circuits: Sequence[BasicCircuit], entry: Entry) -> Send:
        api, payload = self._api, self._payload(circuits, entry)
        if self.name == "ionq.qpu" and not self.journal.entries:
            self._mention_debiasing(entry.shots)

        def send(tag: str | None) -> Job:
            metadata = {**payload.get("metadata", {}), _TAG_KEY: tag}
            if tag and len(metadata) > _MAX_METADATA_KEYS:
                raise UntaggableError
            job_id = api.submit(payload | {"metadata": metadata} if tag else payload)
            return self._job(job_id, entry)

        return send

    def _check_limits(self, requests: Sequence[JobRequest]) -> None:
        super()._check_limits(requests)
        device = plugin_device(self.device)
        # With a machine's noise model, the simulator has that machine's qubits.
        name = device.target if self.traits.ideal else device.noise_model or device.target
        qubits = _QUBITS.get(name.removeprefix("qpu."))
        if qubits is None and name.startswith("qpu."):
            qubits = self._api.qubits(name)
        width = max(circuit.width for request in requests for circuit in request.circuits)
        if qubits is not None and qubits < width:
            raise LimitError(
                f"The circuit needs {width:,} qubits, and {name} has {qubits}. "
                "Use folding, or a larger machine."
            )

    def _mention_debiasing(self, shots: int) -> None:
        chosen = plugin_device(self.device).error_mitigation or {}
        if shots >= _DEBIASED_FROM_SHOTS and "debiasing" not in chosen:
            log(
                "IonQ debiases this job by default, which raises its minimum price. The option "
                "error_mitigation = { debiasing = false } turns that off."
            )

    def attach(self, entry: Entry) -> Job:
        return self._job(str(entry.id), entry)

    def find(self, entry: Entry, since: datetime) -> str | None:
        for job in self._api.jobs(since):
            tag = (job.get("metadata") or {}).get(_TAG_KEY)
            if tag == entry.tag and not job.get("parent_job_id"):
                return str(job["id"])
        return None

    def _job(self, job_id: str, entry: Entry) -> Job:
        api, latest = self._api, {}

        def status() -> str:
            latest.update(api.job(job_id))
            return state_of(latest)

        def fetch() -> list[Histogram]:
            sharpen = entry.site.details.get("sharpen")
            tables = api.probabilities(latest, len(entry.measured), sharpen)
            shares = list(map(_marginal, tables, entry.measured))
            if entry.site.ideal:
                rng = np.random.default_rng(entry.seed)
                return [sample(each, entry.shots, rng) for each in shares]
            return [_counts(each, latest.get("shots") or entry.shots) for each in shares]

        return Job(
            fetch, job_id, lambda: status() in FINAL_STATES, status, lambda: api.cancel(job_id)
        )

    def _payload(self, circuits: Sequence[BasicCircuit], entry: Entry) -> dict[str, Any]:
        """The job as the plugin writes it."""
        device = copy.copy(plugin_device(self.device))
        if any(gate.name == "Barrier" for circuit in circuits for gate in circuit.gates):
            device.compilation = _LEAST_OPTIMIZATION | (device.compilation or {})
        if device.noise_model and self.settings.seed is not None:
            device.noise_seed = self.settings.options.get("noise_seed", entry.seed)
        device.reset(len(circuits))
        labels = dict(enumerate(device.wires))
        for index, circuit in enumerate(circuits):
            # IonQ fails a circuit without gates.
            gates = without_barriers(circuit.gates) or [qp.RZ(0.0, 0)]
            device.batch_apply([gate.map_wires(labels) for gate in gates], index)
        device.input["qubits"] = max(circuit.width for circuit in circuits)
        return device.job | {"shots": entry.shots}


def _around(device: Any, plugin: Any) -> Any:
    """A copy of a device's wrappers, around another object of the plugin."""
    if not (layers := vars(device).keys() & {"_original_device", "_device"}):
        return plugin
    twin = object.__new__(type(device))  # PennyLane's wrappers fail in copy.copy.
    vars(twin).update(vars(device), **{key: _around(vars(device)[key], plugin) for key in layers})
    return twin


def _marginal(table: Mapping[str, float], measured: Sequence[int]) -> Histogram:
    """The probabilities of some qubits, from IonQ's, whose keys have qubit 0 as the lowest bit."""
    marginal: dict[str, float] = defaultdict(float)
    for state, probability in table.items():
        marginal["".join(str(int(state) >> qubit & 1) for qubit in measured)] += probability
    return marginal


def _counts(frequencies: Histogram, shots: int) -> Histogram:
    """These are frequencies of real shots already. Sampling them again would add variance."""
    shares = np.array(list(frequencies.values())) / sum(frequencies.values())
    counts = np.diff(np.rint(np.cumsum(shares) * shots), prepend=0)
    return dict(zip(frequencies, counts, strict=True))
