"""PennyLane's own simulators, lightning and the sparse device."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pl_treeiso.providers.base import LIGHTNING, SPARSE, Options, Traits
from pl_treeiso.providers.device import DeviceBackend, PluginBackend, execute
from pl_treeiso.providers.lazy import qp

_MAX_LIGHTNING_QUBITS = 63


class NativeBackend(DeviceBackend):
    """A simulator that takes the operators as they are. It has no jobs and no deadline."""

    plugin = ("pennylane.devices", "pennylane_lightning", "pl_treeiso")

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        shared: dict[str, Any] = {"native": True, "ideal": True, "local": True}
        if name in (SPARSE, "lightning.tensor"):
            return Traits(**shared)
        if name == "default.qubit":
            return Traits(**shared, state_copies=4)
        in_memory = name in (LIGHTNING, "lightning.kokkos") and not options.get("mpi")
        return Traits(
            **shared,
            max_qubits=None if in_memory else _MAX_LIGHTNING_QUBITS,
            state_copies=2 if in_memory else 0,
            amplitude_bytes=8 if "complex64" in str(options.get("c_dtype")) else 16,
            idle_wires_cost=True,
        )

    @classmethod
    def options_of(cls, device: Any) -> Options:
        return {"c_dtype": getattr(device, "c_dtype", None), "mpi": getattr(device, "_mpi", False)}

    @classmethod
    def how_to_install(cls, name: str) -> str:
        package = "pl_treeiso" if name == SPARSE else f"pennylane-{name.replace('.', '-')}==0.45.*"
        return f'Run pip install "{package.replace("-qubit", "")}".'

    def _advice(self) -> str:
        if self.settings.options.get("mpi"):
            return "The option mpi needs mpi4py and a build of the plugin with MPI."
        return super()._advice()

    def _run(self, tapes: Sequence[qp.tape.QuantumScript]) -> list[Any]:
        plain = self.settings.by_name and self.name == LIGHTNING and not self.settings.options
        narrower = any(len(tape.wires) < self.num_wires for tape in tapes)
        if plain and narrower and all(mp.wires for tape in tapes for mp in tape.measurements):
            # With fixed wires, lightning would simulate every circuit at the width of the widest.
            return execute(tapes, qp.device(self.name, seed=self._next_seed()))
        return execute(tapes, self.device)


class MixedBackend(PluginBackend):
    """A simulator whose memory is that of a density matrix."""

    plugin = ("pennylane.devices",)

    @classmethod
    def traits_of(cls, name: str, options: Options) -> Traits:
        return Traits(ideal=not options.get("readout_prob"), local=True, state_copies=4, mixed=True)

    @classmethod
    def options_of(cls, device: Any) -> Options:
        return {"readout_prob": getattr(device, "readout_err", None)}
