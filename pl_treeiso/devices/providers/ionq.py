"""IonQ's simulator and machines, through ``pennylane-ionq``."""

import copy
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.devices.providers.jobs import Batch, Histogram, Job
from pl_treeiso.devices.providers.sampling import Circuit, SamplingBackend, without_barriers
from pl_treeiso.devices.traits import plugin_device
from pl_treeiso.errors import TreeisoError

_KEY_VARIABLES = ("IONQ_API_KEY", "PENNYLANE_IONQ_API_KEY")
_FINAL_STATES = ("completed", "failed", "canceled", "cancelled", "deleted")
_LEAST_OPTIMIZATION = {"opt": 0}


class IonQBackend(SamplingBackend):
    """An IonQ device. It has no barrier, so its compiler is asked not to optimize instead."""

    keeps_barriers = False

    def _open(self) -> Any:
        options = dict(self.settings.options)
        options["compilation"] = _LEAST_OPTIMIZATION | options.get("compilation", {})
        if "noise_model" in options and self.settings.seed is not None:
            options.setdefault("noise_seed", self._next_seed())
        return self._construct(lambda: qp.device(self.name, wires=self.num_wires, **options))

    def _adapt(self, tape: QuantumScript) -> QuantumScript:
        tape = super()._adapt(tape)
        gates = without_barriers(tape.operations)
        return tape.copy(operations=gates or [qp.RZ(0.0, self.device.wires[0])])

    def run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        if not (plugin_device(self.device).api_key or any(map(os.getenv, _KEY_VARIABLES))):
            raise TreeisoError(
                f"{self.name} needs an API key. Set the environment variable IONQ_API_KEY."
            )
        return super().run(tapes)

    def _submit(self, circuits: Sequence[Circuit], shots: int | None, batch: Batch) -> Job:
        from pennylane_ionq import api_client

        assert shots is not None
        device = plugin_device(self.device)
        job = api_client.Job(
            api_key=device.api_key,
            timeout=device.timeout,
            max_retries=device.max_retries,
            retry_delay=device.retry_delay,
        )
        payload = self._payload(circuits, shots)
        batch.check_wanted()
        # The client would send the job again after a lost reply, and both would be billed.
        client = job.manager.client
        retries, client.max_retries = client.max_retries, 0
        job.manager.create(**payload)
        client.max_retries = retries

        def finished() -> bool:
            parameters = {} if device.sharpen is None else {"sharpen": device.sharpen}
            job.manager.get(resource_id=job.id.value, params=parameters)
            return str(job.status.value).lower() in _FINAL_STATES

        def fetch() -> list[Histogram]:
            if not job.is_complete:
                failure = job.manager.http_response_data.get("failure") or {}
                reason = failure.get("message") or failure.get("error") or "no reason was given"
                raise RuntimeError(f"the job ended as {job.status.value}: {reason}")
            data = job.data.value
            if not data:
                raise RuntimeError("the job completed without results")
            tables = data.values() if isinstance(next(iter(data.values())), dict) else [data]
            return [
                self._counts(table, circuit.measured, shots)
                for table, circuit in zip(tables, circuits, strict=True)
            ]

        return Job(fetch, job.id.value, finished)

    def _payload(self, circuits: Sequence[Circuit], shots: int) -> dict[str, Any]:
        """The job as the plugin writes it."""
        device = copy.copy(plugin_device(self.device))
        if any(gate.name == "Barrier" for circuit in circuits for gate in circuit.gates):
            device.compilation = _LEAST_OPTIMIZATION | (device.compilation or {})
        if device.noise_model and self.settings.seed is not None:
            device.noise_seed = self.settings.options.get("noise_seed", self._next_seed())
        device.reset(len(circuits))
        labels = dict(enumerate(device.wires))
        for index, circuit in enumerate(circuits):
            # IonQ fails a circuit without gates.
            gates = without_barriers(circuit.gates) or [qp.RZ(0.0, 0)]
            device.batch_apply([gate.map_wires(labels) for gate in gates], index)
        device.input["qubits"] = max(circuit.width for circuit in circuits)
        return device.job | {"shots": shots}

    def _counts(self, table: Mapping[str, float], measured: Sequence[int], shots: int) -> Histogram:
        """Counts from IonQ's probabilities, whose keys have qubit 0 as the lowest bit."""
        marginal: dict[str, float] = defaultdict(float)
        for state, probability in table.items():
            marginal["".join(str(int(state) >> qubit & 1) for qubit in measured)] += probability
        if self.traits.ideal:
            return self._sample(marginal, shots)
        # These are frequencies of real shots already. Sampling them again would add variance.
        shares = np.array(list(marginal.values())) / sum(marginal.values())
        counts = np.diff(np.rint(np.cumsum(shares) * shots), prepend=0)
        return dict(zip(marginal, counts, strict=True))


BACKEND = IonQBackend
