"""Lightning, ``default.qubit`` and the sparse device, which take the operators as they are."""

from collections.abc import Sequence
from typing import Any

import pennylane as qp
from pennylane.tape import QuantumScript

from pl_treeiso.devices.traits import LIGHTNING
from pl_treeiso.providers.base import Backend, execute


class NativeBackend(Backend):
    """A simulator in this process. It has no jobs and no deadline."""

    def _run(self, tapes: Sequence[QuantumScript]) -> list[Any]:
        plain = self.settings.by_name and self.name == LIGHTNING and not self.settings.options
        narrower = any(len(tape.wires) < self.num_wires for tape in tapes)
        if plain and narrower and all(mp.wires for tape in tapes for mp in tape.measurements):
            # With fixed wires, lightning would simulate every circuit at the width of the widest.
            return execute(tapes, qp.device(self.name, seed=self._next_seed()))
        return execute(tapes, self.device)


BACKEND = NativeBackend
