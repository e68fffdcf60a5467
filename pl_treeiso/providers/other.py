"""The device of any other plugin, which gets basic gates and a deadline."""

from collections.abc import Callable, Sequence
from typing import Any

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.circuits.basic_gates import to_basic_gates
from pl_treeiso.devices.traits import plugin_device
from pl_treeiso.providers.base import Backend, execute
from pl_treeiso.providers.jobs import Batch


class PluginBackend(Backend):
    """A device that may be slow, remote or noisy, reached through PennyLane alone."""

    def _adapt(self, tape: QuantumScript) -> QuantumScript:
        return self._relabel(self._lower(tape))

    def _lower(self, tape: QuantumScript) -> QuantumScript:
        """The circuit in basic gates, with shots if the device cannot do without."""
        [tape], _ = to_basic_gates(tape)
        if self.traits.needs_shots and not tape.shots:
            return tape.copy(shots=self.shots)
        return tape

    def _run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        batch = self._batch(len(tapes))

        def work() -> None:
            batch.results[:] = execute(tapes, self.device)

        return self._supervise(batch, work)

    def _batch(self, size: int) -> Batch:
        key = getattr(plugin_device(self.settings.device), "api_key", None)
        return Batch(size, self.name, self.traits.remote, [key])

    def _supervise(self, batch: Batch, work: Callable[[], None]) -> list[Any]:
        try:
            with qp.QueuingManager.stop_recording():
                batch.supervise(work, self.settings.timeout)
        finally:
            self.job_ids = tuple(batch.job_ids)
        return batch.results


BACKEND = PluginBackend
